import type { Command } from 'commander';
import {
  addExamples,
  addNewKey,
  addReading,
  addWriting,
  forceOption,
  type Lazy,
  Option,
  repeated,
  seconds,
  wholeNumber,
} from './options.ts';

/** Declares the commands for curves, keys and signatures. */
export function addKeyCommands(program: Command, lazy: Lazy): void {
  addReading(curves(program)).action(lazy(() => import('../commands/curves.ts')));
  addReading(params(program)).action(lazy(() => import('../commands/params.ts')));
  addReading(keygen(program)).action(lazy(() => import('../commands/keygen.ts')));
  addReading(pubkey(program)).action(lazy(() => import('../commands/pubkey.ts')));
  addReading(agree(program)).action(lazy(() => import('../commands/agree.ts')));
  addReading(sign(program)).action(lazy(() => import('../commands/sign.ts')));
  addReading(verify(program)).action(lazy(() => import('../commands/verify.ts')));
  addReading(precompile(program)).action(lazy(() => import('../commands/precompile.ts')));
  speed(program).action(lazy(() => import('../commands/speed.ts')));
}

function curves(program: Command): Command {
  const command = program
    .command('curves')
    .description('list the named curves, or check and describe one')
    .argument('[CURVE]', 'a name, an OID, or a file with parameters, a key or a certificate')
    .option('--json', 'write JSON, which can be edited and given back as a CURVE');
  return addExamples(command, ['curves', 'curves secp256k1', 'curves custom.pem --json']);
}

function params(program: Command): Command {
  const command = program
    .command('params')
    .description('write EC PARAMETERS, optionally with another base point')
    .requiredOption('--curve <CURVE>', 'a name or a file')
    .option('--generator <PUBKEY>', 'a public key on that curve, whose point becomes the base point')
    .addOption(
      new Option('--generator-from <TEXT>', 'hash this text to a base point whose logarithm nobody knows').conflicts(
        'generator',
      ),
    )
    .option('--explicit', 'write all the numbers, even if the curve has a name');
  return addExamples(addWriting(command), [
    'params --curve P-256 --generator point.pub --out custom.pem',
    "params --curve P-256 --generator-from 'example.org 2027' --out custom.pem",
    'params --curve brainpoolP384r1 --explicit',
  ]);
}

function keygen(program: Command): Command {
  const command = program.command('keygen').description('make a private key, as PKCS#8 PEM');
  addNewKey(command)
    .option('--explicit', "write all the curve's numbers, even if it has a name")
    .option('--so-pin <SOURCE>', 'log in to the token as its security officer, as a YubiKey needs; also prompt');
  return addExamples(addWriting(command), [
    'keygen --curve P-256 --out key.pem',
    'keygen --curve custom.pem --out key.pem',
    'keygen --curve Ed25519 --out key.pem --out-password prompt',
    'keygen --rsa 3072 --out key.pem',
    'keygen --ml-dsa 65 --out key.pem',
    "keygen --curve P-256 --out 'pkcs11:token=demo;object=server'",
  ]);
}

function pubkey(program: Command): Command {
  const command = program
    .command('pubkey')
    .description('write the public key of a key, certificate or request, as PEM')
    .argument('<KEY>', 'a file or a pkcs11: URI');
  return addExamples(addWriting(command), ['pubkey key.pem --out key.pub', 'pubkey store.p12 --password env:PASSWORD']);
}

function agree(program: Command): Command {
  const command = program
    .command('agree')
    .description('derive a shared secret (ECDH, X25519, X448), in hex')
    .requiredOption('--key <KEY>', 'your private key')
    .requiredOption('--peer <PUBKEY>', "the other party's public key or certificate");
  const remarks = 'The secret is raw: pass it through a key derivation function before you encrypt with it.';
  return addExamples(command, ['agree --key alice.pem --peer bob.pub'], remarks);
}

function addScheme(command: Command): Command {
  return command
    .argument('<FILE>', 'the message')
    .option('--hash <NAME>', 'sha256 (the default), sha384, sha512, sha3-256, ...; not for EdDSA or ML-DSA')
    .option('--context <TEXT>', 'for an ML-DSA key: the context string, of at most 255 bytes')
    .option('--pss', 'for an RSA key: RSASSA-PSS instead of PKCS#1 v1.5')
    .addOption(new Option('--format <FORMAT>', 'of an ECDSA signature; der by default').choices(['der', 'p1363']));
}

function sign(program: Command): Command {
  const command = program
    .command('sign')
    .description('sign a file, as "openssl dgst -sign" does')
    .requiredOption('--key <KEY>', 'the private key')
    .requiredOption('-o, --out <SIG>', 'where to write the signature; "-" is standard output')
    .addOption(forceOption());
  return addExamples(addScheme(command), [
    'sign --key key.pem report.pdf --out report.sig',
    '|tar c src | anycurve sign --key key.pem --hash sha384 - --out src.sig',
  ]);
}

function verify(program: Command): Command {
  const command = program
    .command('verify')
    .description('check the signature of a file')
    .requiredOption('--key <PUBKEY>', "the signer's public key or certificate")
    .requiredOption('--signature <SIG>', 'a file with the signature: binary, base64 or hex');
  return addExamples(addScheme(command), ['verify --key key.pub --signature report.sig report.pdf']);
}

function precompile(program: Command): Command {
  const sizes = (value: string, earlier: number[] = []): number[] => [...earlier, wholeNumber(512, 16_384)(value)];
  const command = program
    .command('precompile')
    .description('write WebAssembly modules for platforms that cannot compile them, such as Workers')
    .option(
      '--curve <CURVE>',
      'a name or a file; repeat it for more. By default X25519, Ed25519, P-256, P-384',
      repeated,
    )
    .option('--rsa <BITS>', 'a size of RSA keys; repeat it for more. By default 2048, 3072, 4096', sizes)
    .requiredOption('-o, --out <DIR>', 'the folder for the .wasm files and their index.js')
    .addOption(forceOption());
  const remarks = 'Import DIR/index.js before the first use of Anycurve, and write it again after each upgrade.';
  return addExamples(command, ['precompile --curve brainpoolP256r1 --curve X25519 --out modules'], remarks);
}

function speed(program: Command): Command {
  const command = program
    .command('speed')
    .description('measure key generation, agreement and signatures')
    .argument('[CURVE...]', 'names or files; by default the common curves')
    .option('--seconds <N>', 'the time for each measurement', seconds, 0.2)
    .option('--provider <NAME>', 'Anycurve, or Node for OpenSSL', 'Anycurve')
    .option('--allow-weak', 'accept curves that are too weak to be safe')
    .option('--json', 'write JSON');
  return addExamples(command, ['speed', 'speed custom.pem P-256 --seconds 1']);
}
