// Debian's PostgreSQL and Redis, on loopback, with the files of `writePki`. Both demand a client's certificate.
// Their OpenSSL 3.0 has Brainpool only in TLS 1.2, and only if it is among the groups.
import { type ChildProcess, execFileSync, spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, copyFileSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { file, program, run } from '@anycurve/testing';

const VERSIONS = '/usr/lib/postgresql';
const POSTGRES = join(VERSIONS, (existsSync(VERSIONS) && readdirSync(VERSIONS).sort().at(-1)) || '', 'bin');

export const DATABASES = [file(join(POSTGRES, 'postgres')), program('redis-server')];

export interface Database {
  child: ChildProcess;
  port: number;
}

/** `home` must be empty. PostgreSQL refuses to run as root. */
export async function startPostgres(pki: string, home: string): Promise<Database> {
  const idOf = (flag: string) => Number(run('id', [flag, 'postgres']));
  const user = process.getuid!() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined;
  const files = ['ca.pem', 'server.pem', 'server.key'];
  for (const name of files) copyFileSync(join(pki, name), join(home, name));
  if (user) for (const name of ['.', ...files]) chownSync(join(home, name), user.uid, user.gid);
  const options = { ...user, cwd: home };
  execFileSync(
    join(POSTGRES, 'initdb'),
    ['--no-sync', '--no-locale', '--auth=reject', '-U', 'client', 'data'],
    options,
  );
  writeFileSync(join(home, 'data', 'pg_hba.conf'), 'hostssl all all 127.0.0.1/32 cert\n');
  const port = await freePort();
  const settings = Object.entries({
    port,
    listen_addresses: '127.0.0.1',
    unix_socket_directories: '',
    fsync: 'off',
    ssl: 'on',
    ssl_ca_file: '../ca.pem',
    ssl_cert_file: '../server.pem',
    ssl_key_file: '../server.key',
    ssl_max_protocol_version: 'TLSv1.2',
    ssl_ecdh_curve: 'brainpoolP256r1',
  }).map(([name, value]) => `--${name}=${value}`);
  return { port, child: await start(join(POSTGRES, 'postgres'), ['-D', 'data', ...settings], options) };
}

export async function startRedis(pki: string): Promise<Database> {
  const sections = ['openssl_conf = a', '[a]', 'ssl_conf = b', '[b]', 'system_default = c', '[c]'];
  writeFileSync(join(pki, 'openssl.cnf'), [...sections, 'Groups = brainpoolP256r1', ''].join('\n'));
  const port = await freePort();
  const settings = Object.entries({
    bind: '127.0.0.1',
    port: 0,
    save: '',
    'tls-port': port,
    'tls-ca-cert-file': 'ca.pem',
    'tls-cert-file': 'server.pem',
    'tls-key-file': 'server.key',
    'tls-auth-clients': 'yes',
    'tls-protocols': 'TLSv1.2',
  }).flatMap(([name, value]) => [`--${name}`, String(value)]);
  const env = { ...process.env, OPENSSL_CONF: join(pki, 'openssl.cnf') };
  return { port, child: await start('redis-server', settings, { cwd: pki, env }) };
}

/** Neither program can be asked to choose a port. */
async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

function start(command: string, args: string[], options: SpawnOptions): Promise<ChildProcess> {
  const child = spawn(command, args, options);
  let log = '';
  return new Promise((resolve, reject) => {
    for (const output of [child.stdout!, child.stderr!])
      output.on('data', (data) => /ready to accept connections/i.test((log += data)) && resolve(child));
    child.on('error', reject).on('close', () => reject(new Error(`${command} ended:\n${log}`)));
  });
}
