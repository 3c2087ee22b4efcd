// Records the surface of a built checkout of a release: `pnpm api:record CHECKOUT NAME`. See docs/releasing.md.
import { join, resolve } from 'node:path';
import { scratchFolder, writeFiles } from '../workspace.ts';
import { commandFacts } from './commands.ts';
import { declarationsOf, publicEntries } from './declarations.ts';
import { COMMANDS_FILE, RELEASES, reportName } from './releases.ts';

const [checkout, name] = process.argv.slice(2);
if (name === undefined) throw new Error('give the folder of a built checkout, and the name of its release');

const [root, scratch] = [resolve(checkout), scratchFolder()];
const files: Record<string, string> = {};
for (const entry of publicEntries(root)) files[reportName(entry.specifier)] = await declarationsOf(entry, scratch);
files[COMMANDS_FILE] = `${(await commandFacts(root)).join('\n')}\n`;
writeFiles(join(RELEASES, name), files);
