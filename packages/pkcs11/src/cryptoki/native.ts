import { createRequire } from 'node:module';
import { isBuildingSnapshot } from '@anycurve/internal/snapshot';
import type Koffi from 'koffi';

/** A CK_ULONG. Handles may use all 64 bits, and then come as a bigint. */
export type Ulong = number | bigint;

/** Modules are written for a thread's ordinary stack, and koffi's default for its threads is an eighth of this. */
const ASYNC_STACK_BYTES = 1 << 20;

let loaded: typeof Koffi | undefined;

/** The foreign function interface, whose binary is loaded on first use. */
export function koffi(): typeof Koffi {
  if (loaded) return loaded;
  // Addresses, handles and logins mean nothing in a later process.
  if (isBuildingSnapshot()) throw new Error('a startup snapshot cannot hold one, so open the token after the start');
  loaded = createRequire(import.meta.url)('koffi') as typeof Koffi;
  try {
    const settings = loaded.config();
    loaded.config({ ...settings, async_stack_size: Math.max(settings.async_stack_size ?? 0, ASYNC_STACK_BYTES) });
  } catch {
    // Other code has already loaded a library through koffi, which fixes its settings.
  }
  return loaded;
}

/** Makes room for CK_ULONG values. A C `long` has 32 bits on Windows, and the size of a pointer elsewhere. */
export function ulongs(count: number): Uint32Array | BigUint64Array {
  return ulongBytes() === 4 ? new Uint32Array(count) : new BigUint64Array(count);
}

/** Makes one CK_ULONG, to pass by pointer. */
export function ulong(value: Ulong = 0): Uint32Array | BigUint64Array {
  return setUlong(ulongs(1), value);
}

/** Changes such a CK_ULONG, and returns it. */
export function setUlong(target: Uint32Array | BigUint64Array, value: Ulong): Uint32Array | BigUint64Array {
  if (target instanceof Uint32Array) target[0] = Number(value);
  else target[0] = BigInt(value);
  return target;
}

/** Gives a value as a number wherever that is exact, as koffi does, so that equal handles compare equal. */
export function narrow(value: Ulong): Ulong {
  return value <= Number.MAX_SAFE_INTEGER ? Number(value) : value;
}

/** Reads a CK_ULONG from the value of an attribute. */
export function readUlong(bytes: Uint8Array): number | undefined {
  if (bytes.length !== ulongBytes()) return undefined;
  const value = ulong();
  new Uint8Array(value.buffer).set(bytes);
  return Number(value[0]);
}

let longSize: number | undefined;

function ulongBytes(): number {
  return (longSize ??= koffi().sizeof('ulong'));
}

/** An empty array has no address, and many modules refuse a null pointer even beside a length of zero. */
export function addressable(bytes: Uint8Array): Uint8Array {
  return bytes.length > 0 ? bytes : new Uint8Array(1);
}
