import { startClient } from '../../src/client/client-hello.ts';
import type { Side } from '../../src/common/side.ts';
import { resolveClient, resolveConnection } from '../../src/config/connection-settings.ts';
import { resolveSettings } from '../../src/config/settings.ts';
import { Engine } from '../../src/engine/engine.ts';
import { Connection } from '../../src/handshake/connection.ts';
import type { ClientOptions, TlsContextOptions } from '../../src/index.ts';
import { ExtensionBlock } from '../../src/messages/extension-block.ts';
import { describeMessage, type MessageCodec } from '../../src/messages/handshake.ts';
import { ExpectClientHello } from '../../src/server/client-hello.ts';
import { clientContext, Link, serverContext } from './link.ts';
import { roots, serverCredential } from './pki.ts';

/** Gives what to send in place of a message. `index` counts the peer's messages. */
export type Script = (message: Uint8Array, index: number, connection: Connection) => Uint8Array[];

/**
 * A peer that sends what its script says. Its transcript, signatures and Finished follow what it really sent,
 * so only the check under test stands between it and a connection.
 */
class ScriptedConnection extends Connection {
  script: Script = (message) => [message];
  readonly meant: Uint8Array[] = [];

  override sendEncoded(message: Uint8Array) {
    for (const each of this.script(message, this.meant.push(message) - 1, this)) super.sendEncoded(each);
  }
}

export interface Scene {
  /** The side that is under test. The other follows the script. */
  victim: Side;
  client?: TlsContextOptions;
  server?: TlsContextOptions;
  options?: ClientOptions;
}

export function stage({ victim, client = {}, server = {}, options }: Scene, script?: Script) {
  const clientOptions = { serverName: 'localhost', ...options };
  const connection =
    victim === 'client'
      ? new ScriptedConnection(
          'server',
          resolveSettings({ roots, credentials: [serverCredential], ...server }),
          resolveConnection(server),
        )
      : new ScriptedConnection(
          'client',
          resolveSettings({ roots, groups: ['X25519', 'P-256'], ...client }),
          resolveClient(clientOptions, client),
        );
  if (script) connection.script = script;
  const link =
    victim === 'client'
      ? new Link(
          clientContext(client).createClientEngine(clientOptions),
          new Engine(connection, () => new ExpectClientHello(connection)),
        )
      : new Link(new Engine(connection, startClient), serverContext(server).createServerEngine());
  const [target, rogue] = victim === 'client' ? [link.client, link.server] : [link.server, link.client];

  /** Seals a record of any type under the peer's current key. */
  const record = (type: number, content: ArrayLike<number>) => {
    const { protection } = connection.writer;
    const bytes = new Uint8Array(content.length + protection.overhead);
    protection.seal(type, Uint8Array.from(content), bytes);
    return bytes;
  };
  return { link, target, rogue, connection, record };
}

/** Plays a script to its end, lets the peer try to send data, and returns the victim's alert. */
export async function play(scene: Scene, script?: Script) {
  const { link, target, rogue, connection, record } = stage(scene, script);
  await link.settle();
  if (!rogue.engine.error) await target.accept(record(23, Buffer.from('data'))).run();
  const { error } = target.engine;
  return {
    alert: error?.name === 'TlsAlertError' || error?.name === 'TlsInternalError' ? error.message : error?.alert,
    delivered: target.text,
    established: target.session !== undefined,
    names: connection.meant.map(describeMessage),
    messages: connection.meant,
    message: error?.message,
  };
}

/** A script that rewrites the `nth` message of a kind. `change` may alter the body, or return fields to replace. */
export function rewrite<Body>(codec: MessageCodec<Body>, change: (body: Body) => unknown, nth = 0): Script {
  let seen = 0;
  return (message) => {
    if (!codec.matches(message) || seen++ !== nth) return [message];
    const body = codec.decode(message.slice());
    const changed = change(body);
    if (changed instanceof Uint8Array || Array.isArray(changed)) return [codec.encode(changed as Body)];
    return [codec.encode(changed && !(changed instanceof ExtensionBlock) ? { ...body, ...changed } : body)];
  };
}

/** An extension whose body is written as it is given. */
export function raw(type: number) {
  return {
    type,
    name: 'raw',
    read: (reader) => reader.rest(),
    write: (writer, bytes) => writer.bytes(Uint8Array.from(bytes)),
  };
}

/** Returns the fields of a message whose extensions lack some. */
export function without({ extensions }: { extensions: ExtensionBlock }, ...unwanted: { type: number }[]) {
  const kept = new ExtensionBlock();
  for (const type of extensions.types) {
    if (!unwanted.some((each) => each.type === type)) kept.set(raw(type), extensions.body({ type }));
  }
  return { extensions: kept };
}

/** Flips the lowest bit of the last byte. */
export function flip(bytes: Uint8Array) {
  return bytes.with(-1, bytes.at(-1)! ^ 1);
}
