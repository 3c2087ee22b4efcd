import { createRequire } from 'node:module';
import { join } from 'node:path';
import { run } from '../commands.ts';
import { writeFiles } from '../workspace.ts';

const TSC = createRequire(import.meta.url).resolve('typescript/bin/tsc');

/** An import that works only where Node's modules are. */
const NODE_ONLY_IMPORT = /from '(node:[^']+|@anycurve\/pkcs11|@anycurve\/tls\/compat|@anycurve\/\w+\/node)'/;

/** How one kind of user sets up TypeScript. */
export interface Setup {
  title: string;
  /** The name of its project. */
  name: string;
  dependencies: Record<string, string>;
  compilerOptions: object;
  /** Whether such a user could write this module. */
  accepts(code: string): boolean;
  /** Declarations that such a user does not have, and that a package must not pull in. */
  foreignTypes: RegExp;
}

/** Node's types of one major version, without the DOM library. */
export function nodeSetup(major: number): Setup {
  return {
    title: `@types/node ${major} and no DOM`,
    name: `types-node${major}`,
    dependencies: { '@types/node': `^${major}` },
    compilerOptions: { module: 'NodeNext', lib: ['ES2023'], types: ['node'] },
    accepts: () => true,
    foreignTypes: /\/lib\.dom\.d\.ts$/m,
  };
}

/** A bundler's resolution and the DOM library, without Node's types. */
export const BROWSER_SETUP: Setup = {
  title: 'the DOM and no Node types',
  name: 'types-browser',
  dependencies: {},
  compilerOptions: { module: 'Preserve', lib: ['ES2022', 'DOM'], types: [] },
  accepts: (code) => !NODE_ONLY_IMPORT.test(code),
  foreignTypes: /\/@types\/node\//,
};

/** An installed project, and the modules to check in it. */
export interface TypedProject {
  folder: string;
  modules: Record<string, string>;
}

/** Type-checks the modules of the projects in `parent`, and every declaration file that they reach. */
export async function typeCheck(parent: string, setup: Setup, projects: readonly TypedProject[]): Promise<string> {
  const files = projects.flatMap(({ folder, modules }) => {
    const accepted = Object.entries(modules).filter(([, code]) => setup.accepts(code));
    writeFiles(join(folder, setup.name), Object.fromEntries(accepted));
    return accepted.map(([name]) => join(folder, setup.name, name));
  });
  const strict = { target: 'ES2022', strict: true, noEmit: true, skipLibCheck: false, skipDefaultLibCheck: true };
  const cwd = join(parent, setup.name);
  writeFiles(cwd, { 'tsconfig.json': { compilerOptions: { ...strict, ...setup.compilerOptions }, files } });
  const listing = await run(process.execPath, [TSC, '--listFiles'], { cwd }).catch((error: Error) => {
    throw new Error(error.message.replace(/^\/.*\.ts\n/gm, ''));
  });
  if (setup.foreignTypes.test(listing)) throw new Error(`a package pulls in types that match ${setup.foreignTypes}`);
  return `${files.length} modules`;
}
