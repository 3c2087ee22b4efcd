import { wiping } from '@anycurve/internal/bytes';
import { InvalidKeySpecError } from '../../../base/errors.ts';
import { fromBase64Url } from '../../../keys/encoding/base64url.ts';
import type { JsonWebKey, JWKKeySpec } from '../../../keys/specs/jwk.ts';

/** The longest member: a number of 16,384 bits, with room for a leading zero, padding and line breaks. */
const MAX_MEMBER_LENGTH = 2900;

/** The members of a JWK, which must be of the given type. */
export function membersOf(spec: JWKKeySpec, type: string): JsonWebKey {
  const jwk = spec.getJWK();
  if (jwk.kty !== type) throw new InvalidKeySpecError(`the "kty" of the JWK is not "${type}"`);
  return jwk;
}

/** Decodes a member that holds bytes. */
export function readMember<Member extends string>(jwk: { [Name in Member]?: string }, member: Member): Uint8Array {
  if ((jwk?.[member]?.length ?? 0) > MAX_MEMBER_LENGTH)
    throw new InvalidKeySpecError(`the "${member}" of the JWK is too long`);
  return fromBase64Url(jwk?.[member], member);
}

/** Decodes a number of a fixed width (RFC 7518 §6.2). Some writers drop its leading zeros, and some add a sign byte. */
export function readFixedMember(jwk: JsonWebKey, member: 'x' | 'y' | 'd', width: number): Uint8Array {
  return wiping(readMember(jwk, member), (bytes) => {
    const excess = Math.max(0, bytes.length - width);
    const overflow = bytes.subarray(0, excess).reduce((bits, byte) => bits | byte, 0);
    if (bytes.length === 0 || overflow !== 0) {
      throw new InvalidKeySpecError(`the "${member}" of the JWK has ${bytes.length} bytes, not ${width}`);
    }
    const fitted = new Uint8Array(width);
    fitted.set(bytes.subarray(excess), width + excess - bytes.length);
    return fitted;
  });
}
