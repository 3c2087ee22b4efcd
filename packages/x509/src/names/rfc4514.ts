import { der, DerReader } from '@anycurve/der';
import { fromHex, toHex } from '@anycurve/internal/bytes';
import { invalidArgument, quote, type X509Error } from '../errors.ts';
import { attributeOid } from './attribute-types.ts';
import { encodeAttribute, type NameAttribute } from './attribute.ts';
import { printableName } from './printable.ts';

/** Writes a name as RFC 4514 §2 has it: the last RDN first. */
export function formatName(rdns: readonly (readonly NameAttribute[])[]): string {
  return rdns
    .map((rdn) => rdn.map(formatAttribute).reverse().join('+'))
    .reverse()
    .join(',');
}

function formatAttribute({ oid, type, value, der: encoded }: NameAttribute): string {
  if (value === undefined || value === '' || type === oid) return `${type}=#${toHex(encoded)}`;
  return `${type}=${printableName(value.replace(/["+,;<>\\]|^[ #]| $/g, '\\$&'))}`;
}

/** Encodes RFC 4514 text. It also takes spaces around separators and quoted values, as Java and Windows print them. */
export function encodeNameText(text: string): Uint8Array {
  if (text.trim() === '') return der.sequence();
  if (text.startsWith('/')) throw invalid(text, 'write it as "CN=name,O=organization", not with slashes');
  const attribute = /([^=,+]*)=( *"(?:[^"\\]|\\.)*" *|(?:[^,+\\]|\\.)*)([,+]|$)/sy;
  const rdns: Uint8Array[][] = [[]];
  for (;;) {
    const [, type, value, separator] = attribute.exec(text) ?? [];
    if (type === undefined) throw invalid(text, 'each part must be TYPE=value, and a comma in a value must be \\,');
    const oid = attributeOid(type.trim());
    if (oid === undefined) throw invalid(text, `${quote(type.trim())} is not a known attribute type or an OID`);
    rdns[0].push(encodeAttribute(oid, parseValue(value.replace(/^ +/, ''), text)));
    if (separator === '') return der.sequenceOf(rdns.map((rdn) => der.setOf(rdn)));
    if (separator === ',') rdns.unshift([]);
  }
}

function parseValue(written: string, name: string): string | Uint8Array {
  if (written.startsWith('#')) {
    const hex = written.slice(1).trimEnd();
    if (!/^([0-9a-f]{2})+$/i.test(hex)) throw invalid(name, 'a value that begins with # must be DER in hex');
    return DerReader.parse(fromHex(hex), (reader) => reader.element());
  }
  const quoted = /^"(.*)" *$/s.exec(written)?.[1];
  const tokens: string[] = (quoted ?? written).match(/(?:\\[0-9a-f]{2})+|\\.|./gis) ?? [];
  if (quoted === undefined) {
    while (tokens.at(-1) === ' ') tokens.pop();
    const bare = tokens.find((token) => ['"', ';', '<', '>', '\0'].includes(token));
    if (bare) throw invalid(name, `${quote(bare)} needs a backslash before it`);
  }
  return tokens.map((token) => unescapeToken(token, name)).join('');
}

function unescapeToken(token: string, name: string): string {
  if (token.length === 1) return token;
  if (/^\\[ "#+,;<=>\\]$/.test(token)) return token[1];
  try {
    if (token.length > 2) return decodeURIComponent(token.replaceAll('\\', '%'));
  } catch {
    throw invalid(name, 'its escaped bytes are not UTF-8');
  }
  throw invalid(name, `${quote(token)} is not an escape`);
}

function invalid(name: string, reason: string): X509Error {
  return invalidArgument(`${quote(name)} is not a distinguished name: ${reason}`);
}
