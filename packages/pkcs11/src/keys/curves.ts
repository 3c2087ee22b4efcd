// How tokens name curves and write points. The standard was vague for years, so each has more than one form.
import { DerError, DerReader, Tag } from '@anycurve/der';
import { messageOf } from '@anycurve/internal/arguments';
import { fromHex, fromUtf8, toHex } from '@anycurve/internal/bytes';
import {
  AlgorithmParameters,
  ECParameterSpec,
  ECPoint,
  ECPublicKey,
  EdECPublicKey,
  NamedParameterSpec,
  XECPublicKey,
} from '@anycurve/spi';
import { CKK, type MechanismName } from '../cryptoki/constants.ts';
import { padStart } from '../cryptoki/numbers.ts';
import { Pkcs11Error } from '../errors.ts';
import type { Token } from '../token/token.ts';

/** A Weierstrass curve, or one of X25519, X448, Ed25519 and Ed448. */
export type Curve = ECParameterSpec | NamedParameterSpec;

/** A public key on such a curve. */
export type CurvePublicKey = ECPublicKey | EdECPublicKey | XECPublicKey;

/** One way to tell a token about a curve. */
export interface CurveForm {
  readonly generator: MechanismName;
  readonly attributes: { KEY_TYPE: number; EC_PARAMS: Uint8Array };
}

/** The DER of each OID of RFC 8410, the name in RFC 7748, and the length of a key. */
const MODERN_CURVES: Record<string, { oid: string; name: string; bytes: number; olderOid?: string }> = {
  X25519: { oid: '06032b656e', name: 'curve25519', bytes: 32, olderOid: '06092b06010401da470f01' },
  X448: { oid: '06032b656f', name: 'curve448', bytes: 56 },
  Ed25519: { oid: '06032b6570', name: 'edwards25519', bytes: 32 },
  Ed448: { oid: '06032b6571', name: 'edwards448', bytes: 57 },
};

/** The algorithm of the keys on a curve. */
export function familyOf(curve: Curve): 'EC' | 'EdDSA' | 'XDH' {
  if (curve instanceof ECParameterSpec) return 'EC';
  return curve.getName().startsWith('Ed') ? 'EdDSA' : 'XDH';
}

/** The length of a coordinate, and so of a shared secret. */
export function coordinateBytes(curve: Curve): number {
  return curve instanceof ECParameterSpec ? curve.fieldBytes : MODERN_CURVES[curve.getName()].bytes;
}

/** Says whether two curves are the same in every parameter. */
export function sameCurve(a: Curve, b: unknown): boolean {
  if (a instanceof ECParameterSpec) return b instanceof ECParameterSpec && a.equals(b);
  return b instanceof NamedParameterSpec && a.getName() === b.getName();
}

/** The forms in which this token might take a curve, the standard's first. */
export function formsOf(curve: Curve, token: Token): CurveForm[] {
  const form = (generator: MechanismName, KEY_TYPE: number, EC_PARAMS: Uint8Array): CurveForm => ({
    generator,
    attributes: { KEY_TYPE, EC_PARAMS },
  });
  if (curve instanceof ECParameterSpec) {
    const parameters = AlgorithmParameters.getInstance('EC');
    parameters.init(curve);
    return [form('EC_KEY_PAIR_GEN', CKK.EC, parameters.getEncoded())];
  }
  const { oid, olderOid } = MODERN_CURVES[curve.getName()];
  const edwards = form('EC_EDWARDS_KEY_PAIR_GEN', CKK.EC_EDWARDS, fromHex(oid));
  if (familyOf(curve) === 'EdDSA') return [edwards];
  // SoftHSM files X25519 and X448 under Edwards. NSS has X25519 as an ordinary curve, with an OID from OpenPGP.
  const forms = [form('EC_MONTGOMERY_KEY_PAIR_GEN', CKK.EC_MONTGOMERY, fromHex(oid)), edwards];
  if (olderOid && token.isNss) return [form('EC_KEY_PAIR_GEN', CKK.EC, fromHex(olderOid)), ...forms];
  return forms.sort((a, b) => Number(token.has(b.generator)) - Number(token.has(a.generator)));
}

/** Reads and validates CKA_EC_PARAMS. */
export function decodeCurve(encoded: Uint8Array, keyType: number, allowWeak: boolean): Curve {
  const hex = toHex(encoded);
  const written = encoded[0] === Tag.PRINTABLE_STRING ? fromUtf8(encoded.subarray(2)).toLowerCase() : undefined;
  for (const [standardName, { oid, olderOid, name }] of Object.entries(MODERN_CURVES)) {
    // OpenPGP meant its OID for Ed25519, and OpenSC uses it so.
    if (hex === olderOid && keyType === CKK.EC_EDWARDS) return NamedParameterSpec.ED25519;
    if (hex === oid || hex === olderOid || written === name) return new NamedParameterSpec(standardName);
  }
  try {
    const parameters = AlgorithmParameters.getInstance('EC');
    parameters.init(encoded, { allowWeak });
    return parameters.getParameterSpec(ECParameterSpec);
  } catch (cause) {
    throw new Pkcs11Error('NOT_SUPPORTED', `the key's curve cannot be used: ${messageOf(cause)}`, { cause });
  }
}

/**
 * Reads and validates CKA_EC_POINT, with or without its OCTET STRING. An uncompressed point begins with the same byte
 * as the wrapper, and may even look like one, so the length for the curve decides.
 */
export function decodePoint(encoded: Uint8Array, curve: Curve): CurvePublicKey {
  const width = coordinateBytes(curve);
  const isWeierstrass = curve instanceof ECParameterSpec;
  const isBare = encoded.length === (isWeierstrass ? 1 + 2 * width : width);
  const point = isBare ? encoded : unwrapped(encoded);
  try {
    if (isWeierstrass) return new ECPublicKey(decodeSec1(point, curve));
    return familyOf(curve) === 'EdDSA' ? new EdECPublicKey(curve, point) : new XECPublicKey(curve, point);
  } catch (cause) {
    throw new Pkcs11Error('BAD_RESPONSE', `the token's public key is not valid: ${messageOf(cause)}`, { cause });
  }
}

/** Gives the contents of an OCTET STRING, or else the bytes as they are. */
function unwrapped(encoded: Uint8Array): Uint8Array {
  try {
    return DerReader.parse(encoded, (reader) => reader.octetString());
  } catch (error) {
    if (error instanceof DerError) return encoded;
    throw error;
  }
}

/** Takes coordinates that have lost leading zeros too. Only the right cut between them gives a point on the curve. */
function decodeSec1(point: Uint8Array, curve: ECParameterSpec): ECPoint {
  const width = curve.fieldBytes;
  const isShort = point[0] === 0x04 && point.length < 1 + 2 * width;
  for (const pair of isShort ? paddedPairs(point.subarray(1), width) : []) {
    try {
      return ECPoint.decode(curve, Uint8Array.of(0x04, ...pair));
    } catch {
      // Try the next cut.
    }
  }
  return ECPoint.decode(curve, point);
}

/** A number that lacks more leading zero bytes than this turns up once in 2^56 tries. */
const MAX_MISSING_BYTES = 8;

/** The ways to read `bytes` as two numbers of at most `width` bytes, each padded to that width. */
export function paddedPairs(bytes: Uint8Array, width: number): Uint8Array[] {
  const pairs: Uint8Array[] = [];
  if (bytes.length < 2 * width - MAX_MISSING_BYTES) return pairs;
  for (let cut = bytes.length - width; cut <= width; cut++) {
    pairs.push(Uint8Array.of(...padStart(bytes.subarray(0, cut), width), ...padStart(bytes.subarray(cut), width)));
  }
  return pairs;
}
