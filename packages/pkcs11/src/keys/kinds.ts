// From an algorithm's name and a caller's parameters to the kind of key to make.
import { messageOf } from '@anycurve/internal/arguments';
import {
  type AlgorithmParameterSpec,
  ECParameterSpec,
  InvalidAlgorithmParameterError,
  NamedParameterSpec,
  RSAKeyGenParameterSpec,
} from '@anycurve/spi';
import type { Curve } from './curves.ts';

/** A curve, or the size and exponent of an RSA key. */
export type Kind = Curve | RSAKeyGenParameterSpec;

/** The curves of each algorithm. The first is its default. */
export const MODERN_ALGORITHMS: Record<string, string[]> = {
  XDH: ['X25519', 'X448'],
  X25519: ['X25519'],
  X448: ['X448'],
  EdDSA: ['Ed25519', 'Ed448'],
  Ed25519: ['Ed25519'],
  Ed448: ['Ed448'],
};
const SIZES: Record<string, number> = { X25519: 255, X448: 448, Ed25519: 255, Ed448: 448 };
const DEFAULT_RSA_BITS = 3072;
const MIN_RSA_BITS = 2048;
const MIN_WEAK_RSA_BITS = 512;
const MAX_RSA_BITS = 16_384;

/** The name of the generator that takes these parameters. */
export function generatorFor(params: AlgorithmParameterSpec): string {
  if (params instanceof RSAKeyGenParameterSpec) return 'RSA';
  return params instanceof NamedParameterSpec && Object.hasOwn(SIZES, params.getName()) ? params.getName() : 'EC';
}

/** Checks the parameters of a generator. Without any, it gives the algorithm's default. */
export function kindOf(algorithm: string, params: number | AlgorithmParameterSpec | undefined): Kind {
  if (algorithm === 'RSA') return rsaKind(params ?? DEFAULT_RSA_BITS);
  if (algorithm === 'EC') return weierstrassKind(params ?? 256);
  const names = MODERN_ALGORITHMS[algorithm];
  const fits = (name: string): boolean =>
    params instanceof NamedParameterSpec ? params.getName() === name : (params ?? SIZES[name]) === SIZES[name];
  const name = names.find(fits);
  if (name === undefined) throw new InvalidAlgorithmParameterError(`the parameters must be ${names.join(' or ')}`);
  return NamedParameterSpec[name.toUpperCase() as 'X25519' | 'X448' | 'ED25519' | 'ED448'];
}

function weierstrassKind(params: number | AlgorithmParameterSpec): ECParameterSpec {
  if (params instanceof ECParameterSpec) return params;
  if (typeof params !== 'number' && !(params instanceof NamedParameterSpec)) {
    throw new InvalidAlgorithmParameterError('an ECParameterSpec or an ECGenParameterSpec is needed');
  }
  try {
    return ECParameterSpec.named(typeof params === 'number' ? `P-${params}` : params.getName());
  } catch (cause) {
    throw new InvalidAlgorithmParameterError(messageOf(cause), { cause });
  }
}

function rsaKind(params: number | AlgorithmParameterSpec): RSAKeyGenParameterSpec {
  const spec = typeof params === 'number' ? new RSAKeyGenParameterSpec(params) : params;
  if (!(spec instanceof RSAKeyGenParameterSpec))
    throw new InvalidAlgorithmParameterError('a size or an RSAKeyGenParameterSpec is needed');
  const [bits, exponent] = [spec.getKeysize(), spec.getPublicExponent()];
  if (!Number.isInteger(bits) || bits > MAX_RSA_BITS || bits < (spec.allowWeak ? MIN_WEAK_RSA_BITS : MIN_RSA_BITS)) {
    throw new InvalidAlgorithmParameterError(
      `an RSA key has ${MIN_RSA_BITS} (with allowWeak, ${MIN_WEAK_RSA_BITS}) to ${MAX_RSA_BITS} bits, not ${bits}`,
    );
  }
  if (typeof exponent !== 'bigint' || exponent < 3n || exponent % 2n === 0n) {
    throw new InvalidAlgorithmParameterError('an RSA public exponent must be an odd bigint of at least 3');
  }
  return spec;
}
