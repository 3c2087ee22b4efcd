import { constants, createHash, createPrivateKey, privateDecrypt, publicEncrypt } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describeWith, fromHex, hexToBigInt, program, toHex, utf8, vectorPath, vectors } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import {
  Cipher,
  CipherSpi,
  IvParameterSpec,
  type Key,
  KeyFactory,
  MGF1ParameterSpec,
  OAEPParameterSpec,
  Provider,
  PSource,
  RSAPrivateCrtKeySpec,
  SecretKeySpec,
} from '../src/index.ts';
import { runHere, runInJdk } from './jdk/script.ts';
import { ecPair, FixedRandom, flipped, pairOf, PROVIDERS, refusal } from './support.ts';

const OAEP = 'RSA/ECB/OAEPPadding';
const MESSAGE = utf8('a content key');
const LABEL = utf8('a label');
const { publicKey, privateKey } = pairOf('RSA');
const key = createPrivateKey({ key: Buffer.from(privateKey.getEncoded()!), format: 'der', type: 'pkcs8' });

describe.each(PROVIDERS)('RSA-OAEP in %s', (provider) => {
  function started(mode, own: Key, params?, random?) {
    const cipher = Cipher.getInstance(OAEP, provider);
    cipher.init(mode, own, params, random);
    return cipher;
  }
  const encrypt = (message, params?) => started(Cipher.ENCRYPT_MODE, publicKey, params).doFinal(message);
  const decrypt = (ciphertext, params?) => started(Cipher.DECRYPT_MODE, privateKey, params).doFinal(ciphertext);

  it.each([
    'SHA1',
    'SHA224',
    'SHA256',
    'SHA384',
    'SHA512',
    'SHA512/224',
    'SHA512/256',
    'SHA3-224',
    'SHA3-256',
    'SHA3-384',
    'SHA3-512',
  ])('works both ways with node:crypto on %s, from no bytes to the most', (hash) => {
    const oaepHash = hash.replace('/', '-');
    const most = 256 - 2 * createHash(oaepHash).digest().length - 2;
    for (const [message, oaepLabel] of [
      [new Uint8Array(0), LABEL],
      [Uint8Array.of(0, 1, 0), LABEL],
      [new Uint8Array(most).fill(1), new Uint8Array(0)],
    ]) {
      const [ours, theirs] = [OAEPParameterSpec.forDigest(hash, oaepLabel), { key, oaepHash, oaepLabel }];
      expect(toHex(privateDecrypt(theirs, encrypt(message, ours)))).toBe(toHex(message));
      expect(decrypt(publicEncrypt(theirs, message), ours)).toEqual(message);
    }
    expect(() => encrypt(new Uint8Array(most + 1), OAEPParameterSpec.forDigest(hash))).toThrow(
      refusal('IllegalBlockSizeError', new RegExp(`at most ${most} bytes`)),
    );
  });

  /** Encrypts an encoding with SHA-1 that `change` has altered before it is masked. */
  function crafted(change: (encoded: Buffer) => void) {
    const sha1 = (...parts: Uint8Array[]) => createHash('sha1').update(Buffer.concat(parts)).digest();
    const encoded = Buffer.concat([Buffer.alloc(21), sha1(), Buffer.alloc(213), Buffer.of(1, 7)]);
    change(encoded);
    const [seed, block] = [encoded.subarray(1, 21), encoded.subarray(21)];
    for (const [target, source] of [
      [block, seed],
      [seed, block],
    ]) {
      target.forEach((_, at) => (target[at] ^= sha1(source, Buffer.of(0, 0, 0, at / 20))[at % 20]));
    }
    return publicEncrypt({ key, padding: constants.RSA_NO_PADDING }, encoded);
  }

  it('has one failure for every fault, and goes on working', () => {
    const good = crafted(() => undefined);
    const cipher = started(Cipher.DECRYPT_MODE, privateKey);
    const errors = [
      crafted((encoded) => (encoded[0] = 1)),
      crafted((encoded) => (encoded[21] ^= 1)),
      crafted((encoded) => (encoded[40] ^= 0x80)),
      crafted((encoded) => (encoded[41] = 2)),
      crafted((encoded) => (encoded[254] = 3)),
      crafted((encoded) => encoded.fill(0, 41)),
      encrypt(MESSAGE, OAEPParameterSpec.forDigest('SHA-1', LABEL)),
      encrypt(MESSAGE, OAEPParameterSpec.forDigest('SHA-256')),
      flipped(good),
      good.subarray(1),
      Buffer.concat([Buffer.of(0), good]),
      Buffer.concat([good, Buffer.alloc(9)]),
      ...[0, 255].map((byte) => new Uint8Array(256).fill(byte)),
      fromHex(publicKey.getModulus().toString(16)),
    ].map((bad) => {
      try {
        return cipher.doFinal(bad);
      } catch ({ name, code, message, cause }) {
        return { name, code, message, cause };
      }
    });
    expect(errors[0]).toMatchObject({ name: 'BadPaddingError', cause: undefined });
    expect(errors).toEqual(errors.map(() => errors[0]));
    cipher.update(good.subarray(0, 100));
    expect(cipher.doFinal(good.subarray(100))).toEqual(Uint8Array.of(7));
  });

  it.each([
    [/secret or public key/, Cipher.ENCRYPT_MODE, privateKey, null],
    [/secret or private key/, Cipher.DECRYPT_MODE, publicKey, null],
    [/cannot use this EC/, Cipher.ENCRYPT_MODE, ecPair().publicKey, null],
    [/cannot use this AES/, Cipher.ENCRYPT_MODE, new SecretKeySpec(new Uint8Array(16), 'AES'), null],
    [/PSS alone/, Cipher.ENCRYPT_MODE, pairOf('RSASSA-PSS').publicKey, null],
    [/needs an OAEPParameterSpec/, Cipher.ENCRYPT_MODE, publicKey, new IvParameterSpec(LABEL)],
  ])('refuses to start, with %s', (message, mode, own, params) => {
    expect(() => started(mode, own, params)).toThrow(message);
  });

  describeWith([vectors('nist-symmetric')], 'the vectors of PKCS#1', () => {
    it('gives all 60 ciphertexts and messages', () => {
      const text = readFileSync(vectorPath('nist-symmetric', 'oaep-vect.txt'), 'latin1');
      let count = 0;
      for (const example of text.split(/^# Example \d+:/m).slice(1)) {
        const values = [...example.matchAll(/: *\n((?:[\da-f]{2}\s+)+)/g)].map(([, hex]) => hex.replace(/\s/g, ''));
        const own = KeyFactory.getInstance('RSA').generatePrivate(
          new RSAPrivateCrtKeySpec(...values.splice(0, 8).map(hexToBigInt)),
        );
        for (; values.length > 0; count++) {
          const [message, seed, ciphertext] = values.splice(0, 3).map(fromHex);
          expect(
            started(Cipher.ENCRYPT_MODE, own.getPublicKey()!, null, new FixedRandom(seed)).doFinal(message),
          ).toEqual(ciphertext);
          expect(started(Cipher.DECRYPT_MODE, own).doFinal(ciphertext)).toEqual(message);
        }
        if (count === 6) {
          expect(() => started(Cipher.DECRYPT_MODE, own, OAEPParameterSpec.forDigest('SHA-512'))).toThrow(/too short/);
        }
      }
      expect(count).toBe(60);
    });
  });
});

describeWith([program('java')], 'RSA-OAEP and the JDK', () => {
  const KEYS = [
    `public pub RSA ${toHex(publicKey.getEncoded())}`,
    `private key RSA ${toHex(privateKey.getEncoded()!)}`,
  ];
  const SETTINGS = [
    ...['SHA-1', 'SHA1', 'SHA-224', 'SHA-256', 'SHA-384', 'SHA-512', 'SHA-512/224', 'SHA-512/256'].map((hash) => [
      `RSA/ECB/OAEPWith${hash}AndMGF1Padding`,
      'none',
    ]),
    [OAEP, 'none'],
    [OAEP, `oaep:SHA-256:SHA-256:${toHex(LABEL)}`],
    [OAEP, 'oaep:SHA-384:SHA-224:'],
    ['RSA/ECB/OAEPWithSHA-256AndMGF1Padding', 'oaep:SHA-512:SHA-256:00'],
  ];
  const script = (mode: number, name: string, inputs: string[]) => [
    ...KEYS,
    ...SETTINGS.flatMap(([algorithm, params], index) => [
      `Cipher ${algorithm}`,
      `cipherInit ${mode} ${name} ${params}`,
      `cipherFinal ${inputs[index]}`,
    ]),
  ];
  const results = (lines: string[]) => lines.slice(KEYS.length).filter((_, index) => index % 3 === 2);

  it("read each other's messages, under each of Java's names and with its defaults", () => {
    const messages = SETTINGS.map(() => toHex(MESSAGE));
    const encrypting = script(1, 'pub', messages);
    const output = runInJdk([...encrypting, ...script(2, 'key', results(runHere(encrypting, undefined)))]);
    expect(results(output.splice(encrypting.length))).toEqual(messages);
    for (const provider of PROVIDERS)
      expect(results(runHere(script(2, 'key', results(output)), provider))).toEqual(messages);
  });
});

it.each(['RSA', 'RSA/ECB/PKCS1Padding', 'rsa/none/pkcs1padding'])('says why there is no %s', (name) => {
  expect(() => Cipher.getInstance(name)).toThrow(refusal('NoSuchAlgorithmError', /Bleichenbacher.*OAEPPadding/));
});

it('refuses parameters that it does not support, and copies the label', () => {
  expect(() => OAEPParameterSpec.forDigest('MD5')).toThrow(refusal('InvalidAlgorithmParameterError'));
  expect(() => new OAEPParameterSpec('SHA-1', 'MGF2', MGF1ParameterSpec.SHA1)).toThrow(/only.*MGF1/);
  expect(() => new OAEPParameterSpec('SHA-1', 'MGF1', MGF1ParameterSpec.SHA1, LABEL)).toThrow(/PSource/);
  const label = LABEL.slice();
  const source = new PSource.PSpecified(label);
  label.fill(0);
  expect([source.getValue(), PSource.PSpecified.DEFAULT.getValue().length]).toEqual([LABEL, 0]);
});

it('hands an engine for secret keys no other key, and no other mode', () => {
  const seen: unknown[] = [];
  class Engine extends CipherSpi {
    engineInit = (mode, own) => void seen.push([mode, own.getAlgorithm()]);
    engineGetOutputSize = () => 0;
    engineUpdate = () => new Uint8Array(0);
  }
  const provider = new Provider('Old');
  provider.putService({ type: 'Cipher', algorithm: 'Own', create: () => new Engine() });
  const cipher = Cipher.getInstance('Own', provider);
  expect(() => cipher.init(Cipher.ENCRYPT_MODE, publicKey)).toThrow(refusal('InvalidKeyError'));
  expect(() => cipher.init(Cipher.UNWRAP_MODE, privateKey)).toThrow(refusal('InvalidKeyError'));
  for (const mode of [Cipher.WRAP_MODE, Cipher.UNWRAP_MODE]) cipher.init(mode, new SecretKeySpec(LABEL, 'Own'));
  expect(seen).toEqual([
    [1, 'Own'],
    [2, 'Own'],
  ]);
});
