// The maps of RFC 9380 §6 as it defines them, with branches and divisions, for fields small enough to search.
import { divide, mod, referenceGroup } from './reference.ts';

/** A curve with a = 0 and no standard suite. */
export const BN254 = {
  p: 0x30644e72e131a029b85045b68181585d97816a916871ca8d3c208c16d87cfd47n,
  a: 0n,
  b: 3n,
  generator: { x: 1n, y: 2n },
  order: 0x30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001n,
};

function searchableField(p) {
  const elements = Array.from({ length: Number(p) }, (_, index) => BigInt(index));
  const roots = new Map(elements.map((root) => [(root * root) % p, root]));
  return {
    elements,
    over: (top, bottom) => (bottom % p === 0n ? 0n : divide(top, bottom, p)),
    isSquare: (value) => roots.has(mod(value, p)),
    root: (value, sign) =>
      [1n, -1n].map((by) => mod(by * roots.get(mod(value, p)), p)).find((y) => y % 2n === sign) ?? 0n,
    findZ: (passes) => elements.flatMap((z) => (z === 0n ? [] : [z, -z])).find(passes),
  };
}

function weierstrassMap({ p, a, b }) {
  const { elements, over, isSquare, root, findZ } = searchableField(p);
  const g = (x) => mod(x ** 3n + a * x + b, p);
  const firstPoint = (candidates, u) => {
    const x = candidates.find((each) => isSquare(g(each)));
    return { x: mod(x, p), y: root(g(x), u % 2n) };
  };
  const isIrreducible = (z) => elements.every((x) => g(x) !== mod(z, p));
  const fitsSwu = (z) => !isSquare(z) && mod(z, p) !== p - 1n && isIrreducible(z) && isSquare(g(over(b, z * a)));
  const simple = a * b === 0n ? undefined : findZ(fitsSwu);
  if (simple !== undefined) {
    const map = (u) => {
      const inverse = over(1n, simple ** 2n * u ** 4n + simple * u * u);
      const x1 = inverse === 0n ? over(b, simple * a) : over(-b, a) * (1n + inverse);
      return firstPoint([x1, simple * u * u * x1], u);
    };
    return { id: 'SSWU', z: simple, map };
  }
  const h = (z) => over(-(3n * z * z + 4n * a), 4n * g(z));
  const z = findZ((z) => h(z) !== 0n && isSquare(h(z)) && (isSquare(g(z)) || isSquare(g(over(-z, 2n)))));
  const map = (u) => {
    const [plus, minus] = [1n + u * u * g(z), 1n - u * u * g(z)];
    const inverse = over(1n, plus * minus);
    const offset = u * minus * inverse * root(-g(z) * (3n * z * z + 4n * a), 0n);
    const x3 = z + over(1n, h(z)) * (plus * plus * inverse) ** 2n;
    return firstPoint([over(-z, 2n) - offset, over(-z, 2n) + offset, x3], u);
  };
  return { id: 'SVDW', z, map };
}

function montgomeryMap({ p, a: j, b: k }) {
  const { over, isSquare, root, findZ } = searchableField(p);
  if (j === 0n || isSquare(j * j - 4n)) {
    const model = weierstrassMap({ p, a: over(3n - j * j, 3n * k * k), b: over(2n * j ** 3n - 9n * j, 27n * k ** 3n) });
    const back = ({ x, y }) => ({ x: over(3n * k * x - j, 3n), y: (y * k) % p });
    return { ...model, map: (u) => back(model.map(u)) };
  }
  const z = findZ((z) => !isSquare(z));
  const g = (x) => x ** 3n + over(j, k) * x * x + over(x, k * k);
  const map = (u) => {
    const x1 = over(-over(j, k), 1n + z * u * u) || over(-j, k);
    const [x, sign] = isSquare(g(x1)) ? [x1, 1n] : [-x1 - over(j, k), 0n];
    return { x: mod(x * k, p), y: (root(g(x), sign) * k) % p };
  };
  return { id: 'ELL2', z, map };
}

/** The map's name and Z, and the point for a list of field elements. An Edwards curve adds in its Montgomery form. */
export function referenceSuite(form, equation, cofactor) {
  const { p, a, d } = equation;
  if (form === 'TwistedEdwards') {
    const montgomery = { p, a: divide(2n * (a + d), a - d, p), b: divide(4n, a - d, p) };
    const suite = referenceSuite('Montgomery', montgomery, cofactor);
    const over = (point) => point && { x: divide(point.x, point.y, p), y: divide(point.x - 1n, point.x + 1n, p) };
    return { ...suite, pointOf: (numbers) => over(suite.pointOf(numbers)) };
  }
  const { id, z, map } = (form === 'Montgomery' ? montgomeryMap : weierstrassMap)(equation);
  const { add, multiply } = referenceGroup(form, equation);
  return { id, z, pointOf: (numbers) => multiply(numbers.map(map).reduce(add), cofactor) };
}
