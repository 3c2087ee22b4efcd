import { randomBytes } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { MAX_PLAINTEXT_BYTES } from '../src/index.ts';
import { ExtensionBlock } from '../src/messages/extension-block.ts';
import { earlyData } from '../src/messages/extensions.ts';
import { clientHello } from '../src/messages/hello.ts';
import { newSessionTicket } from '../src/messages/tls13.ts';
import { join, link, NOTHING, recordsOf, VERSIONS } from './support/link.ts';
import { authority, serverCredential } from './support/pki.ts';
import { rewrite, type Scene, stage } from './support/scripted-peer.ts';

const [ALERT, HANDSHAKE, DATA] = [21, 22, 23];
const clear = (type: number, content: ArrayLike<number>) =>
  join([Uint8Array.of(type, 3, 3, content.length >> 8, content.length), Uint8Array.from(content)]);

/** Completes a handshake, and returns a way to send the victim any records. */
async function established(scene: Scene) {
  const staged = stage(scene);
  await staged.link.settle();
  const send = async (...records: Uint8Array[]) => {
    await staged.target.accept(join(records)).run();
    return staged.target.engine.error?.alert;
  };
  return { ...staged, send };
}

describe('before any key', () => {
  it.each([
    ['plain HTTP', Buffer.from('GET / HTTP/1.1'), 'unexpected_message', /plain HTTP, not TLS/],
    ['another protocol', Buffer.from('SSH-2.0'), 'unexpected_message', /not a TLS record/],
    ['the header of a record that is too long', Uint8Array.of(22, 3, 3, 0x41, 0x01), 'record_overflow', /longer/],
    [
      'a clear record that is too long',
      clear(HANDSHAKE, new Uint8Array(MAX_PLAINTEXT_BYTES + 1)),
      'record_overflow',
      /longer/,
    ],
    [
      'the header of a message that is too long',
      clear(HANDSHAKE, [1, 2, 0, 0]),
      'illegal_parameter',
      /the limit is 131072/,
    ],
    ['an empty handshake record', clear(HANDSHAKE, []), 'unexpected_message', /empty/],
    ['a dummy record', clear(20, [1]), 'unexpected_message', /out of turn/],
    [
      'an alert inside a message',
      join([clear(HANDSHAKE, [1, 0]), clear(ALERT, [1, 90])]),
      'unexpected_message',
      /in the middle/,
    ],
    ['half an alert', clear(ALERT, [2]), 'decode_error', /malformed alert/],
  ])('a server refuses %s', (_, bytes, alert, message) => {
    const { server } = link();
    expect(() => server.unwrap(bytes)).toThrow(message);
    expect(server.engine.error?.alert).toBe(alert);
    expect(recordsOf(server.wrap()).map((record) => [...record.subarray(0, 6)])).toEqual([[21, 3, 3, 0, 2, 2]]);
  });

  it('a hello may come one byte to a record', async () => {
    const pair = link();
    pair.server.accept(join([...pair.client.wrap().subarray(5)].map((byte) => clear(HANDSHAKE, [byte]))));
    expect((await pair.settle()).server.session.version).toBe('TLSv1.3');
  });

  it("an unknown alert ends the connection, and a clear one is heard while the server awaits the client's Finished", () => {
    expect(() => link().server.unwrap(clear(ALERT, [2, 222]))).toThrow('the peer sent the alert 222');
    const { client, server } = link();
    server.unwrap(client.wrap());
    expect(() => server.unwrap(clear(ALERT, [2, 47]))).toThrow(/alert illegal_parameter/);
  });
});

describe.each(VERSIONS)('in %s', (version) => {
  const scene: Scene = { victim: 'server', client: { versions: [version] } };

  it('a flight may be longer than a record', async () => {
    const large = authority.issue('large', {
      hosts: Array.from({ length: 1500 }, (_, index) => `host-${index}.example.test`),
    });
    const credentials = [{ ...serverCredential, chain: [...serverCredential.chain, ...large.chain] }];
    expect(
      (await link(scene.client, { credentials }).settle()).client.session.peerCertificates[1].der.length,
    ).toBeGreaterThan(2 * MAX_PLAINTEXT_BYTES);
  });

  it('no bit of a record can change unnoticed', async () => {
    const { length } = (await established(scene)).record(DATA, [1]);
    for (let at = 0; at < length; at++) {
      const { record, send, target } = await established(scene);
      const bytes = record(DATA, [1]);
      expect(await send(bytes.with(at, bytes[at] ^ 1), new Uint8Array(300))).toMatch(
        /bad_record_mac|unexpected_message/,
      );
      expect(target.text).toBe('');
    }
  });

  it.each([
    ['a repeated record', ([first]) => [first, first], 'a'],
    ['records out of order', ([first, second]) => [second, first], ''],
    ['a record too short for its tag', () => [clear(DATA, [1, 2, 3])], ''],
  ])('%s fails authentication', async (_, choose, delivered) => {
    const { record, send, target } = await established(scene);
    expect([await send(...choose([record(DATA, [97]), record(DATA, [98])])), target.text]).toEqual([
      'bad_record_mac',
      delivered,
    ]);
  });

  it('a close_notify in the clear does not pass for a close', async () => {
    const { send, target } = await established(scene);
    expect(await send(clear(ALERT, [1, 0]))).toMatch(/bad_record_mac|unexpected_message/);
    expect(() => target.engine.unwrap(NOTHING, NOTHING)).toThrow();
  });

  it('nothing after close_notify is delivered', async () => {
    const { record, send, target } = await established(scene);
    expect([await send(record(ALERT, [1, 0]), record(DATA, [97])), target.text]).toEqual([undefined, '']);
  });

  it('a record with too much data is refused', async () => {
    const { record, send } = await established(scene);
    expect(await send(record(DATA, new Uint8Array(MAX_PLAINTEXT_BYTES + 1)))).toBe('record_overflow');
  });

  it.each([
    ['empty records', DATA, []],
    ['warnings', ALERT, [1, 90]],
  ])('32 %s in a row are tolerated, and no more', async (_, type, content) => {
    const { record, send } = await established(scene);
    const burst = (count: number) => [
      record(DATA, [97]),
      ...Array.from({ length: count }, () => record(type, content)),
    ];
    expect([await send(...burst(32), ...burst(32)), await send(...burst(33))]).toEqual([
      undefined,
      'unexpected_message',
    ]);
  });
});

describe('after a TLS 1.3 handshake', () => {
  const KEY_UPDATE = [24, 0, 0, 1, 0];
  const ticket = (lifetimeSeconds: number, length = 10) =>
    newSessionTicket.encode({
      lifetimeSeconds,
      ageOffset: 0,
      nonce: NOTHING,
      ticket: new Uint8Array(length),
      extensions: new ExtensionBlock().set(earlyData, true),
    });

  it('padding is removed', async () => {
    const { record, send, target } = await established({ victim: 'server' });
    await send(record(0, [97, 0, DATA, 0, 0, 0]));
    expect(target.text).toBe('a\0');
  });

  it.each([
    ['a record of padding alone', 'server', 0, [0, 0], 'unexpected_message'],
    ['an unknown content type', 'server', 24, [1], 'unexpected_message'],
    ['a protected dummy record', 'server', 20, [1], 'unexpected_message'],
    ['a KeyUpdate with an unknown request', 'server', HANDSHAKE, [24, 0, 0, 1, 2], 'illegal_parameter'],
    [
      'a message after a KeyUpdate under the old key',
      'server',
      HANDSHAKE,
      [...KEY_UPDATE, ...KEY_UPDATE],
      'unexpected_message',
    ],
    ['a ticket from a client', 'server', HANDSHAKE, ticket(60), 'unexpected_message'],
    ['a ClientHello', 'server', HANDSHAKE, [1, 0, 0, 0], 'unexpected_message'],
    ['a CertificateRequest', 'client', HANDSHAKE, [13, 0, 0, 0], 'unexpected_message'],
    ['a HelloRequest', 'client', HANDSHAKE, [0, 0, 0, 0], 'unexpected_message'],
    ['an empty ticket', 'client', HANDSHAKE, ticket(60, 0), 'decode_error'],
    ['an empty alert', 'client', ALERT, [], 'unexpected_message'],
    ['an error at the level of a warning', 'client', ALERT, [1, 40], 'handshake_failure'],
  ])('%s ends the connection', async (_, victim, type, content, alert) => {
    const { record, send } = await established({ victim });
    expect(await send(record(type, content))).toBe(alert);
  });

  it('each ticket is announced, unless it has no lifetime', async () => {
    const sessions = [];
    const { record, send } = await established({
      victim: 'client',
      server: { ticketKeys: false },
      options: { onSession: (each) => sessions.push(each) },
    });
    expect([await send(record(HANDSHAKE, join([ticket(60), ticket(0), ticket(60)]))), sessions.length]).toEqual([
      undefined,
      2,
    ]);
  });
});

describe.each(['client', 'server'] as const)('a %s in TLS 1.2', (victim) => {
  const scene = { victim, client: { versions: ['TLSv1.2'] } };
  const request = () => (victim === 'client' ? [0, 0, 0, 0] : link(scene.client).client.wrap().subarray(5));

  it('declines to renegotiate with a warning, and goes on', async () => {
    const { record, target, connection } = await established(scene);
    target.unwrap(join([record(HANDSHAKE, request()), record(DATA, [97])]));
    const { type, content } = connection.reader.open(target.wrap(), false)!;
    expect([type, [...content], target.text]).toEqual([ALERT, [1, 100], 'a']);
  });

  it('does not decline for ever', async () => {
    const { record, send } = await established(scene);
    const message = request();
    expect(await send(...Array.from({ length: 33 }, () => record(HANDSHAKE, message)))).toBe('unexpected_message');
  });
});

describe.each([
  ['without a retry', {}],
  ['with a retry', { groups: ['P-256'] }],
])('early data for another server, %s,', (_, server) => {
  async function sendEarly(records: number, announce = true) {
    const script = rewrite(clientHello, (hello) => hello.extensions.set(earlyData, announce || undefined));
    const { link: pair, target } = stage({ victim: 'server', server }, script);
    pair.server.accept(
      join([pair.client.wrap(), ...Array.from({ length: records }, () => clear(DATA, randomBytes(16_000)))]),
    );
    await pair.settle();
    return [target.session !== undefined, target.text];
  }

  it('is skipped up to 64 KiB, if it was announced', async () => {
    expect([await sendEarly(4), await sendEarly(5), await sendEarly(1, false)]).toEqual([
      [true, ''],
      [false, ''],
      [false, ''],
    ]);
  });
});
