// The classes themselves. The main entry point adds every algorithm to them, and `core` does not.
export { Certificate } from './certificate.ts';
export { Crl } from './crl.ts';
export { CertificateRequest } from './request.ts';
