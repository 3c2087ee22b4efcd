import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { brokenLinks } from './links.ts';
import { buildPlayground } from './playground.ts';
import { buildReference } from './reference.ts';

/** Builds the site of the repository at `root` in the folder `out`, and gives everything that is wrong with it. */
export async function buildSite(root: string, out: string): Promise<string[]> {
  const problems = await buildReference(root, out);
  if (!existsSync(join(out, 'index.html'))) return [...problems, 'typedoc wrote no site'];
  await buildPlayground(join(out, 'playground'));
  return [...problems, ...brokenLinks(out)];
}
