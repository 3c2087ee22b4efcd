import type { Command } from 'commander';
import { addExamples, forceOption, InvalidArgumentError, list, Option, seconds, wholeNumber } from './options.ts';

/** The first example of `passport read`. */
export const READ_EXAMPLE = "passport read --mrz 'L898902C36UTO7408122F1204159ZE184226B<<<<<10' --out saved";

function challenge(value: string): Uint8Array {
  if (/^[0-9a-f]{16}$/i.test(value)) return Buffer.from(value, 'hex');
  throw new InvalidArgumentError('It must be 8 bytes in hex');
}

function groups(value: string, earlier: string[] = []): string[] {
  const names = list(value.toUpperCase());
  if (names.every((name) => /^DG([1-9]|1[0-6])$/.test(name))) return [...earlier, ...names];
  throw new InvalidArgumentError('It must be names from DG1 to DG16');
}

/** Declares `passport read`. */
export function declareRead(passport: Command): Command {
  const command = passport
    .command('read')
    .description('read the chip of a passport on a PC/SC reader, and save its files')
    .option('--mrz <TEXT>', 'the machine-readable zone, or "-" for standard input; by default a terminal is asked')
    .addOption(new Option('--can <TEXT>', 'the card access number, or "-"').conflicts('mrz'))
    .requiredOption('-o, --out <DIR>', 'the folder for the files, which only you can read')
    .option('--reader <NAME>', "a part of the reader's name; by default the first that has a chip")
    .option('--wait <SECONDS>', 'how long to wait for a chip', seconds, 0)
    .option('--groups <NAMES>', 'the data groups to read, such as DG1,DG2; by default all', groups)
    .addOption(new Option('--access <PROTOCOL>', 'insist on one protocol').choices(['pace', 'bac']))
    .option('--no-chip-check', 'do not ask the chip to show that it is genuine')
    .option('--challenge <HEX>', '8 bytes for the chip to sign in active authentication', challenge)
    .option('--max-response <BYTES>', 'use extended lengths, if the reader takes them', wholeNumber(256, 65_536))
    .option('--json', 'write JSON')
    .addOption(forceOption());
  return addExamples(command, [READ_EXAMPLE, 'passport read --can 123456 --wait 30 --out saved --ca csca.cer']);
}
