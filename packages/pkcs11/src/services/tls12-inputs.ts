// The checks on what goes into a derivation of TLS 1.2.
import { isBytes } from '@anycurve/internal/arguments';
import {
  InvalidAlgorithmParameterError,
  type TlsKeyMaterialParameterSpec,
  type TlsMasterSecretParameterSpec,
} from '@anycurve/spi';

/** TLS 1.2 and DTLS 1.2. Earlier versions have another PRF. */
const VERSIONS = [0x0303, 0xfefd];
const RANDOM_BYTES = 32;

/** Checks the version and the randoms, and gives the members of CK_SSL3_RANDOM_DATA. */
export function randomInfo({
  version,
  clientRandom,
  serverRandom,
}: TlsMasterSecretParameterSpec | TlsKeyMaterialParameterSpec): {
  pClientRandom: Uint8Array;
  ulClientRandomLen: number;
  pServerRandom: Uint8Array;
  ulServerRandomLen: number;
} {
  if (!VERSIONS.includes(version))
    throw new InvalidAlgorithmParameterError('the version must be 0x0303, or 0xfefd for DTLS');
  return {
    pClientRandom: copyOf(clientRandom, RANDOM_BYTES, "the client's random"),
    ulClientRandomLen: RANDOM_BYTES,
    pServerRandom: copyOf(serverRandom, RANDOM_BYTES, "the server's random"),
    ulServerRandomLen: RANDOM_BYTES,
  };
}

/** Some modules read a fixed number of bytes whatever length they are told. */
export function copyOf(bytes: Uint8Array, length: number, what: string): Uint8Array {
  if (isBytes(bytes) && bytes.length === length) return new Uint8Array(bytes);
  throw new InvalidAlgorithmParameterError(`${what} must have ${length} bytes`);
}
