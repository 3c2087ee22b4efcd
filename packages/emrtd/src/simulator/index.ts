/**
 * A simulated chip, for testing without a passport.
 *
 * @module
 */
export type { ActiveAuthenticationHash } from '../chip/iso9796.ts';
export { SimulatedChip } from './chip.ts';
export type { SimulatedChipOptions } from './options.ts';
export { createSpecimenIssuer, type SpecimenIssuer, type SpecimenIssuerOptions } from '../specimen/issuer.ts';
export { createSpecimen, type Specimen, type SpecimenOptions } from '../specimen/specimen.ts';
