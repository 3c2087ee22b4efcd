import type { PublicKey } from '@anycurve/spi';
import { Certificate } from '../certificates/certificate.ts';
import type { Crl } from '../certificates/crl.ts';
import { isCrl } from '../certificates/kinds.ts';
import { invalidArgument, quote, X509Error } from '../errors.ts';
import { type Purpose, PURPOSES } from '../extensions/usage.ts';
import { Budget, X509_LIMITS } from '../limits.ts';
import { formatGeneralName } from '../names/general-name.ts';
import { OcspResponse } from '../ocsp/response.ts';
import { checkOptions, is, NOT_NEGATIVE, oneOf, type Rules } from '../options.ts';
import type { VerifyOptions } from '../signing/signed.ts';
import { ChainError } from './chain-error.ts';
import type { PolicyOptions } from './policies.ts';
import { CertificatePool } from './pool.ts';
import { newestFirst } from './revocation.ts';
import { findPath } from './search.ts';
import type { Search, StatusRequirement } from './search-state.ts';
import { SignatureChecks } from './signature-checks.ts';

/** What a certificate is checked against. */
export interface VerifyChainOptions extends VerifyOptions {
  /** The trust anchors. A `CertificatePool` saves indexing them on each call. */
  roots: Iterable<Certificate>;
  /** Untrusted certificates, in any order, from which to build the path and to take the signers of CRLs and responses. */
  intermediates?: Iterable<Certificate>;
  /** CRLs, in any order. If given, even empty, revocation is checked: see `requireStatus`. */
  crls?: Iterable<Crl>;
  /** OCSP responses, in any order. If given, even empty, revocation is checked: see `requireStatus`. */
  ocspResponses?: Iterable<OcspResponse>;
  /**
   * Which certificates below the root need a current CRL or OCSP response. By default `all`, if either is given.
   * One that is known to be revoked is refused whatever this says.
   */
  requireStatus?: StatusRequirement;
  /** For how long after its `thisUpdate` an OCSP answer counts, at most. By default until its `nextUpdate`, or else a day. */
  ocspMaxAgeSeconds?: number;
  /** The moment at which the path must be valid. By default, now. */
  time?: Date;
  /** A host name or IP address that the leaf must be for. */
  hostname?: string;
  /** What the path must be usable for. By default `serverAuth` if there is a `hostname`, and otherwise `any`. */
  purpose?: Purpose;
  /** Accept SHA-1 signatures, DSA, and RSA keys under 2,048 bits. */
  allowLegacy?: boolean;
  /** The certificate policies to accept, and how strictly. */
  policy?: PolicyOptions;
}

/** A valid path: the leaf first and the root last. */
export interface CertificatePath extends ReadonlyArray<Certificate> {
  /** The acceptable policies for which the path is valid: the user-constrained policy set of RFC 9618. */
  readonly policies: readonly string[];
}

/** What `verifyChain` gives: a valid path, and the key that it certifies. */
export interface VerifiedPath extends CertificatePath {
  /** The leaf's key. It is that of the certificate, with the parameters that a DSA key may inherit along the path. */
  readonly publicKey: PublicKey;
}

/** The rules for `VerifyChainOptions`. */
export const CHAIN_RULES: Rules<VerifyChainOptions> = {
  roots: is.iterable,
  intermediates: is.iterable,
  crls: is.iterable,
  ocspResponses: is.iterable,
  requireStatus: oneOf(['all', 'leaf', 'none']),
  ocspMaxAgeSeconds: NOT_NEGATIVE,
  time: is.date,
  hostname: is.string,
  purpose: [
    `an OID or one of ${Object.keys(PURPOSES).join(', ')}`,
    (value) => isOid(value) || (typeof value === 'string' && Object.hasOwn(PURPOSES, value)),
  ],
  allowLegacy: is.boolean,
  policy: is.object,
  provider: is.checkedLater,
};

const POLICY_RULES: Rules<PolicyOptions> = {
  initialSet: ['an array of dotted OIDs', (value) => Array.isArray(value) && value.every(isOid)],
  requireExplicit: is.boolean,
  inhibitMapping: is.boolean,
  inhibitAny: is.boolean,
};

function isOid(value: unknown): boolean {
  return typeof value === 'string' && /^[0-2](\.(0|[1-9]\d*))+$/.test(value);
}

/**
 * Builds a path from a certificate to one of the roots and validates it (RFC 5280 §6), or throws a `ChainError`.
 * It works on what it is given, and makes no network request.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Crl, readCertificates, readRoots, verifyChain } from '@anycurve/x509';
 *
 * const [leaf, ...intermediates] = readCertificates(readFileSync('server.pem'));
 * const roots = readRoots(readFileSync('ca.pem'));
 * const crls = Crl.parseAll(readFileSync('crl.pem'));
 * const path = verifyChain(leaf, { roots, intermediates, crls, hostname: 'localhost' });
 * console.log(path.at(-1)?.subject.toString()); // CN=Example CA
 * ```
 * @throws A `ChainError` if there is no valid path. Its `certificate` is the one at fault, and its code says why:
 * `UNTRUSTED`, `BAD_SIGNATURE`, `EXPIRED`, `NOT_YET_VALID`, `REVOKED`, `REVOCATION_UNKNOWN`, `HOSTNAME_MISMATCH`,
 * `WRONG_PURPOSE`, `NOT_A_CA`, `PATH_TOO_LONG`, `NAME_NOT_PERMITTED`, `POLICY_VIOLATION`, `UNKNOWN_CRITICAL_EXTENSION`,
 * `LEGACY_ALGORITHM`, `WEAK_KEY`, `UNSUPPORTED_ALGORITHM`, `MALFORMED` or `LIMIT_EXCEEDED`. An `X509Error` with
 * `INVALID_ARGUMENT` for a bad argument or an unknown option.
 */
export function verifyChain(leaf: Certificate, options: VerifyChainOptions): VerifiedPath {
  return runSearch(leaf, toSearch(options), options.hostname);
}

/** Does what `verifyChain` does, with options that have been checked. */
export function runSearch(leaf: Certificate, search: Search, hostname: string | undefined): VerifiedPath {
  if (!(leaf instanceof Certificate))
    throw invalidArgument('the leaf must be a Certificate: read it with Certificate.parse');
  try {
    const { path, policies, publicKey } = findPath(leaf, search);
    if (hostname !== undefined) checkHost(leaf, hostname);
    const findings = { policies: { value: policies }, publicKey: { value: publicKey } };
    return Object.defineProperties(path, findings) as Certificate[] & VerifiedPath;
  } catch (cause) {
    if (!(cause instanceof X509Error) || cause instanceof ChainError || cause.code !== 'LIMIT_EXCEEDED') throw cause;
    throw new ChainError(cause.code, leaf, `takes too much work to verify: ${cause.message}`, { cause });
  }
}

/** Checks the options, and fills in their defaults. */
export function toSearch(options: VerifyChainOptions): Search {
  if (!options?.roots) throw invalidArgument('verifyChain needs roots');
  checkOptions('verifyChain', options, CHAIN_RULES);
  const {
    time = new Date(),
    policy = {},
    hostname,
    purpose = hostname === undefined ? undefined : 'serverAuth',
  } = options;
  checkOptions('the policy', policy, POLICY_RULES);
  const [crls, ocspResponses] = [[...(options.crls ?? [])], [...(options.ocspResponses ?? [])]];
  if (!crls.every(isCrl)) throw invalidArgument('expected a Crl: read files with Crl.parseAll');
  if (ocspResponses.some((response) => !(response instanceof OcspResponse))) {
    throw invalidArgument('expected an OcspResponse: read files with OcspResponse.parse');
  }
  const roots = toPool(options.roots);
  return {
    roots,
    intermediates: toPool(options.intermediates),
    crls: crls.sort(newestFirst),
    ocspResponses,
    ocspMaxAgeSeconds: options.ocspMaxAgeSeconds,
    requireStatus: options.requireStatus ?? ((options.crls ?? options.ocspResponses) && 'all'),
    time,
    purpose,
    allowLegacy: options.allowLegacy === true,
    policy,
    steps: newSteps(),
    signatures: new SignatureChecks(roots, { provider: options.provider }),
    pending: [],
  };
}

/** Gives the allowance of one search. */
export function newSteps(): Budget {
  return new Budget('the number of steps', X509_LIMITS.searchSteps);
}

function toPool(certificates: Iterable<Certificate> | undefined): CertificatePool {
  return certificates instanceof CertificatePool ? certificates : new CertificatePool(certificates);
}

function checkHost(leaf: Certificate, hostname: string): void {
  if (leaf.matchesHost(hostname)) return;
  const hosts = leaf.extension('subjectAltName')?.filter(({ type }) => type === 'dns' || type === 'ip') ?? [];
  const listed = hosts
    .slice(0, 8)
    .map((name) => quote(formatGeneralName(name)))
    .join(', ');
  const more = hosts.length > 8 ? ` and ${hosts.length - 8} more` : '';
  const actual = listed ? `, but for ${listed}${more}` : ': it has no host among its subject alternative names';
  throw new ChainError('HOSTNAME_MISMATCH', leaf, `is not for ${quote(hostname)}${actual}`);
}
