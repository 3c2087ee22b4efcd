// `#deferred`, for bundlers and for runtimes other than Node: Mozilla's roots. On Node, node/required.ts stands in for this file.
import { ROOTS } from '../roots/mozilla.ts';

/** Gives Mozilla's roots, as base64. */
export const mozillaData = () => ({ ROOTS });
