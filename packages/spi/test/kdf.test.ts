import { createHmac, hkdfSync } from 'node:crypto';
import { describeWith, fromHex, readCavp, readVectorJson, seededRandom, toHex, utf8, vectors } from '@anycurve/testing';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  HKDFParameterSpec,
  KDF,
  KEM,
  MLKEMPublicKey,
  NamedParameterSpec,
  PBKDF2ParameterSpec,
  ScryptParameterSpec,
  SecretKeySpec,
  TlsFinishedParameterSpec,
  TlsKeyMaterialParameterSpec,
  TlsMasterSecretParameterSpec,
  TlsPrfParameterSpec,
} from '../src/index.ts';
import { flipped, pairOf, PROVIDERS, readPrivate, readPublic, refusal } from './support.ts';

const random = seededRandom('kdf');
const generic = (bytes: Uint8Array) => new SecretKeySpec(bytes, 'Generic');
const version = 0x0303;
const badParameter = refusal('InvalidAlgorithmParameterError');

describe.each(PROVIDERS)('key derivation under %s', (provider) => {
  const kdf = (algorithm: string) => KDF.getInstance(algorithm, provider);

  it('does HKDF as OpenSSL does, with its inputs in parts', () => {
    const bytes = fc.uint8Array({ maxLength: 450, size: 'max' });
    fc.assert(
      fc.property(bytes, bytes, bytes, fc.integer({ min: 1, max: 200 }), (ikm, salt, info, length) => {
        const builder = HKDFParameterSpec.ofExtract()
          .addIKM(generic(Uint8Array.of(1)))
          .addIKM(ikm);
        const spec = builder.addSalt(salt.subarray(0, 5)).addSalt(salt.subarray(5)).thenExpand(info, length);
        expect(kdf('HKDF-SHA384').deriveData(spec)).toStrictEqual(
          new Uint8Array(hkdfSync('sha384', Uint8Array.of(1, ...ikm), salt, info, length)),
        );
      }),
    );
  });

  it('refuses too long an output, too short a key, a destroyed key and the wrong spec', () => {
    const key = generic(random(32));
    const hkdf = kdf('HKDF-SHA256');
    expect(hkdf.deriveData(HKDFParameterSpec.expandOnly(key, null, 8160))).toHaveLength(8160);
    expect(() => hkdf.deriveData(HKDFParameterSpec.expandOnly(key, null, 8161))).toThrow(badParameter);
    expect(() => hkdf.deriveData(HKDFParameterSpec.expandOnly(generic(random(31)), null, 1))).toThrow(badParameter);
    for (const algorithm of ['HKDF-SHA256', 'TLS12-PRF-SHA256', 'scrypt']) {
      expect(() => kdf(algorithm).deriveData(new PBKDF2ParameterSpec('', random(8), 1, 1))).toThrow(badParameter);
    }
    key.destroy();
    expect(() => hkdf.deriveData(HKDFParameterSpec.expandOnly(key, null, 1))).toThrow(refusal('IllegalStateError'));
  });

  it('gives the answers of RFC 7914 for PBKDF2 and scrypt, at once or later', async () => {
    const cases = [
      [
        'PBKDF2WithHmacSHA256',
        new PBKDF2ParameterSpec('passwd', utf8('salt'), 1, 16),
        '55ac046e56e3089fec1691c22544b605',
      ],
      ['scrypt', new ScryptParameterSpec('', utf8(''), { N: 16, r: 1, p: 1 }, 16), '77d6576238657b203b19ca42c18a0497'],
    ] as const;
    for (const [algorithm, spec, expected] of cases) {
      expect(toHex(kdf(algorithm).deriveData(spec))).toBe(expected);
      expect(toHex((await kdf(algorithm).deriveKeyAsync('AES', spec)).getEncoded()!)).toBe(expected);
    }
  });

  it('makes a Finished message from the label of its sender', () => {
    const [master, handshakeHash] = [random(48), random(32)];
    const mac = (...parts: Uint8Array[]) => createHmac('sha256', master).update(Buffer.concat(parts)).digest();
    const seed = [utf8('server finished'), handshakeHash];
    const spec = new TlsFinishedParameterSpec({ masterSecret: generic(master), sender: 'server', handshakeHash });
    expect(toHex(kdf('TLS12-PRF-SHA256').deriveData(spec))).toBe(toHex(mac(mac(...seed), ...seed).subarray(0, 12)));
  });

  it('derives no master secret for another version of TLS', () => {
    const fields = { premasterSecret: generic(random(32)), clientRandom: random(32), serverRandom: random(32) };
    expect(() =>
      kdf('TLS12-PRF-SHA256').deriveKey('Generic', new TlsMasterSecretParameterSpec({ ...fields, version: 0x0302 })),
    ).toThrow(badParameter);
  });

  describeWith([vectors('rfc'), vectors('nist-tls-kdf')], 'published vectors', () => {
    it('holds for RFC 5869', () => {
      const cases = readVectorJson<(Record<string, string> & { length: number })[]>('rfc', 'rfc5869-hkdf.json');
      for (const { hash, ikm, salt, info, length, prk, okm } of cases) {
        const hkdf = kdf(`HKDF-${hash.replace('-', '')}`);
        const key = hkdf.deriveKey(
          'Generic',
          HKDFParameterSpec.ofExtract()
            .addIKM(fromHex(ikm))
            .addSalt(fromHex(salt ?? ''))
            .extractOnly(),
        );
        expect(
          [key.getEncoded()!, hkdf.deriveData(HKDFParameterSpec.expandOnly(key, fromHex(info), length))].map(toHex),
        ).toEqual([prk, okm]);
      }
      expect(cases).toHaveLength(7);
    });

    it('holds for the master secret and key block of TLS 1.2', () => {
      const cases = readCavp('nist-tls-kdf', 'tls.rsp').filter(({ headers }) => headers[0].startsWith('TLS 1.2'));
      for (const { headers, values } of cases) {
        const prf = kdf(`TLS12-PRF-SHA${headers[0].slice(-3)}`);
        const masterSecret = prf.deriveKey(
          'TlsMasterSecret',
          new TlsMasterSecretParameterSpec({
            version,
            premasterSecret: generic(fromHex(values.pre_master_secret)),
            clientRandom: fromHex(values.clientHello_random),
            serverRandom: fromHex(values.serverHello_random),
          }),
        );
        const randoms = { clientRandom: fromHex(values.client_random), serverRandom: fromHex(values.server_random) };
        const block = prf.deriveKeyMaterial(
          new TlsKeyMaterialParameterSpec({
            masterSecret,
            version,
            ...randoms,
            keyAlgorithm: 'AES',
            keyLength: 48,
            ivLength: 16,
          }),
        );
        expect(toHex(masterSecret.getEncoded()!)).toBe(values.master_secret);
        expect(
          [block.clientKey.getEncoded()!, block.serverKey.getEncoded()!, block.clientIv, block.serverIv]
            .map(toHex)
            .join(''),
        ).toBe(values.key_block);
      }
      expect(cases).toHaveLength(30);
    });

    it('holds for the extended master secret', () => {
      const cases = readVectorJson<Record<string, string>[]>('nist-tls-kdf', 'tls12-ems.json');
      for (const values of cases) {
        const prf = kdf(`TLS12-PRF-SHA${values.hashAlg.slice(-3)}`);
        const [premaster, clientRandom, serverRandom, sessionHash] = [
          values.preMasterSecret,
          values.clientRandom,
          values.serverRandom,
          values.sessionHash,
        ].map(fromHex);
        const secret = prf.deriveKey(
          'TlsMasterSecret',
          new TlsMasterSecretParameterSpec({
            premasterSecret: generic(premaster),
            version,
            clientRandom,
            serverRandom,
            sessionHash,
          }),
        );
        const seed = Uint8Array.of(...serverRandom, ...clientRandom);
        const block = prf.deriveData(
          new TlsPrfParameterSpec({ secret, label: 'key expansion', seed, length: values.keyBlock.length / 2 }),
        );
        expect([secret.getEncoded()!, block]).toEqual([values.masterSecret, values.keyBlock].map(fromHex));
      }
      expect(cases).toHaveLength(3);
    });
  });
});

it('refuses costs of scrypt that are impossible or need too much memory', () => {
  for (const cost of [
    { N: 1000, r: 8, p: 1 },
    { N: 2 ** 21, r: 8, p: 1 },
    { N: 2 ** 16, r: 1, p: 1 },
    { N: 16, r: 0, p: 1 },
  ]) {
    expect(() => new ScryptParameterSpec('password', random(8), cost, 32)).toThrow(refusal('IllegalArgumentError'));
  }
});

describe('ML-KEM', () => {
  it.each([
    ['ML-KEM-512', 768],
    ['ML-KEM-768', 1088],
    ['ML-KEM-1024', 1568],
  ])('%s carries a secret between encoded keys', (name, size) => {
    const { publicKey, privateKey } = pairOf(name);
    const encapsulator = KEM.getInstance(name).newEncapsulator(readPublic(publicKey.getEncoded()));
    const decapsulator = KEM.getInstance('ML-KEM').newDecapsulator(readPrivate(privateKey.getEncoded()!));
    const sent = encapsulator.encapsulate('AES');
    expect([encapsulator.encapsulationSize(), sent.encapsulation().length, decapsulator.secretSize()]).toEqual([
      size,
      size,
      32,
    ]);
    expect(decapsulator.decapsulate(sent.encapsulation(), 'AES').equals(sent.key())).toBe(true);
    expect(decapsulator.decapsulate(flipped(sent.encapsulation()), 'AES').equals(sent.key())).toBe(false);
    expect(() => decapsulator.decapsulate(sent.encapsulation().subarray(1))).toThrow(refusal('DecapsulateError'));
  });

  it('refuses a key of another parameter set, length or range', () => {
    const { publicKey } = pairOf('ML-KEM');
    expect(() => KEM.getInstance('ML-KEM-512').newEncapsulator(publicKey)).toThrow(
      refusal('InvalidKeyError', /ML-KEM-768/),
    );
    expect(() => new MLKEMPublicKey(NamedParameterSpec.ML_KEM_512, publicKey.getRawBytes())).toThrow(
      refusal('InvalidKeyError', /800 bytes/),
    );
    expect(() => new MLKEMPublicKey(NamedParameterSpec.ML_KEM_768, publicKey.getRawBytes().fill(255, 0, 2))).toThrow(
      /out of range/,
    );
  });
});
