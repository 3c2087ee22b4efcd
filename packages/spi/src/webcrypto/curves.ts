import { ECParameterSpec, includeRareCurves } from '@anycurve/curves';
import type { WeakOptions } from '../parameters/specs.ts';
import { failingAs } from './errors.ts';

/** What JWKs and other WebCrypto libraries call some curves. Callers often pass a "crv" on as `namedCurve`. */
const OTHER_NAMES = /* @__PURE__ */ new Map([
  ['BP-256', 'brainpoolP256r1'],
  ['BP-384', 'brainpoolP384r1'],
  ['BP-512', 'brainpoolP512r1'],
  ['K-256', 'secp256k1'],
]);

/** The curves that every platform has. */
export const PLATFORM_CURVES: readonly string[] = ['P-256', 'P-384', 'P-521'];

/** Our name for a `namedCurve`, if we know it. As everywhere in WebCrypto, the spelling of a curve must be exact. */
export function standardName(namedCurve: string): string | undefined {
  includeRareCurves();
  const listed = ECParameterSpec.list().find(
    ({ name, aliases }) => name === namedCurve || aliases.includes(namedCurve),
  );
  return listed?.name ?? OTHER_NAMES.get(namedCurve);
}

/** The curve of a `namedCurve` that we know. */
export function curveNamed(namedCurve: string, { allowWeak }: WeakOptions): ECParameterSpec {
  return failingAs('NotSupportedError', () =>
    ECParameterSpec.named(standardName(namedCurve) ?? namedCurve, { allowWeak }),
  );
}
