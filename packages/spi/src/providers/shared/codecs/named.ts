// Keys that are plain bytes under a name: RFC 8410 for XDH and EdDSA, and the same layout for ML-KEM and ML-DSA.
import { DerReader, LENIENT, primitiveTag, Tag } from '@anycurve/der';
import { bigIntToBytes } from '@anycurve/field';
import { sameBytes, wiping } from '@anycurve/internal/bytes';
import { InvalidKeySpecError } from '../../../base/errors.ts';
import { eddsaOf, EdECPublicKey, SoftwareEdECPrivateKey } from '../../../keys/edec.ts';
import { toBase64Url } from '../../../keys/encoding/base64url.ts';
import { type KeyInfo, keyKindOf } from '../../../keys/encoding/key-info.ts';
import type { Key, PrivateKey } from '../../../keys/key.ts';
import { MLDSAPublicKey, type MlDsaSecret, SoftwareMLDSAPrivateKey } from '../../../keys/ml-dsa.ts';
import { MLKEMPublicKey, SoftwareMLKEMPrivateKey } from '../../../keys/ml-kem.ts';
import { type RawPublicKey, requireNamed } from '../../../keys/raw.ts';
import {
  EdECPoint,
  EdECPrivateKeySpec,
  EdECPublicKeySpec,
  XECPrivateKeySpec,
  XECPublicKeySpec,
} from '../../../keys/specs/curve-keys.ts';
import { type KeySpec, RawPrivateKeySpec, RawPublicKeySpec } from '../../../keys/specs/encoded-keys.ts';
import { type JsonWebKey, JWKKeySpec } from '../../../keys/specs/jwk.ts';
import { SoftwareXECPrivateKey, xdhOf, XECPublicKey } from '../../../keys/xec.ts';
import { type AlgorithmParameterSpec, NamedParameterSpec } from '../../../parameters/specs.ts';
import { checkPublicHalf, type KeyCodec, type SpecMaker } from './engine.ts';
import { membersOf, readMember } from './jwk.ts';

interface NamedPrivateKey extends PrivateKey {
  getPublicKey(): RawPublicKey;
}

type KeyClass<Kind> = new (params: NamedParameterSpec, bytes: Uint8Array) => Kind;

/** RFC 8410 §3 allows no parameters, but JDK 11 wrote NULL, and later ones read it. */
function paramsOf({ oid, parameters }: KeyInfo): NamedParameterSpec {
  if (parameters?.[0] === Tag.NULL) DerReader.parse(parameters, (reader) => reader.null(), LENIENT);
  else if (parameters) throw new InvalidKeySpecError(`an ${keyKindOf(oid)} key must have no parameters`);
  return new NamedParameterSpec(oid);
}

/** The JWK (RFC 8037) of an XDH or EdDSA key. It wipes `secret`. */
export function okpJwk(key: RawPublicKey, secret?: Uint8Array): JsonWebKey {
  const jwk = { kty: 'OKP', crv: key.getParams().getName(), x: toBase64Url(key.getRawBytes()) };
  return secret === undefined ? jwk : { ...jwk, d: wiping(secret, toBase64Url) };
}

function rawSpec(key: RawPublicKey): SpecMaker {
  return [RawPublicKeySpec, () => new RawPublicKeySpec(key.getParams(), key.getRawBytes())];
}

function okpSpecs(key: RawPublicKey): SpecMaker[] {
  return [rawSpec(key), [JWKKeySpec, () => new JWKKeySpec(okpJwk(key))]];
}

function secretSpec(Spec: typeof RawPrivateKeySpec, params: NamedParameterSpec, read: () => Uint8Array): SpecMaker {
  return [Spec, () => wiping(read(), (bytes) => new Spec(params, bytes))];
}

function littleEndian(value: bigint, bits: number, length: number): Uint8Array {
  if (typeof value !== 'bigint' || value < 0n || value >> BigInt(bits) !== 0n) {
    throw new InvalidKeySpecError(`the coordinate must be a bigint from 0 to 2^${bits} - 1`);
  }
  return bigIntToBytes(value, length).reverse();
}

abstract class NamedKeyCodec implements KeyCodec {
  readonly kinds: readonly string[];
  protected abstract readonly Public: KeyClass<RawPublicKey>;
  protected abstract readonly Private: KeyClass<NamedPrivateKey>;

  constructor(kinds: readonly string[]) {
    this.kinds = kinds;
  }

  abstract specsOf(key: Key): SpecMaker[] | undefined;

  decodePublic(info: KeyInfo): RawPublicKey {
    return new this.Public(paramsOf(info), info.key);
  }

  decodePrivate(info: KeyInfo): PrivateKey {
    const secret = DerReader.parse(info.key, (reader) => reader.octetString(), LENIENT);
    return new this.Private(paramsOf(info), secret);
  }

  publicFromSpec(spec: KeySpec): RawPublicKey | undefined {
    if (spec instanceof RawPublicKeySpec) return new this.Public(this.accept(spec.getParams()), spec.getEncoded());
    if (!(spec instanceof JWKKeySpec)) return undefined;
    return this.#publicFromJwk(spec);
  }

  privateFromSpec(spec: KeySpec): PrivateKey | undefined {
    if (spec instanceof RawPrivateKeySpec) {
      return wiping(spec.getEncoded(), (secret) => new this.Private(this.accept(spec.getParams()), secret));
    }
    if (!(spec instanceof JWKKeySpec)) return undefined;
    const publicKey = this.#publicFromJwk(spec);
    const key = wiping(readMember(spec.getJWK(), 'd'), (secret) => new this.Private(publicKey.getParams(), secret));
    checkPublicHalf(publicKey.equals(key.getPublicKey()));
    return key;
  }

  protected accept(params: AlgorithmParameterSpec): NamedParameterSpec {
    requireNamed(params, this.kinds);
    return params as NamedParameterSpec;
  }

  protected owns(key: Key): boolean {
    return this.kinds.includes(String(key.getParams()));
  }

  #publicFromJwk(spec: JWKKeySpec): RawPublicKey {
    const jwk = membersOf(spec, 'OKP');
    const curve = spec.getAlgorithm();
    if (this.kinds.includes(curve)) return new this.Public(new NamedParameterSpec(curve), readMember(jwk, 'x'));
    throw new InvalidKeySpecError(`the "crv" of the JWK is not ${this.kinds.join(' or ')}`);
  }
}

/** X25519 and X448 keys. */
export class XdhKeyCodec extends NamedKeyCodec {
  protected readonly Public = XECPublicKey;
  protected readonly Private = SoftwareXECPrivateKey;

  override publicFromSpec(spec: KeySpec): RawPublicKey | undefined {
    if (!(spec instanceof XECPublicKeySpec)) return super.publicFromSpec(spec);
    const params = this.accept(spec.getParams());
    const { name, keyBytes } = xdhOf(params);
    return new XECPublicKey(params, littleEndian(spec.getU(), name === 'X25519' ? 255 : 448, keyBytes));
  }

  specsOf(key: Key): SpecMaker[] | undefined {
    if (!this.owns(key)) return undefined;
    if (key instanceof XECPublicKey) {
      return [[XECPublicKeySpec, () => new XECPublicKeySpec(key.getParams(), key.getU())], ...okpSpecs(key)];
    }
    if (!(key instanceof SoftwareXECPrivateKey)) return undefined;
    return [
      secretSpec(XECPrivateKeySpec, key.getParams(), () => key.getScalar()),
      [JWKKeySpec, () => new JWKKeySpec(okpJwk(key.getPublicKey(), key.getScalar()))],
    ];
  }
}

/** Ed25519 and Ed448 keys. */
export class EddsaKeyCodec extends NamedKeyCodec {
  protected readonly Public = EdECPublicKey;
  protected readonly Private = SoftwareEdECPrivateKey;

  override publicFromSpec(spec: KeySpec): RawPublicKey | undefined {
    if (!(spec instanceof EdECPublicKeySpec)) return super.publicFromSpec(spec);
    const params = this.accept(spec.getParams());
    const { keyBytes } = eddsaOf(params);
    const point = spec.getPoint();
    if (!(point instanceof EdECPoint)) throw new InvalidKeySpecError('the point must be an EdECPoint');
    const bytes = littleEndian(point.getY(), 8 * keyBytes - 1, keyBytes);
    if (point.isXOdd()) bytes[keyBytes - 1] |= 0x80;
    return new EdECPublicKey(params, bytes);
  }

  specsOf(key: Key): SpecMaker[] | undefined {
    if (!this.owns(key)) return undefined;
    if (key instanceof EdECPublicKey) {
      return [[EdECPublicKeySpec, () => new EdECPublicKeySpec(key.getParams(), key.getPoint())], ...okpSpecs(key)];
    }
    if (!(key instanceof SoftwareEdECPrivateKey)) return undefined;
    return [
      secretSpec(EdECPrivateKeySpec, key.getParams(), () => key.getBytes()),
      [JWKKeySpec, () => new JWKKeySpec(okpJwk(key.getPublicKey(), key.getBytes()))],
    ];
  }
}

/** Reads the CHOICE of RFC 9881 §6, which ML-KEM's private keys have too. */
function readSeedOrExpanded(key: Uint8Array): MlDsaSecret {
  const read = (reader: DerReader): MlDsaSecret => {
    if (reader.has(Tag.OCTET_STRING)) return { expanded: reader.octetString() };
    if (!reader.has(Tag.SEQUENCE)) return { seed: reader.octetString(primitiveTag(0)) };
    return reader.sequence((both) => ({ seed: both.octetString(), expanded: both.octetString() }));
  };
  return DerReader.parse(key, read, LENIENT);
}

/** ML-DSA keys. A private key is its seed, the key that it expands to, or both. */
export class MlDsaKeyCodec extends NamedKeyCodec {
  protected readonly Public = MLDSAPublicKey;
  protected readonly Private = SoftwareMLDSAPrivateKey;

  override decodePrivate(info: KeyInfo): PrivateKey {
    return new SoftwareMLDSAPrivateKey(paramsOf(info), readSeedOrExpanded(info.key));
  }

  specsOf(key: Key): SpecMaker[] | undefined {
    if (!this.owns(key)) return undefined;
    if (key instanceof MLDSAPublicKey) return [rawSpec(key)];
    if (!(key instanceof SoftwareMLDSAPrivateKey)) return undefined;
    return [secretSpec(RawPrivateKeySpec, key.getParams(), () => key.getSeed())];
  }
}

/** ML-KEM keys. A private key is its seed, alone or beside the key that it expands to. */
export class MlKemKeyCodec extends NamedKeyCodec {
  protected readonly Public = MLKEMPublicKey;
  protected readonly Private = SoftwareMLKEMPrivateKey;

  override decodePrivate(info: KeyInfo): PrivateKey {
    const { seed, expanded } = readSeedOrExpanded(info.key);
    if (seed === undefined) throw new InvalidKeySpecError('an ML-KEM key without its seed is not supported');
    const key = new SoftwareMLKEMPrivateKey(paramsOf(info), seed);
    if (expanded === undefined || sameBytes(expanded, key.expanded)) return key;
    throw new InvalidKeySpecError('the ML-KEM key is not the one that its seed expands to');
  }

  specsOf(key: Key): SpecMaker[] | undefined {
    if (!this.owns(key)) return undefined;
    if (key instanceof MLKEMPublicKey) return [rawSpec(key)];
    if (!(key instanceof SoftwareMLKEMPrivateKey)) return undefined;
    return [secretSpec(RawPrivateKeySpec, key.getParams(), () => key.getSeed())];
  }
}
