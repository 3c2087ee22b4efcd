import type { Command } from 'commander';
import { addSigning, daysOption, issuerKeyOption } from './certificates.ts';
import { addExamples, addReading, InvalidArgumentError, isoTime, type Lazy, repeated } from './options.ts';

const EXAMPLES = [
  'crl create --issuer ca.pem --issuer-key ca.key --out ca.crl',
  'crl create --issuer ca.pem --issuer-key ca.key --from ca.crl \\\n      --revoke server.pem --reason keyCompromise --out ca.crl --force',
];

/** Declares the command for certificate revocation lists. */
export function addCrlCommands(program: Command, lazy: Lazy): void {
  const crl = addExamples(program.command('crl').description('make certificate revocation lists'), EXAMPLES);
  addReading(create(crl)).action(lazy(() => import('../commands/crl-create.ts')));
}

function create(crl: Command): Command {
  const command = crl
    .command('create')
    .description('make a CRL, or continue an earlier one')
    .requiredOption('--issuer <FILE>', "the CA's certificate")
    .addOption(issuerKeyOption())
    .option('--from <CRL>', "the CA's last CRL, whose entries are kept; it may also be --out")
    .option('--revoke <CERT>', 'a certificate to revoke; repeat it for more', repeated)
    .option('--revoke-serial <HEX>', 'the serial number of one to revoke; repeat it for more', serialNumbers)
    .option('--reason <REASON>', 'why, as RFC 5280 names it: keyCompromise, superseded, certificateHold, ...')
    .option('--revoked-at <ISO-TIME>', 'when they were revoked; by default when the CRL is issued', isoTime)
    .option('--release <CERT>', 'a certificate on hold to take off the list', repeated)
    .addOption(daysOption('when the next one is due; by default in 30 days').conflicts('nextUpdate'))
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
