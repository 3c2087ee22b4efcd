import type { UnverifiedJar } from '@anycurve/jar';
import { distinct } from '../certificates/chains.ts';
import type { Field } from '../describe/layout.ts';
import { count } from '../shell/text.ts';
import { type Document, sectionsFor } from './document.ts';
import { describeSigners, signerFields } from './signers.ts';

/** As much of the manifest as is shown to people. Some values list every package in the JAR. */
const SHOWN = { attributes: 30, characters: 200 };

/** Explains a JAR. */
export function describeJar({ files, attributes, signatures }: UnverifiedJar): Document {
  const json = {
    type: 'jar',
    fileCount: files.length,
    expandedBytes: files.reduce((sum, { size }) => sum + size, 0),
    attributes: attributes ? Object.fromEntries(attributes) : null,
    signatures: signatures.map(({ name, block, digests, fileCount, message }) => {
      return { name, block, digests, fileCount, signers: describeSigners(message) };
    }),
  };
  const manifest = Array.from(attributes ?? [], ([name, value]) => shortened(`${name}: ${value}`));
  const fields: Field[] = [
    ['Contents', `${count(json.fileCount, 'file')}, ${count(json.expandedBytes, 'byte')}`],
    [
      'Manifest',
      attributes
        ? manifest.toSpliced(SHOWN.attributes, Infinity, ...(manifest.length > SHOWN.attributes ? ['...'] : []))
        : 'none',
    ],
  ];
  const isSigned = signatures.length > 0;
  return {
    noun: isSigned ? 'a signed JAR' : 'an unsigned JAR or ZIP file',
    summary: isSigned
      ? 'Its signers vouch for the files that they name. Nothing is verified here: "anycurve jar verify" does that.'
      : 'Nobody has signed it.',
    json,
    sections: [
      { title: 'JAR', fields },
      ...sectionsFor('Signature', json.signatures, ({ block, digests, fileCount, signers }) => [
        ['Block', block],
        ['Names', `${fileCount} of ${count(json.fileCount, 'file')}, by ${digests.join(', ') || 'no digest'}`],
        ...signers.flatMap(signerFields),
      ]),
    ],
    carried: { format: 'JAR', certificates: distinct(signatures.flatMap(({ message }) => message.certificates)) },
  };
}

function shortened(line: string): string {
  return line.length > SHOWN.characters ? `${line.slice(0, SHOWN.characters)}...` : line;
}
