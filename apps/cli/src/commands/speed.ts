import {
  agree,
  ECParameterSpec,
  generateKeyPair,
  type KeyPair,
  type ProviderOptions,
  sign,
  verify,
} from '@anycurve/spi';
import { formatTable } from '../describe/layout.ts';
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
  return curve.withGenerator(generateKeyPair(curve).publicKey.getW());
}

function operationsOn(curve: Curve, provider: string): Operations {
  const options = { provider };
  const pairs: KeyPair[] = Array.from({ length: PEERS }, () => generateKeyPair(curve, options));
  const { privateKey } = pairs[0];
  const family = privateKey.getAlgorithm();
  return {
    keygen: () => generateKeyPair(curve, options).publicKey.getEncoded(),
    agree: family === 'EdDSA' ? undefined : (call) => agree(privateKey, pairs[call % PEERS].publicKey, options),
    ...(family === 'XDH' ? {} : signing(pairs, options)),
  };
}

function signing(pairs: readonly KeyPair[], options: ProviderOptions): Operations {
  const signatures = pairs.map(({ privateKey }) => sign(privateKey, MESSAGE, options));
  return {
    sign: (call) => sign(pairs[call % PEERS].privateKey, MESSAGE, options),
    verify: (call) => {
      const index = call % PEERS;
      if (verify(pairs[index].publicKey, MESSAGE, signatures[index], options)) return;
      throw new Error('a good signature did not verify');
    },
  };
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
