// Ciphers and hashes through the Anycurve provider, against the fastest portable libraries, and OpenSSL for scale.
import { execFileSync } from 'node:child_process';
import { createCipheriv, createSecretKey, hash, randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { Cipher, GCMParameterSpec, MessageDigest, SecretKeySpec } from '@anycurve/spi';
import { gcm } from '@noble/ciphers/aes.js';
import { createSHA256, createSHA512, type IHasher } from 'hash-wasm';
import sodium from 'libsodium-wrappers';
import { figure, printTable, target } from '../../report.ts';
import { median, race } from '../race.ts';

const SIZES = { '64 B': 64, '1.4 kB': 1400, '16 kB': 16_384 };
const PROCESSES = 7;

/** As long as the header of a TLS 1.3 record. */
const HEADER = new Uint8Array(5);

/** A side takes a message and a call count. It keeps what it can of its key, and all but `intoBuffer` allocate. */
type Side = (message: Uint8Array, call: number) => unknown;

interface Comparison {
  name: string;
  peerName: string;
  /** How many times as fast as the peer it must be, by size. */
  targets: Partial<Record<keyof typeof SIZES, number>>;
  sides: Record<'anycurve' | 'peer' | 'openssl', Side> & { intoBuffer?: Side };
}

const nonceBytes = new Uint8Array(12);
const nonceView = new DataView(nonceBytes.buffer);

function nonceOf(call: number): Uint8Array {
  nonceView.setUint32(8, call);
  return nonceBytes;
}

function sealing(algorithm: string, opensslName: string, key: Uint8Array, peer: Side): Comparison['sides'] {
  const cipher = Cipher.getInstance(algorithm, 'Anycurve');
  const [ownKey, opensslKey] = [new SecretKeySpec(key, 'Generic'), createSecretKey(key)];
  const output = new Uint8Array(SIZES['16 kB'] + 16);
  const start = (call: number): Cipher => {
    cipher.init(Cipher.ENCRYPT_MODE, ownKey, new GCMParameterSpec(128, nonceOf(call)));
    cipher.updateAAD(HEADER);
    return cipher;
  };
  return {
    anycurve: (message, call) => start(call).doFinal(message),
    intoBuffer: (message, call) => start(~call).doFinal(message, output, 0),
    peer,
    openssl(message, call) {
      const native = createCipheriv(opensslName as 'aes-128-gcm', opensslKey, nonceOf(call)).setAAD(HEADER);
      return Buffer.concat([native.update(message), native.final(), native.getAuthTag()]);
    },
  };
}

function hashing(name: string, peer: IHasher): Comparison {
  const digest = MessageDigest.getInstance(name, 'Anycurve');
  const opensslName = name.replace('-', '');
  const sides: Comparison['sides'] = {
    anycurve: (message) => digest.digest(message),
    peer: (message) => peer.init().update(message).digest('binary'),
    openssl: (message) => hash(opensslName, message, 'buffer'),
  };
  return { name, peerName: 'hash-wasm', targets: { '16 kB': 0.9 }, sides };
}

await sodium.ready;
const [aesKey, chachaKey] = [16, 32].map((length) => new Uint8Array(randomBytes(length)));
const comparisons: Comparison[] = [
  {
    name: 'AES-128-GCM',
    peerName: '@noble/ciphers',
    targets: { '64 B': 2, '1.4 kB': 2, '16 kB': 2 },
    sides: sealing('AES/GCM/NoPadding', 'aes-128-gcm', aesKey, (message, call) =>
      gcm(aesKey, nonceOf(call), HEADER).encrypt(message),
    ),
  },
  {
    name: 'ChaCha20-Poly1305',
    peerName: 'libsodium',
    targets: { '1.4 kB': 1.5, '16 kB': 1.5 },
    sides: sealing('ChaCha20-Poly1305', 'chacha20-poly1305', chachaKey, (message, call) =>
      sodium.crypto_aead_chacha20poly1305_ietf_encrypt(message, HEADER, null, nonceOf(call), chachaKey),
    ),
  },
  hashing('SHA-256', await createSHA256()),
  hashing('SHA-512', await createSHA512()),
];

const results = [];
for (const { name, peerName, targets, sides } of comparisons) {
  for (const [size, length] of Object.entries(SIZES)) {
    const message = new Uint8Array(randomBytes(length));
    const [first, ...others] = [sides.anycurve, sides.peer, sides.openssl].map(
      (side) => side(message, 2 ** 31) as Uint8Array,
    );
    if (others.some((other) => Buffer.compare(first, other) !== 0)) throw new Error(`the results of ${name} differ`);
    // node:crypto runs apart: its cipher objects are costly to collect, and the next in turn would pay for that.
    const { openssl, ...portable } = sides;
    const lanes = Object.entries(portable).map(([lane, side]) => [lane, (call: number) => side(message, call)]);
    globalThis.gc?.();
    const times = {
      ...((await race(Object.fromEntries(lanes))) as { anycurve: number; peer: number; intoBuffer?: number }),
      ...(await race({ openssl: (call) => openssl(message, call) })),
    };
    const atLeast = targets[size as keyof typeof SIZES];
    results.push({
      title: `${name}, ${size}`,
      peerName,
      length,
      atLeast,
      ratio: times.peer / times.anycurve,
      ...times,
    });
  }
}
printTable(
  ['operation', 'Anycurve, µs', 'MB/s', 'into a buffer, µs', 'peer', 'peer, µs', 'times as fast', 'node:crypto, µs'],
  results.map((row) => [
    row.title,
    ...[row.anycurve, row.length / row.anycurve].map(figure),
    row.intoBuffer === undefined ? '' : figure(row.intoBuffer),
    row.peerName,
    ...[row.peer, row.ratio, row.openssl].map(figure),
  ]),
);

const script = join(import.meta.dirname, '../symmetric/first-use.ts');
const firstUse = (name: string): number => Number(execFileSync(process.execPath, [...process.execArgv, script, name]));
printTable(
  ['first use in a process', 'ms'],
  comparisons.map(({ name }) => [name, figure(median(Array.from({ length: PROCESSES }, () => firstUse(name))))]),
);

for (const { title, peerName, ratio, atLeast } of results) {
  if (atLeast !== undefined) target(`${title}, times as fast as ${peerName}`, ratio, { atLeast });
}
