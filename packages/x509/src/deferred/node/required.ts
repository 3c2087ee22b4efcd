// `#deferred` on Node, which loads Mozilla's roots when they are first needed.
import { createRequire } from 'node:module';
import { once } from '@anycurve/internal/cache';
import type * as Imported from '../imported.ts';

const load = createRequire(import.meta.url);

/** Gives Mozilla's roots, as base64. */
export const mozillaData: typeof Imported.mozillaData = once(() => load('#mozilla-roots'));
