// KeyAgreeRecipientInfo (RFC 5652 §6.2.2) with ephemeral-static ECDH (RFC 5753 §3.1), X25519 or X448 (RFC 8418).
import { constructedTag, der, type DerReader, Tag } from '@anycurve/der';
import { wiping } from '@anycurve/internal/bytes';
import {
  agree,
  agreeAsync,
  ECParameterSpec,
  type ECPublicKey,
  generateKeyPair,
  generateKeyPairAsync,
  HKDFParameterSpec,
  InvalidKeyError,
  InvalidKeySpecError,
  KeyFactory,
  type NamedParameterSpec,
  type PrivateKey,
  type PublicKey,
  RawPublicKeySpec,
  SecretKeySpec,
  X963KDFParameterSpec,
  type XECPublicKey,
} from '@anycurve/spi';
import { CmsError } from '../../errors.ts';
import { checkLimit, CMS_LIMITS } from '../../limits.ts';
import { nameOfOid } from '../../oids.ts';
import { type CertificateIdentifier, encodeIdentifier, readIdentifier } from '../../syntax/identifier.ts';
import { readList } from '../../syntax/lists.ts';
import { aesWrap, type KeyWrap, readKeyWrap, unwrapKey, withKey, wrapKey } from '../ciphers/key-wrap.ts';
import { derive, findHash, type Hash } from '../hashes.ts';
import { call, type Steps } from '../steps.ts';
import { mayName, type Slot, unsupportedSlot } from './slot.ts';

/** The tag of this kind of RecipientInfo. */
export const KEY_AGREEMENT_TAG: number = /* @__PURE__ */ constructedTag(1);

const VERSION = 3;
const ORIGINATOR_KEY_TAG = /* @__PURE__ */ constructedTag(1);
const KEY_IDENTIFIER_TAG = /* @__PURE__ */ constructedTag(0);

/** The kinds of the sender's key (RFC 5753 §7.1.2, RFC 8418 §3.2). */
const KEY_OIDS = { ECDH: '1.2.840.10045.2.1', X25519: '1.3.101.110', X448: '1.3.101.111' };

/** How the shared secret becomes the key that wraps. */
interface Scheme {
  kind: 'standardDh' | 'cofactorDh' | 'hkdfDh';
  hash: Hash;
  wrap: KeyWrap;
  /** The sender's "user keying material". */
  ukm?: Uint8Array;
}

/** Encrypts the content's key to an EC, X25519 or X448 key, with a new key of the sender's for it alone. */
export function* writeKeyAgreement(
  publicKey: ECPublicKey | XECPublicKey,
  identifier: CertificateIdentifier,
  hash: Hash,
  contentKey: Uint8Array,
): Steps<Uint8Array> {
  const curve = publicKey.getParams();
  const ephemeral = yield* call(
    () => generateKeyPair(curve),
    () => generateKeyPairAsync(curve),
  );
  const wrap = aesWrap(contentKey.length);
  let wrappingKey;
  try {
    wrappingKey = yield* deriveWrappingKey(ephemeral.privateKey, publicKey, { kind: 'standardDh', hash, wrap });
  } finally {
    ephemeral.privateKey.destroy();
  }
  const encryptedKey = withKey(wrappingKey, 'AES', (key) => wrapKey(key, contentKey));
  // The curve is left out, since it is the recipient's. So a curve without a name needs nothing more.
  const originator = [
    der.sequence(der.oid(keyOidOf(publicKey))),
    der.bitString((ephemeral.publicKey as ECPublicKey).getRawBytes()),
  ];
  const recipient =
    identifier.type === 'subjectKeyIdentifier'
      ? der.element(KEY_IDENTIFIER_TAG, [der.octetString(identifier.keyIdentifier)])
      : encodeIdentifier(identifier);
  return der.element(KEY_AGREEMENT_TAG, [
    der.integer(VERSION),
    der.explicit(0, der.element(ORIGINATOR_KEY_TAG, originator)),
    der.sequence(der.oid(hash.standardDh), wrap.encoded),
    der.sequence(der.sequence(recipient, der.octetString(encryptedKey))),
  ]);
}

/** Reads the fields of a KeyAgreeRecipientInfo, which may serve several recipients. */
export function readKeyAgreement(fields: DerReader): Slot[] {
  fields.smallInteger();
  const originator = fields.explicit(0, readOriginator);
  const ukm = fields.optionalExplicit(1, (inner) => inner.octetString());
  const scheme = readScheme(fields.enter(), ukm);
  if (originator && typeof scheme === 'object') checkInputSize(originator.point, scheme);
  const algorithm = `${originator ? nameOfOid(originator.oid, KEY_OIDS) : 'static ECDH'} with ${describe(scheme)}`;
  const list = { tag: Tag.SEQUENCE, what: 'recipients', limit: CMS_LIMITS.recipients };
  return readList(fields, list, (items) =>
    items.sequence((recipient): Slot => {
      const identifier = readRecipientIdentifier(recipient);
      const encryptedKey = recipient.octetString();
      const info = { type: 'keyAgreement', algorithm, identifier } as const;
      const fits: Slot['fits'] = ({ privateKey, certificate }) =>
        privateKey !== undefined &&
        (originator?.oid ?? KEY_OIDS.ECDH) === keyOidOf(privateKey) &&
        mayName(identifier, certificate);
      const isSupported = originator && typeof scheme === 'object' && scheme.wrap.keyBytes !== undefined;
      if (!isSupported || !Object.values(KEY_OIDS).includes(originator.oid)) return unsupportedSlot(info, fits);
      return {
        info,
        fits,
        open: ({ privateKey }) => open(privateKey as PrivateKey, originator.point, scheme, encryptedKey),
      };
    }),
  );
}

/** These are copied or hashed again for each recipient that is tried. */
function checkInputSize(point: Uint8Array, { ukm, wrap }: Scheme): void {
  const size = point.length + (ukm?.length ?? 0) + wrap.encoded.length;
  checkLimit("the size in bytes of the sender's inputs to a key agreement", size, CMS_LIMITS.agreementBytes);
}

/** Reads the sender's key. One that is named by its certificate, as static-static ECDH has it, gives `undefined`. */
function readOriginator(choice: DerReader): { oid: string; point: Uint8Array } | undefined {
  if (!choice.has(ORIGINATOR_KEY_TAG)) return void choice.skip();
  // Any curve that is stated here is passed over. The point must lie on the recipient's own.
  return choice.sequence((key) => ({ oid: key.enter().oid(), point: key.bitStringBytes() }), ORIGINATOR_KEY_TAG);
}

function readRecipientIdentifier(fields: DerReader): CertificateIdentifier {
  if (!fields.has(KEY_IDENTIFIER_TAG)) return readIdentifier(fields);
  return { type: 'subjectKeyIdentifier', keyIdentifier: fields.enter(KEY_IDENTIFIER_TAG).octetString() };
}

/** Of a scheme that is not supported it gives the OID. */
function readScheme(algorithm: DerReader, ukm: Uint8Array | undefined): Scheme | string {
  const oid = algorithm.oid();
  for (const kind of ['standardDh', 'cofactorDh', 'hkdfDh'] as const) {
    const hash = findHash(kind, oid);
    if (hash) return { kind, hash, wrap: readKeyWrap(algorithm), ukm };
  }
  return oid;
}

function describe(scheme: Scheme | string): string {
  if (typeof scheme === 'string') return `the scheme ${scheme}`;
  const { kind, hash, wrap } = scheme;
  const derivation = { standardDh: 'X9.63', cofactorDh: 'the cofactor, X9.63', hkdfDh: 'HKDF' }[kind];
  return `${derivation} ${hash.name} and ${wrap.name}`;
}

/** Gives the OID of the kind of agreement that a key can take part in, or else the empty string. */
function keyOidOf(key: PrivateKey | PublicKey): string {
  if (key.getAlgorithm() === 'EC') return KEY_OIDS.ECDH;
  return key.getAlgorithm() === 'XDH' ? KEY_OIDS[String(key.getParams()) as 'X25519' | 'X448'] : '';
}

function* open(
  privateKey: PrivateKey,
  point: Uint8Array,
  scheme: Scheme,
  encryptedKey: Uint8Array,
): Steps<Uint8Array | undefined> {
  const curve = privateKey.getParams() as ECParameterSpec | NamedParameterSpec;
  const isWeierstrass = curve instanceof ECParameterSpec;
  if (scheme.kind === 'cofactorDh' && !(isWeierstrass && curve.cofactor === 1n)) {
    throw new CmsError('UNSUPPORTED_ALGORITHM', 'cofactor ECDH is supported only on curves whose cofactor is 1');
  }
  let wrappingKey;
  try {
    // The factory refuses a point that is off the curve or outside its subgroup.
    const peer = KeyFactory.getInstance(privateKey.getAlgorithm()).generatePublic(new RawPublicKeySpec(curve, point));
    wrappingKey = yield* deriveWrappingKey(privateKey, peer, scheme);
  } catch (error) {
    // X25519 and X448 know a point of small order only by the result.
    if (error instanceof InvalidKeySpecError || (!isWeierstrass && error instanceof InvalidKeyError)) return undefined;
    throw error;
  }
  return withKey(wrappingKey, scheme.wrap.algorithm, (key) => unwrapKey(scheme.wrap, key, encryptedKey));
}

/** The KDF takes in ECC-CMS-SharedInfo (RFC 5753 §7.2). With HKDF, the `ukm` is also the salt (RFC 8418 §2.2). */
function* deriveWrappingKey(own: PrivateKey, peer: PublicKey, { kind, hash, wrap, ukm }: Scheme): Steps<Uint8Array> {
  const keyBytes = wrap.keyBytes as number;
  const keyBits = Uint8Array.of(0, 0, (8 * keyBytes) >> 8, 8 * keyBytes);
  const sharedInfo = der.sequence(
    wrap.encoded,
    ukm && der.explicit(0, der.octetString(ukm)),
    der.explicit(2, der.octetString(keyBits)),
  );
  const agreed = yield* call(
    () => agree(own, peer),
    () => agreeAsync(own, peer),
  );
  const secret = wiping(agreed, () => new SecretKeySpec(agreed, 'Generic'));
  try {
    if (kind !== 'hkdfDh') {
      return yield* derive('X963KDFWith', hash, new X963KDFParameterSpec(secret, sharedInfo, keyBytes));
    }
    const extraction = HKDFParameterSpec.ofExtract().addIKM(secret);
    const spec = (ukm?.length ? extraction.addSalt(ukm) : extraction).thenExpand(sharedInfo, keyBytes);
    return yield* derive('HKDF-', hash, spec);
  } finally {
    secret.destroy();
  }
}
