import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '@anycurve/internal/arguments';
import { fromUtf8 } from '@anycurve/internal/bytes';
import { is, type Rules } from '@anycurve/internal/options';
import { printable } from '@anycurve/internal/text';
import { checkOptions, EmrtdError, invalidArgument, requireBytes } from '../errors.ts';
import { type Handle, Pcsc } from './pcsc.ts';

const POLL_MILLISECONDS = 200;

/** Options of {@link connectReader}. */
export interface ConnectOptions {
  /** The reader's name, or a part of it in either case. By default the first reader that has a chip on it. */
  reader?: string;
  /** How long to wait for a chip, in milliseconds. By default it must be there already. */
  wait?: number;
}

/** A chip on a reader. No other program can talk to it until `close`. */
export interface ReaderConnection {
  /** The reader's name. */
  readonly reader: string;
  /**
   * Carries one command to the chip. Pass it to `readDocument`.
   *
   * @throws An `EmrtdError`: `CHIP_LOST` if the chip or the reader is gone, or `INVALID_ARGUMENT` after `close`.
   */
  readonly transmit: (command: Uint8Array) => Promise<Uint8Array<ArrayBuffer>>;
  /** Resets the chip, and lets go of the reader. It never fails, and may be called twice. */
  close(): Promise<void>;
}

const RULES: Rules<ConnectOptions> = {
  reader: is.string,
  wait: ['a number of milliseconds', (value) => typeof value === 'number' && value >= 0],
};

let loaded: Pcsc | undefined;

/** Cleaning up fails where the chip or the service is gone, and then there is nothing left to clean. */
function ignore(): void {}

function pick(names: Uint8Array[], wanted: string | undefined): Uint8Array[] {
  const exact = names.filter((name) => fromUtf8(name) === wanted);
  const partial = names.filter((name) =>
    fromUtf8(name)
      .toLowerCase()
      .includes(wanted?.toLowerCase() ?? ''),
  );
  if (partial.length > 0) return exact.length > 0 ? exact : partial;
  if (names.length === 0) throw new EmrtdError('NO_READER', 'no card reader is connected');
  const known = names.map((name) => `"${printable(fromUtf8(name))}"`).join(', ');
  throw new EmrtdError('NO_READER', `no reader has that name; there is ${known}`);
}

/** Takes the first reader that has a chip. Otherwise an empty reader is the likelier thing to report than a broken one. */
async function connectToAny(pcsc: Pcsc, context: Handle, names: Uint8Array[]): Promise<ReaderConnection | EmrtdError> {
  const failures: EmrtdError[] = [];
  for (const name of names) {
    try {
      return await connectTo(pcsc, context, name);
    } catch (error) {
      if (!(error instanceof EmrtdError)) throw error;
      failures.push(error);
    }
  }
  return failures.find(({ code }) => code === 'NO_CHIP') ?? failures[0];
}

async function connectTo(pcsc: Pcsc, context: Handle, name: Uint8Array): Promise<ReaderConnection> {
  const { card, protocol } = await pcsc.connect(context, name);
  await pcsc.begin(card).catch(async (error: unknown) => {
    await pcsc.disconnect(card).catch(ignore);
    throw error;
  });
  let closing: Promise<void> | undefined;
  const close = async (): Promise<void> => {
    await pcsc.disconnect(card).catch(ignore);
    await pcsc.release(context).catch(ignore);
  };
  return {
    reader: fromUtf8(name),
    async transmit(command) {
      if (closing !== undefined) throw invalidArgument('the connection is closed');
      const apdu = new Uint8Array(requireBytes(command, 'the command'));
      return pcsc.transmit(card, protocol, apdu).catch((cause: unknown) => {
        throw new EmrtdError('CHIP_LOST', `the chip stopped answering: ${messageOf(cause)}`, { cause });
      });
    },
    close: () => (closing ??= close()),
  };
}

/**
 * Lists the names of the card readers that PC/SC knows.
 *
 * @throws An `EmrtdError` `NO_READER` if there is none, or if PC/SC cannot be used.
 * @example
 * ```ts
 * import { listReaders } from '@anycurve/emrtd/node';
 *
 * // These are the two slots of vpcd, a virtual reader.
 * console.log(await listReaders()); // [ 'Virtual PCD 00 00', 'Virtual PCD 00 01' ]
 * ```
 */
export async function listReaders(): Promise<string[]> {
  const pcsc = (loaded ??= new Pcsc());
  const context = await pcsc.establish();
  try {
    return pick(await pcsc.readerNames(context), undefined).map(fromUtf8);
  } finally {
    await pcsc.release(context).catch(ignore);
  }
}

/**
 * Connects to the chip on a PC/SC reader.
 *
 * @throws An `EmrtdError`: `NO_READER` if there is no such reader, another program has it, or PC/SC cannot be used;
 *   `NO_CHIP` if it is still empty after `wait`; or `INVALID_ARGUMENT` for a wrong option.
 * @example
 * ```ts
 * import { readDocument } from '@anycurve/emrtd';
 * import { connectReader } from '@anycurve/emrtd/node';
 *
 * // The second line of the passport's MRZ.
 * const mrz = 'L898902C36UTO7408122F3404159ZE184226B<<<<<16';
 *
 * const connection = await connectReader({ wait: 30_000 });
 * const reading = await readDocument(connection.transmit, { mrz }).finally(connection.close);
 * console.log(reading.access.protocol); // PACE
 * ```
 */
export async function connectReader(options: ConnectOptions = {}): Promise<ReaderConnection> {
  checkOptions('connectReader', options, RULES);
  const { reader, wait = 0 } = options;
  const pcsc = (loaded ??= new Pcsc());
  const context = await pcsc.establish();
  try {
    for (const deadline = performance.now() + wait; ; await sleep(POLL_MILLISECONDS)) {
      const result = await connectToAny(pcsc, context, pick(await pcsc.readerNames(context), reader));
      if (!(result instanceof EmrtdError)) return result;
      if (result.code !== 'NO_CHIP' || performance.now() >= deadline) throw result;
    }
  } catch (error) {
    await pcsc.release(context).catch(ignore);
    throw error;
  }
}
