// KEKRecipientInfo (RFC 5652 §6.2.3): the content's key is wrapped under one that both sides already have.
import { constructedTag, der, type DerReader } from '@anycurve/der';
import { sameBytes } from '@anycurve/internal/bytes';
import { invalidArgument } from '../../errors.ts';
import { aesWrap, readKeyWrap, unwrapKey, withKey, wrapKey } from '../ciphers/key-wrap.ts';
import { AES_KEY_BYTES } from '../ciphers/table.ts';
import { done } from '../steps.ts';
import { type Slot, unsupportedSlot } from './slot.ts';

/** The tag of this kind of RecipientInfo. */
export const SHARED_KEY_TAG: number = /* @__PURE__ */ constructedTag(2);

const VERSION = 4;

/** Wraps the content's key under an AES key. */
export function writeSharedKey(secretKey: Uint8Array, keyIdentifier: Uint8Array, contentKey: Uint8Array): Uint8Array {
  if (!AES_KEY_BYTES.includes(secretKey.length)) {
    throw invalidArgument(`a shared key has 16, 24 or 32 bytes, not ${secretKey.length}`);
  }
  return der.element(SHARED_KEY_TAG, [
    der.integer(VERSION),
    der.sequence(der.octetString(keyIdentifier)),
    aesWrap(secretKey.length).encoded,
    der.octetString(withKey(new Uint8Array(secretKey), 'AES', (key) => wrapKey(key, contentKey))),
  ]);
}

/** Reads the fields of a KEKRecipientInfo. */
export function readSharedKey(fields: DerReader): Slot {
  fields.smallInteger();
  const keyIdentifier = fields.enter().octetString();
  const wrap = readKeyWrap(fields);
  const encryptedKey = fields.octetString();
  const info = { type: 'sharedKey', algorithm: wrap.name, keyIdentifier } as const;
  const fits: Slot['fits'] = (given) =>
    given.secretKey !== undefined && sameBytes(given.keyIdentifier ?? keyIdentifier, keyIdentifier);
  if (wrap.keyBytes === undefined) return unsupportedSlot(info, fits);
  return {
    info,
    fits,
    open({ secretKey }) {
      if (!secretKey || secretKey.length !== wrap.keyBytes) return done(undefined);
      return done(withKey(new Uint8Array(secretKey), wrap.algorithm, (key) => unwrapKey(wrap, key, encryptedKey)));
    },
  };
}
