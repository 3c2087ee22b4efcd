// The affine group laws of the textbooks, in plain BigInt. The neutral element is `undefined`.

export const mod = (value, p) => ((value % p) + p) % p;

export function divide(numerator, denominator, p) {
  let [r, nextR, t, nextT] = [p, mod(denominator, p), 0n, 1n];
  while (nextR !== 0n) [r, nextR, t, nextT] = [nextR, r % nextR, nextT, t - (r / nextR) * nextT];
  if (r !== 1n) throw new RangeError('division by zero');
  return mod(numerator * t, p);
}

/** Chord and tangent on by² = x³ + a2·x² + a4·x + a6. */
const cubicLaw = (p, b, a2, a4) => (P, Q) => {
  if (P.x === Q.x && (P.y + Q.y) % p === 0n) return undefined;
  const slope =
    P.x === Q.x ? divide(3n * P.x ** 2n + 2n * a2 * P.x + a4, 2n * b * P.y, p) : divide(Q.y - P.y, Q.x - P.x, p);
  const x = mod(b * slope ** 2n - a2 - P.x - Q.x, p);
  return { x, y: mod(slope * (P.x - x) - P.y, p) };
};

const edwardsLaw = (p, a, d) => (P, Q) => {
  const cross = d * P.x * Q.x * P.y * Q.y;
  const sum = { x: divide(P.x * Q.y + P.y * Q.x, 1n + cross, p), y: divide(P.y * Q.y - a * P.x * Q.x, 1n - cross, p) };
  return sum.x === 0n && sum.y === 1n ? undefined : sum;
};

export function referenceGroup(form, { p, a, b, d }) {
  const law = {
    Weierstrass: cubicLaw(p, 1n, 0n, a),
    Montgomery: cubicLaw(p, b, a, 1n),
    TwistedEdwards: edwardsLaw(p, a, d),
  }[form];
  const add = (P, Q) => (P && Q ? law(P, Q) : (P ?? Q));
  const multiply = (P, k) =>
    [...k.toString(2)].reduce((sum, bit) => add(add(sum, sum), bit === '1' ? P : undefined), undefined);
  return { add, multiply };
}

/** Every affine point of a curve over a tiny field. */
export function allPoints(form, { p, a, b, d }) {
  const isOnCurve = {
    Weierstrass: (x, y) => y * y - (x ** 3n + a * x + b),
    Montgomery: (x, y) => b * y * y - (x ** 3n + a * x * x + x),
    TwistedEdwards: (x, y) => a * x * x + y * y - 1n - d * x * x * y * y,
  }[form];
  const points = [];
  for (let x = 0n; x < p; x++) for (let y = 0n; y < p; y++) if (isOnCurve(x, y) % p === 0n) points.push({ x, y });
  return points;
}
