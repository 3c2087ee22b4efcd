import { type OptionsCheck, optionsCheck } from '@anycurve/internal/options';
import { invalidArgument } from './errors.ts';

export { is, type Rule, type Rules } from '@anycurve/internal/options';

/** Refuses an option that is unknown or of the wrong type. */
export const checkOptions: OptionsCheck = /* @__PURE__ */ optionsCheck(invalidArgument);
