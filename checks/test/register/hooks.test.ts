import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '@anycurve/testing';
import { toPem } from '@anycurve/x509';
import { buildSync } from 'esbuild';
import { beforeAll, describe, expect, it } from 'vitest';
import { authority as plainAuthority, serverCredential } from '../../../packages/tls/test/support/pki.ts';
import { CHECKS, installCopy, onEachNode, programPath, runNode, runScene, WITNESS, writePki } from './support.ts';

const REGISTER = '@anycurve/tls/register';
const TOUR = ['hello', 'hello', 'hello', 'OK'];

const pki = temporaryFolder();
const env = { PKI: pki, NODE_EXTRA_CA_CERTS: join(pki, 'ca.pem') };
let secondCopy: string;
beforeAll(() => {
  writePki(pki, 'server', 'alice', 'bob');
  // Node's own TLS can use these too.
  writeFileSync(join(pki, 'plain.key'), toPem(serverCredential.key));
  writeFileSync(join(pki, 'plain.pem'), toPem(serverCredential.chain[0]));
  writeFileSync(join(pki, 'plain-ca.pem'), toPem(plainAuthority.certificate));
  secondCopy = installCopy(pki);
});

onEachNode([], (node) => {
  const printedBy = async (body: string, flags?: string[]) => (await runScene(node, pki, body, flags)).printed;

  it.each([
    ['--import', ['--import', REGISTER, programPath('tour.mjs')]],
    ['--require', ['--require', REGISTER, programPath('tour.cjs')]],
    // Node has loaded its three modules, and bound their names, before the first line runs.
    ['an import', ['--input-type=module', '-e', `import '${REGISTER}'; import '${programPath('tour.mjs')}';`]],
    ['a require', ['-e', `require('${REGISTER}'); require('${programPath('tour.cjs')}');`]],
  ])('after %s, tls, https, http2 and fetch use our engine at both ends', async (_, args) => {
    const { printed, stderr } = await runNode(node, ['--import', WITNESS, ...args], CHECKS, env);
    const roles = printed[1].map(({ role }) => role).sort();
    expect([printed[0], stderr]).toEqual([TOUR, '']);
    expect(roles).toEqual([...Array(4).fill('client'), ...Array(4).fill('server')]);
  });

  it.each(['--import', '--require'])(
    '%s reaches threads, children and a cluster, which shares sessions',
    async (flag) => {
      const { printed } = await runNode(node, [flag, REGISTER, programPath('offspring.cjs')], CHECKS, env);
      const cluster = [false, true].map((isResumed) => ({ isOurs: true, isResumed }));
      expect(printed).toEqual([{ thread: true, child: true, cluster }]);
    },
  );

  it("keeps the family tree of Node's classes, and stays with the first of two copies", async () => {
    const body = `
      import * as compat from '@anycurve/tls/compat';
      import { Server as NetServer } from 'node:net';
      await import('${secondCopy}');
      class Mine extends https.Server {}
      for (const server of [new Mine(), https.Server(), http2.createSecureServer({})])
        print([tls.Server, compat.Server, NetServer].every((each) => server instanceof each));
      print(tls.connect === compat.connect);`;
    expect(await printedBy(body)).toEqual([true, true, true, true]);
  });

  it('follows the defaults of node:tls, whether they were set before or after', async () => {
    const body = `
      tls.DEFAULT_MAX_VERSION = 'TLSv1.2';
      await import('${REGISTER}');
      const serve = () => listen(tls.createServer(files('server'), (socket) => socket.end(socket.getProtocol())));
      const visit = async () => print(await text(tls.connect({ ...(await serve()), ca })).catch(({ message }) => message));
      await visit();
      tls.DEFAULT_MAX_VERSION = 'TLSv1.3';
      await visit();
      tls.checkServerIdentity = () => new Error('not the pinned key');
      await visit();`;
    expect(await printedBy(body, [])).toEqual(['TLSv1.2', 'TLSv1.3', 'not the pinned key']);
  });

  it('lets a program add a root by wrapping createSecureContext, as it can in Node', async () => {
    const body = `
      const address = await listen(https.createServer(files('server'), (_, response) => response.end('hello')));
      const visit = async () => print(await bodyOf(https.get({ ...address, agent: false })).catch(({ code }) => code));
      await visit();
      const { createSecureContext } = tls;
      tls.createSecureContext = (options) => createSecureContext({ ...options, ca });
      await visit();`;
    expect(await printedBy(body)).toEqual(['SELF_SIGNED_CERT_IN_CHAIN', 'hello']);
  });

  it("takes over an agent that has a session of Node's, and resumes its own", async () => {
    const body = `
      const server = https.createServer(files('plain'), (_, response) => response.end());
      const options = { ...(await listen(server)), ca: read('plain-ca.pem'), agent: new https.Agent() };
      const visit = async () => {
        const [response] = await once(https.get(options), 'response');
        print([response.socket instanceof compat.TLSSocket, response.socket.isSessionReused()]);
        await text(response);
      };
      const compat = await import('@anycurve/tls/compat');
      await visit();
      await import('${REGISTER}');
      await visit();
      await visit();`;
    expect(await printedBy(body, [])).toEqual([
      [false, false],
      [true, false],
      [true, true],
    ]);
  });

  it('never lends a pooled connection or a session to a request with other keys or settings', async () => {
    const body = `
      import { readCertificates, readPrivateKey } from '@anycurve/x509';
      let connections = 0;
      const server = https.createServer({ ...files('server'), requestCert: true }, ({ socket }, response) =>
        response.end(socket.getPeerCertificate().subject.CN)).on('connection', () => connections++);
      const address = await listen(server);
      const get = async (options) => bodyOf(https.get({ ...address, ca, ...options }));
      const visit = async (options) =>
        print([await get(options).catch(() => 'refused'), connections]);
      const [alice, bob] = ['alice', 'bob'].map(files);
      const objectsOf = ({ key, cert }) => ({ key: readPrivateKey(key), cert: readCertificates(cert) });
      const objects = objectsOf(alice);
      await visit(objects);
      await visit({ ...objects, cert: [...objects.cert] });
      await visit(objectsOf(bob));
      await visit({ ...objects, key: readPrivateKey(bob.key) });
      await visit({ ...objects, signatureSchemes: ['ed25519'] });
      await visit({ ...objects, allowPartialTrustChain: true });
      for (const each of [alice, bob]) await visit({ secureContext: tls.createSecureContext(each) });
      print(https.globalAgent.getName({ host, ca: 'A', key: Buffer.from('B') }).replace(/:+/g, ':'));
      server.closeAllConnections();`;
    expect(await printedBy(body)).toEqual([
      ['alice', 1],
      ['alice', 1],
      ['bob', 2],
      ['refused', 2],
      ['refused', 3],
      ['alice', 4],
      ['alice', 5],
      ['bob', 6],
      '127.0.0.1:A:B:',
    ]);
  });

  it('carries long answers over one pooled connection, and drops it when the server closes it', async () => {
    const body = `
      let connections = 0;
      const server = https.createServer(files('server'), (_, response) => response.end(Buffer.alloc(2 ** 20)));
      const options = { ...(await listen(server.on('connection', () => connections++))), ca };
      const visit = async () => print([(await bodyOf(https.get(options))).length, connections]);
      await visit();
      await visit();
      server.closeIdleConnections();
      await once(Object.values(https.globalAgent.freeSockets)[0][0].ref(), 'close');
      await visit();
      server.close();`;
    expect(await printedBy(body)).toEqual([1, 1, 2].map((connections) => [2 ** 20, connections]));
  });

  it.each([
    ['Object.freeze(tls)', ' cannot be replaced'],
    ["process.versions.bun = '1.0.0'", 'the fetch of bun does not use node:tls'],
    ['https.Agent.prototype.createConnection = () => {}', 'https.Agent does not call tls.connect'],
    ['http2.connect = () => {}', 'http2.connect does not call tls.connect'],
    ['https.createServer = () => null.oops', 'https.createServer fails: Cannot read'],
    ['http2.createSecureServer = http2.createServer', 'the class Http2Server does not extend tls.Server'],
  ])('fails loudly and changes nothing after %s', async (change, reason) => {
    const body = `
      const state = () => [tls.connect, tls.Server, Object.getPrototypeOf(https.Server), https.globalAgent.getName];
      const before = state();
      ${change};
      await import('${REGISTER}').catch(({ code, message }) => print({ code, message }));
      print(state().every((each, index) => each === before[index]));`;
    const error = { code: 'TLS_CANNOT_REGISTER', message: expect.stringContaining(reason) };
    expect(await printedBy(body, [])).toEqual([error, true]);
  });
});

describe("a bundle like Electron's main process", () => {
  it('keeps the import, and has Brainpool although node:crypto lacks it', async () => {
    const outfile = join(pki, 'main.cjs');
    const contents = `import '${REGISTER}'; import '${WITNESS}'; import '${programPath('tour.cjs')}';`;
    buildSync({ stdin: { contents, resolveDir: CHECKS }, outfile, bundle: true, platform: 'node', logLevel: 'error' });
    const { printed } = await runNode(process.execPath, ['--import', programPath('boringssl.mjs'), outfile], pki, env);
    expect(printed[0]).toEqual(TOUR);
    expect(printed[1].map(({ local, peer }) => local ?? peer)).toEqual(Array(8).fill('CN=server on brainpoolP256r1'));
  });
});
