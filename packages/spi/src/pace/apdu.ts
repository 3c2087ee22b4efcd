// Commands and responses of ISO/IEC 7816-4 §5, and the data objects in them.
import { der, DerReader, LENIENT } from '@anycurve/der';
import { concat, EMPTY } from '@anycurve/internal/bytes';
import { refuseAs } from '../base/refusals.ts';
import { BadMessageError } from './errors.ts';

/** A command APDU. */
export interface Command {
  /** The class, the instruction and its two parameters. */
  readonly header: readonly number[];
  readonly data?: Uint8Array;
  /** The most bytes that the response may have, 1 to 65,536. Without it, none. */
  readonly expected?: number;
}

/** A response APDU. */
export interface Response {
  readonly data: Uint8Array;
  readonly status: number;
}

/** The most that a short and an extended Le can ask for. Both are written as zero. */
export const MAX_SHORT_RESPONSE = 256;
export const MAX_EXTENDED_RESPONSE = 65_536;

const HEADER_BYTES = 4;
const MAX_SHORT_DATA = 255;
const DYNAMIC_AUTHENTICATION_DATA = 0x7c;

/** Asks for all that the lengths of a command allow: they are extended only if its data needs that. */
export function anyResponseTo(data: Uint8Array): number {
  return data.length > MAX_SHORT_DATA ? MAX_EXTENDED_RESPONSE : MAX_SHORT_RESPONSE;
}

/** Writes a command, with short lengths if they suffice. */
export function encodeCommand({ header, data = EMPTY, expected = 0 }: Command): Uint8Array<ArrayBuffer> {
  const isExtended = data.length > MAX_SHORT_DATA || expected > MAX_SHORT_RESPONSE;
  const field = (length: number): number[] => (length === 0 ? [] : isExtended ? [length >> 8, length] : [length]);
  const start = [...header, ...(isExtended ? [0] : []), ...field(data.length)];
  return concat([Uint8Array.from(start), data, Uint8Array.from(field(expected))]);
}

/** Reads a length of one or two bytes, in which zero stands for the greatest. */
export function decodeExpected(field: Uint8Array): number | undefined {
  if (field.length > 2) throw new BadMessageError('the expected length has more than two bytes');
  return field.length === 0 ? undefined : decodeUnsigned(field) || 256 ** field.length;
}

/** Reads a command of any of the four cases, short or extended. */
export function decodeCommand(apdu: Uint8Array): Command & { data: Uint8Array } {
  const header = [...apdu.subarray(0, HEADER_BYTES)];
  const isExtended = apdu[HEADER_BYTES] === 0 && apdu.length > HEADER_BYTES + 1;
  const width = isExtended ? 2 : 1;
  const body = apdu.subarray(HEADER_BYTES + width - 1);
  const hasData = body.length > width;
  const length = hasData ? decodeUnsigned(body.subarray(0, width)) : 0;
  const rest = hasData ? body.length - width - length : body.length;
  if (header.length < HEADER_BYTES || (hasData && length === 0) || (rest !== 0 && rest !== width)) {
    throw new BadMessageError('the length of the command is wrong');
  }
  return {
    header,
    data: body.subarray(width, width + length),
    expected: decodeExpected(body.subarray(body.length - rest)),
  };
}

/** Writes a response. */
export function encodeResponse({ data, status }: Response): Uint8Array<ArrayBuffer> {
  return concat([data, Uint8Array.of(status >> 8, status)]);
}

/** Splits a response into its data and its status word. */
export function decodeResponse(apdu: Uint8Array): Response {
  if (apdu.length < 2) throw new BadMessageError('the response has no status word');
  return { data: apdu.subarray(0, -2), status: decodeUnsigned(apdu.subarray(-2)) };
}

/** Spells a status word for a message. */
export function describeStatus(status: number): string {
  return `status ${status.toString(16).padStart(4, '0').toUpperCase()}`;
}

/** Writes a small number, such as an identifier or an offset, in the fewest bytes but at least one. */
export function encodeUnsigned(value: number): Uint8Array {
  const bytes = [value % 256];
  for (let rest = value; (rest = Math.floor(rest / 256)) > 0;) bytes.unshift(rest % 256);
  return Uint8Array.from(bytes);
}

/** Reads such a number. */
export function decodeUnsigned(bytes: Uint8Array): number {
  return bytes.reduce((value, byte) => 256 * value + byte, 0);
}

/** The data objects of one message, by tag. They are BER, so a length need not be in its shortest form. */
export class DataObjects {
  readonly #values = new Map<number, Uint8Array>();

  constructor(bytes: Uint8Array) {
    const reader = new DerReader(bytes, LENIENT);
    refuseAs(BadMessageError, () => {
      for (let tag = reader.peekTag(); tag !== undefined; tag = reader.peekTag()) {
        if (this.#values.has(tag)) throw new BadMessageError(`the data object ${tag.toString(16)} comes twice`);
        this.#values.set(tag, reader.contents());
      }
    });
  }

  /** Reads the objects inside the template of GENERAL AUTHENTICATE. */
  static ofStep(bytes: Uint8Array): DataObjects {
    const template = new DataObjects(bytes);
    if (template.tags.length > 1) throw new BadMessageError('there is data beside the authentication data');
    return new DataObjects(template.required(DYNAMIC_AUTHENTICATION_DATA));
  }

  /** The tags, in the order in which they came. */
  get tags(): number[] {
    return [...this.#values.keys()];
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
