/**
 * Writes the WebAssembly modules ahead of time, for platforms that run modules but do not compile bytes.
 *
 * @module
 */
import { ECParameterSpec } from '@anycurve/curves';
import { defaultBackend } from '@anycurve/field';
import { warmUp } from '@anycurve/symmetric';
import { requireInteger } from '../base/bytes.ts';
import { IllegalArgumentError } from '../base/errors.ts';
import { requireOptions } from '../base/options.ts';
import { loaderFor, withOwnSource } from './loader.ts';
import { type Job, recordModules } from './recording.ts';
import { FIXED_CURVES, useCurve, useRsa } from './uses.ts';

/** What to write modules for. The ciphers and hashes are always included. */
export interface PrecompileOptions {
  /**
   * Curves by name, such as `brainpoolP256r1` or `Ed25519`, or by their parameters. A curve's modules serve it with any
   * base point. By default: X25519, Ed25519, P-256 and P-384.
   */
  curves?: readonly (string | ECParameterSpec)[];
  /** The sizes of RSA keys, in bits. By default 2,048, 3,072 and 4,096. */
  rsaSizes?: readonly number[];
}

/** A file to write. All files belong in one folder. */
export interface PrecompiledFile {
  /** Its name, such as `index.js`. */
  readonly name: string;
  /** What it holds. */
  readonly contents: Uint8Array<ArrayBuffer> | string;
}

const DEFAULT_CURVES = ['X25519', 'Ed25519', 'P-256', 'P-384'];
const DEFAULT_RSA_SIZES = [2048, 3072, 4096];

function curveJob(curve: string | ECParameterSpec): Job {
  const fixed = FIXED_CURVES.find((name) => name.toLowerCase() === String(curve).toLowerCase());
  if (fixed !== undefined) return [fixed, () => useCurve(fixed)];
  // Code is harmless. Whoever uses a weak curve must still ask for it there.
  const spec = typeof curve === 'string' ? ECParameterSpec.named(curve, { allowWeak: true }) : curve;
  if (!(spec instanceof ECParameterSpec)) throw new IllegalArgumentError('a curve is a name or an ECParameterSpec');
  return [spec.name ?? 'custom', () => useCurve(spec)];
}

function rsaJob(bits: number): Job {
  requireInteger(bits, 'the size of an RSA key', 512, 16_384);
  return [`rsa${bits}`, () => useRsa(bits)];
}

/**
 * Gives `.wasm` files, and an `index.js` that a program imports before it first uses Anycurve. Call it at build time,
 * where WebAssembly can be compiled.
 *
 * @example
 * ```ts
 * import { mkdirSync, writeFileSync } from 'node:fs';
 * import { precompile } from '@anycurve/spi/precompile';
 *
 * const files = precompile({ curves: ['brainpoolP256r1'], rsaSizes: [] });
 * mkdirSync('precompiled');
 * for (const { name, contents } of files) writeFileSync(`precompiled/${name}`, contents);
 * console.log(files.at(-1)?.name); // index.js
 * ```
 * @throws An `IllegalArgumentError` for a bad option, and an `InvalidParametersError` with the code `UNKNOWN_CURVE` for
 * a name that no curve has. An error with the code `BACKEND_UNAVAILABLE` where WebAssembly cannot be compiled.
 */
export function precompile(options: PrecompileOptions = {}): PrecompiledFile[] {
  const { curves = DEFAULT_CURVES, rsaSizes = DEFAULT_RSA_SIZES } = requireOptions(options) ?? {};
  if (!Array.isArray(curves) || !Array.isArray(rsaSizes))
    throw new IllegalArgumentError('curves and rsaSizes are arrays');
  const jobs: Job[] = [
    ['probe', defaultBackend],
    ['ciphers', warmUp],
    ...curves.map(curveJob),
    ...rsaSizes.map(rsaJob),
  ];
  const modules = recordModules(jobs).map(({ label, bytes }, index) => ({
    name: `${index + 1}-${label}.wasm`,
    contents: withOwnSource(bytes),
  }));
  return [...modules, { name: 'index.js', contents: loaderFor(modules.map(({ name }) => name)) }];
}
