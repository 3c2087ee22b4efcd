import { concat } from '@anycurve/internal/bytes';
import { readMessageParts } from '../../src/container/index.ts';
import { readingsOf } from '../../src/signed/wrapping.ts';

/** Joins the parts of a message. */
export function readMessage(message) {
  const parts = [...readMessageParts(message)];
  const has = (wanted) => parts.some(({ kind }) => kind === wanted);
  const join = (wanted) => concat(parts.filter(({ kind }) => kind === wanted).map(({ bytes }) => bytes));
  const bytes = join('cleartext');
  return {
    ...parts.at(-1),
    content: has('head') ? join('content') : undefined,
    cleartext: has('cleartext') ? { bytes, canonical: readingsOf(bytes)[0] } : undefined,
  };
}
