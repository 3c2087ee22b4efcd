import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { openssl, program, run } from '@anycurve/testing';
import { HOST } from '../support/sockets.ts';
import { type Case, type Files, needs } from './cases.ts';
import { freePort, type Peer, Resident, runClient, startServer } from './programs.ts';

const CLASSIC_GROUPS = 'X25519:P-256:X448:P-384:P-521';
const BRAINPOOL_GROUPS = 'brainpoolP256r1:brainpoolP384r1:brainpoolP512r1';

const when = (condition: unknown, ...args: string[]) => (condition ? args : []);
const versionIn = (text: unknown) => /\d+(\.\d+)+/.exec(String(text))![0];

/** OpenSSL 3.0 has neither the hybrid group nor RFC 8734. */
const lacksInOpenssl3 = (test: Case) =>
  needs(test, /MLKEM/) || (test.version === 'TLSv1.3' && needs(test, /brainpool/));

/** Brainpool is off in OpenSSL unless it is asked for. */
function groupsOf(test: Case) {
  if (!needs(test, /brainpool/))
    return test.group === 'X25519MLKEM768' ? `${test.group}:${CLASSIC_GROUPS}` : CLASSIC_GROUPS;
  return `${CLASSIC_GROUPS}:${test.version === 'TLSv1.3' ? BRAINPOOL_GROUPS.replaceAll('r1', 'r1tls13') : BRAINPOOL_GROUPS}`;
}

/** So are these schemes, in some builds. */
function schemesOf({ key, version }: Case) {
  const bits = version === 'TLSv1.3' ? /^brainpoolP(\d+)/.exec(key)?.[1] : undefined;
  if (bits) return `ecdsa_${key}tls13_sha${bits}:ecdsa_secp256r1_sha256`;
  return key === 'Ed448' ? 'ed448:ecdsa_secp256r1_sha256' : undefined;
}

export function opensslPeer(files: Files): Peer {
  const common = (test: Case, key?: string) => [
    ...when(schemesOf(test), '-sigalgs', schemesOf(test)!),
    ...['-groups', groupsOf(test), '-CAfile', files.ca, '-verify_return_error'],
    ...when(key, '-key', files.key(key!), '-cert', files.cert(key!)),
    ...when(test.alpn, '-alpn', test.alpn!),
  ];
  return {
    name: 'OpenSSL',
    requirements: [],
    version: () => versionIn(openssl(['version'])),
    lacks: lacksInOpenssl3,
    async serve(test) {
      const args = [
        ...common(test, test.key),
        ...when(test.clientKey, '-Verify', '2'),
        ...when(test.resume === 'id', '-no_ticket'),
      ];
      return Number(
        (await startServer('openssl', ['s_server', '-www', '-accept', `${HOST}:0`, ...args], /ACCEPT \S+:(\d+)\n/))[1],
      );
    },
    async fetch(test, port) {
      const args = [
        's_client',
        '-quiet',
        '-connect',
        `${HOST}:${port}`,
        '-servername',
        'localhost',
        '-verify_hostname',
        'localhost',
        ...common(test, test.clientKey),
      ];
      const session = join(files.folder, 'session.pem');
      if (test.resume) await runClient('openssl', [...args, '-sess_out', session]);
      return runClient('openssl', [...args, ...when(test.resume, '-sess_in', session)]);
    },
  };
}

export function gnutlsPeer(files: Files): Peer {
  const common = (test: Case, key?: string) => [
    ...['--x509cafile', files.ca],
    ...when(key, '--x509keyfile', files.key(key!), '--x509certfile', files.cert(key!)),
    ...when(test.alpn, '--alpn', test.alpn!),
  ];
  return {
    name: 'GnuTLS',
    requirements: [program('gnutls-cli'), program('gnutls-serv')],
    version: () => versionIn(run('gnutls-cli', ['--version'])),
    lacks: (test) => needs(test, /MLKEM|brainpool/),
    async serve(test) {
      const port = await freePort();
      const args = [
        ...common(test, test.key),
        ...(test.clientKey ? ['--require-client-cert', '--verify-client-cert'] : ['--disable-client-cert']),
        ...when(test.resume === 'id', '--noticket'),
      ];
      await startServer('gnutls-serv', ['--http', '--port', String(port), ...args], /IPv4 .*done/);
      return port;
    },
    fetch: (test, port) =>
      runClient('gnutls-cli', [
        HOST,
        '--port',
        String(port),
        '--sni-hostname',
        'localhost',
        ...common(test, test.clientKey),
        ...when(test.resume, '--resume', '--waitresumption'),
      ]),
  };
}

export function curlPeer(files: Files): Peer {
  return {
    name: 'curl',
    requirements: [program('curl')],
    version: () => versionIn(run('curl', ['--version'])),
    // curl takes no tickets in TLS 1.2, and has no option for signature schemes.
    lacks: (test) =>
      lacksInOpenssl3(test) || needs(test, /Ed448/) || (test.version === 'TLSv1.2' && test.resume === 'ticket'),
    fetch: (test, port) =>
      runClient('curl', [
        ...[
          '--disable',
          '--silent',
          '--show-error',
          '--noproxy',
          '*',
          '--cacert',
          files.ca,
          '--curves',
          groupsOf(test),
        ],
        ...when(test.clientKey, '--key', files.key(test.clientKey!), '--cert', files.cert(test.clientKey!)),
        ...Array(test.resume ? 2 : 1).fill(`https://${HOST}:${port}/`),
      ]),
  };
}

/** The methods of a peer whose program takes its orders as Peer.java and peer.js do. */
function residentPeer(files: Files, command: () => [string, string[]]): Pick<Peer, 'serve' | 'fetch' | 'stop'> {
  const resident = new Resident(command);
  const ask = (test: Case, role: string, key?: string, port?: number) =>
    resident.ask([
      role,
      port,
      files.ca,
      key && files.key(key),
      key && files.cert(key),
      test.clientKey,
      test.alpn,
      test.resume,
      test.keyUpdate,
      groupsOf(test),
      schemesOf(test),
    ]);
  return {
    serve: async (test) => Number(await ask(test, 'server', test.key)),
    fetch: (test, port) => ask(test, 'client', test.clientKey, port),
    stop: () => resident.stop(),
  };
}

export function jdkPeer(files: Files): Peer {
  return {
    name: 'JDK',
    requirements: [program('java')],
    version: () => versionIn(run('java', ['--version'])),
    lacks: (test) => needs(test, /MLKEM|brainpool/),
    ...residentPeer(files, () => [
      'java',
      ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', join(import.meta.dirname, 'Peer.java')],
    ]),
  };
}

function nodePeer(files: Files, name: string, binary: string, lacks: Peer['lacks']): Peer {
  return {
    name,
    requirements: [{ description: `${name} at ${binary}`, present: existsSync(binary) }],
    version: () => versionIn(run(binary, ['--version'])),
    // A server of node:tls keeps no sessions by ID.
    lacks: (test, role) => lacks(test, role) || (role === 'server' && test.resume === 'id'),
    ...residentPeer(files, () => [binary, [join(import.meta.dirname, 'peer.js')]]),
  };
}

export function nodePeers(files: Files): Peer[] {
  const installed = join(import.meta.dirname, '../../../../node_modules/.cache/node24/node_modules/node/bin/node');
  const node24 = process.env.ANYCURVE_NODE24 ?? (parseInt(process.versions.node) >= 24 ? process.execPath : installed);
  return [
    nodePeer(files, 'node:tls', process.execPath, lacksInOpenssl3),
    nodePeer(files, 'Node 24', node24, () => false),
  ];
}
