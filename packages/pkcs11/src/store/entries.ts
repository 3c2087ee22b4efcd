// A stored private key together with what belongs to it: its public key, its certificate and that one's issuers.
import { type PrivateKey, type PublicKey, RSAPublicKey } from '@anycurve/spi';
import { type Certificate, X509Error } from '@anycurve/x509';
import { CKO } from '../cryptoki/constants.ts';
import type { Session } from '../cryptoki/session.ts';
import type { Steps } from '../cryptoki/steps.ts';
import { type Curve, sameCurve } from '../keys/curves.ts';
import { readDomain, readPublicKey } from '../keys/material.ts';
import { toPrivateKey } from '../keys/private-keys.ts';
import type { Home } from '../keys/token-object.ts';
import type { Token } from '../token/token.ts';
import { findCompanions, ifUsable, readCertificate, type Stored } from './objects.ts';

/** A private key, and what the token holds for it. */
export interface Entry {
  readonly privateKey: PrivateKey;
  readonly publicKey: PublicKey | undefined;
  readonly chain: Certificate[];
}

const MAX_CHAIN_LENGTH = 16;

/** Reads a stored private key, and gathers what belongs to it. */
export function* readEntry(home: Home, session: Session, key: Stored): Steps<Entry> {
  const { handle } = key;
  const domain = yield* readDomain(home.token, session, handle);
  const stated = yield* findPublicKey(home.token, session, key, domain);
  const certificates = yield* readCertificates(home.token, session, yield* findCompanions(session, key, 'cert'));
  const leaf = newest(certificates.filter((each) => certifies(each, stated, domain)));
  const publicKey = stated ?? leaf?.publicKey;
  const isReadable =
    (yield* session.readFlag(handle, 'SENSITIVE')) === false &&
    (yield* session.readFlag(handle, 'EXTRACTABLE')) === true;
  const asksForPin = (yield* session.readFlag(handle, 'ALWAYS_AUTHENTICATE')) === true;
  const privateKey = toPrivateKey({ ...home, handle, isTemporary: false, domain, publicKey, isReadable, asksForPin });
  return { privateKey, publicKey, chain: leaf ? yield* chainOf(home.token, session, leaf) : [] };
}

/** Reads a stored public key. */
export function* readStoredPublicKey(token: Token, session: Session, { handle }: Stored): Steps<PublicKey> {
  return yield* readPublicKey(session, handle, yield* readDomain(token, session, handle));
}

/** Follows a certificate's issuers for as long as the token has them. */
export function* chainOf(token: Token, session: Session, leaf: Certificate): Steps<Certificate[]> {
  const chain = [leaf];
  for (let last: Certificate | undefined = leaf; last && chain.length < MAX_CHAIN_LENGTH;) {
    const subject: Certificate = last;
    if (subject.isSelfIssued && isIssuer(subject, subject)) break;
    const handles = yield* session.find({ CLASS: CKO.CERTIFICATE, SUBJECT: subject.issuer.der });
    const candidates = yield* readCertificates(
      token,
      session,
      handles.map((handle) => ({ handle })),
    );
    last = newest(candidates.filter((each) => !chain.some((used) => used.equals(each)) && isIssuer(each, subject)));
    if (last) chain.push(last);
  }
  return chain;
}

function* readCertificates(
  token: Token,
  session: Session,
  objects: readonly Pick<Stored, 'handle'>[],
): Steps<Certificate[]> {
  const certificates: Certificate[] = [];
  for (const object of objects) {
    const certificate = yield* ifUsable(readCertificate(token, session, object));
    if (certificate) certificates.push(certificate);
  }
  return certificates;
}

/** Some private objects show their public half. Otherwise it is the one public object that goes with the key. */
function* findPublicKey(
  token: Token,
  session: Session,
  key: Stored,
  domain: Curve | bigint,
): Steps<PublicKey | undefined> {
  const own = yield* ifUsable(readPublicKey(session, key.handle, domain));
  if (own) return own;
  const companions = yield* findCompanions(session, key, 'public');
  const named = companions.length > 1 ? companions.filter(({ label }) => label === key.label) : companions;
  const found = named.length === 1 ? yield* ifUsable(readStoredPublicKey(token, session, named[0])) : undefined;
  return found && isIn(domain, found) ? found : undefined;
}

function isIn(domain: Curve | bigint, key: PublicKey): boolean {
  return typeof domain === 'bigint'
    ? key instanceof RSAPublicKey && key.getModulus() === domain
    : sameCurve(domain, key.getParams());
}

/** An id may have been used again for a new key, while the old certificate stayed. */
function certifies(certificate: Certificate, publicKey: PublicKey | undefined, domain: Curve | bigint): boolean {
  return holds(
    () =>
      isIn(domain, certificate.publicKey) &&
      (typeof domain === 'bigint' || publicKey?.equals(certificate.publicKey) !== false),
  );
}

function isIssuer(issuer: Certificate, subject: Certificate): boolean {
  return holds(() => subject.verifySignature(issuer.publicKey));
}

/** A certificate with an unknown algorithm is no match for anything. */
export function holds(test: () => boolean): boolean {
  try {
    return test();
  } catch (error) {
    if (error instanceof X509Error) return false;
    throw error;
  }
}

/** Chooses among renewals: of those that have begun, if any have, the one that lasts longest. */
function newest(certificates: Certificate[]): Certificate | undefined {
  const begun = (each: Certificate): number => Number(each.notBefore.getTime() <= Date.now());
  return certificates.sort((a, b) => begun(b) - begun(a) || b.notAfter.getTime() - a.notAfter.getTime())[0];
}
