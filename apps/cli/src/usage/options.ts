import { createRequire } from 'node:module';
import type * as Commander from 'commander';
import type { Shell } from '../shell/shell.ts';
import type { Address } from '../tls/address.ts';

// Commander is CommonJS. To `import` it, Node first compiles a lexer to find its exports, which slows every start.
export const { Command, InvalidArgumentError, Option } = createRequire(import.meta.url)(
  'commander',
) as typeof Commander;

/** Turns the import of a command's module into its action, so that a run loads the code of one command only. */
export type Lazy = (
  load: () => Promise<{ run(shell: Shell, options: never, ...operands: never[]): Promise<void> }>,
) => (this: Commander.Command) => Promise<void>;

/** Ends a command's help with remarks and examples. */
export function addExamples(command: Commander.Command, examples: string[], remarks = ''): Commander.Command {
  const lines = examples.map((example) => `  ${example.startsWith('|') ? example.slice(1) : `anycurve ${example}`}`);
  return command.addHelpText('after', `${remarks && `\n${remarks}\n`}\nExamples:\n${lines.join('\n')}`);
}

/** Adds the options of a command that reads keys, certificates or curves. */
export function addReading(command: Commander.Command): Commander.Command {
  return addOpening(command)
    .option('--key-password <SOURCE>', "the password of a key in a store, if it is not the store's")
    .option('--alias <NAME>', 'the entry to take from a store with several keys');
}

/** Adds those of them that open a whole file. */
export function addOpening(command: Commander.Command): Commander.Command {
  return command
    .optionsGroup('Options for input files:')
    .option('--password <SOURCE>', 'pass:TEXT, env:NAME or file:PATH; by default a terminal is asked')
    .option('--max-iterations <N>', 'allow a file this much password hashing', wholeNumber(1, 2 ** 31 - 1))
    .option('--max-keys <N>', 'allow a file this many keys; by default 1000', wholeNumber(1, 2 ** 31 - 1))
    .option('--allow-weak', 'accept curves and sizes that are too weak to be safe');
}

/** Adds the options of a command that writes a file. */
export function addWriting(command: Commander.Command): Commander.Command {
  return command.option('-o, --out <FILE>', 'where to write; by default standard output').addOption(forceOption());
}

/** Adds the options that say what a new key is like. */
export function addNewKey(command: Commander.Command): Commander.Command {
  return command
    .addOption(new Option('--curve <CURVE>', 'the curve of the new key: a name or a file').conflicts('rsa'))
    .option('--rsa <BITS>', 'make an RSA key of this size', wholeNumber(512, 16_384))
    .addOption(
      new Option('--ml-dsa <SET>', 'make an ML-DSA key').choices(['44', '65', '87']).conflicts(['curve', 'rsa']),
    )
    .option('--decrypt', 'let a new RSA key on a token decrypt as well as sign')
    .option('--out-password <SOURCE>', 'encrypt the new key: pass:TEXT, env:NAME, file:PATH or prompt');
}

/** The option that lets an existing file be replaced. */
export function forceOption(): Commander.Option {
  return new Option('-f, --force', 'replace an existing file');
}

/** Parses an option that may be given several times. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** Parses an option that may be given several times, or once with commas. */
export function list(value: string, earlier: string[] = []): string[] {
  const values = value.split(/[\s,]+/).filter((each) => each !== '');
  if (values.length === 0) throw new InvalidArgumentError('It is empty');
  return [...earlier, ...values];
}

/** Makes a parser of whole numbers in a range. */
export function wholeNumber(least: number, most: number): (value: string) => number {
  return (value) => {
    if (/^\d+$/.test(value) && Number(value) >= least && Number(value) <= most) return Number(value);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}`);
  };
}

/** Parses a duration, of at most a day. */
export function seconds(value: string): number {
  if (/^\d*\.?\d+$/.test(value) && Number(value) <= 86_400) return Number(value);
  throw new InvalidArgumentError('It must be a number of seconds, up to 86400');
}

/** Parses ISO 8601. A time without a zone is UTC, so that a command means the same on every machine. */
export function isoTime(value: string): Date {
  const pattern = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/;
  const [, day, clock = '00:00', zone = 'Z'] = pattern.exec(value.toUpperCase()) ?? [];
  const time = new Date(`${day}T${clock}${zone}`);
  // Date would take 30 February for a day in March.
  if (!Number.isNaN(time.getTime()) && new Date(day).toISOString().startsWith(day)) return time;
  throw new InvalidArgumentError('It must be a time such as 2030-01-31 or 2030-01-31T12:00:00Z');
}

/** Parses HOST:PORT, with an IPv6 address in brackets. */
export function address(value: string): Address {
  const [, bracketed, plain, port] = /^(?:\[([^\]\s]+)\]|([^:/\s]+)):(\d+)$/.exec(value) ?? [];
  if (Number(port) >= 1 && Number(port) <= 65_535) return { host: bracketed ?? plain, port: Number(port) };
  throw new InvalidArgumentError('It must be HOST:PORT, such as example.com:443 or [::1]:8443');
}
