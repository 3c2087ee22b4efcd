import { Channel } from '../channel/channel.ts';
import { Link, type Transmit } from '../channel/link.ts';
import { invalidArgument } from '../errors.ts';
import { Inspection } from './inspection.ts';
import { type ReadOptions, settingsOf } from './options.ts';
import type { DocumentReading } from './result.ts';

/**
 * Reads a passport or an identity card. It opens the chip with the best protocol on offer, reads the files, and has
 * the chip show that it holds the keys which those files name. It does not verify the files: pass the result to
 * `verifyDocument`.
 *
 * @param transmit Carries one command to the chip, over a phone's NFC, WebUSB or PC/SC. It is never called while an
 *   earlier call is pending.
 * @throws An `EmrtdError`. Before anything is sent, it is `INVALID_ARGUMENT`, or `INVALID_MRZ` for a mistyped MRZ. Later:
 *   - `WRONG_PASSWORD` if the MRZ or CAN is not this chip's, or `PASSWORD_BLOCKED` if it takes no more attempts.
 *   - `CHIP_LOST` if `transmit` fails, or `ABORTED` if the signal ends the read.
 *   - `CHIP_NOT_GENUINE` if the chip does not show that it holds a key that its files name.
 *   - `SECURE_MESSAGING_FAILED` if a response was changed, replayed or left unprotected.
 *   - `CHIP_REFUSED` if the chip refuses a command that the read needs.
 *   - `UNSUPPORTED` if PACE is needed, and the chip has none that can be used.
 *   - `MALFORMED` or `LIMIT_EXCEEDED` for an answer that is damaged or too large.
 * @example
 * ```ts
 * import { readDocument } from '@anycurve/emrtd';
 * import { createSpecimen, SimulatedChip } from '@anycurve/emrtd/simulator';
 *
 * // With a real passport, `transmit` is your reader's, and the MRZ is typed or scanned.
 * const { files, keys, mrz } = createSpecimen();
 * const { transmit } = new SimulatedChip({ files, ...keys });
 *
 * const reading = await readDocument(transmit, { mrz, signal: AbortSignal.timeout(60_000) });
 * console.log(reading.access.protocol, 'DG2' in reading.files); // PACE true
 * ```
 */
export async function readDocument(transmit: Transmit, options: ReadOptions): Promise<DocumentReading> {
  if (typeof transmit !== 'function') throw invalidArgument('transmit must be a function');
  const settings = settingsOf(options);
  const link = new Link(transmit, settings.signal);
  const channel = new Channel(link);
  try {
    return { ...(await new Inspection(channel, settings).run()), exchanges: link.exchanges };
  } finally {
    channel.close();
    settings.password.key.destroy();
  }
}
