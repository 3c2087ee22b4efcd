// Runs the manual's examples against the built packages, so `pnpm build` comes first.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { once } from '@anycurve/internal/cache';
import { describeWith, program, temporaryFolder } from '@anycurve/testing';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { manualPages, ROOT } from '../src/site/repository.ts';
import { atPageLines, type Block, outsidePrograms, readBlocks } from './support/blocks.ts';
import { promisedLines } from './support/comments.ts';
import { runModule, runScript } from './support/execute.ts';
import { compileBlocks } from './support/modules.ts';

const fence = (label: string, code: string) => `\`\`\`${label}\n${code}\n\`\`\`\n`;
const sample = (...fences: string[]) => readBlocks('sample.md', `# Sample\n\n${fences.join('\n')}`);
const isModule = ({ language }: Block) => language === 'ts';

const pages = manualPages(ROOT).map((page) => ({
  page,
  blocks: readBlocks(page, readFileSync(join(ROOT, page), 'utf8')),
}));
/** An example that reads this PIN file goes on from the commands of that page, which make the token and its key. */
const [TOKEN_PAGE, PIN_FILE] = ['docs/hardware-tokens.md', 'pin-source=file:pin.txt'];
const tokenCommands = pages.find(({ page }) => page === TOKEN_PAGE)!.blocks.filter((block) => !isModule(block));
const tokenFolder = temporaryFolder();
const runTokenPage = once(() => runScript(tokenCommands, { cwd: tokenFolder }));

const faulty = sample(
  fence('ts', "import { primeField } from '@anycurve/field';\nconst shared = primeField('7');"),
  fence('ts', 'console.log(shared);'),
  fence('ts', "await Promise.reject(new Error('out of date'));"),
);

let compiled: ReturnType<typeof compileBlocks>;
const moduleOf = (block: Block) => compiled.modules.get(block)!;
beforeAll(() => {
  compiled = compileBlocks([...pages.flatMap(({ blocks }) => blocks.filter(isModule)), ...faulty]);
});
afterAll(() => compiled?.remove());

describe.concurrent('the manual', () => {
  it('has examples of both kinds, and all of them type-check', () => {
    const blocks = pages.flatMap((page) => page.blocks);
    expect(new Set(blocks.map(({ language }) => language))).toEqual(new Set(['ts', 'sh']));
    expect(blocks.filter(isModule).flatMap((block) => moduleOf(block).typeErrors)).toEqual([]);
  });

  for (const { page, blocks } of pages) {
    for (const block of blocks.filter(isModule)) {
      const needsToken = block.code.includes(PIN_FILE);
      const programs = outsidePrograms([block, ...(needsToken ? tokenCommands : [])]);
      describeWith(programs.map(program), `${page}:${block.line}`, () => {
        it('runs, and prints or asserts something', async () => {
          if (needsToken) await runTokenPage();
          const output = await runModule(moduleOf(block).path, needsToken ? { files: tokenFolder } : {});
          expect(output !== '' || /\bassert\b/.test(block.code)).toBe(true);
          expect(output.split('\n')).toEqual(expect.arrayContaining(promisedLines(block.code)));
        });
      });
    }
    const commands = blocks.filter((block) => !isModule(block));
    if (commands.length === 0) continue;
    describeWith(['bash', ...outsidePrograms(commands)].map(program), page, () => {
      const run = page === TOKEN_PAGE ? runTokenPage : () => runScript(commands);
      it('has commands that succeed in order', () => expect(run()).resolves.toBeTypeOf('string'));
    });
  }
});

describe.concurrent('the runner of examples', () => {
  it('takes ts and sh blocks, in a list too, and leaves the others', () => {
    const listed = '- Step\n\n  ```sh\n  true\n  ```\n';
    const blocks = sample(
      fence('ts', '1;'),
      fence('ts norun', '2'),
      fence('sh norun', 'x'),
      fence('json', '3'),
      listed,
    );
    expect(blocks.map(({ language, code }) => `${language} ${code}`)).toEqual(['ts 1;\n', 'sh true\n']);
    expect(atPageLines(blocks).split('\n').indexOf('true') + 1).toBe(22);
  });

  it.each(['bash', 'js', 'typescript', 'ts no-run'])('refuses the label "%s", which would go untested', (label) => {
    expect(() => sample(fence(label, ''))).toThrow('sample.md:3');
  });

  it('sees which outside programs are called', () => {
    const blocks = sample(fence('sh', 'openssl version | cat # not keytool\ncat curl.txt'));
    expect(outsidePrograms(blocks)).toEqual(['openssl']);
  });

  it("reports a type error at the page's line, and keeps the blocks apart", () => {
    expect(moduleOf(faulty[0]).typeErrors).toEqual([expect.stringMatching(/^sample.md:5: .*'bigint'/)]);
    expect(moduleOf(faulty[1]).typeErrors).toEqual(["sample.md:9: Cannot find name 'shared'."]);
  });

  it('fails on a module that throws', async () => {
    await expect(runModule(moduleOf(faulty[2]).path)).rejects.toThrow('out of date');
  });
});

describeWith(['bash', 'cat', 'ls', 'sleep'].map(program), 'the runner of commands', () => {
  it('starts in an empty folder, and carries files and variables from block to block', async () => {
    const blocks = sample(fence('sh', 'ls -A; echo a > file; NAME=b'), fence('sh', 'cat file; echo $NAME'));
    expect(await runScript(blocks)).toBe('a\nb\n');
  });

  it('stops at the first command that fails, and ends what the page left running', async () => {
    const blocks = sample(fence('sh', 'sleep 1000 &'), fence('sh', 'anycurve no-such-command\ntrue'));
    await expect(runScript(blocks)).rejects.toThrow(/status 2[^]*sample.md:8: anycurve no-such-command/);
  });

  it('gives up on an example that does not end', async () => {
    await expect(runScript(sample(fence('sh', 'sleep 1000')), { timeout: 100 })).rejects.toThrow('did not end');
  });
});
