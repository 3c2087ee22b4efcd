import { readFileSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, it } from 'vitest';
import { toHex } from '../src/bytes.ts';
import { Campaign } from '../src/fuzz.ts';

const seeds = () => [Uint8Array.of(1, 2, 3, 4)];

/** Runs a batch that must fail, and gives its message and the input that it saved. */
function failureOf(run: (input: Uint8Array) => unknown, timeout?: number) {
  try {
    new Campaign({ seeds, run, errors: [RangeError] }, 'a').runBatch(timeout);
  } catch (error) {
    const { message } = error as Error;
    const path = /saved as (.*input\.bin)/.exec(message)![1];
    const input = readFileSync(path);
    rmSync(dirname(path), { recursive: true });
    return { message, input };
  }
  throw new Error('the batch passed');
}

it('reports an exception of another class, and saves its input', () => {
  const { message, input } = failureOf((bytes) => {
    if (bytes.length > 4) throw new TypeError('too long');
  });
  expect(message).toContain('TypeError: too long');
  expect(input.length).toBeGreaterThan(4);
});

it('judges an asynchronous parser by the same rules', async () => {
  let runs = 0;
  const run = async () => {
    if (++runs > 1) throw runs === 10 ? new TypeError('the ninth') : new RangeError('refused');
  };
  const campaign = new Campaign({ seeds, run, errors: [RangeError] }, 'a');
  campaign.runBatch();
  const message = await campaign.settle().then(String, (error) => error.message);
  expect(message).toMatch(/^input 9 .*TypeError: the ninth/);
  expect(campaign.refused).toBe(campaign.tried - 1);
  rmSync(dirname(/saved as (.*input\.bin)/.exec(message)![1]), { recursive: true });
});

it('stops a parser that never returns', () => {
  const { message } = failureOf((bytes) => {
    while (bytes.length !== 4);
  }, 100);
  expect(message).toContain('timed out');
});

it('gives the same inputs for the same seed, and others for another', () => {
  const inputsOf = (seed: string) => {
    const inputs: string[] = [];
    new Campaign({ seeds, run: (input) => inputs.push(toHex(input)), errors: [] }, seed).runBatch();
    return inputs;
  };
  expect(inputsOf('a')).toEqual(inputsOf('a'));
  expect(inputsOf('a')).not.toEqual(inputsOf('b'));
});
