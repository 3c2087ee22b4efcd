// Checks that what was written against each release still compiles and runs. See docs/releasing.md.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { check, requireNone } from '../report.ts';
import { ROOT } from '../workspace.ts';
import { commandFacts, commandProblems } from './commands.ts';
import { brokenUses } from './compile.ts';
import { HARMLESS } from './harmless.ts';
import { usesOfReport } from './program.ts';
import { COMMANDS_FILE, RELEASES, reportName, specifierOf } from './releases.ts';

const currentFacts = await commandFacts(ROOT);

for (const release of readdirSync(RELEASES)) {
  const read = (name: string): string => readFileSync(join(RELEASES, release, name), 'utf8');

  await check(`the exports and types of ${release} hold`, () => {
    const specifiers = readdirSync(join(RELEASES, release))
      .filter((name) => name !== COMMANDS_FILE)
      .map(specifierOf);
    const usesOf = (specifier: string): ReturnType<typeof usesOfReport> =>
      usesOfReport(specifier, read(reportName(specifier)), read(reportName(specifier.split('/', 2).join('/'))));
    const modules = new Map(specifiers.map((specifier) => [specifier, usesOf(specifier)]));
    const breaks = brokenUses(modules, import.meta.dirname).filter(({ title }) => !HARMLESS.includes(title));
    requireNone(breaks.map(({ title, message }) => `${title}: ${message}`));
    return `${[...modules.values()].flat().length} uses of ${modules.size} entry points`;
  });

  await check(`the commands and flags of ${release} hold`, () => {
    const released = read(COMMANDS_FILE).trimEnd().split('\n');
    requireNone(commandProblems(released, currentFacts));
    return `${released.length} facts`;
  });
}
