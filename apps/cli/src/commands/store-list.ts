import { toHex } from '@anycurve/internal/bytes';
import { printable } from '@anycurve/internal/text';
import type { Certificate } from '@anycurve/x509';
import type { StoreFile } from '@anycurve/x509/internal';
import { formatFields } from '../describe/layout.ts';
import { explain } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';
import { count, formatJson, formatTime } from '../shell/text.ts';
import { withStore } from '../stores/open.ts';

const NOUNS = {
  privateKey: 'Private key',
  certificate: 'Certificate',
  secretKey: 'Secret key',
  crl: 'CRL',
  bundle: 'Closed part',
  other: 'Unknown entry',
};

/** An entry as `--json` shows it. */
interface EntryReport {
  alias: string;
  type: keyof typeof NOUNS;
  /** A key's own comes first. */
  certificates: { subject: string; issuer: string; notAfter: string; sha256: string }[];
  /** Why some of it cannot be read. */
  fault: string | null;
}

/** `anycurve store list STORE` */
export async function run(shell: Shell, { json }: { json?: boolean }, path: string): Promise<void> {
  const store = await withStore(shell, path, (opened) => opened);
  const { format, isVerified: verified } = store;
  const entries = store.entries.map(describeEntry);
  if (json) return shell.outputs.print(formatJson({ version: 1, format, verified, entries }));
  const size = entries.length === 1 ? '1 entry' : `${entries.length} entries`;
  const heading = `${inputName(path)}: ${format}, ${size}${verified ? '' : '; its integrity was not checked'}`;
  await shell.outputs.printAll([`${printable(heading)}\n`, ...entries.map(formatEntry)]);
}

function describeEntry(entry: StoreFile['entries'][number]): EntryReport {
  const report = (type: EntryReport['type'], certificates: readonly Certificate[], fault?: Error): EntryReport => ({
    alias: entry.alias,
    type,
    certificates: certificates.map((each) => ({
      subject: each.subject.toString(),
      issuer: each.issuer.toString(),
      notAfter: formatTime(each.notAfter),
      sha256: toHex(each.fingerprint()),
    })),
    fault: fault ? explain(fault) : null,
  });
  switch (entry.type) {
    case 'key':
      return report('privateKey', entry.chain, entry.chainFaults?.[0]);
    case 'certificate':
      return report('certificate', [entry.certificate]);
    case 'crl':
      return report('crl', []);
    case 'unread':
      return report(entry.kind, [], entry.kind === 'secretKey' ? undefined : entry.error);
  }
}

function formatEntry({ alias, type, certificates, fault }: EntryReport): string {
  const own = certificates.at(0);
  const fields = formatFields(
    [
      ['Subject', own?.subject],
      ['Issuer', own?.issuer],
      ['Valid until', own?.notAfter],
      ['SHA-256', own?.sha256],
      ['Chain', type === 'privateKey' ? count(certificates.length, 'certificate') : undefined],
      ['Not read', fault],
    ],
    '  ',
  );
  return `\n${NOUNS[type]} "${printable(alias)}"\n${fields}`;
}
