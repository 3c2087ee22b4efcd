// SHA-256, SHA-384 and SHA-512 of a whole message, given in parts (FIPS 180-4), with the standard's letters. No branch or
// index depends on the message's bytes. ECDSA has these of its own because the streaming hashes of @noble/hashes would
// be an eighth of a small bundle; the tests compare them with OpenSSL's at every length of padding.

/** What ECDSA needs of a hash. Those of `@noble/hashes` are such functions. */
export interface Hash {
  (message: Uint8Array): Uint8Array;
  readonly outputLen: number;
  readonly blockLen: number;
}

/** The message schedule W. In every array here, a 64-bit word is two 32-bit ones, the high half first. */
const w = /* @__PURE__ */ new Int32Array(160);

const END_OF_MESSAGE = /* @__PURE__ */ Uint8Array.of(0x80);

/** The first 64 bits of the fractional parts of the square or cube roots of the first primes (§4.2, §5.3). */
function rootsOfPrimes(degree: bigint, count: number): Int32Array {
  const words: number[] = [];
  for (let candidate = 2; words.length < 2 * count; candidate++) {
    let divisor = 2;
    while (candidate % divisor !== 0) divisor++;
    if (divisor < candidate) continue;
    // The roots are below 8. From above, Newton's steps fall until they reach the integer root.
    const scaled = BigInt(candidate) << (64n * degree);
    let root = 8n << 64n;
    while (root ** degree > scaled) root = ((degree - 1n) * root + scaled / root ** (degree - 1n)) / degree;
    words.push(Number((root >> 32n) % 2n ** 32n), Number(root % 2n ** 32n));
  }
  return new Int32Array(words);
}

/** The constants K, which are written when the first hash starts. */
const cubeRoots = /* @__PURE__ */ new Int32Array(160);

/** Pads a message (§5.1) and compresses it block by block. `initial` picks H⁽⁰⁾ from the square roots. */
function hashOf(
  outputLen: number,
  blockLen: number,
  initial: (roots: Int32Array) => Int32Array,
  compress: (state: Int32Array) => void,
): Hash & ((...parts: Uint8Array[]) => Uint8Array) {
  let start: Int32Array | undefined;
  const hash = (...parts: Uint8Array[]): Uint8Array => {
    if (cubeRoots[0] === 0) cubeRoots.set(rootsOfPrimes(3n, 80));
    const state = (start ??= initial(rootsOfPrimes(2n, 16))).slice();
    let [length, filled, word] = [0, 0, 0];
    for (const part of [...parts, END_OF_MESSAGE]) {
      length += part.length;
      for (let index = 0; index < part.length; index++) {
        // The bytes of a word that is not yet full stand at its top.
        word = ((filled & 3) === 0 ? 0 : word) | (part[index] << (24 - 8 * (filled & 3)));
        w[filled >> 2] = word;
        if (++filled < blockLen) continue;
        compress(state);
        filled = 0;
      }
    }
    // Zeros follow. The last eighth of the last block is for the message's length in bits.
    for (let index = (filled + 3) >> 2; index < 32; index++) w[index] = 0;
    if (filled > blockLen - blockLen / 8) {
      compress(state);
      w.fill(0);
    }
    // These are the two words of 8 · length, without the byte that ended the message.
    length--;
    w[blockLen / 4 - 2] = length / 2 ** 29;
    w[blockLen / 4 - 1] = length << 3;
    compress(state);

    const digest = new Uint8Array(outputLen);
    for (let index = 0; index < outputLen; index++) digest[index] = state[index >> 2] >> (24 - 8 * (index & 3));
    state.fill(0);
    w.fill(0);
    return digest;
  };
  return Object.assign(hash, { outputLen, blockLen });
}

const rotate = (word: number, bits: number): number => (word >>> bits) | (word << (32 - bits));

/** §6.2.2. Its constants are the high halves of those of SHA-512. */
function compress256(state: Int32Array): void {
  let { 0: a, 1: b, 2: c, 3: d, 4: e, 5: f, 6: g, 7: h } = state;
  for (let t = 0; t < 64; t++) {
    if (t >= 16) {
      const x = w[t - 15];
      const y = w[t - 2];
      w[t] =
        w[t - 16] +
        (rotate(x, 7) ^ rotate(x, 18) ^ (x >>> 3)) +
        w[t - 7] +
        (rotate(y, 17) ^ rotate(y, 19) ^ (y >>> 10));
    }
    const t1 =
      (h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g)) + cubeRoots[2 * t] + w[t]) | 0;
    const t2 = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
    h = g;
    g = f;
    f = e;
    e = (d + t1) | 0;
    d = c;
    c = b;
    b = a;
    a = (t1 + t2) | 0;
  }
  state[0] += a;
  state[1] += b;
  state[2] += c;
  state[3] += d;
  state[4] += e;
  state[5] += f;
  state[6] += g;
  state[7] += h;
}

/** The working variables a to h of SHA-512. Each round moves them one word down, in place of renaming them. */
const v = /* @__PURE__ */ new Int32Array(176);

/** The half at `at` of a 64-bit word that is rotated right. JavaScript takes the length of a shift modulo 32. */
const rotateHalf = (words: Int32Array, at: number, bits: number): number =>
  (words[at ^ (bits >> 5)] >>> bits) | (words[at ^ (bits >> 5) ^ 1] << -bits);

/** Half of Σ, or of σ, whose third term is a shift: a rotation without the bits that enter the high half. */
const sigma = (words: Int32Array, at: number, first: number, second: number, third: number, lost: number): number =>
  (rotateHalf(words, at, first) ^ rotateHalf(words, at, second) ^ (rotateHalf(words, at, third) & (-1 >>> lost))) >>> 0;

/** Stores one half of a sum. The low half comes first, and leaves its carry in the high one. */
function addHalf(words: Int32Array, at: number, sum: number): void {
  const total = (words[at] >>> 0) + sum;
  words[at] = total;
  if (at & 1) words[at - 1] += (total / 2 ** 32) | 0;
}

/** §6.4.2. */
function compress512(state: Int32Array): void {
  // A call that was cut off, as by a timeout of `node:vm`, has not wiped it.
  v.fill(0).set(state, 160);
  w.fill(0, 32);
  // Each of the 80 rounds takes two steps: the low halves of its words, and then the high ones. `t`, `a` and `e` are
  // where those halves are, in `w` and in `v`.
  for (let step = 0; step < 160; step++) {
    const t = step ^ 1;
    const isHigh = step & 1;
    const a = 160 - (step & ~1) + (t & 1);
    const e = a + 8;
    if (t >= 32) {
      const mixed = sigma(w, t - 30, 1, 8, 7, 7 * isHigh) + sigma(w, t - 4, 19, 61, 6, 6 * isHigh);
      addHalf(w, t, mixed + (w[t - 32] >>> 0) + (w[t - 14] >>> 0));
    }
    const choice = ((v[e] & v[e + 2]) ^ (~v[e] & v[e + 4])) >>> 0;
    const majority = ((v[a] & v[a + 2]) ^ (v[a] & v[a + 4]) ^ (v[a + 2] & v[a + 4])) >>> 0;
    const t1 = (v[e + 6] >>> 0) + sigma(v, e, 14, 18, 41, 0) + choice + (cubeRoots[t] >>> 0) + (w[t] >>> 0);
    addHalf(v, a - 2, t1 + sigma(v, a, 28, 34, 39, 0) + majority);
    addHalf(v, e - 2, t1);
  }
  for (let index = 15; index >= 0; index--) addHalf(state, index, v[index] >>> 0);
  v.fill(0);
}

const highHalves = (roots: Int32Array): Int32Array => roots.filter((_, index) => index < 16 && index % 2 === 0);

export const sha256 = /* @__PURE__ */ hashOf(32, 64, highHalves, compress256);
export const sha384 = /* @__PURE__ */ hashOf(48, 128, (roots) => roots.slice(16, 32), compress512);
export const sha512 = /* @__PURE__ */ hashOf(64, 128, (roots) => roots.slice(0, 16), compress512);
