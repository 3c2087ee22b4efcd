// node:http2 and node:tls read and write a socket through its `_handle`, in C++. Without one they wrap the socket in
// another, which hides its address and its certificate. Node has a handle that is backed by JavaScript and does not
// export it, so this is the one file that relies on what Node does not document.
import type { Socket } from 'node:net';
import { constants } from 'node:os';
import { PassThrough } from 'node:stream';
import { once } from '@anycurve/internal/cache';
import { native } from './native.ts';

/** Node's `JSStream`. Its owner supplies the members that begin with `on`, and the others of a socket's handle. */
interface JsStream {
  readBuffer(data: Uint8Array): void;
  emitEOF(): void;
  finishWrite(request: object, status: number): void;
  finishShutdown(request: object, status: number): void;
}

/** Gives a maker of handles, or false on a Node that has changed. node:http2 then wraps our sockets, as it does any stream. */
const jsStreamMaker = once((): ((owner: Socket) => JsStream) | false => {
  const probe = new native.TLSSocket(new PassThrough() as never, { secureContext: native.createSecureContext() });
  const outer: { _parent?: Partial<JsStream> } = (probe as { _handle?: object })._handle ?? {};
  const handle = outer._parent;
  // The agent of node:http puts its own `onread` on a pooled socket's handle, and that finds the socket by this symbol.
  const ownerKey = Object.getOwnPropertySymbols(outer).find((key) => Reflect.get(outer, key) === probe);
  probe.destroy();
  if (typeof handle?.readBuffer !== 'function' || !ownerKey) return false;
  return (owner) => Object.assign(new (handle.constructor as new () => JsStream)(), { [ownerKey]: owner });
});

/** The handle of one socket. It carries data only once C++ code has taken it over. */
export class NativeHandle {
  readonly #handle: JsStream;
  /** Whether the last data came back to JavaScript, and nobody has asked for the handle since. */
  #isUnclaimed = false;

  private constructor(handle: JsStream, socket: Socket, setReading: (isReading: boolean) => void) {
    // Node must not hear of the end of a request before the call that made it has returned.
    const finishing = (finish: (status: number) => void) => (error?: Error | null) =>
      setImmediate(finish, error ? -constants.errno.EPIPE : 0);
    this.#handle = Object.assign(handle, {
      // This keeps the parser of node:http on the socket's `data` event, which saves a copy.
      _consumed: true,
      isClosing: () => socket.destroyed,
      close: (callback?: () => void) => socket.once('close', () => callback?.()).destroy(),
      ref: () => socket.ref(),
      unref: () => socket.unref(),
      getpeername: (out: object) => {
        Object.assign(out, { address: socket.remoteAddress, family: socket.remoteFamily, port: socket.remotePort });
        return 0;
      },
      onread: () => void (this.#isUnclaimed = true),
      onreadstart: () => (setReading(true), 0),
      onreadstop: () => (setReading(false), 0),
      onwrite: (request: object, buffers: Buffer[]) => {
        const done = finishing((status) => handle.finishWrite(request, status));
        if (socket.writable) socket.write(buffers.length === 1 ? buffers[0] : Buffer.concat(buffers), done);
        else done(new Error('the socket is closed'));
        return 0;
      },
      onshutdown: (request: object) => {
        const done = finishing((status) => handle.finishShutdown(request, status));
        socket.end(() => done());
        return 0;
      },
    });
  }

  /** Makes the handle, if this Node allows it. */
  static of(socket: Socket, setReading: (isReading: boolean) => void): NativeHandle | undefined {
    const make = jsStreamMaker();
    return make ? new NativeHandle(make(socket), socket, setReading) : undefined;
  }

  /** Returns the handle to someone who may take it over. */
  lend(): object {
    this.#isUnclaimed = false;
    return this.#handle;
  }

  /** Offers data, or null for the end, and returns whether C++ code took it. */
  offer(data: Uint8Array | null): boolean {
    if (this.#isUnclaimed) return false;
    if (data) this.#handle.readBuffer(data);
    else this.#handle.emitEOF();
    return !this.#isUnclaimed;
  }
}
