import {
  declassify,
  type Exponentiation,
  type FieldElement,
  powerEach,
  type ResidueRing,
  residueRing,
} from '@anycurve/field';
import { wiping } from '@anycurve/internal/bytes';
import { InvalidKeyError, ProviderError } from '../base/errors.ts';
import {
  checkPrimeCount,
  listSecrets,
  mapOtherPrime,
  mapSecrets,
  type OtherPrime,
  randomElement,
  type RsaSecrets,
  toUnsignedBytes,
  wipeSecrets,
} from './numbers.ts';

/** The number on which the exponents of a key are tried out. */
const PROBE = /* @__PURE__ */ Uint8Array.of(2);

const NOT_THE_PRODUCT = 'its primes do not multiply to its modulus';

function copyWithoutLeadingZeros(bytes: Uint8Array): Uint8Array {
  const start = bytes.findIndex((byte) => byte !== 0);
  return new Uint8Array(bytes.subarray(start < 0 ? bytes.length : start));
}

function inconsistent(what: string): InvalidKeyError {
  return new InvalidKeyError(`the RSA private key is inconsistent: ${what}`);
}

/** The exponentiation that gives a blinded root, and the factor by which its result becomes the root. */
interface BlindedRoot extends Exponentiation {
  readonly unblinding: FieldElement;
}

/** Arithmetic modulo one of the primes. */
class PrimePart {
  readonly ring: ResidueRing;
  readonly #exponent: bigint;
  /** p - 1 - dP, the exponent that inverts as it takes the e-th root. */
  readonly #inverseRoot: Uint8Array;

  constructor(prime: Uint8Array, rootExponent: Uint8Array, exponent: bigint) {
    const ring = residueRing(prime);
    this.ring = ring;
    this.#exponent = exponent;
    this.#inverseRoot = ring.toBytes(ring.negate(ring.add(ring.reduceBytes(rootExponent), ring.one)));
  }

  /**
   * Prepares m^d. For a fresh random r, raising m^(e-1)·r^e to the power -d gives m^d / (m·r). So the base under the
   * secret exponent is uniformly random, and the blinding comes off without an inversion.
   */
  blind(message: Uint8Array): BlindedRoot {
    const { ring } = this;
    const m = ring.reduceBytes(message);
    const r = randomElement(ring);
    const mr = ring.multiply(m, r);
    const raised = ring.powerVartime(mr, this.#exponent - 1n);
    const base = ring.multiply(raised, r);
    ring.wipe(m, r, raised);
    return { ring, base, exponent: this.#inverseRoot, unblinding: mr };
  }

  /** Says whether the prime divides a number. */
  divides(number: Uint8Array): boolean {
    return declassify(this.ring.isZero(this.ring.reduceBytes(number)));
  }

  /** Says whether a secret number is 1 modulo the prime. */
  isOne(number: Uint8Array): boolean {
    const { ring } = this;
    const residue = ring.reduceBytes(number);
    const isOne = declassify(ring.equals(residue, ring.one));
    ring.wipe(residue);
    return isOne;
  }

  /** Says whether an element is an e-th root of the probe. It overwrites the element. */
  isRootOfProbe(root: FieldElement): boolean {
    const { ring } = this;
    const isRoot = declassify(ring.equals(ring.powerVartime(root, this.#exponent), ring.reduceBytes(PROBE)));
    ring.wipe(root);
    return isRoot;
  }

  destroy(): void {
    this.#inverseRoot.fill(0);
    this.ring.destroy();
  }
}

/** Returns m^d modulo each prime. The exponentiations go two at a time, where the primes are of about one length. */
function rootsOf(parts: readonly PrimePart[], message: Uint8Array): FieldElement[] {
  const blinded = parts.map((part) => part.blind(message));
  return powerEach(blinded).map((power, index) => {
    const { ring, base, unblinding } = blinded[index];
    const root = ring.multiply(power, unblinding);
    ring.wipe(base, power, unblinding);
    return root;
  });
}

/**
 * The private operation of RSA (RFC 8017 §5.2.1) by the Chinese remainder theorem, in constant time.
 * The number of primes is public.
 */
export class CrtKey {
  readonly secrets: RsaSecrets;
  readonly #exponent: bigint;
  readonly #ring: ResidueRing;
  /** In the order in which Garner's method takes them: q, p, and then the others. */
  readonly #parts: PrimePart[];
  /** For each prime, its coefficient times the primes before it. That is 1 modulo this prime, and 0 modulo those. */
  readonly #units: FieldElement[];

  /** Copies the secrets, and refuses them unless they belong to the public key. */
  constructor(modulus: bigint, exponent: bigint, given: RsaSecrets) {
    checkPrimeCount(2 + given.others.length);
    const secrets = {
      ...mapSecrets((name) => copyWithoutLeadingZeros(given[name])),
      others: given.others.map((other) => mapOtherPrime((name) => copyWithoutLeadingZeros(other[name]))),
    };
    const { p, q, dp, dq, qi, others } = secrets;
    const primes = [{ r: q, d: dq, t: Uint8Array.of(1) }, { r: p, d: dp, t: qi }, ...others];
    this.secrets = secrets;
    this.#exponent = exponent;
    this.#ring = residueRing(modulus);
    checkShapes(secrets, primes, this.#ring.byteLength);
    this.#units = unitsOf(primes, this.#ring);
    this.#parts = primes.map(({ r, d }) => new PrimePart(r, d, exponent));
    this.#checkParts(toUnsignedBytes(modulus));
  }

  /** Returns m^d mod n, once it is known to be right: a result that is wrong modulo one prime would reveal that prime. */
  apply(message: Uint8Array): Uint8Array {
    const ring = this.#ring;
    const roots = rootsOf(this.#parts, message).map((root, index) => this.#lift(this.#parts[index], root));
    // Each step makes the result right modulo one more prime, and leaves it as it is modulo those before.
    const result = roots.reduce((soFar, root, index) => {
      const difference = ring.subtract(root, soFar);
      const correction = ring.multiply(difference, this.#units[index]);
      const next = ring.add(soFar, correction);
      ring.wipe(soFar, root, difference, correction);
      return next;
    });
    const recovered = ring.powerVartime(result, this.#exponent);
    if (declassify(ring.equals(recovered, ring.fromBytes(message)))) return ring.toBytes(result);
    ring.wipe(result, recovered);
    throw new ProviderError('the result of the RSA private operation failed its check, and was withheld');
  }

  destroy(): void {
    wipeSecrets(this.secrets);
    this.#ring.wipe(...this.#units);
    for (const part of this.#parts) part.destroy();
  }

  /** The modulus divides the product of the primes. If each divides it, and none shares a factor, the two are equal. */
  #checkParts(modulus: Uint8Array): void {
    const parts = this.#parts;
    if (!parts.every((part) => part.divides(modulus))) throw inconsistent(NOT_THE_PRODUCT);
    const hasUnit = (part: PrimePart, index: number): boolean =>
      wiping(this.#ring.toBytes(this.#units[index]), (unit) => part.isOne(unit));
    if (!parts.every(hasUnit)) throw inconsistent('its CRT coefficient is wrong');
    const areRoots = (roots: FieldElement[]): boolean => parts.every((part, index) => part.isRootOfProbe(roots[index]));
    // This fails for a wrong dP, and for a p that is not prime.
    if (!areRoots(rootsOf(parts, PROBE))) throw inconsistent('its exponents do not undo each other');
    // Signing here never uses d, but whoever reads the key from us may.
    const byD = powerEach(parts.map(({ ring }) => ({ ring, base: ring.reduceBytes(PROBE), exponent: this.secrets.d })));
    if (!areRoots(byD)) throw inconsistent('its private exponent is wrong');
  }

  #lift(part: PrimePart, element: FieldElement): FieldElement {
    const bytes = part.ring.toBytes(element);
    part.ring.wipe(element);
    return wiping(bytes, () => this.#ring.reduceBytes(bytes));
  }
}

/** Multiplies each coefficient by the primes before it, and checks that all the primes make a multiple of the modulus. */
function unitsOf(primes: readonly OtherPrime[], ring: ResidueRing): FieldElement[] {
  let product = ring.reduceBytes(Uint8Array.of(1));
  const units = primes.map(({ r, t }) => {
    const [before, prime, coefficient] = [product, ring.reduceBytes(r), ring.reduceBytes(t)];
    const unit = ring.multiply(before, coefficient);
    product = ring.multiply(before, prime);
    ring.wipe(before, prime, coefficient);
    return unit;
  });
  if (!declassify(ring.isZero(product))) throw inconsistent(NOT_THE_PRODUCT);
  return units;
}

/** Bounds the work that the other checks do, and makes sure that the primes can serve as moduli. */
function checkShapes(secrets: RsaSecrets, primes: readonly OtherPrime[], modulusBytes: number): void {
  const isSized = listSecrets(secrets).every(({ length }) => length > 0 && length <= modulusBytes);
  // A product is at most one byte shorter than its two factors together.
  const leastProductBytes = primes.reduce((sum, { r }) => sum + r.length - 1, 1);
  if (!isSized || primes.some(({ r }) => r.length < 2) || leastProductBytes > modulusBytes) {
    throw inconsistent('a number is too small or too large');
  }
  if (primes.some(({ r }) => (r[r.length - 1] & 1) === 0)) throw inconsistent('a prime is even');
}
