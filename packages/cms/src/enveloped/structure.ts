// EnvelopedData (RFC 5652 §6.1), EncryptedData (§8) and AuthEnvelopedData (RFC 5083 §2.1), without their content.
import { constructedTag, DerReader, LENIENT, primitiveTag, Tag } from '@anycurve/der';
import { EMPTY } from '@anycurve/internal/bytes';
import type { Outline } from '../container/index.ts';
import { CmsError, reading } from '../errors.ts';
import { CONTENT_TYPES, nameOfOid } from '../oids.ts';
import { type Attribute, readAttributes, retag } from '../syntax/attributes.ts';
import { type CipherSetting, readCipher, type Unsupported } from './ciphers/table.ts';
import { readSlots } from './recipients/read.ts';
import type { Slot } from './recipients/slot.ts';

/** The kinds of encrypted message. An `encryptedData` has no recipients: a shared key is the content's own. */
export type EnvelopeType = 'authEnvelopedData' | 'envelopedData' | 'encryptedData';

/** What comes before the content. */
export interface EnvelopeHead {
  type: EnvelopeType;
  slots: Slot[];
  contentType: string;
  cipher: CipherSetting | Unsupported;
}

/** What comes after it. */
export interface EnvelopeTail {
  authenticatedAttributes: Attribute[];
  /** Those attributes as the tag covers them (RFC 5083 §2.2). */
  associatedData: Uint8Array;
  tag: Uint8Array | undefined;
  unprotectedAttributes: Attribute[];
}

/** The tag of `authAttrs`. */
export const AUTHENTICATED_ATTRIBUTES_TAG: number = /* @__PURE__ */ constructedTag(1);

/** Reads an outline as far as the content. */
export function readHead(outline: Outline): EnvelopeHead {
  return reading('the encrypted message', () => headOf(typeOf(outline), new DerReader(outline.body, LENIENT).enter()));
}

/** Reads the fields after the content in a whole outline. */
export function readTail(outline: Outline): EnvelopeTail {
  const type = typeOf(outline);
  const read = (fields: DerReader): EnvelopeTail => {
    while (!fields.has(Tag.SEQUENCE)) fields.skip();
    fields.skip();
    const isAuthenticated = type === 'authEnvelopedData';
    const hasAttributes = isAuthenticated && fields.has(AUTHENTICATED_ATTRIBUTES_TAG);
    const associatedData = hasAttributes ? retag(fields.reframedElement(), Tag.SET) : EMPTY;
    const tag = isAuthenticated ? fields.octetString() : undefined;
    return {
      authenticatedAttributes: hasAttributes ? readAttributes(new DerReader(associatedData, LENIENT), Tag.SET) : [],
      associatedData,
      tag,
      unprotectedAttributes: fields.done ? [] : readAttributes(fields, constructedTag(isAuthenticated ? 2 : 1)),
    };
  };
  return reading('the encrypted message', () => DerReader.parseSequence(outline.body, read, LENIENT));
}

function typeOf({ contentType }: Outline): EnvelopeType {
  const name = nameOfOid(contentType, CONTENT_TYPES);
  if (name === 'authEnvelopedData' || name === 'envelopedData' || name === 'encryptedData') return name;
  throw new CmsError('UNSUPPORTED_FORMAT', `the message is of the type ${name}, which is not an encrypted one`);
}

function headOf(type: EnvelopeType, fields: DerReader): EnvelopeHead {
  fields.smallInteger();
  // The sender's certificates serve only static-static key agreement.
  if (type !== 'encryptedData' && fields.has(constructedTag(0))) fields.skip();
  const slots = type === 'encryptedData' ? [] : readSlots(fields);
  return fields.sequence((content) => {
    const head = { type, slots, contentType: content.oid(), cipher: readCipher(content) };
    if (!content.done) content.skip(primitiveTag(0));
    return head;
  });
}
