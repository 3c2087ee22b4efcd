import { Cipher, GCMParameterSpec, KeyAgreement, type SecretKey, SecretKeySpec } from '@anycurve/spi';
import { describeWith } from '@anycurve/testing';
import { expect, it } from 'vitest';
import { CKR } from '../src/cryptoki/return-values.ts';
import { generate, intercept, opened, recordCalls, TOKENS } from './tokens.ts';

const GCM = 'AES/GCM/NoPadding';
const REUSED = expect.objectContaining({ name: 'IllegalStateError', code: 'NONCE_REUSED' });
const inMemory = (name = 'AES') => new SecretKeySpec(new Uint8Array(16).fill(7), name);

function start(cipher: Cipher, key: SecretKey, nonce = 0): Cipher {
  cipher.init(Cipher.ENCRYPT_MODE, key, new GCMParameterSpec(128, new Uint8Array(12).fill(nonce)));
  return cipher;
}

for (const { name, needs, make } of TOKENS) {
  describeWith(needs, `a repeated key and nonce on ${name}`, () => {
    const provider = opened(make());

    /** Gives one AES key again and again, each time in a new object on the token or in memory. */
    function sharedKey() {
      const pairs = { token: generate(provider(), 'EC'), memory: generate(undefined, 'EC') };
      return (place: 'token' | 'memory') => {
        const agreement = KeyAgreement.getInstance('ECDH');
        agreement.init(pairs[place].privateKey);
        agreement.doPhase(pairs[place === 'token' ? 'memory' : 'token'].publicKey, true);
        return place === 'token'
          ? agreement.generateSecret('AES')
          : new SecretKeySpec(agreement.generateSecret(), 'AES');
      };
    }

    it('is refused for a key from memory, also while the first call runs', async () => {
      const [cipher, first] = [Cipher.getInstance(GCM, provider()), inMemory()];
      const running = start(cipher, first).doFinalAsync();
      expect(() => start(cipher, first)).toThrow(REUSED);
      await running;
      first.destroy();
      expect(() => start(cipher, inMemory('aes'))).toThrow(REUSED);
    });

    it.each([
      ['token', 'token'],
      ['token', 'memory'],
      ['memory', 'token'],
    ] as const)('is refused for an equal key, first in the %s and then in the %s', (before, after) => {
      const [cipher, key] = [Cipher.getInstance(GCM), sharedKey()];
      const first = key(before);
      start(cipher, first).doFinal(Uint8Array.of(1));
      if (before === 'token') first.destroy();
      expect(() => start(cipher, key(after))).toThrow(REUSED);
      expect(start(cipher, sharedKey()(after)).doFinal(Uint8Array.of(1))).toHaveLength(17);
    });

    it('is refused after the token failed in the middle', () => {
      const cipher = Cipher.getInstance(GCM, provider());
      intercept(([call], real) => (call === 'C_Encrypt' ? (real(), CKR.DEVICE_ERROR) : real()));
      expect(() => start(cipher, inMemory()).doFinal()).toThrow(/CKR_DEVICE_ERROR/);
      expect(() => start(cipher, inMemory())).toThrow(REUSED);
    });

    it('is looked for without a call for each message', () => {
      const [cipher, key] = [Cipher.getInstance(GCM), sharedKey()('token')];
      const calls = recordCalls();
      for (let nonce = 0; nonce < 10; nonce++) start(cipher, key, nonce).doFinal(Uint8Array.of(1));
      expect(calls.filter((each) => each === 'C_Encrypt')).toHaveLength(1 + 10);
    });
  });
}
