import { messageOf } from '@anycurve/internal/arguments';
import { concat } from '@anycurve/internal/bytes';
import {
  ECParameterSpec,
  ECPoint,
  ECPublicKey,
  InvalidAlgorithmParameterError,
  InvalidKeyError,
  KEM,
  KeyAgreement,
  type KeyPair,
  KeyPairGenerator,
  MLKEMPublicKey,
  NamedParameterSpec,
  NoSuchAlgorithmError,
  type Provider,
  type PublicKey,
  type RawPublicKey,
  type SecretKey,
  SecretKeySpec,
  XECPublicKey,
} from '@anycurve/spi/core';
import type { Group } from '../algorithms/groups.ts';
import { illegalParameter } from '../common/errors.ts';
import { GENERIC_SECRET } from './primitives.ts';

const UNCOMPRESSED_POINT = 4;
const X25519_BYTES = 32;
const ML_KEM_768_CIPHERTEXT_BYTES = 1088;

/** The algorithm under which a token derives a secret that TLS 1.2 can use. TLS 1.3 takes any. */
const PREMASTER_SECRET = 'TlsPremasterSecret';

type DiffieHellmanGroup = Exclude<Group, { algorithm: 'X25519MLKEM768' }>;

/** An ephemeral key, held by the side that speaks first. */
export interface KeyShare {
  /** The public part, as it is sent. */
  readonly share: Uint8Array;
  /** Returns the shared secret. A bad share from the peer is an illegal_parameter. */
  agree(peerShare: Uint8Array): SecretKey;
  destroy(): void;
}

/** Makes the share of the side that speaks first. */
export function offerShare(group: Group, provider?: Provider): KeyShare {
  return group.algorithm === 'X25519MLKEM768' ? new HybridShare() : new DiffieHellmanShare(group, provider);
}

/** Answers the peer's share with ours, and returns the shared secret too. */
export function answerShare(
  group: Group,
  peerShare: Uint8Array,
  provider?: Provider,
): { share: Uint8Array; secret: SecretKey } {
  if (group.algorithm === 'X25519MLKEM768') return answerHybridShare(peerShare);
  const ours = new DiffieHellmanShare(group, provider);
  try {
    return { share: ours.share, secret: ours.agree(peerShare) };
  } finally {
    ours.destroy();
  }
}

/** Returns what a provider lacks for a group, if anything. */
export function missingForGroup(provider: Provider, group: Group): string | undefined {
  if (group.algorithm === 'X25519MLKEM768') return group.name;
  try {
    KeyAgreement.getInstance(agreementName(group), provider);
    KeyPairGenerator.getInstance(group.algorithm, provider).initialize(parametersOf(group));
    return undefined;
  } catch (error) {
    if (error instanceof NoSuchAlgorithmError || error instanceof InvalidAlgorithmParameterError) return group.name;
    throw error;
  }
}

function agreementName(group: Group): string {
  return group.algorithm === 'EC' ? 'ECDH' : group.algorithm;
}

/** RFC 8446 §4.2.8.2 and §7.4.2, RFC 8422 §5.10 and §5.11. */
class DiffieHellmanShare implements KeyShare {
  readonly share: Uint8Array;
  readonly #group: DiffieHellmanGroup;
  readonly #params: ECParameterSpec | NamedParameterSpec;
  readonly #provider: Provider | undefined;
  readonly #pair: KeyPair;

  constructor(group: DiffieHellmanGroup, provider?: Provider) {
    this.#group = group;
    this.#params = parametersOf(group);
    this.#provider = provider;
    const generator = KeyPairGenerator.getInstance(group.algorithm, provider);
    generator.initialize(this.#params);
    this.#pair = generator.generateKeyPair();
    this.share = (this.#pair.publicKey as ECPublicKey | RawPublicKey).getRawBytes();
  }

  agree(peerShare: Uint8Array): SecretKey {
    const peerKey = decodeShare(this.#group.name, () => this.#decode(peerShare));
    const agreement = KeyAgreement.getInstance(agreementName(this.#group), this.#provider);
    agreement.init(this.#pair.privateKey);
    try {
      agreement.doPhase(peerKey, true);
      return agreement.generateSecret(PREMASTER_SECRET);
    } catch (cause) {
      throw cause instanceof InvalidKeyError ? invalidShare(this.#group.name, cause) : cause;
    }
  }

  destroy(): void {
    this.#pair.privateKey.destroy();
  }

  #decode(share: Uint8Array): PublicKey {
    if (!(this.#params instanceof ECParameterSpec)) return new XECPublicKey(this.#params, share);
    if (share[0] !== UNCOMPRESSED_POINT) throw new InvalidKeyError('it is not an uncompressed point');
    return new ECPublicKey(ECPoint.decode(this.#params, share));
  }
}

const X25519: DiffieHellmanGroup = { name: 'X25519', aliases: [], codes: {}, algorithm: 'X25519' };

/** The client's side of X25519MLKEM768. In both shares and in the secret, ML-KEM comes first and X25519 second. */
class HybridShare implements KeyShare {
  readonly #classical = new DiffieHellmanShare(X25519);
  readonly #pair = KeyPairGenerator.getInstance('ML-KEM-768').generateKeyPair();
  readonly share = concat([(this.#pair.publicKey as MLKEMPublicKey).getRawBytes(), this.#classical.share]);

  agree(peerShare: Uint8Array): SecretKey {
    if (peerShare.length !== ML_KEM_768_CIPHERTEXT_BYTES + X25519_BYTES)
      throw invalidShare('X25519MLKEM768', 'it has the wrong length');
    const classical = this.#classical.agree(peerShare.subarray(-X25519_BYTES));
    const decapsulator = KEM.getInstance('ML-KEM-768').newDecapsulator(this.#pair.privateKey);
    return joinSecrets(decapsulator.decapsulate(peerShare.subarray(0, -X25519_BYTES)), classical);
  }

  destroy(): void {
    this.#classical.destroy();
    this.#pair.privateKey.destroy();
  }
}

function answerHybridShare(peerShare: Uint8Array): { share: Uint8Array; secret: SecretKey } {
  const peerKey = decodeShare(
    'X25519MLKEM768',
    () => new MLKEMPublicKey(NamedParameterSpec.ML_KEM_768, peerShare.subarray(0, -X25519_BYTES)),
  );
  const classical = answerShare(X25519, peerShare.subarray(-X25519_BYTES));
  const encapsulated = KEM.getInstance('ML-KEM-768').newEncapsulator(peerKey).encapsulate();
  return {
    share: concat([encapsulated.encapsulation(), classical.share]),
    secret: joinSecrets(encapsulated.key(), classical.secret),
  };
}

/** Concatenates two secrets, and destroys them. */
function joinSecrets(...keys: SecretKey[]): SecretKey {
  const parts = keys.map((key) => key.getEncoded());
  for (const key of keys) key.destroy();
  if (!parts.every((part) => part !== null))
    throw new InvalidKeyError('the secrets of a hybrid group must be extractable');
  const joined = concat(parts);
  const secret = new SecretKeySpec(joined, GENERIC_SECRET);
  for (const bytes of [...parts, joined]) bytes.fill(0);
  return secret;
}

function parametersOf(group: DiffieHellmanGroup): ECParameterSpec | NamedParameterSpec {
  if (group.algorithm !== 'EC') return NamedParameterSpec[group.algorithm];
  return typeof group.curve === 'string' ? ECParameterSpec.named(group.curve) : group.curve;
}

function decodeShare(groupName: string, decode: () => PublicKey): PublicKey {
  try {
    return decode();
  } catch (cause) {
    const isOurFault = (cause as { code?: unknown }).code === 'BACKEND_UNAVAILABLE';
    throw isOurFault ? cause : invalidShare(groupName, cause);
  }
}

function invalidShare(groupName: string, cause: unknown): Error {
  return illegalParameter(`the peer's ${groupName} key share is not valid: ${messageOf(cause)}`, { cause });
}
