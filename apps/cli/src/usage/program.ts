import { createRequire } from 'node:module';
import type * as Commander from 'commander';
import { reportError } from '../shell/errors.ts';
import type { Io } from '../shell/io.ts';
import { Shell } from '../shell/shell.ts';
import { addCertificateCommands } from './certificates.ts';
import { addCompletionCommand } from './completion.ts';
import { addCrlCommands } from './crls.ts';
import { addFileCommands } from './files.ts';
import { addJarCommands } from './jars.ts';
import { addKeyCommands } from './keys.ts';
import { addMessageCommands } from './messages.ts';
import { Command, type Lazy } from './options.ts';
import { OVERVIEW } from './overview.ts';
import { addPassportCommands } from './passports.ts';
import { addStoreCommands } from './stores.ts';
import { addTlsCommands } from './tls.ts';

const GROUPS = [
  addKeyCommands,
  addFileCommands,
  addCertificateCommands,
  addStoreCommands,
  addMessageCommands,
  addJarCommands,
  addPassportCommands,
  addTlsCommands,
  addCrlCommands,
];

/** Parses a command line, runs its command, and gives the exit status. */
export async function runProgram(argv: readonly string[], io: Io): Promise<number> {
  try {
    // Commander's own "help" looks only one level down.
    const words = argv[0] === 'help' ? [...argv.slice(1), '--help'] : argv;
    await createProgram(io, words[0]).parseAsync(words, { from: 'user' });
    return 0;
  } catch (error) {
    // This is how commander ends after it has shown help or the version.
    return (error as Commander.CommanderError).exitCode === 0 ? 0 : reportError(error, io);
  }
}

/**
 * Declares commands until the wanted one is among them. Nothing in this folder imports a library of ours, so help and
 * mistakes come quickly.
 */
function createProgram(io: Io, wanted: string): Commander.Command {
  const { version } = createRequire(import.meta.url)('#manifest') as { version: string };
  const program = new Command('anycurve')
    .version(version)
    .helpOption('-h, --help', 'show this help')
    .enablePositionalOptions()
    .exitOverride()
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .configureOutput({
      writeOut: (text) => io.stdout.write(text),
      writeErr: (text) => io.stderr.write(text),
      // The same message is thrown, and is reported like any other.
      outputError() {},
    });
  program.helpInformation = () => OVERVIEW;
  // Completion needs every command to be declared, so it comes last.
  for (const addCommands of [...GROUPS, addCompletionCommand]) {
    addCommands(program, lazyIn(io));
    if (program.commands.some((command) => command.name() === wanted)) break;
  }
  return program;
}

function lazyIn(io: Io): Lazy {
  return (load) =>
    async function () {
      const { run } = await load();
      const shell = new Shell(io, this.opts());
      await shell.perform(() => run(shell, this.opts() as never, ...(this.processedArgs as never[])));
    };
}
