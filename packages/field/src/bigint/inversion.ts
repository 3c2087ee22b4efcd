import { divstepBatches } from '../divsteps.ts';
import { mod, modPowerVartime } from '../integers.ts';

/** The most steps whose matrix fits in 32-bit integers. */
const BATCH = 30;

function batchOfDivsteps(zeta: number, f: number, g: number): { zeta: number; matrix: bigint[] } {
  let [u, v, q, r] = [1, 0, 0, 1];
  for (let step = 0; step < BATCH; step++) {
    const isOdd = (g << 31) >> 31;
    const isPositive = zeta >> 31;
    const swap = isOdd & isPositive;
    g = (g + (((f ^ isPositive) - isPositive) & isOdd)) | 0;
    q += ((u ^ isPositive) - isPositive) & isOdd;
    r += ((v ^ isPositive) - isPositive) & isOdd;
    f = (f + (g & swap)) | 0;
    u = (u + (q & swap)) << 1;
    v = (v + (r & swap)) << 1;
    g >>= 1;
    zeta = (zeta ^ swap) - 1;
  }
  return { zeta, matrix: [BigInt(u), BigInt(v), BigInt(q), BigInt(r)] };
}

/** Returns a function that inverts modulo a prime in a fixed number of steps. See ../divsteps.ts. */
export function inverter(modulus: bigint): (value: bigint) => bigint {
  const batches = divstepBatches(modulus, BATCH);
  const shift = BigInt(BATCH);
  // Unlike f and g, d and e are not divided at each step; e starts with all those divisions done.
  const scale = modPowerVartime((modulus + 1n) / 2n, BigInt(batches * BATCH), modulus);
  const lowBits = (value: bigint): number => Number(BigInt.asUintN(BATCH, value));
  return (value) => {
    let [zeta, f, g, d, e] = [-1, modulus, mod(value, modulus), 0n, scale];
    for (let batch = 0; batch < batches; batch++) {
      const next = batchOfDivsteps(zeta, lowBits(f), lowBits(g));
      const [u, v, q, r] = next.matrix;
      [f, g] = [(u * f + v * g) >> shift, (q * f + r * g) >> shift];
      [d, e] = [u * d + v * e, q * d + r * e];
      zeta = next.zeta;
    }
    return (d * f) % modulus;
  };
}
