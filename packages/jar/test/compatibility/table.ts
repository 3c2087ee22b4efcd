import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { type Key, KEYS, type Way, WAYS } from './cases.ts';

const PAGE = join(import.meta.dirname, '../../../../docs/jar-compatibility.md');

const INTRODUCTION = `# JAR compatibility

\`pnpm compatibility\` has \`@anycurve/jar\` and jarsigner each sign a JAR that the other verifies, and writes this page.
keytool makes the keys and certificates, in a JKS. jarsigner verifies with \`-strict\`, and both sides check the path.

The first four columns give the digest of the files. Time stamps come from \`openssl ts\`. In the last column, the side
that verifies has signed the JAR first, with a P-256 key.

| cell | meaning |
| --- | --- |
| both | each side verifies what the other signs |
| verifies | Anycurve verifies what jarsigner signs, under \`allowLegacy\`, and does not sign with this key |
| FAILED | run, and failed |`;

/** The outcome of each case. A role is Anycurve's. */
export class Table {
  readonly #cells = new Map<string, Record<string, boolean>>();

  record(key: Key, way: Way, role: 'signs' | 'verifies', passed: boolean) {
    const name = `${key.title} ${way.title}`;
    this.#cells.set(name, { ...this.#cells.get(name), [role]: passed });
  }

  async write(version: string) {
    const rows = [
      ['key', ...WAYS.map(({ title }) => title)],
      Array(WAYS.length + 1).fill('---'),
      ...KEYS.map((key) => [key.title, ...WAYS.map((way) => this.#cell(key, way))]),
    ];
    const table = rows.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
    const text = [INTRODUCTION, '## Results', table, `The peer is jarsigner of ${version}.`].join('\n\n');
    writeFileSync(PAGE, await format(text, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
  }

  #cell(key: Key, way: Way) {
    const outcomes = Object.entries(this.#cells.get(`${key.title} ${way.title}`) ?? {});
    if (outcomes.some(([, passed]) => !passed)) return 'FAILED';
    return outcomes.length === 2 ? 'both' : (outcomes[0]?.[0] ?? '–');
  }
}
