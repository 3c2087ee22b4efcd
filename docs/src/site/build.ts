import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { CHROMIUM } from '@anycurve/testing/chromium';
import { unlistedPages } from './contents.ts';
import { brokenLinks } from './links.ts';
import { buildPlayground } from './playground.ts';
import { buildReference } from './reference.ts';
import { widePages } from './width.ts';

/** Builds the site of the repository at `root` in the folder `out`, and gives everything that is wrong with it. */
export async function buildSite(root: string, out: string): Promise<string[]> {
  const problems = await buildReference(root, out);
  if (!existsSync(join(out, 'index.html'))) return [...problems, 'typedoc wrote no site'];
  await buildPlayground(join(out, 'playground'));
  problems.push(...unlistedPages(root), ...brokenLinks(out));

  // As with the tests, Chromium may be missing anywhere but in CI.
  if (CHROMIUM.present || process.env.CI) problems.push(...(await widePages(out)));
  else console.log('The widths of the pages were not checked, because there is no chromium on the PATH.');
  return problems;
}
