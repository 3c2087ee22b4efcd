import { MessageDigest } from '@anycurve/spi';
import { concatBytes } from '../bytes.ts';

/** What the derivation of PKCS#12 is asked for (RFC 7292 §B.3). */
export const Pkcs12Purpose = { KEY: 1, IV: 2, MAC: 3 } as const;

/** The public inputs of an iterated hash. */
export interface Stretching {
  hash: string;
  salt: Uint8Array;
  iterations: number;
}

/** Gives the iterations that it takes to derive so many bytes: each block has its own. Those of SHA-512 count double. */
export function costOf({ hash, iterations }: Stretching, length = 1): number {
  const blocks = Math.ceil(length / MessageDigest.getInstance(hash).getDigestLength());
  return blocks * iterations * (isWide(hash) ? 2 : 1);
}

function isWide(hash: string): boolean {
  return /^SHA-(384|512)/.test(hash);
}

function iterate({ hash, iterations }: Stretching, parts: readonly Uint8Array[]): Uint8Array {
  const digest = MessageDigest.getInstance(hash);
  for (const part of parts) digest.update(part);
  let value = digest.digest();
  for (let i = 1; i < iterations; i++) value = digest.digest(value);
  return value;
}

/** OpenSSL's EVP_BytesToKey. Its first block is PBKDF1 (RFC 8018 §5.1). */
export function deriveChained(password: Uint8Array, stretching: Stretching, length: number): Uint8Array {
  const blocks: Uint8Array[] = [];
  while (blocks.length * (blocks[0]?.length ?? 0) < length) {
    blocks.push(iterate(stretching, [...blocks.slice(-1), password, stretching.salt]));
  }
  return finish(blocks, length);
}

/** RFC 7292 §B.2, for SHA-1 and SHA-2. */
export function derivePkcs12(
  password: Uint8Array,
  stretching: Stretching,
  purpose: number,
  length: number,
): Uint8Array {
  const width = isWide(stretching.hash) ? 128 : 64;
  const repeat = (bytes: Uint8Array): Uint8Array =>
    new Uint8Array(width * Math.ceil(bytes.length / width)).map((_, i) => bytes[i % bytes.length]);
  const inputs = [repeat(stretching.salt), repeat(password)];
  const blocks: Uint8Array[] = [];
  while (blocks.length * (blocks[0]?.length ?? 0) < length) {
    const block = iterate(stretching, [new Uint8Array(width).fill(purpose), ...inputs]);
    blocks.push(block);
    for (const input of inputs) addToEachBlock(input, block, width);
  }
  inputs[1].fill(0);
  return finish(blocks, length);
}

/** Step 6 (C): adds the repeated hash, plus one, to each block as a big-endian number. */
function addToEachBlock(input: Uint8Array, hash: Uint8Array, width: number): void {
  for (let start = 0; start < input.length; start += width) {
    for (let i = width - 1, carry = 1; i >= 0; i--, carry >>= 8) {
      carry += input[start + i] + hash[i % hash.length];
      input[start + i] = carry;
    }
  }
}

function finish(blocks: readonly Uint8Array[], length: number): Uint8Array {
  const joined = concatBytes(blocks);
  for (const block of blocks) block.fill(0);
  return joined.fill(0, length).subarray(0, length);
}
