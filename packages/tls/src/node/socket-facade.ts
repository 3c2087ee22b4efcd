import type { AddressInfo, Socket } from 'node:net';
import { Duplex, type DuplexOptions } from 'node:stream';

/** A stream with the members of `net.Socket` that programs rely on. They reach the transport, if it has them. */
export abstract class SocketFacade extends Duplex {
  /** The idle time in milliseconds that `setTimeout` set. */
  timeout: number | undefined;
  readonly #transport: Partial<Socket>;
  #idleTimer: NodeJS.Timeout | undefined;

  /** Wraps a transport. */
  protected constructor(transport: Duplex, options: DuplexOptions) {
    super(options);
    this.#transport = transport as Partial<Socket>;
    this.once('close', () => clearTimeout(this.#idleTimer));
  }

  /** Whether the transport is still connecting. */
  get connecting(): boolean {
    return this.#transport.connecting ?? false;
  }

  /** Whether the transport is not yet connected. */
  get pending(): boolean {
    return this.#transport.pending ?? false;
  }

  /** The state of the two directions, as `net.Socket` names it. */
  get readyState(): 'opening' | 'open' | 'readOnly' | 'writeOnly' | 'closed' {
    if (this.connecting) return 'opening';
    if (this.readable) return this.writable ? 'open' : 'readOnly';
    return this.writable ? 'writeOnly' : 'closed';
  }

  /** The peer's address. */
  get remoteAddress(): string | undefined {
    return this.#transport.remoteAddress;
  }

  /** The peer's port. */
  get remotePort(): number | undefined {
    return this.#transport.remotePort;
  }

  /** `IPv4` or `IPv6`. */
  get remoteFamily(): string | undefined {
    return this.#transport.remoteFamily;
  }

  /** Our address. */
  get localAddress(): string | undefined {
    return this.#transport.localAddress;
  }

  /** Our port. */
  get localPort(): number | undefined {
    return this.#transport.localPort;
  }

  /** Our address, family and port. */
  address(): AddressInfo | object {
    return this.#transport.address?.() ?? {};
  }

  /** Turns Nagle's algorithm off or on. */
  setNoDelay(noDelay?: boolean): this {
    this.#transport.setNoDelay?.(noDelay);
    return this;
  }

  /** Turns TCP keep-alive on or off. */
  setKeepAlive(enable?: boolean, initialDelay?: number): this {
    this.#transport.setKeepAlive?.(enable, initialDelay);
    return this;
  }

  /** Lets the transport keep the process alive. */
  ref(): this {
    this.#transport.ref?.();
    return this;
  }

  /** Lets the process end although the transport is open. */
  unref(): this {
    this.#transport.unref?.();
    return this;
  }

  /** Emits `timeout` after so many milliseconds without traffic. It closes nothing. Zero turns it off. */
  setTimeout(milliseconds: number, listener?: () => void): this {
    if (this.destroyed) return this;
    clearTimeout(this.#idleTimer);
    this.timeout = milliseconds;
    this.#idleTimer = milliseconds > 0 ? setTimeout(() => this.emit('timeout'), milliseconds).unref() : undefined;
    if (listener && milliseconds > 0) this.once('timeout', listener);
    else if (listener) this.off('timeout', listener);
    return this;
  }

  /** Ends the stream, and destroys it once everything is written. */
  destroySoon(): void {
    if (this.writable) this.end();
    if (this.writableFinished) this.destroy();
    else this.once('finish', () => this.destroy());
  }

  /** Starts the idle time again. */
  protected noteTraffic(): void {
    this.#idleTimer?.refresh();
  }
}
