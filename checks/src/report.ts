/** Runs one check and prints how it went, with the note that it returns. A failure makes the run end with status 1. */
export async function check(title: string, body: () => unknown): Promise<void> {
  const start = performance.now();
  try {
    const note = await body();
    const seconds = ((performance.now() - start) / 1000).toFixed(1);
    console.log(`ok     ${title}${typeof note === 'string' ? `: ${note}` : ''} (${seconds} s)`);
  } catch (error) {
    const message = error instanceof Error ? error.message : String(error);
    console.log(`FAILED ${title}\n${message.trimEnd().replace(/^/gm, '       ')}`);
    process.exitCode = 1;
  }
}

/** Throws if there are problems, one on each line. */
export function requireNone(problems: readonly string[]): void {
  if (problems.length > 0) throw new Error(problems.join('\n'));
}
