// Builds the command for `npm install git+URL`, which installs the root package alone. npm knows nothing of this
// workspace, so the packages are bundled into dist/node_modules, where they find each other by name. What they need
// from the registry is in the root's `dependencies`.
import { chmodSync, copyFileSync, cpSync, readdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';

const root = join(import.meta.dirname, '..');
const modules = join(root, 'dist', 'node_modules');

/** It writes no declarations: npm runs this script twice, and tsc would take ten seconds each time. */
async function install(folder) {
  const { bundle, readManifest } = await import('./bundle.js');
  const { name, bin = {} } = readManifest(folder);
  const target = join(modules, name);
  await bundle(folder, join(target, 'dist'));
  copyFileSync(join(folder, 'package.json'), join(target, 'package.json'));
  for (const command of Object.values(bin)) {
    cpSync(join(folder, command), join(target, command));
    chmodSync(join(target, command), 0o755);
  }
}

/** With --global, npm gives its temporary clone no dependencies, so there is nothing to build with. */
function refuseGlobal() {
  console.error(
    'anycurve: npm cannot build this with --global. Run `npm pack` on it, and install the tarball globally.',
  );
  process.exit(1);
}

// A contributor's `pnpm install` has nothing to do here. The user agent would not tell: under npx it is npm's.
if (!basename(process.env.npm_execpath ?? '').includes('pnpm')) {
  if (process.env.npm_config_global === 'true') refuseGlobal();
  rmSync(modules, { recursive: true, force: true });
  for (const group of ['packages', 'apps']) {
    const folders = readdirSync(join(root, group), { withFileTypes: true }).filter((entry) => entry.isDirectory());
    for (const { name } of folders) await install(join(root, group, name));
  }
}
