// HMAC (RFC 2104) from two one-shot hashes. For a short message that takes a third of the time of createHmac, which
// makes a native object. The digests pass through strings, because a Buffer costs as much again.
import { hash } from 'node:crypto';

const INNER_PAD = 0x36;
const OUTER_PAD = 0x5c;
const SCRATCH_BYTES = 512;

let memory: Uint8Array | undefined;

function writePaddedKey(scratch: Uint8Array, blockLength: number, key: Uint8Array, pad: number): void {
  for (let index = 0; index < key.length; index++) scratch[index] = key[index] ^ pad;
  scratch.fill(pad, key.length, blockLength);
}

function writeDigest(target: Uint8Array, offset: number, digest: string): void {
  for (let index = 0; index < digest.length; index++) target[offset + index] = digest.charCodeAt(index);
}

/** Returns the tag, or undefined if the key or the message is too long for this way. */
export function shortHmac(
  name: string,
  blockLength: number,
  key: Uint8Array,
  parts: readonly Uint8Array[],
): Uint8Array | undefined {
  const length = parts.reduce((sum, part) => sum + part.length, blockLength);
  if (key.length > blockLength || length > SCRATCH_BYTES) return undefined;
  const scratch = (memory ??= new Uint8Array(SCRATCH_BYTES));
  writePaddedKey(scratch, blockLength, key, INNER_PAD);
  let offset = blockLength;
  for (const part of parts) {
    scratch.set(part, offset);
    offset += part.length;
  }
  const inner = hash(name, scratch.subarray(0, length), 'binary');
  writePaddedKey(scratch, blockLength, key, OUTER_PAD);
  writeDigest(scratch, blockLength, inner);
  const outer = hash(name, scratch.subarray(0, blockLength + inner.length), 'binary');
  scratch.fill(0);
  const tag = new Uint8Array(outer.length);
  writeDigest(tag, 0, outer);
  return tag;
}
