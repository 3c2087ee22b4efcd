import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { berToDer } from '@anycurve/der';
import { describe, expect, it } from 'vitest';
import {
  CMS_LIMITS,
  createSignedData,
  createSignedDataStream,
  verifySignedData,
  verifySignedDataStream,
} from '../../src/index.ts';
import { alice, authority, bob, CONTENT, party, root, roots } from './pki.ts';

const MIB = 2 ** 20;
const COUNT = CMS_LIMITS.heldContentBytes / MIB + 1;

/** More than is ever held, in one buffer that is reused, as a reader of files may. */
function* large(last = 0) {
  const chunk = Buffer.alloc(MIB);
  for (let index = 1; index <= COUNT; index++) yield chunk.fill(index === COUNT ? last : index);
}

const hashOf = (chunks) => {
  const hash = createHash('sha256');
  for (const chunk of chunks) hash.update(chunk);
  return hash.digest('hex');
};
const isDer = (encoded) => Buffer.from(berToDer(encoded)).equals(encoded);

async function passedOn(message, options = {}) {
  const hash = createHash('sha256');
  await verifySignedDataStream(message, {
    roots,
    ...options,
    onUnverifiedContent: async (chunk) => hash.update(chunk),
  });
  return hash.digest('hex');
}

describe('streams', () => {
  it('sign small content as DER or PEM', async () => {
    const encoded = await buffer(createSignedDataStream(new Blob([CONTENT]).stream(), alice));
    expect([isDer(encoded), verifySignedData(encoded, { roots }).content]).toEqual([true, CONTENT]);
    const pem = String(await buffer(createSignedDataStream([CONTENT], alice, { pem: true })));
    expect([pem.split('\n')[0], await passedOn(pem)]).toEqual(['-----BEGIN CMS-----', hashOf([CONTENT])]);
  });

  it('sign large content in one pass as BER, and in two as DER', async () => {
    const signers = [
      { ...alice, timestamp: authority() },
      { ...bob, identifyBy: 'subjectKeyIdentifier' },
    ];
    const [once, twice] = [
      await buffer(createSignedDataStream(large(), signers)),
      await buffer(createSignedDataStream(() => large(), signers)),
    ];
    expect([isDer(once), isDer(twice)]).toEqual([false, true]);
    for (const encoded of [once, twice]) expect(await passedOn(encoded)).toBe(hashOf(large()));
    once[5 * MIB] ^= 1;
    await expect(passedOn(once)).rejects.toMatchObject({ code: 'CONTENT_MISMATCH' });
  });

  it('notice content that changes between two passes', async () => {
    let pass = 0;
    await expect(buffer(createSignedDataStream(() => large(pass++), alice))).rejects.toThrow(
      'changed while it was read',
    );
  });

  it('sign and verify large detached content', async () => {
    const signature = await buffer(createSignedDataStream(large(), alice, { detached: true }));
    expect(await passedOn(signature, { content: large() })).toBe(hashOf(large()));
    await expect(passedOn(signature, { content: large(1) })).rejects.toMatchObject({ code: 'CONTENT_MISMATCH' });
    await expect(passedOn(signature)).rejects.toMatchObject({ code: 'CONTENT_REQUIRED' });
  });

  it('verify large content without attributes where a digest is enough, and else say so', async () => {
    const content = Buffer.alloc(COUNT * MIB);
    const bare = (signer) => createSignedData(content, { ...signer, signedAttributes: false }).der;
    expect(await passedOn(bare(alice))).toBe(hashOf([content]));
    await expect(passedOn(bare({ ...party('RSA', { issuer: root, kind: 'RSA-2048' }), pss: true }))).rejects.toThrow(
      'needs the whole content',
    );
  });

  it('close the source when the reader stops', async () => {
    const source = large();
    const message = createSignedDataStream(source, alice);
    await message.next();
    await message.return(undefined);
    expect(source.next().done).toBe(true);
  });
});
