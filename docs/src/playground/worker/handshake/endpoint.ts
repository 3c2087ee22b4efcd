import { concat, utf8 } from '@anycurve/internal/bytes';
import { MAX_RECORD_BYTES, type TlsEngine, TlsError } from '@anycurve/tls';
import type { Side } from '../../protocol.ts';
import { HOST } from './parties.ts';

const REQUEST = `GET / HTTP/1.1\r\nHost: ${HOST}\r\n\r\n`;
const RESPONSE = 'HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nHello';

/** An engine with a small application on top: the client asks once, and the server answers and closes. */
export class Endpoint {
  readonly side: Side;
  readonly engine: TlsEngine;
  /** The engine's secrets, by their labels in a key log. */
  readonly secrets = new Map<string, string>();
  #unsent: Uint8Array;
  #hasHeard = false;

  constructor(side: Side, engine: TlsEngine) {
    this.side = side;
    this.engine = engine;
    this.#unsent = utf8(side === 'client' ? REQUEST : '');
    engine.keyLog = (line) => {
      const [label, , secret] = line.trim().split(' ');
      this.secrets.set(label, secret);
    };
  }

  /** Gives all that this end can send before it must wait. */
  send(): Uint8Array {
    const protocol = this.#drain();
    if (this.#hasHeard) this.engine.closeOutbound();
    return concat([protocol, this.#drain()]);
  }

  /** Takes in a flight. A failure stays in `engine.error`, and the next `send` gives its alert. */
  async receive(flight: Uint8Array): Promise<void> {
    try {
      for (let rest = flight; rest.length > 0 && !this.engine.isInboundDone;) {
        const { bytesConsumed, data } = this.engine.unwrapToArray(rest);
        if (bytesConsumed === 0) throw new Error('the engine took nothing of a flight');
        rest = rest.subarray(bytesConsumed);
        if (data.length > 0) this.#hear();
        await this.engine.runTask();
      }
    } catch (error) {
      if (!(error instanceof TlsError)) throw error;
    }
  }

  #hear(): void {
    this.#hasHeard = true;
    if (this.side === 'server') this.#unsent = utf8(RESPONSE);
  }

  #drain(): Uint8Array {
    const records: Uint8Array[] = [];
    for (;;) {
      const target = new Uint8Array(MAX_RECORD_BYTES);
      const { bytesConsumed, bytesProduced } = this.engine.wrap(this.#unsent, target);
      if (bytesProduced === 0) return concat(records);
      this.#unsent = this.#unsent.subarray(bytesConsumed);
      records.push(target.subarray(0, bytesProduced));
    }
  }
}
