// The vector instructions that only long multiplication uses (Core Specification 2.0, §5.4). They are `pmuludq` and `psubq`
// on x86, and `umull` and `sub` on Arm, whose time does not depend on their operands on common processors.
import { type Code, unsigned } from './instructions.ts';

/** Vectors of two unsigned 64-bit words, made from vectors of four 32-bit words. */
export const productLanes = {
  /** The full products of words 0 and 1 of one vector with the same words of the other. */
  multiplyLow: (left: Code, right: Code): Code => `${left}${right}\xfd${unsigned(0xde)}`,
  /** The same for words 2 and 3. */
  multiplyHigh: (left: Code, right: Code): Code => `${left}${right}\xfd${unsigned(0xdf)}`,
  subtract: (left: Code, right: Code): Code => `${left}${right}\xfd${unsigned(0xd1)}`,
};
