import { once } from 'node:events';
import type { AddressInfo, Socket } from 'node:net';
import type { TlsSession } from '@anycurve/tls';
import { createServer, type Server, type TLSSocket } from '@anycurve/tls/node';
import type { Certificate } from '@anycurve/x509';
import { nameOf } from '../describe/chain.ts';
import { loadCertificates } from '../load/items.ts';
import { blaming, explain, UsageError } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';
import { formatTime } from '../shell/text.ts';
import { type Address, formatAddress } from '../tls/address.ts';
import { forward } from '../tls/forward.ts';
import { pageHandler } from '../tls/page.ts';
import { loadSettings, type ProtocolOptions } from '../tls/settings.ts';

interface Options extends ProtocolOptions, Address {
  clientCa?: string[];
  forward?: Address;
}

/** `anycurve tls serve` */
export async function run(shell: Shell, options: Options): Promise<void> {
  const { host, port, clientCa } = options;
  // To Node, no host means every interface, which must not follow from a variable that happens to be empty.
  if (host === '') throw new UsageError('--host is empty: give 0.0.0.0 or :: to listen on every interface');
  if (options.crl && !clientCa) throw new UsageError('--crl needs --client-ca');
  if (options.peerStaple && !clientCa) throw new UsageError('--peer-staple needs --client-ca');
  const settings = await loadSettings(shell, options);
  const roots = await loadCertificates(shell, clientCa ?? []);
  const server = createServer({ ...settings, roots, requestCert: clientCa !== undefined, noDelay: true });
  warnIfExpired(shell, settings.credentials?.[0].chain as Certificate[]);
  logConnections(shell, server);
  server.on('secureConnection', options.forward ? forwarder(shell, options.forward) : pageHandler());

  const interrupted = shell.io.interrupted();
  await blaming(`cannot listen on ${formatAddress(host, port)}`, () => once(server.listen(port, host), 'listening'));
  server.on('error', (error) => shell.note(`anycurve: ${explain(error)}`));
  const address = formatAddress(host, (server.address() as AddressInfo).port);
  const target = options.forward && formatAddress(options.forward.host, options.forward.port);
  await shell.outputs.print(`Listening on ${target ? `${address}, forwarding to ${target}` : `https://${address}`}\n`);
  await interrupted;
}

function warnIfExpired(shell: Shell, chain: readonly Certificate[]): void {
  for (const certificate of chain.filter(({ notAfter }) => notAfter < new Date())) {
    shell.note(`anycurve: "${nameOf(certificate)}" expired at ${formatTime(certificate.notAfter)}`);
  }
}

/** Writes a line for each handshake, and has every connection closed when the command ends. */
function logConnections(shell: Shell, server: Server): void {
  const open = new Set<Socket>();
  server.on('connection', (socket: Socket) => {
    // A socket remembers an address that it was asked for, and can no longer find it out once it has failed.
    void socket.remoteAddress;
    open.add(socket.once('close', () => open.delete(socket)));
  });
  server.on('tlsClientError', (error: Error, socket: TLSSocket) => log(shell, socket, `failed: ${explain(error)}`));
  server.on('secureConnection', (socket: TLSSocket) => {
    const { version, cipherSuite, group, resumed, peerCertificates } = socket.tlsSession as TlsSession;
    const client = peerCertificates.slice(0, 1).map((certificate) => `client "${nameOf(certificate)}"`);
    log(shell, socket, [version, cipherSuite, group, ...(resumed ? ['resumed'] : []), ...client].join(' '));
  });
  shell.defer(() => {
    server.close();
    for (const socket of open) socket.destroy();
  });
}

function forwarder(shell: Shell, target: Address): (socket: TLSSocket) => void {
  const name = formatAddress(target.host, target.port);
  return (socket) => forward(socket, target, (error) => log(shell, socket, `${name}: ${explain(error)}`));
}

function log(shell: Shell, { remoteAddress, remotePort }: TLSSocket, text: string): void {
  shell.note(`${formatTime(new Date())} ${formatAddress(remoteAddress, remotePort)} ${text}`);
}
