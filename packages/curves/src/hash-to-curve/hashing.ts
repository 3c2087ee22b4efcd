// Hashing to curves and to scalars (RFC 9380 §3 and §5.2).
import { bitLength } from '@anycurve/field';
import { wiping } from '@anycurve/internal/bytes';
import { computedPoint, type Curve, type ECPoint, SecretScalar } from '../curve.ts';
import type { Group } from '../group/group.ts';
import { requireArgument, requireCurve, requireOptions } from '../inputs/arguments.ts';
import { expandMessageXmd, expandMessageXof, type HashingOptions } from './expand-message.ts';
import { Mapper } from './mapper.ts';
import { type Suite, suiteOf } from './suite.ts';

/** What another implementation needs to know to hash to a curve as this one does. */
export interface HashToCurveSuite {
  /** The identifier of {@link hashToCurve}'s suite, such as `P256_XMD:SHA-256_SSWU_RO_`. It names the hash and the map. */
  readonly id: string;
  /** The identifier of {@link encodeToCurve}'s suite, which ends in `NU_`. */
  readonly encodeId: string;
  /** The map's constant Z, as the residue nearest to zero. */
  readonly z: bigint;
  /** The RFC's k. */
  readonly securityBits: number;
}

/** A group belongs to one platform and one back end, so its mapper does too. */
const mappers = /* @__PURE__ */ new WeakMap<Group, Mapper>();

function mapperOf(curve: Curve): Mapper {
  requireCurve(curve);
  const { group } = curve;
  if (!mappers.has(group)) mappers.set(group, new Mapper(group, suiteOf(curve)));
  return mappers.get(group) as Mapper;
}

/** hash_to_field up to its reduction: lends `count` numbers to a job, each k bits longer than the modulus. */
function withNumbers<Result>(
  { hash: standard, securityBits }: Suite,
  modulus: bigint,
  count: number,
  message: Uint8Array,
  options: HashingOptions,
  job: (numbers: Uint8Array[]) => Result,
): Result {
  requireOptions(options);
  const { dst, hash = standard } = options;
  // A digest resists collisions with half its bits. The default output of a SHAKE is as long as its strength.
  const strength = (hash?.canXOF ? 8 : 4) * hash?.outputLen;
  const expectation = `a function from @noble/hashes with ${securityBits} bits of strength for this curve`;
  requireArgument(strength >= securityBits, 'the hash', expectation);
  const length = Math.ceil((bitLength(modulus) + securityBits) / 8);
  const expand = hash.canXOF ? expandMessageXof : expandMessageXmd;
  return wiping(expand(message, count * length, { dst, hash, securityBits }), (bytes) =>
    job(Array.from({ length: count }, (_, index) => bytes.subarray(index * length, (index + 1) * length))),
  );
}

function toCurve<Form extends Curve>(
  curve: Form,
  count: number,
  message: Uint8Array,
  options: HashingOptions,
): ECPoint<Form> {
  const mapper = mapperOf(curve);
  return withNumbers(mapper.suite, curve.p, count, message, options, (u) => computedPoint(curve, mapper.pointOf(u)));
}

/**
 * Hashes a message to a uniform point of the subgroup, whose logarithm nobody knows (hash_to_curve of RFC 9380). It uses
 * the curve's standard suite, or derives one from its parameters. Timing depends on the message's length, and not on its
 * bytes. As rarely as any other point, the result is the neutral element.
 * @throws An `InvalidParametersError`: `NO_MAP_TO_CURVE` on a toy curve that has no map, or `INVALID_COFACTOR` if the
 * result shows the stated cofactor to be wrong. A `CurveError` with `INVALID_ARGUMENT` for a wrong type, an unknown
 * option, an empty `dst`, or a hash that is too weak for the curve.
 * @example
 * ```ts
 * import { ECParameterSpec, hashToCurve } from '@anycurve/curves';
 *
 * // A second generator, whose logarithm to the first nobody knows.
 * const curve = ECParameterSpec.named('P-256');
 * const dst = 'EXAMPLE-V01-CS01-with-P256_XMD:SHA-256_SSWU_RO_';
 * const point = hashToCurve(curve, new TextEncoder().encode('commitments'), { dst });
 * console.log(curve.withGenerator(point.encode()).toString()); // P-256 with another generator
 * ```
 */
export function hashToCurve<Form extends Curve>(
  curve: Form,
  message: Uint8Array,
  options: HashingOptions,
): ECPoint<Form> {
  return toCurve(curve, 2, message, options);
}

/**
 * Like {@link hashToCurve} and faster, but its points are not uniform (encode_to_curve of RFC 9380). Use it only where
 * a protocol asks for it.
 * @throws What {@link hashToCurve} throws.
 * @example
 * ```ts
 * import { ECParameterSpec, encodeToCurve } from '@anycurve/curves';
 *
 * const curve = ECParameterSpec.named('P-256');
 * const dst = 'EXAMPLE-V01-CS01-with-P256_XMD:SHA-256_SSWU_NU_';
 * const point = encodeToCurve(curve, new TextEncoder().encode('Hello'), { dst });
 * console.log(point.encode({ compressed: true }).length); // 33
 * ```
 */
export function encodeToCurve<Form extends Curve>(
  curve: Form,
  message: Uint8Array,
  options: HashingOptions,
): ECPoint<Form> {
  return toCurve(curve, 1, message, options);
}

/**
 * Hashes a message to a uniform scalar: hash_to_field of RFC 9380 modulo the order, with the hash and the k of the
 * curve's suite. Timing depends on the message's length, and not on its bytes.
 * @throws What {@link hashToCurve} throws. An `InvalidScalarError` with `SCALAR_OUT_OF_RANGE` if the result is 0, which
 * only a toy curve will ever see.
 * @example
 * ```ts
 * import { ECParameterSpec, hashToScalar } from '@anycurve/curves';
 *
 * const curve = ECParameterSpec.named('P-256');
 * const seed = crypto.getRandomValues(new Uint8Array(32));
 * const derive = () => hashToScalar(curve, seed, { dst: 'EXAMPLE-V01-signing-key' });
 * console.log(derive().equals(derive())); // true
 * ```
 */
export function hashToScalar<Form extends Curve>(
  curve: Form,
  message: Uint8Array,
  options: HashingOptions,
): SecretScalar<Form> {
  const { suite } = mapperOf(curve);
  return withNumbers(suite, curve.order, 1, message, options, ([number]) => SecretScalar.reduce(curve, number));
}

/**
 * Describes the suite that {@link hashToCurve} and {@link encodeToCurve} use on a curve when they are given no `hash`.
 * @throws An `InvalidParametersError` with `NO_MAP_TO_CURVE` on a toy curve that has no map. A `CurveError` with
 * `INVALID_ARGUMENT` for a wrong type.
 * @example
 * ```ts
 * import { ECParameterSpec, hashToCurveSuite } from '@anycurve/curves';
 *
 * const { id, z } = hashToCurveSuite(ECParameterSpec.named('P-256'));
 * console.log(id, z); // P256_XMD:SHA-256_SSWU_RO_ -10n
 * ```
 */
export function hashToCurveSuite(curve: Curve): HashToCurveSuite {
  const { stem, mapping, securityBits } = suiteOf(curve);
  return { id: `${stem}RO_`, encodeId: `${stem}NU_`, z: mapping.z, securityBits };
}
