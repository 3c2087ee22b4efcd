import { fromBase64Url } from '../../encoding/base64url.ts';
import { InvalidKeySpecError } from '../../errors.ts';
import type { JsonWebKey, JWKKeySpec } from '../../specs/jwk.ts';

/** The members of a JWK that hold bytes. */
type Member = Exclude<keyof JsonWebKey, 'kty' | 'crv'>;

/** The longest member: a number of 16,384 bits, with room for a leading zero. */
const MAX_MEMBER_LENGTH = 2732;

/** The members of a JWK, which must be of the given type. */
export function membersOf(spec: JWKKeySpec, type: string): JsonWebKey {
  const jwk = spec.getJWK();
  if (jwk.kty !== type) throw new InvalidKeySpecError(`the "kty" of the JWK is not "${type}"`);
  return jwk;
}

/** Decodes a member, which for some keys has a fixed length (RFC 7518 §6.2). */
export function readMember(jwk: JsonWebKey, member: Member, length?: number): Uint8Array {
  if ((jwk[member]?.length ?? 0) > MAX_MEMBER_LENGTH)
    throw new InvalidKeySpecError(`the "${member}" of the JWK is too long`);
  const bytes = fromBase64Url(jwk[member], member);
  if (length === undefined || bytes.length === length) return bytes;
  throw new InvalidKeySpecError(`the "${member}" of the JWK has ${bytes.length} bytes, not ${length}`);
}
