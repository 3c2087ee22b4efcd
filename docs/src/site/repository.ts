import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The root of the repository. */
export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));

/** Lists a folder in order, as paths from the root. */
export function listFolder(root: string, folder: string): string[] {
  if (!existsSync(join(root, folder))) return [];
  return readdirSync(join(root, folder))
    .sort()
    .map((name) => `${folder}/${name}`);
}

/** Lists the Markdown pages of the manual, as paths from the root. */
export function manualPages(root: string): string[] {
  const packages = [...listFolder(root, 'packages'), ...listFolder(root, 'apps')];
  return [
    'README.md',
    ...listFolder(root, 'docs').filter((path) => path.endsWith('.md')),
    'CONTRIBUTING.md',
    'SECURITY.md',
    ...packages.map((folder) => `${folder}/README.md`),
  ].filter((path) => existsSync(join(root, path)));
}
