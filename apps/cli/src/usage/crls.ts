import type { Command } from 'commander';
import { addSigning } from './certificates.ts';
import {
  addExamples,
  addReading,
  InvalidArgumentError,
  isoTime,
  type Lazy,
  Option,
  repeated,
  wholeNumber,
} from './options.ts';

/** RFC 5280 §5.3.1, without removeFromCRL, which is for delta CRLs, and aACompromise, for attribute certificates. */
const REASONS = [
  'unspecified',
  'keyCompromise',
  'cACompromise',
  'affiliationChanged',
  'superseded',
  'cessationOfOperation',
  'certificateHold',
  'privilegeWithdrawn',
];

const EXAMPLES = [
  'crl create --issuer ca.pem --issuer-key ca.key --out first.crl',
  'crl create --issuer ca.pem --issuer-key ca.key --from first.crl \\\n      --revoke server.pem --reason keyCompromise --out second.crl',
];

/** Declares the command for certificate revocation lists. */
export function addCrlCommands(program: Command, lazy: Lazy): void {
  const crl = addExamples(program.command('crl').description('make certificate revocation lists'), EXAMPLES);
  addReading(create(crl)).action(lazy(() => import('../commands/crl-create.ts')));
}

function create(crl: Command): Command {
  const days = new Option('--days <N>', 'when the next one is due; by default in 30 days');
  const command = crl
    .command('create')
    .description('make a CRL, or continue an earlier one')
    .requiredOption('--issuer <FILE>', "the CA's certificate")
    .option('--issuer-key <KEY>', "the CA's private key, unless the file of --issuer holds it")
    .option('--from <CRL>', "the CA's last CRL, whose entries are kept")
    .option('--revoke <CERT>', 'a certificate to revoke; repeat it for more', repeated)
    .option('--revoke-serial <HEX>', 'the serial number of one to revoke; repeat it for more', serialNumbers)
    .addOption(new Option('--reason <REASON>', 'why they are revoked').choices(REASONS))
    .option('--revoked-at <ISO-TIME>', 'when they were revoked; by default when the CRL is issued', isoTime)
    .option('--release <CERT>', 'a certificate on hold to take off the list', repeated)
    .addOption(days.argParser(wholeNumber(1, 36_525)).conflicts('nextUpdate'))
    .option('--this-update <ISO-TIME>', 'when it is issued; by default now', isoTime)
    .option('--next-update <ISO-TIME>', 'when the next one is due', isoTime)
    .option('--number <N>', 'its number; by default one more than that of --from, or else the time', crlNumber)
    .option('--der', 'write DER, as a web server should serve it, and not PEM');
  return addExamples(addSigning(command), EXAMPLES, 'Without --from, the CRL lists only what this command revokes.');
}

function serialNumbers(value: string, earlier: bigint[] = []): bigint[] {
  const [, digits] = /^(?:0x)?([\da-f]{1,64})$/i.exec(value.replaceAll(':', '')) ?? [];
  if (digits) return [...earlier, BigInt(`0x${digits}`)];
  throw new InvalidArgumentError('It must be a serial number in hex, as "anycurve inspect" shows it');
}

/** RFC 5280 §5.2.3 allows 20 octets, which hold any number of 47 digits. */
function crlNumber(value: string): bigint {
  if (/^\d{1,47}$/.test(value)) return BigInt(value);
  throw new InvalidArgumentError('It must be a whole number of at most 47 digits');
}
