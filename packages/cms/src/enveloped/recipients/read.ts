import { constructedTag, type DerReader, Tag } from '@anycurve/der';
import { checkLimit, CMS_LIMITS } from '../../limits.ts';
import { KEY_AGREEMENT_TAG, readKeyAgreement } from './key-agreement.ts';
import { readKeyTransport } from './key-transport.ts';
import { PASSWORD_TAG, readPassword } from './password.ts';
import { readSharedKey, SHARED_KEY_TAG } from './shared-key.ts';
import { type Slot, unsupportedSlot } from './slot.ts';

/** id-ori-kem (RFC 9629 §3) */
const KEM_RECIPIENT = '1.2.840.113549.1.9.16.13.3';

/** Reads RecipientInfos (RFC 5652 §6.2). A recipient with an unknown algorithm does not keep the others out. */
export function readSlots(fields: DerReader): Slot[] {
  let count = 0;
  const read = (items: DerReader): Slot[] => {
    const slots = readRecipientInfo(items);
    checkLimit('the number of recipients', (count += Math.max(1, slots.length)), CMS_LIMITS.recipients);
    return slots;
  };
  return fields.sequenceOf(read, Tag.SET).flat();
}

function readRecipientInfo(items: DerReader): Slot[] {
  if (items.has(Tag.SEQUENCE)) return [items.sequence(readKeyTransport)];
  if (items.has(KEY_AGREEMENT_TAG)) return items.sequence(readKeyAgreement, KEY_AGREEMENT_TAG);
  if (items.has(SHARED_KEY_TAG)) return [items.sequence(readSharedKey, SHARED_KEY_TAG)];
  if (items.has(PASSWORD_TAG)) return [items.sequence(readPassword, PASSWORD_TAG)];
  const oid = items.enter(constructedTag(4)).oid();
  const algorithm = oid === KEM_RECIPIENT ? 'KEMRecipientInfo' : oid;
  return [unsupportedSlot({ type: 'other', algorithm }, ({ privateKey }) => privateKey?.getAlgorithm() === 'ML-KEM')];
}
