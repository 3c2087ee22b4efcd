/** Above this |t|, two classes of timings are taken to differ (ISO/IEC 17825). */
export const THRESHOLD = 4.5;

/** The shares of the fastest samples that are tested. Slow ones are mostly interrupts, and drown a small difference. */
const CROPS = [1, 0.9, 0.5];

function moments(samples: readonly number[]): { mean: number; squaredError: number } {
  const mean = samples.reduce((sum, sample) => sum + sample, 0) / samples.length;
  const variance = samples.reduce((sum, sample) => sum + (sample - mean) ** 2, 0) / (samples.length - 1);
  return { mean, squaredError: variance / samples.length };
}

/** Welch's t of two samples. */
export function welch(first: readonly number[], second: readonly number[]): number {
  const [a, b] = [moments(first), moments(second)];
  return a.mean === b.mean ? 0 : (a.mean - b.mean) / Math.sqrt(a.squaredError + b.squaredError);
}

/** The largest |t| between the timings of class 0 and of class 1, over all crops. */
export function largestT(times: Float64Array, classes: Uint8Array): number {
  const sorted = times.toSorted();
  const values = CROPS.map((share) => {
    const limit = sorted[Math.ceil(share * sorted.length) - 1];
    const kept: number[][] = [[], []];
    times.forEach((time, index) => time <= limit && kept[classes[index]].push(time));
    // A crop that leaves out a whole class has separated the two perfectly.
    return Math.min(kept[0].length, kept[1].length) < 2 ? Infinity : Math.abs(welch(kept[0], kept[1]));
  });
  return Math.max(...values);
}
