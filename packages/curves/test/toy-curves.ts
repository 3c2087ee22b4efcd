// Curves that are small enough to try every scalar and every point, so every exceptional case of the formulas is met.
import { bigIntToBytes, bytesToBigInt } from '@anycurve/field';
import { ECParameterSpec, EdwardsCurve, MontgomeryCurve } from '../src/index.ts';
import { allPoints, referenceGroup } from './reference.ts';

export const CLASSES = { Weierstrass: ECParameterSpec, Montgomery: MontgomeryCurve, TwistedEdwards: EdwardsCurve };

export const TOY_CURVES = [
  ['Weierstrass', { p: 5n, a: 4n, b: 2n }],
  ['Weierstrass', { p: 5n, a: 3n, b: 2n }],
  ['Weierstrass', { p: 17n, a: 2n, b: 2n }],
  ['Weierstrass', { p: 127n, a: 0n, b: 3n }],
  ['Weierstrass', { p: 223n, a: 0n, b: 7n }],
  // With a = 0: the endomorphism with a cofactor of 3 and of 4, and a supersingular curve, which has none.
  ['Weierstrass', { p: 277n, a: 0n, b: 3n }],
  ['Weierstrass', { p: 271n, a: 0n, b: 3n }],
  ['Weierstrass', { p: 257n, a: 0n, b: 1n }],
  ...[1n, 3n, 4n, 5n, 6n, 8n, 9n, 10n].map((b) => ['Weierstrass', { p: 277n, a: 274n, b }]),
  ...[3n, 4n, 6n].map((a) => ['Montgomery', { p: 593n, a, b: 5n }]),
  ...[3n, 5n, 6n, 7n].map((d) => ['TwistedEdwards', { p: 593n, a: 592n, d }]),
  ...[3n, 5n, 6n].map((d) => ['TwistedEdwards', { p: 593n, a: 2n, d }]),
];

function largestPrimeFactor(n) {
  let rest = n;
  for (let factor = 2n; factor * factor <= rest; factor++) while (rest % factor === 0n && rest > factor) rest /= factor;
  return rest;
}

const described = new Map();

/** The points of a curve, and its largest subgroup of prime order, by the reference alone. */
function describeCurve(form, equation) {
  const reference = referenceGroup(form, equation);
  const points = allPoints(form, equation);
  const count = BigInt(points.length + (form === 'TwistedEdwards' ? 0 : 1));
  const order = largestPrimeFactor(count);
  const cofactor = count / order;
  const generator = points.map((point) => reference.multiply(point, cofactor)).find(Boolean);
  const multiples = [undefined];
  while (multiples.length < order) multiples.push(reference.add(multiples.at(-1), generator));
  return { reference, points, order, cofactor, generator, multiples };
}

/** A toy curve, with conversions between the numbers of the reference and the bytes of its group. */
export function toyCurve(form, equation, backend) {
  if (!described.has(equation)) described.set(equation, describeCurve(form, equation));
  const facts = described.get(equation);
  const { generator, order, cofactor } = facts;
  const spec = new CLASSES[form]({ ...equation, generator, order, cofactor }, { allowWeak: true, backend });
  return {
    ...facts,
    spec,
    scalar: (k) => bigIntToBytes(BigInt(k), spec.orderBytes),
    affine: ({ x, y }) => ({ x: bigIntToBytes(x, spec.fieldBytes), y: bigIntToBytes(y, spec.fieldBytes) }),
    numbers: (point) => point && { x: bytesToBigInt(point.x), y: bytesToBigInt(point.y) },
  };
}
