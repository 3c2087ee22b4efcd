import type { Command } from 'commander';
import { addSigner, addSignerTrust } from './messages.ts';
import { addExamples, addReading, addWriting, type Lazy, wholeNumber } from './options.ts';

const SIGN = 'jar sign app.jar --key release.key --cert release.pem --out signed.jar';
const VERIFY = 'jar verify signed.jar --ca ca.pem';

/** Declares the commands for signed JARs. */
export function addJarCommands(program: Command, lazy: Lazy): void {
  const jar = program.command('jar').description('sign and verify JARs');
  addExamples(jar, [SIGN, VERIFY]);
  addLimits(addReading(sign(jar))).action(lazy(() => import('../commands/jar-sign.ts')));
  addLimits(addReading(verify(jar))).action(lazy(() => import('../commands/jar-verify.ts')));
}

function addLimits(command: Command): Command {
  const limit = wholeNumber(0, Number.MAX_SAFE_INTEGER);
  return command
    .option('--max-entries <N>', 'allow the JAR this many entries; by default 500000', limit)
    .option('--max-expanded-bytes <N>', 'allow its entries this size in all; by default 4 GiB', limit);
}

function sign(jar: Command): Command {
  const command = jar.command('sign').description('sign every file of a JAR, as jarsigner does').argument('<JAR>');
  addSigner(command)
    .option('--name <NAME>', "the name of the signature's files; by default the alias, or the common name")
    .option('--digest <NAME>', "the digest of the JAR's files; by default sha256")
    .option('--hash <NAME>', 'the hash of the signature; by default sha256, or a longer one to match the curve')
    .option('--replace-signatures', 'drop the signatures that the JAR has already')
    .option('--allow-legacy', 'sign even with an RSA key under 2,048 bits');
  return addExamples(addWriting(command), [
    SIGN,
    'jar sign app.jar --key store.jks --alias release --password env:PASSWORD \\\n      --timestamp https://tsa.example --out signed.jar',
  ]);
}

function verify(jar: Command): Command {
  const command = jar
    .command('verify')
    .description('check that every file of a JAR is signed and unchanged')
    .argument('<JAR>');
  addSignerTrust(command, 'by default codeSigning').option('--json', 'write JSON');
  return addExamples(
    command,
    [VERIFY, 'jar verify old.jar --no-chain --allow-legacy'],
    'Every signer must be valid. Give --ca, or else --no-chain.',
  );
}
