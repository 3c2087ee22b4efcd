// The caller's way to the chip, with what ISO/IEC 7816-4 §5.3.4 asks of a reader when a response does not come at once.
import { isBytes } from '@anycurve/internal/arguments';
import { concat } from '@anycurve/internal/bytes';
import {
  type Command,
  decodeResponse,
  encodeCommand,
  MAX_EXTENDED_RESPONSE,
  MAX_SHORT_RESPONSE,
  type Response,
} from '@anycurve/spi/pace/internal';
import { EmrtdError, invalidArgument } from '../errors.ts';
import { checkLimit, EMRTD_LIMITS } from '../limits.ts';
import { command, Instruction, Status } from './commands.ts';

/** Sends a command APDU to the chip, and gives its response APDU, with the two status bytes at the end. */
export type Transmit = (command: Uint8Array<ArrayBuffer>) => Uint8Array | PromiseLike<Uint8Array>;

/** The length in a status word of the given kind, if it is one. */
function lengthIn(status: number, kind: number): number | undefined {
  return (status & 0xff00) === kind ? status & 0xff || MAX_SHORT_RESPONSE : undefined;
}

/**
 * Gets the whole response to a command. After 6Cxx it asks once more, for that length. After 61xx it fetches the rest.
 * Chips say either outside secure messaging or inside it, so this serves both.
 */
export async function complete(send: (command: Command) => Promise<Response>, first: Command): Promise<Response> {
  const sendExactly = async (each: Command): Promise<Response> => {
    const response = await send(each);
    const expected = response.data.length === 0 ? lengthIn(response.status, Status.EXACT_LENGTH) : undefined;
    return expected === undefined ? response : send({ ...each, expected });
  };
  let { data, status } = await sendExactly(first);
  for (let expected; (expected = lengthIn(status, Status.MORE_DATA)) !== undefined;) {
    const next = await sendExactly(command(Instruction.GET_RESPONSE, 0, undefined, expected));
    if (next.data.length === 0 && lengthIn(next.status, Status.MORE_DATA) !== undefined) {
      throw new EmrtdError('MALFORMED', 'the chip announces more data, and sends none');
    }
    [data, status] = [concat([data, next.data]), next.status];
    checkLimit('the number of bytes in one answer of the chip', data.length, MAX_EXTENDED_RESPONSE);
  }
  return { data, status };
}

/** Counts and bounds the exchanges of one read, and ends them when the caller says so. */
export class Link {
  exchanges = 0;
  #received = 0;
  readonly #transmit: Transmit;
  readonly #signal: AbortSignal | undefined;

  constructor(transmit: Transmit, signal: AbortSignal | undefined) {
    this.#transmit = transmit;
    this.#signal = signal;
  }

  /** Makes one exchange. */
  async send(each: Command): Promise<Response> {
    checkLimit('the number of exchanges with the chip', ++this.exchanges, EMRTD_LIMITS.exchanges);
    const apdu = await this.#untilAborted(() => this.#carry(encodeCommand(each)));
    if (!isBytes(apdu)) throw invalidArgument('transmit must give a Uint8Array');
    // Some readers give nothing, and no error, once the chip is out of reach.
    if (apdu.length < 2) throw new EmrtdError('CHIP_LOST', 'the chip stopped answering: a response has no status word');
    checkLimit('the number of bytes in one answer of the chip', apdu.length - 2, MAX_EXTENDED_RESPONSE);
    checkLimit(
      'the number of bytes in all answers of the chip',
      (this.#received += apdu.length),
      EMRTD_LIMITS.bytesRead,
    );
    // The caller may use its buffer again.
    return decodeResponse(new Uint8Array(apdu));
  }

  async #carry(apdu: Uint8Array<ArrayBuffer>): Promise<Uint8Array> {
    try {
      return await this.#transmit(apdu);
    } catch (cause) {
      if (cause instanceof EmrtdError) throw cause;
      throw new EmrtdError('CHIP_LOST', 'the chip stopped answering: hold it to the reader, and try again', { cause });
    }
  }

  /** Does not wait for a `transmit` that hangs. */
  async #untilAborted(work: () => Promise<Uint8Array>): Promise<Uint8Array> {
    const signal = this.#signal;
    if (signal === undefined) return work();
    let onAbort = (): void => {};
    try {
      return await new Promise((resolve, reject) => {
        onAbort = () => reject(new EmrtdError('ABORTED', 'the read was aborted', { cause: signal.reason }));
        if (signal.aborted) return onAbort();
        signal.addEventListener('abort', onAbort);
        work().then(resolve, reject);
      });
    } finally {
      signal.removeEventListener('abort', onAbort);
    }
  }
}
