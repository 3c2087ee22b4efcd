// The commands and status words of Doc 9303-10 §3.6 and Doc 9303-11, which the reader and the simulated chip share.
import { type Command, describeStatus } from '@anycurve/spi/pace/internal';
import { EmrtdError } from '../errors.ts';
import { APPLICATION_ID } from '../files/names.ts';

/** Instructions of ISO/IEC 7816-4. */
export const Instruction = {
  MANAGE_SECURITY_ENVIRONMENT: 0x22,
  EXTERNAL_AUTHENTICATE: 0x82,
  GET_CHALLENGE: 0x84,
  GENERAL_AUTHENTICATE: 0x86,
  INTERNAL_AUTHENTICATE: 0x88,
  SELECT: 0xa4,
  READ_BINARY: 0xb0,
  READ_BINARY_ODD: 0xb1,
  GET_RESPONSE: 0xc0,
} as const;

/** Status words. The two whose low byte is 0 here carry a length in it. */
export const Status = {
  OK: 0x9000,
  MORE_DATA: 0x6100,
  END_OF_FILE: 0x6282,
  AUTHENTICATION_FAILED: 0x6300,
  WRONG_LENGTH: 0x6700,
  NOT_PERMITTED: 0x6982,
  NOT_NOW: 0x6985,
  NO_CURRENT_FILE: 0x6986,
  BAD_SECURE_MESSAGING: 0x6988,
  WRONG_DATA: 0x6a80,
  NO_SUCH_FILE: 0x6a82,
  NO_SUCH_KEY: 0x6a88,
  OUTSIDE_FILE: 0x6b00,
  EXACT_LENGTH: 0x6c00,
  UNKNOWN_INSTRUCTION: 0x6d00,
} as const;

/** P1 and P2 of SELECT. None asks for an answer. */
export const Selection = { MASTER_FILE: 0x000c, FILE: 0x020c, APPLICATION: 0x040c } as const;

/** P1 and P2 of MANAGE SECURITY ENVIRONMENT (Doc 9303-11 §4.4.4.1, §6.2.4). */
export const Template = { PACE: 0xc1a4, CHIP_AUTHENTICATION: 0x41a4, KEY_AGREEMENT: 0x41a6 } as const;

/** In P1 of READ BINARY, this bit says that the rest is a short file identifier, and not a part of the offset. */
export const BY_SHORT_ID = 0x80;

/** The data objects of READ BINARY with an odd instruction (Doc 9303-10 §3.6.6). */
export const ReadTag = { DATA: 0x53, OFFSET: 0x54 } as const;

/** EF.ATR/INFO, and its data object with the longest command and the longest response (Doc 9303-10 §3.11.1). */
export const CHIP_INFORMATION = { inMasterFile: true, id: 0x2f01, shortId: 0x01, lengthsTag: 0x7f66 } as const;

/** Makes a command of the plain class. `parameters` is P1 and P2 as one number. */
export function command(instruction: number, parameters: number, data?: Uint8Array, expected?: number): Command {
  return { header: [0x00, instruction, parameters >> 8, parameters & 0xff], data, expected };
}

/** Makes the command that selects the eMRTD application. */
export function selectApplication(): Command {
  return command(Instruction.SELECT, Selection.APPLICATION, APPLICATION_ID);
}

/** Makes the error for a status word that the read cannot get past. */
export function chipRefused(what: string, status: number): EmrtdError {
  return new EmrtdError('CHIP_REFUSED', `the chip refused ${what} (${describeStatus(status)})`);
}
