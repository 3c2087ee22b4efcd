import { createRequire } from 'node:module';
import type * as Commander from 'commander';
import type { Io } from '../shell/io.ts';
import { addCertificateCommands } from './certificates.ts';
import { addKeyCommands } from './keys.ts';
import { addExamples, Command, type Lazy } from './options.ts';
import { addTlsCommands } from './tls.ts';

const REMARKS = `KEY is a file or a pkcs11: URI. CURVE is a name or a file. "-" is standard input.
Files are recognised by content: PEM, DER, base64, JWK, PKCS#7, PKCS#12 or JKS.
Exit status: 0 for success, 1 for a check that said no, 2 for bad usage or input.`;

/** Declares every command, option and help text. Nothing here may import a package of ours: it runs at each start. */
export function createProgram(io: Io, lazy: Lazy): Commander.Command {
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
  const program = new Command('anycurve')
    .description('Keys, signatures, certificates and TLS, on any elliptic curve.')
    .version(version, '-V, --version', 'show the version')
    .helpOption('-h, --help', 'show this help')
    .commandsGroup('Help:')
    .helpCommand('help [command]', "show a command's options and examples")
    .enablePositionalOptions()
    .exitOverride()
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .configureOutput({
      writeOut: (text) => io.stdout.write(text),
      writeErr: (text) => io.stderr.write(text),
      // The same message is thrown, and is reported like any other.
      outputError() {},
    });
  addKeyCommands(program.commandsGroup('Curves and keys:'), lazy);
  addCertificateCommands(program.commandsGroup('Files and certificates:'), lazy);
  addTlsCommands(program.commandsGroup('TLS and tokens:'), lazy);
  const examples = [
    'keygen --curve brainpoolP256r1 --out key.pem',
    'sign --key key.pem report.pdf --out report.sig',
    'inspect chain.pem',
    'help cert',
  ];
  return addExamples(program, examples, REMARKS);
}
