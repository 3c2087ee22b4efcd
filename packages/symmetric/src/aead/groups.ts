import { type Call, control, i32, type ModuleBuilder, type Variable, word32 } from '@anycurve/internal/wasm';
import { define, type Writer } from '../machine/writer.ts';

/** An authenticator with a quicker way for long messages. Both functions take the addresses of a start and an end. */
export interface TwoWays {
  /** Takes single blocks. */
  blocks: Call;
  /** Takes whole groups of blocks. */
  groups: Call;
  /** A power of two. */
  groupBytes: number;
  /** The least length for which groups pay. */
  longBytes: number;
}

/** Exports `absorb(address, length)`, which takes a long message by groups, and what is left by blocks. */
export function defineInGroups(builder: ModuleBuilder, { blocks, groups, groupBytes, longBytes }: TwoWays): Call {
  const absorb = (code: Writer, start: Variable, length: Variable): void => {
    const end = code.let(i32.add(start, length), i32.type);
    code.when(control.atLeast(length, i32.constant(longBytes)), () => {
      const rest = code.let(i32.add(start, word32.and(length, i32.constant(-groupBytes))), i32.type);
      code.do(groups(start, rest));
      code.set(start, rest);
    });
    code.do(blocks(start, end));
  };
  return define(builder, absorb, 'absorb');
}
