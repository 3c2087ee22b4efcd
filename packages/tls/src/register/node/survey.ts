// Node documents that its modules' exports can be replaced, but not that node:https and node:http2 then use the
// replacements. So that is tried out before anything is changed. No trial opens a connection or a port.
import http2 from 'node:http2';
import https from 'node:https';
import { PassThrough } from 'node:stream';
import tls from 'node:tls';
import { messageOf } from '@anycurve/internal/arguments';
import { TlsError } from '../../common/errors.ts';

/** These offer Node's modules, but their `fetch` is their own, and never calls `tls.connect`. */
const OTHER_RUNTIMES = ['bun', 'deno'];

/** With no roots, Node does not spend time reading its own. */
const NO_ROOTS = { ca: [] };

/** A class of Node's that extends `tls.Server`. */
export interface ServerClass {
  readonly prototype: object;
}

/** Throws unless this runtime can be hooked by replacing these exports of `node:tls`. Returns its server classes. */
export function survey(exportNames: readonly string[]): ServerClass[] {
  const runtime = OTHER_RUNTIMES.find((name) => name in process.versions);
  if (runtime) throw cannotRegister(`the fetch of ${runtime} does not use node:tls`);
  const fixed = exportNames.find((name) => Object.getOwnPropertyDescriptor(tls, name)?.configurable === false);
  if (fixed) throw cannotRegister(`tls.${fixed} cannot be replaced`);

  const overNothing = { ...NO_ROOTS, socket: new PassThrough() };
  requireCall('connect', 'https.Agent', () => new https.Agent().createConnection(overNothing));
  requireCall('connect', 'http2.connect', () => http2.connect('https://localhost', overNothing));
  requireCall('Server', 'https.createServer', () => https.createServer(NO_ROOTS));

  // node:http2 does not export its class.
  const classes = [https.Server, http2.createSecureServer(NO_ROOTS).constructor];
  const stranger = classes.find((each) => Object.getPrototypeOf(each.prototype) !== tls.Server.prototype);
  if (stranger) throw cannotRegister(`the class ${stranger.name} does not extend tls.Server`);
  return classes;
}

/** Throws unless `use` calls whatever `node:tls` exports under a name at that time. The call ends it. */
function requireCall(name: 'connect' | 'Server', user: string, use: () => unknown): void {
  const original = tls[name];
  const reached = new Error('reached');
  Reflect.set(tls, name, function () {
    throw reached;
  });
  try {
    use();
  } catch (cause) {
    if (cause === reached) return;
    throw cannotRegister(`${user} fails: ${messageOf(cause)}`, cause);
  } finally {
    Reflect.set(tls, name, original);
  }
  throw cannotRegister(`${user} does not call tls.${name}`);
}

function cannotRegister(reason: string, cause?: unknown): TlsError {
  const message = `@anycurve/tls/register cannot replace the TLS of this runtime (${process.version}): ${reason}`;
  return new TlsError('TLS_CANNOT_REGISTER', message, cause === undefined ? {} : { cause });
}
