import { existsSync, readFileSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { transformSync } from 'esbuild';
import { run } from '../commands.ts';
import type { Tarball } from '../tarballs.ts';
import { dependenciesOf, entryPointsOf, INTERNAL, writeFiles } from '../workspace.ts';
import { prepareToken } from './token.ts';

/** Its example cannot run without a token. Here it gets one. */
const NEEDS_TOKEN = '@anycurve/pkcs11';

/** A project that uses one package as its README shows. */
export class Consumer {
  readonly name: string;
  /** The name of its folder. */
  readonly project: string;
  readonly folder: string;
  readonly #tarball: Tarball;
  readonly #readme: string;

  constructor(tarball: Tarball, parent: string) {
    const readme = join(tarball.source, 'README.md');
    this.name = tarball.manifest.name;
    this.project = basename(tarball.source);
    this.folder = join(parent, this.project);
    this.#tarball = tarball;
    this.#readme = existsSync(readme) ? readFileSync(readme, 'utf8') : '';
  }

  /** The package, and those of its own dependencies that the examples import by name. */
  get dependencies(): Record<string, string> {
    const { manifest } = this.#tarball;
    const isImported = (name: string): boolean => this.#readme.includes(`from '${name}`);
    const imported = Object.entries(dependenciesOf(manifest)).filter(([name]) => isImported(name));
    return Object.fromEntries([[manifest.name, '*'], ...imported]);
  }

  /** TypeScript modules by file name: the examples, and one that imports each entry point. */
  get modules(): Record<string, string> {
    const entries = entryPointsOf(this.#tarball.manifest).map((entry) => `export * as entry from '${entry}';\n`);
    return Object.fromEntries([
      ...this.#blocks('ts( norun)?').map((code, index) => [`example-${index}.ts`, code]),
      ...entries.map((code, index) => [`entry-${index}.ts`, code]),
    ]);
  }

  /** Imports every entry point and runs every example, in the installed project. Gives a note for the report. */
  async run(): Promise<string> {
    const entries = entryPointsOf(this.#tarball.manifest);
    await this.#runModule(entries.map((entry) => `import '${entry}';`).join('\n'));
    const modules = this.#blocks('ts');
    const scripts = this.#blocks('sh');
    if (modules.length + scripts.length === 0 && this.name !== INTERNAL)
      throw new Error('the README has no example that can be run');
    const env = this.name === NEEDS_TOKEN ? await prepareToken(this.folder) : undefined;
    for (const code of modules) await this.#runModule(code, env);
    if (scripts.length > 0) await this.runScripts(this.folder);
    return `entry points: ${entries.length}, examples: ${modules.length + scripts.length}`;
  }

  /** Runs the README's shell examples in a project, with the commands that are installed there. */
  runScripts(project: string): Promise<string> {
    const script = ['PATH="$COMMANDS$PATH"', ...this.#blocks('sh')].join('\n');
    const env = { COMMANDS: join(project, 'node_modules', '.bin') + delimiter };
    return run('bash', ['-e', '-o', 'pipefail', '-c', script], { cwd: project, env });
  }

  async #runModule(code: string, env?: Record<string, string>): Promise<void> {
    writeFiles(this.folder, { 'main.js': transformSync(code, { loader: 'ts' }).code });
    await run(process.execPath, ['main.js'], { cwd: this.folder, env });
  }

  #blocks(info: string): string[] {
    const fenced = new RegExp(`^\`\`\`${info}\\n(?<code>.*?)^\`\`\`$`, 'gms');
    return [...this.#readme.matchAll(fenced)].map(({ groups }) => groups?.code ?? '');
  }
}
