// The chip authentication mapping (Doc 9303-11 §4.4.3.5): the chip shows that its mapping key is a multiple of its
// static key, which it can only do if it knows both private keys.
import { type ECParameterSpec, SecretScalar } from '@anycurve/curves';
import { primeField } from '@anycurve/field';
import { wiping } from '@anycurve/internal/bytes';
import type { SecretKey } from '../keys/key.ts';
import type { AgreementKey } from './groups/group.ts';
import { blockBytesOf, decrypt, encrypt, pad, unpadVartime } from './symmetric.ts';

/** The IV is the encryption of a block of ones. */
export function chipAuthenticationIv(key: SecretKey): Uint8Array {
  return encrypt(key, new Uint8Array(blockBytesOf(key)).fill(0xff));
}

/** Returns the mapping key divided by the static key, encrypted. */
export function sealChipAuthentication(key: SecretKey, mappingKey: AgreementKey, staticKey: SecretScalar): Uint8Array {
  const scalars = primeField(staticKey.spec.order, { backend: staticKey.spec.backend });
  const [numerator, denominator] = [mappingKey.privateBytes(), staticKey.toBytes()].map((secret) =>
    wiping(secret, (bytes) => scalars.fromBytes(bytes)),
  );
  const inverse = scalars.invert(denominator);
  const quotient = scalars.toBytes(scalars.multiply(numerator, inverse));
  scalars.wipe(numerator, denominator, inverse);
  return encrypt(key, pad(key, quotient), chipAuthenticationIv(key));
}

/** Decrypts the quotient. Some chips leave out its leading zeros. */
export function openChipAuthentication(key: SecretKey, curve: ECParameterSpec, sealed: Uint8Array): SecretScalar {
  return SecretScalar.fromBytes(curve, unpadVartime(key, decrypt(key, sealed, chipAuthenticationIv(key))));
}
