import { encodePem, type Item, type ItemType } from '@anycurve/x509';
import { leavesOf } from '../certificates/chains.ts';
import { toJwk } from '../convert/jwk.ts';
import { toKeyStore } from '../convert/store.ts';
import { encodeCurve, encodePrivateKey } from '../keys/encode.ts';
import { ALL_TYPES, certificatesOf, loadItems, ofType, summarize, withAlias } from '../load/items.ts';
import { findUnsupported, listUnsupported } from '../load/unsupported.ts';
import { UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';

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
  const isStore = options.to === 'p12' || options.to === 'jks';
  const password =
    isStore || options.outPassword !== undefined ? await shell.passwords.choose(options.outPassword) : undefined;
  await shell.outputs.write({ path: options.out, data: encode(items, options, password), secret: keys.length > 0 });
  if (password === undefined && keys.some(({ encrypted }) => encrypted)) {
    shell.note('anycurve: the private key is now unencrypted');
  }
}

async function select(shell: Shell, options: Options, sources: readonly string[]): Promise<Item[]> {
  const { only } = options;
  const files: Item[][] = [];
  for (const source of sources) {
    const found = await loadItems(shell, source, only ? WANTED[only] : ALL_TYPES);
    if (only === undefined || only === 'keys') await checkLosses(shell, options, source, found);
    const items = withAlias(shell, source, found);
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
async function checkLosses(shell: Shell, options: Options, source: string, items: readonly Item[]): Promise<void> {
  const unsupported = await findUnsupported(shell, source, items);
  const lost = unsupported.filter(({ type, name }) => !options.only || type === 'secret' || name.includes('KEY'));
  if (lost.length === 0) return;
  const [file, list] = [inputName(source), listUnsupported(lost)];
  if (options.skipUnsupported) return shell.note(`anycurve: ${file}: left out: ${list}`);
  throw new UsageError(`${file}: ${list} cannot be converted: add --skip-unsupported to convert the rest`);
}

/** Refuses to drop anything, or to ignore an option, in silence. */
function checkFit(items: readonly Item[], { to, outPassword, outAlias }: Options): void {
  const misfits = items.filter(({ type }) => !FITS[to].includes(type));
  if (misfits.length > 0)
    throw new UsageError(`--to ${to} cannot hold ${summarize(misfits)}: choose a part with --only`);
  if (to === 'der' && items.length > 1) {
    throw new UsageError(`--to der holds one item, not ${summarize(items)}: choose one with --only or --alias`);
  }
  if (to === 'p12' || to === 'jks') return;
  if (outAlias !== undefined && to !== 'jwk') throw new UsageError(`--to ${to} has no place for --out-alias`);
  if (outPassword === undefined) return;
  if (to === 'jwk') throw new UsageError('--to jwk cannot be encrypted: leave out --out-password');
  if (ofType(items, 'privateKey').length === 0) throw new UsageError('--out-password has no private key to encrypt');
}

function encode(items: readonly Item[], { to, outAlias }: Options, password: string | undefined): string | Uint8Array {
  if (to === 'jwk') return toJwk(items, outAlias);
  if (to === 'der') return encodeItem(items[0], password)[1];
  if (to === 'pem') return items.map((item) => encodePem(...encodeItem(item, password))).join('');
  return toKeyStore(items, outAlias).store({ format: to === 'jks' ? 'JKS' : 'PKCS#12', password: password ?? '' });
}

function encodeItem(item: Item, password: string | undefined): [label: string, der: Uint8Array] {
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
    case 'privateKey':
      return encodePrivateKey(item.key, password);
  }
}
