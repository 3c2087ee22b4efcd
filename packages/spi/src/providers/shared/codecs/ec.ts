import { decodePointVartime, ECParameterSpec, ECPoint, SecretScalar } from '@anycurve/curves';
import { type DerOptions, DerReader, LENIENT } from '@anycurve/der';
import { concat, wiping } from '@anycurve/internal/bytes';
import { InvalidKeySpecError } from '../../../base/errors.ts';
import { ECPublicKey, SoftwareECPrivateKey } from '../../../keys/ec.ts';
import { toBase64Url } from '../../../keys/encoding/base64url.ts';
import { decodeCurve, isCurveInDer, toCurve } from '../../../keys/encoding/ec-parameters.ts';
import { decodePrivateKeyInfo, type KeyInfo } from '../../../keys/encoding/key-info.ts';
import { readsStrictly } from '../../../keys/encoding/strictness.ts';
import type { Key } from '../../../keys/key.ts';
import { ECPrivateKeySpec, ECPublicKeySpec } from '../../../keys/specs/curve-keys.ts';
import {
  type KeySpec,
  type PKCS8EncodedKeySpec,
  RawPrivateKeySpec,
  RawPublicKeySpec,
  SEC1EncodedKeySpec,
} from '../../../keys/specs/encoded-keys.ts';
import { type JsonWebKey, JWKKeySpec } from '../../../keys/specs/jwk.ts';
import type { WeakOptions } from '../../../parameters/specs.ts';
import { checkPublicHalf, type KeyCodec, type SpecMaker } from './engine.ts';
import { membersOf, readFixedMember } from './jwk.ts';

/** The curves that IANA has registered for JOSE, under the names that we use too (RFC 7518 §6.2.1.1, RFC 8812 §3.1). */
export const IANA_JWK_CURVES: readonly string[] = ['P-256', 'P-384', 'P-521', 'secp256k1'];
/** Every "crv". Those for brainpoolP256r1, P384r1 and P512r1 are not IANA's, but what German health systems write. */
const JWK_CURVES = [...IANA_JWK_CURVES, 'BP-256', 'BP-384', 'BP-512'];
const UNCOMPRESSED = 0x04;
/** X9.62's hybrid form: both coordinates, after 06 or 07 for the parity of y. */
const HYBRID = 0x06;

/** The fields of ECPrivateKey (RFC 5915 §3). */
interface Sec1Key {
  secret: Uint8Array;
  parameters: Uint8Array | undefined;
  point: Uint8Array | undefined;
}

function readSec1(bytes: Uint8Array, options: DerOptions = LENIENT): Sec1Key {
  return DerReader.parseSequence(
    bytes,
    (fields) => {
      if (fields.smallInteger() !== 1) throw new InvalidKeySpecError('the version of the EC private key is not 1');
      return {
        secret: fields.octetString(),
        parameters: fields.optionalExplicit(0, (inner) => inner.element()),
        point: fields.optionalExplicit(1, (inner) => inner.bitStringBytes()),
      };
    },
    options,
  );
}

/** Tells whether an EC key in PKCS#8 that was read is in the standard's form throughout. */
function isPkcs8InDer(bytes: Uint8Array): boolean {
  if (!readsStrictly((strict) => readSec1(decodePrivateKeyInfo(bytes, strict).key, strict))) return false;
  const outer = decodePrivateKeyInfo(bytes);
  const { parameters, point } = readSec1(outer.key);
  const isHybrid = point !== undefined && withoutHybridForm(point) !== point;
  return !isHybrid && [outer.parameters, parameters].every((curve) => curve === undefined || isCurveInDer(curve));
}

/** Gives a hybrid point, which OpenSSL can put in a key, in the uncompressed form. Any other stays as it is. */
function withoutHybridForm(point: Uint8Array): Uint8Array {
  return point[0] === (HYBRID | (point[point.length - 1] & 1)) ? point.with(0, UNCOMPRESSED) : point;
}

/** The curve of a private key, which may be stated outside the key, inside it, or in both places alike. */
function curveOf(
  outer: ECParameterSpec | undefined,
  inner: Uint8Array | undefined,
  options: WeakOptions,
): ECParameterSpec {
  const stated = inner && decodeCurve(inner, options);
  if (outer && stated && !outer.equals(stated)) throw new InvalidKeySpecError('the key states two different curves');
  const curve = outer ?? stated;
  if (curve === undefined) throw new InvalidKeySpecError('the key does not say which curve it is on');
  return curve;
}

function privateKeyOf(
  curve: ECParameterSpec,
  { secret, parameters, point: written }: Sec1Key,
  asRead?: Uint8Array,
): SoftwareECPrivateKey {
  const point = written && withoutHybridForm(written);
  const form = { parameters: parameters?.slice(), compressed: point !== undefined && point[0] !== UNCOMPRESSED };
  const key = new SoftwareECPrivateKey(SecretScalar.fromBytes(curve, secret), form, asRead);
  if (point !== undefined) checkPublicHalf(ECPoint.decode(curve, point).equals(key.getPublicKey().getW()));
  return key;
}

/** The uncompressed point that the "x" and "y" of a JWK make. It has not been checked to be on the curve. */
export function encodedPointOf(jwk: JsonWebKey, curve: ECParameterSpec): Uint8Array {
  const coordinates = [readFixedMember(jwk, 'x', curve.fieldBytes), readFixedMember(jwk, 'y', curve.fieldBytes)];
  return concat([Uint8Array.of(UNCOMPRESSED), ...coordinates]);
}

function pointFromJwk(jwk: JsonWebKey): ECPoint {
  if (!JWK_CURVES.includes(jwk.crv as string)) {
    throw new InvalidKeySpecError(`the "crv" of the JWK is not one of ${JWK_CURVES.join(', ')}`);
  }
  const curve = ECParameterSpec.named((jwk.crv as string).replace(/^BP-(\d+)$/, 'brainpoolP$1r1'));
  return ECPoint.decode(curve, encodedPointOf(jwk, curve));
}

/** The "crv" of keys on the curve, if they can be written as JWK. */
export function jwkNameOf(curve: ECParameterSpec): string | undefined {
  const crv = curve.name?.replace(/^brainpoolP(\d+)r1$/, 'BP-$1');
  return JWK_CURVES.find((each) => each === crv);
}

/** The JWK of a public key. */
export function ecJwk(key: ECPublicKey, crv = jwkNameOf(key.getParams())): JsonWebKey {
  const curve = key.getParams();
  if (crv === undefined) throw new InvalidKeySpecError(`JWK has no name for ${String(curve)}`);
  const point = key.getRawBytes();
  const middle = 1 + curve.fieldBytes;
  return {
    kty: 'EC',
    crv,
    x: toBase64Url(point.subarray(1, middle)),
    y: toBase64Url(point.subarray(middle)),
  };
}

/** The JWK of a private key. */
export function ecPrivateJwk(key: SoftwareECPrivateKey, crv?: string): JsonWebKey {
  return { ...ecJwk(key.getPublicKey(), crv), d: wiping(key.scalar.toBytes(), toBase64Url) };
}

/** Keys on short Weierstrass curves. */
export class EcKeyCodec implements KeyCodec {
  readonly kinds = ['EC'];

  decodePublic({ parameters, key }: KeyInfo, options: WeakOptions): ECPublicKey {
    const encoded = withoutHybridForm(key);
    const point = decodePointVartime(curveOf(undefined, parameters, options), encoded);
    return new ECPublicKey(point, { parameters, compressed: encoded[0] !== UNCOMPRESSED });
  }

  decodePrivate({ parameters, key }: KeyInfo, spec: PKCS8EncodedKeySpec): SoftwareECPrivateKey {
    const inner = readSec1(key);
    const curve = curveOf(parameters && decodeCurve(parameters, spec), inner.parameters, spec);
    const fields = { ...inner, parameters: parameters ?? inner.parameters };
    return privateKeyOf(curve, fields, wiping(spec.getEncoded(), isPkcs8InDer) ? spec.getEncoded() : undefined);
  }

  publicFromSpec(spec: KeySpec): ECPublicKey | undefined {
    if (spec instanceof ECPublicKeySpec) {
      const w = spec.getW();
      return new ECPublicKey(ECPoint.fromAffine(toCurve(spec.getParams()), { x: w?.x, y: w?.y }));
    }
    if (spec instanceof RawPublicKeySpec)
      return new ECPublicKey(ECPoint.decode(toCurve(spec.getParams()), spec.getEncoded()));
    return spec instanceof JWKKeySpec ? new ECPublicKey(pointFromJwk(membersOf(spec, 'EC'))) : undefined;
  }

  privateFromSpec(spec: KeySpec): SoftwareECPrivateKey | undefined {
    if (spec instanceof ECPrivateKeySpec) {
      return new SoftwareECPrivateKey(SecretScalar.fromBigInt(toCurve(spec.getParams()), spec.getS()));
    }
    if (spec instanceof RawPrivateKeySpec) {
      const curve = toCurve(spec.getParams());
      return wiping(spec.getEncoded(), (secret) => new SoftwareECPrivateKey(SecretScalar.fromBytes(curve, secret)));
    }
    if (spec instanceof SEC1EncodedKeySpec) {
      return wiping(spec.getEncoded(), (bytes) => {
        const fields = readSec1(bytes);
        return privateKeyOf(curveOf(spec.params && toCurve(spec.params, spec), fields.parameters, spec), fields);
      });
    }
    if (!(spec instanceof JWKKeySpec)) return undefined;
    const jwk = membersOf(spec, 'EC');
    const point = pointFromJwk(jwk);
    return wiping(readFixedMember(jwk, 'd', point.spec.orderBytes), (secret) =>
      privateKeyOf(point.spec, { secret, parameters: undefined, point: point.encode() }),
    );
  }

  specsOf(key: Key): SpecMaker[] | undefined {
    if (key instanceof ECPublicKey) {
      return [
        [ECPublicKeySpec, () => new ECPublicKeySpec(key.getW(), key.getParams())],
        [RawPublicKeySpec, () => new RawPublicKeySpec(key.getParams(), key.getRawBytes())],
        [JWKKeySpec, () => new JWKKeySpec(ecJwk(key))],
      ];
    }
    if (!(key instanceof SoftwareECPrivateKey)) return undefined;
    return [
      [ECPrivateKeySpec, () => new ECPrivateKeySpec(key.getS(), key.getParams())],
      [RawPrivateKeySpec, () => wiping(key.scalar.toBytes(), (bytes) => new RawPrivateKeySpec(key.getParams(), bytes))],
      [SEC1EncodedKeySpec, () => wiping(key.getSec1(), (bytes) => new SEC1EncodedKeySpec(bytes))],
      [JWKKeySpec, () => new JWKKeySpec(ecPrivateJwk(key))],
    ];
  }
}
