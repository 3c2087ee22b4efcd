import { failures } from './failures.js';
import { features } from './features.js';
import { streams } from './streams.js';

/** Every scenario, by its name. */
export const SCENARIOS = { ...streams, ...failures, ...features };
