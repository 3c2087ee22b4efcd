// What a node:tls client asks of a server. Each checks that it got what it is said to measure.
import { once } from 'node:events';
import * as nodeTls from 'node:tls';
import { HOST } from './setting.ts';

/** Does one unit of work at each `step`. */
export interface Client {
  step(): Promise<void>;
  close(): Promise<void>;
}

/** Where to connect, and whom to trust. */
export interface Route {
  port: number;
  secureContext: nodeTls.SecureContext;
}

async function connect(route: Route, session?: Buffer): Promise<nodeTls.TLSSocket> {
  const socket = nodeTls.connect({ ...route, host: HOST, servername: 'localhost', session }).setNoDelay(true);
  await once(socket, 'secureConnect');
  const isResumed = session !== undefined;
  const group = (socket.getEphemeralKeyInfo() as nodeTls.EphemeralKeyInfo).name;
  if (
    socket.isSessionReused() !== isResumed ||
    socket.getCipher().name !== 'TLS_AES_128_GCM_SHA256' ||
    group !== 'X25519'
  )
    throw new Error('not the handshake that was asked for');
  return socket;
}

/**
 * Each step connects, takes its tickets and one byte, and closes in good order. node:tls sends two tickets after a full
 * handshake and none after a resumed one. Anycurve sends one after either.
 */
export function visitor(route: Route, resumes: boolean): Client {
  let session: Buffer | undefined;
  return {
    async step() {
      const socket = await connect(route, resumes ? session : undefined);
      if (!socket.isSessionReused()) session = undefined;
      socket.on('session', (next: Buffer) => (session = next)).resume();
      await once(socket, 'close');
      if (!session || socket.bytesRead !== 1) throw new Error('the server sent no ticket, or no greeting');
    },
    close: () => Promise.resolve(),
  };
}

/** Each step writes the chunks of a request on one lasting connection, and waits for the whole answer. */
export async function requester(route: Route, request: readonly Buffer[], answerBytes: number): Promise<Client> {
  const socket = await connect(route);
  let missing = 0;
  let answered = (): void => undefined;
  socket.on('data', ({ length }: Buffer) => {
    missing -= length;
    if (missing < 0) throw new Error('the server sent too much');
    if (missing === 0) answered();
  });
  return {
    async step() {
      missing = answerBytes;
      const answer = new Promise<void>((resolve) => (answered = resolve));
      for (const chunk of request) if (!socket.write(chunk)) await once(socket, 'drain');
      await answer;
    },
    async close() {
      await once(socket.end(), 'close');
    },
  };
}
