import type { DocumentReading } from '@anycurve/emrtd';
import { toHex } from '@anycurve/internal/bytes';
import { count, printableLines } from '../shell/text.ts';

/** What was read, and on which reader. */
export type Reading = DocumentReading & { reader?: string };

const WORDS = {
  'active-authentication': 'active authentication',
  'chip-authentication': 'chip authentication',
  'pace-cam': 'PACE-CAM',
  'terminal-authentication': 'it needs terminal authentication',
  absent: 'the chip does not have it',
  refused: 'the chip refused it',
};

/** Says how a chip was read. It shows nothing about the holder. */
export function formatReading(reading: Reading, folder: string, withSignature: boolean): string {
  const { access, files, unread, proofs, activeAuthentication: evidence } = reading;
  const rows = [
    ['reader', reading.reader],
    ['access', access.protocol === 'PACE' ? `${access.variant} on ${access.domain}` : access.protocol],
    ['saved', `${count(Object.keys(files).length, 'file')} in ${folder}: ${Object.keys(files).join(', ')}`],
    ...Object.entries(unread).map(([name, reason]) => ['not read', `${name}: ${WORDS[reason]}`]),
    ...proofs.map(({ method, file }) => ['chip', `holds the key in ${file}, by ${WORDS[method]}`]),
    ...(withSignature
      ? [['signature', evidence ? toHex(evidence.signature) : 'none: the chip has no active authentication']]
      : []),
  ];
  return printableLines(rows.map(([label = '', text]) => `${label.padEnd(10)} ${text}\n`).join(''));
}

/** Gives the same as plain data, with the path of each file. */
export function readingJson(reading: Reading, paths: Record<string, string>): object {
  const { reader, access, unread, proofs, activeAuthentication: evidence, exchanges } = reading;
  return {
    reader,
    access,
    files: paths,
    unread,
    proofs: proofs.map(({ method, file }) => ({ method, file })),
    activeAuthentication: evidence
      ? { challenge: toHex(evidence.challenge), signature: toHex(evidence.signature) }
      : null,
    exchanges,
  };
}
