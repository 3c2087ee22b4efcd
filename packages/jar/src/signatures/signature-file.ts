// A signature file has digests of the manifest: "Signature Validation", steps 2 and 3, in the JAR File Specification.
import { concat } from '@anycurve/internal/bytes';
import { quote } from '@anycurve/internal/text';
import { entryError, fault, type JarFault, refuseFaults } from '../errors.ts';
import { claimsOf, type Digester, type JarDigest, OF, type Suffix, whole } from '../manifest/digests.ts';
import type { Header, Manifest } from '../manifest/parse.ts';
import { writeSection } from '../manifest/write.ts';
import { MANIFEST_NAME } from './layout.ts';

/** The parts of the manifest that one signature file vouches for. */
export interface Coverage {
  /** Every byte, because nothing has been added since. */
  readonly wholeManifest: boolean;
  readonly mainSection: boolean;
  /** The sections that it names. Only their entries count as signed, even if it covers the whole manifest. */
  readonly names: ReadonlySet<string>;
}

/** The header that names the writer of a new manifest or signature file. */
export const CREATED_BY: Header = { name: 'Created-By', value: 'Anycurve' };
const VERSION: Header = { name: 'Signature-Version', value: '1.0' };

/** Writes the signature file for a manifest. */
export function writeSignatureFile(manifest: Manifest, algorithm: JarDigest, digester: Digester): Uint8Array {
  const digest = (suffix: Suffix, bytes: Uint8Array): Header => digester.header(algorithm, suffix, whole(bytes));
  const main = [VERSION, CREATED_BY, digest(OF.manifest, manifest.bytes), digest(OF.mainSection, manifest.main.bytes)];
  const sections = Array.from(manifest.sections, ([value, { bytes }]) =>
    writeSection([{ name: 'Name', value }, digest(OF.entry, bytes)]),
  );
  return concat([writeSection(main), ...sections]);
}

/** Checks the signature file of this name against the manifest. It throws if anything that it covers has changed. */
export function checkSignatureFile(name: string, file: Manifest, manifest: Manifest, digester: Digester): Coverage {
  const version = file.main.headers.find((header) => header.name.toLowerCase() === VERSION.name.toLowerCase());
  if (version?.value !== VERSION.value) throw entryError('MALFORMED', name, 'is not a signature file of version 1.0');

  const ofManifest = digester.accepted(claimsOf(file.main, OF.manifest));
  const wholeManifest = ofManifest.length > 0 && digester.matches(ofManifest, whole(manifest.bytes), MANIFEST_NAME);
  const ofMain = claimsOf(file.main, OF.mainSection);
  const faults: JarFault[] = [];
  const since = `since ${quote(name)} was signed`;
  if (!wholeManifest && ofMain.length > 0 && !digester.matches(ofMain, whole(manifest.main.bytes), MANIFEST_NAME)) {
    faults.push(fault('CHANGED_ENTRY', MANIFEST_NAME, `has had its main attributes changed ${since}`));
  }
  for (const [entryName, section] of file.sections) {
    const signed = manifest.sections.get(entryName);
    if (!signed) {
      faults.push(fault('MISSING_ENTRY', entryName, `has been taken out of the manifest ${since}`));
    } else if (!wholeManifest && !digester.matches(claimsOf(section, OF.entry), whole(signed.bytes), entryName)) {
      faults.push(fault('CHANGED_ENTRY', entryName, `has been changed in the manifest ${since}`));
    }
  }
  refuseFaults(faults);
  return { wholeManifest, mainSection: wholeManifest || ofMain.length > 0, names: new Set(file.sections.keys()) };
}
