import { constructedTag, der, DerReader, LENIENT, primitiveTag, Tag } from '@anycurve/der';
import { isBytes } from '@anycurve/internal/arguments';
import { type Bytes, toHex } from '@anycurve/internal/bytes';
import { attemptWithinLimits, invalidArgument, quote, X509Error } from '../errors.ts';
import { mendedElement, payForUnreadable } from './allowance.ts';
import { toAsciiDomain } from './domain.ts';
import { formatIpAddress, formatIpRange, parseIpAddress, parseIpRange } from './ip-address.ts';
import { Name } from './name.ts';
import { printableName } from './printable.ts';

/** A name in one of the forms of RFC 5280 §4.2.1.6. */
export type GeneralName =
  | {
      /** A form that is text. In a name constraint an `ip` is a range, such as `10.0.0.0/8`. */
      readonly type: 'dns' | 'ip' | 'email' | 'uri' | 'registeredId';
      /** The text. It may hold any ASCII character: show it with `formatGeneralName`. */
      readonly value: string;
    }
  | {
      /** A distinguished name. */
      readonly type: 'directory';
      /** The name. */
      readonly value: Name;
    }
  | {
      /** A form that is kept as it was read. A name of any form that cannot be read is an `other` too. */
      readonly type: 'other' | 'x400' | 'ediParty';
      /** The contents of the element. */
      readonly value: Bytes;
      /** Present if the name cannot be read. It then matches no host, passes no constraint, and cannot be written. */
      readonly unreadable?: UnreadableName;
    };

/** What is known of a name that cannot be read, such as a DNS name that is not ASCII. */
export interface UnreadableName {
  /** The form that its tag announces, if that is a known one. */
  readonly form: GeneralName['type'] | undefined;
  /** What is wrong with it. */
  readonly problem: string;
}

/** The forms, each at the number of its tag. */
const TYPES = ['other', 'email', 'dns', 'x400', 'directory', 'ediParty', 'uri', 'ip', 'registeredId'] as const;

/** How an `ip` is held: as one address, or in a name constraint as a range. */
type IpForm = 'address' | 'range';

/** Reads a GeneralName. One that is odd is kept as `unreadable`, so that it does not cost the others of its list. */
export function readGeneralName(reader: DerReader, ipForm: IpForm = 'address'): GeneralName {
  const element = reader.element();
  const isContextSpecific = element[0] >> 6 === primitiveTag(0) >> 6;
  const form = isContextSpecific ? TYPES.at(element[0] & 0x1f) : undefined;
  const name = form && attemptWithinLimits(() => readForm(new DerReader(element, LENIENT), form, ipForm));
  if (name && !(name instanceof Error)) return name;
  if (name) payForUnreadable();
  const unreadable = { form, problem: name?.message ?? 'it is of no known form' };
  return { type: 'other', value: new DerReader(element, LENIENT).contents(), unreadable };
}

function readForm(reader: DerReader, type: GeneralName['type'], ipForm: IpForm): GeneralName {
  const n = TYPES.indexOf(type);
  switch (type) {
    case 'dns':
    case 'email':
    case 'uri':
      return { type, value: reader.string(Tag.IA5_STRING, primitiveTag(n)) };
    case 'ip':
      return { type, value: formatIp(reader.octetString(primitiveTag(n)), ipForm) };
    case 'registeredId':
      return { type, value: reader.oid(primitiveTag(n)) };
    case 'directory':
      return { type, value: Name.fromDer(reader.explicit(n, (inner) => mendedElement(inner))) };
    default:
      return { type, value: new DerReader(mendedElement(reader, constructedTag(n)), LENIENT).contents() };
  }
}

/** Gives what is known of a name that cannot be read, and `undefined` for any other. */
export function unreadableOf(name: GeneralName): UnreadableName | undefined {
  return name.type === 'other' ? name.unreadable : undefined;
}

/** Gives the form of a name, readable or not, or `undefined` if it is of no known form. */
export function formOf(name: GeneralName): GeneralName['type'] | undefined {
  return (unreadableOf(name) ?? { form: name.type }).form;
}

/** Tells whether a name must be taken to have a form. What is unknown on either side may be anything. */
export function mayBeOfForm(name: GeneralName, form: GeneralName['type'] | undefined): boolean {
  return form === undefined || (formOf(name) ?? form) === form;
}

function formatIp(bytes: Uint8Array, form: IpForm): string {
  const size = form === 'range' ? bytes.length / 2 : bytes.length;
  if (size !== 4 && size !== 16) throw new X509Error('MALFORMED', `an IP ${form} is ${bytes.length} bytes long`);
  return form === 'range' ? formatIpRange(bytes) : formatIpAddress(bytes);
}

/** Reads GeneralNames. */
export function readGeneralNames(reader: DerReader, tag?: number): GeneralName[] {
  return reader.sequenceOf((names) => readGeneralName(names), tag);
}

/** Writes a GeneralName. An international domain name becomes A-labels. */
export function encodeGeneralName(name: GeneralName, ipForm: IpForm = 'address'): Uint8Array {
  if (unreadableOf(name)) throw invalidArgument(`cannot write the name ${quote(formatGeneralName(name))}`);
  const n = TYPES.indexOf(name.type);
  switch (name.type) {
    case 'dns':
      return der.string(toAsciiDomain(name.value) ?? name.value, Tag.IA5_STRING, primitiveTag(n));
    case 'email':
    case 'uri':
      return der.string(name.value, Tag.IA5_STRING, primitiveTag(n));
    case 'ip': {
      const bytes = ipForm === 'range' ? parseIpRange(name.value) : parseIpAddress(name.value);
      if (!bytes) throw invalidArgument(`${quote(name.value)} is not an IP ${ipForm}`);
      return der.octetString(bytes, primitiveTag(n));
    }
    case 'registeredId':
      return der.oid(name.value, primitiveTag(n));
    case 'directory':
      return der.explicit(n, name.value.der);
    default:
      if (n < 0) throw invalidArgument(`the type of a general name is one of ${TYPES.join(', ')}`);
      return der.element(constructedTag(n), [name.value]);
  }
}

/** Writes GeneralNames, of which there must be at least one. */
export function encodeGeneralNames(names: readonly GeneralName[], tag?: number): Uint8Array {
  if (names.length === 0) throw invalidArgument('a list of names is empty');
  const encoded = names.map((name) => encodeGeneralName(name));
  return der.sequenceOf(encoded, tag);
}

/**
 * Gives text such as `dns:example.com`, which is safe to show in a terminal.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Certificate, formatGeneralName } from '@anycurve/x509';
 *
 * const server = Certificate.parse(readFileSync('server.pem'));
 * const names = server.extension('subjectAltName') ?? [];
 * console.log(names.map(formatGeneralName).join(' ')); // dns:localhost ip:127.0.0.1
 * ```
 * @throws An `X509Error` with `INVALID_ARGUMENT` if it is given no general name.
 */
export function formatGeneralName(name: GeneralName): string {
  if (!name?.type || name.value === undefined) throw invalidArgument('a general name must have a type and a value');
  const { type, value } = name;
  if (name.type === 'other' && name.unreadable) return formatUnreadable(name.value, name.unreadable);
  return `${type}:${isBytes(value) ? toHex(value) : printableName(value.toString())}`;
}

/** Bytes beyond ASCII are escaped, so that the name cannot look like a sound one. */
function formatUnreadable(bytes: Uint8Array, { form, problem }: UnreadableName): string {
  const showByte = (byte: number): string =>
    byte < 0x80 ? printableName(String.fromCharCode(byte)) : `\\${byte.toString(16).toUpperCase()}`;
  const isText = form === 'dns' || form === 'email' || form === 'uri';
  return `unreadable ${form ?? 'name'}:${isText ? Array.from(bytes, showByte).join('') : toHex(bytes)} (${problem})`;
}

/** Tells whether two names are the same. One that cannot be read is the same only as its very bytes. */
export function equalGeneralNames(a: GeneralName, b: GeneralName): boolean {
  if (formOf(a) !== formOf(b) || !unreadableOf(a) !== !unreadableOf(b)) return false;
  if (a.type === 'directory' && b.type === 'directory') return a.value.equals(b.value);
  if (a.type === 'dns' && b.type === 'dns') return a.value.toLowerCase() === b.value.toLowerCase();
  return a.type === b.type && a.value.toString() === b.value.toString();
}
