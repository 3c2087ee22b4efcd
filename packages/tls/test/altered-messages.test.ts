import { ECParameterSpec } from '@anycurve/spi';
import { describe, expect, it } from 'vitest';
import { TicketKeys } from '../src/index.ts';
import { certificateVerify, finished } from '../src/messages/authentication.ts';
import * as ext from '../src/messages/extensions.ts';
import { clientHello, DOWNGRADE_MARK, RETRY_RANDOM, serverHello } from '../src/messages/hello.ts';
import * as tls12 from '../src/messages/tls12.ts';
import * as tls13 from '../src/messages/tls13.ts';
import { attempt, handshake, join, link, NOTHING } from './support/link.ts';
import { authority, clientCredential, serverCredential } from './support/pki.ts';
import { flip, play, raw, rewrite, type Scene, without } from './support/scripted-peer.ts';

const rsa = authority.issue('rsa', { type: 'RSA' });
const impostor = authority.issue('impostor').chain[0].der;
const bytes = (length: number, first = 0) => new Uint8Array(length).with(0, first);
const offCurve = bytes(65, 4).fill(1, 1);
const compressed = ECParameterSpec.named('P-256').basePoint.encode({ compressed: true });

const set = (extension, value) => (body) => (body.extensions ?? body).set(extension, value);
const drop =
  (...extensions) =>
  (body) =>
    without(body, ...extensions);
const badSignature = (body) => ({ signature: flip(body.signature) });

async function withSession(version) {
  const scene = { client: { versions: [version] }, server: { ticketKeys: new TicketKeys() }, options: {} };
  await handshake(scene.client, scene.server, { onSession: (session) => (scene.options = { session }) });
  return scene;
}

const v12 = { client: { versions: ['TLSv1.2'] } };
const mutual = { client: { credentials: [clientCredential] }, server: { clientAuth: 'require' } };
const mutual12 = { ...mutual, client: { ...mutual.client, ...v12.client } };
const retry = { server: { groups: ['P-256'] } };
const only = (group, client = {}) => ({ client: { groups: [group], ...client } });
const alpn = { client: { alpn: ['h2'] }, server: { alpn: ['h2'] } };
const [resumed13, resumed12] = [await withSession('TLSv1.3'), await withSession('TLSv1.2')];

function expectRefusals(victim: Scene['victim'], cases: unknown[][]) {
  it.each(cases)('%s: %s', async (_, alert, scene, codec, change, nth) => {
    const outcome = await play({ victim, ...scene }, rewrite(codec, change, nth));
    expect(outcome).toMatchObject({ alert, delivered: '', established: false });
  });
}

// prettier-ignore
describe('a TLS 1.3 client refuses', () => expectRefusals('client', [
  ['a version that it did not offer', 'illegal_parameter', {}, serverHello, set(ext.selectedVersion, 0x0305)],
  ['TLS 1.2 in supported_versions', 'illegal_parameter', {}, serverHello, set(ext.selectedVersion, 0x0303)],
  ['a suite that it did not offer', 'illegal_parameter', {}, serverHello, () => ({ cipherSuite: 0x1304 })],
  ['a suite of TLS 1.2', 'illegal_parameter', {}, serverHello, () => ({ cipherSuite: 0xc02b })],
  ['another session ID', 'illegal_parameter', {}, serverHello, (hello) => ({ sessionId: flip(hello.sessionId) })],
  ['compression', 'illegal_parameter', {}, serverHello, () => ({ compressionMethod: 1 })],
  ['no key share', 'missing_extension', {}, serverHello, drop(ext.selectedKeyShare)],
  ['a share for another group', 'illegal_parameter', {}, serverHello, set(ext.selectedKeyShare, { group: 23, share: offCurve })],
  ['an X25519 share of small order', 'illegal_parameter', {}, serverHello, set(ext.selectedKeyShare, { group: 29, share: bytes(32, 1) })],
  ['a short X25519 share', 'illegal_parameter', {}, serverHello, set(ext.selectedKeyShare, { group: 29, share: bytes(31, 9) })],
  ['a point off the curve', 'illegal_parameter', only('P-256'), serverHello, set(ext.selectedKeyShare, { group: 23, share: offCurve })],
  ['a compressed point', 'illegal_parameter', only('P-256'), serverHello, set(ext.selectedKeyShare, { group: 23, share: compressed })],
  ['a hybrid share without its ML-KEM part', 'illegal_parameter', only('X25519MLKEM768'), serverHello, set(ext.selectedKeyShare, { group: 0x11ec, share: bytes(32, 9) })],
  ['a session that it did not offer', 'unsupported_extension', {}, serverHello, set(ext.selectedPsk, 0)],
  ['a second session where it offered one', 'illegal_parameter', resumed13, serverHello, set(ext.selectedPsk, 1)],
  ['its session under another hash', 'illegal_parameter', resumed13, serverHello, () => ({ cipherSuite: 0x1302 })],
  ['resumption without a key exchange', 'illegal_parameter', resumed13, serverHello, drop(ext.selectedKeyShare)],
  ['an unknown extension', 'unsupported_extension', {}, serverHello, set(raw(0x1234), [])],
  ['ALPN in the clear', 'illegal_parameter', alpn, serverHello, set(ext.applicationProtocols, ['h2'])],
  ['a retry that changes nothing', 'illegal_parameter', retry, serverHello, drop(ext.retryGroup)],
  ['a retry for a share that it sent', 'illegal_parameter', retry, serverHello, set(ext.retryGroup, 29)],
  ['a retry for a group that it lacks', 'illegal_parameter', retry, serverHello, set(ext.retryGroup, 24)],
  ['a huge cookie', 'illegal_parameter', retry, serverHello, set(ext.cookie, bytes(60_000))],
  ['a second retry', 'unexpected_message', retry, serverHello, () => ({ random: RETRY_RANDOM }), 1],
  ['another suite after a retry', 'illegal_parameter', retry, serverHello, () => ({ cipherSuite: 0x1303 }), 1],
  ['another version after a retry', 'illegal_parameter', retry, serverHello, (hello) => ({ ...without(hello, ext.selectedVersion), cipherSuite: 0xc02b }), 1],
  ['a key share among the encrypted extensions', 'illegal_parameter', {}, tls13.encryptedExtensions, set(ext.retryGroup, 29)],
  ['early data', 'unsupported_extension', resumed13, tls13.encryptedExtensions, set(ext.earlyData, true)],
  ['a protocol that it did not offer', 'illegal_parameter', alpn, tls13.encryptedExtensions, set(ext.applicationProtocols, ['h3'])],
  ['two protocols', 'illegal_parameter', alpn, tls13.encryptedExtensions, set(ext.applicationProtocols, ['h2', 'h2'])],
  ['a request without schemes', 'missing_extension', mutual, tls13.certificateRequest, drop(ext.signatureAlgorithms)],
  ['a request with a context', 'illegal_parameter', mutual, tls13.certificateRequest, () => ({ context: bytes(1) })],
  ['an empty chain', 'decode_error', {}, tls13.certificate, () => ({ entries: [] })],
  ['a chain with a context', 'illegal_parameter', {}, tls13.certificate, () => ({ context: bytes(1) })],
  ['a chain of 17', 'bad_certificate', {}, tls13.certificate, ({ entries }) => ({ entries: Array(17).fill(entries[0]) })],
  ['a certificate that is not DER', 'bad_certificate', {}, tls13.certificate, ({ entries }) => ({ entries: [{ ...entries[0], der: bytes(9) }] })],
  ['a certificate with a forged signature', 'bad_certificate', {}, tls13.certificate, ({ entries }) => ({ entries: [{ ...entries[0], der: flip(entries[0].der) }] })],
  ["someone else's certificate", 'decrypt_error', {}, tls13.certificate, ({ entries }) => ({ entries: [{ ...entries[0], der: impostor }] })],
  ['an OCSP response that it did not ask for', 'unsupported_extension', {}, tls13.certificate, ({ entries }) => set(raw(5), [1])(entries[0])],
  ['a wrong signature', 'decrypt_error', {}, certificateVerify, badSignature],
  ['a wrong signature even from a peer that need not be trusted', 'decrypt_error', { client: { allowUntrustedPeer: true } }, certificateVerify, badSignature],
  ['an empty signature', 'decrypt_error', {}, certificateVerify, () => ({ signature: NOTHING })],
  ['a signature with SHA-1', 'illegal_parameter', {}, certificateVerify, () => ({ scheme: 0x0203 })],
  ['a scheme of another curve', 'illegal_parameter', {}, certificateVerify, () => ({ scheme: 0x0503 })],
  ['RSA with PKCS #1 v1.5', 'illegal_parameter', { server: { credentials: [rsa] } }, certificateVerify, () => ({ scheme: 0x0401 })],
  ['a wrong Finished', 'decrypt_error', {}, finished, flip],
  ['a wrong Finished in a resumed session', 'decrypt_error', resumed13, finished, flip],
]));

// prettier-ignore
describe('a TLS 1.2 client refuses', () => expectRefusals('client', [
  ['TLS 1.1', 'protocol_version', v12, serverHello, () => ({ legacyVersion: 0x0302 })],
  ['a suite of TLS 1.3', 'illegal_parameter', { server: { versions: ['TLSv1.2'] } }, serverHello, () => ({ cipherSuite: 0x1301 })],
  ['a server without secure renegotiation', 'handshake_failure', v12, serverHello, drop(ext.renegotiationInfo)],
  ['a handshake that the server takes for a renegotiation', 'handshake_failure', v12, serverHello, set(ext.renegotiationInfo, bytes(24))],
  ['compressed points alone', 'illegal_parameter', v12, serverHello, set(ext.pointFormats, bytes(1, 1))],
  ['an extension of TLS 1.3', 'illegal_parameter', v12, serverHello, set(ext.retryGroup, 29)],
  ['its session under another suite', 'illegal_parameter', resumed12, serverHello, () => ({ cipherSuite: 0xcca9 })],
  ['its session without the extended master secret', 'handshake_failure', resumed12, serverHello, drop(ext.extendedMasterSecret)],
  ['an empty chain', 'decode_error', v12, tls12.certificate, () => []],
  ['an RSA key under an ECDSA suite', 'unsupported_certificate', v12, tls12.certificate, () => [rsa.chain[0].der]],
  ["someone else's certificate", 'decrypt_error', v12, tls12.certificate, () => [impostor]],
  ['a share that was not signed', 'decrypt_error', v12, tls12.serverKeyExchange, ({ share }) => ({ share: flip(share) })],
  ['a wrong signature', 'decrypt_error', v12, tls12.serverKeyExchange, badSignature],
  ['a scheme of TLS 1.3 alone', 'illegal_parameter', { server: { versions: ['TLSv1.2'] } }, tls12.serverKeyExchange, () => ({ scheme: 0x081a })],
  ['a group that it did not offer', 'illegal_parameter', v12, tls12.serverKeyExchange, () => ({ group: 24 })],
  ['the hybrid group', 'illegal_parameter', { client: { groups: undefined }, server: { versions: ['TLSv1.2'] } }, tls12.serverKeyExchange, () => ({ group: 0x11ec })],
  ['a wrong Finished', 'decrypt_error', v12, finished, flip],
  ['a wrong Finished in a resumed session', 'decrypt_error', resumed12, finished, flip],
]));

const shares = (...entries) =>
  set(
    ext.offeredKeyShares,
    entries.map(([group, share]) => ({ group, share })),
  );
const psks = (change) => (hello) =>
  hello.extensions.set(ext.offeredPsks, change(hello.extensions.get(ext.offeredPsks)));

// prettier-ignore
describe('a TLS 1.3 server refuses', () => expectRefusals('server', [
  ['only unknown versions', 'protocol_version', {}, clientHello, set(ext.offeredVersions, [0x0302, 0x7f1c])],
  ['compression', 'illegal_parameter', {}, clientHello, () => ({ compressionMethods: Uint8Array.of(1, 0) })],
  ['a long session ID', 'decode_error', {}, clientHello, () => ({ sessionId: bytes(33) })],
  ['no suites', 'decode_error', {}, clientHello, () => ({ cipherSuites: [] })],
  ['no key_share', 'missing_extension', {}, clientHello, drop(ext.offeredKeyShares)],
  ['no supported_groups', 'missing_extension', {}, clientHello, drop(ext.supportedGroups)],
  ['no signature_algorithms', 'missing_extension', {}, clientHello, drop(ext.signatureAlgorithms)],
  ['two shares for one group', 'illegal_parameter', {}, clientHello, shares([29, bytes(32, 9)], [29, bytes(32, 9)])],
  ['a share for a group that is not listed', 'illegal_parameter', {}, clientHello, shares([30, bytes(56, 5)])],
  ['an X25519 share of small order', 'illegal_parameter', {}, clientHello, shares([29, bytes(32)])],
  ['a point off the curve', 'illegal_parameter', {}, clientHello, shares([23, offCurve])],
  ['the point at infinity', 'illegal_parameter', {}, clientHello, shares([23, bytes(1)])],
  ['an ML-KEM key out of range', 'illegal_parameter', only('X25519MLKEM768'), clientHello, shares([0x11ec, bytes(1216).fill(0xff)])],
  ['a server name with a control character', 'illegal_parameter', {}, clientHello, set(ext.serverName, 'a\x1b[2Jb')],
  ['an empty protocol name', 'decode_error', alpn, clientHello, set(ext.applicationProtocols, ['h2', ''])],
  ['a ticket that is not last', 'illegal_parameter', resumed13, clientHello, set(raw(0x1234), [])],
  ['a ticket without its modes', 'missing_extension', resumed13, clientHello, drop(ext.pskModes)],
  ['a wrong binder', 'decrypt_error', resumed13, clientHello, psks((offer) => ({ ...offer, binders: offer.binders.map(flip) }))],
  ['a binder of another hello', 'decrypt_error', resumed13, clientHello, (hello) => ({ random: flip(hello.random) })],
  ['more tickets than binders', 'illegal_parameter', resumed13, clientHello, psks((offer) => ({ ...offer, identities: [...offer.identities, ...offer.identities] }))],
  ['a second hello without the share', 'illegal_parameter', retry, clientHello, shares([29, bytes(32, 9)]), 1],
  ['a second hello with other suites', 'illegal_parameter', retry, clientHello, () => ({ cipherSuites: [0x1302] }), 1],
  ['a second hello for another name', 'illegal_parameter', retry, clientHello, set(ext.serverName, 'other.test'), 1],
  ['a second hello for TLS 1.2', 'illegal_parameter', retry, clientHello, drop(ext.offeredVersions), 1],
  ['a second hello with early data', 'illegal_parameter', retry, clientHello, set(ext.earlyData, true), 1],
  ["someone else's certificate", 'decrypt_error', mutual, tls13.certificate, ({ entries }) => ({ entries: [{ ...entries[0], der: impostor }] })],
  ['a signature without a certificate', 'unexpected_message', { ...mutual, server: { clientAuth: 'request' } }, tls13.certificate, () => ({ entries: [] })],
  ['a wrong signature', 'decrypt_error', mutual, certificateVerify, badSignature],
  ['a wrong Finished', 'decrypt_error', {}, finished, flip],
  ['a wrong Finished in a resumed session', 'decrypt_error', resumed13, finished, flip],
]));

// prettier-ignore
describe('a TLS 1.2 server refuses', () => expectRefusals('server', [
  ['TLS 1.1', 'protocol_version', v12, clientHello, () => ({ legacyVersion: 0x0302 })],
  ['a fallback from TLS 1.3', 'inappropriate_fallback', v12, clientHello, (hello) => ({ cipherSuites: [...hello.cipherSuites, 0x5600] })],
  ['compression alone', 'illegal_parameter', v12, clientHello, () => ({ compressionMethods: Uint8Array.of(1) })],
  ['only CBC suites', 'handshake_failure', v12, clientHello, () => ({ cipherSuites: [0xc009, 0x002f] })],
  ['no signature_algorithms', 'handshake_failure', v12, clientHello, drop(ext.signatureAlgorithms)],
  ['a handshake that the client takes for a renegotiation', 'handshake_failure', v12, clientHello, set(ext.renegotiationInfo, bytes(12))],
  ['compressed points alone', 'illegal_parameter', v12, clientHello, set(ext.pointFormats, bytes(1, 1))],
  ['a session without its extended master secret', 'handshake_failure', resumed12, clientHello, drop(ext.extendedMasterSecret)],
  ['an X25519 share of small order', 'illegal_parameter', v12, tls12.clientKeyExchange, () => bytes(32)],
  ['a point off the curve', 'illegal_parameter', only('P-256', v12.client), tls12.clientKeyExchange, () => offCurve],
  ["someone else's certificate", 'decrypt_error', mutual12, tls12.certificate, () => [impostor]],
  ['a signature without a certificate', 'unexpected_message', { ...mutual12, server: { clientAuth: 'request' } }, tls12.certificate, () => []],
  ['a wrong signature', 'decrypt_error', mutual12, certificateVerify, badSignature],
  ['a wrong Finished', 'decrypt_error', v12, finished, flip],
  ['a wrong Finished in a resumed session', 'decrypt_error', resumed12, finished, flip],
]));

describe('on the way', () => {
  const onWire = (message: Uint8Array) => join([Uint8Array.of(22, 3, 3, message.length >> 8, message.length), message]);

  it('taking TLS 1.3 out of the hello is noticed at the ServerHello', async () => {
    const pair = link();
    const hello = clientHello.decode(pair.client.wrap().subarray(5));
    pair.server.accept(onWire(clientHello.encode({ ...hello, ...without(hello, ext.offeredVersions) })));
    await pair.settle();
    expect(pair.errors.client).toBe('TlsProtocolError illegal_parameter');
    expect(pair.client.engine.error?.message).toMatch(/downgrade/);
  });

  it('only a server that has TLS 1.3 marks its random', async () => {
    const marked = async (versions) =>
      Buffer.from((await attempt(v12.client, { versions })).server.sends[0]).includes(Buffer.from(DOWNGRADE_MARK));
    expect([await marked(undefined), await marked(['TLSv1.2'])]).toEqual([true, false]);
  });

  it('a client does not take its made-up session ID for a session', async () => {
    let sessionId;
    const scene = { victim: 'client', server: { versions: ['TLSv1.2'] } } as const;
    const echo = rewrite(serverHello, () => ({ sessionId }));
    const outcome = await play(scene, (message, index, connection) => {
      sessionId ??= clientHello.decode(connection.transcript.bytes).sessionId;
      return echo(message, index, connection);
    });
    expect(outcome.alert).toBe('illegal_parameter');
  });

  it('a repeated extension is refused', () => {
    const hello = clientHello.decode(link().client.wrap().subarray(5));
    hello.extensions.set(raw(0xabcd), []).set(raw(0xabce), []);
    const message = clientHello.encode(hello);
    expect(() => link().server.unwrap(onWire(message.with(-3, 0xcd)))).toThrow(/extension 43981 twice/);
  });

  it('a certificate on a curve that the client has not enabled is refused in TLS 1.2', async () => {
    const credentials = [authority.issue('koblitz', { type: 'secp256k1' })];
    const groups = ['X25519', { codePoint: 0xfe00, spec: ECParameterSpec.named('secp256k1') }];
    const pair = link(v12.client, { credentials, groups });
    const hello = clientHello.decode(pair.client.wrap().subarray(5));
    hello.extensions.set(ext.supportedGroups, [29, 0xfe00]);
    pair.server.accept(onWire(clientHello.encode(hello)));
    expect((await pair.settle()).client.engine.error?.message).toMatch(/secp256k1; add that curve to groups/);
  });
});

describe('what a peer is free to do is accepted', () => {
  const connects = { alert: undefined, delivered: 'data' };

  it('unknown suites, groups, versions and extensions in a ClientHello', async () => {
    const grease = rewrite(clientHello, (hello) => {
      hello.extensions
        .set(raw(0x1a1a), [0])
        .set(ext.offeredVersions, [0x2a2a, 0x0304])
        .set(ext.supportedGroups, [0x3a3a, 29]);
      return { cipherSuites: [0x4a4a, ...hello.cipherSuites] };
    });
    expect(await play({ victim: 'server' }, grease)).toMatchObject(connects);
  });

  it('a cookie, which the client echoes', async () => {
    const cookie = Uint8Array.of(7, 8, 9);
    let transcript;
    const addCookie = rewrite(serverHello, set(ext.cookie, cookie));
    const outcome = await play({ victim: 'client', ...retry }, (message, index, connection) => {
      if (index === 1) transcript = Buffer.from(connection.transcript.bytes).toString('hex');
      return addCookie(message, index, connection);
    });
    expect([outcome.delivered, transcript.match(/002c00050003070809/g).length]).toEqual(['data', 2]);
  });

  it('a HelloRequest in the middle of a TLS 1.2 handshake', async () => {
    const interject = (message, index, { writer }) => (
      index === 2 && writer.queueMessage(tls12.helloRequest.encode(undefined)),
      [message]
    );
    expect(await play({ victim: 'client', ...v12 }, interject)).toMatchObject(connects);
  });

  it('a chain with strangers in it', async () => {
    const chain = [serverCredential.chain[0].der, rsa.chain[0].der, authority.certificate.der];
    expect(
      await play(
        { victim: 'client', ...v12 },
        rewrite(tls12.certificate, () => chain),
      ),
    ).toMatchObject(connects);
  });
});
