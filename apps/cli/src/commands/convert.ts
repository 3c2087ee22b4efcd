import { encodePem, type Item, type ItemType, type SkippedItem, X509_LIMITS } from '@anycurve/x509';
import { leavesOf } from '../certificates/chains.ts';
import { toJwk } from '../convert/jwk.ts';
import { toKeyStore } from '../convert/store.ts';
import { type Block, encodeCurve, encodePrivateKeys } from '../keys/encode.ts';
import { refusalOf } from '../load/file.ts';
import {
  ALL_TYPES,
  certificatesOf,
  loadContents,
  ofType,
  summarize,
  withAlias,
  withoutRepeats,
} from '../load/items.ts';
import { isInScope, isLocked, listUnsupported } from '../load/unsupported.ts';
import { UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';
import { warnOfPassword } from '../stores/password.ts';

interface Options {
  to: 'pem' | 'der' | 'jwk' | 'p12' | 'jks';
  only?: 'keys' | 'certificates' | 'leaf';
  out?: string;
  outPassword?: string;
  outAlias?: string;
  skipUnsupported?: boolean;
}

const WANTED: Record<NonNullable<Options['only']>, ItemType[]> = {
  keys: ['privateKey', 'publicKey'],
  certificates: ['certificate'],
  leaf: ['certificate'],
};
const FITS: Record<Options['to'], ItemType[]> = {
  pem: ALL_TYPES,
  der: ALL_TYPES,
  jwk: ['privateKey', 'publicKey', 'certificate'],
  p12: ['privateKey', 'certificate'],
  jks: ['privateKey', 'certificate'],
};

/** `anycurve convert FILE...` */
export async function run(shell: Shell, options: Options, sources: string[]): Promise<void> {
  await shell.outputs.check(options.out);
  const items = await select(shell, options, sources);
  const keys = ofType(items, 'privateKey');
  checkFit(items, options);
  const password =
    isStore(options) || options.outPassword !== undefined
      ? await shell.passwords.choose(options.outPassword)
      : undefined;
  const data = await encode(items, options, password);
  await shell.outputs.write({ path: options.out, data, secret: keys.length > 0 });
  if (options.to === 'p12') warnOfPassword(shell, 'PKCS#12', password ?? '');
  if (password === undefined && keys.some(({ encrypted }) => encrypted)) {
    shell.note('anycurve: the private key is now unencrypted');
  }
  const keyCount = keys.length + ofType(items, 'publicKey').length;
  if (keyCount > X509_LIMITS.keys) shell.note(`anycurve: to read all its keys again, give --max-keys ${keyCount}`);
}

function isStore({ to }: Options): boolean {
  return to === 'p12' || to === 'jks';
}

async function select(shell: Shell, options: Options, sources: readonly string[]): Promise<Item[]> {
  const { only } = options;
  const files: Item[][] = [];
  for (const source of sources) {
    const { items: found, skipped } = await loadContents(shell, source, only ? WANTED[only] : ALL_TYPES);
    checkLosses(shell, options, source, skipped);
    const chosen = withAlias(shell, source, found, skipped);
    // In a store and in a JWK, each key has its whole chain.
    const items = isStore(options) || options.to === 'jwk' ? chosen : withoutRepeats(chosen);
    // `openssl ecparam -genkey` writes the curve before the key, which holds it too.
    files.push(items.filter(({ type }, index) => type !== 'parameters' || items[index + 1]?.type !== 'privateKey'));
  }
  const items = files.flat();
  if (items.length === 0)
    throw new UsageError(`there are no ${only === 'leaf' ? 'certificates' : (only ?? 'items')} to convert`);
  if (only !== 'leaf') return items;
  const leaves = new Set(leavesOf(certificatesOf(items)));
  return ofType(items, 'certificate').filter(({ certificate }) => leaves.has(certificate));
}

/** Leaves out what cannot be read only if asked to, and says so. */
function checkLosses(shell: Shell, options: Options, source: string, skipped: readonly SkippedItem[]): void {
  const lost = skipped.filter((item) => isInScope(shell, item) && isWanted(item, options));
  // A locked key can still be opened, and without a leaf its issuer would be taken for one.
  const needed = lost.find((item) => isLocked(item) || (options.only === 'leaf' && item.isHead));
  if (needed) throw refusalOf(shell, source, needed);
  if (lost.length === 0) return;
  const [file, list] = [inputName(source), listUnsupported(lost)];
  if (options.skipUnsupported) return shell.note(`anycurve: ${file}: left out: ${list}`);
  throw new UsageError(`${file}: ${list} cannot be converted: add --skip-unsupported to convert the rest`);
}

/** Of the kinds that cannot be converted, --only may have meant those that are keys. */
function isWanted({ type, label }: SkippedItem, { only }: Options): boolean {
  if (only === undefined) return true;
  if (type === 'secretKey' || type === 'other') return only === 'keys' && (label?.includes('KEY') ?? true);
  return type !== 'bundle' || only !== 'keys';
}

/** Refuses to drop anything, or to ignore an option, in silence. */
function checkFit(items: readonly Item[], { to, outPassword, outAlias }: Options): void {
  const misfits = items.filter(({ type }) => !FITS[to].includes(type));
  if (misfits.length > 0)
    throw new UsageError(`--to ${to} cannot hold ${summarize(misfits)}: choose a part with --only`);
  if (to === 'der' && items.length > 1) {
    throw new UsageError(`--to der holds one item, not ${summarize(items)}: choose one with --only or --alias`);
  }
  if (to === 'pem' && items.length > X509_LIMITS.items) {
    throw new UsageError(`one file with ${summarize(items)} could not be read again: convert fewer at a time`);
  }
  if (to === 'p12' || to === 'jks') return;
  if (outAlias !== undefined && to !== 'jwk') throw new UsageError(`--to ${to} has no place for --out-alias`);
  if (outPassword === undefined) return;
  if (to === 'jwk') throw new UsageError('--to jwk cannot be encrypted: leave out --out-password');
  if (ofType(items, 'privateKey').length === 0) throw new UsageError('--out-password has no private key to encrypt');
}

async function encode(
  items: readonly Item[],
  { to, outAlias }: Options,
  password: string | undefined,
): Promise<string | Uint8Array> {
  if (to === 'jwk') return toJwk(items, outAlias);
  if (to === 'p12' || to === 'jks') {
    return toKeyStore(items, outAlias).store({ format: to === 'jks' ? 'JKS' : 'PKCS#12', password: password ?? '' });
  }
  const keys = ofType(items, 'privateKey').map(({ key }) => key);
  const encodedKeys = await encodePrivateKeys(keys, password);
  const blocks = items.map((item) => (item.type === 'privateKey' ? (encodedKeys.shift() as Block) : encodeItem(item)));
  return to === 'der' ? blocks[0][1] : blocks.map((block) => encodePem(...block)).join('');
}

function encodeItem(item: Exclude<Item, { type: 'privateKey' }>): Block {
  switch (item.type) {
    case 'certificate':
      return ['CERTIFICATE', item.certificate.der];
    case 'request':
      return ['CERTIFICATE REQUEST', item.request.der];
    case 'crl':
      return ['X509 CRL', item.crl.der];
    case 'publicKey':
      return ['PUBLIC KEY', item.key.getEncoded()];
    case 'parameters':
      return ['EC PARAMETERS', encodeCurve(item.parameters)];
  }
}
