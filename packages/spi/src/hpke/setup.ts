// The eight Setup functions of RFC 9180 §5.1. The options choose the mode.
import { wiping } from '@anycurve/internal/bytes';
import { AsyncOnlyError, IllegalArgumentError } from '../base/errors.ts';
import { optionalRandom, randomBytes } from '../base/random.ts';
import { requireEncoded } from '../everyday/arguments.ts';
import type { KeyPair, PrivateKey, PublicKey, SecretKey } from '../keys/key.ts';
import { type HpkeRecipient, type HpkeSender, RecipientContext, SenderContext } from './contexts.ts';
import { Dhkem, type Exchange } from './dhkem.ts';
import { OpenError } from './errors.ts';
import type { GroupKey } from './groups.ts';
import { KeySchedule } from './key-schedule.ts';
import { type HpkeOptions, type HpkeRecipientOptions, type HpkeSenderOptions, requireOptions } from './options.ts';
import { privateParty, publicParty } from './parties.ts';

/** All of a setup but its agreements, which are the only steps that may have to wait for a provider. */
export interface Setup<Context> {
  readonly kem: Dhkem;
  readonly exchanges: readonly Exchange[];
  readonly keys: readonly GroupKey[];
  finish(sharedSecret: SecretKey): Context;
  /** The error to report for one that an agreement threw. */
  blame(error: unknown): unknown;
  /** Wipes what the setup held. */
  end(): void;
}

/** Runs the agreements of a setup, and gives its context. */
export function complete<Context>(setup: Setup<Context>, caller: string): Context {
  try {
    return setup.finish(setup.kem.sharedSecret(setup.exchanges, setup.keys));
  } catch (error) {
    // The facade's error names methods that the caller of HPKE has never seen.
    throw error instanceof AsyncOnlyError ? new AsyncOnlyError(caller) : setup.blame(error);
  } finally {
    setup.end();
  }
}

/** The async twin of `complete`. */
export async function completeAsync<Context>(setup: Setup<Context>): Promise<Context> {
  try {
    return setup.finish(await setup.kem.sharedSecretAsync(setup.exchanges, setup.keys));
  } catch (error) {
    throw setup.blame(error);
  } finally {
    setup.end();
  }
}

/** Prepares Encap or AuthEncap. */
export function senderSetup(recipientKey: PublicKey, options: HpkeSenderOptions): Setup<HpkeSender> {
  const recipient = publicParty(recipientKey);
  const kem = new Dhkem(recipient.getParams(), options);
  const sender = options.sender === undefined ? undefined : privateParty(options.sender);
  const senderKeys = sender ? [kem.group.requireMember(sender.publicKey)] : [];
  const schedule = new KeySchedule(kem, options, sender !== undefined);
  const seed = randomBytes(kem.group.privateKeyBytes, optionalRandom(options.random));
  const ephemeral = wiping(seed, () => kem.deriveKeyPair(seed));
  return {
    kem,
    exchanges: (sender ? [ephemeral, sender] : [ephemeral]).map(({ privateKey }) => [privateKey, recipient]),
    keys: [ephemeral.publicKey, recipient, ...senderKeys],
    finish: (secret) => new SenderContext(schedule.derive(secret), ephemeral.publicKey.getRawBytes()),
    blame: (error) => error,
    end() {
      ephemeral.privateKey.destroy();
      schedule.destroy();
    },
  };
}

/** Prepares Decap or AuthDecap. `takeEnc` is told how long the encapsulated key is on this curve. */
export function recipientSetup(
  recipientKey: PrivateKey | KeyPair,
  takeEnc: (length: number) => Uint8Array,
  options: HpkeRecipientOptions,
): Setup<HpkeRecipient> {
  const { publicKey, privateKey } = privateParty(recipientKey);
  const kem = new Dhkem(publicKey.getParams(), options);
  const { group } = kem;
  const senderKeys = options.sender === undefined ? [] : [group.requireMember(publicParty(options.sender))];
  const schedule = new KeySchedule(kem, options, senderKeys.length > 0);
  const enc = takeEnc(group.publicKeyBytes);
  const ephemeral = enc.length === group.publicKeyBytes ? group.decode(enc) : undefined;
  if (ephemeral === undefined) {
    schedule.destroy();
    throw new OpenError();
  }
  return {
    kem,
    exchanges: [ephemeral, ...senderKeys].map((peer) => [privateKey, peer]),
    keys: [ephemeral, publicKey, ...senderKeys],
    finish: (secret) => new RecipientContext(schedule.derive(secret)),
    // Each provider refuses such a key in its own way. Any other failure, such as a lost token, is not the message's.
    blame: (error) => (group.hasSmallOrder(ephemeral) ? new OpenError() : error),
    end: () => schedule.destroy(),
  };
}

/** A context takes its associated data with each message. Were it passed over here, it would protect nothing. */
function contextOptions<Options extends HpkeOptions>(given: Options | undefined): Options {
  const options = requireOptions(given) ?? ({} as Options);
  if ((options as { aad?: unknown }).aad === undefined) return options;
  throw new IllegalArgumentError('a context takes aad with each message, and not as an option');
}

/**
 * Starts a series of messages to the holder of a private key. Send `enc` first, and then each sealed message in order.
 *
 * @example
 * ```ts
 * import { generateKeyPair } from '@anycurve/spi';
 * import { setupRecipient, setupSender } from '@anycurve/spi/hpke';
 *
 * const { publicKey, privateKey } = generateKeyPair('X25519');
 * const sender = setupSender(publicKey);
 * const sealed = ['one', 'two'].map((text) => sender.seal(new TextEncoder().encode(text)));
 *
 * const recipient = setupRecipient(privateKey, sender.enc);
 * console.log(sealed.map((each) => new TextDecoder().decode(recipient.open(each))).join()); // one,two
 * ```
 * @throws An `InvalidKeyError` for a key that is not for EC, X25519 or X448, or that has small order; its code is
 * `NO_KEM` for a curve that needs the option `kemId`. An `IllegalArgumentError` for a bad option. An
 * `IllegalStateError` for a destroyed key, and an `AsyncOnlyError` for a `sender` that needs {@link setupSenderAsync}.
 */
export function setupSender(recipient: PublicKey, options?: HpkeSenderOptions): HpkeSender {
  return complete(senderSetup(recipient, contextOptions(options)), 'setupSender');
}

/**
 * The async twin of {@link setupSender}. {@link setupRecipientAsync} has an example.
 *
 * @throws What {@link setupSender} throws, other than an `AsyncOnlyError`.
 */
export async function setupSenderAsync(recipient: PublicKey, options?: HpkeSenderOptions): Promise<HpkeSender> {
  return completeAsync(senderSetup(recipient, contextOptions(options)));
}

/**
 * Starts to read a sender's messages. A wrong key or wrong options show only when the first one does not open.
 * {@link setupSender} has an example.
 *
 * @param recipient - A private key, or a pair if the key's provider does not know the public half.
 * @param enc - The sender's encapsulated key.
 * @throws An `OpenError` if `enc` is not a public key on the recipient's curve. An `AsyncOnlyError` for a key that needs
 * {@link setupRecipientAsync}. For a key or an option that cannot be used at all, what {@link setupSender} throws.
 */
export function setupRecipient(
  recipient: PrivateKey | KeyPair,
  enc: Uint8Array,
  options?: HpkeRecipientOptions,
): HpkeRecipient {
  const bytes = requireEncoded(enc, 'enc');
  const setup = recipientSetup(recipient, () => bytes, contextOptions(options));
  return complete(setup, 'setupRecipient');
}

/**
 * The async twin of {@link setupRecipient}, for a key on a token or in WebCrypto.
 *
 * @example
 * ```ts
 * import { setupRecipientAsync, setupSenderAsync } from '@anycurve/spi/hpke';
 * import { wrapCryptoKeyPair } from '@anycurve/spi/webcrypto';
 *
 * const pair = await crypto.subtle.generateKey({ name: 'ECDH', namedCurve: 'P-256' }, false, ['deriveBits']);
 * const { publicKey, privateKey } = await wrapCryptoKeyPair(pair);
 * const sender = await setupSenderAsync(publicKey, { aead: 'export-only' });
 * const recipient = await setupRecipientAsync(privateKey, sender.enc, { aead: 'export-only' });
 *
 * const purpose = new TextEncoder().encode('file key');
 * console.log(Buffer.from(sender.export(purpose, 32)).equals(recipient.export(purpose, 32))); // true
 * ```
 * @throws What {@link setupRecipient} throws, other than an `AsyncOnlyError`.
 */
export async function setupRecipientAsync(
  recipient: PrivateKey | KeyPair,
  enc: Uint8Array,
  options?: HpkeRecipientOptions,
): Promise<HpkeRecipient> {
  const bytes = requireEncoded(enc, 'enc');
  return completeAsync(recipientSetup(recipient, () => bytes, contextOptions(options)));
}
