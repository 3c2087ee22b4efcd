// What becomes of the signatures that a JAR has already, when it is signed again.
import { sameBytes } from '@anycurve/internal/bytes';
import type { Certificate } from '@anycurve/x509';
import { JarError, refuseFaults } from '../errors.ts';
import { claimsOf, Digester, OF } from '../manifest/digests.ts';
import type { Manifest } from '../manifest/parse.ts';
import { verifySignature } from './block.ts';
import { findChanged, findMissing } from './entries.ts';
import type { SignatureEntries } from './layout.ts';
import type { OpenJar } from './open-jar.ts';
import { checkSignatureFile } from './signature-file.ts';

/** Whether earlier signers deserve trust is for whoever verifies to say. */
const ANYONE = { allowUntrustedSigner: true, allowLegacy: true, allowWeak: true };

/** Checks an earlier signature, and tells whether it is by the key of this certificate alone. */
export function isByKeyOf(jar: OpenJar, signature: SignatureEntries, { publicKeyInfo }: Certificate): boolean {
  const { signers } = verifySignature(jar, signature, ANYONE);
  return signers.every(({ certificate }) => sameBytes(certificate.publicKeyInfo, publicKeyInfo));
}

/** Gives the files that have digests. They must be strong and true, since the new signer will vouch for them too. */
export function checkOldDigests(jar: OpenJar, manifest: Manifest): Set<string> {
  const listed = jar.layout.files.filter(({ name }) => {
    const section = manifest.sections.get(name);
    return section !== undefined && claimsOf(section, OF.entry).length > 0;
  });
  refuseFaults([...findMissing(jar, manifest), ...findChanged(jar, manifest, listed)]);
  return new Set(listed.map(({ name }) => name));
}

/** Demands that signature files still match the new manifest. How strong their digests are is not judged. */
export function checkStillValid(jar: OpenJar, signatures: readonly SignatureEntries[], manifest: Manifest): void {
  const digester = new Digester(true);
  for (const { file } of signatures) checkSignatureFile(file.name, jar.parse(file), manifest, digester);
}

/** Runs a step that concerns earlier signatures, and adds the remedy to its refusal. */
export function keepingEarlier<Value>(step: () => Value): Value {
  try {
    return step();
  } catch (cause) {
    if (!(cause instanceof JarError) || cause.code === 'LIMIT_EXCEEDED') throw cause;
    const message = `the JAR's earlier signatures cannot be kept: ${cause.message}; drop them with replaceSignatures`;
    throw new JarError('SIGNATURE_CONFLICT', message, { cause, faults: cause.faults });
  }
}
