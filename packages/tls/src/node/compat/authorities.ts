import { type Certificate, CertificatePool, readRoots, toPem } from '@anycurve/x509';
import { defaultRoots, systemRoots } from '@anycurve/x509/node';
import { readFileSync } from 'node:fs';
import { MAX_CHAIN_LENGTH } from '../../identity/identity.ts';
import { unlessUnsupported } from '../legacy-certificate.ts';
import { fileContents, invalidType, invalidValue, nodeError, requireType } from './arguments.ts';
import { readAuthorities } from './key-material.ts';
import { native } from './native.ts';
import { flagValue } from './process-flags.ts';

/** The certificates of `ca`, sorted as OpenSSL uses them: only one that issued itself can end a path. */
export class Authorities {
  readonly all: CertificatePool;
  readonly roots: CertificatePool;
  /** The others, which can only complete a chain. */
  readonly intermediates: readonly Certificate[];

  /** With `allowPartialTrustChain` every certificate can end a path. */
  constructor(certificates: Iterable<Certificate>, allowPartialTrustChain = false) {
    this.all = certificates instanceof CertificatePool ? certificates : new CertificatePool(certificates);
    this.intermediates = allowPartialTrustChain ? [] : [...this.all].filter(({ isSelfIssued }) => !isSelfIssued);
    this.roots =
      this.intermediates.length === 0
        ? this.all
        : new CertificatePool([...this.all].filter(({ isSelfIssued }) => isSelfIssued));
  }

  /** Returns a chain and, after it, every certificate here that has the name of an issuer of it. No signature is checked. */
  withIssuers(chain: readonly Certificate[]): Certificate[] {
    const found = new CertificatePool(chain);
    for (const { issuer } of found) for (const namesake of this.all.withSubject(issuer)) found.add(namesake);
    return [...found];
  }

  /** Follows the issuers' names from the leaf, as far as they lead. No signature is checked. */
  follow([leaf, ...sent]: readonly Certificate[]): Certificate[] {
    const path = [leaf];
    for (const child of path) {
      if (child.isSelfIssued || path.length === MAX_CHAIN_LENGTH) break;
      const keyId = unlessUnsupported(() => child.extension('authorityKeyIdentifier'))?.keyIdentifier;
      const issuer = [...this.all.withSubject(child.issuer), ...sent].find(
        (each) => each.subject.equals(child.issuer) && !path.includes(each) && mayHaveKey(each, keyId),
      );
      if (issuer) path.push(issuer);
    }
    return path;
  }
}

function mayHaveKey(certificate: Certificate, keyId: Uint8Array | undefined): boolean {
  const own = unlessUnsupported(() => certificate.extension('subjectKeyIdentifier'));
  return !own || !keyId || Buffer.compare(own, keyId) === 0;
}

/** The default roots, and the list of Node's that they were made for. */
let standard: { authorities: Authorities; nodesList: readonly string[] | undefined } | undefined;
/** What `setDefaultCACertificates` was given. */
let replaced: { authorities: Authorities; pems: string[] } | undefined;

/** What a context without `ca` trusts. */
export function defaultAuthorities(): Authorities {
  if (replaced) return replaced.authorities;
  const nodesList = native.getCACertificates?.('default');
  if (!standard || standard.nodesList !== nodesList) {
    const roots = nodesList && isReplaced(nodesList) ? readAuthorities(nodesList) : rootsByFlags();
    standard = { authorities: new Authorities(roots), nodesList };
  }
  return standard.authorities;
}

/** Whether Node's default roots are other than its bundled and extra ones, as after its own `setDefaultCACertificates`. */
function isReplaced(nodesList: readonly string[]): boolean {
  const bundled = flagValue('--use-openssl-ca') === undefined ? native.rootCertificates : [];
  const usual = [...bundled, ...getCACertificates('extra')];
  return usual.length !== nodesList.length || usual.some((pem, index) => pem !== nodesList[index]);
}

/** `--use-openssl-ca` puts the system's roots in the place of Mozilla's, and `--use-system-ca` adds them. */
function rootsByFlags(): Iterable<Certificate> {
  if (flagValue('--use-openssl-ca') !== undefined) return [...systemRoots(), ...extraRoots()];
  return defaultRoots({ system: flagValue('--use-system-ca') !== undefined || process.env.NODE_USE_SYSTEM_CA === '1' });
}

function extraRoots(): Certificate[] {
  try {
    return readRoots(readFileSync(process.env.NODE_EXTRA_CA_CERTS ?? ''));
  } catch {
    // Node has warned of it as it started.
    return [];
  }
}

/**
 * Lists certificates in PEM: those that a context without `ca` trusts, or those of one source.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { createSecureContext, getCACertificates } from '@anycurve/tls/compat';
 *
 * // A context that trusts a private CA beside the usual ones.
 * const usual = getCACertificates();
 * createSecureContext({ ca: [...usual, readFileSync('ca.pem')] });
 * console.log(usual[0].split('\n')[0]); // -----BEGIN CERTIFICATE-----
 * ```
 * @throws Node's own `TypeError`, by design: `ERR_INVALID_ARG_TYPE` or `ERR_INVALID_ARG_VALUE` for a wrong `type`.
 * Before Node 22.15, `system` gives an `X509Error` if the system's file of roots cannot be found or read.
 */
export function getCACertificates(type: 'default' | 'bundled' | 'system' | 'extra' = 'default'): string[] {
  requireType('type', type, 'string');
  if (type === 'default' && replaced) return replaced.pems;
  if (native.getCACertificates) return native.getCACertificates(type);
  if (type === 'bundled') return native.rootCertificates as string[];
  if (type === 'default') return pemsOf(defaultAuthorities().all);
  if (type === 'system') return pemsOf(systemRoots());
  if (type === 'extra') return pemsOf(extraRoots());
  throw invalidValue('type', type);
}

/**
 * Replaces the certificates that a context without `ca` trusts, for the contexts that are made from now on.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { getCACertificates, setDefaultCACertificates } from '@anycurve/tls/compat';
 *
 * setDefaultCACertificates([readFileSync('ca.pem')]);
 * console.log(getCACertificates().length); // 1
 * ```
 * @throws Node's own classes and codes, by design, and not a `TlsError`: `ERR_INVALID_ARG_TYPE` unless `certs` is an
 * array of texts or bytes, `ERR_CRYPTO_OPERATION_FAILED` if a list that is not empty holds no certificate, and
 * `ERR_OSSL_PEM_ASN1_LIB` for a damaged one.
 */
export function setDefaultCACertificates(certs: readonly (string | ArrayBufferView)[]): void {
  if (!Array.isArray(certs)) throw invalidType('certs', 'an instance of Array', certs);
  const files = certs.map((each, index) => {
    if (typeof each === 'string' || ArrayBuffer.isView(each)) return fileContents('certs', each);
    throw invalidType(`certs[${index}]`, 'of type string or an instance of ArrayBufferView', each);
  });
  const certificates = readAuthorities(files);
  const damaged = files.findIndex((file) => file.includes('-----BEGIN CERT') && readAuthorities(file).length === 0);
  if (damaged >= 0) throw nodeError('ERR_OSSL_PEM_ASN1_LIB', `certs[${damaged}] holds a damaged certificate`);
  if (certificates.length === 0 && certs.length > 0)
    throw nodeError('ERR_CRYPTO_OPERATION_FAILED', 'No valid certificates found in the provided array');
  const authorities = new Authorities(certificates);
  replaced = { authorities, pems: pemsOf(authorities.all) };
}

function pemsOf(certificates: Iterable<Certificate>): string[] {
  return Object.freeze([...certificates].map((certificate) => toPem(certificate))) as string[];
}
