import { createHash } from 'node:crypto';
import { seededRandom } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { sha256, sha384, sha512 } from '../src/ecdsa/sha2.ts';

describe.each(Object.entries({ sha256, sha384, sha512 }))('%s', (name, hash) => {
  const expectAgreement = (message) =>
    expect(Buffer.from(hash(message)).toString('hex')).toBe(createHash(name).update(message).digest('hex'));

  it('agrees with OpenSSL at every length up to three blocks', () => {
    const random = seededRandom(name);
    for (let length = 0; length <= 3 * hash.blockLen; length++) expectAgreement(random(length));
  });

  it('gives the same for a message in parts', () => {
    const message = seededRandom(name)(300);
    for (let cut = 0; cut <= 300; cut++) expect(hash(message.slice(0, cut), message.slice(cut))).toEqual(hash(message));
  });

  it('agrees with OpenSSL on long runs of one byte, where carries are longest', () => {
    for (const byte of [0, 0x80, 0xff]) expectAgreement(new Uint8Array(300_001).fill(byte));
  });
});
