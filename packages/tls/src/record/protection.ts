import { NONCE_BYTES, TAG_BYTES } from '../algorithms/cipher-suites.ts';
import { TlsError, TlsProtocolError, TlsStateError, unexpectedMessage } from '../common/errors.ts';
import type { AeadKey } from '../crypto/aead.ts';
import {
  ContentType,
  HEADER_BYTES,
  MAX_PLAINTEXT_BYTES,
  type Plaintext,
  recordOverflow,
  writeHeader,
} from './framing.ts';

const SEQUENCE_BYTES = 8;
const AES_BLOCK_BYTES = 16;

/** RFC 8446 §5.5 allows 2^24.5 full records under one AES-GCM key. TLS 1.3 takes a new key after this many. */
export const MAX_RECORDS_PER_KEY = 2 ** 24;

/**
 * The same limit for TLS 1.2, where it ends the connection. What wears the key is the number of blocks that AES
 * encrypts, so that is what we count: a connection of short records lasts for more of them.
 */
export const MAX_GCM_BLOCKS = MAX_RECORDS_PER_KEY * gcmBlocks(MAX_PLAINTEXT_BYTES);

/** One block for each of the content's, and one for the tag. */
function gcmBlocks(contentBytes: number): number {
  return Math.ceil(contentBytes / AES_BLOCK_BYTES) + 1;
}

/** Turns contents into records and back, in one direction and under one key. */
export interface Protection {
  /** How much longer a record is than its content. */
  readonly overhead: number;
  /** The number of the next record. */
  sequence: number;
  /** Writes one record to `target`, which must have room for it, and returns its length. */
  seal(type: number, content: Uint8Array, target: Uint8Array): number;
  /** Opens one whole record, and counts it if it is authentic. */
  open(record: Uint8Array): Plaintext;
  destroy(): void;
}

/** The records before the first key. */
export class NoProtection implements Protection {
  readonly overhead = HEADER_BYTES;
  sequence = 0;

  seal(type: number, content: Uint8Array, target: Uint8Array): number {
    writeHeader(target, type, content.length);
    target.set(content, HEADER_BYTES);
    return HEADER_BYTES + content.length;
  }

  open(record: Uint8Array): Plaintext {
    if (record.length > HEADER_BYTES + MAX_PLAINTEXT_BYTES) throw recordOverflow();
    return { type: record[0], content: record.subarray(HEADER_BYTES) };
  }

  destroy(): void {
    // There is no key.
  }
}

/** What both versions share: a key, and nonces that are an IV with the record's number mixed into its end. */
abstract class AeadProtection {
  sequence = 0;
  protected readonly key: AeadKey;
  readonly #iv = new Uint8Array(NONCE_BYTES);
  readonly #nonce = new Uint8Array(NONCE_BYTES);

  constructor(key: AeadKey, iv: Uint8Array) {
    this.key = key;
    this.#iv.set(iv);
  }

  destroy(): void {
    this.key.destroy();
    this.#iv.fill(0);
    this.#nonce.fill(0);
  }

  /** The nonce of the next record, in an array that the next call overwrites. */
  protected nonce(): Uint8Array {
    for (let index = 0; index < NONCE_BYTES; index++) this.#nonce[index] = this.#iv[index];
    return this.mixSequence(this.#nonce, NONCE_BYTES);
  }

  /** XORs the record's number into the eight bytes before `end`. */
  protected mixSequence(bytes: Uint8Array, end: number): Uint8Array {
    if (this.sequence >= Number.MAX_SAFE_INTEGER) throw new TlsStateError('the record numbers of this key are used up');
    for (let rest = this.sequence, index = end - 1; rest > 0; rest = Math.floor(rest / 256), index--) {
      bytes[index] ^= rest % 256;
    }
    return bytes;
  }

  protected decrypt(nonce: Uint8Array, associatedData: Uint8Array, ciphertext: Uint8Array): Uint8Array {
    const plaintext = ciphertext.length < TAG_BYTES ? undefined : this.key.open(nonce, associatedData, ciphertext);
    if (!plaintext) throw new TlsProtocolError('bad_record_mac', 'a record from the peer failed authentication');
    this.sequence++;
    return plaintext;
  }
}

/** RFC 8446 §5.2. */
export class Tls13Protection extends AeadProtection implements Protection {
  readonly overhead = HEADER_BYTES + 1 + TAG_BYTES;
  readonly #header = new Uint8Array(HEADER_BYTES);

  seal(type: number, content: Uint8Array, target: Uint8Array): number {
    const length = content.length + this.overhead;
    const inner = target.subarray(HEADER_BYTES, length - TAG_BYTES);
    inner.set(content);
    inner[content.length] = type;
    writeHeader(target, ContentType.applicationData, length - HEADER_BYTES);
    this.key.seal(this.nonce(), this.#headerOf(target), inner, target, HEADER_BYTES);
    this.sequence++;
    return length;
  }

  open(record: Uint8Array): Plaintext {
    if (record[0] !== ContentType.applicationData) throw unexpectedMessage('the peer sent a record without protection');
    const inner = this.decrypt(this.nonce(), this.#headerOf(record), record.subarray(HEADER_BYTES));
    if (inner.length > MAX_PLAINTEXT_BYTES + 1) throw recordOverflow();
    // The time of this scan shows the length of the padding, as RFC 8446 §E.3 accepts.
    let end = inner.length - 1;
    while (end >= 0 && inner[end] === 0) end--;
    if (end < 0 || inner[end] === ContentType.changeCipherSpec) {
      throw unexpectedMessage('the peer sent a protected record without a valid content type');
    }
    // Readers count the bytes that they hold, so a little content must not keep much padding alive.
    return { type: inner[end], content: 2 * end < inner.length ? inner.slice(0, end) : inner.subarray(0, end) };
  }

  /** The associated data. To copy five bytes costs less than to make a view of them. */
  #headerOf(record: Uint8Array): Uint8Array {
    for (let index = 0; index < HEADER_BYTES; index++) this.#header[index] = record[index];
    return this.#header;
  }
}

/**
 * RFC 5246 §6.2.3.3. With AES-GCM the IV has four bytes, and the rest of the nonce is sent in the record: ours is the
 * record's number (RFC 5288 §3). ChaCha20-Poly1305 makes its nonce as TLS 1.3 does (RFC 7905 §2).
 */
export class Tls12Protection extends AeadProtection implements Protection {
  readonly #explicitBytes = this.key.aead.explicitNonceBytes;
  readonly overhead = HEADER_BYTES + this.#explicitBytes + TAG_BYTES;
  /** How far an AES-GCM key is worn. */
  sealedBlocks = 0;

  seal(type: number, content: Uint8Array, target: Uint8Array): number {
    if (this.key.aead.keyAlgorithm === 'AES') this.#wear(type, content.length);
    const length = content.length + this.overhead;
    const nonce = this.nonce();
    const bodyStart = HEADER_BYTES + this.#explicitBytes;
    this.key.seal(nonce, this.#associatedData(type, content.length), content, target, bodyStart);
    writeHeader(target, type, length - HEADER_BYTES);
    target.set(nonce.subarray(NONCE_BYTES - this.#explicitBytes), HEADER_BYTES);
    this.sequence++;
    return length;
  }

  open(record: Uint8Array): Plaintext {
    const contentLength = record.length - this.overhead;
    if (contentLength > MAX_PLAINTEXT_BYTES) throw recordOverflow();
    const bodyStart = HEADER_BYTES + this.#explicitBytes;
    const nonce = this.nonce();
    nonce.set(record.subarray(HEADER_BYTES, bodyStart), NONCE_BYTES - this.#explicitBytes);
    const associatedData = this.#associatedData(record[0], contentLength);
    // The version is authenticated as it was received.
    associatedData.set(record.subarray(0, 3), SEQUENCE_BYTES);
    return { type: record[0], content: this.decrypt(nonce, associatedData, record.subarray(bodyStart)) };
  }

  /**
   * TLS 1.2 cannot change its key, so at the limit the connection fails. The alert, which may still be sealed, is a
   * fatal one: after a close_notify the peer would take the data so far for all of it.
   */
  #wear(type: number, contentLength: number): void {
    this.sealedBlocks += gcmBlocks(contentLength);
    if (this.sealedBlocks <= MAX_GCM_BLOCKS || type !== ContentType.applicationData) return;
    throw new TlsError(
      'TLS_KEY_EXHAUSTED',
      'this AES-GCM key has encrypted all that it safely can, and TLS 1.2 cannot change it: connect again, or use TLS 1.3',
      { alert: 'internal_error' },
    );
  }

  #associatedData(type: number, contentLength: number): Uint8Array {
    const header = new Uint8Array(HEADER_BYTES);
    writeHeader(header, type, contentLength);
    const data = new Uint8Array(SEQUENCE_BYTES + HEADER_BYTES);
    data.set(header, SEQUENCE_BYTES);
    return this.mixSequence(data, SEQUENCE_BYTES);
  }
}
