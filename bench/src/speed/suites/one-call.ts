// What generateKeyPair, sign, verify and agree add to the same job written with the facades.
import {
  agree,
  ECGenParameterSpec,
  generateKeyPair,
  KeyAgreement,
  type KeyPair,
  KeyPairGenerator,
  sign,
  Signature,
  verify,
} from '@anycurve/spi';
import { figure, printTable, target } from '../../report.ts';
import { type Contender, median } from '../race.ts';

const MESSAGE = new Uint8Array(64).fill(7);
/** The key changes from call to call, so that no cache flatters the figures. */
const KEYS = 8;
const JOB_MS = 2500;

/** Each kind of key, with the names that the facades need for it. */
const KINDS = [
  { kind: 'P-256', generator: 'EC', signature: 'SHA256withECDSA', agreement: 'ECDH' },
  { kind: 'brainpoolP256r1', generator: 'EC', signature: 'SHA256withECDSA', agreement: 'ECDH' },
  { kind: 'Ed25519', generator: 'Ed25519', signature: 'Ed25519' },
  { kind: 'X25519', generator: 'X25519', agreement: 'XDH' },
  // The time to find two primes varies too widely to show a microsecond.
  { kind: 'RSA-2048', signature: 'SHA256withRSA' },
];

type Job = [name: string, facade: Contender, oneCall: Contender];

function generating(kind: string, algorithm: string): Job {
  const curve = algorithm === 'EC' ? new ECGenParameterSpec(kind) : undefined;
  const facade = (): KeyPair => {
    const generator = KeyPairGenerator.getInstance(algorithm);
    if (curve) generator.initialize(curve);
    return generator.generateKeyPair();
  };
  return ['generateKeyPair', facade, () => generateKeyPair(kind)];
}

function signing(pairs: KeyPair[], algorithm: string): Job {
  const facade = (index: number): Uint8Array => {
    const signer = Signature.getInstance(algorithm);
    signer.initSign(pairs[index].privateKey);
    signer.update(MESSAGE);
    return signer.sign();
  };
  return ['sign', facade, (index) => sign(pairs[index].privateKey, MESSAGE)];
}

function verifying(pairs: KeyPair[], algorithm: string): Job {
  const signatures = pairs.map(({ privateKey }) => sign(privateKey, MESSAGE));
  const facade = (index: number): boolean => {
    const verifier = Signature.getInstance(algorithm);
    verifier.initVerify(pairs[index].publicKey);
    verifier.update(MESSAGE);
    return verifier.verify(signatures[index]);
  };
  const oneCall = (index: number): boolean => verify(pairs[index].publicKey, MESSAGE, signatures[index]);
  if (!facade(0) || !oneCall(0)) throw new Error(`a good signature of ${algorithm} does not verify`);
  return ['verify', facade, oneCall];
}

function agreeing(pairs: KeyPair[], algorithm: string): Job {
  const facade = (index: number): Uint8Array => {
    const agreement = KeyAgreement.getInstance(algorithm);
    agreement.init(pairs[0].privateKey);
    agreement.doPhase(pairs[index].publicKey, true);
    return agreement.generateSecret();
  };
  return ['agree', facade, (index) => agree(pairs[0].privateKey, pairs[index].publicKey)];
}

/** The microseconds of one call, over a call with each key. */
function timeOf(contender: Contender): number {
  const start = performance.now();
  for (let index = 0; index < KEYS; index++) contender(index);
  return (1000 * (performance.now() - start)) / KEYS;
}

/** The difference is smaller than the noise of a long round. So rounds are short, in either order, and compared in pairs. */
function compare(facade: Contender, oneCall: Contender): { microseconds: number; percent: number } {
  const all: number[][] = [];
  for (const end = performance.now() + JOB_MS; performance.now() < end;) {
    all.push([timeOf(facade), timeOf(oneCall)], [timeOf(oneCall), timeOf(facade)].reverse());
  }
  // The first half is the warm-up.
  const rounds = all.slice(all.length / 2);
  return {
    microseconds: median(rounds.map(([plain]) => plain)),
    percent: 100 * (median(rounds.map(([plain, layered]) => layered / plain)) - 1),
  };
}

const results = KINDS.flatMap(({ kind, generator, signature, agreement }) => {
  const pairs = Array.from({ length: KEYS }, () => generateKeyPair(kind));
  const jobs = [
    ...(generator ? [generating(kind, generator)] : []),
    ...(signature ? [signing(pairs, signature), verifying(pairs, signature)] : []),
    ...(agreement ? [agreeing(pairs, agreement)] : []),
  ];
  return jobs.map(([name, facade, oneCall]) => ({ kind, name, ...compare(facade, oneCall) }));
});

printTable(
  ['key', 'job', 'with the facades, µs', 'one call adds, %'],
  results.map(({ kind, name, microseconds, percent }) => [kind, name, figure(microseconds), figure(percent)]),
);
target('the most that one call adds, in percent', Math.max(...results.map(({ percent }) => percent)), { atMost: 3 });
