import { Certificate, type SignatureAlgorithm, type SigningOptions } from '@anycurve/x509';
import {
  checkSigningKey,
  chooseAlgorithm,
  legacyKeyFault,
  readSignatureAlgorithm,
  SIGNING_RULES,
} from '@anycurve/x509/internal';
import { CmsError, invalidArgument, writing } from '../errors.ts';
import { checkLimit, CMS_LIMITS } from '../limits.ts';
import { certificateList, checkOptions, is, type Rules } from '../options.ts';
import { checkHashStrength, encodeHash, encodeHashOfAttributes, SHAKE256, standardHash } from '../signed/hashes.ts';
import { type Attribute, IS_ATTRIBUTES } from '../syntax/attributes.ts';
import { type CertificateIdentifier, identifierOf, IS_IDENTIFIER_TYPE } from '../syntax/identifier.ts';
import type { TimestampAuthority } from '../timestamp/client.ts';

/** Who signs a message, and how. */
export interface Signer extends SigningOptions {
  /** The certificate of the signing key. */
  certificate: Certificate;
  /** Other certificates for the message to carry: the intermediates that lead to a root. */
  chain?: Iterable<Certificate>;
  /** Whether the message carries `certificate`. By default it does. */
  includeCertificate?: boolean;
  /** How the message names the certificate. By default by its issuer and serial number. */
  identifyBy?: CertificateIdentifier['type'];
  /** The time that the signer states. By default, now. `false` leaves it out, as PAdES demands. */
  signingTime?: Date | false;
  /**
   * Attributes to sign, beside the content's type and digest, the time, the algorithms and the certificate.
   * `false` signs the content itself, with no attributes at all.
   */
  signedAttributes?: readonly Attribute[] | false;
  /** Attributes that travel with the signature, but are not signed. */
  unsignedAttributes?: readonly Attribute[];
  /** An authority that stamps the signature. Only the asynchronous calls take one. */
  timestamp?: TimestampAuthority;
}

const RULES: Rules<Signer> = {
  ...SIGNING_RULES,
  certificate: is.checkedLater,
  chain: is.iterable,
  includeCertificate: is.boolean,
  identifyBy: IS_IDENTIFIER_TYPE,
  signingTime: ['a valid Date, or false', (value) => value === false || is.date[1](value)],
  signedAttributes: [`false, or ${IS_ATTRIBUTES[0]}`, (value) => value === false || IS_ATTRIBUTES[1](value)],
  unsignedAttributes: IS_ATTRIBUTES,
  timestamp: is.function,
};

/** A signer whose options have been checked, and whose algorithms are settled before any content is read. */
export interface Plan {
  readonly signer: Signer;
  readonly identifier: CertificateIdentifier;
  readonly hash: string;
  readonly encodedHash: Uint8Array;
  readonly algorithm: SignatureAlgorithm;
  readonly encodedAlgorithm: Uint8Array;
  /** The certificates that the message is to carry, encoded. */
  readonly certificates: readonly Uint8Array[];
}

/** Plans for one signer or several. `onlyHash` is the hash function of a digest that stands for the content. */
export function planSigners(given: Signer | readonly Signer[], onlyHash?: string): Plan[] {
  const signers = [given].flat();
  if (signers.length === 0) throw invalidArgument('a signed message needs a signer');
  checkLimit('the number of signers', signers.length, CMS_LIMITS.signatures);
  return signers.map((signer) => planSigner(signer, onlyHash));
}

/** Checks a signer's options, and chooses its algorithms. */
export function planSigner(signer: Signer, onlyHash?: string): Plan {
  checkOptions('a signer', signer, RULES);
  const { certificate, chain = [], includeCertificate = true, allowLegacy } = signer;
  if (!(certificate instanceof Certificate)) {
    throw invalidArgument('a signer needs its certificate: read it with Certificate.parse');
  }
  if (signer.signedAttributes === false && signer.signingTime) {
    throw invalidArgument('a signingTime cannot be stated without signed attributes');
  }
  const { hash, algorithm, encodedAlgorithm } = writing('the signature', () => chooseAlgorithms(signer, onlyHash));
  checkHashStrength('the content', hash, allowLegacy);
  const legacy = legacyKeyFault(certificate.publicKey);
  if (legacy && !allowLegacy) throw new CmsError('LEGACY_ALGORITHM', `the signer ${legacy}`);
  const carried = [...(includeCertificate ? [certificate] : []), ...certificateList('chain', chain)];
  return {
    signer,
    identifier: identifierOf(certificate, signer.identifyBy),
    hash,
    encodedHash: signer.signedAttributes === false ? encodeHash(hash) : encodeHashOfAttributes(hash),
    algorithm,
    encodedAlgorithm,
    certificates: carried.map((each) => each.der),
  };
}

/** One hash function serves the content and the signature (RFC 8933 §3.1). */
function chooseAlgorithms(signer: Signer, onlyHash?: string): Pick<Plan, 'hash' | 'algorithm' | 'encodedAlgorithm'> {
  checkSigningKey(signer);
  const { publicKey } = signer.certificate;
  const asked = signer.hash === undefined ? onlyHash : standardHash(signer.hash);
  const choose = (hash: string | undefined): Uint8Array => chooseAlgorithm({ ...signer, hash }, publicKey);
  const usual = choose(undefined);
  const keepsUsual = asked === undefined || (readSignatureAlgorithm(usual).hash ?? asked) === asked;
  const encodedAlgorithm = keepsUsual ? usual : choose(asked);
  const algorithm = readSignatureAlgorithm(encodedAlgorithm);
  // RFC 8419 §3.1 for EdDSA, and RFC 9882 §3.3 for ML-DSA.
  const hash = algorithm.hash ?? (algorithm.scheme === 'Ed448' ? SHAKE256 : 'SHA-512');
  const other = [asked, onlyHash].find((each) => each !== undefined && each !== hash);
  if (other) {
    throw invalidArgument(`this signer's ${algorithm.name} needs the content hashed with ${hash}, not ${other}`);
  }
  return { hash, algorithm, encodedAlgorithm };
}
