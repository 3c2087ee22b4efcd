// This package's region of the shared memory:
//
//     CONSTANTS | free | the state of one algorithm | DATA: one piece of a message | slack
//
// Nothing lives here between calls but the public constants. A call copies in its key and its input, runs, copies out
// its result, and wipes all that it used. So every call starts from zeros, and may rely on that.
// A call can be cut off before it wipes, as by a timeout of `node:vm`. The next one then wipes for it.
import { type Memory, MEMORY_MAP, reserveMemory } from '@anycurve/internal/wasm';

/** Tables that are public and never change. */
export const CONSTANTS = MEMORY_MAP.symmetric;
const CONSTANTS_BYTES = 1024;

/** Where a message goes. The largest state, which is AES-GCM's, takes under 8 kB. */
export const DATA = CONSTANTS + 12 * 1024;

/** The most bytes of a message that are in memory at once. A multiple of every block and batch. */
export const PIECE_BYTES = 64 * 1024;

/** How far past the end of a message anything writes: a whole batch of ChaCha20, or SHA-512's longest padding. */
const SLACK_BYTES = 256;

/** Up to these lengths a loop is faster than a call to `set`, and than making a view for it. */
const TINY_BYTES = 16;
const SHORT_BYTES = 32;

/** Gives each part of a state an address, in order, so that the last ends at `end`. Sizes are in bytes. */
export function layOut<Name extends string>(sizes: Record<Name, number>, end = DATA): Record<Name, number> {
  const addresses = { ...sizes };
  for (const name of (Object.keys(sizes) as Name[]).reverse()) addresses[name] = end -= sizes[name];
  return addresses;
}

export function roundUp(length: number, unit: number): number {
  return Math.ceil(length / unit) * unit;
}

/** JavaScript's side of the region. */
export class Workspace {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly view: DataView;
  #isDirty = false;

  constructor({ buffer }: Memory) {
    this.bytes = new Uint8Array(buffer);
    this.view = new DataView(buffer);
  }

  /** Starts a call, which must end with `wipe`. */
  begin(): void {
    if (this.#isDirty) this.wipe(CONSTANTS + CONSTANTS_BYTES, PIECE_BYTES);
    this.#isDirty = true;
  }

  /** Copies `length` bytes of `source`, from `offset` on, to `address`. */
  copyIn(address: number, source: Uint8Array, offset: number, length: number): void {
    const { bytes } = this;
    const isWhole = length === source.length;
    if (length > (isWhole ? TINY_BYTES : SHORT_BYTES))
      bytes.set(isWhole ? source : source.subarray(offset, offset + length), address);
    else for (let index = 0; index < length; index++) bytes[address + index] = source[offset + index];
  }

  /** Copies `length` bytes from `address` to `target`, from `offset` on. */
  copyOut(address: number, target: Uint8Array, offset: number, length: number): void {
    const { bytes } = this;
    if (length > SHORT_BYTES) target.set(new Uint8Array(this.view.buffer, address, length), offset);
    else for (let index = 0; index < length; index++) target[offset + index] = bytes[address + index];
  }

  /** Writes a safe integer in eight bytes. */
  writeLength(address: number, length: number, littleEndian: boolean): void {
    this.view.setUint32(address + (littleEndian ? 0 : 4), length >>> 0, littleEndian);
    this.view.setUint32(address + (littleEndian ? 4 : 0), Math.floor(length / 2 ** 32), littleEndian);
  }

  /** Wipes the state from `start` on, and all that a message of `length` bytes has touched. */
  wipe(start: number, length: number): void {
    this.bytes.fill(0, start, DATA + Math.min(length, PIECE_BYTES) + SLACK_BYTES);
    this.#isDirty = false;
  }
}

let shared: Workspace | undefined;

/** Call it only once a module has been compiled over the memory. */
export function workspace(): Workspace {
  return (shared ??= new Workspace(reserveMemory() as Memory));
}

/**
 * Returns `input`, or a copy of it if writing one piece to `output` could change a later piece of it.
 * Two shared buffers may be the same memory, so they count as overlapping.
 */
export function apartFrom(output: Uint8Array, offset: number, input: Uint8Array): Uint8Array {
  const mayAlias = input.buffer === output.buffer || input.buffer[Symbol.toStringTag] === 'SharedArrayBuffer';
  const lead = output.byteOffset + offset - input.byteOffset;
  return mayAlias && lead > 0 && lead < input.length ? new Uint8Array(input) : input;
}
