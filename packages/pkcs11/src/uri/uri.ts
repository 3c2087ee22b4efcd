import { isUtf8 } from 'node:buffer';
import { concat, fromUtf8, toHex, utf8 } from '@anycurve/internal/bytes';
import { CKO } from '../cryptoki/constants.ts';
import { type Slot, SLOT_ATTRIBUTES, type SlotAttribute } from '../cryptoki/slots.ts';
import { Pkcs11Error } from '../errors.ts';

/** The object class of each `type` (RFC 7512, table 2). */
export const OBJECT_CLASSES = {
  private: CKO.PRIVATE_KEY,
  public: CKO.PUBLIC_KEY,
  cert: CKO.CERTIFICATE,
  'secret-key': CKO.SECRET_KEY,
  data: CKO.DATA,
} as const;

/** The kinds of object, as a URI names them. */
export type ObjectType = 'private' | 'public' | 'cert' | 'secret-key' | 'data';

/** What a URI says about an object. */
export interface ObjectFilter {
  readonly label?: string;
  readonly id?: Uint8Array;
  readonly type?: ObjectType;
}

const PATH_ATTRIBUTES = [...SLOT_ATTRIBUTES, 'object', 'id', 'type'];
/** `module-parameters` is ours: the text that some modules, NSS among them, want at C_Initialize. */
const QUERY_ATTRIBUTES = ['pin-source', 'pin-value', 'module-name', 'module-path', 'module-parameters'] as const;

/** A parsed URI. */
export interface Uri {
  readonly slot: Partial<Record<SlotAttribute, string>>;
  readonly object: ObjectFilter;
  readonly query: Partial<Record<(typeof QUERY_ATTRIBUTES)[number], string>>;
}

const SCHEME = 'pkcs11:';
const MAX_URI_LENGTH = 16_384;
const SEPARATORS = 'the first "?" begins the query, and "&" separates its parts';

/** The sizes of PKCS#11's fields, beyond which RFC 7512 §2.3 makes a URI invalid. The others hold 32 bytes. */
const FIELD_BYTES: Partial<Record<SlotAttribute, number>> = { model: 16, serial: 16, 'slot-description': 64 };

/**
 * Parses a URI of RFC 7512. Characters that ought to be percent-encoded are taken as they stand, where they are not
 * separators. No message quotes the URI, since a mistyped one could have its PIN anywhere.
 */
export function parseUri(text: string): Uri {
  if (typeof text !== 'string' || text.trim().slice(0, SCHEME.length).toLowerCase() !== SCHEME) {
    throw invalid(`it must begin with "${SCHEME}"`);
  }
  if (text.length > MAX_URI_LENGTH) throw invalid(`it has more than ${MAX_URI_LENGTH} characters`);
  const [pathText, ...queryText] = text.trim().slice(SCHEME.length).split('?');
  const path = readPath(pathText);
  const query = readQuery(queryText.join('?'));
  const [label, type] = [path.get('object'), path.get('type')];
  const slot = SLOT_ATTRIBUTES.flatMap((name) => {
    const value = path.get(name);
    return value ? [[name, readSlotValue(name, value)]] : [];
  });
  return {
    slot: Object.fromEntries(slot),
    object: { label: label && fromUtf8(label), id: path.get('id'), type: type && readType(fromUtf8(type)) },
    query,
  };
}

/** Says whether a token has everything that the URI says about it. */
export function matchesSlot(uri: Uri, slot: Slot): boolean {
  return SLOT_ATTRIBUTES.every((name) => sameText(uri.slot[name] ?? slot.names[name], slot.names[name]));
}

/** Compares labels as RFC 7512 §2.5 advises. */
export function sameText(a: string, b: string): boolean {
  return a.normalize() === b.normalize();
}

/** Writes a URI from the attributes of its path. The result is ASCII. */
export function formatUri(attributes: Record<string, string | Uint8Array | undefined>): string {
  const pairs = Object.entries(attributes).filter(([, value]) => value !== undefined);
  return SCHEME + pairs.map(([name, value = '']) => `${name}=${encodeValue(value)}`).join(';');
}

function readPath(text: string): Map<string, Uint8Array> {
  const path = new Map<string, Uint8Array>();
  for (const [name, value] of splitPairs(text, ';')) {
    if (QUERY_ATTRIBUTES.some((each) => each === name)) throw invalid(`${name} belongs after the "?"`);
    if (!PATH_ATTRIBUTES.includes(name))
      throw invalid(`an attribute before the "?" is none of ${PATH_ATTRIBUTES.join(', ')}`);
    if (path.has(name)) throw invalid(`it has ${name} twice`);
    path.set(name, decodeValue(name, value));
  }
  return path;
}

function readQuery(text: string): Uri['query'] {
  const query: Uri['query'] = {};
  for (const [written, value] of splitPairs(text, '&')) {
    if (PATH_ATTRIBUTES.includes(written)) throw invalid(`${written} belongs before the "?"`);
    const name = QUERY_ATTRIBUTES.find((each) => each === written);
    if (name === undefined) continue;
    if (name in query) throw invalid(`it has ${name} twice`);
    // A PIN that took in what follows it, or lost a byte to decoding, would cost one of the token's few tries.
    if (swallowsAttribute(value)) throw invalid(SEPARATORS);
    const bytes = decodeValue(name, value);
    if (!isUtf8(bytes)) throw invalid(`${name} is not UTF-8`);
    query[name] = fromUtf8(bytes);
    if (query[name].includes('\0')) throw invalid(`${name} holds a zero byte`);
  }
  if ('pin-source' in query && 'pin-value' in query) throw invalid('it has both pin-source and pin-value');
  return query;
}

function swallowsAttribute(value: string): boolean {
  const names = [...PATH_ATTRIBUTES, ...QUERY_ATTRIBUTES].join('|');
  return new RegExp(`[;?](${names})=`, 'i').test(value);
}

function splitPairs(text: string, separator: string): [name: string, value: string][] {
  const pairs = text.split(separator).filter((pair) => pair !== '');
  return pairs.map((pair) => {
    const match = /^\s*([\w-]+)=(.*)$/s.exec(pair);
    if (!match) throw invalid(`each part must be NAME=VALUE, and a "${separator}" in a value must be percent-encoded`);
    // After a wrong separator the PIN would become part of a label or a path, which messages do show.
    if (/pin-(value|source)=/i.test(match[2])) throw invalid(SEPARATORS);
    return [match[1].toLowerCase(), match[2]];
  });
}

function decodeValue(name: string, value: string): Uint8Array {
  if (/%(?![0-9a-f]{2})/i.test(value)) throw invalid(`a "%" in ${name} is not followed by two hex digits`);
  const parts = value.split(/%([0-9a-f]{2})/i);
  return concat(parts.map((part, index) => (index % 2 === 0 ? utf8(part) : Uint8Array.of(parseInt(part, 16)))));
}

function encodeValue(value: string | Uint8Array): string {
  const escape = (bytes: Uint8Array): string => toHex(bytes).toUpperCase().replace(/../g, '%$&');
  return typeof value === 'string' ? value.replace(/[^\w.~-]+/g, (run) => escape(utf8(run))) : escape(value);
}

function readSlotValue(name: SlotAttribute, bytes: Uint8Array): string {
  const value = fromUtf8(bytes);
  const limit = FIELD_BYTES[name] ?? 32;
  if (bytes.length > limit) throw invalid(`${name} has more than ${limit} bytes`);
  if (name === 'slot-id') {
    if (!/^\d+$/.test(value)) throw invalid('slot-id must be a decimal number');
    return String(BigInt(value));
  }
  if (name !== 'library-version') return value;
  const version = /^(\d+)(?:\.(\d+))?$/.exec(value);
  if (!version) throw invalid('library-version must be MAJOR or MAJOR.MINOR');
  return `${Number(version[1])}.${Number(version[2] ?? 0)}`;
}

function readType(value: string): ObjectType {
  if (Object.hasOwn(OBJECT_CLASSES, value)) return value as ObjectType;
  throw invalid(`type must be one of ${Object.keys(OBJECT_CLASSES).join(', ')}`);
}

/** The error for a URI that cannot be used. */
export function invalid(reason: string): Pkcs11Error {
  return new Pkcs11Error('INVALID_URI', `the pkcs11: URI is not valid: ${reason}`);
}
