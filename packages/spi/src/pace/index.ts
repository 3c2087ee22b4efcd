/**
 * PACE (ICAO Doc 9303 part 11): session keys from a short password, between a terminal and an identity document.
 *
 * @module
 */
export { PaceChip, type PaceChipOptions } from './chip.ts';
export { PaceError, type PaceErrorCode } from './errors.ts';
export type { PaceSession } from './party.ts';
export { type MrzFields, PacePassword } from './password.ts';
export { type PaceInfo, readPaceInfos } from './suite.ts';
export { PaceTerminal, type PaceTerminalOptions, type PaceTerminalSession } from './terminal.ts';
