import {
  checkPrimeSync,
  constants,
  createPrivateKey,
  generateKeyPairSync,
  sign as nodeSign,
  verify as nodeVerify,
} from 'node:crypto';
import {
  describeWith,
  fromHex,
  hexToBigInt,
  openssl,
  program,
  readCavp,
  toHex,
  utf8,
  vectors,
} from '@anycurve/testing';
import { describe, expect, it, vi } from 'vitest';
import {
  JWKKeySpec,
  KeyFactory,
  KeyPairGenerator,
  MGF1ParameterSpec,
  type PrivateKey,
  PSSParameterSpec,
  RSAKeyGenParameterSpec,
  RSAPrivateCrtKeySpec,
  RSAPrivateKeySpec,
  RSAPublicKey,
  SecureRandom,
  Signature,
} from '../src/index.ts';
import type { SoftwareRSAPrivateKey } from '../src/keys/rsa.ts';
import * as randomness from '../src/base/random.ts';
import { flipped, pairOf, PROVIDERS, readPrivate, readPublic, refusal, SeededRandom, sign, verify } from './support.ts';

const message = utf8('a message');
const factory = KeyFactory.getInstance('RSA');
const pss = (digest: string, saltLength: number, mask = digest) =>
  new PSSParameterSpec(digest, 'MGF1', new MGF1ParameterSpec(mask), saltLength);
const toNode = (key: PrivateKey) =>
  createPrivateKey({ key: Buffer.from(key.getEncoded()!), format: 'der', type: 'pkcs8' });
const { privateKey, publicKey } = pairOf('RSA');

class FixedRandom extends SecureRandom {
  bytes = new Uint8Array(0) as Uint8Array;

  override nextBytes(target: Uint8Array) {
    target.set(this.bytes);
  }
}

describeWith([vectors('nist-rsa')], "NIST's vectors", () => {
  function* casesOf(file: string) {
    let inherited: Record<string, string> = {};
    for (const { values } of readCavp('nist-rsa', file)) {
      inherited = { ...inherited, ...values };
      if (!values.Msg) continue;
      const { SHAAlg, SaltVal } = inherited;
      // An empty salt is written as 00.
      const params = file.includes('PSS') ? pss(SHAAlg, SaltVal === '00' ? 0 : SaltVal.length / 2) : undefined;
      yield { values: inherited, params, algorithm: params ? 'RSASSA-PSS' : `${SHAAlg}withRSA` };
    }
  }

  describe.each(PROVIDERS)('under %s', (provider) => {
    it.each(['SigGen15_186-3.txt', 'SigGenPSS_186-3.txt'])('are signed as in %s', (file) => {
      const keys = new Map<string, PrivateKey>();
      const random = new FixedRandom();
      const cases = [...casesOf(file)];
      for (const { values, params, algorithm } of cases) {
        const [n, d, e] = [values.n, values.d, values.e].map(hexToBigInt);
        if (!keys.has(values.n)) keys.set(values.n, factory.generatePrivate(new RSAPrivateKeySpec(n, d, e)));
        random.bytes = fromHex(values.SaltVal ?? '');
        expect(toHex(sign(algorithm, keys.get(values.n)!, fromHex(values.Msg), { provider, params, random }))).toBe(
          values.S,
        );
      }
      expect(cases).toHaveLength(150);
    });

    it.each(['SigVer15_186-3.rsp', 'SigVerPSS_186-3.rsp'])('are judged as in %s', (file) => {
      const cases = [...casesOf(file)];
      for (const { values, params, algorithm } of cases) {
        const key = new RSAPublicKey(hexToBigInt(values.n), hexToBigInt(values.e));
        // Some signatures are written as numbers, without their leading zeros.
        const signature = fromHex(values.S.padStart(key.getKeysize() / 4, '0'));
        expect(verify(algorithm, key, fromHex(values.Msg), signature, { provider, params })).toBe(
          values.Result === 'P',
        );
      }
      expect(cases).toHaveLength(270);
    });
  });
});

describe.each(PROVIDERS)('RSA under %s', (provider) => {
  it.each(['MD5', 'SHA1', 'SHA256', 'SHA512/256', 'SHA3-384'])('signs with %s as OpenSSL does', (digest) => {
    const expected = new Uint8Array(nodeSign(digest.replace('/', '-'), message, toNode(privateKey)));
    expect(sign(`${digest}withRSA`, privateKey, message, { provider })).toStrictEqual(expected);
    expect(verify(`${digest}withRSA`, publicKey, message, expected, { provider })).toBe(true);
    expect(verify(`${digest}withRSA`, publicKey, flipped(message), expected, { provider })).toBe(false);
  });

  it.each([1023, 1024, 1025, 1031])('crosses PSS with OpenSSL for a modulus of %i bits', (modulusLength) => {
    const native = generateKeyPairSync('rsa', { modulusLength }).privateKey;
    const key = readPrivate(native.export({ format: 'der', type: 'pkcs8' }));
    for (const saltLength of [0, 32, 94]) {
      const ours = { provider, params: pss('SHA-256', saltLength) };
      const theirs = { key: native, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength };
      expect(nodeVerify('sha256', message, theirs, sign('RSASSA-PSS', key, message, ours))).toBe(true);
      const signature = nodeSign('sha256', message, theirs);
      expect(verify('RSASSA-PSS', key.getPublicKey()!, message, signature, ours)).toBe(true);
      expect(
        verify('RSASSA-PSS', key.getPublicKey()!, message, signature, { provider, params: pss('SHA-256', 1) }),
      ).toBe(false);
    }
  });

  it('says no to a signature above the modulus, and refuses one of the wrong length', () => {
    expect(verify('SHA256withRSA', publicKey, message, new Uint8Array(256).fill(255), { provider })).toBe(false);
    expect(() => verify('SHA256withRSA', publicKey, message, new Uint8Array(255), { provider })).toThrow(
      refusal('SignatureError', /255 bytes/),
    );
  });

  it('has no PSS parameters until they are set, and cannot work without', () => {
    const signature = Signature.getInstance('RSASSA-PSS', provider);
    expect(signature.getParameters()).toBeNull();
    signature.initSign(privateKey);
    expect(signature.getParameters()).toBeNull();
    expect(() => signature.update(message)).toThrow(refusal('SignatureError', /setParameter/));
    expect(() => signature.sign()).toThrow(refusal('SignatureError', /setParameter/));
    expect(() => signature.setParameter(pss('SHA-512', 191))).toThrow(
      refusal('InvalidAlgorithmParameterError', /too short/),
    );
    signature.setParameter(pss('SHA-512', 190));
    expect(signature.getParameters()!.getParameterSpec(PSSParameterSpec).getSaltLength()).toBe(190);
    expect(signature.sign()).toHaveLength(256);
  });

  it('generates a key whose numbers hold together', async () => {
    const generator = KeyPairGenerator.getInstance('RSA', provider);
    generator.initialize(new RSAKeyGenParameterSpec(2048, RSAKeyGenParameterSpec.F0));
    const pair = await generator.generateKeyPairAsync();
    const spec = factory.getKeySpec(pair.privateKey, RSAPrivateCrtKeySpec);
    const [p, q] = [spec.getPrimeP(), spec.getPrimeQ()];
    expect([checkPrimeSync(p), checkPrimeSync(q), pair.publicKey.getKeysize()]).toEqual([true, true, 2048]);
    expect([p - 1n, q - 1n].map((order) => (3n * spec.getPrivateExponent()) % order)).toEqual([1n, 1n]);
  });

  it('refuses to generate what is weak, too large or impossible', () => {
    const generator = KeyPairGenerator.getInstance('RSA', provider);
    const bad = [1024, 2049, 32_768, {}, ...[1n, 4n, 9n].map((exponent) => new RSAKeyGenParameterSpec(2048, exponent))];
    for (const params of bad)
      expect(() => generator.initialize(params)).toThrow(refusal('InvalidAlgorithmParameterError'));
  });

  it("takes its primes from the caller's randomness", () => {
    const [first, second] = [provider, 'Anycurve'].map((each) => {
      const generator = KeyPairGenerator.getInstance('RSA', each);
      generator.initialize(new RSAKeyGenParameterSpec(520, 65537n, { allowWeak: true }), new SeededRandom('primes'));
      return generator.generateKeyPair().publicKey;
    });
    expect([first.equals(second), first.getKeysize()]).toEqual([true, 520]);
    expect(() => verify('SHA512withRSA', first, message, message, { provider })).toThrow(
      refusal('InvalidKeyError', /too short/),
    );
  });
});

describeWith([program('openssl')], 'with the openssl program', () => {
  it('passes the check of a generated key', () => {
    const generator = KeyPairGenerator.getInstance('RSA', 'Anycurve');
    generator.initialize(2048);
    const input = generator.generateKeyPair().privateKey.getEncoded()!;
    expect(openssl(['pkey', '-inform', 'DER', '-check', '-noout'], { input }).toString()).toMatch(/is valid/);
  });

  it('keeps to the restrictions of a key for PSS alone', () => {
    const limits = ['md:sha256', 'mgf1_md:sha384', 'saltlen:24'].flatMap((each) => [
      '-pkeyopt',
      `rsa_pss_keygen_${each}`,
    ]);
    const input = openssl(['genpkey', '-algorithm', 'RSA-PSS', ...limits]);
    const pkcs8 = openssl(['pkcs8', '-topk8', '-nocrypt', '-outform', 'DER'], { input });
    const spki = openssl(['pkey', '-pubout', '-outform', 'DER'], { input });
    const key = readPrivate(pkcs8);
    expect([key.getEncoded()!, readPublic(spki).getEncoded()].map(toHex)).toEqual([pkcs8, spki].map(toHex));
    const signature = sign('RSASSA-PSS', key, message, { params: pss('SHA-256', 24, 'SHA-384') });
    expect(nodeVerify('sha256', message, toNode(key), signature)).toBe(true);
    for (const params of [pss('SHA-256', 23, 'SHA-384'), pss('SHA-256', 24), pss('SHA-384', 24)]) {
      expect(() => sign('RSASSA-PSS', key, message, { params })).toThrow(refusal('InvalidKeyError', /restricted/));
    }
    expect(() => sign('SHA256withRSA', key, message)).toThrow(refusal('InvalidKeyError', /PSS alone/));
  });
});

describe('the portable private operation', () => {
  const copy = () => readPrivate(privateKey.getEncoded()!) as SoftwareRSAPrivateKey;

  it('is blinded afresh for each prime and each signature', () => {
    const draws = vi.spyOn(randomness, 'randomBytes');
    const [first, second] = [1, 2].map(() => sign('SHA256withRSA', privateKey, message, { provider: 'Anycurve' }));
    expect(draws).toHaveBeenCalledTimes(4);
    expect(first).toEqual(second);
    draws.mockRestore();
  });

  it('withholds a result that is wrong modulo one prime', () => {
    const key = copy();
    const draws = vi.spyOn(randomness, 'randomBytes').mockImplementationOnce((length) => new Uint8Array(length));
    expect(() => sign('SHA256withRSA', key, message, { provider: 'Anycurve' })).toThrow(
      refusal('ProviderError', /withheld/),
    );
    draws.mockRestore();
  });

  it('has its secrets overwritten by destroy', () => {
    const key = copy();
    const { secrets } = key.crt;
    key.destroy();
    expect(new Set(Object.values(secrets).flatMap((bytes) => [...bytes]))).toEqual(new Set([0]));
  });

  it('gives up on a random source that is stuck', () => {
    const generator = KeyPairGenerator.getInstance('RSA', 'Anycurve');
    generator.initialize(
      new RSAKeyGenParameterSpec(512, 65537n, { allowWeak: true }),
      Object.assign(new FixedRandom(), { bytes: new Uint8Array(32).fill(255) }),
    );
    expect(() => generator.generateKeyPair()).toThrow(refusal('ProviderError', /random source/));
  });
});

describe('reading an RSA key', () => {
  const jwk = factory.getKeySpec(privateKey, JWKKeySpec).getJWK();
  const other = factory.getKeySpec(pairOf('RSA').privateKey, JWKKeySpec).getJWK();

  it.each([
    ['n', /multiply/],
    ['p', /multiply/],
    ['d', /private exponent/],
    ['dp', /exponents/],
    ['dq', /exponents/],
    ['qi', /coefficient/],
  ] as const)('refuses a wrong %s', (member, reason) => {
    expect(() => factory.generatePrivate(new JWKKeySpec({ ...jwk, [member]: other[member] }))).toThrow(
      refusal('InvalidKeySpecError', reason),
    );
  });

  it('recovers the primes from the exponents, or says that they do not fit', () => {
    const { kty, n, e, d } = jwk;
    const recovered = factory.generatePrivate(new JWKKeySpec({ kty, n, e, d }));
    expect(sign('SHA256withRSA', recovered, message)).toEqual(sign('SHA256withRSA', privateKey, message));
    expect(() => factory.generatePrivate(new JWKKeySpec({ kty, n, e: 'Aw', d }))).toThrow(
      refusal('InvalidKeySpecError', /does not fit/),
    );
  });

  it.each([1n, 2n])('does not try to factor a prime to the power %i', (power) => {
    const prime = 2n ** 607n - 1n;
    const totient = prime ** (power - 1n) * (prime - 1n);
    let multiple = totient;
    while ((multiple + 1n) % 65537n !== 0n) multiple += totient;
    expect(() => factory.generatePrivate(new RSAPrivateKeySpec(prime ** power, (multiple + 1n) / 65537n))).toThrow(
      refusal('InvalidKeySpecError', /two different primes/),
    );
  });

  it('refuses public numbers outside the limits', () => {
    const n = publicKey.getModulus();
    const bad = [
      [n + 1n, 3n],
      [-n, 3n],
      [2n ** 500n + 1n, 3n],
      [2n ** 16384n + 1n, 3n],
      [n, 1n],
      [n, 4n],
      [n, 2n ** 256n + 1n],
    ];
    for (const [modulus, exponent] of bad)
      expect(() => new RSAPublicKey(modulus, exponent)).toThrow(refusal('InvalidKeyError'));
  });
});
