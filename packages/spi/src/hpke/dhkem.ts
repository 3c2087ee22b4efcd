import { ECParameterSpec } from '@anycurve/curves';
import { concat } from '@anycurve/internal/bytes';
import { ec } from '../algorithms/ec.ts';
import { hkdf } from '../algorithms/hkdf.ts';
import { includeAlgorithms } from '../algorithms/include.ts';
import { xdh } from '../algorithms/xdh.ts';
import { KeyAgreement } from '../api/key-agreement.ts';
import { requireInteger } from '../base/bytes.ts';
import { IllegalArgumentError, InvalidKeyError } from '../base/errors.ts';
import type { ProviderOptions } from '../everyday/arguments.ts';
import type { KeyPair, PrivateKey, SecretKey } from '../keys/key.ts';
import type { NamedParameterSpec } from '../parameters/specs.ts';
import { type Group, type GroupKey, montgomeryGroup, weierstrassGroup } from './groups.ts';
import { destroying, type HpkeKdf, intoKey, LabeledKdf } from './kdf.ts';

/** The KEMs of RFC 9180 §7.1, by their curves. */
const STANDARD: Record<string, { id: number; kdf: HpkeKdf } | undefined> = {
  'P-256': { id: 0x10, kdf: 'HKDF-SHA256' },
  'P-384': { id: 0x11, kdf: 'HKDF-SHA384' },
  'P-521': { id: 0x12, kdf: 'HKDF-SHA512' },
  X25519: { id: 0x20, kdf: 'HKDF-SHA256' },
  X448: { id: 0x21, kdf: 'HKDF-SHA512' },
};

/** The two keys of one Diffie-Hellman operation. */
export type Exchange = readonly [own: PrivateKey, peer: GroupKey];

function identify(
  curve: ECParameterSpec | NamedParameterSpec,
  kemId: number | undefined,
): { id: number; kdf: HpkeKdf } {
  const standard = STANDARD[(curve instanceof ECParameterSpec ? curve.name : curve.getName()) ?? ''];
  if (standard !== undefined) {
    if (kemId === undefined || kemId === standard.id) return standard;
    throw new IllegalArgumentError(`the KEM on ${String(curve)} has the identifier ${standard.id}: leave out kemId`);
  }
  if (kemId === undefined) {
    const message =
      `RFC 9180 has no KEM for ${String(curve)}: give the option kemId, an identifier on which both sides agree, ` +
      'or use CMS (@anycurve/cms), which encrypts to any curve';
    throw new InvalidKeyError(message, { code: 'NO_KEM' });
  }
  requireInteger(kemId, 'kemId', 1, 0xffff);
  if (Object.values(STANDARD).some((each) => each?.id === kemId)) {
    throw new IllegalArgumentError(`the kemId ${kemId} belongs to another curve than ${String(curve)}`);
  }
  // The hash suits the size of the curve, as it does for the standard ones.
  const { orderBytes } = curve as ECParameterSpec;
  return { id: kemId, kdf: orderBytes <= 32 ? 'HKDF-SHA256' : orderBytes <= 48 ? 'HKDF-SHA384' : 'HKDF-SHA512' };
}

/** DHKEM (RFC 9180 §4.1). Its agreements go through `KeyAgreement`, so a private key may be in any provider. */
export class Dhkem {
  readonly id: number;
  readonly kdfName: HpkeKdf;
  readonly group: Group;
  readonly #kdf: LabeledKdf;
  readonly #provider: ProviderOptions['provider'];

  constructor(curve: ECParameterSpec | NamedParameterSpec, { kemId, provider }: { kemId?: number } & ProviderOptions) {
    includeAlgorithms(ec, xdh, hkdf);
    this.group = curve instanceof ECParameterSpec ? weierstrassGroup(curve) : montgomeryGroup(curve);
    ({ id: this.id, kdf: this.kdfName } = identify(curve, kemId));
    this.#kdf = new LabeledKdf(this.kdfName, 'KEM', [this.id]);
    this.#provider = provider;
  }

  /** DeriveKeyPair (§7.1.3). */
  deriveKeyPair(ikm: Uint8Array): KeyPair<GroupKey, PrivateKey> {
    return destroying(intoKey(this.#kdf.extract(null, 'dkp_prk', ikm)), (prk) =>
      this.group.derive((label, info, length) => this.#kdf.expand(prk, label, info, length)),
    );
  }

  /**
   * Encap, Decap and their Auth forms, which differ only in these arguments.
   * @param keys - The ephemeral key, the recipient's, and in an Auth mode the sender's.
   */
  sharedSecret(exchanges: readonly Exchange[], keys: readonly GroupKey[]): SecretKey {
    const secrets: Uint8Array[] = [];
    try {
      for (const [own, peer] of exchanges) {
        const agreement = this.#agreementWith(own);
        agreement.doPhase(peer, true);
        secrets.push(agreement.generateSecret());
      }
      return this.#extractAndExpand(secrets, keys);
    } finally {
      for (const secret of secrets) secret.fill(0);
    }
  }

  /** The async twin of `sharedSecret`. */
  async sharedSecretAsync(exchanges: readonly Exchange[], keys: readonly GroupKey[]): Promise<SecretKey> {
    const secrets: Uint8Array[] = [];
    try {
      for (const [own, peer] of exchanges) {
        const agreement = this.#agreementWith(own);
        await agreement.doPhaseAsync(peer, true);
        secrets.push(await agreement.generateSecretAsync());
      }
      return this.#extractAndExpand(secrets, keys);
    } finally {
      for (const secret of secrets) secret.fill(0);
    }
  }

  #agreementWith(key: PrivateKey): KeyAgreement {
    const agreement = KeyAgreement.getInstance(this.group.agreement, this.#provider);
    agreement.init(key);
    return agreement;
  }

  #extractAndExpand(secrets: readonly Uint8Array[], keys: readonly GroupKey[]): SecretKey {
    // §7.1.4. The built-in providers have made this check, but another may not have.
    const isZero = (secret: Uint8Array): boolean => secret.reduce((bits, byte) => bits | byte, 0) === 0;
    if (this.group.agreement === 'XDH' && secrets.some(isZero))
      throw new InvalidKeyError('a public key has small order');
    const context = concat(keys.map((key) => key.getRawBytes()));
    return destroying(intoKey(this.#kdf.extract(null, 'eae_prk', ...secrets)), (prk) =>
      intoKey(this.#kdf.expand(prk, 'shared_secret', context, this.#kdf.hashBytes)),
    );
  }
}
