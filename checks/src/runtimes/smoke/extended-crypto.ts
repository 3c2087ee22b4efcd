import { ECGenParameterSpec, KeyPairGenerator } from '@anycurve/spi';
import { createCrypto, toCryptoKey } from '@anycurve/spi/webcrypto';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';
import { expectEqual } from './expect.ts';
import type { Fixture } from './fixture.ts';

const SIGNING = { name: 'ECDSA', hash: 'SHA-256' };

/** A Brainpool key of `createCrypto` looks like the runtime's own, and signs after one of those has wrapped it. */
export async function testExtendedCurve({ message }: Fixture): Promise<void> {
  const { subtle } = createCrypto();
  const algorithm = { name: 'ECDSA', namedCurve: 'brainpoolP384r1' };
  const { privateKey, publicKey } = await subtle.generateKey(algorithm, true, ['sign', 'verify']);
  expectEqual(privateKey instanceof CryptoKey, true, 'the key being a CryptoKey');
  const cloning = (async () => structuredClone(privateKey))();
  expectEqual(await cloning.catch((error: Error) => error.name), 'DataCloneError', 'a clone');

  const wrapper = await crypto.subtle.generateKey({ name: 'AES-KW', length: 256 }, false, ['wrapKey', 'unwrapKey']);
  const wrapped = await subtle.wrapKey('jwk', privateKey, wrapper, 'AES-KW');
  const copy = await subtle.unwrapKey('jwk', wrapped, wrapper, 'AES-KW', algorithm, false, ['sign']);
  const signature = await subtle.sign(SIGNING, copy, utf8ToBytes(message));
  for (const text of [message, `${message}!`]) {
    expectEqual(
      await subtle.verify(SIGNING, publicKey, signature, utf8ToBytes(text)),
      text === message,
      `the verdict on "${text}"`,
    );
  }
}

/** A provider's key agrees with the runtime's, in both directions, though that one cannot be exported. */
export async function testMixedAgreement(): Promise<void> {
  const { subtle } = createCrypto();
  const algorithm = { name: 'ECDH', namedCurve: 'P-256' };
  const generator = KeyPairGenerator.getInstance('EC');
  generator.initialize(new ECGenParameterSpec('P-256'));
  const ours = generator.generateKeyPair();
  const theirs = await crypto.subtle.generateKey(algorithm, false, ['deriveBits']);
  const locked = await crypto.subtle.importKey(
    'raw',
    await crypto.subtle.exportKey('raw', theirs.publicKey),
    algorithm,
    false,
    [],
  );
  const agree = async (own: CryptoKey, peer: CryptoKey): Promise<string> =>
    bytesToHex(new Uint8Array(await subtle.deriveBits({ name: 'ECDH', public: peer }, own, 256)));
  const secret = await agree(toCryptoKey(ours.privateKey, 'ECDH', ['deriveBits']), locked);
  expectEqual(secret, await agree(theirs.privateKey, toCryptoKey(ours.publicKey, 'ECDH', [])), 'the secret');
}
