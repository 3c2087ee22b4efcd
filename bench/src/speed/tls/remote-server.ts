import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import type { Order } from './server.ts';

/** A server in another process. */
export class RemoteServer {
  readonly port: number;
  readonly #child: ChildProcess;

  private constructor(child: ChildProcess, port: number) {
    this.#child = child;
    this.port = port;
  }

  static async start(order: Order): Promise<RemoteServer> {
    const child = fork(join(import.meta.dirname, 'server.ts'));
    child.once('exit', (status) => {
      if (status !== 0) throw new Error(`the server of ${order.library} failed`);
    });
    return new RemoteServer(child, await ask(child, order));
  }

  /** The microseconds that it has used so far: in all its threads, and in the kernel. */
  processorTime(): Promise<number> {
    return ask(this.#child, {});
  }

  async stop(): Promise<void> {
    this.#child.disconnect();
    await once(this.#child, 'exit');
  }
}

async function ask(child: ChildProcess, question: object): Promise<number> {
  child.send(question);
  const [answer] = (await once(child, 'message')) as [number];
  return answer;
}
