// Which entries are the manifest and the signatures: "Signed JAR File" in the JAR File Specification.
import { quote } from '@anycurve/internal/text';
import { type Entry, isFolder } from '../archive/entry.ts';
import { entryError } from '../errors.ts';
import { JAR_LIMITS, overLimit } from '../limits.ts';

/** The manifest's entry, as it is written. It is found in any case. */
export const MANIFEST_NAME = 'META-INF/MANIFEST.MF';

/** Without the flag `u`, only ASCII letters match in either case, which is the JDK's rule. */
const RESERVED = /^META-INF\/(?:MANIFEST\.MF|([^/]*)\.(SF|RSA|DSA|EC))$/i;

/** A signature file, and the blocks that sign it. */
export interface SignatureEntries {
  /** The name that they share, in upper case. */
  readonly name: string;
  readonly file: Entry;
  readonly blocks: readonly Entry[];
}

/** The entries of a JAR, by their part in its signing. */
export interface Layout {
  readonly manifest: Entry | undefined;
  readonly signatures: readonly SignatureEntries[];
  /** All that needs signing. A signature file or block without its other half is a file like any other. */
  readonly files: readonly Entry[];
  readonly folders: readonly Entry[];
}

/** The name of the signature that an entry would belong to, in upper case, or `undefined`. */
export function signatureNameOf({ name }: Entry): string | undefined {
  return RESERVED.exec(name)?.[1]?.toUpperCase();
}

/** Sorts the entries. */
export function layoutOf(entries: readonly Entry[]): Layout {
  const reserved = reservedEntries(entries);
  const manifest = reserved.get(MANIFEST_NAME);
  const signatures: SignatureEntries[] = [];
  for (const [foldedName, file] of reserved) {
    const name = signatureNameOf(file);
    if (name === undefined || !foldedName.endsWith('.SF')) continue;
    const blocks = ['RSA', 'DSA', 'EC'].flatMap((ending) => reserved.get(foldedName.replace(/SF$/, ending)) ?? []);
    if (blocks.length > 0) signatures.push({ name, file, blocks });
  }
  if (signatures.flatMap(({ blocks }) => blocks).length > JAR_LIMITS.signatures) {
    throw overLimit('the number of signatures', JAR_LIMITS.signatures);
  }
  if (signatures.reduce((sum, { file }) => sum + file.size, 0) > JAR_LIMITS.manifestBytes) {
    throw overLimit('the size in bytes of all signature files', JAR_LIMITS.manifestBytes);
  }
  const exempt = new Set([manifest, ...signatures.flatMap(({ file, blocks }) => [file, ...blocks])]);
  const files = entries.filter((entry) => !isFolder(entry.name) && !exempt.has(entry));
  return { manifest, signatures, files, folders: entries.filter(({ name }) => isFolder(name)) };
}

/**
 * These names count in any case, so two that differ only in case are the same. Some readers and file systems fold more
 * than ASCII, and would take "MANIFEſT.MF" for the manifest. Other names are signed exactly as they are spelled.
 */
function reservedEntries(entries: readonly Entry[]): Map<string, Entry> {
  const reserved = new Map<string, Entry>();
  for (const entry of entries) {
    const folded = entry.name.normalize('NFKC').toUpperCase();
    if (!RESERVED.test(folded)) continue;
    if (!RESERVED.test(entry.name)) throw entryError('AMBIGUOUS_ARCHIVE', entry.name, `looks like ${quote(folded)}`);
    const twin = reserved.get(folded);
    if (twin) throw entryError('DUPLICATE_ENTRY', entry.name, `is in the archive twice, also as ${quote(twin.name)}`);
    reserved.set(folded, entry);
  }
  return reserved;
}
