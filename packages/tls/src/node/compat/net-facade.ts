import { type AddressInfo, Socket, type SocketConstructorOpts } from 'node:net';
import type { Duplex } from 'node:stream';
import { nodeError } from './arguments.ts';

/** The members of `net.Socket` that describe its connection. */
const ADDRESS_PARTS = ['remoteAddress', 'remoteFamily', 'remotePort', 'localAddress', 'localFamily', 'localPort'];

/** A `net.Socket` whose connection is that of its transport, if that has one. */
export abstract class NetFacade extends Socket {
  readonly #transport: Partial<Socket>;

  static {
    for (const name of [...ADDRESS_PARTS, 'autoSelectFamilyAttemptedAddresses']) {
      Object.defineProperty(this.prototype, name, {
        get(this: NetFacade) {
          return #transport in this ? this.#transport[name as keyof Socket] : undefined;
        },
        configurable: true,
      });
    }
    Object.defineProperties(this.prototype, {
      pending: {
        get(this: Socket) {
          return this.connecting || this.destroyed;
        },
      },
      bufferSize: {
        get(this: Socket) {
          return this.destroyed ? undefined : this.writableLength;
        },
      },
    });
  }

  /** Wraps a transport. */
  protected constructor(transport: Duplex, options: SocketConstructorOpts) {
    super(options);
    this.#transport = transport as Partial<Socket>;
  }

  /** Our address, family and port. */
  override address(): AddressInfo | object {
    return this.#transport.address?.() ?? {};
  }

  /** Turns Nagle's algorithm off or on. */
  override setNoDelay(noDelay?: boolean): this {
    this.#transport.setNoDelay?.(noDelay);
    return this;
  }

  /** Turns TCP keep-alive on or off. */
  override setKeepAlive(...args: unknown[]): this {
    this.#transport.setKeepAlive?.(...(args as []));
    return this;
  }

  /** Lets the transport keep the process alive. */
  override ref(): this {
    this.#transport.ref?.();
    return this;
  }

  /** Lets the process end although the transport is open. */
  override unref(): this {
    this.#transport.unref?.();
    return this;
  }

  /**
   * A TLS socket cannot be reset, as in node:tls.
   *
   * @throws Node's own `TypeError`, always: `ERR_INVALID_HANDLE_TYPE`.
   */
  override resetAndDestroy(): this {
    throw nodeError('ERR_INVALID_HANDLE_TYPE', 'This handle type cannot be sent', undefined, TypeError);
  }

  /** Closes the connection at once, without close_notify. */
  override destroy(...args: Parameters<Socket['destroy']>): this {
    const { timeout } = this;
    // Only `net.Socket` can reach its timer, and only while it is not destroyed.
    if (timeout) Object.assign(super.setTimeout(0), { timeout });
    return super.destroy(...args);
  }

  /** Starts the idle time of `setTimeout` again. */
  protected noteTraffic(): void {
    if (this.timeout) (this as unknown as { _unrefTimer(): void })._unrefTimer();
  }
}
