import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

const COMMON = { bundle: true, format: 'esm', target: 'es2022', write: false, logLevel: 'silent' } as const;

/** What a program imports, and for some the most gzipped bytes that it may take. */
export interface Use {
  title: string;
  /** The imported names, by entry point. */
  imports: Record<string, string>;
  budget?: number;
}

/** The uses whose size is reported. */
export const USES: readonly Use[] = [
  {
    title: 'curves: P-256 ECDH and ECDSA',
    imports: { '@anycurve/curves': 'ECParameterSpec, ECPoint, SecretScalar, ecdh, ecdsaSign, ecdsaVerify' },
    budget: 25_000,
  },
  { title: 'curves: X25519 and Ed25519', imports: { '@anycurve/curves': 'x25519, ed25519' } },
  { title: 'field: a prime field', imports: { '@anycurve/field': 'primeField' } },
  { title: 'der: reader and writer', imports: { '@anycurve/der': 'der, DerReader' } },
  {
    title: 'spi/core: EC keys, ECDH and ECDSA',
    imports: {
      '@anycurve/spi/core': 'includeAlgorithms, KeyPairGenerator, KeyFactory, KeyAgreement, Signature',
      '@anycurve/spi/algorithms': 'ec',
    },
    budget: 50_000,
  },
  { title: 'spi: every algorithm', imports: { '@anycurve/spi': 'KeyPairGenerator, KeyAgreement, Signature' } },
  { title: 'x509/core: chain validation', imports: { '@anycurve/x509/core': 'Certificate, verifyChain' } },
  { title: 'x509: chain validation', imports: { '@anycurve/x509': 'Certificate, verifyChain' } },
  {
    title: "x509: the same, with Mozilla's roots",
    imports: { '@anycurve/x509': 'Certificate, verifyChain', '@anycurve/x509/roots': 'mozillaRoots' },
  },
  {
    title: "tls/core: over a WebSocket, with the caller's roots",
    imports: { '@anycurve/tls/core': 'TlsContext, openTlsStream, webSocketStreams' },
    budget: 160_000,
  },
  {
    title: "tls: the same, with Mozilla's roots",
    imports: { '@anycurve/tls': 'TlsContext, openTlsStream, webSocketStreams' },
  },
];

/** The size of a bundle, in bytes. */
export interface Size {
  minified: number;
  gzipped: number;
  /** The minified bytes of each module, largest first. */
  modules: [string, number][];
}

/** Joins the files of the smoke suite, and leaves its imports of packages to the runtime or to `bundleForBrowser`. */
export async function joinSuite(entry: string): Promise<string> {
  const entryPoints = [join(import.meta.dirname, 'smoke', entry)];
  const { outputFiles } = await build({ ...COMMON, entryPoints, packages: 'external', platform: 'node' });
  return outputFiles[0].text;
}

/** Bundles and minifies a module with a project's packages, and no polyfill. It fails on an import of Node's. */
export async function bundleForBrowser(contents: string, project: string): Promise<Size & { code: string }> {
  const stdin = { contents, resolveDir: project };
  const { outputFiles, metafile } = await build({
    ...COMMON,
    stdin,
    platform: 'browser',
    minify: true,
    metafile: true,
  });
  const [{ text: code, contents: bytes }] = outputFiles;
  const modules = Object.entries(Object.values(metafile.outputs)[0].inputs)
    .map(([path, { bytesInOutput }]): [string, number] => [path.replace(/.*node_modules\//, ''), bytesInOutput])
    .sort(([, a], [, b]) => b - a);
  return { code, minified: bytes.length, gzipped: gzipSync(bytes, { level: 9 }).length, modules };
}

/** Gives the size of a use as text. Throws, with the largest modules, if it is over its budget. */
export async function measure({ imports, budget = Infinity }: Use, project: string): Promise<string> {
  const lines = Object.entries(imports).map(([entry, names]) => `export { ${names} } from '${entry}';`);
  const { minified, gzipped, modules } = await bundleForBrowser(lines.join('\n'), project);
  const size = `${kilobytes(minified)} minified, ${kilobytes(gzipped)} gzipped`;
  if (gzipped <= budget) return budget === Infinity ? size : `${size}, of at most ${kilobytes(budget)}`;
  const largest = modules.slice(0, 15).map(([path, bytes]) => `${kilobytes(bytes).padStart(9)} ${path}`);
  throw new Error([`${size}, which is over ${kilobytes(budget)}. The largest modules:`, ...largest].join('\n'));
}

function kilobytes(bytes: number): string {
  return `${(bytes / 1000).toFixed(1)} kB`;
}
