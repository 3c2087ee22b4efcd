import type { PublicKey } from '@anycurve/spi';
import type { Certificate } from '../certificates/certificate.ts';
import type { Crl } from '../certificates/crl.ts';
import { X509Error } from '../errors.ts';
import { type Budget, X509_LIMITS } from '../limits.ts';
import { checkAuthority, checkCertificate, checkPathLength, type Demands, type Role } from './certificate-checks.ts';
import { blaming, ChainError, describe, outcome, quoteName } from './chain-error.ts';
import { fingerprintOf } from './fingerprints.ts';
import { IssuerGraph, namesAnotherKey, type Pools, sortByKeyIdentifier } from './issuer-graph.ts';
import { legacySignatureFault } from './legacy.ts';
import { checkNameConstraints } from './name-constraints.ts';
import { checkPolicies, type PolicyOptions } from './policies.ts';
import { CertificatePool } from './pool.ts';
import { checkRevocation } from './revocation.ts';
import type { SignatureChecks } from './signature-checks.ts';

/** Everything that a search goes by. The search for a CRL's signer shares the budgets of the one that began it. */
export interface Search extends Pools, Demands {
  policy: PolicyOptions;
  /** Newest first, or `undefined` if revocation is not checked. */
  crls: readonly Crl[] | undefined;
  steps: Budget;
  signatures: SignatureChecks;
  /** The certificates whose revocation status is being sought, and which therefore cannot vouch for a CRL. */
  pending: readonly Certificate[];
}

/** A valid path, leaf first, the policies for which it is valid, and the leaf's key. */
export interface Found {
  path: Certificate[];
  policies: string[];
  publicKey: PublicKey;
}

/** Why a path was refused, and whether all its signatures had been found good by then. */
interface Refusal {
  error: ChainError;
  isAuthentic: boolean;
}

/** What one candidate path costs, besides the names, policies and CRLs that it takes to check it. */
const STEPS_PER_PATH = 1000;
/** The checks of a path go through each certificate's list of extensions many times. */
const STEPS_PER_EXTENSION = 8;

/**
 * Finds a valid path, or throws the most telling refusal. It first follows the key identifiers, and if that leads to
 * no valid path, tries every namesake of each issuer.
 */
export function findPath(leaf: Certificate, search: Search): Found {
  const graph = new IssuerGraph(leaf, search, 'likely', search.steps);
  const first = tryPaths(graph, search);
  if (!Array.isArray(first)) return first;
  // A bad signature may only mean that a namesake was tried, so any other reason says more.
  const telling = first.find(({ error }) => error.code !== 'BAD_SIGNATURE' && error.code !== 'UNTRUSTED');
  const refusal = (telling ?? first.at(0))?.error ?? noPath(leaf, graph);
  if (!graph.isNarrowed) throw refusal;

  const second = tryNamesakes(leaf, search, refusal);
  if (!Array.isArray(second)) return second;
  // What is wrong with a mere namesake is beside the point.
  throw (telling ?? second.find(({ isAuthentic }) => isAuthentic))?.error ?? refusal;
}

/**
 * If there are too many namesakes, a definite refusal says more than the limit. The search for a CRL's signer must
 * still end with the limit, or a CRL that revokes could be passed over.
 */
function tryNamesakes(leaf: Certificate, search: Search, refusal: ChainError): Found | Refusal[] {
  try {
    return tryPaths(new IssuerGraph(leaf, search, 'all', search.steps), search);
  } catch (error) {
    const isLimit = error instanceof X509Error && error.code === 'LIMIT_EXCEEDED';
    throw isLimit && search.pending.length === 0 && refusal.code !== 'UNTRUSTED' ? refusal : error;
  }
}

/** A link or a certificate that is bad in itself leaves the graph, so it is met once and not once for each path. */
function tryPaths(graph: IssuerGraph, search: Search): Found | Refusal[] {
  const refusals: Refusal[] = [];
  let paths = graph.paths();
  for (let next = paths.next(); !next.done; next = paths.next()) {
    const path = next.value;
    const extensions = path.reduce((count, each) => count + each.extensions.length, 0);
    search.steps.spend(STEPS_PER_PATH + STEPS_PER_EXTENSION * extensions);
    const badLink = removeBadLink(path, graph, search);
    const flaw = badLink ?? removeBadCertificate(path, graph, search);
    if (flaw) paths = graph.paths();
    const result = flaw ?? outcome(() => checkWholePath(path, search));
    if (!(result instanceof ChainError)) return result;
    refusals.push({ error: result, isAuthentic: !badLink });
  }
  return refusals;
}

/**
 * Goes from the root down, so that a stranger's key is not even decoded until a trusted one has vouched for it.
 * Only a CA can vouch: otherwise the holder of any certificate could sign a chain of costly keys.
 */
function removeBadLink(path: readonly Certificate[], graph: IssuerGraph, search: Search): ChainError | undefined {
  for (let i = path.length - 2; i >= 0; i--) {
    const [child, issuer] = [path[i], path[i + 1]];
    const refusal = outcome(() => {
      checkLink(child, issuer, search);
      blaming(issuer, () => checkAuthority(issuer, roleAt(i + 1, path)));
    });
    if (!refusal) continue;
    graph.removeLink(child, issuer);
    return refusal;
  }
  return undefined;
}

function roleAt(index: number, path: readonly Certificate[]): Role {
  return index === 0 ? 'leaf' : index === path.length - 1 ? 'root' : 'intermediate';
}

function checkLink(child: Certificate, issuer: Certificate, search: Search): undefined {
  const fault = blaming(child, () => search.signatures.fault(child, issuer));
  if (fault && namesAnotherKey(child, issuer)) {
    throw new ChainError(
      'UNTRUSTED',
      child,
      `is not trusted: it was issued by another key than that of ${describe(issuer)}`,
    );
  }
  if (fault) throw new ChainError('BAD_SIGNATURE', child, `is not validly signed by ${describe(issuer)}: ${fault}`);
  const legacy = legacySignatureFault(child.signatureAlgorithm);
  if (legacy && !search.allowLegacy) throw new ChainError('LEGACY_ALGORITHM', child, legacy);
  search.signatures.noteIssuer(child, issuer);
}

function removeBadCertificate(
  path: readonly Certificate[],
  graph: IssuerGraph,
  search: Search,
): ChainError | undefined {
  for (const [i, certificate] of path.entries()) {
    const refusal = outcome(() => checkCertificate(certificate, roleAt(i, path), search));
    if (!refusal) continue;
    graph.remove(certificate);
    return refusal;
  }
  return undefined;
}

function checkWholePath(path: Certificate[], search: Search): Found {
  const publicKey = search.signatures.keyOf(path[0]);
  checkPathLength(path);
  checkNameConstraints(path, search.steps);
  const policies = checkPolicies(path, search.policy, search.steps);
  const { crls, time, steps } = search;
  for (let i = path.length - 2; crls && i >= 0; i--) {
    checkRevocation(path[i], {
      crls,
      time,
      steps,
      findSigner: (crl, isDelegated) => findCrlSigner(crl, path.slice(i), isDelegated, search),
      signatureFault: (crl, signer) => crlSignatureFault(crl, signer, search),
    });
  }
  return { path, policies, publicKey };
}

/**
 * Finds who signed a CRL for the first certificate of a path whose others are known to be valid. A signer outside
 * the path needs a path of its own to the same root. A certificate speaks for itself only if its CA delegated that.
 */
function findCrlSigner(crl: Crl, path: Certificate[], isDelegated: boolean, search: Search): Certificate | string {
  const [subject, ...above] = path;
  const pending = [...search.pending, subject];
  const inPath = (isDelegated ? path : above).filter((each) => each.subject.equals(crl.issuer));
  const known = new Set([...pending, ...above].map(fingerprintOf));
  const outside = search.intermediates.withSubject(crl.issuer).filter((each) => !known.has(fingerprintOf(each)));
  search.steps.spend(outside.length);
  const roots = new CertificatePool(above.slice(-1));
  const { likely, unlikely } = sortByKeyIdentifier(crl, [...inPath, ...outside]);
  let fault: string | undefined;
  for (const signer of [...likely, ...unlikely]) {
    const own =
      inPath.includes(signer) ||
      outcome(() => findPath(signer, { ...search, roots, pending, policy: {}, purpose: undefined }));
    const refusal =
      own instanceof ChainError
        ? `has no valid signer: ${own.message}`
        : (crlUsageFault(signer, above) ?? crlSignatureFault(crl, signer, search));
    if (!refusal) return signer;
    fault ??= refusal;
  }
  return fault ?? "has no signer among the path's certificates and the intermediates";
}

/** Only a CA of the path may sign without a key usage: any end entity could happen to have the name of its CA. */
function crlUsageFault(signer: Certificate, authorities: readonly Certificate[]): string | undefined {
  const maySign = signer.extension('keyUsage')?.includes('cRLSign') ?? authorities.includes(signer);
  return maySign ? undefined : 'has a signer without the key usage cRLSign';
}

function crlSignatureFault(crl: Crl, signer: Certificate, search: Search): string | undefined {
  const legacy = legacySignatureFault(crl.signatureAlgorithm);
  if (legacy && !search.allowLegacy) return legacy;
  try {
    const fault = search.signatures.fault(crl, signer);
    return fault && `is not validly signed: ${fault}`;
  } catch (error) {
    if (error instanceof X509Error && error.code !== 'LIMIT_EXCEEDED') return `cannot be used: ${error.message}`;
    throw error;
  }
}

function noPath(leaf: Certificate, graph: IssuerGraph): ChainError {
  if ((graph.shortest ?? 0) >= X509_LIMITS.pathLength) {
    return new ChainError('LIMIT_EXCEEDED', leaf, `needs a path of more than ${X509_LIMITS.pathLength} certificates`);
  }
  const { top } = graph;
  const reason = top.isSelfIssued
    ? 'it is self-issued, and not one of the roots'
    : `its issuer ${quoteName(top.issuer)} is not one of the roots, and no intermediate leads to one`;
  return new ChainError('UNTRUSTED', top, `is not trusted: ${reason}`);
}
