import { fromHex, fuzz, mutateDer, toHex } from '@anycurve/testing';
import { berToDer, der, DerError, DerReader, LENIENT, Tag } from '../src/index.ts';

const sample = der.sequence(
  der.explicit(0, der.integer(-(1n << 70n))),
  der.sequence(der.oid('1.2.840.10045.4.3.2'), der.nullValue(), der.boolean(true)),
  der.sequence(der.string('é'), der.string('é', Tag.BMP_STRING), der.string('é', Tag.UNIVERSAL_STRING)),
  der.sequence(der.time(new Date(0)), der.time(new Date(4e12))),
  der.namedBits([1, 9]),
  der.octetString(new Uint8Array(130)),
  der.element(0x7f21, []),
);

/** Reads an element by its tag. DER has one encoding for a value, so writing it back must give the same bytes. */
function walk(reader: DerReader): void {
  const tag = reader.peekTag();
  if (tag === Tag.SEQUENCE || tag === 0xa0) return void reader.sequenceOf(walk, tag);
  const element = reader.element();
  const inner = new DerReader(element);
  const rewrites: Record<number, () => Uint8Array> = {
    [Tag.BOOLEAN]: () => der.boolean(inner.boolean()),
    [Tag.INTEGER]: () => der.integer(inner.integer()),
    [Tag.OID]: () => der.oid(inner.oid()),
    [Tag.UTC_TIME]: () => der.time(inner.time()),
    [Tag.GENERALIZED_TIME]: () => der.generalizedTime(inner.time()),
    [Tag.UTF8_STRING]: () => der.string(inner.string()),
  };
  if (tag === Tag.BIT_STRING) new DerReader(element).bitString();
  new DerReader(element).stringIfValid();
  const rewritten = rewrites[tag!]?.() ?? der.element(tag!, [inner.contents()]);
  if (toHex(rewritten) !== toHex(element)) throw new Error('a second encoding of a value was accepted');
}

fuzz('the DER reader', {
  seeds: () => [sample],
  run: (input) => DerReader.parse(input, walk),
  errors: [DerError],
  mutate: mutateDer,
});

const isKnown = (tag = 0) => tag < 0x20 || tag > 0xff;

/** Reads every value in an element, and gives them as text. */
function values(reader: DerReader): unknown {
  const tag = reader.peekTag();
  if (tag === Tag.SEQUENCE || tag === 0xa0) return reader.sequenceOf(values, tag).join();
  if (tag === Tag.BOOLEAN) return reader.boolean();
  if (tag === Tag.INTEGER) return reader.integer();
  if (tag === Tag.BIT_STRING) return toHex(reader.bitString().bytes);
  if (tag === Tag.OCTET_STRING) return toHex(reader.octetString());
  if (tag === Tag.UTC_TIME || tag === Tag.GENERALIZED_TIME) return reader.time().toISOString();
  if (tag === Tag.SET) return reader.reframedElement().length > 0;
  return isKnown(tag) ? reader.stringIfValid() : reader.skip(Tag.NULL);
}

fuzz('the lenient reader', {
  seeds: () => [
    sample,
    fromHex(
      '3080 010101 028103000005 2380 030200ff 030204ff 0000 2c80 0c0161 2403040162 0000 3180 050000 00 0000 ff0a',
    ),
    der.sequence(
      der.string('2501010000+0130', Tag.IA5_STRING, 0x17),
      der.string('20250101000000.25Z', Tag.IA5_STRING, 0x18),
    ),
  ],
  run: (input) => {
    let strict;
    try {
      strict = DerReader.parse(input, values);
    } catch (error) {
      if (error instanceof DerError) return DerReader.parse(input, values, LENIENT);
      throw error;
    }
    if (DerReader.parse(input, values, LENIENT) !== strict) throw new Error('leniency changed the meaning of DER');
  },
  errors: [DerError],
  mutate: mutateDer,
});

fuzz('the BER reader', {
  seeds: () => [sample, fromHex('3080 a080 2480 040101 248004020203 0000 0000 0000 02810105 0000')],
  run: (input) => {
    const once = berToDer(input);
    if (toHex(berToDer(once)) !== toHex(once)) throw new Error('the result was still BER');
  },
  errors: [DerError],
});
