// How long the command, and importing each package, take from start to exit, beside a Node that does nothing.
import { figure, printTable, target } from '../../report.ts';
import { runCommand, runProgram, scratchFolder } from '../processes.ts';
import { race } from '../race.ts';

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

const cwd = scratchFolder();
const node = (...args: string[]): unknown => runProgram(process.execPath, args, cwd);
const anycurve = (line: string): void => runCommand(line, cwd);
const importing = (name: string): unknown => node('--input-type=module', '-e', `import '${import.meta.resolve(name)}'`);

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
