import type { Command } from 'commander';
import { type Io, processIo } from './shell/io.ts';
import { createProgram } from './usage/program.ts';

/** Runs one command line, and gives its exit status: 0 for success, 1 for a check that said no, 2 for bad input. */
export async function main(argv: readonly string[], io: Io = processIo()): Promise<number> {
  const program = createProgram(io, (load) => async (...args) => {
    const command = args.at(-1) as Command;
    const [{ run }, { Shell }] = await Promise.all([load(), import('./shell/shell.ts')]);
    const shell = new Shell(io, command.opts());
    try {
      await run(shell, command.opts() as never, ...(command.processedArgs as never[]));
    } finally {
      await shell.close();
    }
  });
  try {
    await program.parseAsync(argv.length > 0 ? argv : ['--help'], { from: 'user' });
    return 0;
  } catch (error) {
    // This is how commander ends after it has shown help or the version.
    if ((error as { exitCode?: number }).exitCode === 0) return 0;
    const { reportError } = await import('./shell/errors.ts');
    return reportError(error, io);
  }
}
