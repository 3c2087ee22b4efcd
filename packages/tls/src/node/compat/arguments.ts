// Checks of arguments, with the classes, codes and wording of Node's errors, which programs match.
import { inspect } from 'node:util';
import { TlsConfigurationError } from '../../common/errors.ts';

/** An error as Node makes them. */
export type NodeError = Error & { code?: string };

/** How much of a wrong text an error shows. */
const SHOWN_CHARACTERS = 25;

/** Makes an error with one of Node's codes. */
export function nodeError(code: string, message: string, cause?: unknown, kind = Error): NodeError {
  return Object.assign(new kind(message, cause === undefined ? undefined : { cause }), { code });
}

/** Makes the error for a wrong argument, with ours as its cause. */
export function argumentError(code: string, message: string, kind: ErrorConstructor = TypeError): NodeError {
  return nodeError(code, message, new TlsConfigurationError(message), kind);
}

/** The error for a value of the wrong type. `expected` follows "must be". */
export function invalidType(name: string, expected: string, value: unknown): NodeError {
  const subject = `"${name}" ${name.includes('.') ? 'property' : 'argument'}`;
  return argumentError('ERR_INVALID_ARG_TYPE', `The ${subject} must be ${expected}. Received ${describe(value)}`);
}

/** The error for a value that has the right type and is still wrong. */
export function invalidValue(name: string, value: unknown, reason = 'is invalid'): NodeError {
  const subject = `${name.includes('.') ? 'property' : 'argument'} '${name}'`;
  return argumentError('ERR_INVALID_ARG_VALUE', `The ${subject} ${reason}. Received ${inspect(value)}`);
}

/** Refuses a value of another type. */
export function requireType(name: string, value: unknown, type: 'string' | 'number' | 'boolean' | 'function'): void {
  if (typeof value !== type) throw invalidType(name, `of type ${type}`, value);
}

/** Refuses what is not an object of options. */
export function requireObject(name: string, value: unknown): void {
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    throw invalidType(name, 'of type object', value);
}

/** Refuses what is not a whole number within the bounds. */
export function requireWhole(name: string, value: number, minimum: number, maximum: number): void {
  requireType(name, value, 'number');
  if (!Number.isInteger(value)) throw outOfRange(name, 'an integer', value);
  if (value < minimum || value > maximum) throw outOfRange(name, `>= ${minimum} && <= ${maximum}`, value);
}

/** The error for a number outside its range. */
export function outOfRange(name: string, range: string, value: number): NodeError {
  const message = `The value of "${name}" is out of range. It must be ${range}. Received ${value}`;
  return argumentError('ERR_OUT_OF_RANGE', message, RangeError);
}

/** Returns the bytes of any view. */
export function viewBytes(name: string, value: unknown, alternative = ''): Buffer {
  if (ArrayBuffer.isView(value)) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  throw invalidType(name, `${alternative}an instance of Buffer, TypedArray, or DataView`, value);
}

/** Returns the contents of a file, given as text or as any view. */
export function fileContents(name: string, value: unknown): string | Buffer {
  return typeof value === 'string' ? value : viewBytes(name, value, 'of type string or ');
}

function describe(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (typeof value === 'function') return `function ${value.name}`;
  if (typeof value === 'object') return `an instance of ${value.constructor?.name ?? 'Object'}`;
  // A long text in the wrong place may be a key.
  const isLong = typeof value === 'string' && value.length > SHOWN_CHARACTERS + '...'.length;
  return `type ${typeof value} (${inspect(isLong ? `${value.slice(0, SHOWN_CHARACTERS)}...` : value)})`;
}
