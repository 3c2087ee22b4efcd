// Builds the command for `npm install git+URL`, which installs the root package alone. npm knows nothing of this
// workspace, so the packages are compiled into dist/node_modules, where they find each other by name. What they need
// from the registry is in the root's `dependencies`.
import { chmodSync, copyFileSync, cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';

const root = join(import.meta.dirname, '..');
const modules = join(root, 'dist', 'node_modules');

function readManifest(folder) {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
}

/** Emits a package's JavaScript as its own build does. Types are not checked, which saves most of the time. */
function compile(ts, folder, outDir) {
  const emitOnly = { outDir, noCheck: true, noResolve: true, declaration: false, sourceMap: false, types: [] };
  const fail = ({ messageText }) => {
    throw new Error(`${folder}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`);
  };
  const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: fail };
  const config = ts.getParsedCommandLineOfConfigFile(join(folder, 'tsconfig.json'), {}, host);
  const program = ts.createProgram(config.fileNames, { ...config.options, ...emitOnly, declarationMap: false });
  [...config.errors, ...program.getSyntacticDiagnostics(), ...program.emit().diagnostics].forEach(fail);
}

function install(ts, folder) {
  const { name, bin = {} } = readManifest(folder);
  const target = join(modules, name);
  compile(ts, folder, join(target, 'dist'));
  copyFileSync(join(folder, 'package.json'), join(target, 'package.json'));
  for (const command of Object.values(bin)) {
    cpSync(join(folder, command), join(target, command));
    chmodSync(join(target, command), 0o755);
  }
}

// A contributor's `pnpm install` has nothing to do here. The user agent would not tell: under npx it is npm's.
if (!basename(process.env.npm_execpath ?? '').includes('pnpm')) {
  const { default: ts } = await import('typescript');
  rmSync(modules, { recursive: true, force: true });
  for (const group of ['packages', 'apps']) {
    const folders = readdirSync(join(root, group), { withFileTypes: true }).filter((entry) => entry.isDirectory());
    for (const { name } of folders) install(ts, join(root, group, name));
  }
}
