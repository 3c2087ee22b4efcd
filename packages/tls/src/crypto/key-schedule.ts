import { EMPTY } from '@anycurve/internal/bytes';
import type { SecretKey } from '@anycurve/spi';
import { type CipherSuite, type Hash, NONCE_BYTES } from '../algorithms/cipher-suites.ts';
import { Writer } from '../codec/writer.ts';
import { AeadKey } from './aead.ts';
import { digest, hkdfExpandBytes, hkdfExpandKey, hkdfExtract, hmac } from './primitives.ts';

const LABEL_PREFIX = 'tls13 ';

const emptyHashes: Partial<Record<Hash['name'], Uint8Array>> = {};

function hashOfNothing(hash: Hash): Uint8Array {
  return (emptyHashes[hash.name] ??= digest(hash, EMPTY));
}

/** The HkdfLabel of RFC 8446 §7.1. */
function hkdfLabel(label: string, context: Uint8Array, length: number): Uint8Array {
  return Writer.build((writer) =>
    writer
      .uint(2, length)
      .nested(1, () => writer.ascii(LABEL_PREFIX).ascii(label))
      .vector(1, context),
  );
}

/** HKDF-Expand-Label, for a secret of the hash's length. With a transcript hash as context it is Derive-Secret. */
export function expandSecret(hash: Hash, secret: SecretKey, label: string, context: Uint8Array = EMPTY): SecretKey {
  return hkdfExpandKey(hash, secret, hkdfLabel(label, context, hash.bytes), hash.bytes);
}

const saltsWithoutPsk: Partial<Record<Hash['name'], Uint8Array>> = {};

function earlySecret(hash: Hash, psk: Uint8Array = new Uint8Array(hash.bytes)): SecretKey {
  return hkdfExtract(hash, new Uint8Array(hash.bytes), psk);
}

/** What the early secret hands to the handshake secret if there is no PSK. It is made from zeros, so it is public. */
function saltWithoutPsk(hash: Hash): Uint8Array {
  return (saltsWithoutPsk[hash.name] ??= hkdfExpandBytes(
    hash,
    earlySecret(hash),
    hkdfLabel('derived', hashOfNothing(hash), hash.bytes),
    hash.bytes,
  ));
}

/** The chain of early, handshake and master secret (RFC 8446 §7.1). It holds one of them at a time. */
export class KeySchedule {
  readonly #hash: Hash;
  /** Undefined at an early secret without a PSK, which is the same in every handshake. */
  #secret: SecretKey | undefined;

  /** Starts at the early secret. */
  constructor(hash: Hash, psk?: Uint8Array) {
    this.#hash = hash;
    this.#secret = psk && earlySecret(hash, psk);
  }

  /** Moves on: to the handshake secret with the shared secret, and then to the master secret without one. */
  advance(sharedSecret?: SecretKey): void {
    const hash = this.#hash;
    const salt = this.#secret && this.derive('derived', hashOfNothing(hash));
    this.#secret?.destroy();
    this.#secret = hkdfExtract(hash, salt ?? saltWithoutPsk(hash), sharedSecret ?? new Uint8Array(hash.bytes));
    salt?.destroy();
  }

  /** Derive-Secret, from the current secret. */
  derive(label: string, transcriptHash: Uint8Array): SecretKey {
    return expandSecret(this.#hash, this.#secret ?? earlySecret(this.#hash), label, transcriptHash);
  }

  /** The binder of a resumption PSK (§4.2.11.2). The schedule must be at the early secret. */
  binder(transcriptHash: Uint8Array): Uint8Array {
    const binderKey = this.derive('res binder', hashOfNothing(this.#hash));
    const binder = finishedMac(this.#hash, binderKey, transcriptHash);
    binderKey.destroy();
    return binder;
  }

  destroy(): void {
    this.#secret?.destroy();
  }
}

/** RFC 8446 §4.4.4. */
export function finishedMac(hash: Hash, baseKey: SecretKey, transcriptHash: Uint8Array): Uint8Array {
  const key = expandSecret(hash, baseKey, 'finished');
  const mac = hmac(hash, key, transcriptHash);
  key.destroy();
  return mac;
}

/** RFC 8446 §7.3. */
export function trafficKeys({ aead, hash }: CipherSuite, secret: SecretKey): { key: AeadKey; iv: Uint8Array } {
  const key = hkdfExpandKey(hash, secret, hkdfLabel('key', EMPTY, aead.keyBytes), aead.keyBytes, aead.keyAlgorithm);
  return {
    key: new AeadKey(aead, key),
    iv: hkdfExpandBytes(hash, secret, hkdfLabel('iv', EMPTY, NONCE_BYTES), NONCE_BYTES),
  };
}

/** The PSK of a ticket (RFC 8446 §4.6.1), as bytes because it is stored. */
export function ticketSecret(hash: Hash, resumptionSecret: SecretKey, nonce: Uint8Array): Uint8Array {
  return hkdfExpandBytes(hash, resumptionSecret, hkdfLabel('resumption', nonce, hash.bytes), hash.bytes);
}

/** RFC 8446 §7.5. */
export function exportSecret(
  hash: Hash,
  exporterSecret: SecretKey,
  label: string,
  context: Uint8Array,
  length: number,
): Uint8Array {
  const secret = expandSecret(hash, exporterSecret, label, hashOfNothing(hash));
  const material = hkdfExpandBytes(hash, secret, hkdfLabel('exporter', digest(hash, context), length), length);
  secret.destroy();
  return material;
}
