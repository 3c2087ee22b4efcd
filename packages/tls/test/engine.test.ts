import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { MAX_PLAINTEXT_BYTES, MAX_RECORD_BYTES, TlsStateError, TlsTruncationError } from '../src/index.ts';
import {
  clientContext,
  type End,
  handshake,
  join,
  link,
  NOTHING,
  recordsOf,
  serverContext,
  VERSIONS,
} from './support/link.ts';
import { clientCredential } from './support/pki.ts';

const room = () => new Uint8Array(MAX_RECORD_BYTES);
const typesOf = (bytes: Uint8Array) =>
  recordsOf(bytes).map(([type]) => ({ 20: 'dummy', 21: 'alert', 22: 'clear', 23: 'protected' })[type]);
const finishes = ({ results }: End) => results.filter(({ handshakeStatus }) => handshakeStatus === 'FINISHED').length;
const DUMMY_RECORD = Uint8Array.of(20, 3, 3, 0, 1, 1);

describe('flights', () => {
  it("a client stays in NEED_UNWRAP until the server's Finished, and only then sends its dummy record", () => {
    const { client, server } = link();
    server.unwrap(client.wrap());
    const flight = server.wrap();
    expect(typesOf(flight)).toEqual(['clear', 'dummy', 'protected']);

    const statuses = recordsOf(flight).map((record) => {
      expect(client.engine.wrap(Buffer.from('early'), room())).toEqual({
        status: 'OK',
        handshakeStatus: 'NEED_UNWRAP',
        bytesConsumed: 0,
        bytesProduced: 0,
      });
      return client.engine.unwrap(record, NOTHING).handshakeStatus;
    });
    expect(statuses).toEqual(['NEED_UNWRAP', 'NEED_UNWRAP', 'NEED_WRAP']);
    expect(typesOf(client.wrap())).toEqual(['dummy', 'protected']);
    expect(client.results.at(-1)?.handshakeStatus).toBe('FINISHED');
  });

  it.each([
    ['alone', {}, {}],
    ['with a client certificate', { credentials: [clientCredential] }, { clientAuth: 'require' }],
    [
      'with tasks on the way',
      { selectCredential: async () => clientCredential, verifyPeer: async () => true },
      { clientAuth: 'require', verifyPeer: async () => true },
    ],
  ])('a client sends exactly twice in a full handshake %s', async (_, clientOptions, serverOptions) => {
    for (const version of VERSIONS) {
      const { client, server } = await handshake({ ...clientOptions, versions: [version] }, serverOptions);
      expect([client.sends.length, server.sends.length, finishes(client), finishes(server)]).toEqual([2, 2, 1, 1]);
    }
  });

  it('after a retry each side sends one dummy record, with the retry', async () => {
    const { client, server } = await handshake({}, { groups: ['P-256'] });
    expect(client.sends.map(typesOf)).toEqual([['clear'], ['dummy', 'clear'], ['protected']]);
    expect(server.sends.map(typesOf)).toEqual([['clear', 'dummy'], ['clear', 'protected'], ['protected']]);
  });

  it('without the compatibility mode nobody sends a dummy record', async () => {
    const { client, server } = await handshake({ middleboxCompatibility: false }, { groups: ['P-256'] });
    expect(typesOf(join([...client.sends, ...server.sends]))).not.toContain('dummy');
  });

  it("a peer's dummy record is accepted without the compatibility mode too", () => {
    const { client, server } = link({ middleboxCompatibility: false }, { middleboxCompatibility: false });
    server.unwrap(client.wrap());
    const [hello, ...rest] = recordsOf(server.wrap());
    client.unwrap(join([hello, DUMMY_RECORD, ...rest]));
    server.unwrap(join([DUMMY_RECORD, client.wrap('data')]));
    expect(server.text).toBe('data');
  });

  it('a server that has no ticket to send still reports FINISHED after a task', async () => {
    const { server } = await handshake(
      { credentials: [clientCredential] },
      { clientAuth: 'require', ticketKeys: false, verifyPeer: async () => true },
    );
    expect([finishes(server), server.engine.handshakeStatus]).toEqual([1, 'NOT_HANDSHAKING']);
  });
});

describe('after FINISHED', () => {
  it('a client writes without ever reading, and learns of its ticket whenever it does read', () => {
    const sessions = [];
    const { client, server } = link({}, {}, { onSession: (session) => sessions.push(session) });
    server.unwrap(client.wrap());
    client.unwrap(server.wrap());
    server.unwrap(client.wrap());
    const ticket = server.wrap();
    for (let count = 0; count < 100; count++) {
      server.unwrap(client.wrap('x'));
      expect(client.engine.handshakeStatus).toBe('NOT_HANDSHAKING');
    }
    expect([server.text.length, sessions.length]).toEqual([100, 0]);

    client.engine.closeOutbound();
    client.wrap();
    expect(client.engine.unwrap(ticket, NOTHING)).toMatchObject({
      status: 'OK',
      handshakeStatus: 'NOT_HANDSHAKING',
      bytesProduced: 0,
    });
    expect(sessions).toHaveLength(1);
  });

  it('keys are updated on request, and one answer serves many requests', async () => {
    const { client, server } = await handshake();
    for (let count = 0; count < 3; count++) {
      client.engine.updateKeys({ askPeer: true });
      server.unwrap(client.wrap('a'));
    }
    expect(server.engine.handshakeStatus).toBe('NEED_WRAP');
    const answer = server.wrap('b');
    expect(recordsOf(answer)).toHaveLength(2);
    client.unwrap(answer);
    expect([server.text, client.text, client.engine.handshakeStatus]).toEqual(['aaa', 'b', 'NOT_HANDSHAKING']);
  });

  it('a record under the old key is refused after an update', async () => {
    const { client, server } = await handshake();
    const old = client.wrap('old');
    client.engine.updateKeys();
    server.unwrap(join([old, client.wrap()]));
    expect(() => server.unwrap(old)).toThrow(/failed authentication/);
  });

  it('keys are updated by themselves at their limit', async () => {
    const { client, server } = await handshake({ recordsPerKey: 3 });
    const records = recordsOf(client.wrap(new Uint8Array(7 * MAX_PLAINTEXT_BYTES)));
    expect(records.map(({ length }) => (length > 100 ? 'data' : 'update')).join(' ')).toBe(
      'data data data update data data data update data',
    );
    server.unwrap(join(records));
    expect(server.text).toHaveLength(7 * MAX_PLAINTEXT_BYTES);
  });

  it('a request for an update is not answered once our direction is closed', async () => {
    const { client, server } = await handshake();
    client.engine.closeOutbound();
    server.unwrap(client.wrap());
    server.engine.updateKeys({ askPeer: true });
    client.unwrap(server.wrap('under a new key'));
    expect([client.text, client.engine.handshakeStatus]).toEqual(['under a new key', 'NOT_HANDSHAKING']);
    expect(() => client.engine.updateKeys()).toThrow(TlsStateError);
  });
});

describe('closing', () => {
  const stuck = { status: 'CLOSED', handshakeStatus: 'NOT_HANDSHAKING', bytesConsumed: 0, bytesProduced: 0 };

  it("in TLS 1.3 each direction closes alone, and the peer's close_notify is never demanded", async () => {
    const { client, server } = await handshake();
    client.engine.closeOutbound();
    const farewell = client.wrap();
    expect(client.results.at(-1)).toMatchObject({ status: 'CLOSED', handshakeStatus: 'NOT_HANDSHAKING' });
    expect([client.engine.isOutboundDone, client.engine.isInboundDone]).toEqual([true, false]);
    expect(client.engine.wrap(Buffer.from('late'), room())).toEqual(stuck);

    expect(server.engine.unwrap(farewell, room())).toEqual({ ...stuck, bytesConsumed: farewell.length });
    expect(server.engine.unwrap(farewell, room())).toEqual(stuck);
    server.engine.closeInbound();
    client.unwrap(server.wrap('still talking'));
    expect(client.text).toBe('still talking');

    server.engine.closeOutbound();
    client.unwrap(server.wrap());
    client.engine.closeInbound();
    expect(client.engine.isInboundDone).toBe(true);
  });

  it('in TLS 1.2 close_notify is answered at once, unless allowHalfOpen is set', async () => {
    for (const allowHalfOpen of [false, true]) {
      const { client, server } = await handshake({ versions: ['TLSv1.2'] }, { allowHalfOpen });
      client.engine.closeOutbound();
      server.unwrap(client.wrap());
      expect(server.engine.wrap(Buffer.from('more'), room())).toMatchObject(
        allowHalfOpen ? { status: 'OK', bytesConsumed: 4 } : { status: 'CLOSED', bytesConsumed: 0, bytesProduced: 31 },
      );
    }
  });

  it.each(VERSIONS)(
    'an end of transport without close_notify is a truncation in %s, after a half-close too',
    async (version) => {
      const { client, server } = await handshake({ versions: [version] });
      client.engine.closeOutbound();
      for (const { engine } of [client, server]) {
        expect(() => engine.closeInbound()).toThrow(TlsTruncationError);
        expect(() => engine.unwrap(NOTHING, room())).toThrow(TlsTruncationError);
        expect(engine.wrap(Buffer.from('late'), room())).toEqual(stuck);
      }
      expect(() => link().client.engine.closeInbound()).toThrow(/during the handshake/);
    },
  );

  it('closing during the handshake cancels it for both sides', async () => {
    const pair = link();
    pair.client.engine.closeOutbound();
    expect((await pair.settle()).errors).toEqual({ client: undefined, server: 'TlsAlertError close_notify' });
    expect(pair.client.engine.unwrap(NOTHING, room())).toEqual(stuck);
  });

  it('a destroyed engine does nothing more', async () => {
    const { engine } = (await handshake()).client;
    engine.destroy();
    expect([engine.wrap(Buffer.from('x'), room()), engine.unwrap(NOTHING, room())]).toEqual([stuck, stuck]);
    expect(() => engine.exportKeyingMaterial('EXPORTER-a', 8)).toThrow(TlsStateError);
  });
});

describe.each(VERSIONS)('buffers in %s', (version) => {
  const options = { versions: [version] };

  it('application data in the same read as Finished is delivered', async () => {
    const contexts = [clientContext(options), serverContext()];
    if (version === 'TLSv1.2') await handshake(...contexts);
    const { client, server } = link(...contexts);
    server.unwrap(client.wrap());
    client.unwrap(server.wrap());
    server.unwrap(client.wrap('with Finished'));
    expect(server.text).toBe('with Finished');
  });

  it('records may be cut at any byte', async () => {
    const data = randomBytes(20_000).toString('hex');
    await fc.assert(
      fc.asyncProperty(fc.array(fc.integer({ min: 1, max: 3000 }), { minLength: 1 }), async (sizes) => {
        const { client, server } = link(options);
        let turn = 0;
        const feed = async (end: End, bytes: Uint8Array) => {
          const output = [];
          for (let offset = 0; offset < bytes.length;) {
            output.push(await end.accept(bytes.subarray(offset, (offset += sizes[turn++ % sizes.length]))).run());
          }
          return join(output);
        };
        for (let bytes = client.wrap(); bytes.length > 0;) bytes = await feed(client, await feed(server, bytes));
        await feed(server, client.wrap(data));
        expect(server.text).toBe(data);
      }),
      { numRuns: 10 },
    );
  });

  it('a partial record is an underflow that consumes nothing', async () => {
    const { client, server } = await handshake(options);
    const record = client.wrap('whole');
    for (let length = 0; length < record.length; length++) {
      expect(server.engine.unwrap(record.subarray(0, length), room())).toMatchObject({
        status: 'BUFFER_UNDERFLOW',
        bytesConsumed: 0,
      });
    }
    expect(server.engine.unwrap(record, room()).bytesProduced).toBe(5);
  });

  it('a target that is too small is an overflow, after which a retry works', async () => {
    const overflow = { status: 'BUFFER_OVERFLOW', bytesConsumed: 0, bytesProduced: 0 };
    const pair = link(options);
    const { client, server } = pair;
    expect(client.engine.wrap(NOTHING, new Uint8Array(20))).toEqual({ ...overflow, handshakeStatus: 'NEED_WRAP' });
    await pair.settle();

    const data = randomBytes(100);
    expect(client.engine.wrap(data, new Uint8Array(110))).toMatchObject(overflow);
    const record = client.wrap(data);
    expect(server.engine.unwrap(record, new Uint8Array(99))).toMatchObject(overflow);
    const exact = Buffer.alloc(100);
    expect(server.engine.unwrap(record, exact)).toMatchObject({ status: 'OK', bytesConsumed: record.length });
    expect(exact).toEqual(data);

    client.engine.closeOutbound();
    expect(client.engine.wrap(NOTHING, NOTHING)).toMatchObject(overflow);
    expect(client.engine.wrap(NOTHING, room()).status).toBe('CLOSED');
  });

  it('the caller may reuse its buffer as soon as a call returns', () => {
    const { client, server } = link({ ...options, credentials: [clientCredential] }, { clientAuth: 'require' });
    for (let round = 0; round < 3; round++) {
      for (const [from, to] of [
        [client, server],
        [server, client],
      ]) {
        for (const record of recordsOf(from.wrap())) {
          to.engine.unwrap(record, NOTHING);
          record.fill(0xff);
        }
      }
    }
    client.unwrap(server.wrap('intact'));
    expect(client.text).toBe('intact');
  });

  it('the first error sticks, and leaves one alert to send', async () => {
    const { client, server } = await handshake(options);
    const good = client.wrap('good');
    expect(() => server.unwrap(good.with(good.length - 1, good.at(-1)! ^ 1))).toThrow(/failed authentication/);
    expect(() => server.engine.unwrap(good, room())).toThrow(server.engine.error);
    const alert = server.wrap();
    expect([server.results.at(-1)?.status, server.engine.isOutboundDone, server.text]).toEqual(['CLOSED', true, '']);
    expect(() => client.unwrap(alert)).toThrow(/the peer sent the alert bad_record_mac/);
    expect(client.engine.wrap(Buffer.from('x'), room())).toMatchObject({ status: 'CLOSED', bytesProduced: 0 });
  });
});
