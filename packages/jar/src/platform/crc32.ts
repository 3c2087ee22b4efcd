/** The polynomial of APPNOTE §4.4.7, with its lowest power first. */
const POLYNOMIAL = 0xedb88320;

/** Four tables of 256: the remainder of each byte when it is followed by none to three zero bytes. */
function makeTables(): Int32Array {
  return Int32Array.from({ length: 4 * 256 }, (_, index) => {
    let remainder = index & 0xff;
    for (let bits = 8 * ((index >> 8) + 1); bits > 0; bits--) {
      remainder = (remainder >>> 1) ^ (POLYNOMIAL & -(remainder & 1));
    }
    return remainder;
  });
}

const TABLES = /* @__PURE__ */ makeTables();

/** Continues ZIP's checksum over more bytes. It finds accidents, and is no defence against forgery. */
export function crc32(bytes: Uint8Array, previous = 0): number {
  const inWords = bytes.length - (bytes.length % 4);
  let state = absorbWords(~previous, new DataView(bytes.buffer, bytes.byteOffset, inWords));
  for (let index = inWords; index < bytes.length; index++) {
    state = (state >>> 8) ^ TABLES[(state ^ bytes[index]) & 0xff];
  }
  return ~state >>> 0;
}

/** A function of its own: V8 compiles the loop while it first runs, and would give up at any code behind it, each time. */
function absorbWords(state: number, words: DataView): number {
  for (let offset = 0, length = words.byteLength; offset < length; offset += 4) {
    state ^= words.getInt32(offset, true);
    state =
      TABLES[768 + (state & 0xff)] ^
      TABLES[512 + ((state >>> 8) & 0xff)] ^
      TABLES[256 + ((state >>> 16) & 0xff)] ^
      TABLES[state >>> 24];
  }
  return state;
}
