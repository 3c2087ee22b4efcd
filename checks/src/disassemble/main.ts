// Prints the WebAssembly that a curve compiles. See docs/arithmetic.md.
import { recordModules } from './record.ts';
import { use } from './subjects.ts';
import { disassemble } from './text.ts';

const USAGE = `usage: pnpm disassemble CURVE [FUNCTION...]
CURVE is a named curve, X25519, X448, Ed25519, Ed448, or a size of RSA key such as RSA-2048.`;

function listing([name, ...functions]: string[]): string {
  if (name === undefined || name.startsWith('-')) throw new Error('name a curve');
  const modules = recordModules(() => use(name));
  const missing = functions.find((wanted) => modules.every((module) => disassemble(module, [wanted]) === ''));
  if (missing !== undefined) throw new Error(`${name} has no function called ${missing}`);
  const texts = modules.map((module) => disassemble(module, functions));
  return texts.filter((text) => text !== '').join('\n');
}

try {
  console.log(listing(process.argv.slice(2)).trimEnd());
} catch (error) {
  console.error(`${(error as Error).message}\n${USAGE}`);
  process.exitCode = 2;
}
