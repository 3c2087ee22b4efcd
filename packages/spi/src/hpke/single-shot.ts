// One message to a public key (RFC 9180 §6.1), as `enc` followed by the ciphertext.
import { concat } from '@anycurve/internal/bytes';
import { requireEncoded } from '../everyday/arguments.ts';
import type { KeyPair, PrivateKey, PublicKey } from '../keys/key.ts';
import type { HpkeRecipient, HpkeSender } from './contexts.ts';
import { type HpkeRecipientOptions, type HpkeSenderOptions, optionalBytes, requireOptions } from './options.ts';
import { complete, completeAsync, recipientSetup, senderSetup } from './setup.ts';

/** The options of `seal`. */
export interface SealOptions extends HpkeSenderOptions {
  /** Associated data, which is authenticated and not sent. By default empty. */
  aad?: Uint8Array;
}

/** The options of `open`. They must match those of `seal`. */
export interface OpenOptions extends HpkeRecipientOptions {
  /** The associated data. By default empty. */
  aad?: Uint8Array;
}

function sealOnce(context: HpkeSender, plaintext: Uint8Array, aad: Uint8Array): Uint8Array<ArrayBuffer> {
  try {
    return concat([context.enc, context.seal(plaintext, aad)]);
  } finally {
    context.destroy();
  }
}

function openOnce(context: HpkeRecipient, ciphertext: Uint8Array, aad: Uint8Array): Uint8Array<ArrayBuffer> {
  try {
    return context.open(ciphertext, aad);
  } finally {
    context.destroy();
  }
}

/**
 * Encrypts a message so that only the holder of the private key can read it. It is HPKE (RFC 9180), by default in the
 * base mode, with the KEM of the key's curve, that KEM's KDF, and AES-256-GCM.
 *
 * @returns The encapsulated key, and then the ciphertext.
 * @example
 * ```ts
 * import { generateKeyPair, open, seal } from '@anycurve/spi';
 *
 * const { publicKey, privateKey } = generateKeyPair('X25519');
 * const sealed = seal(publicKey, new TextEncoder().encode('hello'));
 * console.log(new TextDecoder().decode(open(privateKey, sealed))); // hello
 * ```
 * @throws An `InvalidKeyError` for a key that is not for EC, X25519 or X448, or that has small order; its code is
 * `NO_KEM` for a curve that needs the option `kemId`. An `IllegalArgumentError` for a bad option or a message that is
 * not bytes. An `IllegalStateError` for `export-only` or a destroyed key, and an `AsyncOnlyError` for a `sender` that
 * needs {@link sealAsync}.
 */
export function seal(publicKey: PublicKey, plaintext: Uint8Array, options?: SealOptions): Uint8Array<ArrayBuffer> {
  const aad = optionalBytes(requireOptions(options)?.aad, 'aad');
  const message = requireEncoded(plaintext, 'the plaintext');
  return sealOnce(complete(senderSetup(publicKey, options ?? {}), 'seal'), message, aad);
}

/**
 * The async twin of {@link seal}. It copies its arguments before it first waits. {@link openAsync} has an example.
 *
 * @throws What {@link seal} throws, other than an `AsyncOnlyError`.
 */
export async function sealAsync(
  publicKey: PublicKey,
  plaintext: Uint8Array,
  options?: SealOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  const aad = new Uint8Array(optionalBytes(requireOptions(options)?.aad, 'aad'));
  const message = new Uint8Array(requireEncoded(plaintext, 'the plaintext'));
  try {
    return sealOnce(await completeAsync(senderSetup(publicKey, options ?? {})), message, aad);
  } finally {
    message.fill(0);
  }
}

/**
 * Decrypts what {@link seal} gave. Unless `sender` or `psk` is given, anybody may have sealed it.
 *
 * @param privateKey - A key of any provider, or a pair if that provider does not know the public half.
 * @example
 * ```ts
 * import { generateKeyPair, open, seal } from '@anycurve/spi';
 *
 * const [alice, bob] = [generateKeyPair('P-256'), generateKeyPair('P-256')];
 * const sealed = seal(bob.publicKey, new TextEncoder().encode('from Alice'), { sender: alice.privateKey });
 * const plaintext = open(bob.privateKey, sealed, { sender: alice.publicKey });
 * console.log(new TextDecoder().decode(plaintext)); // from Alice
 * ```
 * @throws An `OpenError`, the same for a wrong key, options that differ from the sender's, and a changed byte. An
 * `AsyncOnlyError` for a key that needs {@link openAsync}. For a key or an option that cannot be used at all, what
 * {@link seal} throws.
 */
export function open(
  privateKey: PrivateKey | KeyPair,
  sealed: Uint8Array,
  options?: OpenOptions,
): Uint8Array<ArrayBuffer> {
  const aad = optionalBytes(requireOptions(options)?.aad, 'aad');
  const bytes = requireEncoded(sealed, 'the sealed message');
  const setup = recipientSetup(privateKey, (length) => bytes.subarray(0, length), options ?? {});
  return openOnce(complete(setup, 'open'), bytes.subarray(setup.kem.group.publicKeyBytes), aad);
}

/**
 * The async twin of {@link open}, for a key on a token or in WebCrypto. It copies its arguments before it first waits.
 *
 * @example
 * ```ts
 * import { openAsync, sealAsync } from '@anycurve/spi';
 * import { wrapCryptoKeyPair } from '@anycurve/spi/webcrypto';
 *
 * const pair = await crypto.subtle.generateKey({ name: 'ECDH', namedCurve: 'P-256' }, false, ['deriveBits']);
 * const { publicKey, privateKey } = await wrapCryptoKeyPair(pair);
 * const sealed = await sealAsync(publicKey, new TextEncoder().encode('hello'));
 * console.log(new TextDecoder().decode(await openAsync(privateKey, sealed))); // hello
 * ```
 * @throws What {@link open} throws, other than an `AsyncOnlyError`.
 */
export async function openAsync(
  privateKey: PrivateKey | KeyPair,
  sealed: Uint8Array,
  options?: OpenOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  const aad = new Uint8Array(optionalBytes(requireOptions(options)?.aad, 'aad'));
  const bytes = new Uint8Array(requireEncoded(sealed, 'the sealed message'));
  const setup = recipientSetup(privateKey, (length) => bytes.subarray(0, length), options ?? {});
  return openOnce(await completeAsync(setup), bytes.subarray(setup.kem.group.publicKeyBytes), aad);
}
