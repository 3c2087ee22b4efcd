import { illegalParameter, TlsNegotiationError, TlsProtocolError } from '../common/errors.ts';
import type { Settings } from '../config/settings.ts';
import type { ExtensionBlock } from '../messages/extension-block.ts';
import { extendedMasterSecret, pointFormats, renegotiationInfo, UNCOMPRESSED_POINTS } from '../messages/extensions.ts';

/** Checks the extensions that both hellos of TLS 1.2 have, and returns whether the master secret is the extended one. */
export function checkTls12Extensions(settings: Settings, extensions: ExtensionBlock): { extended: boolean } {
  // RFC 5746 §3.4, §3.6
  if (extensions.get(renegotiationInfo)?.length) {
    throw new TlsProtocolError('handshake_failure', 'the peer takes this first handshake for a renegotiation');
  }
  // RFC 8422 §5.1.2, §5.2
  if (extensions.get(pointFormats)?.includes(UNCOMPRESSED_POINTS) === false) {
    throw illegalParameter('the peer does not take uncompressed points');
  }
  const extended = extensions.get(extendedMasterSecret) === true && settings.extendedMasterSecret !== 'off';
  if (!extended && settings.extendedMasterSecret === 'required') {
    throw new TlsNegotiationError(
      'the peer has no extended master secret, which our extendedMasterSecret setting requires',
    );
  }
  return { extended };
}
