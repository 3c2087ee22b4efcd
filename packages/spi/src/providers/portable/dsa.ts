import { DerError, DerReader } from '@anycurve/der';
import { bitLength, bytesToBigInt, residueRing } from '@anycurve/field';
import { SignatureSpi } from '../../api/signature-spi.ts';
import { InvalidKeyError, SignatureError } from '../../base/errors.ts';
import { derivedFromKey } from '../../keys/derived.ts';
import { DSAPublicKey } from '../../keys/dsa.ts';
import type { PublicKey } from '../../keys/key.ts';
import type { DSAParameterSpec } from '../../parameters/dsa.ts';
import type { DigestInfo } from '../../registry/names.ts';
import { startMessageHash } from '../shared/message-hash.ts';
import { initialised, ownKey } from '../shared/own-keys.ts';
import type { Absorber } from '../shared/primitives.ts';
import { portableHashes } from './hashes.ts';

const ringOf = /* @__PURE__ */ derivedFromKey((key: DSAPublicKey) => residueRing(groupOf(key).getP()));

/** The verification of DSA, which is all that FIPS 186-5 §4 still allows. Every number in it is public. */
export class DsaEngine extends SignatureSpi {
  readonly #digest: DigestInfo;
  #key: DSAPublicKey | undefined;
  #message: Absorber | undefined;

  constructor(digest: DigestInfo) {
    super();
    this.#digest = digest;
  }

  override engineInitVerify(key: PublicKey): void {
    const own = ownKey(key, DSAPublicKey, 'DSA');
    groupOf(own);
    this.#key = own;
    this.#message = undefined;
  }

  engineUpdate(data: Uint8Array): void {
    this.#currentMessage().update(data);
  }

  override engineVerify(signature: Uint8Array): boolean {
    const hash = this.#currentMessage().digest();
    this.#message = undefined;
    return verifyVartime(initialised(this.#key), hash, signature);
  }

  #currentMessage(): Absorber {
    return (this.#message ??= startMessageHash(portableHashes, this.#digest));
  }
}

function groupOf(key: DSAPublicKey): DSAParameterSpec {
  const params = key.getParams();
  if (params === null) throw new InvalidKeyError("this DSA key lacks its parameters, which are its issuer's");
  return params;
}

/** FIPS 186-4 §4.7. */
function verifyVartime(key: DSAPublicKey, hash: Uint8Array, signature: Uint8Array): boolean {
  const group = groupOf(key);
  const q = group.getQ();
  const [r, s] = readSignature(signature, q);
  const w = invertVartime(s, q);
  if (w === undefined) return false;
  const z = bytesToBigInt(hash.subarray(0, bitLength(q) / 8));
  const ring = ringOf(key);
  const first = ring.powerVartime(ring.fromBigInt(group.getG()), (z * w) % q);
  const second = ring.powerVartime(ring.fromBigInt(key.getY()), (r * w) % q);
  return ring.toBigInt(ring.multiply(first, second)) % q === r;
}

/** Reads a Dss-Sig-Value (RFC 3279 §2.2.2), strictly. */
function readSignature(signature: Uint8Array, q: bigint): bigint[] {
  let numbers: bigint[];
  try {
    numbers = DerReader.parseSequence(signature, (fields) => [fields.integer(), fields.integer()]);
  } catch (cause) {
    if (!(cause instanceof DerError)) throw cause;
    throw new SignatureError(`the signature is not valid DER: ${cause.message}`, { cause, code: 'SIGNATURE_ENCODING' });
  }
  if (numbers.every((each) => each > 0n && each < q)) return numbers;
  throw new SignatureError("the signature's r or s is not between 1 and q − 1", { code: 'SIGNATURE_OUT_OF_RANGE' });
}

/** Euclid's algorithm. Nobody has tested that the modulus is prime, so there may be no inverse. */
function invertVartime(value: bigint, modulus: bigint): bigint | undefined {
  let [remainder, next, factor, nextFactor] = [modulus, value, 0n, 1n];
  while (next !== 0n) {
    const quotient = remainder / next;
    [remainder, next] = [next, remainder - quotient * next];
    [factor, nextFactor] = [nextFactor, factor - quotient * nextFactor];
  }
  return remainder === 1n ? (factor + modulus) % modulus : undefined;
}
