import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import MarkdownIt from 'markdown-it';
import { manualPages } from './repository.ts';

/** A row of the README's table of the manual. */
export interface Group {
  name: string;
  /** The pages of the manual that the row links to, in order, as paths from the root. */
  pages: string[];
}

const HEADING = 'Manual';

/** Reads the manual's groups from their one source, the first table under the README's heading "Manual". */
export function manualGroups(root: string): Group[] {
  const tokens = new MarkdownIt().parse(readFileSync(join(root, 'README.md'), 'utf8'), {});
  const known = manualPages(root);
  const groups: Group[] = [];
  let section = '';
  for (const [index, { type, tag }] of tokens.entries()) {
    const next = tokens[index + 1];
    if (type === 'heading_open' && tag === 'h2') section = next.content;
    if (section !== HEADING) continue;
    if (type === 'table_close') break;
    if (type !== 'td_open') continue;

    const cell = next.children ?? [];
    if (tokens[index - 1].type === 'tr_open') {
      groups.push({ name: cell.map(({ content }) => content).join(''), pages: [] });
    } else {
      const paths = cell.flatMap((token) => token.attrGet('href') ?? []).map(pathOf);
      groups[groups.length - 1].pages.push(...paths.filter((path) => known.includes(path)));
    }
  }
  return groups;
}

/** Describes each page of `docs` that is in no group, and so would have no place in the sidebar. */
export function unlistedPages(root: string): string[] {
  const listed = new Set(manualGroups(root).flatMap(({ pages }) => pages));
  return manualPages(root)
    .filter((page) => page.startsWith('docs/') && !listed.has(page))
    .map((page) => `${page}: no row of the table under "## ${HEADING}" in README.md links to this page`);
}

function pathOf(link: string): string {
  return posix.normalize(decodeURI(link.split('#')[0]));
}
