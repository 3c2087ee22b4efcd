import { toHex } from '@anycurve/internal/bytes';
import type { Session } from '../cryptoki/session.ts';
import type { Steps } from '../cryptoki/steps.ts';
import { findStored, type Stored } from './objects.ts';

/** Every private key, and every certificate that is not the certificate of one. */
export function* listEntries(session: Session): Steps<Map<string, Stored>> {
  const keys = yield* findStored(session, { type: 'private' });
  const pairing = ({ id, label }: Stored): string => (id.length > 0 ? toHex(id) : `/${label}`);
  const paired = new Set(keys.map(pairing));
  const certificates = (yield* findStored(session, { type: 'cert' })).filter((each) => !paired.has(pairing(each)));
  const objects = [...keys, ...certificates].map((object) => ({ object, label: object.label.normalize() }));
  // The empty label counts as taken, so that an entry without a label is named by its id.
  const uses = new Map([['', 1]]);
  for (const { label } of objects) uses.set(label, (uses.get(label) ?? 0) + 1);
  const entries = new Map<string, Stored>();
  for (const { object, label } of objects) {
    const name = uses.get(label) === 1 ? label : `${label}/${toHex(object.id)}`;
    let alias = name;
    for (let copy = 2; entries.has(alias); copy++) alias = `${name}/${copy}`;
    entries.set(alias, object);
  }
  return entries;
}
