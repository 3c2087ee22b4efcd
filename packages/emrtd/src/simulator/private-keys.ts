// What a chip does with its private keys. They come as PKCS#8, since the providers have no keys for DH and no raw RSA.
import { DerReader, LENIENT, Tag } from '@anycurve/der';
import { residueRing } from '@anycurve/field';
import { sameBytes } from '@anycurve/internal/bytes';
import {
  type ECParameterSpec,
  generateKeyPair,
  KeyFactory,
  PKCS8EncodedKeySpec,
  type PrivateKey,
  sign,
} from '@anycurve/spi';
import type { AgreementKey } from '@anycurve/spi/pace/internal';
import { readActiveKey } from '../chip/active-authentication.ts';
import { drawRepresentative } from '../chip/iso9796.ts';
import { type AgreementPublicKey, RSA_ENCRYPTION, usingKey } from '../chip/keys.ts';
import { ifUsable, reading } from '../errors.ts';
import type { ChipSettings } from './options.ts';

/** Gives the algorithm of a PKCS#8, and a reader over the key inside. */
function openPkcs8(pkcs8: Uint8Array): { oid: string; key: DerReader } {
  const fields = new DerReader(pkcs8, LENIENT).enter();
  fields.skip(Tag.INTEGER);
  return { oid: fields.enter().oid(), key: new DerReader(fields.octetString(), LENIENT) };
}

/** The secret is an INTEGER for DH, and the second field of an ECPrivateKey (RFC 5915) for ECDH. */
function agreementSecret(pkcs8: Uint8Array): Uint8Array {
  const { key } = openPkcs8(pkcs8);
  if (key.has(Tag.INTEGER)) return key.unsignedBytes();
  const fields = key.enter();
  fields.skip(Tag.INTEGER);
  return fields.octetString();
}

function ecKey(pkcs8: Uint8Array): PrivateKey {
  return KeyFactory.getInstance('EC').generatePrivate(new PKCS8EncodedKeySpec(pkcs8, { allowWeak: true }));
}

/** The static keys for chip authentication and PACE-CAM. In place of one that it lacks, a chip makes one up. */
export class StaticKeys {
  readonly #settings: ChipSettings;
  readonly #secrets: Uint8Array[];

  constructor(settings: ChipSettings) {
    this.#settings = settings;
    this.#secrets = settings.chipKeys.map((pkcs8) => reading('chipAuthenticationKey', () => agreementSecret(pkcs8)));
  }

  /** The key for chip authentication. */
  forAgreement(publicKey: AgreementPublicKey): AgreementKey {
    const [{ group }, secret] = [publicKey, this.#secrets[this.#indexOf(publicKey)]];
    return secret ? group.importKey(secret) : group.generate((length) => this.#settings.random.randomBytes(length));
  }

  /** The key for PACE-CAM: one that EF.CardSecurity has, on the curve of the run. */
  forMapping(curve: ECParameterSpec, candidates: readonly AgreementPublicKey[]): PrivateKey {
    const onCurve = candidates.filter(({ group }) => group.curve?.equals(curve));
    const index = onCurve.map((each) => this.#indexOf(each)).find((each) => each >= 0);
    return index === undefined ? generateKeyPair(curve).privateKey : ecKey(this.#settings.chipKeys[index]);
  }

  #indexOf({ group, value }: AgreementPublicKey): number {
    const publicHalf = (secret: Uint8Array): Uint8Array | undefined =>
      ifUsable(() => usingKey(() => group.importKey(secret).publicKey));
    return this.#secrets.findIndex((secret) => sameBytes(publicHalf(secret), group.canonical(value)));
  }
}

/** Signs a challenge for active authentication (Doc 9303-11 §6.1.2). */
export type Signer = (challenge: Uint8Array) => Uint8Array;

function rsaSigner(key: DerReader, { activeAuthenticationHash: hash = 'SHA-1', random }: ChipSettings): Signer {
  const fields = key.enter();
  const [, modulus, , privateExponent] = Array.from({ length: 4 }, () => fields.unsignedBytes());
  const ring = residueRing(modulus);
  return (challenge) => {
    const representative = drawRepresentative(ring.byteLength, hash, challenge, random);
    return ring.toBytes(ring.power(ring.reduceBytes(representative), privateExponent));
  };
}

/** Gives the chip's means to sign, if it has a key. */
export function signerOf(settings: ChipSettings): Signer | undefined {
  const { activeKey, activeAuthenticationHash, files, random } = settings;
  if (activeKey === undefined) return undefined;
  const { oid, key } = reading('activeAuthenticationKey', () => openPkcs8(activeKey));
  return usingKey(() => {
    if (oid === RSA_ENCRYPTION) return rsaSigner(key, settings);
    const { DG14, DG15 } = files;
    const hash = activeAuthenticationHash ?? (DG15 && ifUsable(() => readActiveKey(DG15, DG14).hashes[0]));
    const privateKey = ecKey(activeKey);
    return (challenge) => sign(privateKey, challenge, { hash, format: 'p1363', random });
  });
}
