// How the changed parts of a PKCS#12 file come to be protected like the old ones.
import { constructedTag, der, DerReader, Tag } from '@anycurve/der';
import { sameBytes, wiping } from '@anycurve/internal/bytes';
import { readEncryptedKey, unseal } from '../encryption/decrypt.ts';
import { type Seal, sealEncodedKey, sealWith } from '../encryption/encrypt.ts';
import { type Passwords, wrongPassword } from '../encryption/passwords.ts';
import type { Scheme } from '../encryption/schemes.ts';
import { attempt, quote } from '../errors.ts';
import { payload } from '../stores/pkcs12-entries.ts';
import { hmac, PKCS12_OIDS } from '../stores/pkcs12-format.ts';
import { readMac } from '../stores/pkcs12-mac.ts';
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
  const contentInfo = after(Tag.OID, new DerReader(model.encoding));
  const encryptedData = after(Tag.INTEGER, contentInfo.enter(constructedTag(0)));
  const algorithm = after(Tag.OID, after(Tag.OID, encryptedData));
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
 * Tells whether a bag is a secret key as Java writes it: an EncryptedPrivateKeyInfo inside an OCTET STRING. Java goes by
 * that shape, and not by the type that the bag states.
 */
export function holdsSealedSecret(bag: WholeBag): boolean {
  const readShape = (fields: DerReader): unknown => [fields.enter().oid(), fields.octetString()];
  return (
    bag.type === PKCS12_OIDS.secretBag &&
    !(attempt(() => DerReader.parseSequence(payload(bag), readShape)) instanceof Error)
  );
}

/** Gives the scheme of a bag's key, if it is encrypted in a way that is known. */
export function schemeOf(bag: WholeBag): Scheme | undefined {
  if (bag.type !== PKCS12_OIDS.shroudedKeyBag) return undefined;
  const sealed = attempt(() => DerReader.parse(bag.value, readEncryptedKey));
  return sealed instanceof Error ? undefined : sealed.scheme;
}

/** Encodes the bag of a private or secret key under another seal. The key is not decoded, so it may be of any kind. */
export function resealed(bag: WholeBag, alias: string, passwords: Passwords, seal: Seal): Uint8Array {
  const reseal = (info: Uint8Array): Uint8Array => {
    const plain = unseal(`the key ${quote(alias)}`, DerReader.parse(info, readEncryptedKey), passwords);
    return wiping(plain, () => sealEncodedKey(plain, seal));
  };
  if (bag.type === PKCS12_OIDS.keyBag)
    return writeBag(PKCS12_OIDS.shroudedKeyBag, sealEncodedKey(bag.value, seal), bag.attributes);
  if (bag.type === PKCS12_OIDS.shroudedKeyBag)
    return writeBag(PKCS12_OIDS.shroudedKeyBag, reseal(bag.value), bag.attributes);
  const secretType = new DerReader(bag.value).enter().element();
  const secret = der.sequence(secretType, der.explicit(0, der.octetString(reseal(payload(bag)))));
  return writeBag(PKCS12_OIDS.secretBag, secret, bag.attributes);
}
