import { EMPTY } from '@anycurve/internal/bytes';
import type { SecureRandom } from '../api/secure-random.ts';
import { IllegalArgumentError } from '../base/errors.ts';
import { optionsAmong } from '../base/options.ts';
import { type ProviderOptions, requireEncoded } from '../everyday/arguments.ts';
import type { KeyPair, PrivateKey, PublicKey } from '../keys/key.ts';
import type { HpkeKdf } from './kdf.ts';

/** The name of a cipher of HPKE. A context with `export-only` has none. */
export type HpkeAead = 'AES-128-GCM' | 'AES-256-GCM' | 'ChaCha20-Poly1305' | 'export-only';

/** What both sides must give alike. None of it is sent. */
export interface HpkeOptions {
  /** What the keys are for, such as the name of a protocol. By default empty. */
  info?: Uint8Array;
  /** By default `AES-256-GCM`. */
  aead?: HpkeAead;
  /** By default that of the KEM. */
  kdf?: HpkeKdf;
  /** The identifier of the KEM, from 1 to 65,535, for a curve other than P-256, P-384, P-521, X25519 and X448. */
  kemId?: number;
  /** A pre-shared key of at least 32 random bytes, for the PSK modes. A password will not do. */
  psk?: Uint8Array;
  /** The name of the pre-shared key. It comes with `psk`, and is not empty. */
  pskId?: Uint8Array;
}

/** The options of a sender. A `provider` does the key agreements. */
export interface HpkeSenderOptions extends HpkeOptions, ProviderOptions {
  /** The sender's own key, on the recipient's curve, for the Auth modes. */
  sender?: PrivateKey | KeyPair;
  /** The source of the ephemeral key, which is derived from its bytes. Bytes that repeat give the messages away. */
  random?: SecureRandom;
}

/** The options of a recipient. A `provider` does the key agreements. */
export interface HpkeRecipientOptions extends HpkeOptions, ProviderOptions {
  /** The key of the sender, for the Auth modes. */
  sender?: PublicKey;
}

/** Options of other jobs, such as `password`, are refused: ignored, they would promise a protection that is not there. */
export const requireOptions = /* @__PURE__ */ optionsAmong('HPKE', [
  'aad',
  'aead',
  'info',
  'kdf',
  'kemId',
  'provider',
  'psk',
  'pskId',
  'random',
  'sender',
]);

/** Reads bytes that are empty if they are left out. */
export function optionalBytes(value: unknown, what: string): Uint8Array {
  return value === undefined ? EMPTY : requireEncoded(value, what);
}

/** Looks up the value of an option in the table of its choices. */
export function chosen<Entry>(table: Record<string, Entry>, name: string, option: string): Entry {
  if (Object.hasOwn(table, name)) return table[name];
  throw new IllegalArgumentError(`the option ${option} must be one of ${Object.keys(table).join(', ')}`);
}
