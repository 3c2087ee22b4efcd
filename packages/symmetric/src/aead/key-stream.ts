import { type Code, control, i32, type Variable } from '@anycurve/internal/wasm';
import { DATA } from '../machine/workspace.ts';
import { load, plus, VECTOR_BYTES, type Writer, xor } from '../machine/writer.ts';

/** A key stream that is made in batches of several blocks. */
export interface KeyStream {
  /** Where the latest batch is. */
  address: number;
  batchBytes: number;
  /** How much of the first batch the authenticator has taken for itself. */
  takenBytes: number;
  /** The statement that makes the next batch. */
  next: Code;
}

/**
 * Adds key stream to `length` bytes at DATA, and to less than a batch beyond them.
 *
 * On entry, the latest batch is unused from `takenBytes` on. So a short message needs no batch but the one that gave
 * the authenticator its key. After a whole number of batches the same holds again, and the next piece can follow.
 */
export function addKeyStream(code: Writer, stream: KeyStream, length: Variable): void {
  const { address, batchBytes, takenBytes } = stream;
  const done = code.let(i32.constant(0), i32.type);
  const add = (start: number, end: number): void => {
    for (let offset = 0; offset < end - start; offset += VECTOR_BYTES) {
      code.store(DATA + offset, xor(load(DATA + offset, done), load(address + start + offset)), done);
    }
    code.set(done, plus(done, end - start));
  };
  code.for(i32.constant(0), length, batchBytes, () => {
    add(takenBytes, batchBytes);
    code.when(control.below(done, length), () => {
      code.do(stream.next);
      add(0, takenBytes);
    });
  });
}
