import { generateKeyPairSync } from 'node:crypto';
import { der } from '@anycurve/der';
import {
  ECParameterSpec,
  type ECPublicKey,
  JWKKeySpec,
  KDF,
  KeyFactory,
  type PKCS8EncodedKeySpec,
  type PrivateKey,
} from '@anycurve/spi';
import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import {
  encodePem,
  encryptPrivateKeys,
  type Item,
  KeyStore,
  readItems,
  readItemsAsync,
  readPrivateKey,
  readPublicKey,
  toPem,
  X509_LIMITS,
} from '../src/index.ts';
import { forgedPkcs12 } from './odd-stores.ts';
import { certificatesOf, issue, issueCa, newKeys, type Party, refusal } from './support.ts';

const password = 'sécret';
const root = issueCa('CN=Root');
const ca = issueCa('CN=CA', root);
const customCurve = () => ECParameterSpec.named('P-256').withGenerator((newKeys().publicKey as ECPublicKey).getW());
const rsa = readPrivateKey(
  generateKeyPairSync('rsa', { modulusLength: 4096 }).privateKey.export({ type: 'pkcs8', format: 'der' }),
);
const [named, custom, edwards, withRsa] = [
  newKeys(),
  newKeys('EC', customCurve()),
  newKeys('Ed25519'),
  { privateKey: rsa, publicKey: rsa.getPublicKey()! } as never,
].map((keys, index) => issue(`CN=Leaf ${index}`, ca, { keys }));

let varied: Party[] | undefined;
const onGenerators = () =>
  (varied ??= Array.from({ length: 1000 }, () => issue('CN=Leaf', ca, { keys: newKeys('EC', customCurve()) })));

/** The keys go round the kinds, and their chains round the lengths from 0 to 3. RSA is slow to read, so it is rare. */
function storeOf(size: number, offset = 0) {
  const store = new KeyStore();
  for (let i = offset; i < size + offset; i++) {
    const party = i % 97 === 0 ? withRsa : [named, custom, edwards][i % 3];
    store.setKeyEntry(`key ${i}`, party.keys.privateKey, certificatesOf(party, ca, root).slice(0, i % 4));
  }
  return store;
}

function expectWhole(items: Item[], store: KeyStore) {
  const keys = items.filter((item) => item.type === 'privateKey');
  expect(keys.map(({ alias }) => alias)).toEqual(store.aliases());
  expect(keys.filter(({ alias, key }) => !key.equals(store.getKey(alias!)))).toEqual([]);
  // PKCS#12 has no chains, and a reader completes one as far as the file's certificates go.
  const leaves = new Map(
    items.toReversed().flatMap((item) => (item.type === 'certificate' ? [[item.alias, item.certificate]] : [])),
  );
  expect(store.aliases().map((alias) => leaves.get(alias)?.serialNumber)).toEqual(
    store.aliases().map((alias) => store.getCertificate(alias)?.serialNumber),
  );
}

const ways = [
  async (file: Uint8Array) => readItems(file, { password }),
  async (file: Uint8Array) => readItems(file, { password: () => password }),
  (file: Uint8Array) => readItemsAsync(file, { password: async () => password }),
];

/** Counts the keys that are decoded. The RSA key is slow, so it is handed out as it is. */
function watchDecoding() {
  const { generatePrivate } = KeyFactory.prototype;
  const decoded = new Map<string, PrivateKey>([[rsa.getEncoded()!.join(), rsa]]);
  return vi.spyOn(KeyFactory.prototype, 'generatePrivate').mockImplementation(function (this: KeyFactory, spec) {
    return decoded.get((spec as PKCS8EncodedKeySpec).getEncoded?.().join()) ?? generatePrivate.call(this, spec);
  });
}

afterEach(() => vi.restoreAllMocks());

describe.each(['PKCS#12', 'JKS'] as const)('whatever is written as %s', (format) => {
  it('is read again, at any size and however the password is given', async () => {
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 300 }), fc.nat(96), fc.nat(2), async (size, offset, way) => {
        const store = storeOf(size, offset);
        expectWhole(await ways[way](store.store({ format, password, iterations: 1 })), store);
      }),
      { seed: 1, numRuns: 6, examples: [[X509_LIMITS.keys, 0, 1]] },
    );
  }, 120_000);

  it('is read again with 1,000 keys of RSA-4096 and their chains', () => {
    watchDecoding();
    const store = storeOf(0);
    for (let i = 0; i < 1000; i++) store.setKeyEntry(`${i}`, rsa, certificatesOf(withRsa, ca, root));
    const items = readItems(store.store({ format, password }), { password });
    expect(items.filter((item) => item.type === 'privateKey' && item.key === rsa)).toHaveLength(1000);
    expect(items).toHaveLength(4000);
  }, 60_000);

  it('is read again with 1,000 keys on as many generators', () => {
    const store = storeOf(0);
    onGenerators().forEach(({ keys, certificate }, i) =>
      store.setKeyEntry(`${i}`, keys.privateKey, [certificate, ca.certificate]),
    );
    expectWhole(readItems(store.store({ format, password }), { password }), store);
  }, 120_000);

  it('needs maxKeys beyond 1,000 keys, and without it has none decoded', () => {
    const store = storeOf(0);
    for (let i = 0; i <= 1000; i++) store.setKeyEntry(`${i}`, edwards.keys.privateKey, []);
    const [file, decoding] = [store.store({ format, password }), watchDecoding()];
    expect(() => readItems(file, { password })).toThrow(refusal('LIMIT_EXCEEDED', 'maxKeys'));
    expect(decoding).not.toHaveBeenCalled();
    expectWhole(readItems(file, { password, maxKeys: 1001 }), store);
  }, 60_000);

  it('is refused at once if it could not be read again', () => {
    const long = storeOf(0).setKeyEntry(
      'a',
      named.keys.privateKey,
      Array(X509_LIMITS.items + 1).fill(named.certificate),
    );
    expect(() => long.store({ format, password })).toThrow(refusal('LIMIT_EXCEEDED'));
  });
});

it.each([
  [1, undefined],
  [37, undefined],
  [38, undefined],
  [398, undefined],
  [1000, undefined],
  [14, 250_000],
  [1, 1_333_333],
  [1000, X509_LIMITS.kdfIterations],
])(
  'leaves room for the password hashing of %i keys at %s iterations',
  async (size, iterations) => {
    // The work is counted as stated, but only one round of each hash is run.
    const { deriveData } = KDF.prototype;
    vi.spyOn(KDF.prototype, 'deriveData').mockImplementation(function (this: KDF, spec) {
      return deriveData.call(this, Object.assign(spec, { iterations: 1 }));
    });
    const store = storeOf(0);
    for (let i = 0; i < size; i++) store.setKeyEntry(`${i}`, edwards.keys.privateKey, certificatesOf(edwards, ca));
    const file = store.store({ password, iterations });
    for (const way of size < 100 ? ways : [ways[1]]) expectWhole(await way(file), store);
  },
  60_000,
);

it('finds the issuer of each key among hundreds of CAs with one name', () => {
  const store = new KeyStore();
  for (let i = 0; i < 720; i++) {
    const issuer = issueCa('CN=CA');
    store.setKeyEntry(
      `${i}`,
      named.keys.privateKey,
      certificatesOf(issue('CN=Leaf', issuer, { keys: named.keys }), issuer),
    );
  }
  const serials = (of: KeyStore) =>
    of.aliases().map((alias) => of.getCertificateChain(alias)!.map((each) => each.serialNumber));
  expect(serials(KeyStore.load(store.store({ password, iterations: 1 }), { password }))).toEqual(serials(store));
}, 60_000);

it('hashes nothing twice, though a key must be opened to find its certificate', () => {
  const entries = [
    { alias: 'a', key: named.keys.privateKey.getEncoded()!, chain: [] },
    { alias: 'b', key: edwards.keys.privateKey.getEncoded()!, chain: certificatesOf(edwards, named) },
  ];
  const onProgress = vi.fn();
  expect(readItems(forgedPkcs12(password, entries), { password, onProgress })).toHaveLength(4);
  expect(onProgress.mock.calls).toEqual([[2], [3], [4]]);
});

it('hashes nothing twice, and asks once, for the public key of a store without certificates', () => {
  const file = storeOf(0).setKeyEntry('a', named.keys.privateKey, []).store({ password, iterations: 300_000 });
  const [onProgress, ask] = [vi.fn(), vi.fn(() => password)];
  expect(readPublicKey(file, { password: ask, onProgress }).equals(named.keys.publicKey)).toBe(true);
  expect([ask.mock.calls.length, onProgress.mock.calls]).toEqual([1, [[300_000], [600_000]]]);
});

it('reads 1,000 keys of any kind from encrypted PEM with one hash, and their public halves', () => {
  watchDecoding();
  const parties = onGenerators().map((party, i) => (i % 4 === 0 ? party : [named, edwards, withRsa][i % 3]));
  const keys = parties.map((party) => party.keys.privateKey);
  const blocks = encryptPrivateKeys(keys, password).map((key) => encodePem('ENCRYPTED PRIVATE KEY', key));
  const onProgress = vi.fn();
  const items = readItems(blocks.join(''), { password, onProgress });
  expect(items.filter((item, i) => item.type === 'privateKey' && item.key.equals(keys[i]))).toHaveLength(1000);
  expect([new Set(blocks).size, onProgress.mock.calls]).toEqual([1000, [[600_000]]]);
  expect(readItems(parties.map((party) => toPem(party.keys.publicKey)).join(''))).toHaveLength(1000);
}, 120_000);

describe('a key that costs more than RSA-4096', () => {
  const jwk = KeyFactory.getInstance('RSA').getKeySpec(rsa, JWKKeySpec).getJWK();
  const pem = (label: string, encoded: Uint8Array) => (count: number) => encodePem(label, encoded).repeat(count);
  const set = (key: object) => (count: number) => JSON.stringify({ keys: Array(count).fill(key) });
  const odd = (bits: number) => der.integer((1n << BigInt(bits)) - 1n);
  const pkcs1 = (bits: number, prime: number) =>
    der.sequence(der.integer(0), odd(bits), der.integer(3), der.integer(3), ...Array(5).fill(der.integer(prime)));
  const pkcs8 = (algorithm: Uint8Array, key: Uint8Array) =>
    der.sequence(der.integer(0), algorithm, der.octetString(key));
  const rsaAlgorithm = der.sequence(der.oid('1.2.840.113549.1.1.1'), der.nullValue());
  const wideCurve = der.sequence(der.integer(1), der.sequence(der.oid('1.2.840.10045.1.1'), odd(1024)));
  const ecAlgorithm = der.sequence(der.oid('1.2.840.10045.2.1'), wideCurve);
  const sec1 = der.sequence(der.integer(1), der.octetString(Uint8Array.of(1)), der.explicit(0, wideCurve));

  it.each([
    ['RSA-8192', 8, pem('RSA PRIVATE KEY', pkcs1(8192, 3))],
    ['RSA-16384 in PKCS#8', 64, pem('PRIVATE KEY', pkcs8(rsaAlgorithm, pkcs1(16_384, 3)))],
    ['RSA-4096 without its primes', 4, pem('PRIVATE KEY', pkcs8(rsaAlgorithm, pkcs1(4096, 0)))],
    ['a JWK without its primes', 4, set({ ...jwk, p: undefined })],
    ['a JWK with too few primes', 4, set({ ...jwk, p: jwk.p!.slice(0, 100) })],
    ['a key on a 1,024-bit field', 3, pem('PRIVATE KEY', pkcs8(ecAlgorithm, der.sequence()))],
    ['the same in SEC 1', 3, pem('EC PRIVATE KEY', sec1)],
    ['its public key', 3, pem('PUBLIC KEY', der.sequence(ecAlgorithm, der.bitString(Uint8Array.of(0))))],
  ])('is weighed before any is decoded: %s counts as %i', (_, weight, fileOf) => {
    const reached = new Error('a key is being decoded');
    vi.spyOn(KeyFactory, 'getInstance').mockImplementation(() => {
      throw reached;
    });
    const most = Math.floor(X509_LIMITS.keys / weight);
    expect(() => readItems(fileOf(most))).toThrow(reached);
    expect(() => readItems(fileOf(most + 1))).toThrow(refusal('LIMIT_EXCEEDED', 'maxKeys'));
    expect(() => readItems(fileOf(most + 1), { maxKeys: 2000 })).toThrow(reached);
  });

  it('does not include RSA-4096 as a JWK', () => {
    vi.spyOn(KeyFactory.prototype, 'generatePrivate').mockReturnValue(rsa);
    expect(readItems(set(jwk)(1000))).toHaveLength(1000);
  });
});

it('makes a stranger pay for keys that are refused', () => {
  const damaged = `-----BEGIN PUBLIC KEY-----\nMAA=\n-----END PUBLIC KEY-----\n`;
  expect(() => readItems(damaged.repeat(50))).toThrow(refusal('MALFORMED'));
  expect(() => readItems(damaged.repeat(51))).toThrow(refusal('LIMIT_EXCEEDED', 'keys'));
});
