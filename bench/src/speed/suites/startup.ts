// How long the command, and importing each package, take from start to exit, beside a Node that does nothing.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { figure, printTable, target } from '../../report.ts';
import { race } from '../race.ts';

const BIN = join(import.meta.dirname, '../../../../apps/cli/bin/anycurve.js');
const ROUNDS = 31;
const BARE = 'node -e 0';
const COMMANDS = [
  '--help',
  'curves P-256',
  'keygen --curve P-256',
  'sign --key ca.key ca.pem --out -',
  'inspect ca.pem',
  'cert verify ca.pem --ca ca.pem',
];

const NOBLE = '@noble/curves/nist.js';
const IMPORTS = [NOBLE, '@anycurve/curves', '@anycurve/spi', '@anycurve/x509', '@anycurve/tls'];

const cwd = mkdtempSync(join(tmpdir(), 'anycurve-'));
// Extra roots and options slow down bare Node too, which would flatter the ratio.
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, NODE_OPTIONS: undefined };
const node = (...args: string[]): unknown => execFileSync(process.execPath, args, { cwd, env, stdio: 'pipe' });
const anycurve = (line: string): unknown => node(BIN, ...line.split(' '));
const importing = (name: string): unknown => node('--input-type=module', '-e', `import '${import.meta.resolve(name)}'`);

try {
  anycurve('cert create --ca --subject CA --out ca.pem --key-out ca.key');
  const commands = Object.fromEntries(COMMANDS.map((line) => [`anycurve ${line}`, () => anycurve(line)]));
  const imports = Object.fromEntries(IMPORTS.map((name) => [`import ${name}`, () => importing(name)]));
  const times = await race<string>({ [BARE]: () => node('-e', '0'), ...commands, ...imports }, ROUNDS);
  const rows = Object.entries(times).map(([name, time]) => [name, figure(time / 1000), figure(time / times[BARE])]);
  printTable(['command', 'ms', 'times bare Node'], rows);
  target('anycurve --help, in times bare Node', times['anycurve --help'] / times[BARE], { atMost: 2 });
  for (const name of ['anycurve keygen --curve P-256', 'anycurve inspect ca.pem']) {
    target(`${name}, in times bare Node`, times[name] / times[BARE], { atMost: 5 });
  }
  const ratio = times['import @anycurve/curves'] / times[`import ${NOBLE}`];
  target(`importing @anycurve/curves, in times ${NOBLE}`, ratio, { atMost: 1 });
} finally {
  rmSync(cwd, { recursive: true });
}
