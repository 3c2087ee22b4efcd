import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { printable } from '@anycurve/internal/text';
import type { TlsSession } from '@anycurve/tls';
import { connect, type ConnectOptions, type TLSSocket } from '@anycurve/tls/node';
import type { Certificate } from '@anycurve/x509';
import { describeRefused, formatRefusedChain } from '../describe/refused.ts';
import { formatSession, sessionJson } from '../describe/session.ts';
import { loadRoots } from '../load/roots.ts';
import { causesOf, CheckFailedError, codeOf, explain, UsageError } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';
import { formatJson } from '../shell/text.ts';
import { type Address, formatAddress } from '../tls/address.ts';
import { Conversation } from '../tls/conversation.ts';
import { explainFailure, isPlainText } from '../tls/failures.ts';
import { Refusals } from '../tls/refusals.ts';
import { loadSettings, type ProtocolOptions } from '../tls/settings.ts';
import { type PlainProtocol, startTls } from '../tls/starttls.ts';

interface Options extends ProtocolOptions {
  ca?: string[];
  servername?: string;
  starttls?: PlainProtocol;
  saveChain?: string;
  session?: string;
  linger: number;
  json?: boolean;
}

const MAX_SESSION_BYTES = 2 ** 20;
const STARTTLS_HINT = '. If the port begins in plain text, as those of mail do, add --starttls.';

/** `anycurve tls connect HOST:PORT` */
export async function run(shell: Shell, options: Options, address: Address): Promise<void> {
  const server = formatAddress(address.host, address.port);
  const refusals = new Refusals();
  const settings = { ...(await loadClientSettings(shell, options)), ...refusals.options, ...address };
  const giveUp = async (cause: unknown): Promise<never> => {
    const refused = refusals.chainBehind(cause);
    await reportFailure(shell, options, server, cause, refused);
    // A handshake may also fail after a trusted chain, as when the server wants a client certificate.
    const sent = settings.session ? refused : refusals.lastChain;
    await writeChain(shell, options, sent).catch((problem) => shell.note(`anycurve: ${explain(problem)}`));
    throw failureOf(server, cause, isPlainText(cause) && !options.starttls ? STARTTLS_HINT : '');
  };
  const transport = options.starttls && (await startTls(options.starttls, address, options.timeout).catch(giveUp));
  const socket = dial({ ...settings, socket: transport }, options);
  let failure: unknown;
  socket.on('error', (error) => (failure = error));
  try {
    await once(socket, 'secureConnect').catch(giveUp);
    await reportSession(shell, options, server, socket.tlsSession as TlsSession);
    const patience = { linger: options.linger * 1000, closing: options.timeout * 1000 };
    await new Conversation(shell, socket, patience).run();
  } catch (cause) {
    // A failure of standard output is not the server's.
    throw cause === failure ? failureOf(server, cause) : cause;
  } finally {
    const session = socket.getSession();
    socket.destroy();
    if (options.session !== undefined && session) {
      await shell.outputs.write({ path: options.session, data: session, secret: true, update: true });
    }
  }
}

function failureOf(server: string, cause: unknown, hint = ''): CheckFailedError {
  return new CheckFailedError(`${server}: ${explainFailure(cause)}${hint}`, { cause });
}

async function loadClientSettings(shell: Shell, options: Options): Promise<ConnectOptions> {
  const settings = await loadSettings(shell, options);
  const roots = await loadRoots(shell, options.ca);
  const session = await readSession(shell, options);
  await shell.outputs.check(options.saveChain);
  return { ...settings, roots, session, servername: options.servername, noDelay: true };
}

function dial(settings: ConnectOptions, options: Options): TLSSocket {
  try {
    return connect(settings);
  } catch (cause) {
    settings.socket?.destroy();
    if (codeOf(cause) !== 'TLS_INVALID_SESSION') throw cause;
    throw new UsageError(`${options.session}: ${explain(cause)}`, { cause });
  }
}

/** The file will be replaced, so one that exists must hold a session: `connect` refuses anything else. */
async function readSession(shell: Shell, { session: path, saveChain }: Options): Promise<Uint8Array | undefined> {
  if (path === '-') throw new UsageError('--session needs a file');
  if (path === undefined) return undefined;
  if (!existsSync(resolve(shell.io.cwd, path))) return shell.outputs.check(path, saveChain).then(() => undefined);
  const contents = await shell.inputs.read(path, MAX_SESSION_BYTES);
  return contents.length > 0 ? contents : undefined;
}

async function reportSession(shell: Shell, options: Options, server: string, session: TlsSession): Promise<void> {
  if (options.json) await shell.outputs.print(jsonLine({ server, connected: true, ...sessionJson(session) }));
  else shell.io.stderr.write(`Connected to ${printable(server)}\n${formatSession(session, 'Server')}`);
  await writeChain(shell, options, session.peerCertificates);
}

async function reportFailure(
  shell: Shell,
  options: Options,
  server: string,
  cause: unknown,
  refused: readonly Certificate[],
): Promise<void> {
  const chain = refused.map(describeRefused);
  const error = {
    code: codeOf(cause) ?? null,
    cause: codeOf(causesOf(cause)[1]) ?? null,
    message: explainFailure(cause),
  };
  if (options.json) await shell.outputs.printRefusal(jsonLine({ server, connected: false, error, chain }));
  else if (chain.length > 0) shell.io.stderr.write(formatRefusedChain(chain));
}

function jsonLine(facts: object): string {
  return formatJson({ version: 1, ...facts }, 0);
}

async function writeChain(shell: Shell, { saveChain: path }: Options, chain: readonly Certificate[]): Promise<void> {
  if (path === undefined || chain.length === 0) return;
  await shell.outputs.write({ path, data: chain.map((each) => each.toPem()).join('') });
}
