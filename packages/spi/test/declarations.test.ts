import { readFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, it } from 'vitest';
import * as core from '../src/core.ts';
import * as spi from '../src/index.ts';

const read = (path: string) => readFileSync(new URL(path, import.meta.url), 'utf8');

it('declares the facades of the main entry point as those of core, so that editors show their comments', () => {
  const { stripInternal } = JSON.parse(read('../../../tsconfig.base.json')).compilerOptions;
  const { outputText } = ts.transpileDeclaration(read('../src/index.ts'), { compilerOptions: { stripInternal } });
  expect(outputText).toContain("export * from './core.ts'");
  expect(outputText).not.toMatch(/^export (declare|type \w)/m);
  expect(Object.keys(core).filter((name) => spi[name] !== core[name])).toEqual([]);
});
