import type { KeyObject } from 'node:crypto';
import { expect } from 'vitest';

/** PKCS#8 or SubjectPublicKeyInfo. */
export function der(key: KeyObject): Buffer {
  return key.export({ format: 'der', type: key.type === 'private' ? 'pkcs8' : 'spki' });
}

/** Matches an error of WebCrypto. */
export function failure(name: string, message = /./) {
  return { name, message: expect.stringMatching(message) };
}
