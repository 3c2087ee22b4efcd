import type { Algorithms } from '../config/algorithm-choice.ts';
import type { ExtensionBlock } from '../messages/extension-block.ts';
import { certificateSignatureAlgorithms, signatureAlgorithms } from '../messages/extensions.ts';

/** Says what we can verify. The list for certificates is sent only where it differs (RFC 8446 §4.2.3). */
export function advertiseSchemes(
  extensions: ExtensionBlock,
  { schemes, verifiableSchemes, certificateSchemes = verifiableSchemes }: Algorithms,
): ExtensionBlock {
  const [forHandshake, forCertificates] = [schemes, certificateSchemes].map((list) => list.map(({ code }) => code));
  return extensions
    .set(signatureAlgorithms, forHandshake)
    .set(certificateSignatureAlgorithms, forHandshake.join() === forCertificates.join() ? undefined : forCertificates);
}
