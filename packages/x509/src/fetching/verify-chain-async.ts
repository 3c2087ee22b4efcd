import { Certificate } from '../certificates/certificate.ts';
import type { Crl } from '../certificates/crl.ts';
import { ChainError, outcome, quoteName } from '../path/chain-error.ts';
import { CertificatePool } from '../path/pool.ts';
import { newestFirst } from '../path/revocation.ts';
import type { Search } from '../path/search-state.ts';
import { newSteps, runSearch, toSearch, type VerifiedPath, type VerifyChainOptions } from '../path/verify-chain.ts';
import type { Signed } from '../signing/signed.ts';
import { Gatherer } from './gatherer.ts';
import { splitOptions, type VerifyChainAsyncOptions } from './options.ts';
import { deltaSources, issuerSources, type Material, type Source, statusSources } from './sources.ts';

/** Each costs a request to an address that a stranger chose, and another search. */
const MAX_ISSUER_SOURCES = 4;

/**
 * Does what `verifyChain` does, and with a `fetch` gets the OCSP responses and CRLs that it lacks. It follows such an
 * address only from a certificate whose path is valid in every other way. With `fetchIssuers` it gets missing
 * issuers too.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { generateKeyPair } from '@anycurve/spi';
 * import { Certificate, createCertificate, FetchCache, readPrivateKey, verifyChainAsync } from '@anycurve/x509';
 *
 * const issuer = Certificate.parse(readFileSync('ca.pem'));
 * const signingKey = readPrivateKey(readFileSync('ca.key'));
 * const leaf = createCertificate({
 *   subject: 'CN=Bob',
 *   publicKey: generateKeyPair('P-256').publicKey,
 *   issuer,
 *   signingKey,
 *   notAfter: new Date(Date.now() + 86_400_000),
 *   extensions: { crlDistributionPoints: [{ fullName: [{ type: 'uri', value: 'http://ca.example/crl' }] }] },
 * });
 *
 * // This stands in for the global fetch.
 * const fetch = async () => new Response(readFileSync('crl.pem', 'utf8'));
 * const cache = new FetchCache();
 * const path = await verifyChainAsync(leaf, { roots: [issuer], fetch, cache });
 * console.log(path.length, cache.size); // 2 1
 * ```
 * @throws A `ChainError` or an `X509Error`, with the codes of `verifyChain`. A fetch that fails is named in the message
 * of `REVOCATION_UNKNOWN` or `UNTRUSTED`. If `signal` is aborted, its reason.
 */
export async function verifyChainAsync(leaf: Certificate, options: VerifyChainAsyncOptions): Promise<VerifiedPath> {
  const [chainOptions, fetchOptions] = splitOptions(options);
  const { fetch, fetchStatus = true, fetchIssuers = false, ocspNonce = false, signal } = fetchOptions;
  signal?.throwIfAborted();
  const validation = new Validation(leaf, chainOptions);
  if (!fetch) return validation.run();

  const gatherer = new Gatherer(fetch, fetchOptions);
  try {
    if (fetchIssuers) await completePath(validation, gatherer);
    else if (fetchStatus) validation.runWithoutStatus();
    return fetchStatus ? await settleStatus(validation, gatherer, ocspNonce) : validation.run();
  } finally {
    gatherer.keep((signed) => validation.isAuthentic(signed));
  }
}

/** A search that is run again as material comes in. All runs share their signature checks, and the limits on those. */
class Validation {
  search: Search;
  readonly #leaf: Certificate;
  readonly #options: VerifyChainOptions;
  #path: readonly Certificate[] = [];

  constructor(leaf: Certificate, options: VerifyChainOptions) {
    this.search = toSearch(options);
    this.#leaf = leaf;
    this.#options = options;
  }

  run(changes: Partial<Search> = {}): VerifiedPath {
    const { time = new Date(), hostname } = this.#options;
    return runSearch(this.#leaf, { ...this.search, time, steps: newSteps(), ...changes }, hostname);
  }

  /** Makes every check, that of the host name too, but asks for no status that is not at hand. */
  runWithoutStatus(): VerifiedPath {
    return (this.#path = this.run({ requireStatus: 'none' }));
  }

  /** A certificate must be on the valid path. With no more than a good signature, it could be one that has expired. */
  isAuthentic(signed: Signed): boolean {
    if (signed instanceof Certificate) return this.#path.some((each) => each.equals(signed));
    return this.search.signatures.hasPassed(signed);
  }

  add({ certificates, crl, response }: Material): void {
    const { intermediates, crls, ocspResponses } = this.search;
    this.search = {
      ...this.search,
      intermediates: certificates ? new CertificatePool([...intermediates, ...certificates]) : intermediates,
      crls: crl ? [...crls, crl].sort(newestFirst) : crls,
      ocspResponses: response ? [...ocspResponses, response] : ocspResponses,
    };
  }
}

/** Fetches issuers from wherever the chain breaks off, until it reaches a root. */
async function completePath(validation: Validation, gatherer: Gatherer): Promise<void> {
  const ends = new Map<Certificate, Source[]>();
  let room = MAX_ISSUER_SOURCES;
  for (;;) {
    const refusal = outcome(() => validation.runWithoutStatus());
    if (!(refusal instanceof ChainError)) return;
    if (refusal.code !== 'UNTRUSTED') throw refusal;
    const end = refusal.certificate;
    if (!ends.has(end)) {
      const sources = issuerSources(end).slice(0, room);
      room -= sources.length;
      ends.set(end, sources);
    }
    const material = await firstOf([...ends].reverse(), gatherer);
    if (material) validation.add(material);
    else throw withFailures(refusal, gatherer);
  }
}

function withFailures(refusal: ChainError, gatherer: Gatherer): ChainError {
  const { certificate } = refusal;
  const failures = gatherer.failuresOf(certificate);
  if (!failures) return refusal;
  const reason = `is not trusted: its issuer ${quoteName(certificate.issuer)} is missing; ${failures}`;
  return new ChainError('UNTRUSTED', certificate, reason, { cause: refusal });
}

/** The search tells which certificates lack a status, from the root down, and only once their paths are valid. */
async function settleStatus(validation: Validation, gatherer: Gatherer, nonce: boolean): Promise<VerifiedPath> {
  const requireStatus = validation.search.requireStatus ?? 'all';
  const known = new Map<Certificate, Source[]>();
  const bases: [Certificate, Crl][] = [];
  for (;;) {
    const open = new Map<Certificate, Source[]>();
    const onUnknownStatus = (certificate: Certificate, issuer: Certificate): string | undefined => {
      const sources = known.get(certificate) ?? statusSources(certificate, issuer, nonce);
      known.set(certificate, sources);
      open.set(certificate, sources);
      return sources.length > 0 ? gatherer.failuresOf(certificate) : 'it names no http or https address for its status';
    };
    const result = outcome(() => validation.run({ requireStatus, onUnknownStatus }));
    const found = (await nextDelta(bases, validation, gatherer)) ?? (await firstOf(open, gatherer));
    if (found) {
      validation.add(found);
      if (found.crl) bases.push([found.wantedFor, found.crl]);
    } else if (!(result instanceof ChainError)) return result;
    // The last failures came after that run, so another has to name them.
    else return validation.run({ requireStatus, onUnknownStatus });
  }
}

/** A complete CRL settles a status by itself, but its delta CRL may know of more. */
async function nextDelta(
  bases: readonly [Certificate, Crl][],
  { search }: Validation,
  gatherer: Gatherer,
): Promise<Gathered | undefined> {
  const authentic = bases.filter(([, crl]) => search.signatures.hasPassed(crl));
  const wants = authentic.map(([certificate, crl]) => [certificate, [crl, certificate].flatMap(deltaSources)] as const);
  return firstOf(wants, gatherer, true);
}

type Gathered = Material & { wantedFor: Certificate };

async function firstOf(
  wants: Iterable<readonly [Certificate, readonly Source[]]>,
  gatherer: Gatherer,
  isCacheEnough = false,
): Promise<Gathered | undefined> {
  for (const [certificate, sources] of wants) {
    const material = await gatherer.next(certificate, sources, isCacheEnough);
    if (material) return { ...material, wantedFor: certificate };
  }
  return undefined;
}
