/** The answer to `anycurve --help`. It is plain text, so that showing it loads nothing else. */
export const OVERVIEW = `Usage: anycurve COMMAND [options]

Keys, signatures, certificates and TLS, on any elliptic curve.

Curves and keys:
  curves        list the named curves, or check and describe one
  params        write EC PARAMETERS, optionally with another base point
  keygen        make a private key
  pubkey        write the public key of a key, certificate or request
  agree         derive a shared secret
  sign          sign a file
  verify        check the signature of a file
  speed         measure key generation, agreement and signatures
  precompile    write WebAssembly modules for Workers

Files and certificates:
  inspect       explain any key, certificate, store, message, time stamp or JAR
  convert       write keys and certificates as PEM, DER, JWK, PKCS#12 or JKS
  cert create   make a CA or another certificate, and its key
  cert request  make a request for a CA to sign
  cert sign     issue a certificate for a request
  cert verify   build a path to a trusted root, and validate it
  cert check    check a certificate's dates, and that a key is its own
  crl create    revoke certificates in a new CRL, or continue an earlier one

Key stores (PKCS#12 and JKS):
  store list      list the entries of a store
  store add       add a key with its chain, or a trusted certificate
  store delete    remove an entry
  store rename    give an entry another alias
  store password  change the password of a store and its keys

Messages and time stamps:
  cms sign      sign a file, with a certificate
  cms verify    check a signed message, and its signers' paths
  cms encrypt   encrypt a file for certificates or a password
  cms decrypt   decrypt such a message
  timestamp request  have a file stamped by an authority
  timestamp verify   check a time stamp

Signed JARs:
  jar sign      sign every file of a JAR, as jarsigner does
  jar verify    check that every file is signed and unchanged

Passports:
  passport read    read a passport's chip on a PC/SC reader
  passport verify  check that a passport's files were signed by its state

TLS and tokens:
  tls connect   report on a connection, also after STARTTLS, and pipe data
  tls serve     serve a page about the connection, or forward to a plain port
  token list    list PKCS#11 tokens and their keys

Your shell:
  completion    write the completion script for bash, zsh or fish

Options:
  -h, --help     show this, or after a command its options and examples
  -V, --version  show the version

KEY is a file or a pkcs11: URI. CURVE is a name or a file. "-" is standard input.
Files are recognised by content: PEM, DER, base64, JWK, PKCS#7, PKCS#12 or JKS.
Exit status: 0 for success, 1 for a check that said no, 2 for bad usage or input.

Examples:
  anycurve keygen --curve brainpoolP256r1 --out key.pem
  anycurve sign --key key.pem report.pdf --out report.sig
  anycurve inspect chain.pem
  anycurve cert create --help
`;
