import { KeyPair } from '@anycurve/spi';
import { generateKey, type NewKey, type NewKeyOptions } from '../keys/generate.ts';
import { loadPrivateKey, publicHalf } from '../load/keys.ts';
import { UsageError } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';

/** The options that give a subject its key. */
export interface SubjectKeyOptions extends NewKeyOptions {
  key?: string;
  keyOut?: string;
}

/** Reads the key of --key, or makes the one of --key-out. */
export async function subjectKey(shell: Shell, options: SubjectKeyOptions): Promise<NewKey> {
  if (options.keyOut !== undefined) return generateKey(shell, options, options.keyOut);
  if (options.key === undefined) throw new UsageError('give a key with --key KEY, or make one with --key-out FILE');
  const key = await loadPrivateKey(shell, options.key);
  return { pair: new KeyPair(publicHalf(options.key, key), key), outputs: [] };
}
