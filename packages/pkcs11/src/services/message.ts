import { createHash, hash, type Hash } from 'node:crypto';
import { concat } from '@anycurve/internal/bytes';

/** Up to this length a message is hashed in one call, which costs half as much as starting a running hash. */
const SHORT_BYTES = 1024;

/** A message on its way to a token: kept whole, or reduced to its digest. */
export class Message {
  readonly #algorithm: string | undefined;
  readonly #parts: Uint8Array[] = [];
  #running: Hash | undefined;

  /** Takes the name of the hash function, if there is one. */
  constructor(algorithm: string | undefined) {
    this.#algorithm = algorithm;
  }

  /** Hashes or copies more of the message. */
  add(data: Uint8Array): void {
    const isShort = !this.#running && this.#parts.length === 0 && data.length <= SHORT_BYTES;
    if (this.#algorithm === undefined || isShort) {
      this.#parts.push(Buffer.from(data));
      return;
    }
    this.#running ??= createHash(this.#algorithm).update(this.#takeParts());
    this.#running.update(data);
  }

  /** Gives the digest, or the whole message. Nothing may be added afterwards. */
  finish(): Uint8Array {
    if (this.#algorithm === undefined) return this.#takeParts();
    if (this.#running) return this.#running.digest();
    const [whole = Buffer.alloc(0)] = this.#parts;
    // By way of a string, because Node is slow to make an array of its own for the result.
    const digest = Buffer.from(hash(this.#algorithm, whole, 'binary'), 'binary');
    whole.fill(0);
    return digest;
  }

  /** Short copies lie in a pool that all of Node's buffers share, so they are wiped. */
  #takeParts(): Uint8Array {
    const joined = concat(this.#parts);
    for (const part of this.#parts.splice(0)) part.fill(0);
    return joined;
  }
}
