import { requireLength } from '../arguments.ts';
import { workspace } from '../machine/workspace.ts';
import { AES } from './layout.ts';
import type { AesModule } from './module.ts';

export function requireAesKey(key: unknown): Uint8Array {
  return requireLength(key, 'an AES key', [16, 24, 32]);
}

/** Nr = Nk + 6 (FIPS 197 §5). */
export function roundsOf(key: Uint8Array): number {
  return key.length / 4 + 6;
}

/** Leaves the schedule of a key in memory. The caller wipes it. */
export function expandInto(module: AesModule, key: Uint8Array): void {
  workspace().bytes.set(key, AES.schedule);
  module.expandKey(key.length, roundsOf(key));
}
