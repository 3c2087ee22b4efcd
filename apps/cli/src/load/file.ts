import { grouped } from '@anycurve/internal/text';
import {
  type Item,
  PasswordError,
  readItems,
  readItemsAsync,
  type ReadOptions,
  type SkippedItem,
  X509_LIMITS,
} from '@anycurve/x509';
import { blaming, explain, UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import { ProgressLine } from '../shell/progress.ts';
import type { Shell } from '../shell/shell.ts';

/** What was read from a file, and what could not be. */
export interface Contents<Kind extends Item = Item> {
  items: Kind[];
  skipped: SkippedItem[];
}

/** Fewer iterations than these are over before a line about them could be read. */
const NOTICEABLE_ITERATIONS = 500_000;

/** Reads a file. Its password is used only where one is needed, since --password may be meant for another file. */
export async function loadFromFile(
  shell: Shell,
  path: string,
  wanted: Pick<ReadOptions, 'types' | 'allowWeak'>,
): Promise<Contents> {
  const name = inputName(path);
  const keyPassword = await shell.passwords.read('--key-password', shell.options.keyPassword);
  const contents = await shell.inputs.read(path, X509_LIMITS.fileBytes);
  const given = await shell.passwords.read('--password', shell.options.password);
  const skipped: SkippedItem[] = [];
  const progress = new ProgressLine(shell.io.stderr);
  const options: ReadOptions = {
    ...wanted,
    keyPassword,
    maxIterations: shell.options.maxIterations,
    maxKeys: shell.options.maxKeys,
    onSkip: (item) => skipped.push(item),
    onProgress(iterations) {
      if (iterations < NOTICEABLE_ITERATIONS) return;
      progress.show(`Hashing the password: ${grouped(iterations)} iterations...`);
    },
  };
  const ask = async (): Promise<string | undefined> => {
    progress.clear();
    return (await shell.passwords.ask(`Password for ${name}`)) || undefined;
  };
  return blaming(name, async () => {
    try {
      if (given === undefined) return { items: await readItemsAsync(contents, { ...options, password: ask }), skipped };
      return { items: readItems(contents, { ...options, password: () => given }), skipped };
    } catch (error) {
      throw error instanceof PasswordError ? withRemedy(shell, error) : error;
    } finally {
      progress.clear();
    }
  });
}

/** Makes the error for an item that a command cannot do without. */
export function refusalOf(shell: Shell, source: string, { error }: SkippedItem): UsageError {
  const cause = error instanceof PasswordError ? withRemedy(shell, error) : error;
  return new UsageError(`${inputName(source)}: ${explain(cause)}`, { cause });
}

/** Says which option gives the password that is missing. */
export function withRemedy(shell: Shell, error: PasswordError): PasswordError {
  if (error.code === 'PASSWORD_REQUIRED') {
    return new PasswordError(error.code, 'it is encrypted: give its password with --password SOURCE');
  }
  if (!error.message.startsWith('wrong password for the key ')) return error;
  const isGiven = shell.options.keyPassword !== undefined;
  const remedy = isGiven
    ? "neither the store's nor that of --key-password opens it"
    : 'give its own with --key-password SOURCE';
  return new PasswordError(error.code, `${error.message}: ${remedy}`);
}
