import type { Command } from 'commander';

/** What may stand as an operand, or after an option. */
export interface Value {
  /** What the help calls it, such as FILE. */
  name: string;
  words: readonly string[];
  isPath: boolean;
}

/** An option, with each of its spellings. */
export interface Flag {
  spellings: string[];
  description: string;
  value: Value | undefined;
}

/** A command, or a group of them. */
export interface Entry {
  /** Its words, such as "anycurve cert create". */
  path: string;
  flags: Flag[];
  subcommands: { name: string; description: string }[];
  operand: Value | undefined;
}

/** The words for values whose lists are in the libraries, by what the help calls those values. */
type Vocabulary = Partial<Record<string, readonly string[]>>;

/** The names that the help gives to values which may be files. */
const PATHS = /\b(FILE|DIR|PATH|KEY|PUBKEY|CURVE|SIG|CERT|REQUEST|CRL|JAR|STORE)\b/;

/** Lists a command and all below it. `known` has the words to offer wherever the help says CURVE, for example. */
export function entriesOf(command: Command, known: Vocabulary, path = command.name()): Entry[] {
  const valueOf = (name: string, choices: readonly string[] = []): Value => ({
    name,
    words: known[name] ?? choices,
    isPath: PATHS.test(name),
  });
  const options = command.createHelp().visibleOptions(command);
  const flags = options.map(({ short, long, flags: usage, description, argChoices }): Flag => {
    const name = /<(.+)>/.exec(usage)?.[1];
    const spellings = [short, long].filter((each) => each !== undefined);
    return { spellings, description, value: name === undefined ? undefined : valueOf(name, argChoices) };
  });
  const subcommands = command.commands.map((each) => ({ name: each.name(), description: each.description() }));
  // Where a command has several operands, they are all files.
  const [operand] = command.registeredArguments.map((each) => valueOf(each.name(), each.argChoices));
  const below = command.commands.flatMap((each) => entriesOf(each, known, `${path} ${each.name()}`));
  return [{ path, flags, subcommands, operand }, ...below];
}

/** Quotes a word for bash or zsh. */
export function quoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}
