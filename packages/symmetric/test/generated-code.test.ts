import { byteLanes, control, i32, i64, MEMORY_MAP, ModuleBuilder, word32, wordLanes32 } from '@anycurve/internal/wasm';
import { auditGeneratedCode } from '@anycurve/testing';
import { afterEach, describe, expect, it, vi } from 'vitest';
import * as symmetric from '../src/index.ts';
import { CONSTANTS, workspace } from '../src/machine/workspace.ts';
import { define, load } from '../src/machine/writer.ts';
import { expectBytes, expectCode, LONG, opensslSeal, random } from './support.ts';

const { aesGcm, chacha20Poly1305 } = symmetric;

/** The package as a new process has it. */
function loadAfresh() {
  vi.resetModules();
  return import('../src/index.ts');
}

async function compiledBy(use) {
  const fresh = await loadAfresh();
  (await import('@anycurve/internal/wasm')).canCompile();
  const compile = vi.spyOn(WebAssembly, 'Module').mockClear();
  use(fresh);
  return compile.mock.calls.map(([bytes]) => bytes);
}

/** Every operation, on a message of some length. */
function operations(length, { aes, aesCmac, aesGcm, chacha20Poly1305, hmac, hmacKey, pbkdf1, pbkdf2, sha256, sha384 }) {
  const [key, nonce, iv, data] = [random(32), random(12), random(16), random(length)];
  const blocks = data.subarray(length % 16);
  const stretching = { salt: data, iterations: 3, length: 20 };
  return [
    ...[aesGcm, chacha20Poly1305].flatMap((create) => [
      () => create(key),
      () => create(key).seal(nonce, data),
      () => create(key).seal(nonce, iv, data),
      () => create(key).open(nonce, create(key).seal(nonce, data)),
      () => expectCode(() => create(key).open(nonce, data), 'BAD_TAG'),
    ]),
    () => aesGcm(key).seal(random(128), data),
    () => aes(key),
    () => aes(key).ctr(iv, data),
    () => aes(key).encryptEcb(blocks),
    () => aes(key).encryptCbc(iv, blocks),
    () => aes(key).decryptCbc(iv, blocks),
    () => aesCmac(key).digest(data),
    ...[sha256, sha384].flatMap((hash) => [
      () => hash.digest(data),
      () => hash.create().update(key).update(data),
      () => hash.create().update(data).digest(),
      () => hmac(hash, data, key),
      () => hmacKey(hash, data),
      () => hmacKey(hash, key).digest(data),
      () => pbkdf1(hash, key, stretching),
      () => pbkdf2(hash, data, stretching),
    ]),
  ];
}

afterEach(() => vi.restoreAllMocks());

describe('generated code', () => {
  it('has no secret branch or address', async () => {
    const modules = await compiledBy(({ warmUp }) => warmUp());
    expect(modules.map((bytes) => auditGeneratedCode(bytes).length)).toEqual([9, 4, 5, 5]);
  });

  const origin = i32.constant(0);
  const secret = word32.load(origin, 0);

  it.each([
    ['looks up a table in memory', 'an address', (code) => code.let(load(0, secret))],
    ['stores at a lane of a vector', 'an address', (code) => code.store(0, load(0), wordLanes32.extract(load(0), 1))],
    ['branches on a key', 'a condition', (code) => code.when(control.equals(secret, origin), () => {})],
    ['loops as often as a key says', 'a condition', (code) => code.for(origin, secret, 1, () => {})],
    ['hands a key to another function', 'an argument', (code, helper) => code.do(helper(secret))],
    ['divides', 'opcode 80', (code) => code.let(`${i64.load(origin, 0)}${i64.constant(3)}\x80`, i64.type)],
    [
      'carries a secret round a loop into an address',
      'an address',
      (code) => {
        const address = code.let(origin, i32.type);
        code.for(origin, i32.constant(2), 1, () => {
          code.let(byteLanes.loadSplat(address, 0));
          code.set(address, secret);
        });
      },
    ],
  ])('would be caught if it %s', (_, message, leak) => {
    const builder = new ModuleBuilder();
    const helper = define(builder, (code, address) => code.let(load(0, address)));
    expect(auditGeneratedCode(builder.toBytes())).toEqual([]);
    define(builder, (code) => leak(code, helper));
    expect(WebAssembly.validate(builder.toBytes())).toBe(true);
    expect(() => auditGeneratedCode(builder.toBytes())).toThrow(message);
  });

  it('is the same in every process, and `warmUp` compiles all that any operation needs', async () => {
    const warmed = await compiledBy(({ warmUp }) => warmUp());
    const used = await compiledBy((fresh) => operations(100, fresh).forEach((operation) => operation()));
    expect(used).toEqual(warmed);
  });

  it('is made for one family at a time', async () => {
    expect(await compiledBy((fresh) => fresh.hmac(fresh.sha224, random(1), random(1)))).toHaveLength(1);
  });

  it('gives way to the fallback where the platform refuses a module, and does not ask again', async () => {
    const fresh = await loadAfresh();
    (await import('@anycurve/internal/wasm')).canCompile();
    const compile = vi.spyOn(WebAssembly, 'Module').mockImplementation(function () {
      throw new WebAssembly.CompileError('refused');
    });
    const [key, nonce] = [random(16), random(12)];
    expect(fresh.warmUp()).toBe(false);
    expectBytes(fresh.aesGcm(key).seal(nonce, key, key), opensslSeal('aes-128-gcm', key, nonce, key, key));
    expect(compile).toHaveBeenCalledTimes(4);
  });
});

describe('the shared memory', () => {
  const ROUND_CONSTANT_BYTES = 896;

  it.each([0, 1, 113, 193, 255, 753, 1000, LONG])('holds nothing after any operation on %i bytes', (length) => {
    for (const operation of operations(length, symmetric)) {
      operation();
      const region = workspace().bytes.subarray(CONSTANTS + ROUND_CONSTANT_BYTES, MEMORY_MAP.end);
      expectBytes(region, new Uint8Array(region.length), operation);
    }
    expectBytes(workspace().bytes.subarray(0, CONSTANTS), new Uint8Array(CONSTANTS));
  });

  it.each([aesGcm, chacha20Poly1305])('is all that counts once a ciphertext has been read: %o', (create) => {
    const [cipher, nonce] = [create(random(32)), random(12)];
    for (const plaintext of [random(100), random(LONG)]) {
      const sealed = cipher.seal(nonce, plaintext);
      // The lengths are written between the two passes. Another thread could change the caller's array just then.
      const { writeLength } = Object.getPrototypeOf(workspace());
      const between = vi.spyOn(workspace(), 'writeLength').mockImplementation(function (...args) {
        sealed.fill(0, 0, plaintext.length);
        writeLength.apply(this, args);
      });
      expectBytes(cipher.open(nonce, sealed), plaintext);
      expect(between).toHaveBeenCalled();
      between.mockRestore();
    }
  });
});
