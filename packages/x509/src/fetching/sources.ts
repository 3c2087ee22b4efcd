// The places from which a validation can get what it lacks, and how to read what each gives.
import { toHex } from '@anycurve/internal/bytes';
import { Certificate } from '../certificates/certificate.ts';
import { Crl } from '../certificates/crl.ts';
import { X509Error } from '../errors.ts';
import { createOcspRequest } from '../issuing/create-ocsp-request.ts';
import { checkLimit, X509_LIMITS } from '../limits.ts';
import { OcspResponse } from '../ocsp/response.ts';
import { nonceFault } from '../path/verify-ocsp.ts';
import type { Signed } from '../signing/signed.ts';
import { accessAddresses, crlAddresses } from './addresses.ts';
import type { Transfer } from './transfers.ts';

/** As much as a TLS peer may send of certificates. */
const MAX_ISSUER_BYTES = 128 * 1024;

/** What a source gave. None of it has been checked. */
export interface Material {
  certificates?: readonly Certificate[];
  crl?: Crl;
  response?: OcspResponse;
  /** It may be cached once one of these has been found authentic. */
  witnesses: readonly Signed[];
  nextUpdate?: Date;
}

/** One place to ask. */
export interface Source extends Omit<Transfer, 'maxBytes'> {
  /** What is asked of whom. Within one validation that is asked once, and it is the key in the cache. */
  key: string;
  /** A CRL has none, and draws on the allowance for all CRLs. */
  maxBytes?: number;
  skipsCache?: boolean;
  /** The certificate with the address, if that was followed unverified. Nothing is cached until it is authentic too. */
  namedBy?: Certificate;
  read(bytes: Uint8Array): Material;
}

/** The sources of a certificate's issuer: DER, PEM or PKCS#7 (RFC 5280 §4.2.2.1). Nobody has vouched for them. */
export function issuerSources(certificate: Certificate): Source[] {
  return accessAddresses(certificate, 'caIssuers').map((url) => ({
    url,
    key: `issuer ${url}`,
    isVouchedFor: false,
    namedBy: certificate,
    maxBytes: MAX_ISSUER_BYTES,
    read(bytes) {
      const certificates = Certificate.parseAll(bytes, { onSkip() {} });
      checkLimit('the number of certificates', certificates.length, X509_LIMITS.pathLength);
      return { certificates, witnesses: certificates };
    },
  }));
}

/** The sources of the status of a certificate that has a valid path. OCSP comes first, since its answers are small. */
export function statusSources(certificate: Certificate, issuer: Certificate, nonce: boolean): Source[] {
  return [
    ...accessAddresses(certificate, 'ocsp').map((url) => ocspSource(url, certificate, issuer, nonce)),
    ...crlAddresses(certificate, 'crlDistributionPoints').map(crlSource),
    ...deltaSources(certificate),
  ];
}

/** The sources of delta CRLs that a certificate with a valid path names, or an authentic CRL. */
export function deltaSources(signed: Signed): Source[] {
  return crlAddresses(signed, 'freshestCrl').map(crlSource);
}

function ocspSource(url: URL, certificate: Certificate, issuer: Certificate, nonce: boolean): Source {
  const request = createOcspRequest({ certificates: [certificate], issuer, nonce });
  return {
    url,
    key: `ocsp ${url} ${toHex(request.der)}`,
    isVouchedFor: true,
    maxBytes: X509_LIMITS.itemBytes,
    body: request.der,
    skipsCache: nonce,
    read(bytes) {
      const response = OcspResponse.fromDer(bytes);
      const fault = response.signed && nonceFault(response, request);
      if (fault) throw new X509Error('REVOCATION_UNKNOWN', `the OCSP response ${fault}`);
      // Without a nextUpdate, newer word is always to be had (RFC 6960 §4.2.2.1).
      const nextUpdate = response.find(certificate, issuer)?.nextUpdate;
      return { response, witnesses: nextUpdate && response.signed ? [response.signed] : [], nextUpdate };
    },
  };
}

function crlSource(url: URL): Source {
  return {
    url,
    key: `crl ${url}`,
    isVouchedFor: true,
    read(bytes) {
      const crl = Crl.parse(bytes);
      return { crl, witnesses: crl.nextUpdate ? [crl] : [], nextUpdate: crl.nextUpdate };
    },
  };
}
