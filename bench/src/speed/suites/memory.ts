// Memory over many operations, and over many generators, curves and public keys. The first part of each run fills the caches.
import { ecdh, ecdsaSignDigest, ecdsaVerifyDigest, ECParameterSpec, SecretScalar } from '@anycurve/curves';
import { figure, printTable, target } from '../../report.ts';
import { megabytes } from '../memory.ts';

const spec = ECParameterSpec.named('P-256');
const smallSpec = ECParameterSpec.named('P-192');
const USES_TO_EARN_A_TABLE = 9;
const digest = new Uint8Array(32);

/** One each of key generation, agreement, signing and verifying. */
function exercise(curve: ECParameterSpec): void {
  const key = SecretScalar.random(curve);
  ecdh(key, key.publicPoint());
  if (!ecdsaVerifyDigest(key.publicPoint(), digest, ecdsaSignDigest(key, digest)))
    throw new Error('a good signature was refused');
}

function newGenerator(step: number): void {
  const curve = spec.withGenerator(SecretScalar.random(spec).publicPoint());
  // Every tenth is used often enough to get a table.
  for (let round = step % 10 === 0 ? 4 : 1; round > 0; round--) exercise(curve);
}

function newCurve(step: number): void {
  const { p, a, b, generator, order } = spec;
  const times = (value: bigint, power: bigint): bigint => (value * BigInt(step + 2) ** power) % p;
  const image = { x: times(generator.x, 2n), y: times(generator.y, 3n) };
  exercise(new ECParameterSpec({ p, a: times(a, 4n), b: times(b, 6n), generator: image, order }));
}

/** Each key verifies until it asks for a table, and then once more. The curve is small only to save time. */
function newPublicKey(): void {
  const key = SecretScalar.random(smallSpec);
  const signature = ecdsaSignDigest(key, digest);
  for (let use = 0; use < USES_TO_EARN_A_TABLE + 1; use++) {
    if (!ecdsaVerifyDigest(key.publicPoint(), digest, signature)) throw new Error('a good signature was refused');
  }
}

const RUNS: [string, number, (step: number) => void][] = [
  ['100,000 operations', 25_000, () => exercise(spec)],
  ['10,000 generators', 10_000, newGenerator],
  ['1,000 curves', 1000, newCurve],
  ['100,000 public keys that each earn a table', 100_000, newPublicKey],
];

const results = [];
for (const [title, steps, run] of RUNS) {
  for (let step = 0; step < steps / 5; step++) run(steps + step);
  const before = await megabytes();
  for (let step = 0; step < steps; step++) run(step);
  results.push({ title, before, after: await megabytes() });
}

printTable(
  ['over', 'held before, MB', 'held after, MB', 'resident before, MB', 'resident after, MB'],
  results.map(({ title, before, after }) => [
    title,
    ...[before.held, after.held, before.resident, after.resident].map(figure),
  ]),
);
for (const { title, before, after } of results)
  target(`MB gained over ${title}`, after.held - before.held, { atMost: 1 });
