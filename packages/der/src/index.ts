/**
 * A strict DER reader and writer, with BER and leniency on request.
 *
 * @module
 */
export { berToDer } from './ber.ts';
export { DerError, type DerErrorCode } from './errors.ts';
export { type DerOptions, LENIENT } from './leniency.ts';
export { DER_LIMITS } from './limits.ts';
export { type BitString, DerReader } from './reader.ts';
export { fitsStringType } from './strings.ts';
export { constructedTag, primitiveTag, Tag } from './tags.ts';
/** The writer: each function returns one encoded element, and those for containers take such elements. */
export * as der from './writer.ts';

/** @internal This is for `@anycurve/cms`, and promises nothing. */
export { peekHeader } from './header.ts';
