import loadWabt from 'wabt';
import type { RecordedModule } from './record.ts';

const wabt = await loadWabt();

function heading({ bytes, layout }: RecordedModule): string {
  if (layout === undefined) return `;; ${bytes.length} bytes\n`;
  if (layout === 'wide') return `;; ${bytes.length} bytes, for every modulus of one width\n`;
  const { modulus, limbCount, limbBits, headroom, productLimit, rounds } = layout;
  return [
    `${bytes.length} bytes, modulo 0x${modulus.toString(16)}`,
    `${limbCount} limbs of ${limbBits} bits, headroom ${headroom}, product limit ${productLimit.toFixed(2)}`,
    ...[...new Set(rounds)].map(
      (round) =>
        `rounds ${rounds.indexOf(round)} to ${rounds.lastIndexOf(round)}: ` +
        `factor ${round.factor}, digits ${round.digits.join(' ')}`,
    ),
  ]
    .map((line) => `;; ${line}\n`)
    .join('');
}

/** The line break before an operand. wabt gives each a line of its own; a line for each statement is easier to follow. */
const BEFORE_OPERAND = /\n {4,}(?=\((?!local |local\.set|call|loop|br_if|\w+\.store))/g;

/** The module in the text format. wabt calls an exported function by its export, and any other `$f` and its index. */
function toText({ bytes, names }: RecordedModule): string {
  const module = wabt.readWasm(bytes, { simd: true });
  try {
    module.generateNames();
    module.applyNames();
    return module
      .toText({ foldExprs: true, inlineExport: true })
      .replace(BEFORE_OPERAND, ' ')
      .replace(/(?<=\((?:func|call) \$)f(\d+)\b/g, (name, index: string) => names.get(Number(index)) ?? name);
  } finally {
    module.destroy();
  }
}

/** Prints a whole module, or only the named functions of it. Gives nothing if it has none of them. */
export function disassemble(module: RecordedModule, functions: readonly string[]): string {
  const text = toText(module);
  if (functions.length === 0) return heading(module) + text;
  const found = [...text.matchAll(/^ {2}\(func \$(\S+).*\n(?: {4}.*\n)*/gm)]
    .filter(([, name]) => functions.includes(name))
    .map(([lines]) => lines.replace(/^ {2}/gm, ''));
  return found.length === 0 ? '' : heading(module) + found.join('');
}
