/** Collects garbage, and gives what the heap and its buffers then hold, and the size of the process. */
export async function megabytes(): Promise<{ held: number; resident: number }> {
  for (let pass = 0; pass < 3; pass++) {
    globalThis.gc?.();
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  const { heapUsed, external, rss } = process.memoryUsage();
  return { held: (heapUsed + external) / 2 ** 20, resident: rss / 2 ** 20 };
}
