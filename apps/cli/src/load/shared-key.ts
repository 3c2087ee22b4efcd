import { fromHex } from '@anycurve/internal/bytes';
import { UsageError } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';

/** The options that give a key which both sides have. */
export interface SharedKeyOptions {
  secretKey?: string;
  secretKeyId?: string;
}

/** Reads --secret-key and --secret-key-id, as far as they were given. */
export async function loadSharedKey(
  shell: Shell,
  options: SharedKeyOptions,
): Promise<{ secretKey?: Uint8Array; keyIdentifier?: Uint8Array }> {
  const secretKey = parseHex('--secret-key', await shell.passwords.read('--secret-key', options.secretKey));
  const keyIdentifier = parseHex('--secret-key-id', options.secretKeyId);
  if (keyIdentifier && !secretKey) throw new UsageError('--secret-key-id goes with --secret-key');
  shell.defer(() => secretKey?.fill(0));
  return { secretKey, keyIdentifier };
}

function parseHex(flag: string, text: string | undefined): Uint8Array | undefined {
  if (text === undefined) return undefined;
  const digits = text.replace(/[\s:]/g, '');
  if (!/^([0-9a-f]{2})+$/i.test(digits)) throw new UsageError(`${flag} must be in hex, with two digits for each byte`);
  return fromHex(digits);
}
