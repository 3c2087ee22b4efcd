import { type Io, processIo } from './shell/io.ts';
import { OVERVIEW } from './usage/overview.ts';

/** Runs one command line, and gives its exit status: 0 for success, 1 for a check that said no, 2 for bad input. */
export async function main(argv: readonly string[], io: Io = processIo()): Promise<number> {
  if (argv.every((word) => word === '--help' || word === '-h')) {
    io.stdout.write(OVERVIEW);
    return 0;
  }
  const { runProgram } = await import('./usage/program.ts');
  return runProgram(argv, io);
}
