import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { ROOT } from '../../src/site/repository.ts';
import { atPageLines, type Block } from './blocks.ts';

/** Modules here find the built packages by name, as an installed program does. */
const MODULES = join(ROOT, 'docs/.examples');

/** What a strict project of a user's would have. */
const OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  moduleDetection: ts.ModuleDetectionKind.Force,
  lib: ['lib.es2023.d.ts', 'lib.dom.d.ts', 'lib.dom.iterable.d.ts', 'lib.dom.asynciterable.d.ts'],
  types: ['node'],
  typeRoots: [join(ROOT, 'node_modules/@types')],
  strict: true,
  verbatimModuleSyntax: true,
  skipLibCheck: true,
  inlineSourceMap: true,
};

export interface Module {
  /** The compiled file. */
  path: string;
  typeErrors: string[];
}

/** Type-checks and compiles the blocks, each as a module of its own, in one run of the compiler. */
export function compileBlocks(blocks: Block[]): { modules: Map<Block, Module>; remove(): void } {
  mkdirSync(MODULES, { recursive: true });
  const folder = mkdtempSync(join(MODULES, 'run-'));
  const paths = blocks.map(({ page, line }) => join(folder, `${page.replaceAll('/', '-')}-${line}.ts`));
  blocks.forEach((block, index) => writeFileSync(paths[index], atPageLines([block])));

  const program = ts.createProgram(paths, OPTIONS);
  const modules = blocks.map((block, index): [Block, Module] => {
    const source = program.getSourceFile(paths[index])!;
    const typeErrors = ts.getPreEmitDiagnostics(program, source).map(({ start = 0, messageText }) => {
      const { line } = source.getLineAndCharacterOfPosition(start);
      return `${block.page}:${line + 1}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
    });
    program.emit(source);
    return [block, { path: paths[index].replace(/ts$/, 'js'), typeErrors }];
  });
  return { modules: new Map(modules), remove: () => rmSync(folder, { recursive: true, force: true }) };
}
