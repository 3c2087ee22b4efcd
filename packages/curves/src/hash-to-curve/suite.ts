// The suite of a curve: the standard one, or else the one that RFC 9380 §8.9 derives. What is decided here can never
// change, since stored points and generators rest on it.
import { bitLength } from '@anycurve/field';
import { toHex, utf8 } from '@anycurve/internal/bytes';
import { BoundedCache } from '@anycurve/internal/cache';
import { sha256, sha384, sha512 } from '@noble/hashes/sha2.js';
import type { CHash } from '@noble/hashes/utils.js';
import { type Curve, ECParameterSpec } from '../curve.ts';
import { EdwardsCurve } from '../edwards/curve.ts';
import { InvalidParametersError } from '../errors.ts';
import { requireArgument } from '../inputs/arguments.ts';
import { MontgomeryCurve } from '../montgomery/curve.ts';
import { curveWithDomain, includeRareCurves } from '../weierstrass/catalog.ts';
import { isSquare, zForElligator, zForShallueVanDeWoestijne, zForSimplifiedSwu } from './constants.ts';
import type { Evaluator } from './evaluator.ts';
import { elligator2, type MapToCurve, shallueVanDeWoestijne, simplifiedSwu } from './maps.ts';
import { edwardsModel, type Model, montgomeryModel, weierstrassModel } from './models.ts';
import { type StandardSuite, standardSuites } from './standard-suites.ts';

interface Mapping {
  readonly id: 'ELL2' | 'SSWU' | 'SVDW';
  readonly z: bigint;
  readonly build: (f: Evaluator) => MapToCurve;
}

export interface Suite {
  /** The identifier, up to the `RO_` or `NU_` at its end. */
  readonly stem: string;
  readonly securityBits: number;
  readonly hash: CHash;
  readonly model: Model;
  readonly mapping: Mapping;
  readonly clearing: bigint;
}

/** SHA-512 can give no more, and the RFC stops here for P-521 too. */
const MAX_SECURITY_BITS = 256;

/** How much of a hash of its parameters names a curve that has no name. */
const FINGERPRINT_BYTES = 8;

function equationOf(curve: Curve): StandardSuite['equation'] {
  if (curve instanceof EdwardsCurve) return ['Edwards', curve.p, curve.a, curve.d];
  const isMontgomery = curve instanceof MontgomeryCurve;
  const expectation = 'an ECParameterSpec, a MontgomeryCurve or an EdwardsCurve';
  requireArgument(isMontgomery || curve instanceof ECParameterSpec, 'the curve', expectation);
  const { p, a, b } = curve as ECParameterSpec | MontgomeryCurve;
  return [isMontgomery ? 'Montgomery' : 'Weierstrass', p, a, b];
}

function modelOf([form, p, first, second]: StandardSuite['equation']): Model {
  if (form === 'Edwards') return edwardsModel(p, first, second);
  return form === 'Montgomery'
    ? montgomeryModel({ p, j: first, k: second })
    : weierstrassModel({ p, a: first, b: second });
}

/** The first map of §6.1 whose preconditions the curve meets. */
function mappingOf({ cubic, montgomery }: Model): Mapping {
  const { p } = cubic;
  const nonSquare = zForElligator(p);
  if (nonSquare !== undefined) {
    if (montgomery !== undefined && montgomery.j !== 0n && !isSquare(montgomery.j ** 2n - 4n, p)) {
      return { id: 'ELL2', z: nonSquare, build: (f) => elligator2(f, montgomery, nonSquare) };
    }
    const simple = zForSimplifiedSwu(cubic);
    if (simple !== undefined) return { id: 'SSWU', z: simple, build: (f) => simplifiedSwu(f, cubic, simple) };
    const z = zForShallueVanDeWoestijne(cubic);
    if (z !== undefined) return { id: 'SVDW', z, build: (f) => shallueVanDeWoestijne(f, cubic, z, nonSquare) };
  }
  throw new InvalidParametersError('NO_MAP_TO_CURVE', 'no map of RFC 9380 has a constant Z for this curve');
}

/** The shortest SHA-2 that has 2k bits (§5.3.1). */
function hashFor(securityBits: number): readonly [id: string, hash: CHash] {
  if (securityBits <= 128) return ['XMD:SHA-256', sha256];
  return securityBits <= 192 ? ['XMD:SHA-384', sha384] : ['XMD:SHA-512', sha512];
}

/** A named curve's name, with P-256 as P256. Any other curve is known by a hash of its identity. */
function curveIdOf(curve: Curve, identity: string): string {
  // The identifier must be the same in a browser.
  includeRareCurves();
  const { p, order, cofactor } = curve;
  const named = curve instanceof ECParameterSpec ? curveWithDomain(p, curve.a, curve.b, order, cofactor) : undefined;
  return named?.name.replace(/^P-/, 'P') ?? `custom-${toHex(sha256(utf8(identity)).subarray(0, FINGERPRINT_BYTES))}`;
}

const suites = /* @__PURE__ */ new BoundedCache<string, Suite>(48);

/** The generator plays no part, so curves that differ only in that share a suite. */
export function suiteOf(curve: Curve): Suite {
  const equation = equationOf(curve);
  const { order, cofactor } = curve;
  const identity = [...equation, order, cofactor].join();
  return suites.obtain(identity, () => {
    // Each standard suite is for the one subgroup of its curve whose order is above the cofactor.
    const standard = standardSuites().find((each) => order > cofactor && each.equation.join() === equation.join());
    const securityBits = standard?.securityBits ?? Math.min(Math.ceil(bitLength(order) / 2), MAX_SECURITY_BITS);
    const [hashId, hash] = standard?.hash ?? hashFor(securityBits);
    const model = standard?.model?.() ?? modelOf(equation);
    const mapping = mappingOf(model);
    const stem = `${standard?.curveId ?? curveIdOf(curve, identity)}_${hashId}_${mapping.id}_`;
    return { stem, securityBits, hash, model, mapping, clearing: standard?.clearing ?? cofactor };
  });
}
