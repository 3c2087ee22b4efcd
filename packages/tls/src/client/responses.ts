import { illegalParameter, TlsProtocolError } from '../common/errors.ts';
import type { ExtensionBlock } from '../messages/extension-block.ts';
import * as extension from '../messages/extensions.ts';
import type { ClientHello } from '../messages/hello.ts';

type ExtensionId = { readonly type: number; readonly name: string };

/** The extensions that each of the server's messages may have (RFC 8446 §4.2). */
const ALLOWED = {
  ServerHello: [extension.selectedVersion, extension.selectedKeyShare, extension.selectedPsk],
  HelloRetryRequest: [extension.selectedVersion, extension.retryGroup, extension.cookie],
  EncryptedExtensions: [extension.serverNameUsed, extension.supportedGroups, extension.applicationProtocols],
  'TLS 1.2 ServerHello': [
    extension.serverNameUsed,
    // No standard lets a server echo this, but some do.
    extension.supportedGroups,
    extension.applicationProtocols,
    extension.pointFormats,
    extension.extendedMasterSecret,
    extension.sessionTicket,
    extension.statusFlag,
    extension.renegotiationInfo,
  ],
} satisfies Record<string, ExtensionId[]>;

const CLIENT_ONLY: ExtensionId[] = [
  extension.signatureAlgorithms,
  extension.certificateSignatureAlgorithms,
  extension.pskModes,
];

/** Refuses an extension that belongs in another message, or that answers none of ours. */
export function checkResponses(hello: ClientHello, message: keyof typeof ALLOWED, extensions: ExtensionBlock): void {
  for (const type of extensions.types) {
    const isThis = (known: ExtensionId): boolean => known.type === type;
    const misplaced = ALLOWED[message].some(isThis)
      ? undefined
      : [...Object.values(ALLOWED).flat(), ...CLIENT_ONLY].find(isThis);
    if (misplaced) throw illegalParameter(`the server's ${message} must not have the ${misplaced.name} extension`);
    if (type !== extension.cookie.type && !hello.extensions.has({ type })) {
      throw new TlsProtocolError(
        'unsupported_extension',
        `the server's ${message} has extension ${type}, which we did not offer`,
      );
    }
  }
}

/** Checks the server's answers to server_name and ALPN, and returns the protocol that it chose (RFC 7301 §3.1). */
export function readApplicationAnswers(offered: readonly string[], extensions: ExtensionBlock): string | undefined {
  extensions.get(extension.serverNameUsed);
  const chosen = extensions.get(extension.applicationProtocols);
  if (chosen && (chosen.length !== 1 || !offered.includes(chosen[0]))) {
    throw illegalParameter('the server did not choose exactly one of our application protocols');
  }
  return chosen?.[0];
}
