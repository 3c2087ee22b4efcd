import { CmsError } from '../../errors.ts';
import { checkLimit, CMS_LIMITS } from '../../limits.ts';
import { describeIdentifier } from '../../syntax/identifier.ts';
import type { Steps } from '../steps.ts';
import type { Credentials, RecipientInfo, Slot } from './slot.ts';

/** As many recipients as an error lists. */
const LISTED = 3;

/**
 * Picks the slots that may be meant for these credentials, or refuses. It goes by public facts alone, so its errors
 * tell the sender nothing about a key or the content.
 */
export function chooseSlots(slots: readonly Slot[], credentials: Credentials, maxIterations: number): Slot[] {
  const fitting = slots.filter((slot) => slot.fits(credentials));
  if (fitting.length === 0) throw notARecipient(slots.map(({ info }) => info));
  const usable = fitting.filter(({ info }) => info.unsupported === undefined);
  if (usable.length === 0) throw new CmsError('UNSUPPORTED_ALGORITHM', fitting[0].info.unsupported as string);
  checkLimit('the number of recipients to try (give the certificate)', usable.length, CMS_LIMITS.recipientsTried);
  const iterations = usable.reduce((sum, slot) => sum + (slot.iterations ?? 0), 0);
  checkLimit('the number of iterations of password hashing (maxIterations)', iterations, maxIterations);
  return usable;
}

/** Gives the first key of the right length that a slot yields. Every way of wrapping a key has a check of its own. */
export function* openSlots(
  slots: readonly Slot[],
  credentials: Credentials,
  keyBytes: number,
): Steps<Uint8Array | undefined> {
  for (const slot of slots) {
    const key = yield* slot.open(credentials);
    if (key?.length === keyBytes) return key;
    key?.fill(0);
  }
  return undefined;
}

function notARecipient(recipients: readonly RecipientInfo[]): CmsError {
  const listed = recipients.slice(0, LISTED).map(describe);
  if (recipients.length > LISTED) listed.push(`${recipients.length - LISTED} more`);
  const message = `the message is not encrypted for what was given, but for ${listed.join(', and ') || 'nobody'}`;
  return new CmsError('RECIPIENT_NOT_FOUND', message);
}

function describe({ type, identifier, algorithm }: RecipientInfo): string {
  if (identifier) return `the certificate with ${describeIdentifier(identifier)} (${algorithm.split(' ')[0]})`;
  if (type === 'password') return 'a password';
  return type === 'sharedKey' ? 'a shared key' : `a recipient of the unsupported type ${algorithm}`;
}
