// How the changed parts of a PKCS#12 file come to be protected like the old ones.
import { constructedTag, der, DerReader, Tag } from '@anycurve/der';
import { sameBytes, wiping } from '@anycurve/internal/bytes';
import { beginsLikeKey, readEncryptedKey, unseal } from '../encryption/decrypt.ts';
import { type Seal, sealEncodedKey, sealWith } from '../encryption/encrypt.ts';
import { type Passwords, wrongPassword } from '../encryption/passwords.ts';
import type { Scheme } from '../encryption/schemes.ts';
import { attempt, quote, X509Error } from '../errors.ts';
import { payload } from '../stores/pkcs12-entries.ts';
import { PKCS12_OIDS } from '../stores/pkcs12-format.ts';
import { hmac, readMac } from '../stores/pkcs12-mac.ts';
import { WHAT } from '../stores/pkcs12-read.ts';
import { bag as writeBag } from '../stores/pkcs12-write.ts';
import type { Part, WholeBag } from './pkcs12-parts.ts';

/**
 * Gives a seal with the derived key of a part that is under AES, if there is one. As in a file that we write whole,
 * only the IVs differ. With a salt for each edit, a store would take ever longer to read.
 */
export function inheritedSeal(parts: readonly Part[], passwords: Passwords): Seal | undefined {
  const model = parts.find(({ sealed }) => sealed?.scheme.cipher.isFast);
  if (!model?.sealed) return undefined;
  // RFC 5652 §3 and §8, down to the PBES2-params of RFC 8018 §A.4.
  const contentInfo = after(Tag.OID, new DerReader(model.encoding));
  const encryptedData = after(Tag.INTEGER, contentInfo.enter(constructedTag(0)));
  const encryptedContentInfo = after(Tag.OID, encryptedData);
  const algorithm = after(Tag.OID, encryptedContentInfo);
  const parameters = algorithm.enter();
  const [kdf, cipherOid] = [parameters.element(), parameters.enter().oid()];
  return passwords.unlock(WHAT, model.sealed.scheme.derivation, (key) => sealWith(key, kdf, cipherOid));
}

/** Enters a SEQUENCE, and passes over its first field. */
function after(tag: number, reader: DerReader): DerReader {
  const fields = reader.enter();
  fields.skip(tag);
  return fields;
}

/** Gives the MacData of new content, under the key and the algorithm that vouched for the old. */
export function renewedMac(
  macData: Uint8Array,
  old: Uint8Array,
  content: Uint8Array,
  passwords: Passwords,
): Uint8Array {
  const { derivation, hash, expected } = readMac(macData);
  const mac = passwords.unlock(WHAT, derivation, (key) =>
    sameBytes(hmac(hash, key, old), expected) ? hmac(hash, key, content) : undefined,
  );
  if (!mac) throw wrongPassword(WHAT);
  const [digestInfo, ...stretching] = new DerReader(macData).sequenceOf((fields) => fields.element());
  return der.sequence(der.sequence(new DerReader(digestInfo).enter().element(), der.octetString(mac)), ...stretching);
}

/**
 * Gives the EncryptedPrivateKeyInfo of a bag that has one: that of a private key, or of a secret key as Java writes it,
 * inside an OCTET STRING. Java goes by that shape, and not by the type that the bag states.
 */
export function sealedKeyOf(bag: WholeBag): Uint8Array | undefined {
  if (bag.type === PKCS12_OIDS.shroudedKeyBag) return bag.value;
  if (bag.type !== PKCS12_OIDS.secretBag) return undefined;
  const readShape = (fields: DerReader): unknown => [fields.enter().oid(), fields.octetString()];
  return attempt(() => DerReader.parseSequence(payload(bag), readShape)) instanceof Error ? undefined : payload(bag);
}

/** Gives the scheme of a bag's key, if it is encrypted in a way that is known. */
export function schemeOf(bag: WholeBag): Scheme | undefined {
  const info = sealedKeyOf(bag);
  const sealed = info && attempt(() => DerReader.parse(info, readEncryptedKey));
  return sealed instanceof Error ? undefined : sealed?.scheme;
}

/** Tells whether some of the bags hold encrypted keys, and the password is wrong for all of those. */
export function areAllLocked(bags: readonly WholeBag[], passwords: Passwords): boolean {
  const infos = bags.map(sealedKeyOf).filter((info) => info !== undefined);
  const isLocked = (info: Uint8Array): boolean => {
    const result = attempt(() => decryptKey('a key', info, passwords).fill(0));
    return result instanceof Error && result.code === 'WRONG_PASSWORD';
  };
  return infos.length > 0 && infos.every(isLocked);
}

/** Encodes the bag of a private or secret key under another seal. The key is not decoded, so it may be of any kind. */
export function resealed(bag: WholeBag, alias: string, passwords: Passwords, seal: Seal): Uint8Array {
  const old = sealedKeyOf(bag);
  const plain = old ? decryptKey(`the key ${quote(alias)}`, old, passwords) : bag.value.slice();
  const info = wiping(plain, () => sealEncodedKey(plain, seal));
  if (bag.type !== PKCS12_OIDS.secretBag) return writeBag(PKCS12_OIDS.shroudedKeyBag, info, bag.attributes);
  const secretType = new DerReader(bag.value).enter().element();
  return writeBag(bag.type, der.sequence(secretType, der.explicit(0, der.octetString(info))), bag.attributes);
}

/**
 * A wrong password gives a well-formed SEQUENCE about once in 2^24 times, and under RC4 more often. To seal that in
 * the key's place would destroy the key, so it must also begin like one.
 */
function decryptKey(what: string, info: Uint8Array, passwords: Passwords): Uint8Array {
  const plain = unseal(what, DerReader.parse(info, readEncryptedKey), passwords);
  if (beginsLikeKey(plain)) return plain;
  plain.fill(0);
  throw new X509Error('MALFORMED', `${what} does not decrypt to a key`);
}
