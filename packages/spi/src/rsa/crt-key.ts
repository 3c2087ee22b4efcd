import { declassify, type FieldElement, type ResidueRing, residueRing } from '@anycurve/field';
import { wipeAfter } from '../bytes.ts';
import { InvalidKeyError, ProviderError } from '../errors.ts';
import { randomBytes } from '../random.ts';
import { mapSecrets, RSA_SECRET_NAMES, type RsaSecrets, wipeSecrets } from './numbers.ts';

/** The number on which the exponents of a key are tried out. */
const PROBE = /* @__PURE__ */ Uint8Array.of(2);

function copyWithoutLeadingZeros(bytes: Uint8Array): Uint8Array {
  const start = bytes.findIndex((byte) => byte !== 0);
  return new Uint8Array(bytes.subarray(start < 0 ? bytes.length : start));
}

function inconsistent(what: string): InvalidKeyError {
  return new InvalidKeyError(`the RSA private key is inconsistent: ${what}`);
}

/** Arithmetic modulo one of the two primes. */
class PrimeHalf {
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
   * Returns m^d. For a fresh random r, it raises m^(e-1)·r^e to the power -d, which gives m^d / (m·r). So the base
   * under the secret exponent is uniformly random, and the blinding comes off without an inversion.
   */
  root(message: Uint8Array): FieldElement {
    const { ring } = this;
    const m = ring.reduceBytes(message);
    const r = wipeAfter(randomBytes(ring.byteLength + 16), (bytes) => ring.reduceBytes(bytes));
    const mr = ring.multiply(m, r);
    const blinded = ring.multiply(ring.powerVartime(mr, this.#exponent - 1n), r);
    const quotient = ring.power(blinded, this.#inverseRoot);
    const root = ring.multiply(quotient, mr);
    ring.wipe(m, r, mr, blinded, quotient);
    return root;
  }

  /** Says whether `root` undoes the public exponent, which fails for a wrong dP and for a p that is not prime. */
  isConsistent(): boolean {
    const { ring } = this;
    return declassify(ring.equals(ring.powerVartime(this.root(PROBE), this.#exponent), ring.reduceBytes(PROBE)));
  }

  /** Says whether d undoes the public exponent. Signing here never uses d, but whoever reads the key from us may. */
  agreesWith(d: Uint8Array): boolean {
    const { ring } = this;
    const probe = ring.reduceBytes(PROBE);
    return declassify(ring.equals(ring.power(ring.powerVartime(probe, this.#exponent), d), probe));
  }

  destroy(): void {
    this.#inverseRoot.fill(0);
    this.ring.destroy();
  }
}

/** The private operation of RSA (RFC 8017 §5.2.1) by the Chinese remainder theorem, in constant time. */
export class CrtKey {
  readonly secrets: RsaSecrets;
  readonly #exponent: bigint;
  readonly #ring: ResidueRing;
  readonly #p: PrimeHalf;
  readonly #q: PrimeHalf;
  /** q·qInv, which is 1 modulo p and 0 modulo q. */
  readonly #unit: FieldElement;

  /** Copies the secrets, and refuses them unless they belong to the public key. */
  constructor(modulus: bigint, exponent: bigint, given: RsaSecrets) {
    const secrets = mapSecrets((name) => copyWithoutLeadingZeros(given[name]));
    const ring = residueRing(modulus);
    checkShapes(secrets, ring.byteLength);
    const [p, q, qi] = [secrets.p, secrets.q, secrets.qi].map((bytes) => ring.reduceBytes(bytes));
    this.secrets = secrets;
    this.#exponent = exponent;
    this.#ring = ring;
    this.#unit = ring.multiply(q, qi);
    const isProduct = declassify(ring.isZero(ring.multiply(p, q)));
    const isInverse = declassify(ring.equals(ring.multiply(this.#unit, q), q));
    ring.wipe(p, q, qi);
    if (!isProduct) throw inconsistent('its primes do not multiply to its modulus');
    if (!isInverse) throw inconsistent('its CRT coefficient is wrong');
    this.#p = new PrimeHalf(secrets.p, secrets.dp, exponent);
    this.#q = new PrimeHalf(secrets.q, secrets.dq, exponent);
    if (!this.#p.isConsistent() || !this.#q.isConsistent()) throw inconsistent('its exponents do not undo each other');
    if (!this.#p.agreesWith(secrets.d) || !this.#q.agreesWith(secrets.d))
      throw inconsistent('its private exponent is wrong');
  }

  /** Returns m^d mod n, once it is known to be right: a result that is wrong modulo one prime would reveal the other. */
  apply(message: Uint8Array): Uint8Array {
    const ring = this.#ring;
    const [modP, modQ] = [this.#p, this.#q].map((half) => this.#lift(half, half.root(message)));
    const difference = ring.subtract(modP, modQ);
    const correction = ring.multiply(difference, this.#unit);
    const result = ring.add(modQ, correction);
    ring.wipe(modP, modQ, difference, correction);
    if (declassify(ring.equals(ring.powerVartime(result, this.#exponent), ring.fromBytes(message)))) {
      return ring.toBytes(result);
    }
    ring.wipe(result);
    throw new ProviderError('the RSA signature failed its check, and was withheld');
  }

  destroy(): void {
    wipeSecrets(this.secrets);
    this.#ring.wipe(this.#unit);
    this.#p.destroy();
    this.#q.destroy();
  }

  #lift(half: PrimeHalf, element: FieldElement): FieldElement {
    const bytes = half.ring.toBytes(element);
    half.ring.wipe(element);
    return wipeAfter(bytes, () => this.#ring.reduceBytes(bytes));
  }
}

/** Bounds the work that the other checks do, and makes sure that the primes can serve as moduli. */
function checkShapes(secrets: RsaSecrets, modulusBytes: number): void {
  const { p, q } = secrets;
  const isSized = RSA_SECRET_NAMES.every((name) => secrets[name].length > 0 && secrets[name].length <= modulusBytes);
  if (!isSized || p.length < 2 || q.length < 2 || p.length + q.length > modulusBytes + 1) {
    throw inconsistent('a number is too small or too large');
  }
  if ((p[p.length - 1] & q[q.length - 1] & 1) === 0) throw inconsistent('a prime is even');
}
