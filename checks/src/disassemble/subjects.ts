import { ECParameterSpec } from '@anycurve/curves';
import { FIXED_CURVES, useCurve, useRsa } from '../../../packages/spi/src/precompile/uses.ts';

/** Does everything with the named curve, scheme or size of RSA key that makes it compile a module. */
export function use(name: string): void {
  const rsaBits = /^RSA-(\d{3,5})$/i.exec(name)?.[1];
  if (rsaBits !== undefined) return useRsa(Number(rsaBits));
  useCurve(FIXED_CURVES.find((each) => each.toLowerCase() === name.toLowerCase()) ?? ECParameterSpec.named(name));
}
