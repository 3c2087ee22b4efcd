import { EventEmitter } from 'node:events';
import { Duplex } from 'node:stream';
import type { Callback } from '../link.ts';
import type { TLSSocketOptions } from './options.ts';
import { createSecureContext, type SecureContext } from './secure-context.ts';
import { TLSSocket } from './tls-socket.ts';

/** The two sides of a connection whose records the program carries. It emits `secure`. */
export interface SecurePair extends EventEmitter {
  /** The records, to pipe to and from the peer. */
  readonly encrypted: Duplex;
  /** The application's data. */
  readonly cleartext: TLSSocket;
  /** Destroys both. */
  destroy(): void;
}

/** One end of a pipe in memory. A write is done when the other end wants more. */
class PipeEnd extends Duplex {
  other: PipeEnd = this;
  #waitingWrite: Callback | undefined;

  override _read(): void {
    const callback = this.#waitingWrite;
    this.#waitingWrite = undefined;
    callback?.();
  }

  override _write(chunk: Buffer, _encoding: string, callback: Callback): void {
    if (this.other.push(chunk)) callback();
    else this.other.#waitingWrite = callback;
  }

  override _final(callback: Callback): void {
    this.other.push(null);
    callback();
  }
}

/**
 * Makes a connection whose records the program carries, as Node up to 23 does. Like `new TLSSocket`, which is to be
 * preferred, it does not judge its peer.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { connect, createSecureContext, createSecurePair } from '@anycurve/tls/compat';
 *
 * const [key, cert, ca] = ['server.key', 'server.pem', 'ca.pem'].map((name) => readFileSync(name));
 * const pair = createSecurePair(createSecureContext({ key, cert }), true);
 * pair.cleartext.end('Hello');
 *
 * const socket = connect({ socket: pair.encrypted, servername: 'localhost', ca });
 * for await (const data of socket) console.log(String(data)); // Hello
 * ```
 * @throws What the constructor of {@link TLSSocket} throws.
 */
export function createSecurePair(
  secureContext: SecureContext = createSecureContext(),
  isServer = false,
  requestCert = !isServer,
  rejectUnauthorized = false,
  options: TLSSocketOptions = {},
): SecurePair {
  const [encrypted, transport] = [new PipeEnd(), new PipeEnd()];
  [encrypted.other, transport.other] = [transport, encrypted];
  const cleartext = new TLSSocket(transport, { secureContext, isServer, requestCert, rejectUnauthorized, ...options });
  const destroy = (): void => [cleartext, encrypted].forEach((stream) => stream.destroy());
  const pair = Object.assign(new EventEmitter(), { encrypted, cleartext, destroy });
  cleartext.once('secure', () => pair.emit('secure'));
  return pair;
}
