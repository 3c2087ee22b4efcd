import { bytesRequirement } from '@anycurve/internal/arguments';
import { TlsConfigurationError } from './errors.ts';

/** Returns `value` if it is a whole number within the bounds. */
export function requireInteger(
  name: string,
  value: number,
  minimum: number,
  maximum = Number.MAX_SAFE_INTEGER,
): number {
  if (Number.isInteger(value) && value >= minimum && value <= maximum) return value;
  const range = maximum === Number.MAX_SAFE_INTEGER ? `of at least ${minimum}` : `from ${minimum} to ${maximum}`;
  throw new TlsConfigurationError(`${name} must be a whole number ${range}, not ${String(value)}`);
}

/** Returns a byte array of any realm as one of this realm. */
export const requireBytes = /* @__PURE__ */ bytesRequirement((message) => new TlsConfigurationError(message));

/** Returns `value` if it is one of `choices`. */
export function requireOneOf<Value>(name: string, value: Value, choices: readonly Value[]): Value {
  if (choices.includes(value)) return value;
  throw new TlsConfigurationError(`${name} must be one of ${choices.join(', ')}, not ${String(value)}`);
}

/** Returns `value` if it is an array with something in it. */
export function requireList<Item>(name: string, value: readonly Item[]): readonly Item[] {
  if (Array.isArray(value) && value.length > 0) return value;
  throw new TlsConfigurationError(`${name} must be an array that is not empty`);
}

/** Returns `value` if it has these methods. `kind` says, for the error, what it should have been. */
export function requireMethods<Value>(name: string, value: Value, kind: string, ...methods: (keyof Value)[]): Value {
  if (methods.every((method) => typeof value?.[method] === 'function')) return value;
  throw new TlsConfigurationError(`${name} must be ${kind}`);
}

/** Returns `value` if it is a function or absent. */
export function optionalFunction<Value>(name: string, value: Value): Value {
  if (value === undefined || typeof value === 'function') return value;
  throw new TlsConfigurationError(`${name} must be a function`);
}

/** Returns `value` if it is true, false or absent. */
export function optionalBoolean(name: string, value: boolean | undefined): boolean | undefined {
  if (value === undefined || typeof value === 'boolean') return value;
  throw new TlsConfigurationError(`${name} must be true or false`);
}

/** Refuses an option that is set and not known, so that a misspelt one never leaves a default in force. */
export function refuseUnknownOptions(options: object, isKnown: (name: string) => boolean): void {
  if (typeof options !== 'object' || options === null) throw new TlsConfigurationError('the options must be an object');
  for (const name of Object.keys(options)) {
    if (!isKnown(name) && (options as Record<string, unknown>)[name] !== undefined) throw unsupportedOption(name);
  }
}

/** The error for an option that we do not have. */
export function unsupportedOption(name: string, advice?: string): TlsConfigurationError {
  return new TlsConfigurationError(`the option ${name} is not supported${advice ? `: ${advice}` : ''}`, {
    code: 'TLS_UNSUPPORTED_OPTION',
  });
}
