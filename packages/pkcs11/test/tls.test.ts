import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { connect as nodeConnect } from 'node:tls';
import { ECParameterSpec, NamedParameterSpec, RSAKeyGenParameterSpec } from '@anycurve/spi';
import { describeWith, program, toHex } from '@anycurve/testing';
import { connect, createServer } from '@anycurve/tls/node';
import { createCertificate, endEntityExtensions, toPem } from '@anycurve/x509';
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { CKM, CKO } from '../src/cryptoki/constants.ts';
import { CK_MECHANISM } from '../src/cryptoki/structs.ts';
import { generateKey, openKey, type TokenKey } from '../src/index.ts';
import { objectOf } from '../src/keys/token-object.ts';
import {
  closing,
  generate,
  hideMechanisms,
  intercept,
  opened,
  recordCalls,
  sessionObjects,
  type TestToken,
  TOKENS,
} from './tokens.ts';

const KINDS = {
  ec: ECParameterSpec.named('P-256'),
  rsa: new RSAKeyGenParameterSpec(2048),
  ed: NamedParameterSpec.ED25519,
};

function selfSigned({ privateKey, publicKey }: Pick<TokenKey, 'privateKey' | 'publicKey'>, name: string) {
  const extensions = endEntityExtensions({ hosts: ['localhost'], purposes: ['serverAuth', 'clientAuth'] });
  const notAfter = new Date(Date.now() + 86_400_000);
  return createCertificate({
    subject: `CN=${name}`,
    publicKey: publicKey!,
    signingKey: privateKey,
    notAfter,
    extensions,
  });
}

/** Stores a key and its certificate on the token, and writes the certificate to LABEL.pem. */
async function provision(token: TestToken, label: keyof typeof KINDS) {
  const key = await generateKey(token.uri(`object=${label}`), KINDS[label]);
  const certificate = selfSigned(key, label);
  key.provider.keyStore.setKeyEntry(label, key.privateKey, [certificate]);
  writeFileSync(join(token.folder, `${label}.pem`), certificate.toPem());
  key.provider.close();
}

/** A server that answers the first data with the same data, and closes. */
async function echoServer({ privateKey, chain }: TokenKey, options = {}) {
  const server = createServer({ key: privateKey, cert: chain, ...options }, (socket) => {
    socket.on('error', () => socket.destroy()).once('data', (data) => socket.end(`echo ${data}`));
  });
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { server, port: (server.address() as AddressInfo).port };
}

function startOpenssl(cwd: string, args: string[]) {
  const child = spawn('openssl', args, { cwd });
  onTestFinished(() => void child.kill());
  const state = { child, output: '', exit: once(child, 'close') };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (state.output += data));
  return state;
}

async function sClient(folder: string, port: number, label: string, ...args: string[]) {
  const checks = ['-CAfile', `${label}.pem`, '-verify_return_error', '-verify_hostname', 'localhost'];
  const client = startOpenssl(folder, ['s_client', '-connect', `127.0.0.1:${port}`, '-ign_eof', ...checks, ...args]);
  client.child.stdin.end('ping\n');
  await client.exit;
  expect(client.output).toContain('Verify return code: 0 (ok)');
  expect(client.output).toContain('echo ping');
  return client.output;
}

const eventually = <Result>(check: () => Result) => vi.waitFor(check, { timeout: 60_000, interval: 10 });

/** Asks the token about each secret at the moment of its use, and notes every attempt to read a value. */
function watchSecrets(key: TokenKey) {
  const { token } = objectOf(key.privateKey)!;
  const seen = { mechanisms: new Set<number>(), exposed: [] as string[] };
  intercept(([name, , how, handle], real) => {
    if (name === 'C_CreateObject') seen.exposed.push('a key came from memory');
    if (!['C_DeriveKey', 'C_SignInit', 'C_EncryptInit', 'C_DecryptInit'].includes(name)) return real();
    const { mechanism } = CK_MECHANISM.decode(how as Uint8Array);
    seen.mechanisms.add(Number(mechanism));
    token.run(function* (session) {
      const isKept =
        (yield* session.readFlag(handle as bigint, 'SENSITIVE')) &&
        !(yield* session.readFlag(handle as bigint, 'EXTRACTABLE'));
      if (!isKept || (yield* session.read(handle as bigint, 'VALUE')))
        seen.exposed.push(`the key of mechanism ${mechanism}`);
    });
    return real();
  });
  return seen;
}

function expectAllInside(seen: ReturnType<typeof watchSecrets>, ...mechanisms: number[]) {
  expect(seen.exposed).toEqual([]);
  expect([...seen.mechanisms]).toEqual(
    expect.arrayContaining([CKM.ECDH1_DERIVE, CKM.TLS12_KEY_AND_MAC_DERIVE, CKM.TLS_MAC, ...mechanisms]),
  );
}

for (const { name, needs, make } of TOKENS) {
  describeWith([...needs, program('openssl')], `TLS with keys on ${name}`, () => {
    const token = make();
    const isNss = name === 'NSS';
    const labels = isNss ? (['ec', 'rsa'] as const) : (['ec', 'rsa', 'ed'] as const);
    opened(token);
    beforeAll(async () => {
      for (const label of labels) await provision(token, label);
    });
    const open = async (label: string) => closing(await openKey(token.uri(`object=${label}`)));

    it.each(labels)('serves TLS 1.3 and 1.2 to s_client with an %s key', async (label) => {
      const key = await open(label);
      expect(key.privateKey.getEncoded()).toBeNull();
      const { port } = await echoServer(key);
      expect(await sClient(token.folder, port, label, '-tls1_3')).toContain('New, TLSv1.3');
      expect(await sClient(token.folder, port, label, '-tls1_2')).toContain('New, TLSv1.2');
      if (label !== 'rsa') return;
      expect(await sClient(token.folder, port, label, '-tls1_2', '-sigalgs', 'RSA+SHA384')).toMatch(
        /signature type: (RSA\n|rsa_pkcs1)/,
      );
    });

    it('leaves no session or object behind after 1,000 handshakes, some of them broken off', async () => {
      const calls = recordCalls();
      const count = (wanted: string) => calls.filter((each) => each === wanted).length;
      const key = await open('ec');
      const { server, port } = await echoServer(key, isNss ? { tls12Provider: key.provider } : {});
      // The safety net for dropped keys must not be what empties the token.
      const registered = vi.spyOn(FinalizationRegistry.prototype, 'register').mockImplementation(() => undefined);
      onTestFinished(() => registered.mockRestore());
      const before = sessionObjects(key.privateKey);
      const options = { port, host: '127.0.0.1', servername: 'localhost', ca: key.chain[0].toPem() };
      let [started, answered] = [0, 0];
      const client = async () => {
        while (started < 1000) {
          const isBrokenOff = started++ % 10 === 0;
          const socket = nodeConnect(options, () => (isBrokenOff ? socket.destroy() : socket.write('ping')));
          await once(
            socket.on('data', () => answered++),
            'close',
          );
        }
      };
      await Promise.all(Array.from({ length: 8 }, client));
      await new Promise((resolve) => server.close(resolve));

      expect(answered).toBe(900);
      expect(count('C_SignInit')).toBeGreaterThanOrEqual(1000);
      expect(count('C_DeriveKey')).toBe(isNss ? 3000 : 0);
      await eventually(() =>
        expect(sessionObjects(key.privateKey).filter((each) => !before.includes(each))).toEqual([]),
      );
      expect(count('C_OpenSession')).toBeLessThanOrEqual(4);
      key.provider.close();
      expect(count('C_CloseSession')).toBe(count('C_OpenSession'));
    });

    if (!isNss) {
      it('refuses to keep TLS 1.2 inside a token that lacks the mechanisms', async () => {
        const key = await open('ec');
        expect(() => createServer({ key: key.privateKey, cert: key.chain, tls12Provider: key.provider })).toThrow(
          /PKCS11-test.*does not offer .*TLS12-PRF/,
        );
      });
      return;
    }

    it('leaves no object behind when a client gives up in the middle of the handshake', async () => {
      const key = await open('ec');
      const { port } = await echoServer(key, { tls12Provider: key.provider });
      const before = sessionObjects(key.privateKey);
      const calls = recordCalls();
      const client = startOpenssl(token.folder, ['s_client', '-connect', `127.0.0.1:${port}`, '-verify_return_error']);
      await client.exit;
      expect(client.output).toContain('self-signed certificate');
      expect(calls.filter((each) => /Generate|Derive/.test(each))).toEqual(['C_GenerateKeyPair']);
      await eventually(() => expect(sessionObjects(key.privateKey)).toEqual(before));
    });

    it('fails a handshake, and says why, if the token lacks the extended master secret', async () => {
      hideMechanisms(CKM.NSS_TLS_EXTENDED_MASTER_KEY_DERIVE_DH, CKM.TLS12_EXTENDED_MASTER_KEY_DERIVE_DH);
      const key = await open('ec');
      const { server, port } = await echoServer(key, { tls12Provider: key.provider });
      const before = sessionObjects(key.privateKey);
      startOpenssl(token.folder, ['s_client', '-connect', `127.0.0.1:${port}`]);
      const [error] = await once(server, 'tlsClientError');
      expect(error.message).toContain('cannot derive the extended master secret');
      await eventually(() => expect(sessionObjects(key.privateKey)).toEqual(before));
    });

    const EXTENDED = CKM.NSS_TLS_EXTENDED_MASTER_KEY_DERIVE_DH;
    const cases = [
      ['ECDHE-ECDSA-AES128-GCM-SHA256', 'X25519', 'preferred', CKM.AES_GCM],
      ['ECDHE-ECDSA-AES256-GCM-SHA384', 'P-521', 'preferred', CKM.AES_GCM],
      ['ECDHE-ECDSA-CHACHA20-POLY1305', 'P-384', 'preferred', CKM.CHACHA20_POLY1305],
      ['ECDHE-ECDSA-AES128-GCM-SHA256', 'P-256', 'off', CKM.AES_GCM],
    ] as const;
    const groupsFrom = (group: string) => [...new Set([group, 'P-256'])];
    const expectMaster = (seen: ReturnType<typeof watchSecrets>, extended: string) => {
      const forms =
        extended === 'off' ? [CKM.TLS12_MASTER_KEY_DERIVE_DH] : [EXTENDED, CKM.TLS12_EXTENDED_MASTER_KEY_DERIVE_DH];
      expect(forms.some((each) => seen.mechanisms.has(each))).toBe(true);
    };

    it.each(cases)(
      'serves %s on %s, extended master secret %s, with every secret inside',
      async (suite, group, extendedMasterSecret, cipher) => {
        const key = await open('ec');
        const { server, port } = await echoServer(key, {
          tls12Provider: key.provider,
          extendedMasterSecret,
          groups: groupsFrom(group),
        });
        const seen = watchSecrets(key);
        let [exported, secrets] = ['', 0];
        server.prependListener('secureConnection', (socket) => {
          secrets = sessionObjects(key.privateKey, { CLASS: CKO.SECRET_KEY }).length;
          if (extendedMasterSecret !== 'off') exported = toHex(socket.exportKeyingMaterial(20, 'EXPORTER-test'));
        });
        const output = await sClient(
          token.folder,
          port,
          'ec',
          '-cipher',
          suite,
          '-groups',
          groupsFrom(group).join(':'),
          '-keymatexport',
          'EXPORTER-test',
        );
        expect(output).toContain(`New, TLSv1.2, Cipher is ${suite}`);
        expect(output).toContain(`Keying material: ${exported.toUpperCase()}`);
        expect(secrets).toBeGreaterThanOrEqual(2);
        expectAllInside(seen, cipher, CKM.ECDSA);
        expectMaster(seen, extendedMasterSecret);
      },
    );

    it.each(cases)(
      'connects to s_server by %s on %s, extended master secret %s, with every secret inside',
      async (suite, group, extendedMasterSecret, cipher) => {
        const key = await open('ec');
        const peer = generate(undefined, 'EC');
        const ca = selfSigned(peer, 'peer');
        writeFileSync(join(token.folder, 'peer.pem'), toPem(peer.privateKey) + ca.toPem());
        const choices = [
          '-cipher',
          suite,
          '-groups',
          groupsFrom(group).join(':'),
          '-Verify',
          '1',
          '-verify_return_error',
          '-CAfile',
          'ec.pem',
        ];
        const server = startOpenssl(token.folder, [
          's_server',
          '-accept',
          '127.0.0.1:0',
          '-cert',
          'peer.pem',
          '-rev',
          ...choices,
        ]);
        const port = await eventually(() => Number(/ACCEPT .*:(\d+)\n/.exec(server.output)![1]));
        const seen = watchSecrets(key);
        const socket = connect({
          port,
          host: '127.0.0.1',
          servername: 'localhost',
          ca,
          key: key.privateKey,
          cert: key.chain,
          tls12Provider: key.provider,
          extendedMasterSecret,
          groups: groupsFrom(group),
        });
        socket.write('token\n');
        expect(String(await once(socket, 'data'))).toBe('nekot\n');
        expect(socket.tlsSession).toMatchObject({ version: 'TLSv1.2', group });
        await once(socket.destroy(), 'close');
        expectAllInside(seen, cipher, CKM.ECDSA);
        expectMaster(seen, extendedMasterSecret);
        await eventually(() => expect(sessionObjects(key.privateKey, { CLASS: CKO.SECRET_KEY })).toEqual([]));
      },
    );
  });
}
