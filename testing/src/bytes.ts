import { createHash } from 'node:crypto';

/** Decodes hex. An odd number of digits is read as a number, with a leading zero. */
export function fromHex(hex: string): Uint8Array {
  const digits = hex.replace(/\s/g, '');
  if (!/^[0-9a-f]*$/i.test(digits)) throw new Error(`not hex: ${hex}`);
  return new Uint8Array(Buffer.from(digits.length % 2 === 0 ? digits : `0${digits}`, 'hex'));
}

export function toHex(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString('hex');
}

export function hexToBigInt(hex: string): bigint {
  return BigInt(`0x${hex}`);
}

export function utf8(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

/** Returns a source of bytes that look random and are the same in every run. */
export function seededRandom(seed: string): (length: number) => Uint8Array {
  let counter = 0;
  return (length) =>
    new Uint8Array(createHash('shake256', { outputLength: length }).update(`${seed}/${counter++}`).digest());
}
