import { bigIntToBytes, declassify } from '@anycurve/field';
import { wiping } from '@anycurve/internal/bytes';
import { CHECKED, requireArgument, requireBytes, requireCurve } from './arguments.ts';
import type { Curve } from './curve.ts';
import { InvalidScalarError } from './errors.ts';
import { ECPoint } from './point.ts';
import { randomBytes, type RandomSource } from './random.ts';
import type { ECParameterSpec } from './weierstrass/spec.ts';

/** A draw is usable at least half the time, so only a broken source fails this often. */
const MAX_DRAWS = 256;

function outOfRange(): InvalidScalarError {
  return new InvalidScalarError('SCALAR_OUT_OF_RANGE', 'a private scalar must be between 1 and the order minus 1');
}

export function requireScalar(key: SecretScalar<Curve>): void {
  const expectation = 'a SecretScalar; a key of @anycurve/spi works with the classes of that package';
  requireArgument(key instanceof SecretScalar, 'the private key', expectation);
}

/** A private key: a number in [1, n − 1] that belongs to one curve. It is kept as bytes, and never printed. */
export class SecretScalar<Form extends Curve = ECParameterSpec> {
  /** The curve. */
  readonly spec: Form;
  #bytes: Uint8Array | undefined;
  #publicPoint?: ECPoint<Form>;

  private constructor(proof: typeof CHECKED, spec: Form, bytes: Uint8Array) {
    requireArgument(proof === CHECKED, 'a scalar', 'made by a static method of SecretScalar');
    this.spec = spec;
    this.#bytes = bytes;
    Object.freeze(this);
  }

  /** Draws a uniform scalar (FIPS 186-5 §A.2.2). Timing shows how many draws were thrown away, which tells nothing. */
  static random<Form extends Curve>(spec: Form, random?: RandomSource): SecretScalar<Form> {
    requireCurve(spec);
    const { scalars } = spec.group;
    for (let draw = 0; draw < MAX_DRAWS; draw++) {
      const bytes = randomBytes(spec.orderBytes, random);
      bytes[0] &= 0xff >> (8 * spec.orderBytes - scalars.bits);
      if (declassify(scalars.isInRange(bytes))) return new SecretScalar(CHECKED, spec, bytes);
    }
    throw new InvalidScalarError('NO_USABLE_SCALAR', 'the random source gives no number below the order');
  }

  /** Takes a big-endian number in [1, n − 1], with any number of leading zeros. The bytes are copied. */
  static fromBytes<Form extends Curve>(spec: Form, bytes: Uint8Array): SecretScalar<Form> {
    requireCurve(spec);
    requireBytes(bytes, 'a private scalar');
    const fitted = new Uint8Array(spec.orderBytes);
    const excess = bytes.length - fitted.length;
    let overflow = 0;
    for (let index = 0; index < bytes.length; index++) {
      if (index < excess) overflow |= bytes[index];
      else fitted[index - excess] = bytes[index];
    }
    if (overflow === 0 && declassify(spec.group.scalars.isInRange(fitted)))
      return new SecretScalar(CHECKED, spec, fitted);
    fitted.fill(0);
    throw outOfRange();
  }

  /** Takes a big-endian number of any length modulo n. A multiple of n is refused. */
  static reduce<Form extends Curve>(spec: Form, bytes: Uint8Array): SecretScalar<Form> {
    requireCurve(spec);
    requireBytes(bytes, 'a private scalar');
    return wiping(spec.group.scalars.reduce(bytes), (reduced) => SecretScalar.fromBytes(spec, reduced));
  }

  /** Takes a number in [1, n − 1]. A `bigint` is not constant-time and cannot be wiped: prefer {@link fromBytes}. */
  static fromBigInt<Form extends Curve>(spec: Form, value: bigint): SecretScalar<Form> {
    requireCurve(spec);
    if (typeof value !== 'bigint' || value < 1n || value >= spec.order) throw outOfRange();
    return new SecretScalar(CHECKED, spec, bigIntToBytes(value, spec.orderBytes));
  }

  /** Whether {@link destroy} has been called. */
  get isDestroyed(): boolean {
    return this.#bytes === undefined;
  }

  /** Returns a fresh big-endian copy, as long as the order. */
  toBytes(): Uint8Array {
    if (this.#bytes === undefined)
      throw new InvalidScalarError('SCALAR_DESTROYED', 'the private key has been destroyed');
    return this.#bytes.slice();
  }

  /** Returns k·G, the public key. */
  publicPoint(): ECPoint<Form> {
    const { spec } = this;
    return wiping(
      this.toBytes(),
      (k) => (this.#publicPoint ??= new ECPoint(CHECKED, spec, spec.group.multiplyBase(spec.base, k))),
    );
  }

  /** Overwrites the scalar. Using it afterwards is an error. */
  destroy(): void {
    this.#bytes?.fill(0);
    this.#bytes = undefined;
  }
}
