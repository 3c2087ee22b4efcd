// Verifying JARs of many small entries, beside jarsigner. The JDK packs and signs them, so that they favour nobody.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { verifyJar } from '@anycurve/jar';
import { readCertificates } from '@anycurve/x509';
import { figure, printTable, target } from '../../report.ts';
import { runCommand, runProgram, scratchFolder } from '../processes.ts';
import { race } from '../race.ts';

const [FEW, MANY] = [1000, 10_000];
const ROUNDS = 5;
const STORE = '-keystore store.p12 -storepass secret';
/** About the mean size of a class. Program text compresses about as well. */
const ENTRY_BYTES = 3000;
const TEXT = readFileSync(join(import.meta.dirname, 'providers.ts'));

const cwd = scratchFolder();
const execute = (program: string, line: string): unknown => runProgram(program, line.split(' '), cwd);

function makeJar(entries: number): string {
  for (let index = 0; index < entries; index++) {
    const folder = join(cwd, `${entries}/com/example/package${index % 100}`);
    const start = index % (TEXT.length - ENTRY_BYTES);
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, `Class${index}.class`), TEXT.subarray(start, start + ENTRY_BYTES));
  }
  execute('jar', `cf ${entries}.jar -C ${entries} .`);
  execute('jarsigner', `${STORE} ${entries}.jar signer`);
  return `${entries}.jar`;
}

async function measure(entries: number): Promise<Record<'jarsigner' | 'command' | 'library', number>> {
  const name = makeJar(entries);
  const [bytes, roots] = [readFileSync(join(cwd, name)), readCertificates(readFileSync(join(cwd, 'signer.pem')))];
  const contenders = {
    jarsigner: () => execute('jarsigner', `-verify ${name}`),
    command: () => runCommand(`jar verify ${name} --ca signer.pem`, cwd),
    library: () => verifyJar(bytes, { roots }),
  };
  return race(contenders, ROUNDS);
}

execute('keytool', `-genkeypair ${STORE} -alias signer -keyalg EC -dname CN=Signer`);
execute('keytool', `-exportcert ${STORE} -alias signer -rfc -file signer.pem`);
const [few, many] = [await measure(FEW), await measure(MANY)];
const row = (entries: number, times: object): string[] => [
  figure(entries),
  ...Object.values(times).map((time) => figure(time / 1000)),
];
printTable(
  ['entries', 'jarsigner -verify, ms', 'anycurve jar verify, ms', 'verifyJar, ms'],
  [row(FEW, few), row(MANY, many)],
);
target('10,000 entries, start to exit, in times jarsigner', many.command / many.jarsigner, { atMost: 1 });
target('time for each of 10,000 entries, in times that for each of 1,000', many.library / MANY / (few.library / FEW), {
  atMost: 1.5,
});
