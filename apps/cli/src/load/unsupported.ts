// What a file holds besides its items. x509 passes over it, and a command must not do so in silence.
import { type Item, KeyStore, readItems, X509_LIMITS } from '@anycurve/x509';
import { codeOf } from '../shell/errors.ts';
import { isTokenUri } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';
import { decodeText } from '../shell/text.ts';
import { loadItems, openFile } from './items.ts';

/** Something that can be neither described nor converted. */
export interface Unsupported {
  /** A symmetric key or another secret in a store, or a PEM block of an unknown kind. */
  type: 'secret' | 'pem';
  /** Its alias, or its PEM label. */
  name: string;
}

const MAX_LISTED = 10;
/** No real file has more kinds of block, and the bound keeps the work small. */
const MAX_LABELS = 64;

/** Finds what was passed over when `items` were read from a file. With --alias, only that entry of a store counts. */
export async function findUnsupported(shell: Shell, source: string, items: readonly Item[]): Promise<Unsupported[]> {
  if (isTokenUri(source)) return [];
  const mayBeStore = items.length === 0 || items.some(({ format }) => format === 'PKCS#12');
  const aliases = mayBeStore ? await secretAliases(shell, source) : [];
  const chosen = aliases.filter((alias) => alias.toLowerCase() === (shell.options.alias ?? alias).toLowerCase());
  const labels = unknownLabels(await shell.inputs.read(source, X509_LIMITS.fileBytes));
  return [
    ...chosen.map((name) => ({ type: 'secret' as const, name })),
    ...labels.map((name) => ({ type: 'pem' as const, name })),
  ];
}

/** Names the first few, for a message. */
export function listUnsupported(found: readonly Unsupported[]): string {
  const names = found.map(({ type, name }) => `the ${type === 'pem' ? 'PEM block' : 'secret key'} "${name}"`);
  return [...names.slice(0, MAX_LISTED), ...(names.length > MAX_LISTED ? ['...'] : [])].join(', ');
}

async function secretAliases(shell: Shell, source: string): Promise<string[]> {
  const store = await openFile(shell, source, loadStore);
  const others = store?.aliases().filter((alias) => !store.isKeyEntry(alias) && !store.isCertificateEntry(alias)) ?? [];
  // A store lists its CRLs in the same way, and numbers those that have no alias.
  for (const { alias } of others.length > 0 ? await loadItems(shell, source, ['crl'], true) : []) {
    const index = others.findIndex((each) => (alias === undefined ? /^\d+$/.test(each) : each === alias));
    if (index >= 0) others.splice(index, 1);
  }
  return others;
}

/** The reader refuses a file whose only block has a label that it does not know. */
function unknownLabels(contents: Buffer): string[] {
  const text = decodeText(contents) ?? contents.toString('latin1');
  const labels = new Set(Array.from(text.matchAll(/-----BEGIN ([A-Z\d][A-Z\d .#]{0,63})-----/g), ([, label]) => label));
  const isKnown = (label: string): boolean => {
    try {
      readItems(`-----BEGIN ${label}-----\nMAA=\n-----END ${label}-----\n`, { types: [] });
      return true;
    } catch (error) {
      return codeOf(error) !== 'UNSUPPORTED_FORMAT';
    }
  };
  return [...labels].slice(0, MAX_LABELS).filter((label) => !isKnown(label));
}

/** Gives undefined for a file that is no store. As for its items, the password is used only if one is needed. */
function loadStore(contents: Uint8Array, password: () => string | undefined): KeyStore | undefined {
  const options = { allowWeak: true, allowUnverified: true };
  try {
    return KeyStore.load(contents, options);
  } catch (error) {
    if (codeOf(error) === 'UNSUPPORTED_FORMAT') return undefined;
    if (codeOf(error) === 'PASSWORD_REQUIRED') return KeyStore.load(contents, { ...options, password });
    throw error;
  }
}
