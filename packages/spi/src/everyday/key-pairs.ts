import { ECParameterSpec } from '@anycurve/curves';
import { KeyPairGenerator } from '../api/key-pair-generator.ts';
import { IllegalArgumentError, InvalidAlgorithmParameterError } from '../base/errors.ts';
import { refuseAs } from '../base/refusals.ts';
import { namedCurve } from '../keys/encoding/ec-parameters.ts';
import type { KeyPairOf } from '../keys/families.ts';
import type { KeyPair } from '../keys/key.ts';
import { NamedParameterSpec, RSAKeyGenParameterSpec, type WeakOptions } from '../parameters/specs.ts';
import { adviceFor } from '../registry/families.ts';
import { Provider } from '../registry/provider.ts';
import { Security } from '../registry/security.ts';
import { optionsOf, type ProviderOptions } from './arguments.ts';
import type { SignOptions } from './signatures.ts';

/** What a new key is to be: the name or OID of a curve, `Ed25519`, `X25519`, `RSA-3072` and the like, or a spec. */
export type KeyPairKind = string | ECParameterSpec | NamedParameterSpec | RSAKeyGenParameterSpec;

/** The classes of the keys of a kind, so that callers need no casts. */
export type KeyPairOfKind<Kind extends KeyPairKind> = Kind extends
  ECParameterSpec | `${'P-' | 'secp' | 'prime' | 'brainpoolP'}${string}`
  ? KeyPairOf<'EC'>
  : Kind extends RSAKeyGenParameterSpec | `RSA-${number}`
    ? KeyPairOf<'RSA'>
    : Kind extends string
      ? KeyPairOf<Kind>
      : KeyPair;

/** How to make a key pair. */
export interface KeyPairOptions extends ProviderOptions, WeakOptions {}

const RSA_WITH_SIZE = /^RSA-(\d+)$/i;

/**
 * Makes a key pair.
 *
 * @param kind - The name or OID of a curve, `Ed25519`, `X25519`, `RSA-3072`, `ML-DSA-65` and the like, or a spec.
 * @example
 * ```ts
 * import { generateKeyPair, generateKeyPairAsync } from '@anycurve/spi';
 *
 * const { publicKey } = generateKeyPair('brainpoolP256r1');
 * console.log(publicKey.getParams().name); // brainpoolP256r1
 *
 * // The search for primes is slow, so let other work run meanwhile.
 * const rsa = await generateKeyPairAsync('RSA-3072');
 * console.log(rsa.publicKey.getKeysize()); // 3072
 * ```
 * @throws An `InvalidAlgorithmParameterError` for an unknown name, or for a weak curve or size without `allowWeak`. An
 * `IllegalArgumentError` for a kind that is neither a name nor a spec, or for an unknown option. A `NoSuchProviderError`
 * or a `NoSuchAlgorithmError` if the chosen provider is not there or lacks the algorithm, and an `AsyncOnlyError` if it
 * needs {@link generateKeyPairAsync}.
 */
export function generateKeyPair<Kind extends KeyPairKind>(kind: Kind, options?: KeyPairOptions): KeyPairOfKind<Kind> {
  return generatorFor(kind, options).generateKeyPair() as KeyPairOfKind<Kind>;
}

/**
 * The async twin of {@link generateKeyPair}.
 *
 * @throws What {@link generateKeyPair} throws, other than an `AsyncOnlyError`.
 */
export async function generateKeyPairAsync<Kind extends KeyPairKind>(
  kind: Kind,
  options?: KeyPairOptions,
): Promise<KeyPairOfKind<Kind>> {
  return (await generatorFor(kind, options).generateKeyPairAsync()) as KeyPairOfKind<Kind>;
}

function generatorFor(kind: KeyPairKind, given: KeyPairOptions | undefined): KeyPairGenerator {
  const options = optionsOf(given);
  // `sign` has these options. To pass over them here would make another key than was asked for.
  const { params: otherParams, random } = options as SignOptions;
  if (otherParams !== undefined || random !== undefined) {
    throw new IllegalArgumentError(
      'generateKeyPair takes the curve as its first argument, and no random source: KeyPairGenerator takes one',
    );
  }
  const { provider, allowWeak } = options;
  const params = kind instanceof NamedParameterSpec ? kind.getName() : kind;
  if (typeof params !== 'string') return generatorOf(params, provider);

  if (isAlgorithm(params, provider)) return KeyPairGenerator.getInstance(params, provider);
  const bits = RSA_WITH_SIZE.exec(params)?.[1];
  if (bits !== undefined) return generatorOf(new RSAKeyGenParameterSpec(+bits, undefined, { allowWeak }), provider);
  try {
    return generatorOf(
      refuseAs(InvalidAlgorithmParameterError, () => namedCurve(params, { allowWeak })),
      provider,
    );
  } catch (error) {
    // The name may be that of an algorithm that a small bundle has left out. The facade then says how to include it.
    if (adviceFor('KeyPairGenerator', params) !== '') return KeyPairGenerator.getInstance(params, provider);
    throw error;
  }
}

function generatorOf(params: unknown, provider: Provider | string | undefined): KeyPairGenerator {
  const isCurve = params instanceof ECParameterSpec;
  if (!isCurve && !(params instanceof RSAKeyGenParameterSpec)) {
    throw new IllegalArgumentError(
      "say what kind of key to make: 'P-256', 'Ed25519', 'RSA-3072' or an ECParameterSpec",
    );
  }
  const generator = KeyPairGenerator.getInstance(isCurve ? 'EC' : 'RSA', provider);
  generator.initialize(params);
  return generator;
}

/** Tells the name of an algorithm, which may be any provider's own, from that of a Weierstrass curve. */
function isAlgorithm(name: string, provider: Provider | string | undefined): boolean {
  const offers = (each: Provider): boolean => each.getService('KeyPairGenerator', name) !== null;
  return (provider instanceof Provider && offers(provider)) || Security.getProviders().some(offers);
}
