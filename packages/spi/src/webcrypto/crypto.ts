import { ec } from '../algorithms/ec.ts';
import { includeAlgorithms } from '../algorithms/include.ts';
import { sha1 } from '../algorithms/sha1.ts';
import { requireOptions } from '../base/options.ts';
import type { WeakOptions } from '../parameters/specs.ts';
import { CURVE_KEYS, registeredName } from './algorithms.ts';
import { PLATFORM_CURVES, standardName } from './curves.ts';
import { domError } from './errors.ts';
import { isObject, requireArguments } from './idl.ts';
import { type Context, ourMethods } from './methods.ts';

/** The type of the global `crypto`: that of the DOM library or of Node's types, whichever a program has. */
export type PlatformCrypto = typeof globalThis extends Record<'crypto', infer Type> ? Type : never;

/**
 * Returns the platform's `Crypto`, extended by ECDSA and ECDH on every named curve, and by the keys that `toCryptoKey`
 * makes. Every other call goes to the platform as it is, and so does making a key on P-256, P-384 or P-521.
 * No global is changed. Its methods reject as WebCrypto prescribes, with a `TypeError` or a `DOMException`.
 *
 * @param options - With `allowWeak`, keys can also be made on the named curves that are too small to be safe.
 * @example
 * ```ts
 * import { createCrypto } from '@anycurve/spi/webcrypto';
 *
 * const { subtle } = createCrypto();
 * const pair = await subtle.generateKey({ name: 'ECDSA', namedCurve: 'brainpoolP256r1' }, false, ['sign', 'verify']);
 * const [algorithm, message] = [{ name: 'ECDSA', hash: 'SHA-256' }, new TextEncoder().encode('hello')];
 * const signature = await subtle.sign(algorithm, pair.privateKey, message);
 * console.log(await subtle.verify(algorithm, pair.publicKey, signature, message)); // true
 * ```
 * @throws A `DOMException` named `NotSupportedError` where there is no `crypto.subtle`, as on a page that is not in a
 * secure context. An `IllegalArgumentError` for an unknown option.
 */
export function createCrypto(options?: WeakOptions): PlatformCrypto {
  return extendCrypto(globalThis.crypto, PLATFORM_CURVES, { allowWeak: requireOptions(options)?.allowWeak === true });
}

/** @internal Extends a `Crypto`, which is left to make the keys on `itsCurves`. */
export function extendCrypto(crypto: Crypto, itsCurves: readonly string[], options: WeakOptions): Crypto {
  const platform = crypto?.subtle;
  if (platform === undefined)
    throw domError('NotSupportedError', 'there is no crypto.subtle, which a page has only in a secure context');
  includeAlgorithms(ec, sha1);
  const context: Context = { platform, options, makes: (algorithm) => asksForOurCurve(algorithm, itsCurves) };
  const subtle = forwardingTo(platform);
  for (const [name, method] of Object.entries(ourMethods())) {
    const passOn = Reflect.get(subtle, name) as ((...args: unknown[]) => Promise<unknown>) | undefined;
    if (passOn === undefined) continue;
    define(subtle, name, async (...args: unknown[]) => {
      if (!method.isOurs(context, args)) return passOn(...args);
      requireArguments(name, args, method.arity);
      return method.run(context, args);
    });
  }
  return define(forwardingTo(crypto), 'subtle', subtle);
}

function asksForOurCurve(algorithm: unknown, platformCurves: readonly string[]): boolean {
  if (!isObject(algorithm) || registeredName(CURVE_KEYS, String(algorithm.name)) === undefined) return false;
  const namedCurve = String(algorithm.namedCurve);
  return !platformCurves.includes(namedCurve) && standardName(namedCurve) !== undefined;
}

/** An object of the same class, whose methods call those of `target`. It has any that a newer platform adds. */
function forwardingTo<Target extends object>(target: Target): Target {
  const forwarder = Object.create(Object.getPrototypeOf(target));
  for (let owner = target; Object.getPrototypeOf(owner) !== null; owner = Object.getPrototypeOf(owner)) {
    for (const name of Object.getOwnPropertyNames(owner)) {
      const member: unknown = Reflect.get(target, name);
      if (typeof member === 'function' && name !== 'constructor') define(forwarder, name, member.bind(target));
    }
  }
  return forwarder;
}

/** Assignment would not do, since the prototype may have a getter of that name. */
function define<Target extends object>(target: Target, name: string, value: unknown): Target {
  return Object.defineProperty(target, name, { value, writable: true, configurable: true });
}
