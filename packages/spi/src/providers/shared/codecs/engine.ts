import { wiping } from '@anycurve/internal/bytes';
import { KeyFactorySpi } from '../../../api/key-factory-spi.ts';
import { InvalidKeyError, InvalidKeySpecError } from '../../../base/errors.ts';
import { refuseAs } from '../../../base/refusals.ts';
import { decodePrivateKeyInfo, decodePublicKeyInfo, type KeyInfo, keyKindOf } from '../../../keys/encoding/key-info.ts';
import { type Key, type PrivateKey, PublicKey } from '../../../keys/key.ts';
import { encodingOf } from '../../../keys/requirements.ts';
import { type KeySpec, PKCS8EncodedKeySpec, X509EncodedKeySpec } from '../../../keys/specs/encoded-keys.ts';
import type { SpecClass, WeakOptions } from '../../../parameters/specs.ts';

/** A spec class, and a function that describes one key by it. */
export type SpecMaker = [kind: SpecClass<KeySpec>, make: () => KeySpec];

/** How the keys of one family are read and written. A method returns undefined for what is not of the family. */
export interface KeyCodec {
  /** The standard names of the OIDs that it reads. */
  readonly kinds: readonly string[];
  decodePublic(info: KeyInfo, options: WeakOptions): PublicKey;
  decodePrivate(info: KeyInfo, spec: PKCS8EncodedKeySpec): PrivateKey;
  publicFromSpec(spec: KeySpec): PublicKey | undefined;
  privateFromSpec(spec: KeySpec): PrivateKey | undefined;
  /** The specs for one of its own keys, other than X.509 and PKCS#8. */
  specsOf(key: Key): SpecMaker[] | undefined;
}

/** Refuses a private key whose encoding carries another public key than its own. */
export function checkPublicHalf(matches: boolean): void {
  if (!matches) throw new InvalidKeySpecError('the public key inside does not belong to the private key');
}

/** The part of a key factory that is the same for every family. */
export class KeyFactoryEngine extends KeyFactorySpi {
  readonly #codec: KeyCodec;

  constructor(codec: KeyCodec) {
    super();
    this.#codec = codec;
  }

  engineGeneratePublic(spec: KeySpec): PublicKey {
    return refuseAs(InvalidKeySpecError, () => {
      if (!(spec instanceof X509EncodedKeySpec))
        return this.#codec.publicFromSpec(spec) ?? this.#refuse(spec, 'public');
      return this.#codec.decodePublic(this.#ofFamily(decodePublicKeyInfo(spec.getEncoded())), spec);
    });
  }

  engineGeneratePrivate(spec: KeySpec): PrivateKey {
    return refuseAs(InvalidKeySpecError, () => {
      if (!(spec instanceof PKCS8EncodedKeySpec)) {
        return this.#codec.privateFromSpec(spec) ?? this.#refuse(spec, 'private');
      }
      return wiping(spec.getEncoded(), (bytes) =>
        this.#decodePrivate(this.#ofFamily(decodePrivateKeyInfo(bytes)), spec),
      );
    });
  }

  engineGetKeySpec<Spec extends KeySpec>(given: Key, kind: SpecClass<Spec>): Spec {
    return refuseAs(InvalidKeySpecError, () => {
      const key = this.engineTranslateKey(given);
      const Encoded = key instanceof PublicKey ? X509EncodedKeySpec : PKCS8EncodedKeySpec;
      const encoded: SpecMaker = [Encoded, () => wiping(encodingOf(key), (bytes) => new Encoded(bytes))];
      const makers = [encoded, ...(this.#codec.specsOf(key) ?? [])];
      const maker = makers.find(([each]) => each === kind || each.prototype instanceof kind);
      if (maker === undefined) throw new InvalidKeySpecError(`this ${String(key)} cannot be given as ${kind.name}`);
      return maker[1]() as Spec;
    });
  }

  override engineTranslateKey(key: Key): Key {
    if (this.#codec.specsOf(key) !== undefined) return key;
    // The key exists already, so its strength is not judged again.
    const options = { allowWeak: true };
    try {
      return wiping(encodingOf(key), (bytes) =>
        key instanceof PublicKey
          ? this.engineGeneratePublic(new X509EncodedKeySpec(bytes, options))
          : this.engineGeneratePrivate(new PKCS8EncodedKeySpec(bytes, options)),
      );
    } catch (cause) {
      throw cause instanceof InvalidKeySpecError ? new InvalidKeyError(cause.message, { cause }) : cause;
    }
  }

  #decodePrivate(info: KeyInfo, spec: PKCS8EncodedKeySpec): PrivateKey {
    const key = this.#codec.decodePrivate(info, spec);
    if (info.publicKey === undefined) return key;
    checkPublicHalf(this.#codec.decodePublic({ ...info, key: info.publicKey }, spec).equals(key.getPublicKey()));
    return key;
  }

  #ofFamily(info: KeyInfo): KeyInfo {
    const kind = keyKindOf(info.oid);
    if (this.#codec.kinds.includes(kind)) return info;
    throw new InvalidKeySpecError(`the key is for ${kind}, not for ${this.#codec.kinds.join(' or ')}`);
  }

  #refuse(spec: KeySpec, half: string): never {
    const given = spec?.constructor?.name ?? typeof spec;
    throw new InvalidKeySpecError(`no ${this.#codec.kinds.join(' or ')} ${half} key can be made from a ${given}`);
  }
}
