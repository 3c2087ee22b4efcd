// Domain parameters as a chip gives them (Doc 9303-11 §9.5). They are a stranger's word: sizes are checked first.
import { ECParameterSpec } from '@anycurve/curves';
import { DerReader, LENIENT, Tag } from '@anycurve/der';
import { bitLength, isProbablePrimeVartime } from '@anycurve/field';
import { modPowerVartime } from '@anycurve/field/machine';
import { BoundedCache } from '@anycurve/internal/cache';
import { IllegalArgumentError, InvalidAlgorithmParameterError } from '../../base/errors.ts';
import { decodeCurve } from '../../keys/encoding/ec-parameters.ts';
import { curveGroup } from './curve.ts';
import { type DiffieHellmanGroup, fieldGroup, type FieldParameters } from './finite-field.ts';
import type { Group } from './group.ts';
import { standardized, STANDARDIZED_FIELDS } from './standardized.ts';

/** A curve, or a finite field with its generator. */
export type Domain = ECParameterSpec | FieldParameters;

const STANDARDIZED = '0.4.0.127.0.7.1.2';
const EC_PUBLIC_KEY = '1.2.840.10045.2.1';
/** X9.42, whose parameters are p, g and q; and PKCS #3, whose are p and g. */
const DH_PUBLIC_NUMBER = '1.2.840.10046.2.1';
const DH_KEY_AGREEMENT = '1.2.840.113549.1.3.1';

/** The largest standardized curve has 521 bits. */
const MAX_CURVE_BITS = 640;
const MAX_MODULUS_BITS = 4096;
const MIN_MODULUS_BITS = 512;
/** A third integer below this is no order, but the length of private values that PKCS #3 has in that place. */
const LEAST_ORDER = 1n << 32n;
/** A prime of 1,024 bits can hide a trapdoor that no test finds, and that would give the password away. */
const PACE_MODULUS_BITS = { least: 2048, most: 3072 };
const LEAST_PACE_ORDER_BITS = 224;

const checkedFields = /* @__PURE__ */ new BoundedCache<string, true>(4);

function refuse(message: string): never {
  throw new InvalidAlgorithmParameterError(message);
}

function readCurve(parameters: Uint8Array, allowWeak: boolean): ECParameterSpec {
  const reader = new DerReader(parameters, LENIENT);
  if (reader.has(Tag.SEQUENCE)) {
    const fields = reader.enter();
    fields.skip(Tag.INTEGER);
    const field = fields.enter();
    field.skip(Tag.OID);
    if (field.has(Tag.INTEGER) && 8 * field.unsignedBytes().length > MAX_CURVE_BITS) {
      refuse(`a chip's curve may have at most ${MAX_CURVE_BITS} bits`);
    }
  }
  return decodeCurve(parameters, { allowWeak });
}

function readField(fields: DerReader, hasOrder: boolean): FieldParameters {
  const [p, g] = [fields.unsignedInteger(), fields.unsignedInteger()];
  const third = hasOrder && !fields.done ? fields.unsignedInteger() : 0n;
  const bits = bitLength(p);
  if (bits < MIN_MODULUS_BITS || bits > MAX_MODULUS_BITS || p % 2n === 0n) {
    refuse(`a chip's modulus must be odd, and have ${MIN_MODULUS_BITS} to ${MAX_MODULUS_BITS} bits`);
  }
  if (g < 2n || g > p - 2n || third >= p) refuse('the generator or its order is out of range');
  return { p, g, q: third < LEAST_ORDER ? undefined : third };
}

/**
 * Reads an AlgorithmIdentifier. A curve is validated in full. Of a field only the sizes are checked, which is enough
 * for a key that the issuer signs; for PACE see `checkField`.
 */
export function readDomain(identifier: Uint8Array, { allowWeak }: { allowWeak: boolean }): Domain {
  const fields = new DerReader(identifier, LENIENT).enter();
  const oid = fields.oid();
  if (oid === EC_PUBLIC_KEY) return readCurve(fields.element(), allowWeak);
  if (oid === DH_PUBLIC_NUMBER || oid === DH_KEY_AGREEMENT) return readField(fields.enter(), oid === DH_PUBLIC_NUMBER);
  if (oid !== STANDARDIZED) refuse(`domain parameters of the kind ${oid} are not supported`);
  const parameterId = fields.smallInteger();
  return standardized(parameterId) ?? refuse(`${parameterId} is not the ID of standardized domain parameters`);
}

/** Returns a copy of a group on which PACE keeps the password safe (§9.2.2), or throws. */
export function checkField(given: FieldParameters): DiffieHellmanGroup {
  const { p, g, q } = { ...given };
  if (typeof p !== 'bigint' || typeof g !== 'bigint' || typeof q !== 'bigint') {
    throw new IllegalArgumentError('a Diffie-Hellman group has the bigints p, g and q');
  }
  if (STANDARDIZED_FIELDS.some((known) => known.p === p && known.g === g && known.q === q)) return { p, g, q };
  const { least, most } = PACE_MODULUS_BITS;
  if (p < 0n || q < 0n || bitLength(p) < least || bitLength(p) > most || bitLength(q) < LEAST_PACE_ORDER_BITS) {
    refuse(`a group of its own needs a p of ${least} to ${most} bits, and a q of ${LEAST_PACE_ORDER_BITS} or more`);
  }
  if ((p - 1n) % q !== 0n || g < 2n || g >= p) refuse('q does not divide p − 1, or g is out of range');
  checkedFields.obtain([p, g, q].join(), () => {
    if (modPowerVartime(g, q, p) !== 1n) refuse('the order of g is not q');
    return (isProbablePrimeVartime(q) && isProbablePrimeVartime(p)) || refuse('p or q is not prime');
  });
  return { p, g, q };
}

/** Gives the arithmetic for a domain. */
export function groupOf(domain: Domain): Group {
  return domain instanceof ECParameterSpec ? curveGroup(domain) : fieldGroup(domain);
}
