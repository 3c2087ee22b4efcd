import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { printable } from '@anycurve/internal/text';
import type { TlsSession } from '@anycurve/tls';
import { connect, type TLSSocket } from '@anycurve/tls/node';
import { formatSession, sessionJson } from '../describe/session.ts';
import { loadRoots } from '../load/roots.ts';
import { causesOf, CheckFailedError, codeOf, explain, UsageError } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';
import { formatJson } from '../shell/text.ts';
import type { Address } from '../tls/address.ts';
import { Conversation } from '../tls/conversation.ts';
import { explainFailure } from '../tls/failures.ts';
import { formatAddress, loadSettings, type ProtocolOptions } from '../tls/settings.ts';

interface Options extends ProtocolOptions {
  ca?: string[];
  servername?: string;
  session?: string;
  linger: number;
  json?: boolean;
}

const MAX_SESSION_BYTES = 2 ** 20;

/** `anycurve tls connect HOST:PORT` */
export async function run(shell: Shell, options: Options, address: Address): Promise<void> {
  const server = formatAddress(address.host, address.port);
  const socket = await dial(shell, options, address);
  let failure: unknown;
  socket.on('error', (error) => (failure = error));
  try {
    await handshake(shell, socket, server, options.json === true);
    const patience = { linger: options.linger * 1000, closing: options.timeout * 1000 };
    await new Conversation(shell, socket, patience).run();
  } catch (cause) {
    // A failure of standard output is not the server's.
    throw cause === failure ? new CheckFailedError(`${server}: ${explainFailure(cause)}`, { cause }) : cause;
  } finally {
    const session = socket.getSession();
    socket.destroy();
    if (options.session !== undefined && session) {
      await shell.outputs.write({ path: options.session, data: session, secret: true, update: true });
    }
  }
}

async function dial(shell: Shell, options: Options, address: Address): Promise<TLSSocket> {
  const settings = await loadSettings(shell, options);
  const roots = await loadRoots(shell, options.ca);
  const session = await readSession(shell, options.session);
  try {
    return connect({ ...settings, ...address, roots, session, servername: options.servername, noDelay: true });
  } catch (cause) {
    if (codeOf(cause) !== 'TLS_INVALID_SESSION') throw cause;
    throw new UsageError(`${options.session}: ${explain(cause)}`, { cause });
  }
}

/** The file will be replaced, so one that exists must hold a session: `connect` refuses anything else. */
async function readSession(shell: Shell, path: string | undefined): Promise<Uint8Array | undefined> {
  if (path === '-') throw new UsageError('--session needs a file');
  if (path === undefined) return undefined;
  if (!existsSync(resolve(shell.io.cwd, path))) return shell.outputs.check(path).then(() => undefined);
  const contents = await shell.inputs.read(path, MAX_SESSION_BYTES);
  return contents.length > 0 ? contents : undefined;
}

async function handshake(shell: Shell, socket: TLSSocket, server: string, json: boolean): Promise<void> {
  const report = (facts: object): Promise<void> => shell.outputs.print(formatJson({ version: 1, server, ...facts }, 0));
  try {
    await once(socket, 'secureConnect');
  } catch (cause) {
    const error = {
      code: codeOf(cause) ?? null,
      cause: codeOf(causesOf(cause)[1]) ?? null,
      message: explainFailure(cause),
    };
    if (json) await report({ connected: false, error }).catch(() => {});
    throw cause;
  }
  const session = socket.tlsSession as TlsSession;
  if (json) await report({ connected: true, ...sessionJson(session) });
  else shell.io.stderr.write(`Connected to ${printable(server)}\n${formatSession(session, 'Server')}`);
}
