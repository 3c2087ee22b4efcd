import { describeWith, program } from '@anycurve/testing';
import { beforeAll, describe, expect, it } from 'vitest';
import { Workspace } from './workspace.ts';

const w = new Workspace();
const TERMINAL = [program('script'), program('timeout')];

/** What is typed before the tab, and what its last word becomes. */
const CASES = [
  ['keyg', 'keygen'],
  ['cert ch', 'check'],
  ['completion f', 'fish'],
  ['cert check --vali', '--valid-for'],
  ['crl create --der --reason keyC', 'keyCompromise'],
  ['tls connect localhost:25 --starttls sm', 'smtp'],
  ['keygen --curve brainpoolP384r', 'brainpoolP384r1'],
  ['keygen --curve zeb', 'zebra.pem'],
  ['sign --key verify -o zeb', 'zebra.pem'],
  ['cert verify --json zeb', 'zebra.pem'],
  ['passport verify zeb', 'zebra.pem'],
  ['cert create --days zeb', 'zeb'],
  ['cert zeb', 'zeb'],
  ['keygen --vali', '--vali'],
];

beforeAll(async () => {
  w.env = { HOME: w.folder, XDG_CONFIG_HOME: w.folder, XDG_DATA_HOME: w.folder, TERM: 'dumb', INPUTRC: '/dev/null' };
  w.write('zebra.pem', '');
  for (const shell of ['bash', 'zsh', 'fish']) w.write(`script.${shell}`, await w.ok(`completion ${shell}`));
});

/** Types each case and a tab into a shell on a terminal, where `anycurve` only records its last word. */
function typeInto(shell: string, setUp: string, cases: string[][]): void {
  const record = 'anycurve() { printf "%s\\n" "${@: -1}" >> typed; }';
  const keys = [setUp, record, ...cases.map(([typed]) => `anycurve ${typed}\t`), 'exit', ''].join('\n');
  w.write('typed', '');
  w.program('timeout', ['60', 'script', '-qc', shell, '/dev/null'], keys);
  expect(w.text('typed').split('\n').slice(0, -1)).toEqual(cases.map(([, completed]) => completed));
}

describe('completion', () => {
  it('covers every command of the overview, with every option of its help', async () => {
    const overview = (await w.ok('--help')).split('Options:')[0];
    const commands = Array.from(overview.matchAll(/^ {2}(\w+(?: \w+)?) {2}/gm), ([, command]) => command);
    expect(commands.length).toBeGreaterThan(25);
    const lines = w.text('script.bash').split('\n');
    for (const command of commands) {
      const offered = lines.find((line) => line.includes(`'anycurve ${command}:'*:-*`))?.match(/--[\w-]+/g);
      const options = (await w.ok(`${command} --help`)).match(/(?<=^ {2}(-\w, )?)--[\w-]+/gm);
      expect(offered?.sort(), command).toEqual(options!.sort());
    }
  });

  it('names the shells that it knows', async () => {
    expect(await w.fails(2, 'completion csh')).toContain('bash, zsh, fish');
  });
});

describeWith([program('bash'), ...TERMINAL], 'completion in bash', () => {
  it('completes at the tab key', () =>
    typeInto('bash --norc -i', 'source script.bash', [...CASES, ['convert --to=jw', '--to=jwk']]));
});

describeWith([program('zsh'), ...TERMINAL], 'completion in zsh', () => {
  it.each([
    ['sourced', 'autoload -U compinit; compinit -u -D; source script.zsh'],
    ['in fpath', 'mkdir f; cp script.zsh f/_anycurve; fpath+=($PWD/f); autoload -U compinit; compinit -u -D'],
  ])('completes at the tab key when it is %s', (_how, setUp) => typeInto('env TERM=vt100 zsh -f -i', setUp, CASES));
});

describeWith([program('fish')], 'completion in fish', () => {
  it('offers the one word that fits, or none', () => {
    const questions = CASES.map(([typed]) => `echo (complete -C 'anycurve ${typed}' | string split -f1 \\t)`);
    const script = ['function anycurve; end', 'source script.fish', ...questions].join('\n');
    const offers = w.program('fish', ['--no-config', '-c', script]).toString().split('\n').slice(0, -1);
    expect(offers).toEqual(CASES.map(([typed, completed]) => (typed.endsWith(` ${completed}`) ? '' : completed)));
  });
});
