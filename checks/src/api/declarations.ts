// Writes down what each entry point declares, with API Extractor.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { TYPES_ONLY } from './releases.ts';
import { INTERNAL, publishedFolders, readManifest } from '../workspace.ts';

/** An entry point that users may import. */
export interface Entry {
  /** Such as `@anycurve/tls/node`. */
  specifier: string;
  folder: string;
  /** Its built declaration file. */
  types: string;
}

/** Lists the entry points of a built checkout. */
export function publicEntries(root: string): Entry[] {
  return publishedFolders(root).flatMap((folder) => {
    const { name, exports = {} } = readManifest(folder);
    return Object.entries(exports as Record<string, { types: string }>)
      .filter(([subpath]) => name !== INTERNAL && !subpath.endsWith('/internal'))
      .map(([subpath, { types }]) => ({ specifier: name + subpath.slice(1), folder, types: join(folder, types) }));
  });
}

/** API Extractor does not tell `export type` from `export`, so the module itself is asked. */
async function typesOnly(types: string, code: string): Promise<string> {
  const values = await import(pathToFileURL(types.replace(/\.d\.ts$/, '.js')).href);
  const classes = Array.from(code.matchAll(/^export (?:abstract )?class (\w+)/gm), ([, name]) => name);
  return [TYPES_ONLY, ...classes.filter((name) => !(name in values))].join(' ');
}

/** Gives the report of an entry point as TypeScript: all that it exports, but for what is marked `@internal`. */
export async function declarationsOf({ folder, types }: Entry, scratch: string): Promise<string> {
  const compilerOptions = { module: 'NodeNext', lib: ['ES2023', 'DOM'], types: ['node'], skipLibCheck: true };
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(folder, 'package.json'),
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: types,
      compiler: { overrideTsconfig: { compilerOptions, files: [types] } },
      newlineKind: 'lf',
      apiReport: {
        enabled: true,
        reportFileName: 'entry',
        reportVariants: ['public'],
        reportFolder: scratch,
        reportTempFolder: join(scratch, 'temporary'),
        includeForgottenExports: true,
      },
    },
  });
  Extractor.invoke(config, { localBuild: true, messageCallback: (message) => (message.handled = true) });
  const report = readFileSync(join(scratch, 'entry.public.api.md'), 'utf8');
  const code = report.slice(report.indexOf('```ts') + '```ts'.length, report.lastIndexOf('```'));
  return `${await typesOnly(types, code)}\n${code.replace(/^\s*\/\/.*\n/gm, '').trim()}\n`;
}
