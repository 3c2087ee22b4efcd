// READ BINARY (Doc 9303-10 §3.6.3, §3.6.6), in as few exchanges as the chip allows.
import { Tag } from '@anycurve/der';
import { concat } from '@anycurve/internal/bytes';
import { decodeUnsigned, encodeUnsigned, MAX_SHORT_RESPONSE, type Response } from '@anycurve/spi/pace/internal';
import type { Channel } from '../channel/channel.ts';
import {
  BY_SHORT_ID,
  CHIP_INFORMATION,
  chipRefused,
  command,
  Instruction,
  ReadTag,
  Selection,
  Status,
} from '../channel/commands.ts';
import { ifUsable, malformed, reading } from '../errors.ts';
import { type FileLocation, type FileName, FILES } from '../files/names.ts';
import { checkLimit, EMRTD_LIMITS } from '../limits.ts';
import { findValue, isFilling, readTlvHeader, readTlvs, requireValue, tlv } from '../tlv.ts';

/** From this offset on, P1 and P2 cannot hold it. Some chips do not let one read cross it. */
const ODD_OFFSET = 0x8000;
/** No tag and length are longer, and hardly any file is shorter. */
const HEADER_BYTES = 8;
/** What chips say, where they should send what they have, when they are asked for more than that. */
const TOO_MUCH: readonly number[] = [Status.WRONG_LENGTH, Status.END_OF_FILE, Status.OUTSIDE_FILE];

/** Is told how far a file has been read. */
export type OnChunk = (name: FileName, bytesRead: number, size: number) => void;

function hasData({ data, status }: Response): boolean {
  return data.length > 0 && (status === Status.OK || status === Status.END_OF_FILE);
}

/** Reads the files of the current directory. */
export class FileReader {
  readonly #channel: Channel;
  readonly #onChunk: OnChunk;
  #responseBytes = MAX_SHORT_RESPONSE;
  /** Lowered when the chip refuses a length. */
  #mostAsked = Infinity;

  constructor(channel: Channel, onChunk: OnChunk) {
    this.#channel = channel;
    this.#onChunk = onChunk;
  }

  /** Reads with extended lengths from now on, as far as EF.ATR/INFO allows them (§3.6.4.2). */
  async allowResponsesOf(bytes: number): Promise<void> {
    if (bytes <= MAX_SHORT_RESPONSE) return;
    const response = await this.#readFromStart(CHIP_INFORMATION);
    const stated = ifUsable(() => {
      const lengths = requireValue(readTlvs(response.data, { padded: true }), CHIP_INFORMATION.lengthsTag);
      return findValue(readTlvs(lengths).slice(1), Tag.INTEGER);
    });
    // The chip's figure is for the whole APDU, with its status word.
    if (stated) this.#responseBytes = Math.max(MAX_SHORT_RESPONSE, Math.min(bytes, decodeUnsigned(stated) - 2));
  }

  /** Gives a file, without the padding that may follow it, or else the status with which the chip withheld it. */
  async read(name: FileName, { onlyWithItsTag = false } = {}): Promise<Uint8Array<ArrayBuffer> | number> {
    const first = await this.#readFromStart(FILES[name]);
    if (first.status !== Status.OK && !hasData(first)) return first.status;
    if (first.data.length === 0 || isFilling(first.data[0])) return Status.NO_SUCH_FILE;
    if (onlyWithItsTag && first.data[0] !== FILES[name].tag) return Status.NO_SUCH_FILE;
    let start = first.data;
    while (start.length < HEADER_BYTES && !ifUsable(() => readTlvHeader(start))) {
      start = concat([start, await this.#readAt(name, start.length, 1)]);
    }
    const size = reading(name, () => {
      const { headerLength, length } = readTlvHeader(start);
      checkLimit('the size of the file', headerLength + length, EMRTD_LIMITS.fileBytes);
      return headerLength + length;
    });
    const file = new Uint8Array(size);
    for (let offset = 0, chunk = start; ; chunk = await this.#readAt(name, offset, size - offset)) {
      file.set(chunk.subarray(0, size - offset), offset);
      offset = Math.min(size, offset + chunk.length);
      this.#onChunk(name, offset, size);
      if (offset === size) return file;
    }
  }

  get #chunkBytes(): number {
    return Math.min(this.#channel.capacity(this.#responseBytes), this.#mostAsked);
  }

  /** One command selects the file and reads as much as fits. The others are for chips that cannot do that. */
  async #readFromStart({ id, shortId, inMasterFile }: Omit<FileLocation, 'tag'>): Promise<Response> {
    const readWith = async (parameters: number): Promise<Response> => {
      const response = await this.#send(Instruction.READ_BINARY, parameters, this.#chunkBytes);
      const wasTooMuch = !hasData(response) && TOO_MUCH.includes(response.status);
      return wasTooMuch ? this.#send(Instruction.READ_BINARY, parameters, HEADER_BYTES) : response;
    };
    const response = await readWith((BY_SHORT_ID | shortId) << 8);
    // Many chips lack the files of the master file. One of the application was listed, so it is worth a second try.
    const isAbsent = response.status === Status.NO_SUCH_FILE && inMasterFile;
    if (hasData(response) || isAbsent || response.status === Status.NOT_PERMITTED) return response;
    const selected = await this.#channel.send(command(Instruction.SELECT, Selection.FILE, encodeUnsigned(id)));
    return selected.status === Status.OK ? readWith(0) : selected;
  }

  /** Gives at least one byte from an offset, and usually as many of those `wanted` as fit. */
  async #readAt(name: FileName, offset: number, wanted: number): Promise<Uint8Array> {
    const isOdd = offset >= ODD_OFFSET;
    const length = Math.min(this.#chunkBytes, isOdd ? wrappedLength(wanted) : Math.min(wanted, ODD_OFFSET - offset));
    const response = isOdd
      ? await this.#send(Instruction.READ_BINARY_ODD, 0, length, tlv(ReadTag.OFFSET, encodeUnsigned(offset)))
      : await this.#send(Instruction.READ_BINARY, offset, length);
    if (response.status === Status.WRONG_LENGTH && length >= 2 * HEADER_BYTES) {
      this.#mostAsked = length >> 1;
      return this.#readAt(name, offset, wanted);
    }
    const isAtEnd = response.status === Status.END_OF_FILE || response.status === Status.OUTSIDE_FILE;
    if (response.status !== Status.OK && !isAtEnd) throw chipRefused(`to give the rest of ${name}`, response.status);
    return reading(name, () => {
      const data = isOdd && hasData(response) ? requireValue(readTlvs(response.data), ReadTag.DATA) : response.data;
      if (hasData({ ...response, data })) return data;
      throw malformed('it ends before the length that it states');
    });
  }

  #send(instruction: number, parameters: number, length: number, data?: Uint8Array): Promise<Response> {
    const isExtended = length > this.#channel.capacity(MAX_SHORT_RESPONSE);
    return this.#channel.send(command(instruction, parameters, data, length), isExtended);
  }
}

/** The length of a data object with a tag of one byte and a value of this length. */
function wrappedLength(length: number): number {
  return length + (length < 0x80 ? 2 : 2 + encodeUnsigned(length).length);
}
