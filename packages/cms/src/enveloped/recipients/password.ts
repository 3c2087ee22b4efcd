// PasswordRecipientInfo (RFC 3211), with PBKDF2 (RFC 8018 §5.2).
import { constructedTag, der, type DerReader, Tag } from '@anycurve/der';
import { isBytes } from '@anycurve/internal/arguments';
import { wiping } from '@anycurve/internal/bytes';
import { Cipher, PBKDF2ParameterSpec, type SecretKey, SecureRandom } from '@anycurve/spi';
import { X509_LIMITS } from '@anycurve/x509';
import { CmsError } from '../../errors.ts';
import { checkLimit } from '../../limits.ts';
import type { Rule } from '../../options.ts';
import { runCbc } from '../ciphers/blocks.ts';
import { withKey } from '../ciphers/key-wrap.ts';
import { aes, type CipherSetting, encodeCipher, readCipher } from '../ciphers/table.ts';
import { derive, findHash, type Hash, SHA1 } from '../hashes.ts';
import type { Steps } from '../steps.ts';
import { type Slot, unsupportedSlot } from './slot.ts';

/** The tag of this kind of RecipientInfo. */
export const PASSWORD_TAG: number = /* @__PURE__ */ constructedTag(3);

/** The rule for a password. */
export const IS_PASSWORD: Rule = ['a string or a Uint8Array', (value) => typeof value === 'string' || isBytes(value)];

const DERIVATION_TAG = /* @__PURE__ */ constructedTag(0);
const OIDS = { pbkdf2: '1.2.840.113549.1.5.12', passwordWrap: '1.2.840.113549.1.9.16.3.9' };
const SALT_BYTES = 16;
/** Before the key stand its length, and the complement of its first three bytes (§2.3.1). */
const CHECK_BYTES = 3;
const KEY_AT = 4;

interface Stretching {
  hash: Hash;
  salt: Uint8Array;
  iterations: number;
}

/** Wraps the content's key under a password. */
export function* writePassword(
  password: string | Uint8Array,
  iterations: number,
  contentKey: Uint8Array,
): Steps<Uint8Array> {
  const random = new SecureRandom();
  const stretching = { hash: findHash('name', 'SHA-256') as Hash, salt: random.randomBytes(SALT_BYTES), iterations };
  const cipher = { ...aes(32, 'CBC'), iv: random.randomBytes(16), tagBytes: 0 };
  const wrappingKey = yield* stretch(password, stretching, cipher);
  const hmac = der.sequence(der.oid(stretching.hash.hmac), der.nullValue());
  const parameters = der.sequence(der.octetString(stretching.salt), der.integer(iterations), hmac);
  return der.element(PASSWORD_TAG, [
    der.integer(0),
    der.element(DERIVATION_TAG, [der.oid(OIDS.pbkdf2), parameters]),
    der.sequence(der.oid(OIDS.passwordWrap), encodeCipher(cipher)),
    der.octetString(withKey(wrappingKey, cipher.algorithm, (key) => wrap(cipher, key, contentKey))),
  ]);
}

/** Reads the fields of a PasswordRecipientInfo. */
export function readPassword(fields: DerReader): Slot {
  fields.smallInteger();
  const stretching = fields.has(DERIVATION_TAG) ? readDerivation(fields.enter(DERIVATION_TAG)) : 'no key derivation';
  const wrapping = fields.enter();
  const wrapOid = wrapping.oid();
  const cipher = wrapOid === OIDS.passwordWrap ? readCipher(wrapping) : { name: wrapOid };
  const encryptedKey = fields.octetString();
  const isKnown = typeof stretching === 'object';
  const derivation = isKnown ? `PBKDF2 with ${stretching.hash.name} (${stretching.iterations} iterations)` : stretching;
  const info = { type: 'password', algorithm: `${derivation} and ${cipher.name}` } as const;
  const fits: Slot['fits'] = ({ password }) => password !== undefined;
  if (!isKnown || cipher.mode !== 'CBC') return unsupportedSlot(info, fits);
  return {
    info,
    fits,
    iterations: stretching.iterations,
    *open({ password }) {
      const wrappingKey = yield* stretch(password as string | Uint8Array, stretching, cipher);
      return withKey(wrappingKey, cipher.algorithm, (key) => unwrap(cipher, key, encryptedKey));
    },
  };
}

/** Reads PBKDF2-params (RFC 8018 §A.2). Of a derivation that is not supported it gives the OID that is at fault. */
function readDerivation(algorithm: DerReader): Stretching | string {
  const oid = algorithm.oid();
  if (oid !== OIDS.pbkdf2) return oid;
  return algorithm.sequence((fields) => {
    const salt = fields.octetString();
    checkLimit('the size of a salt in bytes', salt.length, X509_LIMITS.saltBytes);
    const iterations = fields.smallInteger();
    if (iterations === 0) throw new CmsError('MALFORMED', 'a password is to be hashed with no iterations');
    // The length of the key is the cipher's to say.
    if (fields.has(Tag.INTEGER)) fields.skip();
    const hmac = fields.done ? SHA1.hmac : fields.enter().oid();
    const hash = findHash('hmac', hmac);
    return hash ? { hash, salt, iterations } : `PBKDF2 with ${hmac}`;
  });
}

function stretch(
  password: string | Uint8Array,
  { hash, salt, iterations }: Stretching,
  { keyBytes }: CipherSetting,
): Steps<Uint8Array> {
  return derive('PBKDF2WithHmac', hash, new PBKDF2ParameterSpec(password, salt, iterations, keyBytes));
}

/** §2.3.1. A key of 16 bytes or more fills the two blocks that are the least. */
function wrap(cipher: CipherSetting, key: SecretKey, contentKey: Uint8Array): Uint8Array {
  const { blockBytes, iv } = cipher;
  const formatted = new SecureRandom().randomBytes(blockBytes * Math.ceil((KEY_AT + contentKey.length) / blockBytes));
  formatted[0] = contentKey.length;
  for (let index = 0; index < CHECK_BYTES; index++) formatted[1 + index] = ~contentKey[index];
  formatted.set(contentKey, KEY_AT);
  const inner = wiping(formatted, () => runCbc(cipher, Cipher.ENCRYPT_MODE, key, iv, formatted));
  return runCbc(cipher, Cipher.ENCRYPT_MODE, key, inner.subarray(-blockBytes), inner);
}

/** §2.3.2. Timing shows whether the check held, but not which part of it failed. */
function unwrap(cipher: CipherSetting, key: SecretKey, wrapped: Uint8Array): Uint8Array | undefined {
  const { blockBytes } = cipher;
  if (wrapped.length < 2 * blockBytes || wrapped.length % blockBytes !== 0) return undefined;
  const decrypt = (iv: Uint8Array, input: Uint8Array): Uint8Array =>
    runCbc(cipher, Cipher.DECRYPT_MODE, key, iv, input);
  const outerIv = decrypt(wrapped.subarray(-2 * blockBytes, -blockBytes), wrapped.subarray(-blockBytes));
  return wiping(decrypt(cipher.iv, decrypt(outerIv, wrapped)), (formatted) => {
    const length = formatted[0];
    let faults = (formatted.length - KEY_AT - length) >> 31;
    for (let index = 0; index < CHECK_BYTES; index++) faults |= formatted[1 + index] ^ formatted[KEY_AT + index] ^ 0xff;
    return faults === 0 ? formatted.slice(KEY_AT, KEY_AT + length) : undefined;
  });
}
