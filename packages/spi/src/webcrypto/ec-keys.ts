// "Generate Key" and "Import Key" of ECDSA and ECDH.
import type { ECParameterSpec } from '@anycurve/curves';
import { wiping } from '@anycurve/internal/bytes';
import { KeyFactory } from '../api/key-factory.ts';
import { KeyPairGenerator } from '../api/key-pair-generator.ts';
import type { PrivateKey, PublicKey } from '../keys/key.ts';
import { PKCS8EncodedKeySpec, RawPublicKeySpec, X509EncodedKeySpec } from '../keys/specs/encoded-keys.ts';
import type { WeakOptions } from '../parameters/specs.ts';
import { CURVE_KEYS, normalize } from './algorithms.ts';
import { createCryptoKey, requireUsagesAmong, usagesFor } from './crypto-key.ts';
import { curveNamed } from './curves.ts';
import { domError, failingAs, operation } from './errors.ts';
import { copyOfBytes, toUsages } from './idl.ts';
import { keyFromJwk, requireJwkAllows, requireJwkOn, toJwk } from './jwk.ts';

/** What a caller asks of a new key. */
export interface KeyRequest {
  readonly algorithm: { readonly name: string; readonly namedCurve: string };
  readonly extractable: boolean;
  readonly usages: readonly KeyUsage[];
}

/** Reads the last three arguments of `generateKey`, `importKey` or `unwrapKey`. */
export function toKeyRequest(algorithm: unknown, extractable: unknown, keyUsages: unknown): KeyRequest {
  const usages = toUsages(keyUsages);
  const { name, namedCurve } = normalize(CURVE_KEYS, algorithm);
  return { algorithm: { name, namedCurve: namedCurve as string }, extractable: Boolean(extractable), usages };
}

/** Makes a pair. Each half gets those of the usages that suit it, and the public half can always be exported. */
export async function generateEcKeys(request: KeyRequest, options: WeakOptions): Promise<CryptoKeyPair> {
  const { algorithm, extractable, usages } = request;
  const allowed = usagesFor(algorithm.name);
  requireUsagesAmong([...allowed.public, ...allowed.private], usages, `an ${algorithm.name} key`);
  const curve = curveNamed(algorithm.namedCurve, options);
  const { publicKey, privateKey } = await operation(() => {
    const generator = KeyPairGenerator.getInstance('EC');
    generator.initialize(curve);
    return generator.generateKeyPairAsync();
  });
  const share = (half: readonly KeyUsage[]): KeyUsage[] => usages.filter((usage) => half.includes(usage));
  return {
    publicKey: createCryptoKey({ key: publicKey, algorithm, extractable: true, usages: share(allowed.public) }),
    privateKey: createCryptoKey({ key: privateKey, algorithm, extractable, usages: share(allowed.private) }),
  };
}

/** Reads a key, which must be on the curve that is asked for. */
export function importEcKey(format: KeyFormat, keyData: unknown, request: KeyRequest, options: WeakOptions): CryptoKey {
  const { name, namedCurve } = request.algorithm;
  const curve = curveNamed(namedCurve, options);
  const importAs = (type: 'public' | 'private', read: () => PublicKey | PrivateKey): CryptoKey => {
    requireUsagesAmong(usagesFor(name)[type], request.usages, `a ${type} ${name} key`);
    const key = failingAs('DataError', read);
    const found = key.getParams() as ECParameterSpec;
    if (!curve.equals(found)) throw domError('DataError', `the key is on ${String(found)}, not on ${namedCurve}`);
    return createCryptoKey({ ...request, key });
  };

  if (format !== 'jwk') {
    return wiping(copyOfBytes(keyData, 'the key data'), (bytes) =>
      importAs(format === 'pkcs8' ? 'private' : 'public', () => keyFromBytes(format, bytes, curve, options)),
    );
  }
  const jwk = toJwk(keyData);
  requireJwkOn(jwk, namedCurve, curve);
  return importAs(jwk.d === undefined ? 'public' : 'private', () => {
    requireJwkAllows(jwk, request, curve);
    return keyFromJwk(jwk, curve);
  });
}

function keyFromBytes(
  format: KeyFormat,
  bytes: Uint8Array,
  curve: ECParameterSpec,
  options: WeakOptions,
): PublicKey | PrivateKey {
  const factory = KeyFactory.getInstance('EC');
  if (format === 'pkcs8') return factory.generatePrivate(new PKCS8EncodedKeySpec(bytes, options));
  return factory.generatePublic(
    format === 'spki' ? new X509EncodedKeySpec(bytes, options) : new RawPublicKeySpec(curve, bytes),
  );
}
