// Writes down what each entry point declares, with API Extractor.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { INTERNAL, publicEntryPointsOf, publishedFolders, readManifest, scratchFolder } from '../workspace.ts';
import { reportName, TYPES_ONLY } from './releases.ts';

/** An entry point that users may import. */
interface Entry {
  /** Such as `@anycurve/tls/node`. */
  specifier: string;
  folder: string;
  /** Its built declaration file. */
  types: string;
}

function publicEntries(root: string): Entry[] {
  return publishedFolders(root).flatMap((folder) => {
    const manifest = readManifest(folder);
    return publicEntryPointsOf(manifest).map((specifier) => {
      const { types } = manifest.exports?.[specifier.replace(manifest.name, '.')] as { types: string };
      return { specifier, folder, types: join(folder, types) };
    });
  });
}

function configOf({ folder, types }: Entry, scratch: string): ExtractorConfig {
  const compilerOptions = { module: 'NodeNext', lib: ['ES2023', 'DOM'], types: ['node'], skipLibCheck: true };
  return ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(folder, 'package.json'),
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: types,
      // That package may change at will, so a report holds a copy of what it takes from there.
      bundledPackages: [INTERNAL],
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
}

/** API Extractor does not tell `export type` from `export`, so the module itself is asked. */
async function typesOnly(types: string, code: string): Promise<string> {
  const values = await import(pathToFileURL(types.replace(/\.d\.ts$/, '.js')).href);
  const classes = Array.from(code.matchAll(/^export (?:abstract )?class (\w+)/gm), ([, name]) => name);
  return [TYPES_ONLY, ...classes.filter((name) => !(name in values))].join(' ');
}

/** Takes the TypeScript out of a report, and mends two things that API Extractor writes wrongly. */
function codeOf(report: string): string {
  const code = report.slice(report.indexOf('```ts') + '```ts'.length, report.lastIndexOf('```'));
  const isFunction = (name: string): boolean => new RegExp(`(function|import \\{.*) ${name}\\b`).test(code);
  return (
    code
      .replace(/^\s*\/\/.*\n/gm, '')
      // It drops the `typeof` of `typeof import('x').name`, and the quotes of an export whose name is a string.
      .replace(/(?<=: )[a-z]+[A-Z]\w*(?=;)/g, (name) => (isFunction(name) ? `typeof ${name}` : name))
      .replace(/^export \{ \w+ as module\.exports \}\n/m, '')
      .trim()
  );
}

/** Gives the report of each entry point of a built checkout, by file name: all that it exports, but for `@internal`. */
export async function reportsOf(root: string): Promise<Record<string, string>> {
  const [entries, scratch] = [publicEntries(root), scratchFolder()];
  const additionalEntryPoints = entries.map(({ types }) => types);
  const compilerState = CompilerState.create(configOf(entries[0], scratch), { additionalEntryPoints });
  const reports: Record<string, string> = {};
  for (const entry of entries) {
    Extractor.invoke(configOf(entry, scratch), {
      compilerState,
      localBuild: true,
      messageCallback: (message) => (message.handled = true),
    });
    const code = codeOf(readFileSync(join(scratch, 'entry.public.api.md'), 'utf8'));
    reports[reportName(entry.specifier)] = `${await typesOnly(entry.types, code)}\n${code}\n`;
  }
  return reports;
}
