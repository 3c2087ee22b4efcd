// What signing and verifying share: the encodings and hashes of RFC 8032, for one of its two curves.
import { type BackendOptions, bitLength } from '@anycurve/field';
import { concat, EMPTY, utf8, wiping } from '@anycurve/internal/bytes';
import { BoundedCache } from '@anycurve/internal/cache';
import { perPlatform } from '@anycurve/internal/wasm';
import type { Affine, Base, Group } from '../group/group.ts';
import { decompressVartime, outOfRange, requireMember } from '../group/membership.ts';
import { type Coordinates, fromCoordinates } from '../group/sec1.ts';
import { requireArgument, requireBytes, requireOneOf, requireOptions } from '../inputs/arguments.ts';
import { copyOf, reversed, textOf } from '../inputs/bytes.ts';
import { edwardsGroup } from './equation.ts';
import type { EdwardsLaw } from './law.ts';

/** Chooses among the variants of EdDSA. Signer and verifier must choose alike. */
export interface EdDsaOptions {
  /** Up to 255 bytes that bind a signature to one use. With Ed25519, a context that is not empty makes it Ed25519ctx. */
  context?: Uint8Array;
  /** Signs a hash of the message, which is computed here: Ed25519ph or Ed448ph. */
  prehash?: boolean;
}

/** The parameters of RFC 8032 §3. */
export interface Instance {
  readonly name: string;
  readonly keyBytes: number;
  readonly curve: { p: bigint; a: bigint; d: bigint; generator: Coordinates; order: bigint; cofactor: bigint };
  /** H of the joined parts, which gives twice `keyBytes`. */
  readonly hash: (parts: Uint8Array[]) => Uint8Array;
  /** PH. */
  readonly prehash: (message: Uint8Array) => Uint8Array;
  /** The text at the start of dom2 or dom4. */
  readonly domain: string;
  /** Whether the plain variant goes without that prefix, as Ed25519 does. */
  readonly plainHasNoDomain: boolean;
}

/** What goes before and after the other input of each hash. */
export interface Framing {
  readonly prefix: Uint8Array;
  readonly message: Uint8Array;
}

/** dom2 and dom4 give the context's length one byte (§2). */
const MAX_CONTEXT_BYTES = 255;

/** V8 keeps an array this short on its heap, and copies it much faster than it makes a `buffer` for it. */
const SHORT_MESSAGE_BYTES = 64;

const VALID_KEYS_KEPT = 256;

export class Scheme {
  readonly instance: Instance;
  /** Checking a key costs more than verifying with it, so the keys that passed or were made here lately are kept. */
  readonly #validKeys = new BoundedCache<string, Affine>(VALID_KEYS_KEPT);
  readonly #compiled: () => { group: Group<EdwardsLaw>; base: Base };

  constructor(instance: Instance, options: BackendOptions) {
    const { curve } = instance;
    this.instance = instance;
    this.#compiled = perPlatform(() => {
      const group = edwardsGroup(curve, options);
      return { group, base: group.baseFor(fromCoordinates(curve.p, curve.generator)) };
    });
  }

  get group(): Group<EdwardsLaw> {
    return this.#compiled().group;
  }

  get base(): Base {
    return this.#compiled().base;
  }

  /** §5.1.2: y, little-endian, with the parity of x in the top bit. */
  encode(point: Affine | undefined): Uint8Array {
    if (point === undefined) return this.littleEndian(Uint8Array.of(1));
    const bytes = this.littleEndian(point.y);
    bytes[bytes.length - 1] |= point.x[point.x.length - 1] << 7;
    return bytes;
  }

  /** Spares a multiple of the generator the checks of `decodeVartime`. Timing shows whether it was known already. */
  vouchForVartime(point: Affine | undefined): void {
    if (point !== undefined) this.#validKeys.set(textOf(this.encode(point)), point);
  }

  /** §5.1.3, and then the check that the point is in the subgroup. */
  decodeVartime(bytes: Uint8Array): Affine {
    return this.#validKeys.obtain(textOf(bytes), () => this.#checkedVartime(bytes));
  }

  #checkedVartime(bytes: Uint8Array): Affine {
    const { group } = this;
    const number = reversed(bytes);
    const parity = number[0] >> 7;
    number[0] &= 0x7f;
    const y = this.narrowed(number, group.machine.byteLength);
    if (y === undefined) throw outOfRange();
    return requireMember(group, { x: decompressVartime(group, group.machine.routines.xSquared, y, parity), y });
  }

  /** A big-endian number in `keyBytes` little-endian bytes. */
  littleEndian(number: Uint8Array): Uint8Array {
    const bytes = new Uint8Array(this.instance.keyBytes);
    for (let index = 0; index < number.length; index++) bytes[index] = number[number.length - 1 - index];
    return bytes;
  }

  /** A public big-endian number in fewer bytes, if it fits. */
  narrowed(number: Uint8Array, length: number): Uint8Array | undefined {
    const excess = number.length - length;
    return number.some((byte, index) => index < excess && byte !== 0)
      ? undefined
      : copyOf(number, excess, number.length);
  }

  /** §5.1.5: the secret scalar modulo n, and the prefix from which nonces are made. */
  expand(seed: Uint8Array): { scalar: Uint8Array; prefix: Uint8Array } {
    const { keyBytes, curve } = this.instance;
    return wiping(this.instance.hash([seed]), (hash) => {
      const prefix = copyOf(hash, keyBytes, 2 * keyBytes);
      // Pruning clears the low bits that the cofactor has, sets bit n of §3, and clears all above that.
      const top = bitLength(curve.p) - 1;
      hash[0] &= -Number(curve.cofactor);
      hash[top >> 3] = (hash[top >> 3] & ((1 << (top & 7)) - 1)) | (1 << (top & 7));
      hash.fill(0, (top >> 3) + 1);
      return { scalar: this.group.scalars.reduce(hash.reverse()), prefix };
    });
  }

  frame(given: Uint8Array, options: EdDsaOptions): Framing {
    requireOptions(options);
    const { prehash = false } = options;
    requireOneOf(prehash, [true, false], 'the prehash option');
    const bytes = requireBytes(given, 'the message');
    const context = options.context === undefined ? EMPTY : requireBytes(options.context, 'the context');
    requireArgument(context.length <= MAX_CONTEXT_BYTES, 'the context', `at most ${MAX_CONTEXT_BYTES} bytes long`);
    // Signing hashes the message twice. If another thread changed it in between, the signature would reveal the key.
    const message =
      bytes.length > SHORT_MESSAGE_BYTES && bytes.buffer instanceof ArrayBuffer ? bytes : new Uint8Array(bytes);
    const { domain, plainHasNoDomain } = this.instance;
    if (plainHasNoDomain && !prehash && context.length === 0) return { prefix: EMPTY, message };
    const prefix = concat([utf8(domain), Uint8Array.of(prehash ? 1 : 0, context.length), context]);
    return { prefix, message: prehash ? this.instance.prehash(message) : message };
  }

  /** H(prefix ‖ parts ‖ message) as a number modulo n, big-endian. */
  hashToScalar({ prefix, message }: Framing, ...parts: Uint8Array[]): Uint8Array {
    return wiping(this.instance.hash([prefix, ...parts, message]), (hash) => this.group.scalars.reduce(hash.reverse()));
  }
}
