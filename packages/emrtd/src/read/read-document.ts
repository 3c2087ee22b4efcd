import { Channel } from '../channel/channel.ts';
import { Link, type Transmit } from '../channel/link.ts';
import { invalidArgument } from '../errors.ts';
import { Inspection } from './inspection.ts';
import { type ReadOptions, settingsOf } from './options.ts';
import type { DocumentReading } from './result.ts';

/**
 * Reads a passport or an identity card. It opens the chip with the best protocol on offer, reads the files, and has
 * the chip show that it holds the keys which those files name. It does not verify the files.
 *
 * @param transmit Carries one command to the chip, over a phone's NFC, WebUSB or PC/SC. It is never called while an
 *   earlier call is pending.
 * @throws {@link EmrtdError} `INVALID_MRZ` before anything is sent; `WRONG_PASSWORD`, `PASSWORD_BLOCKED`, `CHIP_LOST`,
 *   `CHIP_REFUSED`, `CHIP_NOT_GENUINE`, `SECURE_MESSAGING_FAILED`, `ABORTED`, `UNSUPPORTED`, `MALFORMED` or
 *   `LIMIT_EXCEEDED` later.
 * @example
 * const reading = await readDocument((command) => nfc.transceive(command), { mrz: scannedText });
 * reading.access.protocol; // 'PACE'
 * reading.files.DG1; // Uint8Array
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
