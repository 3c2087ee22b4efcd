/**
 * A simulated chip, for testing without a passport.
 *
 * @module
 */
export type { ActiveAuthenticationHash } from '../chip/iso9796.ts';
export { SimulatedChip } from './chip.ts';
export type { SimulatedChipOptions } from './options.ts';
