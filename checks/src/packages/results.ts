/**
 * A user's module that hands results of each package to the platform, which takes only a `Uint8Array<ArrayBuffer>`.
 * It is compiled, and never run. That released providers may still return any `Uint8Array` is held by `check:api`.
 */
export const RESULTS_MODULE = `
import * as curves from '@anycurve/curves';
import { der } from '@anycurve/der';
import { bigIntToBytes, primeField } from '@anycurve/field';
import * as spi from '@anycurve/spi';
import type { PaceTerminal } from '@anycurve/spi/pace';
import { sha256 } from '@anycurve/symmetric';
import type { TlsEngine, TlsStream } from '@anycurve/tls';
import * as x509 from '@anycurve/x509';

declare const bytes: Uint8Array;
declare const [scalar, pair]: [curves.SecretScalar, spi.KeyPair];
declare const [cipher, mac, digest]: [spi.Cipher, spi.Mac, spi.MessageDigest];
declare const [signature, agreement, kdf]: [spi.Signature, spi.KeyAgreement, spi.KDF];
declare const [certificate, crl, store]: [x509.Certificate, x509.Crl, x509.KeyStore];
declare const [terminal, engine, stream]: [PaceTerminal, TlsEngine, TlsStream];

const results = [
  bigIntToBytes(1n, 1),
  primeField(7n).toBytes(primeField(7n).one),
  der.sequence(),
  sha256.digest(bytes),
  scalar.toBytes(),
  scalar.publicPoint().encode(),
  curves.ecdh(scalar, scalar.publicPoint()),
  curves.ecdsaSignMessage(scalar, bytes),
  curves.x25519.sharedSecret(bytes, bytes),
  curves.ed25519.signingKey(bytes).sign(bytes),
  pair.publicKey.getEncoded(),
  pair.privateKey.getEncoded()!,
  cipher.doFinal(),
  cipher.getIV()!,
  await mac.doFinalAsync(),
  digest.digest(),
  signature.sign(),
  agreement.generateSecret(),
  kdf.deriveData({} as spi.HKDFParameterSpec),
  new spi.SecureRandom().randomBytes(1),
  terminal.start(),
  certificate.der,
  certificate.publicKeyInfo,
  certificate.subject.der,
  certificate.fingerprint(),
  crl.signature,
  store.store({ password: '' }),
  engine.exportKeyingMaterial('', 1),
  (await stream.readable.getReader().read()).value!,
] as const;

// One by one, since a union would hide a result that is too wide behind one that is \`any\`.
type Checked<Results> = { [Index in keyof Results]: Results[Index] extends BufferSource ? true : false };
declare const verdicts: Checked<typeof results>;
export const areAllTaken: readonly true[] = verdicts;

await crypto.subtle.importKey('spki', pair.publicKey.getEncoded(), 'Ed25519', true, ['verify']);
new Blob([certificate.der]);
new Response(signature.sign());
`;
