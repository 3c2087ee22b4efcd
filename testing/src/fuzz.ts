import { createHash } from 'node:crypto';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { it } from 'vitest';
import { mutateBytes, type Mutation, type Pick } from './mutations.ts';

/** A parser to feed with damaged input. */
export interface FuzzTarget {
  /** Valid inputs, each of which `run` must accept. */
  seeds(): readonly Uint8Array[];
  /** Parses an input and uses the result. It may be asynchronous, but the watchdog sees only up to its first `await`. */
  run(input: Uint8Array): unknown;
  /** The classes of error with which it may refuse. */
  errors: readonly (abstract new (...args: never[]) => Error)[];
  /** How an input is changed. By default `mutateBytes`. */
  mutate?: Mutation;
  /** How many inputs an ordinary test run tries. By default 2,000. */
  runs?: number;
}

/** Far more than a batch takes on a slow, loaded machine: only a hang reaches it. */
const HANG_MS = 60_000;
const BATCH = 50;

/**
 * Declares a test that mutates the seeds, and fails on a hang or on any exception but the target's typed errors.
 * An ordinary run is short, and the same every time. `pnpm fuzz` runs every file named `fuzz.test.ts` for
 * FUZZ_SECONDS a target (30 by default), with FUZZ_SEED or else a new seed.
 */
export function fuzz(title: string, target: FuzzTarget): void {
  const seconds = process.env.MODE === 'fuzz' ? Number(process.env.FUZZ_SECONDS ?? 30) : 0;
  const seed = process.env.FUZZ_SEED ?? (seconds > 0 ? String(Date.now()) : 'fixed');
  it(`${title} refuses damaged input only with typed errors`, { timeout: 2 * HANG_MS + 1000 * seconds }, async () => {
    const campaign = new Campaign(target, seed);
    const deadline = Date.now() + 1000 * seconds;
    while (campaign.tried < (target.runs ?? 2000) || Date.now() < deadline) {
      campaign.runBatch();
      await campaign.settle();
      await new Promise(setImmediate);
    }
    if (campaign.refused === 0) throw new Error('no input was refused, so the mutations do not reach the parser');
    if (seconds > 0) console.log(`${title}: ${campaign.tried} inputs, ${campaign.refused} refused, seed ${seed}`);
  });
}

/** A repeatable series of inputs for one target. */
export class Campaign {
  tried = 0;
  refused = 0;
  readonly #target: FuzzTarget;
  readonly #seed: string;
  readonly #seeds: readonly Uint8Array[];
  readonly #pick: Pick;
  #input: Uint8Array = new Uint8Array();
  /** The runs of an asynchronous target that have not been waited for. */
  readonly #pending: Promise<unknown>[] = [];

  constructor(target: FuzzTarget, seed: string) {
    this.#target = target;
    this.#seed = seed;
    this.#pick = seededPick(seed);
    this.#seeds = target.seeds();
    for (const input of this.#seeds) this.#pending.push(Promise.resolve(target.run(Uint8Array.from(input))));
  }

  /** Tries some inputs under a watchdog that can stop even a loop that never yields. A failing input is saved. */
  runBatch(timeout = HANG_MS): void {
    const batch = (): void => {
      for (let i = 0; i < BATCH; i++) this.#tryOne();
    };
    try {
      Object.assign(globalThis, { fuzzBatch: batch });
      new Script('fuzzBatch()').runInThisContext({ timeout });
    } catch (cause) {
      throw this.#failure(this.#input, this.tried, cause);
    }
  }

  /** Waits for the runs of an asynchronous target, and fails as `runBatch` does. */
  async settle(): Promise<void> {
    await Promise.all(this.#pending.splice(0));
  }

  #tryOne(): void {
    const { mutate = mutateBytes } = this.#target;
    const anySeed = (): Uint8Array => this.#seeds[this.#pick(this.#seeds.length)];
    this.#input = anySeed();
    for (let edits = 1 << this.#pick(3); edits > 0; edits--) this.#input = mutate(this.#input, this.#pick, anySeed());
    const [input, number] = [this.#input, ++this.tried];
    try {
      const result = this.#target.run(input.slice());
      if (!(result instanceof Promise)) return;
      const judged = result.catch((error) => this.#countRefusal(error));
      this.#pending.push(judged.catch((cause) => Promise.reject(this.#failure(input, number, cause))));
    } catch (error) {
      this.#countRefusal(error);
    }
  }

  #countRefusal(error: unknown): void {
    if (!this.#target.errors.some((kind) => error instanceof kind)) throw error;
    this.refused++;
  }

  #failure(input: Uint8Array, number: number, cause: unknown): Error {
    const path = join(mkdtempSync(join(tmpdir(), 'anycurve-fuzz-')), 'input.bin');
    writeFileSync(path, input);
    return new Error(`input ${number} of FUZZ_SEED=${this.#seed}, saved as ${path}: ${cause}`, { cause });
  }
}

function seededPick(seed: string): Pick {
  let block = Buffer.alloc(0);
  let offset = 0;
  return (bound) => {
    if (offset === block.length) {
      block = createHash('shake128', { outputLength: 4096 }).update(seed).update(block.subarray(0, 32)).digest();
      offset = 0;
    }
    offset += 4;
    return bound > 0 ? block.readUInt32BE(offset - 4) % bound : 0;
  };
}
