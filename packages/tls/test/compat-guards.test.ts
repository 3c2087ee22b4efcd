// What must not let a peer pass as authorized under compat, end the process, or be ignored.
import { constants } from 'node:crypto';
import { once } from 'node:events';
import nodeTls from 'node:tls';
import { caExtensions, createCertificate } from '@anycurve/x509';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { ExtensionBlock } from '../src/messages/extension-block.ts';
import { renegotiationInfo } from '../src/messages/extensions.ts';
import { chooseCiphers } from '../src/node/compat/cipher-string.ts';
import tls from '../src/node/compat/index.ts';
import { authority, clientCredential, DAY, generateKeys, type TestCredential } from './support/pki.ts';
import { ca, closed, HOST, listen, pemOf, serverPem, textOf } from './support/sockets.ts';

const root = { key: authority.key, chain: authority.roots };

function issue(name: string, issuer: TestCredential, extensions: object): TestCredential {
  const { publicKey, privateKey: key } = generateKeys('P-256');
  const signer = { signingKey: issuer.key, issuer: issuer.chain[0] };
  const notAfter = new Date(Date.now() + DAY);
  const certificate = createCertificate({ subject: `CN=${name}`, publicKey, ...signer, notAfter, extensions });
  return { key, chain: [certificate, ...issuer.chain] };
}

const greeting = (options: object = {}) =>
  listen(tls.createServer({ ...serverPem, ...options }, (socket) => socket.end('hello').resume()));

/** The server's greeting, or the code of the error. */
const visit = (port: number, options: object = {}) =>
  textOf(tls.connect({ host: HOST, port, ca, ...options })).catch(({ code }) => code);

describe('a certificate from a trusted CA', () => {
  const damaged = issue('localhost', root, {
    other: [{ oid: '2.5.29.17', critical: false, der: Uint8Array.of(5, 0) }],
  });
  const asObjects = ({ key, chain }: TestCredential) => ({ key, cert: chain });

  it('is refused by a client if its alternative names are damaged', async () => {
    expect(await visit(await greeting(asObjects(damaged)), { servername: 'localhost' })).toBe('UNSPECIFIED');
  });

  it('is refused by a server if its alternative names are damaged', async () => {
    const server = tls.createServer({ ...serverPem, ca, requestCert: true, rejectUnauthorized: false });
    const accepted = once(server, 'secureConnection');
    tls.connect({ host: HOST, port: await listen(server), ca, ...asObjects(damaged) }).on('error', () => undefined);
    expect((await accepted)[0]).toMatchObject({ authorized: false, authorizationError: 'UNSPECIFIED' });
  });

  const inside = { type: 'dns', value: 'inside.test' };
  const limited = issue('limited', root, { ...caExtensions(), nameConstraints: { permitted: [inside] } });

  it('cannot leave the name constraints through its CN, by names that OpenSSL fails to read', async () => {
    const unreadable = { type: 'other', value: Uint8Array.of(5, 0) };
    const port = await greeting(asObjects(issue('outside.test', limited, { subjectAltName: [inside, unreadable] })));
    expect(await visit(port, { servername: 'outside.test' })).toBe('UNSPECIFIED');
  });

  it('may have any CN beside DNS names, and is good for those alone', async () => {
    const port = await greeting(asObjects(issue('outside.test', limited, { subjectAltName: [inside] })));
    const outcomes = [];
    for (const servername of ['inside.test', 'outside.test', 'inside.test'])
      outcomes.push(await visit(port, { servername }));
    expect(outcomes).toEqual(['hello', 'ERR_TLS_CERT_ALTNAME_INVALID', 'hello']);
  });
});

describe('a client', () => {
  it('checks each name, although its context remembers the certificate', async () => {
    const [port, secureContext] = [await greeting(), tls.createSecureContext({ ca })];
    const checkServerIdentity = () => Object.assign(new Error('not pinned'), { code: 'PIN' });
    expect(await visit(port, { secureContext })).toBe('hello');
    expect(await visit(port, { secureContext, checkServerIdentity })).toBe('PIN');
    expect(await visit(port, { secureContext, servername: 'other.test' })).toBe('ERR_TLS_CERT_ALTNAME_INVALID');
    expect(await visit(port, { secureContext, servername: 'other.test' })).toBe('ERR_TLS_CERT_ALTNAME_INVALID');
  });

  it('takes no data if checkServerIdentity throws', async () => {
    const checkServerIdentity = () => {
      throw Object.assign(new Error('not pinned'), { code: 'PIN' });
    };
    expect(await visit(await greeting(), { checkServerIdentity })).toBe('PIN');
  });

  it.each([
    ['node:tls', nodeTls],
    ['compat', tls as unknown as typeof nodeTls],
  ])('of %s keeps its ca and its versions after setKeyCert', async (_, library) => {
    const socket = library.connect({ host: HOST, port: await greeting(), ca, maxVersion: 'TLSv1.2' });
    socket.setKeyCert(pemOf(clientCredential));
    await once(socket, 'secureConnect');
    expect(socket.getProtocol()).toBe('TLSv1.2');
    await closed(socket.resume());
  });

  it('reaches a server without secure renegotiation only if secureOptions allow that', async () => {
    // OpenSSL leaves the extension out if the client did.
    const { set } = ExtensionBlock.prototype;
    const spy = vi.spyOn(ExtensionBlock.prototype, 'set').mockImplementation(function (codec, value) {
      return set.call(this, codec, codec === renegotiationInfo ? undefined : value);
    });
    onTestFinished(() => spy.mockRestore());
    const server = nodeTls.createServer({ ...serverPem, maxVersion: 'TLSv1.2' }, (socket) => socket.end('hello'));
    const port = await listen(server);
    expect(await visit(port)).toBe('ERR_SSL_UNSAFE_LEGACY_RENEGOTIATION_DISABLED');
    expect(await visit(port, { secureOptions: constants.SSL_OP_LEGACY_SERVER_CONNECT })).toBe('hello');
    expect(await visit(port, { secureOptions: constants.SSL_OP_ALLOW_UNSAFE_LEGACY_RENEGOTIATION })).toBe('hello');
  });
});

describe('options', () => {
  it.each(['HIGH:!aNULL!AES128', 'ECDHE!AES128'])('exclude a suite without a separator: %s', (ciphers) => {
    const names = chooseCiphers(ciphers).suites.map(({ opensslName }) => opensslName);
    expect(names).toContain('ECDHE-RSA-AES256-GCM-SHA384');
    expect(names).not.toContain('ECDHE-RSA-AES128-GCM-SHA256');
  });

  it('do not ignore the demand for a certificate in the words of the other entry', () => {
    const error = expect.objectContaining({ code: 'ERR_FEATURE_UNAVAILABLE_ON_PLATFORM' });
    expect(() => tls.createServer({ clientAuth: 'require' } as object)).toThrow(error);
  });
});
