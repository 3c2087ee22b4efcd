import type { Command } from 'commander';
import { addExamples, addReading, addWriting, type Lazy, Option } from './options.ts';

/** Declares the commands that take files of any kind. */
export function addFileCommands(program: Command, lazy: Lazy): void {
  addReading(inspect(program)).action(lazy(() => import('../commands/inspect.ts')));
  addReading(convert(program)).action(lazy(() => import('../commands/convert.ts')));
}

function inspect(program: Command): Command {
  const command = program
    .command('inspect')
    .description('explain any key, certificate, request, CRL, store, message, time stamp, OCSP file or JAR')
    .argument('<FILE...>')
    .option('--json', 'write JSON');
  const examples = ['inspect server.pem ca.pem', 'inspect store.p12 --password env:PASSWORD --json'];
  return addExamples(command, examples, 'The secret part of a key is never shown.');
}

function convert(program: Command): Command {
  const formats = ['pem', 'der', 'jwk', 'p12', 'jks'];
  const parts = ['keys', 'certificates', 'leaf'];
  const command = program
    .command('convert')
    .description('write keys and certificates in another format')
    .argument('<FILE...>')
    .addOption(new Option('--to <FORMAT>', 'the format to write').choices(formats).makeOptionMandatory())
    .addOption(new Option('--only <PART>', 'leave the rest out').choices(parts))
    .option('--skip-unsupported', 'leave out symmetric keys and PEM blocks of unknown kinds')
    .option('--out-password <SOURCE>', 'encrypt the output: pass:TEXT, env:NAME, file:PATH or prompt')
    .option('--out-alias <NAME>', 'the alias in the new store, or the "kid" of the JWK');
  return addExamples(addWriting(command), [
    'convert server.key server.pem --to p12 --out server.p12 --out-password env:PASSWORD',
    'convert store.jks --password file:secret.txt --only keys --to pem --out key.pem',
    'convert key.pub --to jwk',
  ]);
}
