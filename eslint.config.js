import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import importX, { createNodeResolver } from 'eslint-plugin-import-x';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { ONE_WAY_ZONES } from './scripts/import-order.js';

/** Each package, and the packages below it that it may import. All may import `internal`. */
const LAYERS = {
  internal: [],
  field: [],
  der: [],
  symmetric: [],
  curves: ['field'],
  spi: ['curves', 'symmetric', 'field', 'der'],
  x509: ['spi', 'der'],
  tls: ['x509', 'spi'],
  pkcs11: ['x509', 'spi', 'curves', 'field', 'der'],
  cms: ['x509', 'spi', 'der'],
  jar: ['cms', 'x509', 'spi'],
  emrtd: ['cms', 'x509', 'spi', 'curves', 'field', 'der'],
};
/** Packages that hold primitives. The others reach all cryptography through spi. */
const USES_PRIMITIVES = ['internal', 'symmetric', 'curves', 'spi'];
const NODE_ONLY = ['pkcs11'];
const SOURCE = ['{packages,apps}/*/src/**/*.ts'];

const entryPointsOnly = {
  regex: '^@anycurve/[^/]+/(src|dist)/|^(\\.\\./)+((packages|apps)/)?[^/]+/(src|dist)/',
  message: 'Import another package through its entry points.',
};
const noPeers = { regex: '^@noble/curves', message: 'Peer libraries are for tests and benchmarks.' };
const noPrimitives = { regex: '^@noble/', message: 'Reach cryptography through @anycurve/spi.' };
const noNode = { regex: '^node:', message: 'Node modules belong under src/node.' };

function restrictImports(...patterns) {
  return { 'no-restricted-imports': ['error', { patterns: [entryPointsOnly, ...patterns] }] };
}

function layerRules([name, layers]) {
  const below = [...layers, 'internal'];
  const downOnly = {
    regex: `^@anycurve/(?!(${below.join('|')})(/|$))`,
    message: `Imports point down only: ${name} may import ${below.join(', ')}.`,
  };
  const patterns = [downOnly, USES_PRIMITIVES.includes(name) ? noPeers : noPrimitives];
  const everywhere = { files: [`packages/${name}/src/**`], rules: restrictImports(...patterns) };
  const portable = {
    files: everywhere.files,
    ignores: [`packages/${name}/src/**/node/**`],
    rules: { ...restrictImports(...patterns, noNode), 'no-restricted-globals': ['error', 'Buffer', 'process'] },
  };
  return NODE_ONLY.includes(name) ? [everywhere] : [everywhere, portable];
}

export default defineConfig(
  globalIgnores(['**/dist/', 'docs/site/', 'docs/.examples/']),
  js.configs.recommended,
  typescript.configs.strict,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      '@typescript-eslint/no-extraneous-class': ['error', { allowStaticOnly: true }],
      '@typescript-eslint/unified-signatures': 'off',
    },
  },
  {
    files: SOURCE,
    plugins: { 'import-x': importX },
    settings: { 'import-x/extensions': ['.ts'], 'import-x/resolver-next': [createNodeResolver()] },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { zones: ONE_WAY_ZONES }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }],
    },
  },
  // Their types are those of the dependencies.
  { files: ['**/deferred/imported.ts'], rules: { '@typescript-eslint/explicit-function-return-type': 'off' } },
  { files: ['**/test/**'], rules: { '@typescript-eslint/no-non-null-assertion': 'off' } },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  Object.entries(LAYERS).flatMap(layerRules),
  { files: ['apps/*/src/**'], rules: restrictImports(noPrimitives) },
);
