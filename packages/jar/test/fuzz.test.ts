import { fuzz, mutateDer } from '@anycurve/testing';
import { beforeAll } from 'vitest';
import { JarError, readJar, signJar, verifyJar } from '../src/index.ts';
import { parseManifest } from '../src/manifest/parse.ts';
import { alice, bob, handSigned, MANIFEST, roots, timestamp } from './support/signers.ts';
import { unzip } from './support/unzip.ts';
import { extraField, fields, zip, zipOf } from './support/zip.ts';

const FILES = { 'a/': '', 'a/b': 'some content, and some more content', [`${'é'.repeat(40)}.txt`]: 'x' };
const [SF, BLOCK] = ['META-INF/ALICE.SF', 'META-INF/ALICE.EC'];
const errors = [JarError];

let signed: Uint8Array, parts: Record<string, Buffer>;
beforeAll(async () => {
  signed = await signJar(zipOf(FILES), { ...alice, timestamp });
  parts = await unzip(signed);
});

function archives() {
  const wide = { size: 0xffffffff, compressedSize: 0xffffffff, extra: extraField(1, fields([8, 1], [8, 1])) };
  const entries = [
    { name: 'a', content: 'a', method: 0, ...wide },
    { name: 'b', content: 'b'.repeat(99), descriptor: {}, central: { comment: 'c' } },
  ];
  return [zipOf(FILES), zip(entries, { zip64: 'deferred', comment: 'c' })];
}

fuzz('the reader of archives', { seeds: archives, run: (input) => unzip(input), errors });

fuzz('the parser of manifests', {
  seeds: () => [parts[MANIFEST], parts[SF]],
  run: (input) => parseManifest(MANIFEST, input),
  errors,
});

fuzz('verifyJar', { seeds: () => [signed], run: (input) => verifyJar(input, { roots }), errors, runs: 500 });

fuzz('the check of a signature file that is truly signed', {
  seeds: () => [parts[SF]],
  run: (input) => verifyJar(handSigned(parts[MANIFEST], Buffer.from(input), FILES), { roots }),
  errors,
  runs: 200,
});

fuzz('the reader of blocks', {
  seeds: () => [parts[BLOCK]],
  mutate: mutateDer,
  run: async (input) => {
    const jar = zipOf({ ...parts, [BLOCK]: input });
    await readJar(jar);
    await verifyJar(jar, { allowUntrustedSigner: true });
  },
  errors,
  runs: 300,
});

/** Whatever is signed must verify. */
async function signAndVerify(input: Uint8Array) {
  const jar = await signJar(input, bob);
  await verifyJar(jar, { roots }).catch((cause) => Promise.reject(new Error(`signed, and refused: ${cause}`)));
}

fuzz('signJar, in the archive', { seeds: archives, run: signAndVerify, errors, runs: 300 });

fuzz('signJar, in the manifest', {
  seeds: () => [parts[MANIFEST], Buffer.from('A: 1\n\nName: a/b\nB: 2\n 3\n\nName: a/\rC: 4\r')],
  run: (input) => signAndVerify(zipOf({ [MANIFEST]: input, ...FILES })),
  errors,
  runs: 200,
});
