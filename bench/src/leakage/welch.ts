/** Above this |t|, two classes of timings are taken to differ (ISO/IEC 17825). */
export const THRESHOLD = 4.5;

/** The shares of the fastest samples that are tested. Slow ones are mostly interrupts, and drown a small difference. */
const CROPS = [1, 0.9, 0.5];

/** So many samples in a row are taken to have run at one speed of the machine. */
const NEIGHBOURS = 100;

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

/**
 * Divides each time by the median of its neighbours. A machine's speed can drift by far more than a leak is worth, and
 * this takes the drift out. It does not see the classes, so it cannot make a difference between them where none is.
 */
function withoutDrift(times: Float64Array): Float64Array {
  const relative = new Float64Array(times.length);
  for (let start = 0; start < times.length; start += NEIGHBOURS) {
    const neighbours = times.subarray(start, start + NEIGHBOURS);
    const median = neighbours.toSorted()[neighbours.length >> 1];
    relative.set(
      neighbours.map((time) => time / median),
      start,
    );
  }
  return relative;
}

/** The largest |t| between the timings of class 0 and of class 1: as measured and without drift, over all crops. */
export function largestT(times: Float64Array, classes: Uint8Array): number {
  return Math.max(overCrops(times, classes), overCrops(withoutDrift(times), classes));
}

function overCrops(times: Float64Array, classes: Uint8Array): number {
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
