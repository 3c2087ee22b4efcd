import { describe, expect, it } from 'vitest';
import {
  openTlsStream,
  SessionCache,
  TicketKeys,
  TlsConfigurationError,
  TlsContext,
  webSocketStreams,
} from '../src/index.ts';
import { ExtensionBlock } from '../src/messages/extension-block.ts';
import { earlyData } from '../src/messages/extensions.ts';
import { clientHello, serverHello } from '../src/messages/hello.ts';
import { newSessionTicket } from '../src/messages/tls13.ts';
import { clientContext, handshake, join, NOTHING, serverContext, VERSIONS } from './support/link.ts';
import { authority } from './support/pki.ts';
import { play, rewrite, stage } from './support/scripted-peer.ts';

const [HANDSHAKE, DATA] = [22, 23];

it.each(VERSIONS)("in %s one selectCredential does not resume another's session", async (version) => {
  const [client, server] = [clientContext({ versions: [version] }), serverContext({ clientAuth: 'require' })];
  const [first, second] = ['first', 'second'].map((name) => {
    const credential = authority.issue(name);
    return () => credential;
  });
  const seen = [];
  for (const selectCredential of [first, second, first]) {
    const { session } = (await handshake(client, server, { selectCredential })).server;
    seen.push(`${session.peerCertificates[0].subject} ${session.resumed}`);
  }
  expect(seen).toEqual(['CN=first false', 'CN=second false', 'CN=first true']);
});

describe('a peer', () => {
  it('cannot make a client keep more than 32 tickets', async () => {
    const sessions = [];
    const { link, target, record } = stage({ victim: 'client', options: { onSession: (each) => sessions.push(each) } });
    await link.settle();
    const body = { lifetimeSeconds: 60, ageOffset: 0, nonce: NOTHING, ticket: Uint8Array.of(1) };
    const ticket = newSessionTicket.encode({ ...body, extensions: new ExtensionBlock() });
    target.unwrap(join([record(HANDSHAKE, join(Array(900).fill(ticket))), record(DATA, [97])]));
    expect([sessions.length, target.text]).toEqual([32, 'a']);
  });

  it('cannot ask to renegotiate for ever by spreading its requests over records', async () => {
    const { link, target, record } = stage({ victim: 'client', client: { versions: ['TLSv1.2'] } });
    await link.settle();
    const straddling = Array.from({ length: 34 }, (_, index) => record(HANDSHAKE, new Uint8Array(index ? 4 : 2)));
    expect(() => target.unwrap(join(straddling))).toThrow(/do nothing/);
  });

  it('has no early data skipped after the handshake, however little of the allowance is left', async () => {
    const script = rewrite(clientHello, (hello) => hello.extensions.set(earlyData, true));
    const { link, target, rogue } = stage({ victim: 'server' }, script);
    const forged = (length) =>
      join([Uint8Array.of(DATA, 3, 3, (length - 5) >> 8, length - 5), new Uint8Array(length - 5)]);
    rogue.accept(await target.accept(await rogue.run()).run());
    target.unwrap(join([16_384, 16_384, 16_384, 16_344].map(forged)));
    await link.settle();
    expect(target.session.version).toBe('TLSv1.3');
    expect(() => target.unwrap(forged(30))).toThrow(/failed authentication/);
  });

  it.each([
    ['server', clientHello],
    ['client', serverHello],
  ])('that names SSLv3 beside supported_versions is refused by a %s', async (victim, hello) => {
    const { alert } = await play(
      { victim },
      rewrite(hello, () => ({ legacyVersion: 0x0300 })),
    );
    expect(alert).toBe('protocol_version');
  });
});

describe('a wrong option is refused', () => {
  const client = (options) => clientContext().createClientEngine({ serverName: 'localhost', ...options });

  it.each([
    ['options', () => new TlsContext(null)],
    ['crls', () => new TlsContext({ crls: null })],
    ['allowLegacy', () => new TlsContext({ allowLegacy: 'yes' })],
    ['middleboxCompatibility', () => new TlsContext({ middleboxCompatibility: 0 })],
    ['allowUntrustedPeer', () => new TlsContext({ allowUntrustedPeer: 'true' })],
    ['allowHalfOpen', () => client({ allowHalfOpen: 1 })],
    ['verifyHostName', () => client({ verifyHostName: 'false' })],
    ['serverName', () => client({ serverName: undefined, allowUntrustedPeer: true })],
    ['clientAuth', () => client({ clientAuth: 'require' })],
    ['sessionKey', () => client({ sessionKey: { port: 443 } })],
    ['maxSize', () => new SessionCache({ maxSize: 1 })],
    ['ticketKeys must be an array', () => new TicketKeys(new Uint8Array(32))],
    ['requestPeer', () => client({}).updateKeys({ requestPeer: true })],
    ['label', () => client({}).exportKeyingMaterial(undefined, 32)],
    ['socket must be a WebSocket', () => webSocketStreams('a URL')],
    ['session must be', () => new SessionCache().set('key', 'text')],
  ])('%s', (name, make) => {
    expect(make).toThrow(TlsConfigurationError);
    expect(make).toThrow(name);
  });

  it.each([
    ['engine', (streams) => [clientContext(), streams]],
    ['transport.readable', () => [client({}), null]],
    ['transport.writable', ({ readable }) => [client({}), { readable }]],
    ['signal', (streams) => [client({}), streams, { signal: new AbortController() }]],
  ])('%s of openTlsStream, before a stream is locked', async (name, argumentsFor) => {
    const streams = new TransformStream();
    const refusal = { code: 'TLS_INVALID_OPTION', message: expect.stringContaining(`${name} must be`) };
    await expect(openTlsStream(...argumentsFor(streams))).rejects.toMatchObject(refusal);
    expect(streams.readable.locked).toBe(false);
  });
});
