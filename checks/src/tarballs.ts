import { join } from 'node:path';
import { pnpm } from './commands.ts';
import { type Manifest, readManifest, writeFiles } from './workspace.ts';

/** A package as it would be published. */
export interface Tarball {
  /** The folder that it was packed from. */
  source: string;
  manifest: Manifest;
  path: string;
}

/** Packs as `pnpm publish` does, which turns `workspace:` ranges into versions and adds the root's licence. */
export function pack(sources: readonly string[], destination: string): Promise<Tarball[]> {
  const packOne = async (source: string): Promise<Tarball> => {
    const manifest = readManifest(source);
    const path = join(destination, `${manifest.name.replace('@', '').replace('/', '-')}.tgz`);
    await pnpm(['pack', '--out', path], { cwd: source });
    return { source, manifest, path };
  };
  return Promise.all(sources.map(packOne));
}

/**
 * Installs a project in each subfolder of `folder`, with the dependencies given for it. Nothing is hoisted, so a package
 * finds only what it declares. The tarballs stand in for the registry's packages of the same names.
 */
export async function installProjects(
  folder: string,
  tarballs: readonly Tarball[],
  projects: Record<string, Record<string, string>>,
): Promise<void> {
  const overrides = Object.fromEntries(tarballs.map(({ manifest, path }) => [manifest.name, `file:${path}`]));
  const settings = { packages: Object.keys(projects), overrides, hoist: false, publicHoistPattern: [] };
  writeFiles(folder, { 'package.json': { private: true }, 'pnpm-workspace.yaml': settings });
  for (const [name, dependencies] of Object.entries(projects))
    writeFiles(join(folder, name), { 'package.json': { private: true, type: 'module', dependencies } });
  await pnpm(['install', '--prefer-offline', '--no-frozen-lockfile', '--ignore-scripts'], { cwd: folder });
}
