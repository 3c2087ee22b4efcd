import { layOut } from '../machine/workspace.ts';

/** The addresses of the state of SHA-2, with room for the larger words. A chaining value is big-endian, as a digest is. */
export const SHA2 = /* @__PURE__ */ layOut({
  /** PBKDF2's running sum. */
  sum: 64,
  /** The chaining values that a hash starts from: HMAC's after its two padded keys, or else the initial one. */
  inner: 64,
  outer: 64,
  /** W + K for the next 16 rounds. */
  schedule: 128,
  /** The chaining value. The rest of a block follows it, so that it can be padded and hashed where it is. */
  state: 128,
});
