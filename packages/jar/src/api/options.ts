import { bytesRequirement } from '@anycurve/internal/arguments';
import { type OptionsCheck, optionsCheck, type Rule, type Rules } from '@anycurve/internal/options';
import { invalidArgument } from '../errors.ts';
import type { JarLimitOptions } from '../limits.ts';

/** Refuses an option that is unknown or of the wrong type. */
export const checkOptions: OptionsCheck = /* @__PURE__ */ optionsCheck(invalidArgument);

/** Gives a `Uint8Array` of this realm, or throws. */
export const requireBytes = /* @__PURE__ */ bytesRequirement(invalidArgument);

const LIMIT: Rule = ['a number from 0 up', (value) => typeof value === 'number' && value >= 0];

/** The rules for the options that every call takes. */
export const LIMIT_RULES: Rules<JarLimitOptions> = { maxEntries: LIMIT, maxExpandedBytes: LIMIT };
