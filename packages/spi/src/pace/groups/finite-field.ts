// Diffie-Hellman modulo a prime. Exponents and shared values stay in bytes and ring elements, and are never a bigint.
import type { RandomSource } from '@anycurve/curves';
import {
  bigIntToBytes,
  bitLength,
  bytesToBigInt,
  declassify,
  type FieldElement,
  lessThanBytes,
  type ResidueRing,
  residueRing,
} from '@anycurve/field';
import { sameBytes } from '@anycurve/internal/bytes';
import { BoundedCache } from '@anycurve/internal/cache';
import { IllegalStateError } from '../../base/errors.ts';
import { MessageDigest } from '../../api/message-digest.ts';
import { BadMessageError } from '../errors.ts';
import type { AgreementKey, Generator, Group } from './group.ts';

/** The domain parameters of finite-field Diffie-Hellman (RFC 2631 §2.1.1). */
export interface DiffieHellmanGroup {
  /** The prime modulus. */
  p: bigint;
  /** The generator. */
  g: bigint;
  /** The prime order of the generator. */
  q: bigint;
}

/** PKCS #3 has no q. Keys for chip authentication may come so; PACE always has it. */
export type FieldParameters = Omit<DiffieHellmanGroup, 'q'> & { q?: bigint };

const PUBLIC_VALUE_TAG = 0x84;
/** A draw is usable about half the time or more, so only a broken source fails this often. */
const MAX_DRAWS = 256;

const rings = /* @__PURE__ */ new BoundedCache<bigint, ResidueRing>(4);

/** §9.4.1 of Doc 9303-11 writes a number in the fewest bytes. For public values only. */
function trimVartime(bytes: Uint8Array): Uint8Array {
  const start = bytes.findIndex((byte) => byte !== 0);
  return bytes.subarray(start < 0 ? bytes.length : start);
}

/** Draws a uniform number in [1, bound − 1]. Timing shows how many draws were thrown away, which tells nothing. */
function drawBelow(bound: bigint, random: RandomSource): Uint8Array {
  const bits = bitLength(bound);
  const limit = bigIntToBytes(bound, Math.ceil(bits / 8));
  for (let draw = 0; draw < MAX_DRAWS; draw++) {
    const bytes = random(limit.length);
    bytes[0] &= 0xff >> (8 * limit.length - bits);
    if (declassify(lessThanBytes(bytes, limit)) && !sameBytes(bytes, new Uint8Array(limit.length))) return bytes;
  }
  throw new IllegalStateError('the random source gives no number below the order');
}

class FiniteField {
  readonly #parameters: FieldParameters;

  constructor(parameters: FieldParameters) {
    this.#parameters = parameters;
  }

  get #ring(): ResidueRing {
    const { p } = this.#parameters;
    return rings.obtain(p, () => residueRing(p));
  }

  /** Gives a generator, which is by default the group's own. All that derives from it stays in the same ring. */
  generator(given?: { ring: ResidueRing; base: FieldElement }): Generator {
    const { p, g, q } = this.#parameters;
    const importKey = (exponent: Uint8Array): AgreementKey => {
      const ring = given?.ring ?? this.#ring;
      return this.#keyOf(ring, given?.base ?? ring.fromBigInt(g), exponent);
    };
    return {
      generate: (random) => importKey(drawBelow(q ?? p - 1n, random)),
      importKey: (privateBytes) => importKey(privateBytes.slice()),
    };
  }

  /** §4.4.3.3.2: x to the power of the cofactor. */
  mapIntegrated(input: Uint8Array): Generator {
    const { p, q = p - 1n } = this.#parameters;
    const ring = this.#ring;
    const x = ring.reduceBytes(input);
    return this.#mapped(ring, ring.powerVartime(x, (p - 1n) / q), [x]);
  }

  #keyOf(ring: ResidueRing, base: FieldElement, exponent: Uint8Array): AgreementKey {
    const share = (peer: Uint8Array): FieldElement => ring.power(this.#decode(ring, peer), exponent);
    return {
      publicKey: trimVartime(ring.toBytes(ring.power(base, exponent))),
      privateBytes: () => exponent.slice(),
      sharedSecret(peer) {
        const shared = share(peer);
        // PKCS #3 §8.3 keeps leading zeros.
        const secret = ring.toBytes(shared);
        ring.wipe(shared);
        return secret;
      },
      mapGeneric: (nonce, peer) => {
        const factors = [share(peer), ring.power(ring.fromBigInt(this.#parameters.g), nonce)];
        return this.#mapped(ring, ring.multiply(factors[0], factors[1]), factors);
      },
      destroy() {
        exponent.fill(0);
        ring.wipe(base);
      },
    };
  }

  #mapped(ring: ResidueRing, base: FieldElement, spent: FieldElement[]): Generator {
    ring.wipe(...spent);
    if (declassify(ring.lessThan(ring.one, base))) return this.generator({ ring, base });
    throw new BadMessageError('the mapped generator is 0 or 1');
  }

  /** RFC 2631 §2.1.5. A key outside the subgroup would let its sender learn about the exponent, or the nonce. */
  #decode(ring: ResidueRing, bytes: Uint8Array): FieldElement {
    const { p, q } = this.#parameters;
    const value = bytesToBigInt(bytes);
    if (value < 2n || value > p - 2n) throw new BadMessageError('a public key is not between 2 and p − 2');
    const element = ring.fromBigInt(value);
    if (q === undefined || declassify(ring.equals(ring.powerVartime(element, q), ring.one))) return element;
    throw new BadMessageError('a public key is not in the subgroup');
  }
}

/** SP 800-57 part 1, table 2. */
function strengthOf(fieldBits: number): number {
  return fieldBits >= 3072 ? 128 : fieldBits >= 2048 ? 112 : 80;
}

/** Diffie-Hellman with parameters that the caller has checked. A mapped generator serves one key. */
export function fieldGroup(parameters: FieldParameters): Group {
  const field = new FiniteField(parameters);
  const fieldBits = bitLength(parameters.p);
  return {
    ...field.generator(),
    agreement: 'DH',
    fieldBits,
    strength: strengthOf(fieldBits),
    keyTag: PUBLIC_VALUE_TAG,
    hasIntegratedMapping: parameters.q !== undefined,
    mapIntegrated: (input) => field.mapIntegrated(input),
    canonical: trimVartime,
    compress: (publicKey) => MessageDigest.getInstance('SHA-1').digest(publicKey),
  };
}
