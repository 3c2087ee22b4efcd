import { concat, toHex, wiping } from '@anycurve/internal/bytes';
import { KDF, MessageDigest, PBKDF1ParameterSpec } from '@anycurve/spi';

/** What the derivation of PKCS#12 is asked for (RFC 7292 §B.3). */
export const Pkcs12Purpose = { KEY: 1, IV: 2, MAC: 3 } as const;

/** The public inputs of an iterated hash. */
export interface Stretching {
  hash: string;
  salt: Uint8Array;
  iterations: number;
}

/** A way of turning a password into secret bytes, with the parameters that one file gives it. */
export interface Derivation {
  /** Two derivations with the same identity give the same bytes. */
  identity: string;
  /** How the password becomes bytes: as PKCS#5 has it, or as PKCS#12 does. */
  encoding: 'utf8' | 'bmp';
  /** The iterations that it takes. */
  cost: number;
  derive(password: Uint8Array): Uint8Array;
}

/** Makes the identity of a derivation from its name and all its public inputs. */
export function identityOf(name: string, salt: Uint8Array, ...numbers: number[]): string {
  return [name, toHex(salt), ...numbers].join();
}

/** Gives the iterations that it takes to derive so many bytes: each block has its own. Those of SHA-512 count double. */
export function costOf({ hash, iterations }: Stretching, length = 1): number {
  const blocks = Math.ceil(length / MessageDigest.getInstance(hash).getDigestLength());
  return blocks * iterations * (isWide(hash) ? 2 : 1);
}

function isWide(hash: string): boolean {
  return /^SHA-(384|512)/.test(hash);
}

/** Hashes some parts, and then the result again and again. That is PBKDF1, with all the parts as its password. */
function iterate({ hash, iterations }: Stretching, parts: readonly Uint8Array[]): Uint8Array {
  const length = MessageDigest.getInstance(hash).getDigestLength();
  const spec = wiping(concat(parts), (input) => new PBKDF1ParameterSpec(input, new Uint8Array(), iterations, length));
  return KDF.getInstance(`PBKDF1With${hash.replace('-', '')}`).deriveData(spec);
}

/** The derivation of PBES1 and of OpenSSL's encrypted PEM. */
export function chainedDerivation(stretching: Stretching, length: number): Derivation {
  return {
    identity: identityOf(`chained ${stretching.hash}`, stretching.salt, stretching.iterations, length),
    encoding: 'utf8',
    cost: costOf(stretching, length),
    derive: (password) => deriveChained(password, stretching, length),
  };
}

/** The derivation of PKCS#12, which gives so many bytes for each purpose in turn. */
export function pkcs12Derivation(
  stretching: Stretching,
  outputs: readonly (readonly [purpose: number, length: number])[],
): Derivation {
  const total = outputs.reduce((sum, [, length]) => sum + length, 0);
  return {
    identity: identityOf(`PKCS#12 ${stretching.hash}`, stretching.salt, stretching.iterations, ...outputs.flat()),
    encoding: 'bmp',
    cost: outputs.reduce((sum, [, length]) => sum + costOf(stretching, length), 0),
    derive: (password) =>
      finish(
        outputs.map((output) => derivePkcs12(password, stretching, ...output)),
        total,
      ),
  };
}

/** OpenSSL's EVP_BytesToKey. Its first block is PBKDF1 (RFC 8018 §5.1). */
function deriveChained(password: Uint8Array, stretching: Stretching, length: number): Uint8Array {
  const blocks: Uint8Array[] = [];
  while (blocks.length * (blocks[0]?.length ?? 0) < length) {
    blocks.push(iterate(stretching, [...blocks.slice(-1), password, stretching.salt]));
  }
  return finish(blocks, length);
}

/** RFC 7292 §B.2, for SHA-1 and SHA-2. */
function derivePkcs12(password: Uint8Array, stretching: Stretching, purpose: number, length: number): Uint8Array {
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
  const joined = concat(blocks);
  for (const block of blocks) block.fill(0);
  return joined.fill(0, length).subarray(0, length);
}
