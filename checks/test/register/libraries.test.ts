// Unchanged programs under `register`: a Brainpool certificate on both sides, and the client's key in SoftHSM.
import { type ChildProcess, spawn } from 'node:child_process';
import { ECParameterSpec } from '@anycurve/spi';
import { describeWith, temporaryFolder } from '@anycurve/testing';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { SOFTHSM, softHsm } from '../../../packages/pkcs11/test/tokens.ts';
import { type Database, DATABASES, startPostgres, startRedis } from './databases.ts';
import { enrol, linesOf, onEachNode, programPath, REGISTER, runNode, stop, WITNESS, writePki } from './support.ts';

const CLIENT = 'CN=client on brainpoolP256r1';
const SERVER = 'CN=server on brainpoolP256r1';
const PRELOADS = ['--import', WITNESS, '--import', REGISTER];

/** Each client, and the server of servers.mjs that it visits. */
const VISITS = [
  ['fetch', 'https'],
  ['https', 'https'],
  ['http2', 'http2'],
  ['undici', 'https'],
  ['undici', 'http2'],
  ['ws', 'https'],
  ['mqtt', 'mqtt'],
  ['nodemailer', 'smtps'],
  ['nodemailer with STARTTLS', 'starttls'],
];

describeWith([...SOFTHSM, ...DATABASES], 'libraries under register', () => {
  const token = softHsm();
  const postgresHome = temporaryFolder();
  const databases: Record<string, Database> = {};
  beforeAll(async () => {
    writePki(token.folder, 'server');
    await enrol(token, 'client', ECParameterSpec.named('brainpoolP256r1'));
    databases.pg = await startPostgres(token.folder, postgresHome);
    databases.ioredis = await startRedis(token.folder);
  });
  afterAll(() => Promise.all(Object.values(databases).map(({ child }) => stop(child, 'SIGINT'))));

  onEachNode([], (node) => {
    let servers: ChildProcess;
    let nextLine: () => Promise<never>;
    let ports: Record<string, number>;
    beforeAll(async () => {
      const args = [...PRELOADS, programPath('servers.mjs')];
      servers = spawn(node, args, { cwd: token.folder, stdio: ['pipe', 'pipe', 'inherit'] });
      nextLine = linesOf(servers);
      ports = await nextLine();
    });
    afterAll(() => stop(servers));

    const visit = (client: string, port: number, preloads = PRELOADS) =>
      runNode(node, [...preloads, programPath('clients.mjs'), client, String(port)], token.folder, {
        CLIENT_KEY: token.uri('object=client'),
      });
    const greetedOver = (version: string) => ({
      printed: ['hello, client', [{ role: 'client', version, local: CLIENT, peer: SERVER }]],
      stderr: '',
    });

    it.each(VISITS)('carry %s to the %s server through our engine', async (client, server) => {
      expect(await visit(client, ports[server])).toEqual(greetedOver('TLSv1.3'));
    });

    it.each(['pg', 'ioredis'])("carry %s to Debian's server through our engine", async (client) => {
      expect(await visit(client, databases[client].port)).toEqual(greetedOver('TLSv1.2'));
    });

    it('fail without register', async () => {
      await expect(visit('https', ports.https, [])).rejects.toThrow('ERR_OSSL');
    });

    it('served each of those visits through our engine', async () => {
      servers.stdin!.end();
      expect(await nextLine()).toEqual(
        VISITS.map(() => ({ role: 'server', version: 'TLSv1.3', local: SERVER, peer: CLIENT })),
      );
    });
  });
});
