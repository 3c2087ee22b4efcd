import { describe, expect, it } from 'vitest';
import { MAX_PLAINTEXT_BYTES, openTlsStream } from '../src/index.ts';
import { MAX_GCM_BLOCKS } from '../src/record/protection.ts';
import { handshake } from './support/link.ts';
import { stage } from './support/scripted-peer.ts';
import { collect, transports } from './support/web-streams.ts';

const BLOCKS_PER_RECORD = 1025;
const full = (records: number) => new Uint8Array(records * MAX_PLAINTEXT_BYTES);

/** A TLS 1.2 client whose key can be aged until it has room for two more full records. */
function staged(suite: string) {
  const { link, connection } = stage({ victim: 'server', client: { cipherSuites: [suite] } });
  const age = () => (connection.writer.protection.sealedBlocks = MAX_GCM_BLOCKS - 2 * BLOCKS_PER_RECORD);
  return { link, age };
}

async function aged(suite: string) {
  const { link, age } = staged(suite);
  await link.settle();
  age();
  return link;
}

describe.each(['ECDHE-ECDSA-AES128-GCM-SHA256', 'ECDHE-ECDSA-AES256-GCM-SHA384'])('at the limit of %s', (suite) => {
  it('a write fails, and the peer gets every earlier record and then a fatal alert', async () => {
    const { client, server } = await aged(suite);
    server.accept(client.wrap(full(2)));
    expect(() => client.wrap('x')).toThrow(expect.objectContaining({ code: 'TLS_KEY_EXHAUSTED' }));
    await server.accept(client.wrap()).run();
    expect(server.text).toHaveLength(2 * MAX_PLAINTEXT_BYTES);
    expect(server.engine.error).toMatchObject({ code: 'TLS_ALERT_RECEIVED', alert: 'internal_error' });
  });

  it('the connection can still be closed in good order', async () => {
    const { client, server } = await aged(suite);
    server.accept(client.wrap(full(2)));
    client.engine.closeOutbound();
    await server.accept(client.wrap()).run();
    expect([server.engine.isInboundDone, server.engine.error]).toEqual([true, undefined]);
  });

  it('short records count for their length', async () => {
    const { client } = await aged(suite);
    for (let count = 0; count < BLOCKS_PER_RECORD; count++) client.wrap('sixteen bytes...');
    expect(() => client.wrap('x')).toThrow(/safely/);
  });

  it('an adapter sends the part of a write that fits, before the alert', async () => {
    const { link, age } = staged(suite);
    const { near, far } = transports();
    const [client, server] = await Promise.all([
      openTlsStream(link.client.engine, near),
      openTlsStream(link.server.engine, far),
    ]);
    age();
    const chunks = [];
    const outcomes = await Promise.allSettled([client.writable.getWriter().write(full(3)), collect(server, chunks)]);
    expect(outcomes.map(({ reason }) => reason.code)).toEqual(['TLS_KEY_EXHAUSTED', 'TLS_ALERT_RECEIVED']);
    expect(chunks).toHaveLength(2);
  });
});

it('the limit is 2^24 full records', () => {
  expect(MAX_GCM_BLOCKS / BLOCKS_PER_RECORD).toBe(16_777_216);
});

it('ChaCha20-Poly1305 has no such limit', async () => {
  const { client, server } = await aged('ECDHE-ECDSA-CHACHA20-POLY1305');
  server.unwrap(client.wrap(full(3)));
  expect(server.received).toHaveLength(3);
});

it('recordsPerKey ends no TLS 1.2 connection', async () => {
  const { client, server } = await handshake({ versions: ['TLSv1.2'], recordsPerKey: 1 });
  server.unwrap(client.wrap(full(3)));
  expect(server.received).toHaveLength(3);
});
