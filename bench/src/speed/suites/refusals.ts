// The processor time that a stranger can order: with the worst chains that fit TLS's limits, and with one key.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { CMS_LIMITS, CmsError, verifySignedData } from '@anycurve/cms';
import { constructedTag, der } from '@anycurve/der';
import { Certificate, CertificatePool, verifyChain, X509Error } from '@anycurve/x509';
import { figure, printTable, target } from '../../report.ts';
import { type Attack, ATTACKS } from '../refusals/chains.ts';
import { certificate, keyOnCurve, rsaKey, slowCurveMaker, times } from '../refusals/forgery.ts';

const ROUNDS = 5;
const MAX_MESSAGE_BYTES = 128 * 1024;

interface Run {
  ms: number;
  outcome: string;
}

function measure(work: () => unknown): Run {
  const start = process.cpuUsage();
  let outcome: string;
  try {
    outcome = work() === false ? 'false' : 'accepted';
  } catch (error) {
    if (!(error instanceof X509Error || error instanceof CmsError)) throw error;
    outcome = error.code;
  }
  const { user, system } = process.cpuUsage(start);
  return { ms: (user + system) / 1000, outcome };
}

function median(runs: readonly Run[]): Run {
  return runs.toSorted((a, b) => a.ms - b.ms)[runs.length >> 1];
}

/** As in a server, the roots and their keys are read beforehand, and the chain anew each time. */
function poolOf(roots: Attack['roots']): CertificatePool {
  const pool = new CertificatePool(roots.map((each) => Certificate.fromDer(each, { allowWeak: true })));
  for (const root of pool) assert(root.publicKey);
  return pool;
}

function refuse({ roots, chain }: Attack): Run {
  assert(chain.length <= 16 && chain.reduce((sum, each) => sum + each.length + 5, 0) < MAX_MESSAGE_BYTES);
  const pool = poolOf(roots);
  return measure(() => {
    const [leaf, ...intermediates] = chain.map((each) => Certificate.fromDer(each));
    return verifyChain(leaf, { roots: pool, intermediates, hostname: 'example.com' });
  });
}

const chains = Object.entries(ATTACKS).map(([name, make]) => {
  const runs = times(ROUNDS, () => refuse(make()));
  assert(runs.every(({ outcome }) => outcome !== 'accepted'));
  return { name, first: runs[0].ms, ...median(runs) };
});
printTable(
  ['refusing a chain', 'first, ms', 'median, ms', 'code'],
  chains.map(({ name, first, ms, outcome }) => [name, figure(first), figure(ms), outcome]),
);
target('the costliest refusal, ms', Math.max(...chains.map(({ ms }) => ms)), { atMost: 100 });

/** A signed message that carries the chain, with as many signers as it may have, all of which name the leaf. */
function refuseMessage({ roots, chain }: Attack): Run {
  const { issuer, serialNumber } = Certificate.fromDer(chain[0]);
  const [sha256, ecdsa] = ['2.16.840.1.101.3.4.2.1', '1.2.840.10045.4.3.2'].map((oid) => der.sequence(der.oid(oid)));
  const [version, content] = [der.integer(1), der.octetString(Uint8Array.of(0))];
  const signer = der.sequence(version, der.sequence(issuer.der, der.integer(serialNumber)), sha256, ecdsa, content);
  const signed = der.sequence(
    version,
    der.setOf([sha256]),
    der.sequence(der.oid('1.2.840.113549.1.7.1'), der.explicit(0, content)),
    der.element(constructedTag(0), chain),
    der.setOf(times(CMS_LIMITS.signatures, () => signer)),
  );
  const message = der.sequence(der.oid('1.2.840.113549.1.7.2'), der.explicit(0, signed));
  const pool = poolOf(roots);
  return measure(() => verifySignedData(message, { roots: pool }));
}

printTable(
  ['refusing a signed message', 'median, ms', 'code'],
  Object.entries(ATTACKS).map(([name, make]) => {
    const { ms, outcome } = median(times(ROUNDS, () => refuseMessage(make())));
    return [name, figure(ms), outcome];
  }),
);

/** The work of checking a request: to decode its key, and to check one signature with that. */
function tryKey(key: Uint8Array, signatureBytes = 1): Run {
  const algorithm = der.sequence(der.oid('1.2.840.113549.1.1.11'));
  const signature = Uint8Array.of(0, ...randomBytes(signatureBytes - 1));
  const signed = Certificate.fromDer(certificate({ subject: 'CN=a', issuer: 'CN=a', key, algorithm, signature }));
  return measure(() => signed.verifySignature(signed.publicKey));
}

const slowCurve = slowCurveMaker();
const keys: Record<string, () => Run> = {
  'a slow 1,024-bit curve': () => tryKey(keyOnCurve(slowCurve())),
  'RSA-16384, 256-bit e': () => tryKey(rsaKey(16_384, 256), 2048),
  'RSA-16384, 64-bit e': () => tryKey(rsaKey(16_384, 64), 2048),
};
printTable(
  ["using a stranger's key", 'median, ms'],
  Object.entries(keys).map(([name, run]) => [name, figure(median(times(ROUNDS, run)).ms)]),
);
