/**
 * Keys to and from the `KeyObject` of `node:crypto`.
 *
 * @module
 */
import { createPrivateKey, createPublicKey, createSecretKey, type KeyObject } from 'node:crypto';
import { types } from 'node:util';
import { messageOf } from '@anycurve/internal/arguments';
import { wiping } from '@anycurve/internal/bytes';
import { includeAlgorithms } from '../algorithms/include.ts';
import * as algorithms from '../algorithms/index.ts';
import { KeyFactory } from '../api/key-factory.ts';
import { InvalidKeyError } from '../base/errors.ts';
import { requireOptions } from '../base/options.ts';
import { Key, PrivateKey, PublicKey, type SecretKey, SecretKeySpec } from '../keys/key.ts';
import { encodingOf, requireKey } from '../keys/requirements.ts';
import { PKCS8EncodedKeySpec, X509EncodedKeySpec } from '../keys/specs/encoded-keys.ts';
import type { WeakOptions } from '../parameters/specs.ts';
import { asBuffer } from '../providers/node/buffers.ts';

/**
 * Copies a public, private or secret key into a `KeyObject`. Destroying the key does not reach the copy.
 *
 * @example
 * ```ts
 * import { generateKeyPair } from '@anycurve/spi';
 * import { toKeyObject } from '@anycurve/spi/node';
 *
 * const keyObject = toKeyObject(generateKeyPair('brainpoolP256r1').privateKey);
 * console.log(keyObject.asymmetricKeyDetails?.namedCurve); // brainpoolP256r1
 * ```
 * @throws An `InvalidKeyError` for a key that cannot leave its provider, or of a kind that this Node does not have. An
 * `IllegalStateError` for one that was destroyed.
 */
export function toKeyObject(key: Key): KeyObject {
  return wiping(encodingOf(requireKey(key, Key, 'a key')), (bytes) => {
    const der = { key: asBuffer(bytes), format: 'der' } as const;
    try {
      if (key instanceof PublicKey) return createPublicKey({ ...der, type: 'spki' });
      return key instanceof PrivateKey ? createPrivateKey({ ...der, type: 'pkcs8' }) : createSecretKey(bytes);
    } catch (cause) {
      throw new InvalidKeyError(`node:crypto does not take this ${key}: ${messageOf(cause)}`, { cause });
    }
  });
}

/**
 * Copies a `KeyObject` into a key, which is validated like any other. A secret key gets the algorithm `Generic`.
 * `readPrivateKey` and `readPublicKey` of `@anycurve/x509` take a `KeyObject` too, and have narrower types.
 *
 * @example
 * ```ts
 * import { createPrivateKey } from 'node:crypto';
 * import { readFileSync } from 'node:fs';
 * import { fromKeyObject } from '@anycurve/spi/node';
 *
 * const key = fromKeyObject(createPrivateKey(readFileSync('alice.key')));
 * console.log(key.getAlgorithm(), String(key.getParams())); // EC brainpoolP256r1
 * ```
 * @throws An `InvalidKeyError` for what is not a `KeyObject`, and a `NoSuchAlgorithmError` for a kind that no provider
 * reads, such as DH. An `InvalidKeySpecError` for a key that is not valid, or is on a weak curve without `allowWeak`. An
 * `IllegalArgumentError` for an unknown option or an empty secret key.
 */
export function fromKeyObject(keyObject: KeyObject, options?: WeakOptions): PublicKey | PrivateKey | SecretKey {
  requireOptions(options);
  if (!types.isKeyObject(keyObject)) throw new InvalidKeyError('a KeyObject of node:crypto is needed');
  if (keyObject.type === 'secret') return wiping(keyObject.export(), (bytes) => new SecretKeySpec(bytes, 'Generic'));
  includeAlgorithms(...Object.values(algorithms));
  if (keyObject.type === 'public') {
    const spec = new X509EncodedKeySpec(keyObject.export({ format: 'der', type: 'spki' }), options);
    return KeyFactory.getInstance(spec.getAlgorithm()).generatePublic(spec);
  }
  const spec = wiping(
    keyObject.export({ format: 'der', type: 'pkcs8' }),
    (der) => new PKCS8EncodedKeySpec(der, options),
  );
  return KeyFactory.getInstance(spec.getAlgorithm()).generatePrivate(spec);
}
