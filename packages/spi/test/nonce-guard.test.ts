import { describe, expect, it, vi } from 'vitest';
import {
  Cipher,
  CipherSpi,
  GCMParameterSpec,
  IvParameterSpec,
  Provider,
  SecretKey,
  SecretKeySpec,
} from '../src/index.ts';
import { PROVIDERS, refusal, SeededRandom } from './support.ts';

const { ENCRYPT_MODE, DECRYPT_MODE } = Cipher;
const REUSED = refusal('IllegalStateError', 'NONCE_REUSED');
const MESSAGE = Uint8Array.of(1, 2, 3);
const key = (byte = 7, name = 'AES') => new SecretKeySpec(new Uint8Array(32).fill(byte), name);
const nonce = (byte: number) => new GCMParameterSpec(128, new Uint8Array(12).fill(byte));

function encrypt(cipher: Cipher, secret: SecretKey, byte: number) {
  cipher.init(ENCRYPT_MODE, secret, nonce(byte));
  return cipher.doFinal(MESSAGE);
}

const CASES = PROVIDERS.flatMap((provider) =>
  ['AES/GCM/NoPadding', 'ChaCha20-Poly1305'].map((name) => [name, provider]),
);

describe.each(CASES)('%s of %s', (algorithm, provider) => {
  const fresh = () => Cipher.getInstance(algorithm, provider);

  it.each<[string, (cipher: Cipher, first: SecretKey, sealed: Uint8Array) => unknown]>([
    ['the key is destroyed', (_, first) => first.destroy()],
    ['an init that is not used', (cipher) => cipher.init(ENCRYPT_MODE, key(8), nonce(1))],
    ['an update that gives nothing', (cipher) => (cipher.init(ENCRYPT_MODE, key(), nonce(1)), cipher.update(MESSAGE))],
    ['a decryption', (cipher, first, sealed) => (cipher.init(DECRYPT_MODE, first, nonce(0)), cipher.doFinal(sealed))],
    ['an init that fails', (cipher) => expect(() => cipher.init(ENCRYPT_MODE, key(), {})).toThrow()],
    ['a refusal', (cipher) => expect(() => encrypt(cipher, key(), 0)).toThrow(REUSED)],
    [
      'an encryption that had no room',
      (cipher) => {
        cipher.init(ENCRYPT_MODE, key(), nonce(1));
        expect(() => cipher.doFinal(MESSAGE, new Uint8Array(3))).toThrow(refusal('ShortBufferError'));
      },
    ],
  ])('refuses a repeat after %s', (_, between) => {
    const [cipher, first] = [fresh(), key()];
    between(cipher, first, encrypt(cipher, first, 0));
    expect(() => encrypt(cipher, key(7, 'another name'), 0)).toThrow(REUSED);
    expect(() => cipher.doFinal(MESSAGE)).toThrow(/call init first/);
  });

  it('takes another key, another nonce, and a nonce that was only prepared', () => {
    const cipher = fresh();
    cipher.init(ENCRYPT_MODE, key(), nonce(0));
    const sealed = [encrypt(cipher, key(), 0), encrypt(cipher, key(8), 0), encrypt(cipher, key(8), 1)];
    expect(sealed).toEqual([encrypt(fresh(), key(), 0), encrypt(fresh(), key(8), 0), encrypt(fresh(), key(8), 1)]);
  });

  it('lets a call that had no room be made again, once', () => {
    const cipher = fresh();
    cipher.init(ENCRYPT_MODE, key(), nonce(0));
    expect(() => cipher.doFinal(MESSAGE, new Uint8Array(3))).toThrow(refusal('ShortBufferError'));
    expect(cipher.doFinal(MESSAGE, new Uint8Array(19))).toBe(19);
    for (const again of [() => cipher.doFinal(), () => cipher.update(MESSAGE), () => cipher.updateAAD(MESSAGE)])
      expect(again).toThrow(/new nonce/);
  });

  it('refuses a repeat while the first encryption is still running', async () => {
    const cipher = fresh();
    cipher.init(ENCRYPT_MODE, key(), nonce(0));
    const [running, second] = [cipher.doFinalAsync(MESSAGE), cipher.doFinalAsync(MESSAGE)];
    expect(() => encrypt(cipher, key(), 0)).toThrow(REUSED);
    await expect(second).rejects.toThrow(/new nonce/);
    expect(await running).toEqual(encrypt(fresh(), key(), 0));
  });

  it('refuses a nonce that a broken generator draws twice', () => {
    const cipher = fresh();
    cipher.init(ENCRYPT_MODE, key(), new SeededRandom('stuck'));
    cipher.doFinal(MESSAGE);
    expect(() => cipher.init(ENCRYPT_MODE, key(), new SeededRandom('stuck'))).toThrow(REUSED);
  });

  it('does not read the key again after the first message', () => {
    const [cipher, secret] = [fresh(), key()];
    encrypt(cipher, secret, 0);
    const reads = vi.spyOn(secret, 'getEncoded');
    for (let byte = 1; byte <= 10; byte++) encrypt(cipher, secret, byte);
    expect(reads).not.toHaveBeenCalled();
  });
});

describe("another maker's AEAD", () => {
  /** Gives its input back at once, and fails on an empty last part. */
  class Streaming extends CipherSpi {
    engineInit() {}
    engineGetOutputSize = (length: number) => length;
    override engineUpdateAAD() {}
    engineUpdate = (input: Uint8Array) => input;
    override engineDoFinal(input: Uint8Array) {
      if (input.length === 0) throw new Error('the device failed');
      return input;
    }
  }
  const provider = new Provider('Other', '1', 'a test');
  provider.putService({ type: 'Cipher', algorithm: 'AES/GCM/NoPadding', create: () => new Streaming() });
  const fresh = () => Cipher.getInstance('AES/GCM/NoPadding', provider);

  it('has used a nonce once an update gives output', () => {
    const cipher = fresh();
    cipher.init(ENCRYPT_MODE, key(), nonce(0));
    cipher.update(MESSAGE);
    expect(() => encrypt(cipher, key(), 0)).toThrow(REUSED);
  });

  it('refuses both the nonce of a failed encryption and that of the last good one', () => {
    const cipher = fresh();
    encrypt(cipher, key(), 0);
    for (const byte of [1, 2]) {
      cipher.init(ENCRYPT_MODE, key(), nonce(byte));
      expect(() => cipher.doFinal()).toThrow('the device failed');
    }
    for (const byte of [0, 2]) expect(() => encrypt(cipher, key(), byte)).toThrow(REUSED);
  });

  it('asks keys that cannot be read whether they are equal', () => {
    class Named extends SecretKey {
      name = 'one';
      getAlgorithm = () => 'AES';
      override equals = (other: unknown) => (other as Named).name === this.name;
    }
    const cipher = fresh();
    encrypt(cipher, new Named(), 0);
    expect(() => encrypt(cipher, new Named(), 0)).toThrow(REUSED);
    expect(encrypt(cipher, Object.assign(new Named(), { name: 'two' }), 0)).toEqual(MESSAGE);
  });
});

it('leaves the IVs of CBC alone, which protocols such as PACE fix', () => {
  const cipher = Cipher.getInstance('AES/CBC/PKCS5Padding');
  const [first, second] = [1, 2].map(() => {
    cipher.init(ENCRYPT_MODE, key(), new IvParameterSpec(new Uint8Array(16)));
    return cipher.doFinal(MESSAGE);
  });
  expect(second).toEqual(first);
});
