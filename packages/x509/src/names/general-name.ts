import { constructedTag, der, type DerReader, primitiveTag, Tag } from '@anycurve/der';
import { toHex } from '../bytes.ts';
import { invalidArgument, X509Error } from '../errors.ts';
import { toAsciiDomain } from './hostname.ts';
import { formatIpAddress, formatIpRange, parseIpAddress, parseIpRange } from './ip-address.ts';
import { Name } from './name.ts';
import { printable, quote } from './printable.ts';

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
      /** A form that is kept as it was read. */
      readonly type: 'other' | 'x400' | 'ediParty';
      /** The contents of the element. */
      readonly value: Uint8Array;
    };

/** The forms, each at the number of its tag. */
const TYPES = ['other', 'email', 'dns', 'x400', 'directory', 'ediParty', 'uri', 'ip', 'registeredId'] as const;

/** How an `ip` is held: as one address, or in a name constraint as a range. */
type IpForm = 'address' | 'range';

/** Reads a GeneralName. */
export function readGeneralName(reader: DerReader, ipForm: IpForm = 'address'): GeneralName {
  const n = (reader.peekTag() ?? 0) & 0x1f;
  const type = TYPES.at(n);
  switch (type) {
    case 'dns':
    case 'email':
    case 'uri':
      return { type, value: reader.string(Tag.IA5_STRING, primitiveTag(n)) };
    case 'ip':
      return { type, value: formatIp(reader.contents(primitiveTag(n)), ipForm) };
    case 'registeredId':
      return { type, value: reader.oid(primitiveTag(n)) };
    case 'directory':
      return { type, value: Name.fromDer(reader.contents(constructedTag(n))) };
    case undefined:
      throw new X509Error('MALFORMED', 'a general name is of no known form');
    default:
      return { type, value: reader.contents(constructedTag(n)) };
  }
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

/** Gives text such as `dns:example.com`, which is safe to show in a terminal. */
export function formatGeneralName({ type, value }: GeneralName): string {
  return `${type}:${value instanceof Uint8Array ? toHex(value) : printable(value.toString())}`;
}

/** Tells whether two names are the same. */
export function equalGeneralNames(a: GeneralName, b: GeneralName): boolean {
  if (a.type === 'directory' && b.type === 'directory') return a.value.equals(b.value);
  if (a.type === 'dns' && b.type === 'dns') return a.value.toLowerCase() === b.value.toLowerCase();
  return a.type === b.type && a.value.toString() === b.value.toString();
}
