import { utf8 } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { createCrypto, toCryptoKey } from '../../src/webcrypto/index.ts';
import { flipped, pairOf } from '../support.ts';

const platform = crypto.subtle;
const { subtle } = createCrypto();
const message = utf8('a message');
const pair = pairOf('RSA');
const OAEP = { name: 'RSA-OAEP', label: utf8('a label') };

describe.each(['SHA-1', 'SHA-256', 'SHA-512'])("a provider's key for RSA-OAEP with %s", async (hash) => {
  const algorithm = { name: 'RSA-OAEP', hash };
  const ourPublic = toCryptoKey(pair.publicKey, algorithm, ['encrypt', 'wrapKey']);
  const ourPrivate = toCryptoKey(pair.privateKey, algorithm, ['decrypt', 'unwrapKey']);
  const theirPublic = await platform.importKey('spki', pair.publicKey.getEncoded(), algorithm, true, [
    'encrypt',
    'wrapKey',
  ]);
  const theirPrivate = await platform.importKey('pkcs8', pair.privateKey.getEncoded(), algorithm, true, [
    'decrypt',
    'unwrapKey',
  ]);

  it.each([
    [subtle, ourPublic, platform, theirPrivate],
    [platform, theirPublic, subtle, ourPrivate],
  ])('carries messages and keys to and from the platform (%#)', async (from, publicKey, to, privateKey) => {
    expect(new Uint8Array(await to.decrypt(OAEP, privateKey, await from.encrypt(OAEP, publicKey, message)))).toEqual(
      message,
    );
    const key = await platform.generateKey({ name: 'AES-GCM', length: 256 }, true, ['encrypt']);
    const wrapped = await from.wrapKey('raw', key, publicKey, OAEP);
    const unwrapped = await to.unwrapKey('raw', wrapped, privateKey, OAEP, 'AES-GCM', true, ['encrypt']);
    expect(await platform.exportKey('jwk', unwrapped)).toEqual(await platform.exportKey('jwk', key));
  });

  it('is exported and refused as the platform does it', async () => {
    expect(await subtle.exportKey('jwk', ourPublic)).toEqual(await platform.exportKey('jwk', theirPublic));
    const ciphertext = new Uint8Array(await platform.encrypt(OAEP, theirPublic, message));
    const outcomes = (side, publicKey, privateKey) =>
      Promise.all(
        [
          side.decrypt(OAEP, privateKey, flipped(ciphertext)),
          side.decrypt('RSA-OAEP', privateKey, ciphertext),
          side.decrypt(OAEP, publicKey, ciphertext),
          side.encrypt(OAEP, privateKey, message),
          side.encrypt(OAEP, publicKey, ciphertext),
        ].map((call) => call.catch(({ name }) => name)),
      );
    expect(await outcomes(subtle, ourPublic, ourPrivate)).toEqual(await outcomes(platform, theirPublic, theirPrivate));
  });
});
