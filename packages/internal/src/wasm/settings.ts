/**
 * What the application has said about WebAssembly. It hangs on the global object, so that it reaches every copy of this
 * package, and so that the `index.js` of precompiled modules needs no import. Users keep those files, so the key has a
 * version, and `find` must keep its meaning.
 */
export interface Settings {
  /** Gives the `WebAssembly.Module` that was compiled from these very bytes, if there is one. */
  readonly find?: (bytes: Uint8Array<ArrayBuffer>) => object | undefined;
  /** Whether it is an error to go on without WebAssembly. */
  readonly isStrict?: boolean;
}

export const SETTINGS_KEY = 'anycurve.wasm.v1';

const host = globalThis as Record<symbol, Settings | undefined>;
const key = /* @__PURE__ */ Symbol.for(SETTINGS_KEY);

/** The object is replaced and never changed, so its identity tells whether anything has changed. */
export function settings(): Settings | undefined {
  return host[key];
}

export function changeSettings(changes: Settings): void {
  host[key] = { ...host[key], ...changes };
}

/**
 * From now on, whatever would silently go on without WebAssembly throws an error with the code `BACKEND_UNAVAILABLE`.
 * That holds for every Anycurve package in this thread, and cannot be undone. Asking for `bigint` by name still works.
 * @throws Nothing.
 * @example
 * ```ts
 * import { ECParameterSpec, forbidFallbacks } from '@anycurve/curves';
 *
 * forbidFallbacks();
 * // From here on, a curve runs in constant time or not at all.
 * console.log(ECParameterSpec.named('P-256').backend); // limb
 * ```
 */
export function forbidFallbacks(): void {
  changeSettings({ isStrict: true });
}
