import { der } from '@anycurve/der';
import { isBytes } from '@anycurve/internal/arguments';
import { invalidArgument, writing } from '../errors.ts';
import { checkOptions, is, type Rule } from '../options.ts';
import {
  type ExtensionName,
  type ExtensionsInit,
  findRepeated,
  oidOfExtension,
  type RawExtension,
} from './extensions.ts';
import { type Writer, WRITERS } from './writers.ts';

const RAW_EXTENSIONS: Rule = [
  'an array of encoded extensions',
  (value) => Array.isArray(value) && value.every((each) => isBytes(each?.der)),
];

/** Writes Extensions, or nothing if there are none. A default gives way to an extension of the same type. */
export function encodeExtensions(init: ExtensionsInit = {}, defaults: ExtensionsInit = {}): Uint8Array | undefined {
  const { other, critical } = init;
  checkOptions('extensions', { other, critical }, { other: RAW_EXTENSIONS, critical: is.object });
  const given = toRaw(init);
  const repeated = findRepeated(given);
  if (repeated) throw invalidArgument(`the extension ${repeated} is given twice`);
  const added = toRaw({ ...defaults, critical }).filter(({ oid }) => given.every((each) => each.oid !== oid));
  const encoded = [...given, ...added].map((extension) =>
    der.sequence(der.oid(extension.oid), extension.critical && der.boolean(true), der.octetString(extension.der)),
  );
  return encoded.length > 0 ? der.sequenceOf(encoded) : undefined;
}

function toRaw({ other = [], critical = {}, ...values }: ExtensionsInit): RawExtension[] {
  const present = Object.entries(values).filter(([, value]) => value !== undefined) as [ExtensionName, unknown][];
  const typed = present.map(([name, value]) => {
    const oid = oidOfExtension(name);
    const writer: Writer<unknown> = WRITERS[name];
    if (writer.members) checkOptions(name, value as object, writer.members);
    const encoded = writing(name, () => writer.write(value));
    return { oid, critical: critical[name] ?? writer.critical ?? false, der: encoded };
  });
  return [...typed, ...other];
}
