/**
 * PACE (ICAO Doc 9303 part 11): session keys from a short password, between a terminal and an identity document.
 *
 * @module
 */
export { readPaceInfos } from './card-access.ts';
export { PaceChip, type PaceChipOptions } from './chip.ts';
export { PaceError, type PaceErrorCode } from './errors.ts';
export type { DiffieHellmanGroup } from './groups/finite-field.ts';
export type { PaceSession } from './party.ts';
export { type MrzFields, PacePassword } from './password.ts';
export type { PaceInfo } from './suite.ts';
export { PaceTerminal, type PaceTerminalOptions, type PaceTerminalSession } from './terminal.ts';
