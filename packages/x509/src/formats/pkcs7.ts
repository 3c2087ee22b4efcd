import { constructedTag, DerReader, LENIENT, Tag } from '@anycurve/der';
import { X509Error } from '../errors.ts';
import { checkLimit, X509_LIMITS } from '../limits.ts';

const SIGNED_DATA = '1.2.840.113549.1.7.2';
/** id-icao-cscaMasterList (ICAO Doc 9303-12 §9). */
const MASTER_LIST = '2.23.136.1.1.2';

/** What a SignedData carries, still encoded. */
export interface Bundle {
  format: 'PKCS#7' | 'master list';
  certificates: Uint8Array[];
  crls: Uint8Array[];
}

/**
 * Reads the certificates and CRLs of a SignedData (RFC 5652 §5.1), without checking a signature.
 * Of a master list it gives the listed certificates, and not those of the list's signer. Each stays as it came.
 */
export function readPkcs7(bytes: Uint8Array): Bundle {
  return DerReader.parseSequence(
    bytes,
    (contentInfo) => {
      const type = contentInfo.oid();
      if (type !== SIGNED_DATA) {
        throw new X509Error('UNSUPPORTED_FORMAT', `PKCS#7 content of type ${type} is not a bundle of certificates`);
      }
      return contentInfo.explicit(0, (content) => content.sequence(readSignedData));
    },
    LENIENT,
  );
}

function readSignedData(fields: DerReader): Bundle {
  fields.skip(Tag.INTEGER);
  fields.skip(Tag.SET);
  const content = fields.enter();
  const certificates = fields.has(constructedTag(0)) ? readSet(fields, constructedTag(0)) : [];
  const crls = fields.has(constructedTag(1)) ? readSet(fields, constructedTag(1)) : [];
  fields.skip(Tag.SET);
  if (content.oid() !== MASTER_LIST) return { format: 'PKCS#7', certificates, crls };
  const list = content.explicit(0, (inner) => inner.octetString());
  return DerReader.parseSequence(
    list,
    (listFields) => {
      listFields.skip(Tag.INTEGER);
      return { format: 'master list', certificates: readSet(listFields, Tag.SET), crls: [] };
    },
    LENIENT,
  );
}

/** Members with another tag are attribute certificates, OCSP responses and the like. */
function readSet(fields: DerReader, tag: number): Uint8Array[] {
  let count = 0;
  const members = fields.sequenceOf((items) => {
    checkLimit('the number of items in a bundle', ++count, X509_LIMITS.items);
    return items.element();
  }, tag);
  return members.filter((member) => member[0] === Tag.SEQUENCE);
}
