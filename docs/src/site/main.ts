// `pnpm run docs`. Another repository's root may be given, which is how the tests see it fail.
import { join, resolve } from 'node:path';
import { buildSite } from './build.ts';
import { ROOT } from './repository.ts';

const root = resolve(process.argv[2] ?? ROOT);
const out = join(root, 'docs/site');
const problems = await buildSite(root, out);

for (const problem of problems) console.error(problem.replaceAll(join(root, '/'), ''));
if (problems.length > 0) process.exitCode = 1;
else console.log(`The site is ready: open ${join(out, 'index.html')}`);
