import type { Command } from 'commander';
import {
  addExamples,
  addReading,
  address,
  forceOption,
  type Lazy,
  list,
  Option,
  repeated,
  seconds,
  wholeNumber,
} from './options.ts';

/** Declares the commands for TLS and for hardware tokens. */
export function addTlsCommands(program: Command, lazy: Lazy): void {
  const tls = program.command('tls').description('connect to a TLS server, or be one');
  addExamples(tls, ['tls connect example.com:443', 'tls serve --port 8443 --cert server.pem --key server.key']);
  addReading(addProtocol(connect(tls))).action(lazy(() => import('../commands/tls-connect.ts')));
  addReading(addProtocol(serve(tls))).action(lazy(() => import('../commands/tls-serve.ts')));
  const token = program.command('token').description('list PKCS#11 tokens and their keys');
  addExamples(token, ['token list --module /usr/lib/softhsm/libsofthsm2.so']);
  listTokens(token).action(lazy(() => import('../commands/token-list.ts')));
}

function addProtocol(command: Command): Command {
  return command
    .optionsGroup('Options for the protocol:')
    .addOption(new Option('--tls <VERSION>', 'speak only this version').choices(['1.2', '1.3']))
    .option('--groups <NAMES>', 'key exchange groups, best first, such as X25519,P-256', list)
    .option('--cipher-suites <NAMES>', 'cipher suites, by IANA or OpenSSL name, best first', list)
    .option('--signature-schemes <NAMES>', 'signature schemes, best first', list)
    .option('--alpn <NAMES>', 'application protocols, such as http/1.1', list)
    .option('--crl <FILE>', "CRLs, against which the peer's chain is then checked", repeated)
    .option('--staple <FILE>', 'an OCSP response to send with --cert; it is read again when it changes')
    .addOption(
      new Option('--peer-staple <POLICY>', "ask for the peer's stapled OCSP response, and check it").choices([
        'request',
        'require',
      ]),
    )
    .option('--allow-legacy', "accept SHA-1 and short RSA keys in the peer's chain")
    .option('--timeout <SECONDS>', 'the time for a handshake', seconds, 30)
    .addOption(
      new Option('--extended-master-secret <POLICY>', 'for TLS 1.2 (RFC 7627)')
        .choices(['required', 'preferred', 'off'])
        .default('preferred'),
    )
    .addOption(new Option('--tls12-in-token', 'TLS 1.2, with every secret in the token of --key').conflicts('tls'));
}

function connect(tls: Command): Command {
  const command = tls
    .command('connect')
    .description('report on a connection, and pipe standard input and output through it')
    .argument('<HOST:PORT>', 'the server', address)
    .option('--ca <FILE>', "the roots to trust; by default Mozilla's and NODE_EXTRA_CA_CERTS", repeated)
    .option('--servername <NAME>', 'the name to ask for and to check; by default the host')
    .addOption(
      new Option('--starttls <PROTOCOL>', 'begin in plain text, and ask for TLS').choices(['smtp', 'imap', 'postgres']),
    )
    .option('--save-chain <FILE>', "write the server's certificates as PEM, even if they are not trusted")
    .addOption(forceOption())
    .option('--cert <FILE>', 'a client certificate, with its chain')
    .option('--key <KEY>', 'its private key, unless the file of --cert holds it')
    .option('--session <FILE>', 'resume the session in this file, and keep the new one there')
    .option('--linger <SECONDS>', 'when one direction has ended, close once the other is silent this long', seconds, 1)
    .option('--json', 'write the report as one line of JSON on standard output, before any data');
  return addExamples(command, [
    'tls connect example.com:443 < /dev/null',
    'tls connect mail.example.com:587 --starttls smtp --save-chain chain.pem < /dev/null',
    "|printf 'GET / HTTP/1.0\\r\\n\\r\\n' | anycurve tls connect localhost:8443 --ca ca.pem",
  ]);
}

function serve(tls: Command): Command {
  const command = tls
    .command('serve')
    .description('serve a page that describes the connection, or forward to a plain port')
    .requiredOption('--port <N>', 'the port to listen on; 0 takes a free one', wholeNumber(0, 65_535))
    .option('--host <ADDRESS>', 'the address to listen on', '127.0.0.1')
    .requiredOption('--cert <FILE>', "the server's certificate, with its chain")
    .option('--key <KEY>', 'its private key, unless the file of --cert holds it')
    .option('--client-ca <FILE>', 'require a client certificate under these roots', repeated)
    .option('--forward <HOST:PORT>', 'pass each connection on, decrypted', address);
  return addExamples(command, [
    'tls serve --port 8443 --cert server.pem --key server.key',
    'tls serve --port 8443 --cert server.p12 --password env:PASSWORD --forward 127.0.0.1:3000',
  ]);
}

function listTokens(token: Command): Command {
  const command = token
    .command('list')
    .description('list tokens and their objects, each with a URI to use as a KEY')
    .argument('[URI]', 'a pkcs11: URI that narrows the list', 'pkcs11:')
    .option('--module <PATH>', 'the PKCS#11 library; by default ANYCURVE_PKCS11_MODULE')
    .option('--login', 'ask for the PIN, so that private keys are listed too')
    .option('--password <SOURCE>', 'the PIN: pass:TEXT, env:NAME or file:PATH')
    .option('--json', 'write JSON');
  return addExamples(command, [
    'token list --module /usr/lib/softhsm/libsofthsm2.so',
    "token list 'pkcs11:token=demo?module-name=softhsm2' --login",
  ]);
}
