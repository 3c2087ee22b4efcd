import { concat } from '@anycurve/internal/bytes';
import { X509Error } from '../errors.ts';
import { checkLimit } from '../limits.ts';

/** Reads what Java's DataOutputStream writes. */
export class JavaReader {
  #rest: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.#rest = bytes;
  }

  get remaining(): number {
    return this.#rest.length;
  }

  bytes(length: number): Uint8Array {
    if (length > this.#rest.length) throw new X509Error('MALFORMED', 'the JKS file is damaged: it ends too soon');
    const bytes = this.#rest.subarray(0, length);
    this.#rest = this.#rest.subarray(length);
    return bytes;
  }

  unsigned(size: 2 | 4 | 8): number {
    return this.bytes(size).reduce((value, byte) => value * 256 + byte, 0);
  }

  /** Reads modified UTF-8, in which each UTF-16 unit is encoded on its own. */
  text(): string {
    const bytes = this.bytes(this.unsigned(2));
    let text = '';
    for (let i = 0; i < bytes.length;) {
      const following = bytes[i] < 0x80 ? 0 : bytes[i] < 0xe0 ? 1 : 2;
      let unit = bytes[i++] & [0x7f, 0x1f, 0x0f][following];
      for (let j = 0; j < following; j++) unit = (unit << 6) | (bytes[i++] & 0x3f);
      text += String.fromCharCode(unit);
    }
    return text;
  }
}

/** Writes a big-endian number. */
export function javaUnsigned(value: number, size: 2 | 4 | 8): Uint8Array {
  return new Uint8Array(size).map((_, i) => Math.floor(value / 256 ** (size - 1 - i)) % 256);
}

/** Writes bytes after their length. */
export function javaBytes(bytes: Uint8Array, lengthSize: 2 | 4 = 4): Uint8Array {
  return concat([javaUnsigned(bytes.length, lengthSize), bytes]);
}

/** Writes modified UTF-8. */
export function javaText(text: string): Uint8Array {
  const bytes = text.split('').flatMap((character) => {
    const unit = character.charCodeAt(0);
    if (unit > 0 && unit < 0x80) return [unit];
    const last = 0x80 | (unit & 0x3f);
    return unit < 0x800 ? [0xc0 | (unit >> 6), last] : [0xe0 | (unit >> 12), 0x80 | ((unit >> 6) & 0x3f), last];
  });
  checkLimit('the size of an alias in bytes', bytes.length, 0xffff);
  return javaBytes(Uint8Array.from(bytes), 2);
}
