import { generateKeyPairSync } from 'node:crypto';
import { ECParameterSpec, type ECPublicKey, KDF } from '@anycurve/spi';
import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { type Item, KeyStore, readItems, readItemsAsync, readPrivateKey, X509_LIMITS } from '../src/index.ts';
import { forgedPkcs12 } from './odd-stores.ts';
import { certificatesOf, issue, issueCa, newKeys, refusal } from './support.ts';

const password = 'sécret';
const root = issueCa('CN=Root');
const ca = issueCa('CN=CA', root);
const customCurve = () => ECParameterSpec.named('P-256').withGenerator((newKeys().publicKey as ECPublicKey).getW());
const rsa = readPrivateKey(
  generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ type: 'pkcs8', format: 'der' }),
);
const [named, custom, edwards, withRsa] = [
  newKeys(),
  newKeys('EC', customCurve()),
  newKeys('Ed25519'),
  { privateKey: rsa, publicKey: rsa.getPublicKey()! } as never,
].map((keys, index) => issue(`CN=Leaf ${index}`, ca, { keys }));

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

  it('is refused at once if it could not be read again', () => {
    const [crowded, varied] = [storeOf(0), storeOf(0)];
    for (let i = 0; i <= X509_LIMITS.keys; i++) crowded.setKeyEntry(`${i}`, named.keys.privateKey, []);
    for (let i = 0; i < 51; i++) varied.setKeyEntry(`${i}`, newKeys('EC', customCurve()).privateKey, []);
    const long = storeOf(0).setKeyEntry(
      'a',
      named.keys.privateKey,
      Array(X509_LIMITS.items + 1).fill(named.certificate),
    );
    for (const store of [crowded, varied, long])
      expect(() => store.store({ format, password })).toThrow(refusal('LIMIT_EXCEEDED'));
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

it('makes a stranger pay for keys that are refused', () => {
  const damaged = `-----BEGIN PUBLIC KEY-----\nMAA=\n-----END PUBLIC KEY-----\n`;
  expect(() => readItems(damaged.repeat(50))).toThrow(refusal('MALFORMED'));
  expect(() => readItems(damaged.repeat(51))).toThrow(refusal('LIMIT_EXCEEDED', 'keys'));
});
