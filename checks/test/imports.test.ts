// The linter must catch each way of breaking the layout.
import { join } from 'node:path';
import { ESLint } from 'eslint';
import { expect, it } from 'vitest';
import { ROOT } from '../src/workspace.ts';

const linter = new ESLint({ cwd: ROOT });

it.each([
  ['packages/der/src/tags.ts', "export { der } from './index.ts';", ['import-x/no-cycle']],
  ['packages/spi/src/keys/new.ts', "export type { Mac } from '../api/mac.ts';", ['import-x/no-restricted-paths']],
  ['packages/spi/src/api/new.ts', "export type { Key } from '../keys/key.ts';", []],
  ['packages/curves/src/group/new.ts', "export { Key } from '@anycurve/spi';", ['no-restricted-imports']],
])('in %s, the line %s breaks the rules %j', async (path, code, rules) => {
  const [{ messages }] = await linter.lintText(code, { filePath: join(ROOT, path) });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(rules);
});
