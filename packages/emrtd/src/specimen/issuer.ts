// The certificates of a made-up state, by the profile of Doc 9303-12 §7.1.1.
import { is, type Rules } from '@anycurve/internal/options';
import { ECPublicKey, generateKeyPair, type PrivateKey, type PublicKey } from '@anycurve/spi';
import { type Certificate, createCertificate, Name } from '@anycurve/x509';
import { checkOptions } from '../errors.ts';

/** A made-up state's CSCA, and one document signer under it. */
export interface SpecimenIssuer {
  /** The self-signed certificate to trust. */
  csca: Certificate;
  /** Its key, with which to make CRLs and link certificates. */
  cscaKey: PrivateKey;
  /** The document signer's certificate. */
  signer: Certificate;
  /** The key that signs EF.SOD. */
  signerKey: PrivateKey;
}

/** What an issuer is like. */
export interface SpecimenIssuerOptions {
  /** The country in its names. By default `UT`, for the Utopia of Doc 9303's specimens. */
  country?: string;
  /** The kind of its keys: a curve's name, or a size such as `RSA-3072`. By default `brainpoolP256r1`. */
  keyType?: string;
}

const RULES: Rules<SpecimenIssuerOptions> = { country: is.string, keyType: is.string };

/** The lifetimes for documents of ten years (appendix A), rounded up. */
const [CSCA_YEARS, SIGNER_YEARS] = [15, 11];
const YEAR_MS = 365.25 * 86_400_000;

/** Writes a key as Doc 9303 wants it: a curve is spelt out (§4.1.6.3). */
export function encodeKey(key: PublicKey): Uint8Array {
  return key instanceof ECPublicKey ? key.getEncoded({ parameters: 'explicit' }) : key.getEncoded();
}

/**
 * Makes a CSCA and a document signer with fresh keys, valid from now. Give it to `createSpecimen` to have several
 * documents of one state.
 *
 * @throws An `EmrtdError` `INVALID_ARGUMENT` for a wrong option, an `InvalidAlgorithmParameterError` for a kind of key
 *   that is unknown or weak, or an `X509Error` for a key that cannot sign or a country that is not two letters.
 * @example
 * ```ts
 * import { TrustStore, verifyDocument } from '@anycurve/emrtd';
 * import { createSpecimen, createSpecimenIssuer } from '@anycurve/emrtd/simulator';
 *
 * const issuer = createSpecimenIssuer({ keyType: 'P-384' });
 * const trust = new TrustStore([issuer.csca]);
 * const documents = [createSpecimen({ issuer }), createSpecimen({ issuer, access: 'BAC' })];
 * console.log(documents.map(({ files }) => verifyDocument(files, { trust }).data)); // [ 'authentic', 'authentic' ]
 * ```
 */
export function createSpecimenIssuer(options: SpecimenIssuerOptions = {}): SpecimenIssuer {
  checkOptions('createSpecimenIssuer', options, RULES);
  const { country = 'UT', keyType = 'brainpoolP256r1' } = options;
  const [cscaPair, signerPair] = [generateKeyPair(keyType), generateKeyPair(keyType)];
  const common = (CN: string, key: PublicKey, years: number): Parameters<typeof createCertificate>[0] => ({
    subject: Name.from({ CN, O: 'Specimen', C: country }),
    publicKey: encodeKey(key),
    notAfter: new Date(Date.now() + years * YEAR_MS),
    signingKey: cscaPair.privateKey,
  });
  const csca = createCertificate({
    ...common('Specimen CSCA', cscaPair.publicKey, CSCA_YEARS),
    extensions: { basicConstraints: { ca: true, pathLength: 0 }, keyUsage: ['keyCertSign', 'cRLSign'] },
  });
  const signer = createCertificate({
    ...common('Specimen Document Signer', signerPair.publicKey, SIGNER_YEARS),
    issuer: csca,
    extensions: { keyUsage: ['digitalSignature'] },
  });
  return { csca, cscaKey: cscaPair.privateKey, signer, signerKey: signerPair.privateKey };
}
