import { CurveError } from './errors.ts';

/** Refuses what is not bytes. A string would otherwise be read as zeros, and signed as such. */
export function requireBytes(value: Uint8Array, what: string): void {
  const isBytes = ArrayBuffer.isView(value) && value[Symbol.toStringTag] === 'Uint8Array';
  if (!isBytes) throw new CurveError('INVALID_ARGUMENT', `${what} must be a Uint8Array`);
}

/** Refuses an option that is none of those allowed, so that a typing error does not pass for a default. */
export function requireOneOf<Value>(value: Value, allowed: readonly Value[], what: string): void {
  if (!allowed.includes(value)) throw new CurveError('INVALID_ARGUMENT', `${what} must be ${allowed.join(' or ')}`);
}
