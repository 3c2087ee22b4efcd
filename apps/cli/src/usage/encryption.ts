import type { Command } from 'commander';
import { addExamples, addReading, forceOption, type Lazy, Option, repeated } from './options.ts';

const CIPHERS = ['gcm', 'cbc'].flatMap((mode) => [256, 192, 128].map((bits) => `aes-${bits}-${mode}`));

/** Declares the commands that encrypt and decrypt. */
export function addEncryptionCommands(cms: Command, lazy: Lazy): void {
  addReading(encrypt(cms)).action(lazy(() => import('../commands/cms-encrypt.ts')));
  addReading(decrypt(cms)).action(lazy(() => import('../commands/cms-decrypt.ts')));
}

function addOutput(command: Command, what: string): Command {
  return command
    .requiredOption('-o, --out <FILE>', `where to write ${what}; "-" is standard output`)
    .addOption(forceOption());
}

function addSharedKey(command: Command): Command {
  return command
    .option('--secret-key <SOURCE>', 'a shared AES key in hex: pass:HEX, env:NAME or file:PATH')
    .option('--secret-key-id <HEX>', 'the name of that key');
}

function encrypt(cms: Command): Command {
  const command = cms
    .command('encrypt')
    .description('encrypt a file for certificates, a password or a shared key')
    .argument('<FILE>', 'the content, of any size')
    .option(
      '--to <CERT>',
      "a recipient's certificate, for an EC, X25519, X448 or RSA key; repeat it for more",
      repeated,
    )
    .option('--out-password <SOURCE>', 'also let this password decrypt: pass:TEXT, env:NAME, file:PATH or prompt');
  addSharedKey(command)
    .addOption(new Option('--cipher <NAME>', 'by default aes-256-gcm').choices(CIPHERS))
    .addOption(
      new Option('--cbc', 'use aes-256-cbc, for readers that lack GCM; changes then go unnoticed').conflicts('cipher'),
    )
    .option('--key-id', 'name each certificate by its key identifier, and not by its issuer and serial number')
    .option('--pem', 'write PEM instead of DER');
  return addExamples(
    addOutput(command, 'the message'),
    [
      'cms encrypt report.pdf --to alice.pem --to bob.pem --out report.p7m',
      'cms encrypt backup.tar --out-password prompt --out backup.p7m',
    ],
    'The certificates are not validated: check them with "cert verify" first. Without any other recipient,\n' +
      '--password is the password to encrypt with.',
  );
}

function decrypt(cms: Command): Command {
  const command = cms
    .command('decrypt')
    .description('decrypt a message in DER, BER, PEM or S/MIME')
    .argument('<FILE>', 'the message, of any size')
    .option('--key <KEY>', "the recipient's private key")
    .option('--cert <FILE>', 'its certificate; without it, each recipient that suits the key is tried');
  addSharedKey(command).option(
    '--require-authenticated',
    'refuse CBC, which does not show whether a message was changed',
  );
  return addExamples(
    addOutput(command, 'the content'),
    [
      'cms decrypt report.p7m --key alice.key --out report.pdf',
      "cms decrypt report.p7m --key 'pkcs11:token=demo;object=alice' --out report.pdf",
      'cms decrypt backup.p7m --password env:PASSWORD --out backup.tar',
    ],
    'Nothing is written unless the whole message decrypts. Without a key, --password is that of the message.',
  );
}
