import { ECParameterSpec, type ECPublicKey, type KeyPair } from '@anycurve/spi';
import { formatTable } from '../describe/layout.ts';
import { keyGenerator } from '../keys/generate.ts';
import { agreementFor, signatureFor } from '../keys/schemes.ts';
import { type Curve, loadCurve } from '../load/curve.ts';
import { blaming } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';
import { formatJson } from '../shell/text.ts';

interface Options {
  seconds: number;
  provider: string;
  json?: boolean;
}

/** One operation. It gets a call count, with which to vary its input. */
type Operation = (call: number) => unknown;

const OPERATIONS = ['keygen', 'agree', 'sign', 'verify'] as const;
type Operations = Partial<Record<(typeof OPERATIONS)[number], Operation>>;

const COMMON = ['P-256', 'P-384', 'P-521', 'secp256k1', 'brainpoolP256r1', 'X25519', 'X448', 'Ed25519', 'Ed448'];
/** The other party's key changes from call to call, so that no cache flatters the figures. */
const PEERS = 32;
const MESSAGE = new Uint8Array(32);

/** `anycurve speed [CURVE...]` */
export async function run(shell: Shell, { seconds, provider, json }: Options, sources: string[]): Promise<void> {
  const curves: Curve[] = [];
  for (const source of sources.length > 0 ? sources : COMMON) curves.push(await loadCurve(shell, source));
  if (sources.length === 0 && provider === 'Anycurve') curves.splice(1, 0, withRandomGenerator('P-256'));
  if (shell.io.stderr.isTTY) shell.note(`Measuring for about ${Math.ceil(curves.length * seconds * 5)} s...`);
  const results = [];
  for (const curve of curves) {
    const operations = await blaming(String(curve), () => operationsOn(curve, provider));
    const [keygen, agree, sign, verify] = OPERATIONS.map((name) => rate(operations[name], seconds));
    results.push({ curve: String(curve), keygen, agree, sign, verify });
  }
  if (json) return shell.outputs.print(formatJson({ version: 1, provider, unit: 'operations a second', results }));
  const rows = results.map((row) => [row.curve, ...OPERATIONS.map((name) => row[name]?.toLocaleString('en') ?? '-')]);
  const table = formatTable([['Curve', ...OPERATIONS], ...rows], [1, 2, 3, 4]);
  await shell.outputs.print(`Operations a second on one core, with the ${provider} provider\n\n${table}`);
}

function withRandomGenerator(name: string): ECParameterSpec {
  const curve = ECParameterSpec.named(name);
  return curve.withGenerator((keyGenerator(curve).generateKeyPair().publicKey as ECPublicKey).getW());
}

function operationsOn(curve: Curve, provider: string): Operations {
  const generator = keyGenerator(curve, provider);
  const pairs = Array.from({ length: PEERS }, () => generator.generateKeyPair());
  const family = pairs[0].privateKey.getAlgorithm();
  return {
    keygen: () => generator.generateKeyPair().publicKey.getEncoded(),
    agree: family === 'EdDSA' ? undefined : agreeing(pairs, provider),
    ...(family === 'XDH' ? {} : signing(pairs, provider)),
  };
}

function agreeing(pairs: readonly KeyPair[], provider: string): Operation {
  const { privateKey } = pairs[0];
  const agreement = agreementFor(privateKey, provider);
  return (call) => {
    agreement.init(privateKey);
    agreement.doPhase(pairs[call % PEERS].publicKey, true);
    return agreement.generateSecret();
  };
}

function signing(pairs: readonly KeyPair[], provider: string): Operations {
  const scheme = signatureFor(pairs[0].privateKey, {}, provider);
  const sign = (call: number): Uint8Array => {
    scheme.initSign(pairs[call % PEERS].privateKey);
    scheme.update(MESSAGE);
    return scheme.sign();
  };
  const signatures = pairs.map((_, index) => sign(index));
  const verify = (call: number): void => {
    scheme.initVerify(pairs[call % PEERS].publicKey);
    scheme.update(MESSAGE);
    if (!scheme.verify(signatures[call % PEERS])) throw new Error('a good signature did not verify');
  };
  return { sign, verify };
}

/** Gives calls a second. A shorter run comes first, so that compilation and tables are not counted. */
function rate(operation: Operation | undefined, seconds: number): number | null {
  if (!operation) return null;
  const measure = (milliseconds: number): number => {
    const start = performance.now();
    let calls = 0;
    do operation(calls++);
    while (performance.now() - start < milliseconds);
    return Math.round((1000 * calls) / (performance.now() - start));
  };
  measure(250 * seconds);
  return measure(1000 * seconds);
}
