import { describe, expect, it } from 'vitest';
import { readJar, signJar, verifyJar } from '../src/index.ts';
import { alice, bob, ca, digestOf, handSigned, identity, MANIFEST, roots } from './support/signers.ts';
import { repack, unzip } from './support/unzip.ts';
import { zip, zipOf } from './support/zip.ts';

const PLAIN = zipOf({ 'a/': '', 'a/b': 'b' });
const DIGEST = `SHA-256-Digest: ${digestOf('b')}\r\n\r\n`;

const signersOf = async (jar: Uint8Array) =>
  (await verifyJar(jar, { roots })).signers.map(({ name, certificate }) => `${name} ${certificate.subject}`);
const manifestOf = async (jar: Uint8Array) => (await unzip(jar))[MANIFEST].toString('latin1');

it('puts the manifest and the signatures first, where JarInputStream looks for them', async () => {
  const jar = await signJar(await signJar(PLAIN, alice), bob);
  const signatures = ['ALICE.SF', 'ALICE.EC', 'BOB.SF', 'BOB.EC'].map((name) => `META-INF/${name}`);
  expect(Object.keys(await unzip(jar))).toEqual([MANIFEST, ...signatures, 'a/', 'a/b']);
});

it.each(['brainpoolP256r1', 'secp256k1', 'ML-DSA-44'])('signs with %s, which jarsigner 17 lacks', async (key) => {
  expect(await signersOf(await signJar(PLAIN, identity('Key', ca, { key })))).toEqual(['KEY CN=Key']);
});

it('signs an archive with no files', async () => {
  expect((await verifyJar(await signJar(zipOf({}), alice), { roots })).files).toEqual([]);
});

it.each([
  ['my.long-alias', 'MY_LONG-'],
  ['../x', '___X'],
  ['sig-x', 'SIG_X'],
  ['', 'SIGNER'],
])('makes of the name %j the name %s', async (name, expected) => {
  expect(await signersOf(await signJar(PLAIN, { ...alice, name }))).toEqual([`${expected} CN=Alice`]);
});

describe('the manifest', () => {
  it.each([
    ['that is empty', '', `Manifest-Version: 1.0\r\nCreated-By: Anycurve\r\n\r\nName: a/b\r\n${DIGEST}`],
    ['in Latin-1', 'V: \xf6\n\nName: p/\nV: \xf6\n\n', `V: \xf6\n\nName: p/\nV: \xf6\n\nName: a/b\r\n${DIGEST}`],
    ['without a last line end', 'Main-Class: X', `Main-Class: X\r\n\r\nName: a/b\r\n${DIGEST}`],
    ['with attributes for a file', 'A: 1\r\rName: a/b\rB: 2\r', `A: 1\r\rName: a/b\rB: 2\r\n${DIGEST}`],
    [
      'with stale digests',
      'A: 1\n\nName: gone\nSHA1-Digest: x\n\nName: a/b\nSHA1-Digest: x\n\nName: a/b\nB: 2\n\n',
      `A: 1\n\nName: a/b\r\nB: 2\r\n${DIGEST}`,
    ],
  ])('is completed from one %s', async (_, before, after) => {
    const jar = await signJar(await repack(PLAIN, { 'meta-inf/manifest.mf': Buffer.from(before, 'latin1') }), alice);
    expect(await manifestOf(jar)).toBe(after);
    await verifyJar(jar, { roots });
  });
});

describe('earlier signatures', () => {
  it('stay valid under a signer with another digest, and a name that is taken', async () => {
    const once = await signJar(PLAIN, { ...alice, name: 'releases' });
    const twice = await signJar(once, { ...bob, name: 'releases', digest: 'SHA-512' });
    expect(await signersOf(twice)).toEqual(['RELEASES CN=Alice', 'RELEASE2 CN=Bob']);
    expect((await readJar(twice)).signatures.map(({ digests }) => digests)).toEqual([['SHA-256'], ['SHA-512']]);
  });

  it('do not cover a file that was added later', async () => {
    const jar = await signJar(await repack(await signJar(PLAIN, alice), { later: 'x' }), bob);
    expect((await verifyJar(jar, { roots })).signers.map(({ filesNotSigned }) => filesNotSigned)).toEqual([
      ['later'],
      [],
    ]);
  });

  it('give way to one by the same key, also after a change', async () => {
    const changed = await repack(await signJar(PLAIN, alice), { 'a/b': undefined, c: 'c' });
    expect(await signersOf(await signJar(changed, { ...alice, name: 'new' }))).toEqual(['NEW CN=Alice']);
  });

  it('are never broken or vouched for in silence, but can be dropped', async () => {
    const signed = await signJar(PLAIN, alice);
    const weak = `A: 1\n\nName: a\nSHA1-Digest: ${digestOf('a', 'sha1')}\n\n`;
    const sealed = await signJar(zipOf({ [MANIFEST]: 'A: 1\n\nName: c\nB: 2\n\n' }), alice);
    const conflicts: [Uint8Array, string][] = [
      [await repack(signed, { 'a/b': 'changed' }), 'a/b'],
      [await repack(signed, { 'a/b': undefined }), 'a/b'],
      [await repack(signed, { [MANIFEST]: undefined }), MANIFEST],
      [await repack(signed, { [MANIFEST]: 'Main-Class: Shaded\n\n' }), MANIFEST],
      [await repack(signed, { 'META-INF/ALICE.SF': '' }), 'META-INF/ALICE.EC'],
      [await repack(sealed, { c: 'needs a digest in a signed section' }), 'c'],
      [handSigned(weak, 'Signature-Version: 1.0\n\n', { a: 'a' }), 'a'],
    ];
    for (const [jar, entry] of conflicts) {
      await expect(signJar(jar, { ...bob, allowLegacy: true })).rejects.toMatchObject({
        code: 'SIGNATURE_CONFLICT',
        entry,
      });
      expect(await signersOf(await signJar(jar, { ...bob, replaceSignatures: true }))).toEqual(['BOB CN=Bob']);
    }
  });

  it('that have lost a half are signed as files, or dropped with the rest', async () => {
    const jar = await repack(PLAIN, { 'META-INF/ALICE.RSA': 'left over' });
    expect(await signersOf(await signJar(jar, alice))).toEqual(['ALICE2 CN=Alice']);
    expect(await signersOf(await signJar(jar, { ...alice, replaceSignatures: true }))).toEqual(['ALICE CN=Alice']);
  });
});

it.each<[string, Uint8Array, object, string]>([
  ['a damaged file', zip([{ name: 'a', crc: 1 }]), {}, 'MALFORMED'],
  ['a damaged folder', zip([{ name: 'a/', crc: 1 }]), {}, 'MALFORMED'],
  ['two files of one name', zip([{ name: 'a' }, { name: 'a' }]), {}, 'DUPLICATE_ENTRY'],
  ['too many entries', PLAIN, { maxEntries: 1 }, 'LIMIT_EXCEEDED'],
  ["another's key", PLAIN, { signingKey: ca.signingKey }, 'KEY_MISMATCH'],
  ['no certificate', PLAIN, { certificate: undefined }, 'INVALID_ARGUMENT'],
  ['SHA-1', PLAIN, { digest: 'SHA-1', allowLegacy: true }, 'INVALID_ARGUMENT'],
  ['an unknown option', PLAIN, { alias: 'a' }, 'INVALID_ARGUMENT'],
])('refuses %s', (_, jar, options, code) =>
  expect(signJar(jar, { ...alice, ...options })).rejects.toMatchObject({ code }),
);
