// The manifest has digests of the entries: "Signature Validation", step 4, in the JAR File Specification.
import { type Entry, isFolder } from '../archive/entry.ts';
import { fault, JarError, type JarFault } from '../errors.ts';
import { claimsOf, OF } from '../manifest/digests.ts';
import type { Manifest } from '../manifest/parse.ts';
import type { OpenJar } from './open-jar.ts';
import { MANIFEST_NAME } from './layout.ts';
import type { Coverage } from './signature-file.ts';

/** Finds the files, and the parts of the manifest, that no signature covers. jarsigner only warns of those. */
export function findUnsigned(jar: OpenJar, manifest: Manifest, coverages: readonly Coverage[]): JarFault[] {
  const isNamed = (name: string): boolean => coverages.some(({ names }) => names.has(name));
  const unsigned = new Set(jar.layout.files.map(({ name }) => name).filter((name) => !isNamed(name)));
  const faults = Array.from(unsigned, (name) => fault('UNSIGNED_ENTRY', name, 'is not signed'));
  if (coverages.some(({ wholeManifest }) => wholeManifest)) return faults;
  if (!coverages.some(({ mainSection }) => mainSection)) {
    faults.push(fault('UNSIGNED_ENTRY', MANIFEST_NAME, 'has main attributes that are not signed'));
  }
  for (const name of manifest.sections.keys()) {
    if (isNamed(name) || unsigned.has(name)) continue;
    faults.push(fault('UNSIGNED_ENTRY', name, 'has a section in the manifest that is not signed'));
  }
  return faults;
}

/** Finds the files that have a digest in the manifest, and are not in the archive. */
export function findMissing(jar: OpenJar, manifest: Manifest): JarFault[] {
  const present = new Set(jar.archive.entries.map(({ name }) => name));
  return [...manifest.sections]
    .filter(([name, section]) => !present.has(name) && !isFolder(name) && claimsOf(section, OF.entry).length > 0)
    .map(([name]) => fault('MISSING_ENTRY', name, 'was signed, and is missing'));
}

/** Hashes those of the files that have a section in the manifest, and finds the ones that differ from it. */
export function findChanged(jar: OpenJar, manifest: Manifest, files: readonly Entry[]): JarFault[] {
  return files.flatMap((entry) => {
    const section = manifest.sections.get(entry.name);
    try {
      if (!section || jar.digester.matches(claimsOf(section, OF.entry), jar.contentOf(entry), entry.name)) return [];
      return [changed(entry)];
    } catch (error) {
      if (error instanceof JarError && ['MALFORMED', 'UNSIGNED_ENTRY'].includes(error.code)) return error.faults;
      throw error;
    }
  });
}

/** The fault of a file whose digest is not the signed one. */
export function changed({ name }: Entry): JarFault {
  return fault('CHANGED_ENTRY', name, 'has been changed since it was signed');
}
