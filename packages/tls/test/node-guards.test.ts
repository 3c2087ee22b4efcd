import { randomBytes, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { connect as connectTcp, Socket } from 'node:net';
import { Certificate } from '@anycurve/x509';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { TicketKeys } from '../src/index.ts';
import { connect, createSecureContext, createServer, TLSSocket } from '../src/node/index.ts';
import { clientContext, serverContext } from './support/link.ts';
import { Authority, authority, clientCredential, serverCredential } from './support/pki.ts';
import { ca, closed, duplexPair, HOST, listen, pemOf, serverPem } from './support/sockets.ts';

/** Completes a handshake over a pipe in memory. */
async function secured(clientOptions: object, serverOptions: object) {
  const [near, far] = duplexPair();
  const client = connect({ ca, ecdhCurve: 'X25519', socket: near, ...clientOptions });
  const server = new TLSSocket(far, { isServer: true, ...serverOptions });
  await Promise.all([once(client, 'secure'), once(server, 'secure')]);
  return { client, server };
}

describe("a peer's certificates", () => {
  const { key, chain } = serverCredential;

  it.each([
    ['a stranger', [new Authority('Pinned').certificate], undefined],
    ["a stranger with the issuer's name", [new Authority().certificate], undefined],
    [
      'a stranger before the issuer',
      [new Authority('Pinned').certificate, authority.certificate],
      authority.certificate,
    ],
  ])('show only the issuer that signed, if the peer adds %s', async (_, added, issuer) => {
    const { client } = await secured({}, { key, cert: [...chain, ...added] });
    expect(client.getPeerCertificate(true).issuerCertificate?.raw).toEqual(issuer && Buffer.from(issuer.der));
  });

  it('are described even if OpenSSL cannot read them', async () => {
    // The subject becomes a BIT STRING with more unused bits than a byte has.
    const der = Buffer.from(clientCredential.chain[0].der);
    der[der.indexOf('client') - 2] = 3;
    expect(() => new X509Certificate(der)).toThrow();
    const { server } = await secured(
      { key: clientCredential.key, cert: Certificate.fromDer(der) },
      { ...serverPem, ca, requestCert: true, rejectUnauthorized: false },
    );
    expect(server.authorized).toBe(false);
    expect(server.getPeerCertificate(true)).toMatchObject({ issuer: { CN: 'Test Root' }, raw: der });
    expect(server.getPeerX509Certificate()).toBeUndefined();
  });
});

describe('connect', () => {
  it('checks the name that a given socket was connected to', async () => {
    const port = await listen(createServer(pemOf(authority.issue('database', { hosts: ['database.test'] }))));
    const lookup = (_name, _options, callback) => callback(null, HOST, 4);
    const socket = connectTcp({ host: 'database.test', port, lookup, autoSelectFamily: false });
    const client = connect({ socket, ca });
    await once(client, 'secureConnect');
    expect(client.destroy().servername).toBe('database.test');
  });

  it('does not dial if its signal is already aborted', async () => {
    const port = await listen(createServer(serverPem));
    const client = connect({ host: HOST, port, ca, signal: AbortSignal.abort() });
    expect(client.connecting).toBe(false);
    const [[error]] = await Promise.all([once(client, 'error'), closed(client)]);
    expect(error.name).toBe('AbortError');
  });

  it('does not take null for port 0', () => {
    const dial = vi.spyOn(Socket.prototype, 'connect').mockReturnThis();
    onTestFinished(() => dial.mockRestore());
    connect(null, { ca }).destroy();
    expect(dial.mock.calls).toEqual([[{}]]);
  });
});

it.each([
  ['the options', () => createSecureContext(null)],
  ['the options', () => createServer(null)],
  ['the options', () => new TLSSocket(duplexPair()[0], null)],
  ['the transport', () => new TLSSocket(null, { ca })],
  ['hostname', () => createServer(serverPem).addContext(null, serverPem)],
])('null for %s is a typed error', (name, make) => {
  const message = expect.stringContaining(`${name} must be`);
  expect(make).toThrow(expect.objectContaining({ code: 'TLS_INVALID_OPTION', message }));
});

describe('a check that would never run is refused', () => {
  const check = vi.fn();
  const transport = () => duplexPair()[0];

  it.each([
    [
      'the verifyPeer of a TlsContext, beside checkServerIdentity',
      () =>
        connect({
          socket: transport(),
          secureContext: clientContext({ verifyPeer: check }),
          checkServerIdentity: check,
        }),
      /replace the verifyPeer/,
    ],
    [
      "a server's verifyPeer without requestCert",
      () => createServer({ ...serverPem, verifyPeer: check }),
      /never called/,
    ],
    [
      "checkServerIdentity in a server's socket",
      () => new TLSSocket(transport(), { ...serverPem, isServer: true, checkServerIdentity: check }),
      /checkServerIdentity is not supported/,
    ],
    [
      'the clientAuth of a TlsContext, after setSecureContext',
      () => createServer({ secureContext: serverContext({ clientAuth: 'require' }) }).setSecureContext(serverPem),
      /would be lost/,
    ],
  ])('%s', (_, make, message) => {
    expect(make).toThrow(message);
  });
});

describe('getTicketKeys', () => {
  it('returns the secret that the server was given, and follows its rotation', () => {
    const [first, second] = [randomBytes(32), randomBytes(48)];
    expect(createServer({ ...serverPem, ticketKeys: [first, second] }).getTicketKeys()).toEqual(first);
    const ticketKeys = new TicketKeys([first]);
    const server = createServer({ ...serverPem, ticketKeys });
    expect(server.getTicketKeys()).toEqual(first);
    ticketKeys.rotate(second);
    expect(server.getTicketKeys()).toEqual(second);
  });
});
