import { fromUtf8 } from '@anycurve/internal/bytes';
import { entryError, fault, type JarFault, refuseFaults } from '../errors.ts';
import { isFolder, type ListedEntry } from './entry.ts';

const strictDecoder = /* @__PURE__ */ new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** A name that a manifest cannot hold, that C cuts short, or that Windows splits elsewhere. */
const FORBIDDEN_CHARACTERS = /[\0\r\n\\]/;
/** A name that leads out of the folder into which it is extracted. Some builders list the root, "/", itself. */
const ESCAPES = /^\/.|^[a-z]:|(^|\/)\.\.(\/|$)/is;

/** Decodes UTF-8, or gives `undefined`. With replacement characters, different bytes would give the same name. */
export function decodeStrictly(bytes: Uint8Array): string | undefined {
  try {
    return strictDecoder.decode(bytes);
  } catch {
    return undefined;
  }
}

/** Decodes an entry's name. In a JAR that is UTF-8, whatever the header's flag says. */
export function decodeName(rawName: Uint8Array): string {
  const name = decodeStrictly(rawName);
  if (name === undefined) throw entryError('AMBIGUOUS_ARCHIVE', fromUtf8(rawName), 'has a name that is not UTF-8');
  if (name === '' || FORBIDDEN_CHARACTERS.test(name) || ESCAPES.test(name)) {
    throw entryError('AMBIGUOUS_ARCHIVE', name, 'is not a plain relative path');
  }
  return name;
}

/** Refuses two entries of one name. A folder counts as a file of its name, for the JDK looks up "a/" if asked for "a". */
export function refuseDuplicates(entries: readonly ListedEntry[]): void {
  const seen = new Set<string>();
  const faults: JarFault[] = [];
  for (const { name } of entries) {
    const path = isFolder(name) ? name.slice(0, -1) : name;
    if (seen.has(path)) faults.push(fault('DUPLICATE_ENTRY', name, 'is in the archive twice'));
    seen.add(path);
  }
  refuseFaults(faults);
}
