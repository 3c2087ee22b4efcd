import { seededRandom } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { largestT, THRESHOLD, welch } from '../src/leakage/welch.ts';

describe('the statistics of the leakage tests', () => {
  it("compute Welch's t", () => {
    // Means 2 and 6, variances 1 and 16: t = −4 / √(1/3 + 16/3).
    expect(welch([1, 2, 3], [2, 6, 10])).toBeCloseTo(-4 / Math.sqrt(17 / 3), 12);
  });

  const random = seededRandom('timings');
  const classes = random(20_000).map((byte) => byte & 1);
  const noise = Float64Array.from(random(20_000), (byte) => (byte === 255 ? 1e6 : 1000 + byte));

  it('find nothing in noise', () => expect(largestT(noise, classes)).toBeLessThan(THRESHOLD));

  const shifted = (times: Float64Array) => times.map((time, index) => time + 10 * classes[index]);

  it('find a shift of 1% beneath large outliers', () => {
    expect(largestT(shifted(noise), classes)).toBeGreaterThan(THRESHOLD);
  });

  it("find it while the machine's speed drifts by a factor of five, and nothing in the drift alone", () => {
    const drifting = (times: Float64Array) => times.map((time, index) => time * (3 + 2 * Math.sin(index / 2000)));
    const ofClass = (wanted: number) => [...drifting(shifted(noise))].filter((_, index) => classes[index] === wanted);
    expect(Math.abs(welch(ofClass(0), ofClass(1)))).toBeLessThan(THRESHOLD);
    expect(largestT(drifting(shifted(noise)), classes)).toBeGreaterThan(THRESHOLD);
    expect(largestT(drifting(noise), classes)).toBeLessThan(THRESHOLD);
  });
});
