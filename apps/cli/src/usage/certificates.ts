import type { Command, Option as CommandOption } from 'commander';
import {
  addExamples,
  addNewKey,
  addReading,
  addWriting,
  InvalidArgumentError,
  isoTime,
  type Lazy,
  list,
  Option,
  repeated,
  wholeNumber,
} from './options.ts';

const MAKE_CA = 'cert create --ca --subject "CN=Local CA" --out ca.pem --key-out ca.key';
const MAKE_SERVER =
  'cert create --host localhost,127.0.0.1 --issuer ca.pem --issuer-key ca.key \\\n      --out server.pem --key-out server.key';
const VERIFY = 'cert verify server.pem --ca ca.pem --host localhost';

const PURPOSES = ['serverAuth', 'clientAuth', 'codeSigning', 'emailProtection', 'timeStamping', 'ocspSigning', 'any'];

/** There is no "m", which could mean minutes or months. */
const UNIT_SECONDS: Record<string, number> = { s: 1, h: 3600, d: 86_400, w: 604_800 };

/** Declares the commands for certificates. */
export function addCertificateCommands(program: Command, lazy: Lazy): void {
  const cert = program.command('cert').description('create, request, sign, verify and check certificates');
  addExamples(cert, [MAKE_CA, MAKE_SERVER, VERIFY]);
  addReading(create(cert)).action(lazy(() => import('../commands/cert-create.ts')));
  addReading(request(cert)).action(lazy(() => import('../commands/cert-request.ts')));
  addReading(sign(cert)).action(lazy(() => import('../commands/cert-sign.ts')));
  addReading(verify(cert)).action(lazy(() => import('../commands/cert-verify.ts')));
  addReading(check(cert)).action(lazy(() => import('../commands/cert-check.ts')));
}

/** Parses the name or OID of a purpose. */
export function purpose(value: string): string {
  const name = PURPOSES.find((each) => each.toLowerCase() === value.toLowerCase());
  if (name || /^\d+(\.\d+)+$/.test(value)) return name ?? value;
  throw new InvalidArgumentError(`It must be an OID or one of ${PURPOSES.join(', ')}`);
}

function purposes(value: string, earlier?: string[]): string[] {
  return list(value, earlier).map(purpose);
}

function addNames(command: Command): Command {
  return command
    .option('--subject <NAME>', 'such as "CN=example.com,O=Example"; by default the first host')
    .option('--host <HOST>', 'a host name or IP address that it is for; repeat it or use commas', list)
    .option('--email <ADDRESS>', 'an e-mail address that it is for', list);
}

function addSubjectKey(command: Command): Command {
  const key = new Option('--key <KEY>', "the subject's key, if it has one already");
  command.addOption(key.conflicts(['keyOut', 'curve', 'rsa', 'mlDsa', 'outPassword']));
  return addNewKey(command.option('--key-out <FILE>', 'make a new key, on P-256 by default, and write it here'));
}

/** Adds the options of a command that signs what it writes. */
export function addSigning(command: Command): Command {
  return addWriting(command)
    .option('--hash <NAME>', 'by default sha256, or a longer one to match the curve')
    .option('--pss', 'with an RSA key, sign with RSASSA-PSS');
}

/** The option that gives the key of a CA. */
export function issuerKeyOption(): CommandOption {
  return new Option('--issuer-key <KEY>', "the CA's private key, unless the file of --issuer holds it");
}

/** The option that gives a period, of up to a century. */
export function daysOption(description: string): CommandOption {
  return new Option('--days <N>', description).argParser(wholeNumber(1, 36_525));
}

/** Adds the options that give the evidence for a path, other than its roots. */
export function addEvidence(command: Command, intermediates: string): Command {
  return command
    .option('--intermediates <FILE>', intermediates, repeated)
    .option('--crl <FILE>', 'CRLs; every certificate below the root then needs a known status', repeated)
    .option('--ocsp <FILE>', 'an OCSP response, which serves as a CRL does', repeated)
    .option('--allow-legacy', 'accept SHA-1, DSA, and RSA keys under 2,048 bits');
}

function addIssuing(command: Command): Command {
  return command
    .addOption(issuerKeyOption())
    .addOption(new Option('--ca', 'make it a certification authority').conflicts(['host', 'purpose']))
    .option('--path-length <N>', 'with --ca: how many CAs may follow it', wholeNumber(0, 255))
    .option('--purpose <NAME>', `${PURPOSES.join(', ')} or an OID; by default it follows from the names`, purposes)
    .addOption(daysOption('how long it is valid; by default 365, or 3650 for a CA').conflicts('notAfter'))
    .option('--not-before <ISO-TIME>', 'the start of validity; by default five minutes ago', isoTime)
    .option('--not-after <ISO-TIME>', 'the end of validity', isoTime);
}

function create(cert: Command): Command {
  const command = cert.command('create').description('make a certificate, and its key if you like');
  addSubjectKey(addNames(command)).option('--issuer <FILE>', "the CA's certificate; without it, self-signed");
  return addExamples(addSigning(addIssuing(command)), [MAKE_CA, MAKE_SERVER]);
}

function request(cert: Command): Command {
  const command = cert.command('request').description('make a PKCS#10 request for a CA to sign');
  return addExamples(addSigning(addSubjectKey(addNames(command))), [
    'cert request --host example.com,www.example.com --key-out site.key --out site.csr',
  ]);
}

function sign(cert: Command): Command {
  const command = cert
    .command('sign')
    .description('issue a certificate for a request')
    .argument('<REQUEST>')
    .requiredOption('--issuer <FILE>', "the CA's certificate");
  return addExamples(
    addSigning(addIssuing(addNames(command))),
    ['cert sign site.csr --issuer ca.pem --issuer-key ca.key --days 90 --out site.pem'],
    "Only the request's key, subject and alternative names are taken. Names given here replace them.",
  );
}

function verify(cert: Command): Command {
  const command = cert
    .command('verify')
    .description('build a path to a trusted root, and validate it')
    .argument('<CERT>', 'the certificate, alone or with its chain')
    .option('--ca <FILE>', "the roots to trust; by default Mozilla's and NODE_EXTRA_CA_CERTS", repeated);
  addEvidence(command, 'more certificates to build the path from')
    .option('--fetch', 'fetch the OCSP responses and CRLs that a valid path names')
    .addOption(
      new Option('--require-status <WHICH>', 'which certificates need a known status; by default all').choices([
        'all',
        'leaf',
        'none',
      ]),
    )
    .option('--ocsp-nonce', 'with --fetch: accept only responses that repeat a nonce')
    .option('--fetch-issuers', 'fetch missing issuers, from addresses that nobody has vouched for')
    .option('--allow-local-addresses', 'let those addresses, and redirects, lead to a private network')
    .option('--host <HOST>', 'a host name or IP address that it must be for')
    .option('--purpose <NAME>', 'what it must be usable for, such as clientAuth', purpose)
    .option('--at <ISO-TIME>', 'the moment at which it must be valid; by default now', isoTime)
    .option('--json', 'write JSON');
  return addExamples(command, [
    VERIFY,
    'cert verify chain.pem --host example.com --fetch',
    'cert verify link.pem --ca csca.pem --at 2026-01-01',
  ]);
}

function check(cert: Command): Command {
  const command = cert
    .command('check')
    .description("check a certificate's dates, and that a key is its own")
    .argument('<CERT>', 'the certificate, alone or with its chain')
    .option('--key <KEY>', 'a private key that must belong to it')
    .option('--valid-for <DURATION>', 'how much longer it must be valid, such as 30d, 12h, 2w or 90s', duration)
    .option('--at <ISO-TIME>', 'the moment to count from; by default now', isoTime)
    .option('--json', 'write JSON');
  return addExamples(
    command,
    ['cert check server.pem --key server.key', 'cert check server.pem --valid-for 30d'],
    'It must always be valid now. Who issued it is not checked: "cert verify" does that.',
  );
}

/** Parses a number with a unit, and gives seconds. */
function duration(value: string): number {
  const [, amount, unit] = /^(\d{1,10})([shdw])$/.exec(value) ?? [];
  if (unit) return Number(amount) * UNIT_SECONDS[unit];
  throw new InvalidArgumentError('It must be a number of seconds, hours, days or weeks, such as 30d, 12h, 2w or 90s');
}
