import type { Command } from 'commander';
import { addEvidence, purpose } from './certificates.ts';
import { addEncryptionCommands } from './encryption.ts';
import { addExamples, addReading, addWriting, forceOption, isoTime, type Lazy, Option, repeated } from './options.ts';

const SIGN = 'cms sign report.pdf --key alice.key --cert alice.pem --out report.p7m';
const VERIFY = 'cms verify report.p7m --ca ca.pem --out report.pdf';
const REQUEST_STAMP = 'timestamp request report.pdf --url https://tsa.example --out report.tsr';
const VERIFY_STAMP = 'timestamp verify report.tsr --content report.pdf --ca tsa-root.pem';

/** Declares the commands for messages and time stamps. */
export function addMessageCommands(program: Command, lazy: Lazy): void {
  const cms = program.command('cms').description('sign, verify, encrypt and decrypt messages');
  addExamples(cms, [SIGN, VERIFY]);
  addReading(sign(cms)).action(lazy(() => import('../commands/cms-sign.ts')));
  addReading(verify(cms)).action(lazy(() => import('../commands/cms-verify.ts')));
  addEncryptionCommands(cms, lazy);
  const timestamp = program.command('timestamp').description('request and verify RFC 3161 time stamps');
  addExamples(timestamp, [REQUEST_STAMP, VERIFY_STAMP]);
  requestStamp(timestamp).action(lazy(() => import('../commands/timestamp-request.ts')));
  addReading(verifyStamp(timestamp)).action(lazy(() => import('../commands/timestamp-verify.ts')));
}

/** Adds the options that say who signs a message or a JAR, and how. */
export function addSigner(command: Command): Command {
  return command
    .requiredOption('--key <KEY>', 'the private key: a file, a JKS or PKCS#12 store, or a pkcs11: URI')
    .option('--cert <FILE>', 'its certificate with its chain, unless the store or token of --key holds them')
    .option('--timestamp <URL>', 'have the signature stamped by this RFC 3161 authority')
    .option('--pss', 'with an RSA key, sign with RSASSA-PSS');
}

/** Adds the options that say whom to trust, for a signed message, a time stamp or a JAR. */
function addTrust(command: Command): Command {
  const noChain = new Option('--no-chain', 'check no path, so that nobody vouches for the signer');
  command.option('--ca <FILE>', 'the roots to trust', repeated);
  command.addOption(noChain.conflicts(['ca', 'crl', 'ocsp', 'purpose']));
  return addEvidence(command, "more certificates: for the path, or the signer's own");
}

/** Adds those, and the ones for the signers of a message or a JAR. */
export function addSignerTrust(command: Command, usualPurpose: string): Command {
  return addTrust(command)
    .option('--timestamp-ca <FILE>', 'the roots to trust for time stamps; by default those of --ca', repeated)
    .option('--purpose <NAME>', `what a signer must be certified for; ${usualPurpose}`, purpose)
    .option('--at <ISO-TIME>', 'when a signer without a trusted time stamp must be valid; by default now', isoTime);
}

function sign(cms: Command): Command {
  const command = cms
    .command('sign')
    .description('sign a file, with a certificate')
    .argument('<FILE>', 'the content, of any size');
  addSigner(command)
    .option('--detached', 'leave the content out of the message')
    .option('--hash <NAME>', 'by default sha256, or a longer one to match the key')
    .option('--key-id', 'name the certificate by its key identifier, and not by its issuer and serial number')
    .option('--allow-legacy', 'sign even with SHA-1, or an RSA key under 2,048 bits')
    .option('--pem', 'write PEM instead of DER');
  return addExamples(addWriting(command), [
    SIGN,
    "cms sign disk.img --detached --key 'pkcs11:token=demo;object=alice' \\\n      --timestamp https://tsa.example --out disk.p7s",
  ]);
}

function verify(cms: Command): Command {
  const command = cms
    .command('verify')
    .description('check a signed message in DER, BER, PEM or S/MIME')
    .argument('<FILE>', 'the message, of any size')
    .option('--content <FILE>', 'the content, if the signature is detached');
  addSignerTrust(command, 'for example emailProtection')
    .option('-o, --out <FILE>', 'write the content here, if it verifies; "-" is standard output')
    .addOption(forceOption())
    .option('--json', 'write JSON');
  return addExamples(
    command,
    [VERIFY, 'cms verify disk.p7s --content disk.img --ca ca.pem --json'],
    'Every signer must be valid. Give --ca, or else --no-chain.',
  );
}

function requestStamp(timestamp: Command): Command {
  const command = timestamp
    .command('request')
    .description('have a file stamped, or write a request for that')
    .argument('<FILE>', 'the content, of any size; only its digest is sent')
    .option('--url <URL>', 'send the request to this authority, and write its response')
    .option('--hash <NAME>', 'by default sha256')
    .option('--policy <OID>', 'the policy under which the stamp must be issued')
    .option('--allow-legacy', 'allow SHA-1');
  return addExamples(addWriting(command), [REQUEST_STAMP, 'timestamp request report.pdf --out report.tsq']);
}

function verifyStamp(timestamp: Command): Command {
  const command = timestamp
    .command('verify')
    .description('check that a trusted authority has stamped a file')
    .argument('<FILE>', "the authority's response, or a bare token")
    .option('--content <FILE>', 'what must have been stamped')
    .option('--request <FILE>', 'the request that it must answer');
  addTrust(command)
    .option('--at <ISO-TIME>', 'when the authority must be valid; by default at the stamped time', isoTime)
    .option('--json', 'write JSON');
  return addExamples(command, [VERIFY_STAMP], 'Give --content, --request or both. Give --ca, or else --no-chain.');
}
