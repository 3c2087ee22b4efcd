import { createCipheriv, createHash, createHmac } from 'node:crypto';
import { describeWith, fromHex, openssl, program, seededRandom, toHex, utf8 } from '@anycurve/testing';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  Cipher,
  GCMParameterSpec,
  IvParameterSpec,
  Mac,
  MessageDigest,
  SecretKeySpec,
  SecureRandom,
} from '../src/index.ts';
import { flipped, PROVIDERS, refusal } from './support.ts';

const random = seededRandom('symmetric');
const aes = (length = 16) => new SecretKeySpec(random(length), 'AES');
const { ENCRYPT_MODE, DECRYPT_MODE } = Cipher;
const DIGESTS = 'MD5 SHA-1 SHA-224 SHA-256 SHA-384 SHA-512 SHA-512/224 SHA-512/256 SHA3-224 SHA3-256 SHA3-384 SHA3-512';

describe.each(PROVIDERS)('the %s provider', (provider) => {
  function start(algorithm: string, ...args: Parameters<Cipher['init']>) {
    const cipher = Cipher.getInstance(algorithm, provider);
    cipher.init(...args);
    return cipher;
  }

  it.each(DIGESTS.split(' '))('hashes and authenticates with %s as OpenSSL does', (name) => {
    const native = name.replace('SHA-', 'SHA').replace('/', '-');
    const [message, key] = [random(300), random(200)];
    const digest = MessageDigest.getInstance(name, provider);
    digest.update(message, 0, 100);
    digest.update(message[100]);
    const expected = new Uint8Array(createHash(native).update(message).digest());
    expect(digest.digest(message.subarray(101))).toStrictEqual(expected);
    expect(digest.getDigestLength()).toBe(expected.length);

    const mac = Mac.getInstance(`Hmac${name.replace('SHA-', 'SHA')}`, provider);
    mac.init(new SecretKeySpec(key, 'Generic'));
    const tag = createHmac(native, key).update(message).digest('hex');
    expect([toHex(mac.doFinal(message)), toHex(mac.doFinal(message))]).toEqual([tag, tag]);
  });

  it('clones and resets a digest', () => {
    const abc = 'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad';
    const digest = MessageDigest.getInstance('SHA-256', provider);
    digest.update(utf8('ab'));
    const clone = digest.clone();
    digest.update(utf8('something else'));
    digest.reset();
    expect(toHex(clone.digest(utf8('c')))).toBe(abc);
    expect(toHex(digest.digest(utf8('abc')))).toBe(abc);
    expect(clone.getProvider().getName()).toBe(provider);
  });

  it('refuses text, and ranges outside the array', () => {
    const digest = MessageDigest.getInstance('SHA-256', provider);
    expect(() => digest.update('abc' as never)).toThrow(refusal('IllegalArgumentError', /Uint8Array/));
    expect(() => digest.update(random(4), 2, 3)).toThrow(refusal('IllegalArgumentError', /length/));
    expect(() => digest.update(random(4), -1)).toThrow(refusal('IllegalArgumentError', /offset/));
  });

  it('gives the AES-CMAC of RFC 4493', () => {
    const mac = Mac.getInstance('AESCMAC', provider);
    expect(() => mac.doFinal()).toThrow(refusal('IllegalStateError'));
    expect(() => mac.init(aes(15))).toThrow(refusal('InvalidKeyError', /not 15/));
    mac.init(new SecretKeySpec(fromHex('2b7e151628aed2a6abf7158809cf4f3c'), 'AES'));
    expect(toHex(mac.doFinal())).toBe('bb1d6929e95937287fa37d129b756746');
    expect(toHex(mac.doFinal(fromHex('6bc1bee22e409f96e93d7e117393172a')))).toBe('070a16b46b4d4144f79bdd9dd04a287c');
  });

  describeWith([program('openssl')], 'AES-CMAC', () => {
    it.each([
      [16, 17],
      [24, 32],
      [32, 79],
    ])('agrees with openssl mac for a key of %i bytes', (keyLength, length) => {
      const [key, input] = [aes(keyLength), random(length)];
      const options = ['-cipher', `AES-${8 * keyLength}-CBC`, '-macopt', `hexkey:${toHex(key.getEncoded())}`];
      const mac = Mac.getInstance('AESCMAC', provider);
      mac.init(key);
      expect(toHex(mac.doFinal(input))).toBe(toHex(openssl(['mac', '-binary', ...options, 'CMAC'], { input })));
    });
  });

  it('seals as OpenSSL does and opens again, whatever the sizes', () => {
    const gcm = fc.record({
      keyLength: fc.constantFrom(16, 24, 32),
      nonceLength: fc.constantFrom(8, 12, 60, 128),
      tagLength: fc.integer({ min: 12, max: 16 }),
    });
    const bytes = fc.uint8Array({ maxLength: 200, size: 'max' });
    fc.assert(
      fc.property(fc.option(gcm), bytes, bytes, (shape, plaintext, header) => {
        const { keyLength, nonceLength, tagLength } = shape ?? { keyLength: 32, nonceLength: 12, tagLength: 16 };
        const [key, nonce] = [aes(keyLength), random(nonceLength)];
        const name = (shape ? `aes-${8 * keyLength}-gcm` : 'chacha20-poly1305') as 'aes-128-gcm';
        const native = createCipheriv(name, key.getEncoded(), nonce, { authTagLength: tagLength }).setAAD(header);
        const expected = new Uint8Array(Buffer.concat([native.update(plaintext), native.final(), native.getAuthTag()]));

        const params = shape ? new GCMParameterSpec(8 * tagLength, nonce) : new IvParameterSpec(nonce);
        const cipher = start(shape ? 'AES/GCM/NoPadding' : 'ChaCha20-Poly1305', ENCRYPT_MODE, key, params);
        cipher.updateAAD(header);
        cipher.update(plaintext.subarray(0, 7));
        expect(cipher.doFinal(plaintext.subarray(7))).toStrictEqual(expected);
        cipher.init(DECRYPT_MODE, key, params);
        cipher.updateAAD(header);
        expect(cipher.doFinal(expected)).toStrictEqual(plaintext);
        cipher.updateAAD(header);
        expect(() => cipher.doFinal(flipped(expected))).toThrow(refusal('AEADBadTagError'));
      }),
    );
  });

  describe.each(['AES/GCM/NoPadding', 'ChaCha20-Poly1305'])('%s', (algorithm) => {
    const key = aes(32);
    const params = new GCMParameterSpec(128, random(12));
    const plaintext = random(50);

    it('works in place, and can be retried after a short buffer', () => {
      const sealed = start(algorithm, ENCRYPT_MODE, key, params).doFinal(plaintext);
      const record = new Uint8Array(71);
      record.set(plaintext, 5);
      const cipher = start(algorithm, ENCRYPT_MODE, key, params);
      expect(() => cipher.doFinal(record.subarray(5, 55), record, 6)).toThrow(refusal('ShortBufferError', /66/));
      expect(cipher.doFinal(record.subarray(5, 55), record, 5)).toBe(66);
      expect(record.subarray(5)).toEqual(sealed);
      expect(start(algorithm, DECRYPT_MODE, key, params).doFinal(record.subarray(5), record, 1)).toBe(50);
      expect(record.subarray(1, 51)).toEqual(plaintext);
    });

    it('carries one large record after another through the same buffers', () => {
      const [record, sealed, opened] = [random(16_384), new Uint8Array(16_400), new Uint8Array(16_384)];
      for (const nonce of [random(12), random(12)]) {
        const each = new GCMParameterSpec(128, nonce);
        expect(start(algorithm, ENCRYPT_MODE, key, each).doFinal(record, sealed)).toBe(16_400);
        expect(start(algorithm, DECRYPT_MODE, key, each).doFinal(sealed, opened.fill(0))).toBe(16_384);
        expect(toHex(opened)).toBe(toHex(record));
      }
    });

    it('writes nothing when the tag is wrong or missing', () => {
      const sealed = start(algorithm, ENCRYPT_MODE, key, params).doFinal(plaintext);
      const output = new Uint8Array(50);
      const cipher = start(algorithm, DECRYPT_MODE, key, params);
      expect(() => cipher.doFinal(flipped(sealed, 0), output)).toThrow(refusal('AEADBadTagError'));
      expect(() => cipher.doFinal(sealed.subarray(0, 15), output)).toThrow(refusal('AEADBadTagError', /short/));
      expect(output).toEqual(new Uint8Array(50));
    });

    it('does not encrypt twice under one nonce', () => {
      const cipher = start(algorithm, ENCRYPT_MODE, key, params);
      cipher.doFinal(plaintext);
      expect(() => cipher.doFinal(plaintext)).toThrow(refusal('IllegalStateError', /nonce/));
      const sameKey = new SecretKeySpec(key.getEncoded(), 'AES');
      expect(() => cipher.init(ENCRYPT_MODE, sameKey, params)).toThrow(refusal('IllegalStateError', 'NONCE_REUSED'));
    });

    it('draws a nonce if it is given none', () => {
      const cipher = start(algorithm, ENCRYPT_MODE, key);
      const sealed = cipher.doFinal(plaintext);
      expect(start(algorithm, DECRYPT_MODE, key, new GCMParameterSpec(128, cipher.getIV()!)).doFinal(sealed)).toEqual(
        plaintext,
      );
      expect(start(algorithm, ENCRYPT_MODE, key).getIV()).not.toEqual(cipher.getIV());
    });

    it('refuses bad keys, bad parameters and calls out of order', () => {
      expect(() => start(algorithm, ENCRYPT_MODE, aes(20), params)).toThrow(refusal('InvalidKeyError', /not 20/));
      for (const bad of [null, {}, new GCMParameterSpec(128, random(4))]) {
        expect(() => start(algorithm, DECRYPT_MODE, key, bad)).toThrow(refusal('InvalidAlgorithmParameterError'));
      }
      expect(() => start(algorithm, 5 as never, key, params)).toThrow(refusal('IllegalArgumentError'));
      expect(() => Cipher.getInstance(algorithm, provider).doFinal()).toThrow(refusal('IllegalStateError'));
      const doomed = aes(32);
      const cipher = start(algorithm, ENCRYPT_MODE, doomed, params);
      cipher.update(plaintext);
      expect(() => cipher.updateAAD(plaintext)).toThrow(refusal('IllegalStateError', /before/));
      doomed.destroy();
      expect(() => cipher.doFinal()).toThrow(refusal('IllegalStateError', /destroyed/));
    });
  });

  it('refuses a GCM tag under 96 bits', () => {
    expect(() => start('AES/GCM/NoPadding', ENCRYPT_MODE, aes(), new GCMParameterSpec(64, random(12)))).toThrow(/tag/);
  });

  it('pads CBC and ECB as OpenSSL does', () => {
    fc.assert(
      fc.property(fc.constantFrom('cbc', 'ecb'), fc.constantFrom(16, 24, 32), fc.nat(50), (mode, keyLength, length) => {
        const [key, plaintext, iv] = [
          aes(keyLength),
          random(length + 1).subarray(1),
          mode === 'cbc' ? random(16) : null,
        ];
        const native = createCipheriv(`aes-${8 * keyLength}-${mode}`, key.getEncoded(), iv);
        const expected = new Uint8Array(Buffer.concat([native.update(plaintext), native.final()]));
        const params = iv && new IvParameterSpec(iv);
        expect(start(`AES/${mode}/PKCS5Padding`, ENCRYPT_MODE, key, params).doFinal(plaintext)).toEqual(expected);
        expect(start(`AES/${mode}/PKCS5Padding`, DECRYPT_MODE, key, params).doFinal(expected)).toEqual(plaintext);
      }),
    );
  });

  it('runs CTR as OpenSSL does, and encrypts once for each init', () => {
    const [key, counter] = [aes(24), new Uint8Array(16).fill(0xff, 8)];
    for (const length of [0, 1, 16, 333]) {
      const plaintext = random(length);
      const expected = createCipheriv('aes-192-ctr', key.getEncoded(), counter).update(plaintext);
      const encryption = start('AES/CTR/NoPadding', ENCRYPT_MODE, key, new IvParameterSpec(counter));
      expect(toHex(encryption.doFinal(plaintext))).toBe(toHex(expected));
      expect(() => encryption.doFinal(plaintext)).toThrow('call init again');
      const decryption = start('AES/CTR/NoPadding', DECRYPT_MODE, key, new IvParameterSpec(counter));
      expect([decryption.doFinal(expected), decryption.doFinal(expected)]).toEqual([plaintext, plaintext]);
    }
  });

  it.each(['00', '11', '0302', '020303'])('refuses a block that ends in %s', (ending) => {
    const [key, params] = [aes(), new IvParameterSpec(random(16))];
    const block = start('AES/CBC/NoPadding', ENCRYPT_MODE, key, params).doFinal(fromHex(ending.padStart(32, '1')));
    const cipher = start('AES/CBC/PKCS5Padding', DECRYPT_MODE, key, params);
    expect(() => cipher.doFinal(block)).toThrow(refusal('BadPaddingError'));
    expect(() => cipher.doFinal(block.subarray(1))).toThrow(refusal('IllegalBlockSizeError'));
    expect(() => cipher.doFinal()).toThrow(refusal('BadPaddingError'));
  });

  it('fills more random bytes than the platform gives at once', () => {
    const bytes = SecureRandom.getInstance('NativePRNG', provider).randomBytes(70_000);
    expect(new Set(bytes.subarray(-1000)).size).toBeGreaterThan(200);
  });
});

it('compares digests', () => {
  const digest = random(32);
  expect(MessageDigest.isEqual(digest, digest.slice())).toBe(true);
  expect(MessageDigest.isEqual(digest, flipped(digest))).toBe(false);
  expect(MessageDigest.isEqual(digest.subarray(0, 31), digest)).toBe(false);
});
