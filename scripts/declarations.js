// Gives the declarations of many packages from one run of the compiler, which is quicker than a run for each. It needs
// no links between the packages, so it works in a clone that npm has installed.
import { join, relative } from 'node:path';
import ts from 'typescript';
import { readManifest } from './bundle.js';

const root = join(import.meta.dirname, '..');

/** The source file of each entry point, in the form of the compiler's option `paths`. */
function sourcesOf(folder) {
  const { name, exports } = readManifest(folder);
  return Object.entries(exports).map(([subpath, targets]) => [
    name + subpath.slice(1),
    [join(folder, targets['anycurve-source'])],
  ]);
}

/** Gives each declaration file, as its path below node_modules and its text. */
export function* declarationsOf(folders) {
  const paths = Object.fromEntries(folders.flatMap(sourcesOf));
  const compilerOptions = { rootDir: '.', declarationMap: false, customConditions: ['anycurve-source'], paths };
  const include = folders.map((folder) => join(folder, 'src'));
  const config = { extends: './tsconfig.base.json', compilerOptions, include };
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const program = ts.createProgram(fileNames, options);
  for (const fileName of fileNames) {
    const folder = folders.find((each) => !relative(each, fileName).startsWith('..'));
    const path = relative(join(folder, 'src'), fileName).replace(/\.ts$/, '.d.ts');
    let text;
    const { diagnostics } = program.emit(program.getSourceFile(fileName), (_path, written) => (text = written));
    if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
    if (text !== undefined) yield [join(readManifest(folder).name, 'dist', path), text];
  }
}
