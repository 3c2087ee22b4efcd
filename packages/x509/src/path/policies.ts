import type { Certificate } from '../certificates/certificate.ts';
import { ANY_POLICY } from '../extensions/policies.ts';
import type { Budget } from '../limits.ts';
import { ChainError } from './chain-error.ts';
import { append } from './multimap.ts';

/** The policy inputs of RFC 5280 §6.1.1. */
export interface PolicyOptions {
  /** The acceptable policies, as dotted OIDs. By default any. A path needs one of them only if a policy is required. */
  initialSet?: readonly string[];
  /** The path must be valid for an acceptable policy. */
  requireExplicit?: boolean;
  /** CAs may not map policies. */
  inhibitMapping?: boolean;
  /** anyPolicy in a certificate matches nothing. */
  inhibitAny?: boolean;
}

/** A node of RFC 9618's graph. One depth has at most one node for a policy, so the graph grows linearly. */
interface PolicyNode {
  policy: string;
  expected: readonly string[];
  parents: readonly PolicyNode[];
}

/** The deepest nodes, by policy. The rest of the graph is what they lead to, so it never needs pruning. */
type Level = Map<string, PolicyNode>;

/** How many more certificates may come before each rule holds (RFC 5280 §6.1.2 (d) to (f)). */
interface Countdowns {
  explicit: number;
  mapping: number;
  any: number;
}

/** A link between policies makes a node and entries in two maps, where other steps only compare. */
const STEPS_PER_LINK = 10;

/** Gives the user-constrained policy set (RFC 9618 §5.5) of a path that begins with its leaf, or throws. */
export function checkPolicies(path: readonly Certificate[], options: PolicyOptions, steps: Budget): string[] {
  const start = (isSet: boolean | undefined): number => (isSet ? 0 : Infinity);
  const left = {
    explicit: start(options.requireExplicit),
    mapping: start(options.inhibitMapping),
    any: start(options.inhibitAny),
  };
  const leaf = path[0];
  // The root's own constraints hold too, as an intermediate's would.
  if (path.length > 1) countDown(left, path[path.length - 1]);
  let level: Level = new Map([[ANY_POLICY, node(ANY_POLICY, [])]]);
  // A leaf that is itself trusted is the whole path, and its policies are still what it is valid for.
  for (const certificate of path.slice(0, Math.max(1, path.length - 1)).reverse()) {
    const anyMatches = left.any > 0 || (certificate !== leaf && certificate.isSelfIssued);
    level = nextLevel(level, certificate, anyMatches, steps);
    if (left.explicit <= 0 && level.size === 0) throw noPolicy(certificate);
    if (certificate === leaf) break;
    applyMappings(level, certificate, left.mapping > 0, steps);
    countDown(left, certificate);
  }
  const policies = intersect(authorityPolicies(level), options.initialSet);
  const isRequired = left.explicit <= 1 || leaf.extension('policyConstraints')?.requireExplicitPolicy === 0;
  if (isRequired && policies.length === 0) throw noPolicy(leaf);
  return policies;
}

function node(policy: string, parents: readonly PolicyNode[]): PolicyNode {
  return { policy, expected: [policy], parents };
}

/** RFC 9618 §5.3. */
function nextLevel(previous: Level, certificate: Certificate, anyMatches: boolean, steps: Budget): Level {
  const asserted = certificate.extension('certificatePolicies')?.map(({ oid }) => oid) ?? [];
  const expecting = new Map<string, PolicyNode[]>();
  for (const parent of previous.values()) {
    steps.spend(STEPS_PER_LINK * parent.expected.length);
    for (const policy of parent.expected) append(expecting, policy, parent);
  }
  steps.spend(STEPS_PER_LINK * asserted.length);
  const named = asserted.filter((policy) => policy !== ANY_POLICY);
  const inherited = anyMatches && asserted.includes(ANY_POLICY) ? expecting.keys() : [];
  const level: Level = new Map();
  for (const policy of [...named, ...inherited]) {
    const parents = expecting.get(policy) ?? expecting.get(ANY_POLICY);
    if (parents) level.set(policy, node(policy, parents));
  }
  return level;
}

/** RFC 5280 §6.1.4 (a), and RFC 9618 §5.4. */
function applyMappings(level: Level, certificate: Certificate, isAllowed: boolean, steps: Budget): void {
  const mapped = new Map<string, string[]>();
  for (const { issuerPolicy, subjectPolicy } of certificate.extension('policyMappings') ?? []) {
    steps.spend(STEPS_PER_LINK);
    if (issuerPolicy === ANY_POLICY || subjectPolicy === ANY_POLICY) {
      throw new ChainError('POLICY_VIOLATION', certificate, 'maps a policy from or to anyPolicy');
    }
    append(mapped, issuerPolicy, subjectPolicy);
  }
  for (const [policy, expected] of mapped) {
    const parents = (level.get(policy) ?? level.get(ANY_POLICY))?.parents;
    if (isAllowed && parents) level.set(policy, { policy, expected, parents });
    else level.delete(policy);
  }
}

/** RFC 5280 §6.1.4 (h) to (j). */
function countDown(left: Countdowns, certificate: Certificate): void {
  const step = certificate.isSelfIssued ? 0 : 1;
  const constraints = certificate.extension('policyConstraints');
  left.explicit = Math.min(left.explicit - step, constraints?.requireExplicitPolicy ?? Infinity);
  left.mapping = Math.min(left.mapping - step, constraints?.inhibitPolicyMapping ?? Infinity);
  left.any = Math.min(left.any - step, certificate.extension('inhibitAnyPolicy') ?? Infinity);
}

/** RFC 9618 §5.5 (g) (1) to (4): the policies, in the root's terms, from which the deepest nodes descend. */
function authorityPolicies(level: Level): Set<string> {
  const policies = new Set(level.has(ANY_POLICY) ? [ANY_POLICY] : []);
  const reached = new Set(level.values());
  for (const { policy, parents } of reached) {
    if (policy === ANY_POLICY) continue;
    if (parents[0].policy === ANY_POLICY) policies.add(policy);
    else for (const parent of parents) reached.add(parent);
  }
  return policies;
}

function intersect(authority: Set<string>, initialSet: readonly string[] = [ANY_POLICY]): string[] {
  if (initialSet.includes(ANY_POLICY)) return [...authority];
  return [...new Set(initialSet)].filter((policy) => authority.has(policy) || authority.has(ANY_POLICY));
}

function noPolicy(certificate: Certificate): ChainError {
  return new ChainError(
    'POLICY_VIOLATION',
    certificate,
    'is valid for no acceptable policy, and the path requires one',
  );
}
