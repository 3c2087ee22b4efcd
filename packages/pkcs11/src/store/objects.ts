// Finding and describing what is stored on a token.
import { bitLength } from '@anycurve/field';
import { EMPTY, fromUtf8, toHex } from '@anycurve/internal/bytes';
import { SecurityError } from '@anycurve/spi';
import { Certificate, X509Error } from '@anycurve/x509';
import type { Handle, Session } from '../cryptoki/session.ts';
import type { Steps } from '../cryptoki/steps.ts';
import { Pkcs11Error, type Pkcs11ErrorCode } from '../errors.ts';
import { familyOf } from '../keys/curves.ts';
import { readDomain } from '../keys/material.ts';
import type { Token } from '../token/token.ts';
import { formatUri, OBJECT_CLASSES, type ObjectFilter, type ObjectType, sameText } from '../uri/uri.ts';

/** An object that is stored on a token. */
export interface Stored {
  readonly handle: Handle;
  readonly type: ObjectType;
  readonly label: string;
  readonly id: Uint8Array;
}

/** A description of an object on a token. */
export interface ObjectInfo {
  /** A URI that names the object and its token, in ASCII, without a module or a PIN. */
  readonly uri: string;
  /** What kind of object it is. */
  readonly type: ObjectType;
  /** The name that it was given, which may hold any character. */
  readonly label: string;
  /** Its CKA_ID in hex. A key, its public key and its certificate share one. */
  readonly id: string;
  /** For a public or private key that can be used, a description such as `EC P-256` or `RSA 2048`. */
  readonly algorithm?: string;
  /** For a certificate that can be read, its subject. */
  readonly subject?: string;
  /** For a private or secret key, whether the token refuses to show its value. */
  readonly sensitive?: boolean;
  /** For a private or secret key, whether it may leave the token, if only under another key. */
  readonly extractable?: boolean;
}

/** Finds the stored objects that fit a filter. Labels are compared here, since tokens do not normalise Unicode. */
export function* findStored(session: Session, filter: ObjectFilter): Steps<Stored[]> {
  const found: Stored[] = [];
  for (const type of filter.type ? [filter.type] : (Object.keys(OBJECT_CLASSES) as ObjectType[])) {
    const ID = filter.id?.length ? filter.id : undefined;
    for (const handle of yield* session.find({ CLASS: OBJECT_CLASSES[type], TOKEN: true, ID })) {
      const label = fromUtf8((yield* session.read(handle, 'LABEL')) ?? EMPTY);
      if (!sameText(filter.label ?? label, label)) continue;
      const id = (yield* session.read(handle, 'ID')) ?? EMPTY;
      if (id.length === (filter.id ?? id).length) found.push({ handle, type, label, id });
    }
  }
  return found;
}

/** Finds the objects of a type that go with a key: by its id, or by its label if it has none. */
export function findCompanions(session: Session, { id, label }: Stored, type: ObjectType): Steps<Stored[]> {
  return findStored(session, id.length > 0 ? { id, type } : { id, label, type });
}

/** The URI of an object. */
export function uriOf({ info }: Token, { id, label, type }: Stored): string {
  return formatUri({ token: info.label, id: id.length > 0 ? id : undefined, object: label, type });
}

/** Reads a certificate's object. */
export function* readCertificate(
  { allowWeak }: Token,
  session: Session,
  { handle }: Pick<Stored, 'handle'>,
): Steps<Certificate> {
  return Certificate.fromDer(yield* session.require(handle, 'VALUE'), { allowWeak });
}

const UNUSABLE: Pkcs11ErrorCode[] = ['NOT_SUPPORTED', 'BAD_RESPONSE'];

/** Gives undefined for an object that is damaged or of an unknown kind, so that it does not hide the others. */
export function* ifUsable<Result>(steps: Steps<Result>): Steps<Result | undefined> {
  try {
    return yield* steps;
  } catch (error) {
    const isFaultOfObject = error instanceof X509Error || error instanceof SecurityError;
    if (error instanceof Pkcs11Error ? UNUSABLE.includes(error.code) : isFaultOfObject) return undefined;
    throw error;
  }
}

/** Describes the stored objects that fit a filter. */
export function* listObjects(token: Token, session: Session, filter: ObjectFilter): Steps<ObjectInfo[]> {
  const list: ObjectInfo[] = [];
  for (const object of yield* findStored(session, filter)) {
    const { type, label, id } = object;
    const details = Object.entries(yield* detailsOf(token, session, object)).filter(([, value]) => value !== undefined);
    list.push({ uri: uriOf(token, object), type, label, id: toHex(id), ...Object.fromEntries(details) });
  }
  return list.sort((a, b) => (a.label < b.label ? -1 : Number(a.label > b.label)));
}

function* detailsOf(token: Token, session: Session, object: Stored): Steps<Partial<ObjectInfo>> {
  const { type, handle } = object;
  if (type === 'data') return {};
  if (type === 'cert')
    return { subject: (yield* ifUsable(readCertificate(token, session, object)))?.subject.toString() };
  const algorithm = type === 'secret-key' ? undefined : yield* ifUsable(describeKey(token, session, handle));
  if (type === 'public') return { algorithm };
  const sensitive = yield* session.readFlag(handle, 'SENSITIVE');
  return { algorithm, sensitive, extractable: yield* session.readFlag(handle, 'EXTRACTABLE') };
}

function* describeKey(token: Token, session: Session, key: Handle): Steps<string> {
  const domain = yield* readDomain(token, session, key);
  if (typeof domain === 'bigint') return `RSA ${bitLength(domain)}`;
  return familyOf(domain) === 'EC' ? `EC ${domain}` : String(domain);
}
