// "Derive Bits" of ECDH, X25519 and X448, and the keys that are made of such bits.
import { wiping } from '@anycurve/internal/bytes';
import { KeyAgreement } from '../api/key-agreement.ts';
import type { PrivateKey } from '../keys/key.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import { type DigestInfo, findDigest } from '../registry/names.ts';
import type { Normalized } from './algorithms.ts';
import type { Slots } from './crypto-key.ts';
import { domError, operation } from './errors.ts';
import { peerForProvider, requirePeerOf } from './peers.ts';

const AES_KEY_BITS = [128, 192, 256];

/** Agrees on a secret with the peer's key, and gives its first `bits` bits, or all of it for null. */
export async function agree(
  platform: SubtleCrypto,
  own: Slots,
  peer: CryptoKey,
  bits: number | null,
): Promise<Uint8Array<ArrayBuffer>> {
  requirePeerOf(own, peer);
  const secret = await operation(async () => {
    const peerKey = await peerForProvider(platform, peer, own.key.getParams() as AlgorithmParameterSpec);
    const agreement = KeyAgreement.getInstance(own.algorithm.name);
    agreement.init(own.key as PrivateKey);
    await agreement.doPhaseAsync(peerKey, true);
    return agreement.generateSecretAsync();
  });
  return wiping(secret, () => firstBits(secret, bits ?? 8 * secret.length));
}

/** A copy of the first bits, filled up to a whole byte with zeros. */
function firstBits(secret: Uint8Array, bits: number): Uint8Array<ArrayBuffer> {
  if (bits > 8 * secret.length)
    throw domError('OperationError', `the secret has ${8 * secret.length} bits, not ${bits}`);
  const bytes = new Uint8Array(secret.subarray(0, Math.ceil(bits / 8)));
  if (bits % 8 !== 0) bytes[bytes.length - 1] &= 0xff << (8 - (bits % 8));
  return bytes;
}

/** "Get key length", in bits. HKDF and PBKDF2 take the whole secret, which is null. */
export function keyLengthOf({ name, hash, length }: Normalized): number | null {
  if (name === 'HMAC') {
    if (length === 0) throw domError('DataError', 'the length of an HMAC key cannot be 0');
    return length ?? 8 * (findDigest(hash as string) as DigestInfo).blockLength;
  }
  if (length === undefined || AES_KEY_BITS.includes(length)) return length ?? null;
  throw domError('OperationError', `an AES key has 128, 192 or 256 bits, not ${length}`);
}
