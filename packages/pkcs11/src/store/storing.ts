// Adding objects to a token. Nothing is overwritten, and a step that fails takes back what came before it.
import { der } from '@anycurve/der';
import { sameBytes, toHex, utf8 } from '@anycurve/internal/bytes';
import { type PrivateKey, type PublicKey, SecureRandom } from '@anycurve/spi';
import type { Certificate } from '@anycurve/x509';
import { CKC, CKO } from '../cryptoki/constants.ts';
import type { Handle, Session } from '../cryptoki/session.ts';
import type { Steps } from '../cryptoki/steps.ts';
import type { Template } from '../cryptoki/structs.ts';
import { Pkcs11Error } from '../errors.ts';
import { privateAttributes, publicAttributes, usageOf } from '../keys/material.ts';
import type { Token } from '../token/token.ts';
import { findStored, uriOf } from './objects.ts';

/** The name of a stored object. */
export interface Naming {
  readonly label: string;
  readonly id: Uint8Array;
}

const ID_BYTES = 20;

/** The labels and ids under which this process is storing something now, each with its module and slot. */
const reserved = new Set<string>();

/** Runs work that stores objects under a label and an id that nothing has yet. Without an id, it draws one. */
export function* underNewName<Result>(
  { token, session }: { token: Token; session: Session },
  { label, id }: { label: string; id?: Uint8Array },
  store: (naming: Naming) => Steps<Result>,
): Steps<Result> {
  const names = [`object=${label.normalize()}`, ...(id ? [`id=${toHex(id)}`] : [])];
  const claims = names.map((name) => `${token.place}\0${name}`);
  if (claims.some((claim) => reserved.has(claim))) throw taken('a key that is being made');
  for (const claim of claims) reserved.add(claim);
  try {
    return yield* store(yield* freeName({ token, session }, { label, id }));
  } finally {
    for (const claim of claims) reserved.delete(claim);
  }
}

/** Checks that no object in sight has the label or the id. Without an id, it draws one. */
export function* freeName(
  { token, session }: { token: Token; session: Session },
  { label, id }: { label: string; id?: Uint8Array },
): Steps<Naming> {
  const found = [...(yield* findStored(session, { label })), ...(id ? yield* findStored(session, { id }) : [])];
  const rival = found.find(({ type }) => type !== 'data');
  if (rival) throw taken(uriOf(token, rival));
  return { label, id: id ?? new SecureRandom().randomBytes(ID_BYTES) };
}

function taken(rival: string): Pkcs11Error {
  return new Pkcs11Error('OBJECT_EXISTS', `the label or id is taken by ${rival}: choose another, or delete that first`);
}

/** The attributes that store an object under a name. */
export function storedAs({ label, id }: Naming): Template {
  return { TOKEN: true, LABEL: utf8(label), ID: id };
}

/** The attributes of a certificate's object. */
export function certificateTemplate(certificate: Certificate, naming: Naming): Template {
  return {
    CLASS: CKO.CERTIFICATE,
    CERTIFICATE_TYPE: CKC.X_509,
    ...storedAs(naming),
    PRIVATE: false,
    SUBJECT: certificate.subject.der,
    ISSUER: certificate.issuer.der,
    SERIAL_NUMBER: der.integer(certificate.serialNumber),
    VALUE: certificate.der,
  };
}

/** The attributes of the two objects of a key pair in memory. The caller wipes those of the first. */
export function keyTemplates(
  token: Token,
  key: PrivateKey,
  publicKey: PublicKey,
  naming: Naming,
  decrypt: boolean,
): [Template, Template] {
  const usage = usageOf(key.getAlgorithm(), token, decrypt);
  return [
    {
      ...privateAttributes(key, publicKey, token),
      ...usage.privateKey,
      PRIVATE: true,
      // A copy of the id, since the other objects still need it after the wiping.
      ...storedAs({ ...naming, id: naming.id.slice() }),
    },
    { ...publicAttributes(publicKey, token), ...usage.publicKey, ...storedAs(naming) },
  ];
}

/** Finds the objects that hold exactly this certificate. */
export function* findCertificate(session: Session, certificate: Certificate): Steps<Handle[]> {
  const found: Handle[] = [];
  for (const handle of yield* session.find({ CLASS: CKO.CERTIFICATE, SUBJECT: certificate.subject.der })) {
    if (sameBytes(yield* session.require(handle, 'VALUE'), certificate.der)) found.push(handle);
  }
  return found;
}

/** The attributes of the issuers that the token does not hold yet. Each is labelled with its subject. */
export function* issuerTemplates(session: Session, issuers: readonly Certificate[]): Steps<Template[]> {
  const templates: Template[] = [];
  for (const issuer of issuers) {
    const naming = { label: issuer.subject.toString(), id: issuer.fingerprint('SHA-256').subarray(0, ID_BYTES) };
    if ((yield* findCertificate(session, issuer)).length === 0) templates.push(certificateTemplate(issuer, naming));
  }
  return templates;
}

/** Creates all the objects, or none. */
export function* createAll(session: Session, templates: readonly Template[]): Steps<Handle[]> {
  const created: Handle[] = [];
  try {
    for (const template of templates) created.push(yield* session.create(template));
    return created;
  } catch (error) {
    for (const handle of created) yield* session.discard(handle);
    throw error;
  }
}
