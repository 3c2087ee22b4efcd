// Secure messaging (Doc 9303-11 §9.8), for both ends of a session.
import { concat, EMPTY, sameBytes } from '@anycurve/internal/bytes';
import {
  anyResponseTo,
  blockBytesOf,
  checksum,
  CHECKSUM_BYTES,
  type Command,
  decodeExpected,
  decodeUnsigned,
  decrypt,
  encrypt,
  isDesKey,
  MAX_EXTENDED_RESPONSE,
  MAX_SHORT_RESPONSE,
  pad,
  type Response,
  type SessionKeys,
  unpadVartime,
} from '@anycurve/spi/pace/internal';
import { malformed } from '../errors.ts';
import { findValue, readTlvs, type Tlv, tlv } from '../tlv.ts';
import { Status } from './commands.ts';

/** The bits of the class byte which say that a command is protected, and its header too (§9.8.4). */
export const PROTECTED_CLASS = 0x0c;

const ObjectTag = { ODD_DATA: 0x85, DATA: 0x87, CHECKSUM: 0x8e, EXPECTED: 0x97, STATUS: 0x99 } as const;
/** The first byte of data object 87, which stands for padding method 2. */
const PADDING_INDICATOR = 0x01;
/** The data objects of the status and the checksum. */
const TRAILER_BYTES = 4 + 2 + CHECKSUM_BYTES;

function twoBytes(value: number): Uint8Array {
  return Uint8Array.of(value >> 8, value);
}

/**
 * The keys and the send sequence counter of a session. Each method takes the next value of the counter, so a message
 * that is repeated, left out or moved fails its checksum. After any error the caller must `destroy` the session.
 */
export class SecureMessaging {
  readonly #keys: SessionKeys;
  readonly #counter: Uint8Array;

  /** The counter starts at zero, except after BAC (§9.8.6.3). */
  constructor(keys: SessionKeys, counter: Uint8Array = new Uint8Array(blockBytesOf(keys.macKey))) {
    this.#keys = keys;
    this.#counter = counter;
  }

  /** The most plain bytes that fit into a protected response of this length. */
  capacity(responseBytes: number): number {
    // Data object 87 has a tag, a length of two or three bytes, and the indicator. Padding takes at least one byte.
    const room = responseBytes - TRAILER_BYTES - (responseBytes > MAX_SHORT_RESPONSE ? 5 : 4);
    return room - (room % this.#counter.length) - 1;
  }

  /** Figure 5. With `extended`, the protected response may be longer than a short one. */
  protectCommand({ header: [plainClass, ...rest], data = EMPTY, expected }: Command, extended: boolean): Command {
    const header = [plainClass | PROTECTED_CLASS, ...rest];
    // The most that a length can say, 256 or 65,536, is written as zero.
    const expectedObject = expected ? tlv(ObjectTag.EXPECTED, twoBytes(expected).subarray(extended ? 0 : 1)) : EMPTY;
    const body = this.#seal(this.#padded(header), header[1], data, expectedObject);
    return { header, data: body, expected: extended ? MAX_EXTENDED_RESPONSE : anyResponseTo(body) };
  }

  /** Undoes `protectCommand`. */
  openCommand({ header, data: body = EMPTY }: Command): Command & { data: Uint8Array } {
    const { data, last } = this.#open(this.#padded(header), body, ObjectTag.EXPECTED);
    return { header: [header[0] & ~PROTECTED_CLASS, ...header.slice(1)], data, expected: last && decodeExpected(last) };
  }

  /** Figure 6. */
  protectResponse({ data, status }: Response, instruction: number): Response {
    return { data: this.#seal(EMPTY, instruction, data, tlv(ObjectTag.STATUS, twoBytes(status))), status };
  }

  /** Undoes `protectResponse`. The status word outside is not authenticated, so only the one inside counts. */
  openResponse(response: Response): Response {
    const { data, last } = this.#open(EMPTY, response.data, ObjectTag.STATUS);
    if (last?.length === 2) return { data, status: decodeUnsigned(last) };
    // §9.8.4 lets a chip leave the status out. Data that it has vouched for then stands for success.
    if (last === undefined && data.length > 0) return { data, status: Status.OK };
    throw malformed('it has no protected status');
  }

  /** Overwrites the keys. */
  destroy(): void {
    this.#keys.encryptionKey.destroy();
    this.#keys.macKey.destroy();
  }

  #seal(header: Uint8Array, instruction: number, data: Uint8Array, last: Uint8Array): Uint8Array {
    this.#advance();
    const objects = concat([data.length > 0 ? this.#encrypt(instruction, data) : EMPTY, last]);
    return concat([objects, tlv(ObjectTag.CHECKSUM, this.#checksum(header, objects))]);
  }

  /** Reads `[85 or 87] [lastTag] 8E`. Nothing is decrypted before the checksum is found good. */
  #open(header: Uint8Array, body: Uint8Array, lastTag: number): { data: Uint8Array; last: Uint8Array | undefined } {
    this.#advance();
    const objects = readTlvs(body);
    const given = objects.pop();
    if (given?.tag !== ObjectTag.CHECKSUM) throw malformed('it has no checksum');
    if (!sameBytes(given.value, this.#checksum(header, body.subarray(0, -given.encoded.length)))) {
      throw malformed('its checksum is wrong, so it was changed, repeated or sent out of turn');
    }
    const hasData = objects[0]?.tag === ObjectTag.DATA || objects[0]?.tag === ObjectTag.ODD_DATA;
    const others = objects.slice(hasData ? 1 : 0);
    const last = findValue(others, lastTag);
    if (others.length > (last ? 1 : 0)) throw malformed('it has a data object that is unknown or out of order');
    return { data: hasData ? this.#decrypt(objects[0]) : EMPTY, last };
  }

  #encrypt(instruction: number, data: Uint8Array): Uint8Array {
    const { encryptionKey } = this.#keys;
    const ciphertext = encrypt(encryptionKey, pad(encryptionKey, data), this.#iv());
    if (instruction % 2 === 1) return tlv(ObjectTag.ODD_DATA, ciphertext);
    return tlv(ObjectTag.DATA, Uint8Array.of(PADDING_INDICATOR), ciphertext);
  }

  #decrypt({ tag, value }: Tlv): Uint8Array {
    const { encryptionKey } = this.#keys;
    const hasIndicator = tag === ObjectTag.DATA;
    if (hasIndicator && value[0] !== PADDING_INDICATOR) throw malformed('its padding is of an unknown kind');
    return unpadVartime(encryptionKey, decrypt(encryptionKey, value.subarray(hasIndicator ? 1 : 0), this.#iv()));
  }

  /** Zeros for triple DES (§9.8.6.1), and the encrypted counter for AES (§9.8.7.1). */
  #iv(): Uint8Array | undefined {
    const { encryptionKey } = this.#keys;
    return isDesKey(encryptionKey) ? undefined : encrypt(encryptionKey, this.#counter);
  }

  #checksum(header: Uint8Array, objects: Uint8Array): Uint8Array {
    const { macKey } = this.#keys;
    const message = concat([this.#counter, header, objects]);
    // The message is padded once. The retail MAC does that itself.
    return checksum(macKey, isDesKey(macKey) ? message : pad(macKey, message));
  }

  #padded(header: readonly number[]): Uint8Array {
    return pad(this.#keys.macKey, Uint8Array.from(header));
  }

  #advance(): void {
    for (let index = this.#counter.length - 1, carry = 1; index >= 0; index--) {
      carry += this.#counter[index];
      this.#counter[index] = carry;
      carry >>= 8;
    }
  }
}
