import { createCipheriv } from 'node:crypto';
import { describeWith, fromHex, openssl, program, readCavp, seededRandom, toHex, vectors } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import {
  Cipher,
  GCMParameterSpec,
  IvParameterSpec,
  KDF,
  KeyGenerator,
  SecretKeySpec,
  X963KDFParameterSpec,
} from '../src/index.ts';
import { ecPair, FixedRandom, flipped, pairOf, PROVIDERS, refusal } from './support.ts';

const random = seededRandom('key wrap');
const aesKey = (bytes: Uint8Array) => new SecretKeySpec(bytes, 'AES');

describe.each(PROVIDERS)('%s', (provider) => {
  function started(algorithm: string, mode, key, params?) {
    const cipher = Cipher.getInstance(algorithm, provider);
    cipher.init(mode, key, params);
    return cipher;
  }

  describeWith([vectors('nist-symmetric')], "NIST's key wrap vectors", () => {
    it.each(['KW', 'KWP'].flatMap((mode) => [128, 192, 256].map((bits) => [mode, bits])))(
      '%s with %i bits',
      (mode, bits) => {
        const cases = ['AE', 'AD'].flatMap((kind) =>
          readCavp('nist-symmetric', 'key-wrap', `${mode}_${kind}_${bits}.txt`),
        );
        expect([cases.length, cases.filter(({ values }) => values.P === undefined).length]).toEqual([30, 10]);
        for (const { values } of cases) {
          const run = (direction, hex) =>
            toHex(started(`AES/${mode}/NoPadding`, direction, aesKey(fromHex(values.K))).doFinal(fromHex(hex)));
          if (values.P === undefined) expect(() => run(2, values.C)).toThrow(refusal('BadPaddingError'));
          else expect([run(1, values.P), run(2, values.C)]).toEqual([values.C, values.P]);
        }
      },
    );
  });

  it.each([
    ['AESWrap', 'id-aes256-wrap', 8, [16, 24, 400]],
    ['AESWrapPad', 'id-aes256-wrap-pad', 4, [1, 7, 8, 9, 16, 17, 401]],
  ])(
    '%s agrees with OpenSSL on an IV of the caller, and notices any changed byte',
    (name, theirs, ivBytes, lengths) => {
      for (const length of lengths) {
        const [key, iv, data] = [random(32), random(ivBytes), random(length)];
        const [wrapping, unwrapping] = [1, 2].map((mode) => started(name, mode, aesKey(key), new IvParameterSpec(iv)));
        const wrapped = wrapping.doFinal(data);
        expect(toHex(wrapped)).toBe(toHex(createCipheriv(theirs, key, iv).update(data)));
        expect(wrapping.getOutputSize(length)).toBe(wrapped.length);
        for (let at = 0; at < Math.min(32, wrapped.length); at++) {
          expect(() => unwrapping.doFinal(flipped(wrapped, at))).toThrow(refusal('BadPaddingError'));
        }
        expect(toHex(unwrapping.doFinal(wrapped))).toBe(toHex(data));
      }
    },
  );

  it.each([
    ['AESWrap', 1, 8],
    ['AESWrap', 1, 17],
    ['AESWrap', 2, 16],
    ['AESWrapPad', 1, 0],
    ['AESWrapPad', 1, 65_537],
    ['AESWrapPad', 2, 8],
    ['AESWrapPad', 2, 17],
  ])('%s in mode %i refuses %i bytes', (name, mode, length) => {
    expect(() => started(name, mode, aesKey(random(16))).doFinal(new Uint8Array(length))).toThrow(
      refusal('IllegalBlockSizeError'),
    );
  });

  const [secret, pair, rsa] = [aesKey(random(32)), ecPair(), pairOf('RSA')];
  describe.each([
    ['AES/KWP/NoPadding', secret, secret, null],
    ['AES/GCM/NoPadding', secret, secret, new GCMParameterSpec(128, random(12))],
    ['RSA/ECB/OAEPPadding', rsa.publicKey, rsa.privateKey, null],
  ])('wrap and unwrap with %s', (name, wrappingKey, unwrappingKey, params) => {
    const wrapper = () => started(name, Cipher.WRAP_MODE, wrappingKey, params);
    const unwrapper = () => started(name, Cipher.UNWRAP_MODE, unwrappingKey, params);

    it.each([
      [Cipher.SECRET_KEY, aesKey(random(24))],
      [Cipher.PRIVATE_KEY, pair.privateKey],
      [Cipher.PUBLIC_KEY, pair.publicKey],
    ])('carry a key of type %i', async (type, key) => {
      expect(
        unwrapper()
          .unwrap(await wrapper().wrapAsync(key), key.getAlgorithm(), type)
          .equals(key),
      ).toBe(true);
      expect((await unwrapper().unwrapAsync(wrapper().wrap(key), key.getAlgorithm(), type)).equals(key)).toBe(true);
    });

    it('fail alike for damaged data and for data that is no key', () => {
      const wrapped = wrapper().wrap(secret);
      for (const bad of [flipped(wrapped), wrapped.subarray(1), wrapped]) {
        expect(() => unwrapper().unwrap(bad, 'EC', Cipher.PRIVATE_KEY)).toThrow(
          refusal('InvalidKeyError', 'UNWRAP_FAILED'),
        );
      }
    });

    it('keep to their modes', () => {
      const misuses = [
        () => wrapper().doFinal(random(16)),
        () => unwrapper().update(random(16)),
        () => unwrapper().wrap(secret),
        () => started(name, Cipher.DECRYPT_MODE, unwrappingKey, params).unwrap(random(24), 'AES', Cipher.SECRET_KEY),
      ];
      for (const misuse of misuses) expect(misuse).toThrow(refusal('IllegalStateError'));
      expect(() => unwrapper().unwrap(random(24), 'AES', 4)).toThrow(refusal('IllegalArgumentError'));
    });
  });

  it('wraps only once under one nonce', () => {
    const cipher = started('AES/GCM/NoPadding', Cipher.WRAP_MODE, secret);
    cipher.wrap(secret);
    expect(() => cipher.wrap(secret)).toThrow(/new nonce/);
  });

  it('generates secret keys of the usual size, or of the size and from the source that it is given', async () => {
    const generator = (name: string) => KeyGenerator.getInstance(name, provider);
    expect(
      ['AES', 'chacha20', 'HmacSHA384']
        .map((name) => generator(name).generateKey())
        .map((key) => [key.getAlgorithm(), key.getEncoded()!.length]),
    ).toEqual([
      ['AES', 32],
      ['ChaCha20', 32],
      ['HmacSHA384', 48],
    ]);
    const [aes, bytes] = [generator('AES'), random(24)];
    expect(aes.generateKey().equals(await aes.generateKeyAsync())).toBe(false);
    aes.init(192, new FixedRandom(bytes));
    expect(toHex(aes.generateKey().getEncoded()!)).toBe(toHex(bytes));
    for (const bits of [64, 160, 320, NaN, '128'])
      expect(() => aes.init(bits)).toThrow(refusal('InvalidAlgorithmParameterError'));
  });

  describeWith([program('openssl')], 'the X9.63 KDF', () => {
    it.each([
      ['SHA1', 0, 16],
      ['SHA256', 21, 33],
      ['SHA384', 5, 48],
      ['SHA224', 9, 8000],
    ])('agrees with OpenSSL on %s', (hash, infoBytes, length) => {
      const [key, info] = [random(32), random(infoBytes)];
      const options = [`digest:${hash}`, `hexkey:${toHex(key)}`, ...(infoBytes ? [`hexinfo:${toHex(info)}`] : [])];
      const theirs = openssl([
        'kdf',
        '-binary',
        '-keylen',
        `${length}`,
        ...options.flatMap((each) => ['-kdfopt', each]),
        'X963KDF',
      ]);
      const ours = KDF.getInstance(`X963KDFWith${hash}`, provider).deriveData(
        new X963KDFParameterSpec(key, info, length),
      );
      expect(toHex(ours)).toBe(toHex(theirs));
    });
  });
});
