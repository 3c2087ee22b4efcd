// What `key` and `pfx` may be under `register`.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ECParameterSpec, NamedParameterSpec, RSAKeyGenParameterSpec } from '@anycurve/spi';
import { describeWith, program, run, temporaryFolder } from '@anycurve/testing';
import { beforeAll, describe, expect, it } from 'vitest';
import { modulePath, PIN, SOFTHSM, softHsm } from '../../../packages/pkcs11/test/tokens.ts';
import { enrol, installCopy, runScene, writePki } from './support.ts';

/** `visit` prints the name that the server saw, or why the client failed. */
const MUTUAL = `
  const greet = (socket) => socket.end(socket.getPeerCertificate().subject.CN);
  const address = await listen(tls.createServer({ ...files('server'), requestCert: true }, greet));
  const visit = async (options) =>
    print(await text(tls.connect({ ...address, ca, cert: read('ec.pem'), ...options })).catch(({ message }) => message));`;

describeWith(SOFTHSM, 'a pkcs11: URI as key', () => {
  const token = softHsm();
  const uri = (name: string, pin?: string) => JSON.stringify(token.uri(`object=${name}`, pin));
  const scene = (body: string) => runScene(process.execPath, token.folder, body);
  beforeAll(async () => {
    writePki(token.folder, 'server');
    await enrol(token, 'ec', ECParameterSpec.named('brainpoolP384r1'));
    await enrol(token, 'rsa', new RSAKeyGenParameterSpec(2048));
    await enrol(token, 'ed', NamedParameterSpec.ED25519);
    writeFileSync(join(token.folder, 'ec.key'), `${token.uri('object=ec')}\n`);
  });

  it('signs with each kind of key, in both versions', async () => {
    const { printed } = await scene(`${MUTUAL}
      for (const [name, key] of Object.entries({ ec: ${uri('ec')}, rsa: ${uri('rsa')}, ed: ${uri('ed')} }))
        for (const maxVersion of ['TLSv1.3', 'TLSv1.2']) await visit({ key, cert: read(name + '.pem'), maxVersion });`);
    expect(printed).toEqual(['ec', 'ec', 'rsa', 'rsa', 'ed', 'ed']);
  });

  it('takes the PIN from passphrase, and the URI from a file, a list or a context', async () => {
    const { printed, stderr } = await scene(`${MUTUAL}
      await visit({ key: ${uri('ec', 'x=y').replace('&x=y', '')}, passphrase: '${PIN}' });
      await visit(files('ec'));
      await visit({ key: [{ pem: ${uri('ec')} }, read('server.key')], cert: [read('ec.pem'), read('server.pem')] });
      await visit({ secureContext: tls.createSecureContext(files('ec')) });`);
    expect([printed, stderr]).toEqual([['ec', 'ec', 'ec', 'ec'], '']);
  });

  it("is a server's key, by default and by name", async () => {
    const { printed } = await scene(`
      const server = https.createServer(files('ec'));
      server.addContext('rsa.test', { key: ${uri('rsa')}, cert: read('rsa.pem') });
      const address = await listen(server);
      for (const servername of ['ec.test', 'rsa.test']) {
        const socket = tls.connect({ ...address, ca, servername, checkServerIdentity() {} });
        await once(socket, 'secureConnect');
        print(socket.end().resume().getPeerCertificate().subject.CN);
      }`);
    expect(printed).toEqual(['ec', 'rsa']);
  });

  it('presents a wrong PIN once, warns at once, and never shows it', async () => {
    const { printed, stderr } = await scene(`${MUTUAL}
      const key = ${uri('ec', 'pin-source=env:PIN')};
      process.env.PIN = 'wrong-7361';
      tls.createServer({ key, cert: read('ec.pem') });
      print((await once(process, 'warning'))[0].code);
      process.env.PIN = '${PIN}';
      await visit({ key });`);
    expect(printed).toEqual(['TLS_TOKEN_KEY', expect.stringContaining('the PIN is wrong')]);
    expect(printed + stderr).not.toContain('7361');
  });

  it('tries again after another failure, and after the loss of the token', async () => {
    const { printed } = await scene(`${MUTUAL}
      const key = ${uri('ec', 'pin-source=env:PIN')};
      await visit({ key });
      process.env.PIN = '${PIN}';
      await visit({ key });
      const { createRequire } = await import('node:module');
      const koffi = createRequire(import.meta.resolve('@anycurve/pkcs11'))('koffi');
      print(koffi.load('${modulePath('softhsm2')}').func('unsigned long C_Finalize(void *)')(null));
      await visit({ key });`);
    expect(printed).toEqual([expect.stringContaining('its environment variable is not set'), 'ec', 0, 'ec']);
  });

  it("names the fault: another key's certificate, no certificate, no such key, too many keys", async () => {
    const { printed } = await scene(`${MUTUAL}
      await visit({ key: ${uri('ec')}, cert: read('server.pem') });
      await visit({ key: ${uri('ec')}, cert: undefined }).catch(({ message }) => print(message));
      await visit({ key: ${uri('nobody')} });
      process.removeAllListeners('warning');
      try {
        for (let id = 0; id < 1024; id++) tls.createSecureContext({ key: 'pkcs11:;;' + id, cert: read('ec.pem'), ca: [] });
      } catch ({ message }) {
        print(message);
      }`);
    const faults = ['does not belong to its certificate', 'needs its certificate', 'no private key', 'more than 1024'];
    expect(printed).toEqual(faults.map((fault) => expect.stringContaining(fault)));
  });
});

describe('a pkcs11: URI that cannot be used', () => {
  const folder = temporaryFolder();
  const body = `try { tls.createSecureContext({ key: 'pkcs11:object=a', cert: read('server.pem') }); }
    catch ({ message }) { print(message); }`;
  beforeAll(() => writePki(folder, 'server'));

  it('says which package to install', async () => {
    const { printed } = await runScene(process.execPath, folder, body, ['--import', installCopy(folder)]);
    expect(printed).toEqual([expect.stringContaining('needs the optional package @anycurve/pkcs11')]);
  });

  it('is no key for compat alone, which loads no module', async () => {
    const { printed } = await runScene(
      process.execPath,
      folder,
      `{ const tls = await import('@anycurve/tls/compat'); ${body} }`,
      [],
    );
    expect(printed).toEqual([expect.stringContaining('key cannot be read')]);
  });
});

describeWith([program('keytool')], "keytool's JKS as pfx", () => {
  const folder = temporaryFolder();

  it('serves', async () => {
    writePki(folder);
    const keytool = (args: string) =>
      run('keytool', `${args} -keystore server.jks -storepass changeit`.split(' '), { cwd: folder });
    keytool('-genkeypair -storetype JKS -keypass changeit -keyalg EC -dname CN=java -ext san=ip:127.0.0.1');
    keytool('-exportcert -rfc -file java.pem');
    const body = `
      const server = https.createServer({ pfx: read('server.jks'), passphrase: 'changeit' }, (_, reply) => reply.end('hello'));
      print(await bodyOf(https.get({ ...(await listen(server)), ca: read('java.pem'), agent: false })));`;
    expect((await runScene(process.execPath, folder, body)).printed).toEqual(['hello']);
  });
});
