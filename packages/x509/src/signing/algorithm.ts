import { DerReader } from '@anycurve/der';
import type { Bytes } from '@anycurve/internal/bytes';
import { AlgorithmParameters, InvalidAlgorithmParameterError, PSSParameterSpec } from '@anycurve/spi/core';
import { includeCertificateAlgorithms } from '../algorithms.ts';
import { X509Error } from '../errors.ts';

/** A family of signatures. */
export type SignatureScheme =
  'ECDSA' | 'RSA' | 'RSASSA-PSS' | 'DSA' | 'Ed25519' | 'Ed448' | 'ML-DSA-44' | 'ML-DSA-65' | 'ML-DSA-87';

/** How a certificate, request or CRL is signed. */
export interface SignatureAlgorithm {
  /** The algorithm, as dotted text. */
  readonly oid: string;
  /** The provider API's name for it, such as `SHA256withECDSA`, or else the OID. */
  readonly name: string;
  /** The family, or `undefined` if the algorithm is not supported. */
  readonly scheme: SignatureScheme | undefined;
  /** The hash of the message, such as `SHA-256`. EdDSA and ML-DSA have none to choose. */
  readonly hash: string | undefined;
  /** The parameters of RSASSA-PSS, unless they are missing, damaged or not supported. */
  readonly pss: PSSParameterSpec | undefined;
  /** The parameters as they were encoded, if there are any. */
  readonly parameters: Bytes | undefined;
}

type Row = readonly [oid: string, scheme: SignatureScheme, hash?: string, format?: 'inP1363Format'];

const ALGORITHMS: readonly Row[] = [
  ['1.2.840.113549.1.1.11', 'RSA', 'SHA-256'],
  ['1.2.840.113549.1.1.12', 'RSA', 'SHA-384'],
  ['1.2.840.113549.1.1.13', 'RSA', 'SHA-512'],
  ['1.2.840.113549.1.1.14', 'RSA', 'SHA-224'],
  ['1.2.840.113549.1.1.15', 'RSA', 'SHA-512/224'],
  ['1.2.840.113549.1.1.16', 'RSA', 'SHA-512/256'],
  ['1.2.840.113549.1.1.5', 'RSA', 'SHA-1'],
  ['1.3.14.3.2.29', 'RSA', 'SHA-1'],
  ['1.2.840.10045.4.3.2', 'ECDSA', 'SHA-256'],
  ['1.2.840.10045.4.3.3', 'ECDSA', 'SHA-384'],
  ['1.2.840.10045.4.3.4', 'ECDSA', 'SHA-512'],
  ['1.2.840.10045.4.3.1', 'ECDSA', 'SHA-224'],
  ['1.2.840.10045.4.1', 'ECDSA', 'SHA-1'],
  ['1.2.840.113549.1.1.10', 'RSASSA-PSS'],
  ['1.3.101.112', 'Ed25519'],
  ['1.3.101.113', 'Ed448'],
  ['2.16.840.1.101.3.4.3.17', 'ML-DSA-44'],
  ['2.16.840.1.101.3.4.3.18', 'ML-DSA-65'],
  ['2.16.840.1.101.3.4.3.19', 'ML-DSA-87'],
  ['2.16.840.1.101.3.4.3.9', 'ECDSA', 'SHA3-224'],
  ['2.16.840.1.101.3.4.3.10', 'ECDSA', 'SHA3-256'],
  ['2.16.840.1.101.3.4.3.11', 'ECDSA', 'SHA3-384'],
  ['2.16.840.1.101.3.4.3.12', 'ECDSA', 'SHA3-512'],
  ['2.16.840.1.101.3.4.3.13', 'RSA', 'SHA3-224'],
  ['2.16.840.1.101.3.4.3.14', 'RSA', 'SHA3-256'],
  ['2.16.840.1.101.3.4.3.15', 'RSA', 'SHA3-384'],
  ['2.16.840.1.101.3.4.3.16', 'RSA', 'SHA3-512'],
  ['1.2.840.10040.4.3', 'DSA', 'SHA-1'],
  ['2.16.840.1.101.3.4.3.1', 'DSA', 'SHA-224'],
  ['2.16.840.1.101.3.4.3.2', 'DSA', 'SHA-256'],
  ['2.16.840.1.101.3.4.3.3', 'DSA', 'SHA-384'],
  ['2.16.840.1.101.3.4.3.4', 'DSA', 'SHA-512'],
  ['2.16.840.1.101.3.4.3.5', 'DSA', 'SHA3-224'],
  ['2.16.840.1.101.3.4.3.6', 'DSA', 'SHA3-256'],
  ['2.16.840.1.101.3.4.3.7', 'DSA', 'SHA3-384'],
  ['2.16.840.1.101.3.4.3.8', 'DSA', 'SHA3-512'],
  // BSI TR-03111's plain signatures, r and s side by side. They are read only: `signatureOid` finds the rows above.
  ['0.4.0.127.0.7.1.1.4.1.1', 'ECDSA', 'SHA-1', 'inP1363Format'],
  ['0.4.0.127.0.7.1.1.4.1.2', 'ECDSA', 'SHA-224', 'inP1363Format'],
  ['0.4.0.127.0.7.1.1.4.1.3', 'ECDSA', 'SHA-256', 'inP1363Format'],
  ['0.4.0.127.0.7.1.1.4.1.4', 'ECDSA', 'SHA-384', 'inP1363Format'],
  ['0.4.0.127.0.7.1.1.4.1.5', 'ECDSA', 'SHA-512', 'inP1363Format'],
  ['0.4.0.127.0.7.1.1.4.1.8', 'ECDSA', 'SHA3-224', 'inP1363Format'],
  ['0.4.0.127.0.7.1.1.4.1.9', 'ECDSA', 'SHA3-256', 'inP1363Format'],
  ['0.4.0.127.0.7.1.1.4.1.10', 'ECDSA', 'SHA3-384', 'inP1363Format'],
  ['0.4.0.127.0.7.1.1.4.1.11', 'ECDSA', 'SHA3-512', 'inP1363Format'],
];

/** Algorithms that are known only so that an error can name them. */
const UNSUPPORTED: Record<string, string | undefined> = {
  '1.2.840.113549.1.1.2': 'MD2withRSA',
  '1.2.840.113549.1.1.4': 'MD5withRSA',
  '1.2.156.10197.1.501': 'SM3withSM2',
  '0.4.0.127.0.7.1.1.4.1.6': 'ecdsa-plain-RIPEMD160',
};

/** Reads an AlgorithmIdentifier. One that is not supported is no error until it is used. */
export function readSignatureAlgorithm(der: Uint8Array): SignatureAlgorithm {
  return DerReader.parseSequence(der, (fields) => {
    const oid = fields.oid();
    const parameters = fields.done ? undefined : fields.element();
    const [, scheme, hash, format = ''] = ALGORITHMS.find((row) => row[0] === oid) ?? [];
    const name = hash ? `${hash.replace('SHA-', 'SHA')}with${scheme}${format}` : (scheme ?? UNSUPPORTED[oid] ?? oid);
    const pss = scheme === 'RSASSA-PSS' && parameters ? readPss(parameters) : undefined;
    return { oid, name, scheme, hash: hash ?? pss?.getDigestAlgorithm(), pss, parameters };
  });
}

function readPss(der: Uint8Array): PSSParameterSpec | undefined {
  includeCertificateAlgorithms();
  try {
    const parameters = AlgorithmParameters.getInstance('RSASSA-PSS');
    parameters.init(der);
    return parameters.getParameterSpec(PSSParameterSpec);
  } catch (error) {
    if (error instanceof InvalidAlgorithmParameterError) return undefined;
    throw error;
  }
}

/** Gives the OID of a scheme with a hash. */
export function signatureOid(scheme: SignatureScheme, hash?: string): string {
  const row = ALGORITHMS.find((each) => each[1] === scheme && each[2] === hash);
  if (!row) throw new X509Error('UNSUPPORTED_ALGORITHM', `unsupported algorithm ${scheme} with ${hash}`);
  return row[0];
}

/** Throws unless signatures of this algorithm can be checked. */
export function assertSupported({ name, scheme, pss }: SignatureAlgorithm): void {
  if (!scheme) throw new X509Error('UNSUPPORTED_ALGORITHM', `unsupported algorithm ${name} in the signature`);
  if (scheme === 'RSASSA-PSS' && !pss) {
    throw new X509Error('UNSUPPORTED_ALGORITHM', 'unsupported algorithm parameters in the RSASSA-PSS signature');
  }
}
