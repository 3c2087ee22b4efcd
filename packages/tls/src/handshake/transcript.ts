import { concat } from '@anycurve/internal/bytes';
import type { Hash } from '../algorithms/cipher-suites.ts';
import { Writer } from '../codec/writer.ts';
import { digest } from '../crypto/primitives.ts';
import { type HandshakeMessage, HandshakeType } from '../messages/handshake.ts';

/**
 * The handshake so far (RFC 8446 §4.4.1). It keeps the messages, not a running hash: the hash is not known at first,
 * and EdDSA in TLS 1.2 signs the messages themselves.
 */
export class Transcript {
  #messages = new Writer();
  #latest: { hash: Hash; value: Uint8Array } | undefined;

  /** Every message, in order. Later additions do not change the result. */
  get bytes(): Uint8Array {
    return this.#messages.view();
  }

  add(message: HandshakeMessage): void {
    this.#messages.bytes(message);
    this.#latest = undefined;
  }

  hash(hash: Hash): Uint8Array {
    if (this.#latest?.hash !== hash) this.#latest = { hash, value: digest(hash, this.bytes) };
    return this.#latest.value;
  }

  /** Hashes every message and the start of the next one, as a PSK binder needs. */
  hashWith(hash: Hash, partialMessage: Uint8Array): Uint8Array {
    return digest(hash, this.#messages.length === 0 ? partialMessage : concat([this.bytes, partialMessage]));
  }

  /** Replaces the first ClientHello with its hash, before a HelloRetryRequest is added. */
  collapse(hash: Hash): void {
    this.#messages = new Writer().uint(1, HandshakeType.MessageHash).vector(3, this.hash(hash));
    this.#latest = undefined;
  }

  clear(): void {
    this.#latest = undefined;
    this.#messages = new Writer();
  }
}
