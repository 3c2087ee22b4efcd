// Records the surface of a built checkout of a release: `pnpm api:record CHECKOUT NAME`. See docs/releasing.md.
import { join, resolve } from 'node:path';
import { writeFiles } from '../workspace.ts';
import { commandFacts } from './commands.ts';
import { reportsOf } from './declarations.ts';
import { COMMANDS_FILE, RELEASES } from './releases.ts';

const [checkout, name] = process.argv.slice(2);
if (name === undefined) throw new Error('give the folder of a built checkout, and the name of its release');

const root = resolve(checkout);
const commands = `${(await commandFacts(root)).join('\n')}\n`;
writeFiles(join(RELEASES, name), { ...(await reportsOf(root)), [COMMANDS_FILE]: commands });
