import {
  type DataGroupName,
  type DocumentReading,
  EmrtdError,
  type EmrtdErrorCode,
  readDocument,
  type ReadOptions,
  type ReadProgress,
  type Verdict,
  VerificationError,
  verifyDocument,
} from '@anycurve/emrtd';
import { connectReader, type ReaderConnection } from '@anycurve/emrtd/node';
import { formatReading, type Reading, readingJson } from '../passport/reading.ts';
import { earlierFiles, saveFiles } from '../passport/saving.ts';
import { type LoadedTrust, loadTrustStore, type TrustOptions } from '../passport/trust.ts';
import { formatVerdict, verdictJson } from '../passport/verdict.ts';
import { CheckFailedError, UsageError } from '../shell/errors.ts';
import { ProgressLine } from '../shell/progress.ts';
import type { Shell } from '../shell/shell.ts';
import { decodeText, formatJson } from '../shell/text.ts';

interface Options extends TrustOptions {
  mrz?: string;
  can?: string;
  out: string;
  reader?: string;
  wait: number;
  groups?: DataGroupName[];
  access?: 'pace' | 'bac';
  chipCheck: boolean;
  challenge?: Uint8Array;
  maxResponse?: number;
  json?: boolean;
}

const MAX_PASSWORD_BYTES = 4096;
/** Faults of the command line, or of the machine. With any other, it is the chip that said no. */
const BAD_USAGE: EmrtdErrorCode[] = ['INVALID_ARGUMENT', 'INVALID_MRZ', 'NO_READER', 'NO_CHIP', 'UNSUPPORTED'];

/** Other users can see a command line, so `-` takes the password from standard input, and none asks the terminal. */
async function passwordOf(shell: Shell, { mrz, can }: Options): Promise<Pick<ReadOptions, 'mrz' | 'can'>> {
  const given = can ?? mrz ?? (await shell.passwords.ask('The MRZ, on one line'));
  const text = given === '-' ? decodeText(await shell.inputs.read('-', MAX_PASSWORD_BYTES)) : given;
  if (text === undefined) throw new UsageError('give the text of --mrz or of --can');
  return can === undefined ? { mrz: text } : { can: text };
}

function describeProgress(progress: ReadProgress): string {
  if (progress.step !== 'file') return `running ${progress.step.replace('-', ' ')}`;
  return `reading ${progress.file}: ${Math.floor((100 * progress.bytesRead) / progress.size)}%`;
}

/** Connects at the first command, so that a mistyped MRZ is reported before anyone waits for a chip. */
async function read(shell: Shell, options: Options): Promise<Reading> {
  const password = await passwordOf(shell, options);
  const line = new ProgressLine(shell.io.stderr);
  let connection: ReaderConnection | undefined;
  const transmit = async (command: Uint8Array): Promise<Uint8Array> => {
    if (connection === undefined) line.show('waiting for the chip');
    connection ??= await connectReader({ reader: options.reader, wait: 1000 * options.wait });
    return connection.transmit(command);
  };
  try {
    const reading = await readDocument(transmit, {
      ...password,
      dataGroups: options.groups,
      access: options.access?.toUpperCase() as ReadOptions['access'],
      authenticateChip: options.chipCheck,
      challenge: options.challenge,
      maxResponseBytes: options.maxResponse,
      onProgress: (progress) => line.show(describeProgress(progress)),
    });
    return { ...reading, reader: connection?.reader };
  } catch (cause) {
    if (!(cause instanceof EmrtdError) || BAD_USAGE.includes(cause.code)) throw cause;
    const hint = cause.code === 'CHIP_NOT_GENUINE' ? ' (--no-chip-check reads it all the same)' : '';
    throw new CheckFailedError(cause.message + hint, { cause });
  } finally {
    line.clear();
    await connection?.close();
  }
}

/** Only now can the verdict say whether the chip is genuine: the saved files hold no proof of that. */
function judge(
  reading: DocumentReading,
  { trust }: LoadedTrust,
  options: Options,
): { verdict: Verdict; error?: VerificationError } {
  try {
    return { verdict: verifyDocument(reading, { trust, time: options.at, require: options.crl && ['revocation'] }) };
  } catch (error) {
    if (error instanceof VerificationError) return { verdict: error.verdict, error };
    throw error;
  }
}

/** `anycurve passport read` */
export async function run(shell: Shell, options: Options): Promise<void> {
  const { out, masterList, masterListCa, ca, intermediates, crl, at } = options;
  const earlier = await earlierFiles(shell, out);
  const loaded =
    (masterList ?? masterListCa ?? ca ?? intermediates ?? crl ?? at) && (await loadTrustStore(shell, options));
  const reading = await read(shell, options);
  const paths = await saveFiles(shell, out, reading.files, earlier);
  const { verdict, error } = loaded ? judge(reading, loaded, options) : {};
  const lists = loaded?.lists ?? [];
  const report = options.json
    ? formatJson({ version: 1, ...readingJson(reading, paths), verdict: verdict ? verdictJson(verdict, lists) : null })
    : formatReading(reading, out, options.challenge !== undefined) +
      (verdict ? `\n${formatVerdict(verdict, lists)}` : '');
  if (error !== undefined) {
    await shell.outputs.printRefusal(report);
    throw new CheckFailedError(error.message, { cause: error });
  }
  await shell.outputs.print(report);
  if (!loaded) shell.note('nothing is verified yet: give --master-list or --ca, here or to "passport verify"');
}
