import { quote } from '@anycurve/internal/text';
import { ECPublicKey, type PublicKey, XECPublicKey } from '@anycurve/spi';
import { Certificate, X509_LIMITS } from '@anycurve/x509';
import { CmsError, invalidArgument } from '../../errors.ts';
import { checkOptions, is, IS_CERTIFICATE, type Rule } from '../../options.ts';
import { type CertificateIdentifier, identifierOf, IS_IDENTIFIER_TYPE } from '../../syntax/identifier.ts';
import { findHash, type Hash, type RecipientHash } from '../hashes.ts';
import type { Steps } from '../steps.ts';
import { writeKeyAgreement } from './key-agreement.ts';
import { writeKeyTransport } from './key-transport.ts';
import { IS_PASSWORD, writePassword } from './password.ts';
import { writeSharedKey } from './shared-key.ts';
import { recipientKey } from './slot.ts';

/** The holder of a certificate for an EC, X25519, X448 or RSA key. The certificate is not validated. */
export interface CertificateRecipient {
  /** The recipient's own certificate. */
  certificate: Certificate;
  /** How the message names the certificate. By default `'issuerAndSerialNumber'`. */
  identifyBy?: CertificateIdentifier['type'];
  /** The hash of RSA-OAEP or of the key derivation. By default SHA-256, or a longer one on a larger curve. */
  hash?: RecipientHash;
}

/** Whoever knows a password. */
export interface PasswordRecipient {
  /** A string stands for its UTF-8. */
  password: string | Uint8Array;
  /** The iterations of PBKDF2 with SHA-256. By default 600,000. */
  iterations?: number;
}

/** Whoever has a key that was shared beforehand. */
export interface SharedKeyRecipient {
  /** An AES key of 16, 24 or 32 bytes. */
  secretKey: Uint8Array;
  /** The name by which both sides know the key. It is not secret. */
  keyIdentifier: Uint8Array;
}

/** Someone who is to be able to decrypt a message. */
export type Recipient = Certificate | CertificateRecipient | PasswordRecipient | SharedKeyRecipient;

const DEFAULT_ITERATIONS = 600_000;

const IS_ITERATIONS: Rule = [
  'a whole number from 1 to 4,000,000',
  (value) => Number.isInteger(value) && Number(value) >= 1 && Number(value) <= X509_LIMITS.kdfIterations,
];

/** Writes the RecipientInfo that gives the content's key to one recipient. */
export function* writeRecipient(given: Recipient, contentKey: Uint8Array): Steps<Uint8Array> {
  const recipient = given instanceof Certificate ? { certificate: given } : given;
  if (has<CertificateRecipient>(recipient, 'certificate')) return yield* writeForCertificate(recipient, contentKey);
  if (has<PasswordRecipient>(recipient, 'password')) {
    checkOptions('a recipient', recipient, { password: IS_PASSWORD, iterations: IS_ITERATIONS });
    if (recipient.password.length === 0) throw invalidArgument('the password is empty, and would protect nothing');
    return yield* writePassword(recipient.password, recipient.iterations ?? DEFAULT_ITERATIONS, contentKey);
  }
  if (has<SharedKeyRecipient>(recipient, 'secretKey') && has(recipient, 'keyIdentifier')) {
    checkOptions('a recipient', recipient, { secretKey: is.bytes, keyIdentifier: is.bytes });
    return writeSharedKey(recipient.secretKey, recipient.keyIdentifier, contentKey);
  }
  throw invalidArgument('a recipient is a Certificate, { certificate }, { password } or { secretKey, keyIdentifier }');
}

function has<Kind>(recipient: unknown, name: string): recipient is Kind {
  return (recipient as Record<string, unknown> | undefined)?.[name] !== undefined;
}

function writeForCertificate(recipient: CertificateRecipient, contentKey: Uint8Array): Steps<Uint8Array> {
  checkOptions('a recipient', recipient, {
    certificate: IS_CERTIFICATE,
    identifyBy: IS_IDENTIFIER_TYPE,
    hash: ['SHA-1, SHA-224, SHA-256, SHA-384 or SHA-512', (value) => findHash('name', value as string) !== undefined],
  });
  const { certificate } = recipient;
  const publicKey = recipientKey(certificate);
  const identifier = identifierOf(certificate, recipient.identifyBy);
  const hash = findHash('name', recipient.hash ?? defaultHash(publicKey)) as Hash;
  if (publicKey instanceof ECPublicKey || publicKey instanceof XECPublicKey) {
    return writeKeyAgreement(publicKey, identifier, hash, contentKey);
  }
  if (publicKey.getAlgorithm() === 'RSA') return writeKeyTransport(publicKey, identifier, hash, contentKey);
  throw new CmsError(
    'UNSUPPORTED_ALGORITHM',
    `cannot encrypt to the ${publicKey} of ${quote(String(certificate.subject))}: that needs an EC, X25519, X448 or RSA key`,
  );
}

/** The pairs of RFC 5753 §8. RFC 8418 recommends none, so X25519 and X448 go by their sizes too. */
function defaultHash(key: PublicKey): RecipientHash {
  if (!(key instanceof ECPublicKey)) return String(key.getParams()) === 'X448' ? 'SHA-512' : 'SHA-256';
  const { fieldBytes } = key.getParams();
  if (fieldBytes <= 32) return 'SHA-256';
  return fieldBytes <= 48 ? 'SHA-384' : 'SHA-512';
}
