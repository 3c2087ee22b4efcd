import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { describeWith, file, nodePath } from '@anycurve/testing';
import { toPem } from '@anycurve/x509';
import { describe, expect, it, onTestFinished } from 'vitest';
import { certificateVerify } from '../src/messages/authentication.ts';
import { connect, createServer } from '../src/node/index.ts';
import { attempt, clientContext, handshake, link, serverContext } from './support/link.ts';
import { Authority, roots as usualRoots, serverCredential } from './support/pki.ts';
import { flip, play, rewrite } from './support/scripted-peer.ts';
import { HOST, listen, pemOf, textOf } from './support/sockets.ts';

const SIZES = [44, 65, 87];

function pki(size: number) {
  const type = `ML-DSA-${size}`;
  const authority = new Authority('Quantum Root', type);
  const { key, chain } = authority.issue('peer', { type });
  return { roots: authority.roots, credentials: [{ key, chain: [...chain, authority.certificate] }] };
}

describe('ML-DSA', () => {
  const quantum = pki(44);

  it.each(SIZES)('authenticates both sides with mldsa%i, and resumes', async (size) => {
    const options = pki(size);
    const contexts = [clientContext(options), serverContext({ ...options, clientAuth: 'require' })] as const;
    const { client, server } = await handshake(...contexts);
    for (const end of [client, server]) expect(end.session.signatureScheme).toBe(`mldsa${size}`);
    expect((await handshake(...contexts)).server.session.resumed).toBe(true);
  });

  it('is not used by a server in TLS 1.2, though the client lists it', async () => {
    const { server } = await attempt(quantum, { ...quantum, versions: ['TLSv1.2'] });
    expect(server.engine.error?.message).toContain('an ML-DSA-44 key needs TLSv1.3');
  });

  it('is not used by a client in TLS 1.2', async () => {
    const server = { roots: quantum.roots, versions: ['TLSv1.2'], clientAuth: 'require' } as const;
    const result = await attempt({ credentials: quantum.credentials }, server);
    expect(result.server.engine.error?.code).toBe('TLS_CERTIFICATE_REQUIRED');
  });

  it('is listed only by a client that offers TLS 1.3', () => {
    const codes = Buffer.from('090409050906', 'hex');
    expect(Buffer.from(link().client.wrap()).includes(codes)).toBe(true);
    expect(Buffer.from(link({ versions: ['TLSv1.2'] }).client.wrap()).includes(codes)).toBe(false);
  });

  it('gives way to a second credential for a client without it', async () => {
    const server = { credentials: [...quantum.credentials, serverCredential] };
    const roots = [...quantum.roots, ...usualRoots];
    const schemeFor = async (options: object) =>
      (await handshake({ roots, ...options }, server)).client.session.signatureScheme;
    expect(await schemeFor({})).toBe('mldsa44');
    expect(await schemeFor({ versions: ['TLSv1.2'] })).toBe('ecdsa_secp256r1_sha256');
    expect(await schemeFor({ signatureSchemes: ['ecdsa_secp256r1_sha256'] })).toBe('ecdsa_secp256r1_sha256');
  });

  type Signed = { scheme: number; signature: Uint8Array };
  it.each([
    ['a damaged signature', 'decrypt_error', (body: Signed) => ({ ...body, signature: flip(body.signature) })],
    ['a short signature', 'decrypt_error', (body: Signed) => ({ ...body, signature: body.signature.subarray(1) })],
    ['the scheme of another set', 'illegal_parameter', (body: Signed) => ({ ...body, scheme: 0x0905 })],
  ])('answers %s with %s', async (_, alert, change) => {
    const result = await play(
      { victim: 'client', client: quantum, server: quantum },
      rewrite(certificateVerify, change),
    );
    expect(result.alert).toBe(alert);
  });
});

describeWith([file(nodePath(24))], 'ML-DSA beside Node 24', () => {
  function optionsFor(size: number) {
    const { roots, credentials } = pki(size);
    // Node 24 leaves mldsa44 out of its default schemes.
    return { ...pemOf(credentials[0]), ca: toPem(roots[0]), ...(size === 44 && { sigalgs: 'mldsa44' }) };
  }

  function node24(program: string, options: object) {
    const source = `const options = JSON.parse(fs.readFileSync(0, 'utf8'));
      const describe = (socket) => socket.authorized + ' ' + socket.getPeerX509Certificate().publicKey.asymmetricKeyType;
      ${program}`;
    const child = spawn(nodePath(24), ['-e', source], { stdio: ['pipe', 'pipe', 'inherit'] });
    onTestFinished(() => void child.kill());
    child.stdin.end(JSON.stringify(options));
    return child.stdout;
  }

  it.each(SIZES)('serves its client, each with an ML-DSA-%i certificate', async (size) => {
    const options = optionsFor(size);
    const port = await listen(
      createServer({ ...options, requestCert: true }, (socket) => socket.end(String(socket.authorized))),
    );
    const program = `const socket = tls.connect(options, () => console.log(describe(socket))); socket.pipe(process.stdout);`;
    expect(await textOf(node24(program, { ...options, port, host: HOST }))).toBe(`true ml-dsa-${size}\ntrue`);
  });

  it.each(SIZES)('connects to its server, each with an ML-DSA-%i certificate', async (size) => {
    const options = optionsFor(size);
    const program = `const server = tls.createServer(options, (socket) => socket.once('data', () => socket.end(describe(socket))));
      server.listen(0, '${HOST}', () => console.log(String(server.address().port)));`;
    const [port] = await once(node24(program, { ...options, requestCert: true }), 'data');
    expect(await textOf(connect(Number(String(port)), HOST, options).end('hello'))).toBe(`true ml-dsa-${size}`);
  });
});
