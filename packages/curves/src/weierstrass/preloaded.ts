// Outside a browser bundle, size is no concern, and every curve is known from the start.
export { RARE_CURVES as PRELOADED_CURVES } from './rare-curves.ts';
