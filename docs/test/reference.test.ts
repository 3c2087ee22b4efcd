// Holds the API reference to its word. The comments come from the source, and the examples run on the built packages.
// ONLY=packages/x509/ keeps to the files whose path matches.
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describeWith, program, temporaryFolder } from '@anycurve/testing';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { entryPoints } from '../src/site/entry-points.ts';
import { listFolder, ROOT } from '../src/site/repository.ts';
import { outsidePrograms, readBlocks } from './support/blocks.ts';
import { faultOnNull, hasExample, promisedLines, thrownBy, unknownNames } from './support/comments.ts';
import { runModule, runScript } from './support/execute.ts';
import { compileBlocks } from './support/modules.ts';
import { callablesOf, commentsAsPage } from './support/surface.ts';

const FILES_PAGE = 'docs/reading-the-reference.md';
/** It runs the commands of that page. */
const BASH = program('bash');
/** The program that makes the further files of a package's examples. */
const NEEDS = { '@anycurve/jar': 'jar', '@anycurve/pkcs11': 'softhsm2-util' };
/** These need a card reader. The tests of `anycurve passport read` have one, and run them. */
const NEEDS_READER = "'@anycurve/emrtd/node'";
/** A call into these may open a socket even with no address given, so they are not called with nulls. */
const OPENS_SOCKETS = ['@anycurve/tls/node', '@anycurve/tls/compat', '@anycurve/emrtd/node'];

const isChosen = ({ file }: { file: string }) => new RegExp(process.env.ONLY ?? '').test(file);

const sources = listFolder(ROOT, 'packages')
  .flatMap((folder) => readdirSync(join(ROOT, folder, 'src'), { recursive: true, withFileTypes: true }))
  .filter(({ name }) => name.endsWith('.ts'))
  .map(({ parentPath, name }) => join(parentPath, name))
  .map((path) => ({ file: relative(ROOT, path), text: readFileSync(path, 'utf8') }));
const pages = sources.filter(isChosen).map(({ file, text }) => ({ file, comments: commentsAsPage(text) }));
const examples = pages.flatMap(({ file, comments }) => readBlocks(file, comments)).filter((b) => b.language === 'ts');
const all = callablesOf(ROOT, entryPoints(ROOT));
const called = all.filter(({ name }) => !name.endsWith('Error')).filter(isChosen);
const titleOf = ({ file, name }: { file: string; name: string }) => `${file}: ${name}`;

describe('each function and class that users call', () => {
  it('is found, also behind a constant that stands for it', () => {
    const files = Object.fromEntries(all.map(({ name, file }) => [name, file]));
    expect(files.Signature).toMatch(/^packages\/spi\/src\/api\//);
    expect(files.verifyChain).toMatch(/^packages\/x509\//);
  });

  it('has an example, or links to one that uses it', () => {
    expect(called.filter((each) => !hasExample(each, all)).map(titleOf)).toEqual([]);
  });

  it('says what it throws', () => {
    expect(called.filter((each) => thrownBy(each, all) === '').map(titleOf)).toEqual([]);
  });

  it('names only errors and codes that exist', () => {
    const code = sources.map(({ text }) => text.replace(/\/\*\*[^]*?\*\//g, '')).join('');
    const unknown = pages.flatMap(({ file, comments }) => unknownNames(comments, code).map((name) => ({ file, name })));
    expect(unknown.map(titleOf)).toEqual([]);
  });

  it('answers null with a typed error that it names', async () => {
    const faults = [];
    for (const callable of called.filter(({ entry }) => !OPENS_SOCKETS.includes(entry.specifier))) {
      const value = (await import(callable.entry.source))[callable.name];
      for (const call of callable.calls.filter(({ requiredParameters }) => requiredParameters > 0)) {
        const fault = await faultOnNull(value, call, thrownBy(callable, all));
        if (fault) faults.push(`${titleOf(callable)}${call.method ? `.${call.method}` : ''}: ${fault}`);
      }
    }
    expect(faults).toEqual([]);
  });
});

describe.concurrent('the examples in the reference', () => {
  const files = temporaryFolder();
  let compiled: ReturnType<typeof compileBlocks>;
  beforeAll(async () => {
    const commands = readBlocks(FILES_PAGE, readFileSync(join(ROOT, FILES_PAGE), 'utf8'));
    const possible = commands.filter((block) => outsidePrograms([block]).every((name) => program(name).present));
    if (BASH.present) await runScript(possible, { cwd: files });
    compiled = compileBlocks(examples);
  });
  afterAll(() => compiled?.remove());

  it('all type-check', () => {
    expect(examples.flatMap((block) => compiled.modules.get(block)!.typeErrors)).toEqual([]);
  });

  for (const block of examples.filter(({ code }) => !code.includes(NEEDS_READER))) {
    const needs = Object.entries(NEEDS).flatMap(([name, maker]) => (block.code.includes(name) ? [program(maker)] : []));
    describeWith([BASH, ...needs], `${block.page}:${block.line}`, () => {
      it('prints what it says', async () => {
        const promised = promisedLines(block.code);
        expect(promised, 'lines of the form console.log(value); // line').not.toEqual([]);
        const output = await runModule(compiled.modules.get(block)!.path, { files });
        expect(output.split('\n')).toEqual(expect.arrayContaining(promised));
      });
    });
  }
});

describe('the checks of a comment', () => {
  const named = (name: string, comment: string) => ({ ...all[0], name, comment });
  const example = (code: string) => `Text.\n@example\n\`\`\`ts\n${code}\n\`\`\`\n`;
  const one = named('one', `${example('one(twin());')}@throws A \`DerError\`.`);

  it('take an example only if it uses the name, in the comment or behind a link', () => {
    expect(hasExample(one, [one])).toBe(true);
    expect(hasExample(named('twin', 'As {@link one}.'), [one])).toBe(true);
    expect(hasExample(named('twin', 'As one.'), [one])).toBe(false);
    expect(hasExample(named('other', 'As {@link one}.'), [one])).toBe(false);
    expect(hasExample(named('two', example("import { two } from 'x';\n// two")), [one])).toBe(false);
  });

  it('follow the links under @throws, and no others', () => {
    expect(thrownBy(named('twin', 'A twin. @throws What {@link one} throws.'), [one])).toContain('DerError');
    expect(thrownBy(named('twin', 'As {@link one}.'), [one])).toBe('');
  });

  it('find a class or a code that the source lacks', () => {
    const comment = '`IGNORED`\n@throws A `DerError`, `GoneError` or `TypeError`: `TRUNCATED` or `GONE`.';
    expect(unknownNames(comment, "new DerError('TRUNCATED')")).toEqual(['GoneError', 'GONE']);
  });

  it('find an error that is untyped, or is not the one promised', async () => {
    class BaseError extends Error {
      code = 'BAD';
    }
    class LeafError extends BaseError {}
    const call = { isConstructor: false, requiredParameters: 1 };
    const rejects = () => Promise.reject(new LeafError());
    expect(await faultOnNull((value) => value.length, call, '`TypeError`')).toMatch(/^an untyped error/);
    expect(await faultOnNull(rejects, call, 'OtherError')).toMatch(/^not under @throws/);
    expect(await faultOnNull(rejects, call, 'BaseError')).toBeUndefined();
  });

  it('give an example the line that it has in its source file', () => {
    const source = 'const a = 1;\n  /**\n   * @example\n   * ```ts\n   * console.log(1); // 1\n   * ```\n   */\n';
    const [block] = readBlocks('a.ts', commentsAsPage(source));
    expect([block.line, promisedLines(block.code)]).toEqual([5, ['1']]);
  });
});
