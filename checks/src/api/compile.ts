import { join } from 'node:path';
import ts from 'typescript';
import type { Use } from './program.ts';

const OPTIONS: ts.CompilerOptions = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  types: ['node'],
};

/** A use that no longer compiles. */
export interface Break {
  title: string;
  message: string;
}

/** Compiles the uses of each entry point as a module in `folder`, one use to a line, and gives those that fail. */
export function brokenUses(modules: ReadonlyMap<string, readonly Use[]>, folder: string): Break[] {
  const files = [...modules].map(([specifier, uses], index) => {
    const lines = uses.map(({ code }) => code.replace(/\s+/g, ' '));
    return { specifier, uses, path: join(folder, `uses-${index}.ts`), code: lines.join('\n') };
  });
  const host = ts.createCompilerHost(OPTIONS);
  host.readFile = (path) => files.find((file) => file.path === path)?.code ?? ts.sys.readFile(path);
  const roots = files.map(({ path }) => path);
  const program = ts.createProgram(roots, OPTIONS, host);
  return files.flatMap(({ specifier, uses, path }) => {
    const file = program.getSourceFile(path) as ts.SourceFile;
    const diagnostics = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)];
    return diagnostics.map(({ start = 0, messageText }) => ({
      title: `${specifier} ${uses[file.getLineAndCharacterOfPosition(start).line].title}`,
      message: ts.flattenDiagnosticMessageText(messageText, '\n  '),
    }));
  });
}
