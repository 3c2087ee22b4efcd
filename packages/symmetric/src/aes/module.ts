// The module of AES and GHASH: the modes of SP 800-38A and SP 800-38D, on `length` bytes at DATA, in place.
// A mode that takes several blocks at once runs on into the slack behind the message.
import { type Call, i32, type ModuleBuilder, v128, type Variable, wordLanes32 } from '@anycurve/internal/wasm';
import { addKeyStream } from '../aead/key-stream.ts';
import { AEAD } from '../aead/layout.ts';
import { generatedModule, type Module } from '../machine/modules.ts';
import { DATA } from '../machine/workspace.ts';
import { define, load, plus, range, type Writer, xor } from '../machine/writer.ts';
import { encipherBatch, sliceRoundKeys } from './bitsliced.ts';
import { defineGhash } from './ghash.ts';
import { expandKey } from './key-schedule.ts';
import { AES, BATCH_BYTES, BLOCK_BYTES } from './layout.ts';
import { FORWARD, INVERSE, PermutedCipher } from './permuted.ts';
import { Tower } from './tower.ts';

/** How many blocks are deciphered side by side. */
const INVERSE_WIDTH = 2;

function encryptCbc(code: Writer, tower: Tower, length: Variable, rounds: Variable): void {
  const cipher = new PermutedCipher(code, tower, FORWARD, rounds);
  const chain = code.let(load(AEAD.counter));
  code.for(i32.constant(0), length, BLOCK_BYTES, (offset) => {
    code.setAll([chain], cipher.run([xor(chain, load(DATA, offset))]));
    code.store(DATA, chain, offset);
  });
  code.store(AEAD.counter, chain);
}

/** CBC if `chaining` is all ones, and ECB if it is zero. */
function decrypt(code: Writer, tower: Tower, length: Variable, rounds: Variable, chaining: Variable): void {
  const cipher = new PermutedCipher(code, tower, INVERSE, rounds);
  const chain = code.let(load(AEAD.counter));
  code.store(AEAD.counter, load(DATA - BLOCK_BYTES, length));
  code.for(i32.constant(0), length, INVERSE_WIDTH * BLOCK_BYTES, (offset) => {
    const addresses = range(INVERSE_WIDTH).map((index) => DATA + index * BLOCK_BYTES);
    cipher.run(addresses.map((address) => load(address, offset))).forEach((block, index) => {
      const plaintext = code.let(xor(block, v128.and(chain, wordLanes32.splat(chaining))));
      code.set(chain, load(addresses[index], offset));
      code.store(addresses[index], plaintext, offset);
    });
  });
}

/** Enciphers the next eight counter blocks. Only the last 32 bits count up, and they wrap: inc₃₂ of SP 800-38D §6.2. */
function nextKeyStream(code: Writer, encipher: Call, rounds: Variable): void {
  const swapCounter = (lane: number): number => (lane < 12 ? lane : 27 - lane);
  const one = code.constant((lane) => Number(lane === 12));
  const counter = code.let(code.permute(load(AEAD.counter), swapCounter));
  for (const block of range(8)) {
    code.store(AES.keyStream + block * BLOCK_BYTES, code.permute(counter, swapCounter));
    code.set(counter, wordLanes32.add(counter, one));
  }
  code.store(AEAD.counter, code.permute(counter, swapCounter));
  code.do(encipher(i32.constant(AES.keyStream), rounds));
}

function writeModule(builder: ModuleBuilder): void {
  const tower = new Tower();
  define(builder, (code, keyBytes, rounds) => expandKey(code, tower, keyBytes, rounds), 'expandKey');
  const cbc = define(builder, (code, length, rounds) => encryptCbc(code, tower, length, rounds), 'encryptCbc');
  define(builder, (code, length, rounds, chaining) => decrypt(code, tower, length, rounds, chaining), 'decrypt');

  const slice = define(builder, sliceRoundKeys);
  const encipher = define(builder, encipherBatch);
  const next = define(builder, (code, rounds) => nextKeyStream(code, encipher, rounds));
  const encryptEcb = (code: Writer, length: Variable, rounds: Variable): void => {
    code.do(slice(rounds));
    code.for(i32.constant(DATA), plus(length, DATA), BATCH_BYTES, (batch) => code.do(encipher(batch, rounds)));
  };
  define(builder, encryptEcb, 'encryptEcb');

  // The first block of key stream, from J₀, masks the tag (SP 800-38D §7.1). CTR mode starts one block early, to match.
  const start = (code: Writer, rounds: Variable): void => {
    code.do(slice(rounds));
    code.do(next(rounds));
    code.store(AEAD.tag, load(AES.keyStream));
  };
  const crypt = (code: Writer, length: Variable, rounds: Variable): void => {
    const stream = { address: AES.keyStream, batchBytes: BATCH_BYTES, takenBytes: BLOCK_BYTES, next: next(rounds) };
    addKeyStream(code, stream, length);
  };
  define(builder, start, 'start');
  define(builder, crypt, 'crypt');

  const ghash = defineGhash(builder);
  // H is the cipher of a block of zeros, which is what DATA and the IV hold.
  const deriveHashKey = (code: Writer, rounds: Variable): void => {
    code.do(cbc(i32.constant(BLOCK_BYTES), rounds));
    code.store(AES.sum, load(DATA));
    code.do(ghash.setKey());
  };
  const finish = (code: Writer): void => {
    code.do(ghash.absorb(i32.constant(AEAD.lengths), i32.constant(BLOCK_BYTES)));
    code.store(AEAD.tag, xor(load(AEAD.tag), load(AES.sum)));
  };
  define(builder, deriveHashKey, 'deriveHashKey');
  define(builder, finish, 'finish');
}

type Name =
  'expandKey' | 'encryptCbc' | 'encryptEcb' | 'decrypt' | 'deriveHashKey' | 'start' | 'crypt' | 'absorb' | 'finish';

export type AesModule = Module<Name>;

export const aesModule = /* @__PURE__ */ generatedModule<Name>(writeModule);
