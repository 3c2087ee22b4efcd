// The module of one family: its compression function, and the steps of HMAC and of the password loops around it.
import { i32, type ModuleBuilder, type Variable, wordLanes32 } from '@anycurve/internal/wasm';
import { generatedModule, type Module } from '../machine/modules.ts';
import { DATA } from '../machine/workspace.ts';
import { define, load, range, VECTOR_BYTES, type Writer, xor } from '../machine/writer.ts';
import { compress } from './compress.ts';
import { type Family, LARGE_WORDS, SMALL_WORDS } from './families.ts';
import { SHA2 } from './layout.ts';

/** ipad and opad of RFC 2104 §2. */
const INNER_PAD = 0x36;
const OUTER_PAD = 0x5c;

/** An index that a permutation turns into zero. */
const NOTHING = 0x80;

function writeModule(builder: ModuleBuilder, family: Family): void {
  const at = i32.constant;
  const blockBytes = 16 * family.wordBytes;
  const offsets = (bytes: number): number[] => range(bytes / VECTOR_BYTES).map((index) => index * VECTOR_BYTES);
  const absorb = define(
    builder,
    (code, from, to, start, end) => compress(code, family, [from, to, start, end]),
    'absorb',
  );

  // From the initial value in `inner` and the key at DATA, filled with zeros to one block, to HMAC's two chaining values.
  const setKey = (code: Writer): void => {
    const absorbKey = (difference: number, to: number): void => {
      const pad = code.constant(() => difference);
      for (const offset of offsets(blockBytes)) code.store(DATA + offset, xor(load(DATA + offset), pad));
      code.do(absorb(at(SHA2.inner), at(to), at(DATA), at(DATA + blockBytes)));
    };
    absorbKey(OUTER_PAD, SHA2.outer);
    absorbKey(OUTER_PAD ^ INNER_PAD, SHA2.inner);
  };
  define(builder, setKey, 'setKey');

  // Ends a message with the digest of `length` bytes in `state`, after `earlier` bytes that led to the value at `from`.
  // A digest fills at most half a block, so its padding (FIPS 180-4 §5.1) fits in the same block. The padding also
  // overwrites what a truncated hash leaves out.
  const hashDigest = (code: Writer, from: Variable, length: Variable, earlier: Variable): void => {
    for (const offset of offsets(blockBytes / 2)) {
      const padding = code.constant((lane) => (offset + lane === 0 ? 0x80 : 0));
      code.store(SHA2.state + offset, padding, length);
    }
    const bits = wordLanes32.splat(i32.multiply(i32.add(earlier, length), at(8)));
    const bigEndian = code.permute(bits, (lane) => (lane < 12 ? NOTHING : 15 - lane));
    code.store(SHA2.state + blockBytes - VECTOR_BYTES, bigEndian);
    code.do(absorb(from, at(SHA2.state), at(SHA2.state), at(SHA2.state + blockBytes)));
  };
  const rehash = define(builder, hashDigest, 'rehash');

  // T_n = Hash(T_(n−1)), as in PBKDF1 (RFC 8018 §5.1) and in PKCS#12 (RFC 7292 §B.2).
  const iterate = (code: Writer, length: Variable, count: Variable): void => {
    code.for(at(0), count, 1, () => code.do(rehash(at(SHA2.inner), length, at(0))));
  };
  define(builder, iterate, 'iterate');

  // U_n = HMAC(password, U_(n−1)), and their sum, as in PBKDF2 (RFC 8018 §5.2).
  const iterateHmac = (code: Writer, length: Variable, count: Variable): void => {
    code.for(at(0), count, 1, () => {
      for (const from of [SHA2.inner, SHA2.outer]) code.do(rehash(at(from), length, at(blockBytes)));
      for (const offset of offsets(blockBytes / 2)) {
        code.store(SHA2.sum + offset, xor(load(SHA2.sum + offset), load(SHA2.state + offset)));
      }
    });
  };
  define(builder, iterateHmac, 'iterateHmac');
}

type Name = 'absorb' | 'setKey' | 'rehash' | 'iterate' | 'iterateHmac';

export type Sha2Module = Module<Name>;

export const sha256Module = /* @__PURE__ */ generatedModule<Name>((builder) => writeModule(builder, SMALL_WORDS));
export const sha512Module = /* @__PURE__ */ generatedModule<Name>((builder) => writeModule(builder, LARGE_WORDS));
