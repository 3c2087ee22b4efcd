import MarkdownIt from 'markdown-it';

/** A fenced block that is to be run. */
export interface Block {
  page: string;
  language: 'ts' | 'sh';
  /** The line of the page on which the code starts. */
  line: number;
  code: string;
}

/** Labels under which an example would escape the tests. */
const LOOKALIKES = /^(ts|typescript|tsx|js|javascript|mjs|sh|bash|shell|zsh)\b/i;
const OUTSIDE_PROGRAMS =
  /(?<![\w./-])(openssl|curl|keytool|gnutls-cli|gnutls-serv|softhsm2-util|certutil|pkcs11-tool|jar(?= cf))(?![\w./-])/g;

/** Finds the examples of a page. One that is marked `norun` is left out. */
export function readBlocks(page: string, markdown: string): Block[] {
  const fences = new MarkdownIt().parse(markdown, {}).filter(({ type }) => type === 'fence');
  return fences.flatMap(({ info, content, map }) => {
    const [label, line] = [info.trim(), map![0] + 2];
    if (label === 'ts' || label === 'sh') return [{ page, language: label, line, code: content }];
    if (!LOOKALIKES.test(label) || /^\w+ norun$/.test(label)) return [];
    throw new Error(`${page}:${line - 1}: label the block "ts" or "sh", or add "norun", in place of "${label}"`);
  });
}

/** Joins blocks, each on the lines that it has in its page, so that a failure's line number is the page's. */
export function atPageLines(blocks: Block[]): string {
  return blocks.reduce((text, { line, code }) => text + '\n'.repeat(line - text.split('\n').length) + code, '');
}

/** Names the programs from outside the repository that the blocks call. */
export function outsidePrograms(blocks: Block[]): string[] {
  const code = blocks.map((block) => block.code.replace(/(^|\s)(#|\/\/) .*/g, '')).join('\n');
  return [...new Set(code.match(OUTSIDE_PROGRAMS))];
}
