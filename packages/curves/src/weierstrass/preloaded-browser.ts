import type { CurveData } from './named-curves.ts';

/** A browser bundle has the rare curves only if it calls `includeRareCurves`. */
export const PRELOADED_CURVES: readonly CurveData[] = [];
