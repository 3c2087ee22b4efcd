import { openSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { ReadStream } from 'node:tty';

/** Reads a line from the terminal without echo. Gives `undefined` if there is no terminal, or at the end of input. */
export async function promptOnTerminal(question: string): Promise<string | undefined> {
  const input = openTerminal();
  if (!input) return undefined;
  // An interface without an output edits the line, and shows nothing. Echo is off before the question appears.
  const lines = createInterface({ input, terminal: true, historySize: 0 });
  process.stderr.write(question);
  try {
    return await new Promise((resolve) => {
      lines.once('line', resolve).once('close', () => resolve(undefined));
      lines.once('SIGINT', () => {
        input.setRawMode(false);
        process.stderr.write('\n');
        process.kill(process.pid, 'SIGINT');
      });
    });
  } finally {
    lines.close();
    if (input !== process.stdin) input.destroy();
    process.stderr.write('\n');
  }
}

/** Standard input may carry data while someone still sits at the terminal. */
function openTerminal(): ReadStream | undefined {
  if (process.stdin.isTTY) return process.stdin;
  if (!process.stderr.isTTY) return undefined;
  try {
    return new ReadStream(openSync(process.platform === 'win32' ? '\\\\.\\CONIN$' : '/dev/tty', 'r+'));
  } catch {
    return undefined;
  }
}
