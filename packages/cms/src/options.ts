import { bytesRequirement } from '@anycurve/internal/arguments';
import { type OptionsCheck, optionsCheck, type Rule } from '@anycurve/internal/options';
import { Certificate } from '@anycurve/x509';
import { invalidArgument } from './errors.ts';

export { is, type Rule, type Rules } from '@anycurve/internal/options';

/** Refuses an option that is unknown or of the wrong type. */
export const checkOptions: OptionsCheck = /* @__PURE__ */ optionsCheck(invalidArgument);

/** Gives a `Uint8Array` of this realm, or throws. */
export const requireBytes: (value: unknown, what: string) => Uint8Array =
  /* @__PURE__ */ bytesRequirement(invalidArgument);

/** The rule for a certificate. */
export const IS_CERTIFICATE: Rule = ['a Certificate', (value) => value instanceof Certificate];

/** Reads an option that lists certificates. */
export function certificateList(option: string, given: Iterable<Certificate>): Certificate[] {
  const list = [...given];
  if (list.every((each) => each instanceof Certificate)) return list;
  throw invalidArgument(`${option} must hold only Certificate objects: read files with Certificate.parseAll`);
}
