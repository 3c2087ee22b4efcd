import {
  type ClientOptions,
  type EngineResult,
  MAX_RECORD_BYTES,
  TlsContext,
  type TlsContextOptions,
  type TlsEngine,
  type TlsError,
} from '../../src/index.ts';
import { roots, serverCredential } from './pki.ts';

export const NOTHING = new Uint8Array(0);
export const VERSIONS = ['TLSv1.3', 'TLSv1.2'] as const;

export function join(parts: Uint8Array[]) {
  return new Uint8Array(Buffer.concat(parts));
}

/** Cuts bytes into their records. */
export function recordsOf(bytes: Uint8Array): Uint8Array[] {
  const records = [];
  for (let offset = 0; offset < bytes.length; offset += records.at(-1)!.length) {
    records.push(bytes.slice(offset, offset + 5 + ((bytes[offset + 3] << 8) | bytes[offset + 4])));
  }
  return records;
}

/** An engine with the buffers and the bookkeeping that its caller would have. */
export class End {
  inbox: Uint8Array = NOTHING;
  readonly received: Uint8Array[] = [];
  readonly results: EngineResult[] = [];
  /** What was sent each time that the status left NEED_WRAP. */
  readonly sends: Uint8Array[] = [];
  tasks = 0;
  readonly engine: TlsEngine;

  constructor(engine: TlsEngine) {
    this.engine = engine;
  }

  get text() {
    return Buffer.concat(this.received).toString();
  }

  get session() {
    return this.engine.session!;
  }

  /** Wraps until the engine has nothing left to say and `data` is used up. */
  wrap(data: Uint8Array | string = NOTHING): Uint8Array {
    let source = typeof data === 'string' ? Buffer.from(data) : data;
    const parts = [];
    while (source.length > 0 || this.engine.handshakeStatus === 'NEED_WRAP') {
      const target = new Uint8Array(MAX_RECORD_BYTES);
      const result = this.engine.wrap(source, target);
      this.results.push(result);
      if (result.bytesProduced === 0 && source.length > 0) throw new Error(`no progress: ${result.status}`);
      parts.push(target.subarray(0, result.bytesProduced));
      source = source.subarray(result.bytesConsumed);
    }
    const bytes = join(parts);
    if (bytes.length > 0) this.sends.push(bytes);
    return bytes;
  }

  /** Unwraps one record, and returns whether there was one. */
  unwrapOne(): boolean {
    const target = new Uint8Array(MAX_RECORD_BYTES);
    const result = this.engine.unwrap(this.inbox, target);
    this.inbox = this.inbox.subarray(result.bytesConsumed);
    if (result.bytesConsumed > 0) this.results.push(result);
    if (result.bytesProduced > 0) this.received.push(target.subarray(0, result.bytesProduced));
    return result.bytesConsumed > 0;
  }

  accept(bytes: Uint8Array) {
    this.inbox = join([this.inbox, bytes]);
    return this;
  }

  unwrap(bytes: Uint8Array = NOTHING) {
    this.accept(bytes);
    while (this.unwrapOne());
  }

  /** Does what the status asks for until input is needed, and returns the output. A failure stays in `engine.error`. */
  async run(): Promise<Uint8Array> {
    const output = [];
    for (;;) {
      try {
        if (this.engine.handshakeStatus === 'NEED_WRAP') output.push(this.wrap());
        else if (this.engine.handshakeStatus === 'NEED_TASK') await this.#runTask();
        else if (this.engine.error || !this.unwrapOne()) return join(output);
      } catch (error) {
        if (error !== this.engine.error) throw error;
      }
    }
  }

  #runTask() {
    this.tasks++;
    return this.engine.runTask();
  }
}

/** A client and a server, joined in memory. */
export class Link {
  readonly client: End;
  readonly server: End;

  constructor(client: TlsEngine, server: TlsEngine) {
    this.client = new End(client);
    this.server = new End(server);
  }

  /** Moves bytes until neither side has anything to do. */
  async settle() {
    for (let moved = 1; moved > 0;) {
      const toServer = await this.client.run();
      const toClient = await this.server.accept(toServer).run();
      this.client.accept(toClient);
      moved = toServer.length + toClient.length;
    }
    return this;
  }

  /** The error of each side, as its class and its alert. */
  get errors() {
    const describe = (error?: TlsError) => error && `${error.name} ${error.alert}`;
    return { client: describe(this.client.engine.error), server: describe(this.server.engine.error) };
  }
}

type Settings = TlsContext | TlsContextOptions;

/** Tests leave out the hybrid group unless it is their subject, because it is slow. */
export function clientContext(options: Settings = {}) {
  return options instanceof TlsContext ? options : new TlsContext({ roots, groups: ['X25519', 'P-256'], ...options });
}

export function serverContext(options: Settings = {}) {
  return options instanceof TlsContext
    ? options
    : new TlsContext({ roots, credentials: [serverCredential], ...options });
}

export function link(client?: Settings, server?: Settings, options: ClientOptions = {}) {
  return new Link(
    clientContext(client).createClientEngine({ serverName: 'localhost', ...options }),
    serverContext(server).createServerEngine(),
  );
}

/** Runs a handshake, however it ends. */
export function attempt(...args: Parameters<typeof link>) {
  return link(...args).settle();
}

/** Runs a handshake that must succeed. */
export async function handshake(...args: Parameters<typeof link>) {
  const result = await attempt(...args);
  const errors = [result.client.engine.error, result.server.engine.error].filter((error) => error !== undefined);
  if (errors.length > 0) throw errors.find(({ name }) => name !== 'TlsAlertError') ?? errors[0];
  if (!result.client.session || !result.server.session) throw new Error('the handshake stalled');
  return result;
}
