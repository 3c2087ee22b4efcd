// Decoding a key checks it, and for a long RSA key or a custom curve that takes a tenth of a second. So the keys of a
// file are weighed by their encodings, all of them, before the first is decoded.
import { constructedTag, DerReader, LENIENT, Tag } from '@anycurve/der';
import { attempt, X509Error } from '../errors.ts';
import { Budget, X509_LIMITS } from '../limits.ts';
import { EC_PUBLIC_KEY } from './curve-parameters.ts';

/** How much key decoding a file may cause. */
export interface KeyLimitOptions {
  /** The keys and curves that are decoded from the file. By default 1,000. One that costs more than RSA-4096 counts as several. */
  maxKeys?: number;
}

/** The encodings of a key or a curve. */
export type KeyStructure = 'pkcs8' | 'sec1' | 'pkcs1Private' | 'pkcs1Public' | 'spki' | 'ecParameters';

/** The unit of weight is the check of a private RSA key with a modulus of this length. That grows with the cube. */
const UNIT_MODULUS_BYTES = 512;
/** Finding the primes takes one or two powers modulo n. Each costs about 4/3 of the check, which follows them. */
const RECOVERY_FACTOR = 4;
/** The slowest curve that we know, over the largest field, takes under three units to build. That falls with the square. */
const SLOWEST_CURVE = { fieldBytes: 128, weight: 3 };
/** No real file has many custom curves without keys, or many keys that are not valid. */
const ODDITY_WEIGHT = 20;

const RSA_ALGORITHMS = ['1.2.840.113549.1.1.1', '1.2.840.113549.1.1.10'];

/** The allowance of one file. */
export class KeyBudget {
  readonly #budget: Budget;

  constructor({ maxKeys = X509_LIMITS.keys }: KeyLimitOptions) {
    this.#budget = new Budget('the number of keys (maxKeys), with costly ones counted as several,', maxKeys);
  }

  /** Pays for a key or a curve. What is too damaged to weigh fails as early in its decoder. */
  admit(structure: KeyStructure, der: Uint8Array): void {
    const weight = attempt(() => weigh(structure, new DerReader(der, LENIENT)));
    this.#budget.spend(weight instanceof Error ? 1 : Math.max(1, weight));
  }

  /** Pays for a JWK, which can name a curve but not describe one. */
  admitJwk(jwk: Record<string, unknown>): void {
    const bytesOf = (member: unknown): number => (typeof member === 'string' ? Math.floor(0.75 * member.length) : 0);
    const [n, p, q] = [jwk.n, jwk.p, jwk.q].map(bytesOf);
    const isPrivateRsa = jwk.kty === 'RSA' && jwk.d !== undefined;
    const hasPrimes = p + q >= n - 1 || (p > 0 && Array.isArray(jwk.oth) && jwk.oth.length > 0);
    this.#budget.spend(isPrivateRsa ? Math.max(1, rsaWeight(n, hasPrimes)) : 1);
  }

  /** Runs the decoder of a key that has been admitted. One that it refuses costs more, unless it was refused at sight. */
  decode<Value>(decoder: () => Value): Value {
    try {
      return decoder();
    } catch (error) {
      if (error instanceof X509Error && error.code !== 'UNSUPPORTED_ALGORITHM') this.#budget.spend(ODDITY_WEIGHT - 1);
      throw error;
    }
  }
}

function weigh(structure: KeyStructure, reader: DerReader): number {
  if (structure === 'ecParameters') return reader.has(Tag.SEQUENCE) ? ODDITY_WEIGHT : 0;
  if (structure === 'pkcs1Public') return 0;
  const fields = reader.enter();
  if (structure === 'spki') return weighAlgorithm(fields.enter());
  fields.skip(Tag.INTEGER);
  if (structure === 'pkcs1Private') return weighRsaNumbers(fields);
  if (structure === 'sec1') {
    fields.octetString();
    return fields.has(constructedTag(0)) ? weighCurve(fields.enter(constructedTag(0))) : 0;
  }
  return weighPrivateKeyInfo(fields);
}

/** RFC 5958 §2. An EC key may state its curve twice, and damage to the inner key does not make the outer curve free. */
function weighPrivateKeyInfo(fields: DerReader): number {
  const algorithm = fields.element(Tag.SEQUENCE);
  const isRsa = RSA_ALGORITHMS.includes(new DerReader(algorithm, LENIENT).enter().oid());
  const inner = attempt(() => weigh(isRsa ? 'pkcs1Private' : 'sec1', new DerReader(fields.octetString(), LENIENT)));
  return Math.max(weighAlgorithm(new DerReader(algorithm, LENIENT).enter()), inner instanceof Error ? 0 : inner);
}

function weighAlgorithm(fields: DerReader): number {
  return fields.oid() === EC_PUBLIC_KEY ? weighCurve(fields) : 0;
}

/** ECParameters (SEC 1 §C.2). A named curve is not validated. */
function weighCurve(reader: DerReader): number {
  if (!reader.has(Tag.SEQUENCE)) return 0;
  const fields = reader.enter();
  fields.skip(Tag.INTEGER);
  const field = fields.enter();
  field.skip(Tag.OID);
  const share = Math.min(1, magnitudeBytes(field) / SLOWEST_CURVE.fieldBytes);
  return SLOWEST_CURVE.weight * share ** 2;
}

/** The numbers of an RSAPrivateKey (RFC 8017 §A.1.2): n, e, d, and five that are 0 in a key without its primes. */
function weighRsaNumbers(fields: DerReader): number {
  const [modulus, , , ...others] = Array.from({ length: 8 }, () => magnitudeBytes(fields));
  return rsaWeight(modulus, !others.includes(0));
}

/** A modulus that is longer than 16,384 bits is refused at sight, and so weighs no more. */
function rsaWeight(modulusBytes: number, hasPrimes: boolean): number {
  return Math.min(4, modulusBytes / UNIT_MODULUS_BYTES) ** 3 * (hasPrimes ? 1 : RECOVERY_FACTOR);
}

/** The length of an INTEGER without leading zeros, which its encoding shows anyway. */
function magnitudeBytes(reader: DerReader): number {
  const contents = reader.contents(Tag.INTEGER);
  const start = contents.findIndex((byte) => byte !== 0);
  return start < 0 ? 0 : contents.length - start;
}
