// Builds what is out of date, and then runs a program of examples/. Without a name, it lists them.
import { readdirSync, readFileSync } from 'node:fs';
import { build, undoPackageManager } from './launch.js';

const folder = new URL('../examples/', import.meta.url);
const names = readdirSync(folder).flatMap((file) => /^(.+)\.js$/.exec(file)?.[1] ?? []);
const fileOf = (name) => new URL(`${name}.js`, folder);

/** The first line of each example is a comment that says what it does. */
function usage() {
  const summaryOf = (name) => /^(?:\/\/ (.*))?/.exec(readFileSync(fileOf(name), 'utf8'))[1] ?? '';
  const rows = names.map((name) => `  ${name.padEnd(16)} ${summaryOf(name)}`);
  return ['Usage: npx --yes pnpm@10 example NAME', '', ...rows].join('\n');
}

undoPackageManager();
const name = process.argv[2];
if (name === undefined || name === '--help') {
  console.log(usage());
} else if (names.includes(name)) {
  build('@anycurve/examples');
  await import(fileOf(name));
} else {
  console.error(`There is no example ${JSON.stringify(name)}.\n\n${usage()}`);
  process.exitCode = 2;
}
