// Work with a token is written once, as a generator that yields its calls. A library runs it with or without waiting.
import type { Argument, FunctionName } from './functions.ts';
import { CKR, failure } from './return-values.ts';

/** One call into a module. */
export type Call = readonly [name: FunctionName, ...args: Argument[]];

/** Work that yields calls, is given the return value of each, and ends with a result. */
export type Steps<Result = void> = Generator<Call, Result, number>;

/** Makes a call that must return `CKR_OK`. */
export function* call(...request: Call): Steps {
  const value = yield request;
  if (value !== CKR.OK) throw failure(request[0], value);
}
