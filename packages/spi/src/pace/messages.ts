// The commands of PACE (Doc 9303-11 §4.4.4) as APDUs of ISO/IEC 7816-4.
import { anyResponseTo, decodeCommand, encodeCommand, encodeResponse } from './apdu.ts';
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

/** Writes a command. Its lengths are extended for a key of about 2,000 bits or more. */
export function writeCommand(header: CommandHeader, data: Uint8Array): Uint8Array<ArrayBuffer> {
  return encodeCommand({ header, data, expected: header === Header.SETUP ? undefined : anyResponseTo(data) });
}

/** Returns the data of a command, which must have the given header. */
export function readCommand(header: CommandHeader, apdu: Uint8Array): Uint8Array {
  if (header.every((byte, index) => byte === apdu[index])) return decodeCommand(apdu).data;
  throw new BadMessageError('the command is not the next one of PACE');
}

/** Writes a response, by default one of success. */
export function writeResponse(data: Uint8Array, status: number = Status.OK): Uint8Array<ArrayBuffer> {
  return encodeResponse({ data, status });
}
