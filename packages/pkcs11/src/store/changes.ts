// Changing and deleting an entry. Only what surely belongs to its key is destroyed.
import type { Certificate } from '@anycurve/x509';
import type { Session } from '../cryptoki/session.ts';
import type { Steps } from '../cryptoki/steps.ts';
import type { Home } from '../keys/token-object.ts';
import { holds, readEntry } from './entries.ts';
import { findCompanions, ifUsable, readCertificate, type Stored } from './objects.ts';
import { certificateTemplate, createAll, findCertificate, issuerTemplates } from './storing.ts';

/** Stores the new certificate before it destroys the old ones, so that a failure never leaves the key without. */
export function* replaceChain(
  home: Home,
  session: Session,
  key: Stored,
  [leaf, ...issuers]: readonly Certificate[],
): Steps {
  if (!leaf) return;
  const old = yield* ownCertificates(home, session, key);
  const copies = yield* findCertificate(session, leaf);
  const kept = old.filter(({ handle }) => copies.includes(handle)).map(({ handle }) => handle);
  const templates = [
    ...(kept.length > 0 ? [] : [certificateTemplate(leaf, key)]),
    ...(yield* issuerTemplates(session, issuers)),
  ];
  // NSS answers a certificate with a known issuer and serial number by updating the object that it has.
  kept.push(...(yield* createAll(session, templates)));
  for (const { handle } of old) if (!kept.includes(handle)) yield* session.destroy(handle);
}

/** Destroys the key before what belongs to it, so that nothing is lost if the token will not let the key go. */
export function* destroyEntry(home: Home, session: Session, object: Stored): Steps {
  const others =
    object.type === 'private'
      ? [...(yield* ownCertificates(home, session, object)), ...(yield* namesakes(session, object, 'public'))]
      : [];
  for (const { handle } of [object, ...others]) yield* session.destroy(handle);
}

/** The objects with a key's id, and with its label too where another key has that id. A key with neither has none. */
function* namesakes(session: Session, key: Stored, type: 'public' | 'cert'): Steps<Stored[]> {
  if (key.id.length === 0 && key.label === '') return [];
  const rivals = (yield* findCompanions(session, key, 'private')).filter(({ handle }) => handle !== key.handle);
  const isOwn = ({ label }: Stored): boolean => label === key.label && rivals.every((rival) => rival.label !== label);
  return (yield* findCompanions(session, key, type)).filter((each) => rivals.length === 0 || isOwn(each));
}

/** Leaves out the certificates of other keys, such as issuers that were stored under the same id. */
function* ownCertificates(home: Home, session: Session, key: Stored): Steps<Stored[]> {
  const publicKey = (yield* ifUsable(readEntry(home, session, key)))?.publicKey;
  const own: Stored[] = [];
  for (const object of yield* namesakes(session, key, 'cert')) {
    const certificate = yield* ifUsable(readCertificate(home.token, session, object));
    if (publicKey && certificate && holds(() => publicKey.equals(certificate.publicKey))) own.push(object);
  }
  return own;
}
