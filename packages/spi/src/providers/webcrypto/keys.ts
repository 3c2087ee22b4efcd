import { ECParameterSpec } from '@anycurve/curves';
import { InvalidKeyError } from '../../base/errors.ts';
import { ECPrivateKey } from '../../keys/ec.ts';
import { EDDSA_NAMES, EdECPrivateKey } from '../../keys/edec.ts';
import { type Key, type PrivateKey, PublicKey } from '../../keys/key.ts';
import { requireKey } from '../../keys/requirements.ts';
import { RSAPrivateKey, RSAPublicKey } from '../../keys/rsa.ts';
import { XDH_NAMES, XECPrivateKey } from '../../keys/xec.ts';
import { NamedParameterSpec } from '../../parameters/specs.ts';
import type { Provider } from '../../registry/provider.ts';

const RSA_ALGORITHMS = ['RSASSA-PKCS1-v1_5', 'RSA-PSS', 'RSA-OAEP'];

const cryptoKeys = new WeakMap<Key, CryptoKey>();

/** Says whether the key is one of this provider's. */
export function isWrapped(key: Key): boolean {
  return cryptoKeys.has(key);
}

/** The CryptoKey inside, which must have been made for one of the algorithms, and for the use. */
export function unwrap(key: Key, algorithms: readonly string[], usage: KeyUsage): CryptoKey {
  const cryptoKey = cryptoKeys.get(key);
  if (cryptoKey === undefined) throw new InvalidKeyError(`this ${String(key)} is not a CryptoKey`);
  const { name } = cryptoKey.algorithm;
  if (!algorithms.includes(name))
    throw new InvalidKeyError(`the CryptoKey is for ${name}, not ${algorithms.join(' or ')}`);
  if (!cryptoKey.usages.includes(usage)) throw new InvalidKeyError(`the usages of the CryptoKey lack "${usage}"`);
  return cryptoKey;
}

/** What a wrapper knows besides its CryptoKey. */
export interface Wrapping {
  provider: Provider;
  publicKey: PublicKey | undefined;
}

/** Makes an instance of a family's abstract class. The families differ in nothing else that matters here. */
function instantiate(
  Family: abstract new () => PrivateKey,
  params: object | null,
  { provider, publicKey }: Wrapping,
): PrivateKey {
  abstract class WrappedKey extends Family {
    override getParams(): object | null {
      return params;
    }

    override getProvider(): Provider {
      return provider;
    }

    override getPublicKey(): PublicKey | undefined {
      return publicKey;
    }

    protected override wipe(): void {
      cryptoKeys.delete(this);
    }
  }
  return Reflect.construct(WrappedKey, []) as PrivateKey;
}

function wrapRsa(algorithm: RsaKeyAlgorithm, wrapping: Wrapping): PrivateKey {
  const { publicKey } = wrapping;
  if (!(publicKey instanceof RSAPublicKey) || publicKey.getKeysize() !== algorithm.modulusLength) {
    throw new InvalidKeyError('an RSA CryptoKey does not show its modulus, so its public key is needed');
  }
  const modulus = publicKey.getModulus();
  class WithModulus extends RSAPrivateKey {
    getModulus(): bigint {
      return modulus;
    }
  }
  return instantiate(WithModulus, null, wrapping);
}

function wrapperFor(algorithm: KeyAlgorithm, wrapping: Wrapping): PrivateKey {
  const { name } = algorithm;
  if (RSA_ALGORITHMS.includes(name)) return wrapRsa(algorithm as RsaKeyAlgorithm, wrapping);
  if (name === 'ECDSA' || name === 'ECDH') {
    return instantiate(ECPrivateKey, ECParameterSpec.named((algorithm as EcKeyAlgorithm).namedCurve), wrapping);
  }
  if (XDH_NAMES.some((each) => each === name))
    return instantiate(XECPrivateKey, new NamedParameterSpec(name), wrapping);
  if (EDDSA_NAMES.some((each) => each === name))
    return instantiate(EdECPrivateKey, new NamedParameterSpec(name), wrapping);
  throw new InvalidKeyError(`a CryptoKey for ${name} cannot be wrapped`);
}

/** Wraps a private CryptoKey as a key of its family that cannot be extracted. */
export function wrap(cryptoKey: CryptoKey, wrapping: Wrapping): PrivateKey {
  if (cryptoKey?.type !== 'private' || !cryptoKey.algorithm) throw new InvalidKeyError('a private CryptoKey is needed');
  const key = wrapperFor(cryptoKey.algorithm, wrapping);
  const publicKey =
    wrapping.publicKey === undefined ? undefined : requireKey(wrapping.publicKey, PublicKey, 'a public key');
  if (publicKey !== undefined && String(publicKey.getParams()) !== String(key.getParams())) {
    throw new InvalidKeyError(`this ${String(publicKey)} cannot belong to an ${String(key)}`);
  }
  cryptoKeys.set(key, cryptoKey);
  return key;
}
