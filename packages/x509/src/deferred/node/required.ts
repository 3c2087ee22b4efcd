// `#deferred` on Node, which loads each part when it is first needed.
import { createRequire } from 'node:module';
import { once } from '@anycurve/internal/cache';
import type * as Imported from '../imported.ts';

const load = createRequire(import.meta.url);

export const mozillaData: typeof Imported.mozillaData = once(() => load('#mozilla-roots'));
