import { ECParameterSpec } from '@anycurve/curves';
import { bitLength } from '@anycurve/field';
import { messageOf } from '@anycurve/internal/arguments';
import type { Card, Fact } from '../../protocol.ts';
import { digits, fact } from '../facts.ts';

const FIELD_25519 = '2²⁵⁵ − 19';
const FIELD_448 = '2⁴⁴⁸ − 2²²⁴ − 1';
const AGREEMENT = 'A Montgomery curve for key agreement, from RFC 7748.';
const SIGNATURES = 'An Edwards curve for signatures, from RFC 8032.';

/** The curves whose parameters are part of their algorithm. */
const FIXED_CURVES = [
  { names: ['X25519', 'Curve25519'], use: AGREEMENT, equation: 'v² = u³ + 486662·u² + u', p: FIELD_25519, h: 8 },
  { names: ['X448', 'Curve448'], use: AGREEMENT, equation: 'v² = u³ + 156326·u² + u', p: FIELD_448, h: 4 },
  {
    names: ['Ed25519', 'edwards25519'],
    use: SIGNATURES,
    equation: '−x² + y² = 1 − (121665/121666)·x²·y²',
    p: FIELD_25519,
    h: 8,
  },
  { names: ['Ed448', 'edwards448'], use: SIGNATURES, equation: 'x² + y² = 1 − 39081·x²·y²', p: FIELD_448, h: 4 },
];

/** Explains a curve of RFC 7748 or RFC 8032, if that is what the name stands for. */
export function fixedCurveCard(name: string): Card | undefined {
  const curve = FIXED_CURVES.find(({ names }) => names.some((each) => each.toLowerCase() === name.toLowerCase()));
  if (!curve) return undefined;
  const facts = [fact('Equation', curve.equation), fact('Field prime p', curve.p), fact('Cofactor h', `${curve.h}`)];
  return { title: `Curve: ${curve.names[0]}`, summary: curve.use, facts };
}

/** Says why a curve needs `allowWeak`, if it does. */
export function weaknessOf({ p, a, b, generator, order, cofactor }: ECParameterSpec): string | undefined {
  try {
    new ECParameterSpec({ p, a, b, generator, order, cofactor });
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** Explains a Weierstrass curve. */
export function curveCard(spec: ECParameterSpec): Card {
  const weakness = weaknessOf(spec);
  const listing = ECParameterSpec.list().find(({ name }) => name === spec.name);
  return {
    title: `Curve: ${spec}`,
    summary:
      'p and n are prime, the curve is not singular, the generator is on it and has order n, ' +
      'and n·h is within the Hasse bound.',
    verdict: weakness
      ? { tone: 'bad', text: `Weak: ${weakness}` }
      : { tone: 'good', text: `Passes every check, with about ${bitLength(spec.order) >> 1} bits of security` },
    facts: [fact('Also called', listing?.aliases.join(', ') || undefined), fact('OID', spec.oid), ...curveFacts(spec)],
  };
}

/** The numbers of a Weierstrass curve. */
export function curveFacts({ p, a, b, generator, order, cofactor }: ECParameterSpec): Fact[] {
  const term = a === 0n ? '' : a === p - 3n ? ' − 3x' : ' + ax';
  return [
    fact('Equation', `y² = x³${term} + b (mod p)`),
    digits('Field prime p', p, `${bitLength(p)} bits. Coordinates are numbers modulo p.`),
    digits('a', a),
    digits('b', b),
    digits('Generator x', generator.x),
    digits('Generator y', generator.y, 'A public key is this point times the private key.'),
    digits(
      'Order n',
      order,
      `${bitLength(order)} bits. The generator has n multiples; a generic attack takes √n steps.`,
    ),
    fact(
      'Cofactor h',
      String(cofactor),
      cofactor === 1n
        ? 'Every point of the curve is a multiple of the generator.'
        : "The curve has h·n points, so a peer's point is checked to be in the generator's subgroup.",
    ),
  ];
}
