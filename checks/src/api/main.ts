// Checks that what was written against each release still compiles and runs. See docs/releasing.md.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { check, requireNone } from '../report.ts';
import { ROOT } from '../workspace.ts';
import { commandFacts, commandProblems } from './commands.ts';
import { brokenUses } from './compile.ts';
import { reportsOf } from './declarations.ts';
import { HARMLESS } from './harmless.ts';
import { usesOfReport } from './program.ts';
import { COMMANDS_FILE, RELEASES, reportName, specifierOf } from './releases.ts';

/** Compiles a use of everything in the reports, which are given by file name, against today's declarations. */
function requireHeld(reports: Record<string, string>): string {
  const modules = new Map(
    Object.entries(reports).map(([name, report]) => {
      const specifier = specifierOf(name);
      const mainReport = reports[reportName(specifier.split('/', 2).join('/'))];
      return [specifier, usesOfReport(specifier, report, mainReport)];
    }),
  );
  const breaks = brokenUses(modules, import.meta.dirname).filter(({ title }) => !HARMLESS.includes(title));
  requireNone(breaks.map(({ title, message }) => `${title}: ${message}`));
  return `${[...modules.values()].flat().length} uses of ${modules.size} entry points`;
}

const currentFacts = await commandFacts(ROOT);

for (const release of readdirSync(RELEASES)) {
  const folder = join(RELEASES, release);
  const files = readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]);
  const { [COMMANDS_FILE]: commands, ...reports }: Record<string, string> = Object.fromEntries(files);

  await check(`the exports and types of ${release} hold`, () => requireHeld(reports));
  await check(`the commands and flags of ${release} hold`, () => {
    const released = commands.trimEnd().split('\n');
    requireNone(commandProblems(released, currentFacts));
    return `${released.length} facts`;
  });
}

// An export that this check cannot follow must show now, and not after it has been released.
await check("today's exports and types could be held", async () => requireHeld(await reportsOf(ROOT)));
