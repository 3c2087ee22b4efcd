// Joins the source of a package into a few files, since Node takes about a millisecond for each file that it loads.
// Dependencies stay outside, so that their fixes reach users. Run in a package's folder, it writes that package's dist.
import { readFileSync, rmSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { build } from 'rolldown';
import { markPure } from './pure.js';

export function readManifest(folder) {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
}

/** The built files that `exports` and `imports` name, under any condition, without their folder and ending. */
function builtNames(targets) {
  if (typeof targets === 'string') return /^\.\/dist\/(.*)\.js$/.exec(targets)?.slice(1) ?? [];
  return Object.values(targets ?? {}).flatMap(builtNames);
}

/** Rolldown prints every bigint in decimal, which hides a curve's numbers from a reader, and compresses worse. */
const keepHex = {
  name: 'keep-hex',
  renderChunk: (code) => ({
    code: code.replace(/\b(\d{20,})n\b/g, (_, digits) => `0x${BigInt(digits).toString(16)}n`),
    map: null,
  }),
};

const LOADER = `
async function loader(path) {
	if (!process.features.require_module) return import(path);
	return process.getBuiltinModule("node:module").createRequire(import.meta.url)(path);
}
`;

/**
 * Lets the command load its own parts with `require`, where Node can. `import` reads each file in four trips to the
 * thread pool, which makes a command about 5% slower. The source must say `import("./part")` for Rolldown to split it
 * there, so the built code is changed instead. `loader` is as long as `import`, so the source map holds.
 */
const requireParts = {
  name: 'require-parts',
  renderChunk(code) {
    const changed = code.replace(/\bimport(?=\("\.)/g, 'loader');
    return changed === code ? null : { code: changed + LOADER, map: null };
  },
};

/**
 * Puts what several entry points of a library share in one file. The target of `#platform` is such an entry point, so
 * whatever leads to that import stays out: the two files would otherwise import each other. So does what is
 * only for Node, since browsers load the shared file too.
 */
function sharedFile(id, modules) {
  const reached = new Set([id]);
  for (const each of reached) for (const next of modules.getModuleInfo(each)?.importedIds ?? []) reached.add(next);
  if (modules.getModuleInfo(id).isEntry || reached.has('#platform')) return null;
  return /[\\/]src[\\/]node[\\/]/.test(id) ? null : 'shared';
}

export async function bundle(folder, dir) {
  const { exports, imports, bin } = readManifest(folder);
  const names = [...builtNames({ exports, imports }), ...(bin ? ['main'] : [])];
  rmSync(dir, { recursive: true, force: true });
  await build({
    cwd: folder,
    input: Object.fromEntries(names.map((name) => [name, join(folder, 'src', `${name}.ts`)])),
    external: (specifier) => !specifier.startsWith('.') && !isAbsolute(specifier),
    platform: 'neutral',
    tsconfig: false,
    transform: { target: 'es2022', typescript: { onlyRemoveTypeImports: true } },
    treeshake: { moduleSideEffects: false },
    preserveEntrySignatures: 'strict',
    experimental: { attachDebugInfo: 'none' },
    plugins: [markPure, keepHex, ...(bin ? [requireParts] : [])],
    output: {
      dir,
      paths: (specifier) => specifier.replace(/^(@anycurve\/internal)\/.*/, '$1'),
      chunkFileNames: 'chunks/[name].js',
      codeSplitting: { groups: bin ? [] : [{ name: sharedFile, debugName: 'shared', minShareCount: 2 }] },
      minify: false,
      sourcemap: true,
      sourcemapExcludeSources: true,
      minifyInternalExports: false,
      // The declarations have the documentation, and the source is published too.
      comments: { legal: true, annotation: true, jsdoc: false },
    },
  });
}

if (process.argv[1] === import.meta.filename) await bundle(process.cwd(), join(process.cwd(), 'dist'));
