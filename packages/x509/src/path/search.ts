import type { Certificate } from '../certificates/certificate.ts';
import { X509Error } from '../errors.ts';
import { X509_LIMITS } from '../limits.ts';
import { checkAuthority, checkCertificate, checkPathLength, type Role } from './certificate-checks.ts';
import { blaming, ChainError, outcome, quoteName } from './chain-error.ts';
import { IssuerGraph } from './issuer-graph.ts';
import { checkLink } from './links.ts';
import { checkNameConstraints } from './name-constraints.ts';
import { checkPolicies } from './policies.ts';
import type { Found, Search } from './search-state.ts';
import { checkStatus } from './status.ts';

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
  const { requireStatus, statusTime: time = search.time } = search;
  for (let i = path.length - 2; requireStatus && i >= 0; i--) {
    const isRequired = requireStatus === 'all' || (requireStatus === 'leaf' && i === 0);
    checkStatus(path.slice(i), isRequired, { ...search, time }, findPath);
  }
  return { path, policies, publicKey };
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
