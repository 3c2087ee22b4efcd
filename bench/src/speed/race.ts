/** One side of a comparison. It gets a call count, with which to vary its input. */
export type Contender = (call: number) => unknown;

const WARM_UP_MS = 150;
const ROUND_MS = 30;
const ROUNDS = 11;
/** For small differences. */
export const MANY_ROUNDS = 61;

/** Makes some inputs beforehand, and gives one for each call in turn. */
export function many<Item>(make: () => Item): (call: number) => Item {
  const items = Array.from({ length: 64 }, make);
  return (call) => items[call % items.length];
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Runs a contender for about `milliseconds`, and returns the microseconds that one call took. */
async function sample(contender: Contender, counter: { calls: number }, milliseconds: number): Promise<number> {
  const first = counter.calls;
  const start = performance.now();
  do {
    const result = contender(counter.calls++);
    if (result instanceof Promise) await result;
  } while (performance.now() - start < milliseconds);
  // Each pays for its own young garbage, which would otherwise fall to the next in turn.
  globalThis.gc?.(true);
  return (1000 * (performance.now() - start)) / (counter.calls - first);
}

/**
 * Returns each contender's median time for one call, in microseconds.
 * The contenders take turns in short rounds, so that a change in the machine's speed hits them all alike.
 */
export async function race<Name extends string>(
  contenders: Record<Name, Contender>,
  rounds = ROUNDS,
  warmUpMs = WARM_UP_MS,
): Promise<Record<Name, number>> {
  const lanes = Object.entries<Contender>(contenders).map(([name, contender]) => ({
    name,
    contender,
    calls: 0,
    samples: [] as number[],
  }));
  for (const lane of lanes) await sample(lane.contender, lane, warmUpMs);
  for (let round = 0; round < rounds; round++) {
    for (const lane of lanes) lane.samples.push(await sample(lane.contender, lane, ROUND_MS));
  }
  return Object.fromEntries(lanes.map(({ name, samples }) => [name, median(samples)])) as Record<Name, number>;
}
