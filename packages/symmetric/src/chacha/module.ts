import { i32, type ModuleBuilder, type Variable } from '@anycurve/internal/wasm';
import type { AeadModule } from '../aead/generated.ts';
import { addKeyStream } from '../aead/key-stream.ts';
import { AEAD } from '../aead/layout.ts';
import { generatedModule } from '../machine/modules.ts';
import { define, VECTOR_BYTES, type Writer } from '../machine/writer.ts';
import { nextKeyStream } from './chacha20.ts';
import { BATCH_BYTES, BLOCK_BYTES, CHACHA } from './layout.ts';
import { defineAbsorb, takeKey, writeTag } from './poly1305.ts';

/** RFC 8439 §2.8: block 0 of the key stream gives the key of Poly1305, and the text starts at block 1. */
function writeModule(builder: ModuleBuilder): void {
  const next = define(builder, nextKeyStream);
  const absorbBlocks = defineAbsorb(builder);
  const start = (code: Writer, rounds: Variable): void => {
    code.do(next(rounds));
    takeKey(code);
  };
  const crypt = (code: Writer, length: Variable, rounds: Variable): void => {
    const stream = { address: CHACHA.keyStream, batchBytes: BATCH_BYTES, takenBytes: BLOCK_BYTES, next: next(rounds) };
    addKeyStream(code, stream, length);
  };
  const finish = (code: Writer): void => {
    code.do(absorbBlocks(i32.constant(AEAD.lengths), i32.constant(VECTOR_BYTES)));
    writeTag(code);
  };
  define(builder, start, 'start');
  define(builder, crypt, 'crypt');
  define(builder, finish, 'finish');
}

export const chachaModule = /* @__PURE__ */ generatedModule<keyof AeadModule>(writeModule);
