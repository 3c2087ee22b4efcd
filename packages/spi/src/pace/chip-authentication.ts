// The chip authentication mapping (Doc 9303-11 §4.4.3.5): the chip shows that its mapping key is a multiple of its
// static key, which it can only do if it knows both private keys.
import { type ECParameterSpec, SecretScalar } from '@anycurve/curves';
import { primeField } from '@anycurve/field';
import { sameBytes, wiping } from '@anycurve/internal/bytes';
import { DECRYPT_MODE, ENCRYPT_MODE } from '../api/cipher-spi.ts';
import type { SecretKey } from '../keys/key.ts';
import { AES_BLOCK_BYTES } from '../providers/shared/engines/aes.ts';
import { BadMessageError } from './errors.ts';
import { cbc } from './symmetric.ts';

/** The IV is the encryption of a block of ones. */
export function chipAuthenticationIv(key: SecretKey): Uint8Array {
  return cbc(ENCRYPT_MODE, key, new Uint8Array(AES_BLOCK_BYTES).fill(0xff));
}

/** Padding method 2 of ISO/IEC 9797-1. */
function pad(data: Uint8Array): Uint8Array {
  const padded = new Uint8Array(AES_BLOCK_BYTES * (Math.floor(data.length / AES_BLOCK_BYTES) + 1));
  padded.set(data);
  padded[data.length] = 0x80;
  return padded;
}

/** Returns the mapping key divided by the static key, encrypted. */
export function sealChipAuthentication(key: SecretKey, mappingKey: SecretScalar, staticKey: SecretScalar): Uint8Array {
  const scalars = primeField(staticKey.spec.order, { backend: staticKey.spec.backend });
  const [numerator, denominator] = [mappingKey, staticKey].map((scalar) =>
    wiping(scalar.toBytes(), (bytes) => scalars.fromBytes(bytes)),
  );
  const quotient = scalars.toBytes(scalars.multiply(numerator, scalars.invert(denominator)));
  return cbc(ENCRYPT_MODE, key, pad(quotient), chipAuthenticationIv(key));
}

/** Decrypts the quotient. Some chips leave out its leading zeros. */
export function openChipAuthentication(key: SecretKey, curve: ECParameterSpec, sealed: Uint8Array): SecretScalar {
  const padded = cbc(DECRYPT_MODE, key, sealed, chipAuthenticationIv(key));
  const quotient = padded.subarray(0, padded.lastIndexOf(0x80));
  if (!sameBytes(pad(quotient), padded)) throw new BadMessageError('the chip authentication data is wrongly padded');
  return SecretScalar.fromBytes(curve, quotient);
}
