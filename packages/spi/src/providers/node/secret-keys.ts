import { createSecretKey, type KeyObject } from 'node:crypto';
import { derivedFromKey } from '../../keys/derived.ts';
import type { SecretKey } from '../../keys/key.ts';
import { withKeyBytes } from '../shared/own-keys.ts';

/**
 * OpenSSL's form of a secret key. Given raw bytes instead, Node 24 takes many times as long to start a cipher or an HMAC.
 * After `destroy`, OpenSSL wipes it when it is collected.
 */
export const nativeSecretKey = /* @__PURE__ */ derivedFromKey((key: SecretKey): KeyObject =>
  withKeyBytes(key, (bytes) => createSecretKey(bytes)),
);
