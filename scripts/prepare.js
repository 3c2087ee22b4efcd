// Builds the command and the libraries for `npm install git+URL`, which installs the root package alone. npm knows
// nothing of this workspace, so the packages are bundled into dist/node_modules, where they find each other by name.
// What they need from the registry is in the root's `dependencies`.
import { chmodSync, copyFileSync, cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

const root = join(import.meta.dirname, '..');
const dist = join(root, 'dist');
const modules = join(dist, 'node_modules');

function foldersOf(group) {
  const entries = readdirSync(join(root, group), { withFileTypes: true });
  return entries.filter((entry) => entry.isDirectory()).map(({ name }) => join(root, group, name));
}

function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

async function install(folder) {
  const { bundle, readManifest } = await import('./bundle.js');
  const { name, bin = {}, exports = {} } = readManifest(folder);
  const target = join(modules, name);
  await bundle(folder, join(target, 'dist'));
  copyFileSync(join(folder, 'package.json'), join(target, 'package.json'));
  for (const command of Object.values(bin)) {
    cpSync(join(folder, command), join(target, command));
    chmodSync(join(target, command), 0o755);
  }
  for (const [subpath, { default: file }] of Object.entries(exports))
    expose(name + subpath.slice(1), join(target, file));
}

/** Makes `@anycurve/NAME` importable as `anycurve/NAME`. Node lets no target of `exports` lead into node_modules. */
function expose(specifier, builtFile) {
  if (specifier.split('/').includes('internal')) return;
  const hasDefault = /^export (default |\{.* as default\b)/m.test(readFileSync(builtFile, 'utf8'));
  const code = ['*', ...(hasDefault ? ['{ default }'] : [])].map((names) => `export ${names} from '${specifier}';\n`);
  for (const ending of ['.js', '.d.ts'])
    write(join(dist, 'entries', specifier.replace('@anycurve/', '') + ending), code.join(''));
}

async function installTypes(folders) {
  const { declarationsOf } = await import('./declarations.js');
  for (const [path, text] of declarationsOf(folders)) write(join(modules, path), text);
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
  rmSync(dist, { recursive: true, force: true });
  for (const folder of [...foldersOf('packages'), ...foldersOf('apps')]) await install(folder);
  await installTypes(foldersOf('packages'));
}
