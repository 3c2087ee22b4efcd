// The classes as the main entry point has them: the same as those of `core`, but with every built-in algorithm.
import { withAllAlgorithms } from './algorithms.ts';
import * as core from './certificates/classes.ts';
import * as ocsp from './ocsp/classes.ts';

export const Certificate: typeof core.Certificate = /* @__PURE__ */ withAllAlgorithms(core.Certificate);
export type Certificate = core.Certificate;

export const Crl: typeof core.Crl = /* @__PURE__ */ withAllAlgorithms(core.Crl);
export type Crl = core.Crl;

export const CertificateRequest: typeof core.CertificateRequest = /* @__PURE__ */ withAllAlgorithms(
  core.CertificateRequest,
);
export type CertificateRequest = core.CertificateRequest;

export const OcspRequest: typeof ocsp.OcspRequest = /* @__PURE__ */ withAllAlgorithms(ocsp.OcspRequest);
export type OcspRequest = ocsp.OcspRequest;

export const OcspResponse: typeof ocsp.OcspResponse = /* @__PURE__ */ withAllAlgorithms(ocsp.OcspResponse);
export type OcspResponse = ocsp.OcspResponse;
