import { ContextState } from './context-state.ts';
import { defaults } from './native.ts';
import type { SecureContextOptions } from './options.ts';

/** Keys, certificates and settings that have been read once, for many connections. */
export interface SecureContext {
  /** What it holds. */
  readonly context: ContextState;
}

/** The class of what `createSecureContext` returns. As in node:tls, it works without `new`. */
export const SecureContext = function SecureContext(secureProtocol, secureOptions, minVersion, maxVersion) {
  return createSecureContext({ secureProtocol, secureOptions, minVersion, maxVersion });
} as ContextArguments as ContextArguments & (new (...args: Parameters<ContextArguments>) => SecureContext);

type ContextArguments = (
  secureProtocol?: string,
  secureOptions?: number,
  minVersion?: SecureContextOptions['minVersion'],
  maxVersion?: SecureContextOptions['maxVersion'],
) => SecureContext;

/**
 * Reads keys, certificates and settings once, for the `secureContext` option or for `SNICallback`.
 *
 * @example
 * const secureContext = createSecureContext({ pfx: readFileSync('client.p12'), passphrase });
 * @throws An error with the code that node:tls has for the same fault.
 */
export function createSecureContext(options?: SecureContextOptions | null): SecureContext {
  return Object.assign(Object.create(SecureContext.prototype), { context: new ContextState(options || {}) });
}

/** Holds the `createSecureContext` of the default export. */
export const replaceable = { createSecureContext };

/**
 * Makes the context of a socket or a server. As in Node this goes through the module's export, which some libraries
 * wrap to add roots. Under `register` that is the export of node:tls.
 */
export function makeContext(options: SecureContextOptions): SecureContext {
  const exported = defaults as unknown as typeof replaceable & { SecureContext: unknown };
  return (exported.SecureContext === SecureContext ? exported : replaceable).createSecureContext(options);
}

/** Returns what a context holds. node:tls takes that inner object too. */
export function stateOf(context: unknown): ContextState | undefined {
  const state = (context as SecureContext | undefined)?.context ?? context;
  return state instanceof ContextState ? state : undefined;
}
