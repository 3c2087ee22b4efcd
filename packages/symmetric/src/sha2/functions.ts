import { fromHex } from '@anycurve/internal/bytes';
import * as noble from '@noble/hashes/sha2.js';
import type { CHash } from '@noble/hashes/utils.js';
import { invalidArgument } from '../arguments.ts';
import { CheckedHasher, type Hasher, type Message, partsOf } from '../digests.ts';
import type { HashEngine } from './engine.ts';
import { fallbackHash } from './fallback.ts';
import { GeneratedSha2 } from './generated.ts';
import { type Sha2Module, sha256Module, sha512Module } from './module.ts';

/**
 * A hash function of SHA-2 (FIPS 180-4).
 * @example
 * ```ts
 * import { sha256 } from '@anycurve/symmetric';
 *
 * console.log(Buffer.from(sha256.digest(Buffer.from('abc'))).toString('hex').slice(0, 16)); // ba7816bf8f01cfea
 * const inParts = sha256.create().update(Buffer.from('a')).update(Buffer.from('bc')).digest();
 * console.log(inParts.length); // 32
 * ```
 */
export interface HashFunction {
  /** The standard name, such as `SHA-256`. */
  readonly name: string;
  /** The length of a digest in bytes. */
  readonly outputLength: number;
  /** The length of a block in bytes. */
  readonly blockLength: number;
  /**
   * Returns the digest of a whole message.
   * @throws A `SymmetricError`: `INVALID_ARGUMENT` for anything but bytes, or `BACKEND_UNAVAILABLE` without WebAssembly
   * after `forbidFallbacks`.
   */
  digest(message: Message): Uint8Array<ArrayBuffer>;
  /**
   * Starts a message that comes in parts.
   * @throws A `SymmetricError`: `BACKEND_UNAVAILABLE` without WebAssembly after `forbidFallbacks`.
   */
  create(): Hasher;
}

class Sha2 implements HashFunction {
  readonly name: string;
  readonly outputLength: number;
  readonly blockLength: number;
  readonly #module: () => Sha2Module | undefined;
  readonly #fallback: CHash;
  readonly #initial: readonly string[];
  #generated: HashEngine | undefined;

  /** `initial` is H⁽⁰⁾ of §5.3, in hex. */
  constructor(name: string, module: () => Sha2Module | undefined, fallback: CHash, initial: readonly string[]) {
    this.name = name;
    this.outputLength = fallback.outputLen;
    this.blockLength = fallback.blockLen;
    this.#module = module;
    this.#fallback = fallback;
    this.#initial = initial;
  }

  digest(message: Message): Uint8Array<ArrayBuffer> {
    return this.engine().digest(partsOf(message));
  }

  create(): Hasher {
    return new CheckedHasher(this.engine().start());
  }

  engine(): HashEngine {
    const module = this.#module();
    if (module === undefined) return fallbackHash(this.#fallback);
    return (this.#generated ??= new GeneratedSha2(module, fromHex(this.#initial.join('')), this.outputLength));
  }
}

export function engineOf(hash: HashFunction): HashEngine {
  if (hash instanceof Sha2) return hash.engine();
  throw invalidArgument('the hash must be a hash function of this package, such as sha256');
}

/** SHA-224. */
export const sha224: HashFunction = /* @__PURE__ */ new Sha2('SHA-224', sha256Module, noble.sha224, [
  'c1059ed8367cd5073070dd17f70e5939ffc00b316858151164f98fa7befa4fa4',
]);

/** SHA-256. */
export const sha256: HashFunction = /* @__PURE__ */ new Sha2('SHA-256', sha256Module, noble.sha256, [
  '6a09e667bb67ae853c6ef372a54ff53a510e527f9b05688c1f83d9ab5be0cd19',
]);

/** SHA-384. */
export const sha384: HashFunction = /* @__PURE__ */ new Sha2('SHA-384', sha512Module, noble.sha384, [
  'cbbb9d5dc1059ed8629a292a367cd5079159015a3070dd17152fecd8f70e5939',
  '67332667ffc00b318eb44a8768581511db0c2e0d64f98fa747b5481dbefa4fa4',
]);

/** SHA-512. */
export const sha512: HashFunction = /* @__PURE__ */ new Sha2('SHA-512', sha512Module, noble.sha512, [
  '6a09e667f3bcc908bb67ae8584caa73b3c6ef372fe94f82ba54ff53a5f1d36f1',
  '510e527fade682d19b05688c2b3e6c1f1f83d9abfb41bd6b5be0cd19137e2179',
]);

/** SHA-512/224. */
export const sha512_224: HashFunction = /* @__PURE__ */ new Sha2('SHA-512/224', sha512Module, noble.sha512_224, [
  '8c3d37c819544da273e1996689dcd4d61dfab7ae32ff9c82679dd514582f9fcf',
  '0f6d2b697bd44da877e36f7304c489423f9d85a86a1d36c81112e6ad91d692a1',
]);

/** SHA-512/256. */
export const sha512_256: HashFunction = /* @__PURE__ */ new Sha2('SHA-512/256', sha512Module, noble.sha512_256, [
  '22312194fc2bf72c9f555fa3c84c64c22393b86b6f53b151963877195940eabd',
  '96283ee2a88effe3be5e1e25538639922b0199fc2c85b8aa0eb72ddc81c52ca2',
]);
