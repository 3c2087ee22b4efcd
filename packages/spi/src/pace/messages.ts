// The commands of PACE (Doc 9303-11 §4.4.4) as APDUs of ISO/IEC 7816-4.
import { der, DerReader } from '@anycurve/der';
import { concat, sameBytes } from '@anycurve/internal/bytes';
import { BadMessageError } from './errors.ts';

/** The data objects of MSE:Set AT. */
export const SetupTag = { PROTOCOL: 0x80, PASSWORD: 0x83, PARAMETER_ID: 0x84 } as const;

/** The data objects of GENERAL AUTHENTICATE. */
export const StepTag = {
  NONCE: 0x80,
  TERMINAL_MAPPING: 0x81,
  CHIP_MAPPING: 0x82,
  TERMINAL_KEY: 0x83,
  CHIP_KEY: 0x84,
  TERMINAL_TOKEN: 0x85,
  CHIP_TOKEN: 0x86,
  CHIP_AUTHENTICATION: 0x8a,
} as const;

/** The status words that the chip of this package sends. */
export const Status = {
  OK: 0x9000,
  AUTHENTICATION_FAILED: 0x6300,
  WRONG_DATA: 0x6a80,
  NOT_FOUND: 0x6a88,
  NOT_NOW: 0x6985,
} as const;

/** The class, instruction and parameters of each command. All steps but the last are chained. */
export const Header = {
  SETUP: [0x00, 0x22, 0xc1, 0xa4],
  STEP: [0x10, 0x86, 0x00, 0x00],
  LAST_STEP: [0x00, 0x86, 0x00, 0x00],
} as const;

type CommandHeader = (typeof Header)[keyof typeof Header];

const DYNAMIC_AUTHENTICATION_DATA = 0x7c;
const HEADER_BYTES = 4;
const MAX_SHORT_LENGTH = 255;
/** The longest message holds one point of a 1,024-bit curve. */
const MAX_MESSAGE_BYTES = 4096;

/** The data objects of one message, by tag. */
export class DataObjects {
  readonly #values = new Map<number, Uint8Array>();

  constructor(bytes: Uint8Array) {
    if (bytes.length > MAX_MESSAGE_BYTES) throw new BadMessageError(`a message has over ${MAX_MESSAGE_BYTES} bytes`);
    const reader = new DerReader(bytes);
    for (let tag = reader.peekTag(); tag !== undefined; tag = reader.peekTag()) {
      if (this.#values.has(tag)) throw new BadMessageError(`the data object ${tag.toString(16)} comes twice`);
      this.#values.set(tag, reader.contents());
    }
  }

  /** Reads the objects inside the template of GENERAL AUTHENTICATE. */
  static ofStep(bytes: Uint8Array): DataObjects {
    return new DataObjects(DerReader.parse(bytes, (reader) => reader.contents(DYNAMIC_AUTHENTICATION_DATA)));
  }

  optional(tag: number): Uint8Array | undefined {
    return this.#values.get(tag);
  }

  required(tag: number): Uint8Array {
    const value = this.#values.get(tag);
    if (value === undefined) throw new BadMessageError(`the data object ${tag.toString(16)} is missing`);
    return value;
  }
}

/** Writes one data object. */
export function dataObject(tag: number, value: Uint8Array): Uint8Array {
  return der.element(tag, [value]);
}

/** Writes the template of GENERAL AUTHENTICATE. */
export function stepData(...objects: (Uint8Array | undefined)[]): Uint8Array {
  return der.element(DYNAMIC_AUTHENTICATION_DATA, objects);
}

/** Writes a command. It has extended lengths only for a custom curve of nearly 1,000 bits. */
export function encodeCommand(header: CommandHeader, data: Uint8Array): Uint8Array<ArrayBuffer> {
  const isShort = data.length <= MAX_SHORT_LENGTH;
  const length = isShort ? [data.length] : [0, data.length >> 8, data.length];
  const expected = header === Header.SETUP ? [] : isShort ? [0] : [0, 0];
  return concat([Uint8Array.of(...header, ...length), data, Uint8Array.of(...expected)]);
}

/** Returns the data of a command, which must have the given header. */
export function decodeCommand(header: CommandHeader, apdu: Uint8Array): Uint8Array {
  if (!sameBytes(apdu.subarray(0, HEADER_BYTES), Uint8Array.from(header))) {
    throw new BadMessageError('the command is not the next one of PACE');
  }
  const isShort = apdu[HEADER_BYTES] !== 0;
  const start = HEADER_BYTES + (isShort ? 1 : 3);
  const end = start + (isShort ? apdu[start - 1] : (apdu[start - 2] << 8) | apdu[start - 1]);
  if (![0, isShort ? 1 : 2].includes(apdu.length - end))
    throw new BadMessageError('the length of the command is wrong');
  return apdu.subarray(start, end);
}

/** Writes a response. */
export function encodeResponse(data: Uint8Array, status: number): Uint8Array<ArrayBuffer> {
  return concat([data, Uint8Array.of(status >> 8, status)]);
}

/** Splits a response into its data and its status word. */
export function decodeResponse(apdu: Uint8Array): { data: Uint8Array; status: number } {
  if (apdu.length < 2) throw new BadMessageError('the response has no status word');
  return { data: apdu.subarray(0, -2), status: (apdu[apdu.length - 2] << 8) | apdu[apdu.length - 1] };
}
