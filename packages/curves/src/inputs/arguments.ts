// Plain JavaScript has no types. A string for bytes would be signed as zeros, and a misplaced option would be ignored.
import { bytesRequirement } from '@anycurve/internal/arguments';
import { namesOnly, optionsCheck } from '@anycurve/internal/options';
import { CurveError } from '../errors.ts';

const refuse = (message: string): CurveError => new CurveError('INVALID_ARGUMENT', message);

/** Every option that some function of this package has, and the two of @anycurve/spi, which exports our curves too. */
const OPTIONS = /* @__PURE__ */ namesOnly([
  'allowWeak',
  'backend',
  'cofactor',
  'compressed',
  'context',
  'dst',
  'format',
  'hash',
  'lowS',
  'nonce',
  'prehash',
  'random',
  'securityBits',
  'parameters',
  'params',
]);

export const requireBytes = /* @__PURE__ */ bytesRequirement(refuse);
const checkOptions = /* @__PURE__ */ optionsCheck(refuse);

/** Refuses an option that the package does not have. One object may serve several of its functions. */
export function requireOptions(options: object): void {
  checkOptions('@anycurve/curves', options, OPTIONS);
}

export function requireArgument(isGood: boolean, what: string, expectation: string): void {
  if (!isGood) throw refuse(`${what} must be ${expectation}`);
}

export function requireOneOf<Value>(value: Value, allowed: readonly Value[], what: string): void {
  if (!allowed.includes(value)) requireArgument(false, what, allowed.join(' or '));
}

/** Curves are known by a member that only they have, since their class stands above this folder. */
export function requireCurve(spec: object): void {
  requireArgument(
    (spec as { backendOptions?: object })?.backendOptions !== undefined,
    'the curve',
    'an ECParameterSpec',
  );
}
