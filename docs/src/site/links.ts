import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { type DefaultTreeAdapterTypes as Html, parse } from 'parse5';

interface Page {
  ids: Set<string>;
  links: string[];
}

/**
 * Follows every link of a built site, and describes those that lead to no file or no anchor.
 * Links to other sites are not followed, so that the build needs no network.
 */
export function brokenLinks(site: string): string[] {
  const names = readdirSync(site, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.html'));
  const pages = new Map(names.map((name) => [join(site, name), readPage(join(site, name))]));

  function leadsSomewhere(link: string, from: string): boolean {
    const url = new URL(link, pathToFileURL(from));
    if (url.protocol !== 'file:') return true;
    const path = join(fileURLToPath(url), url.pathname.endsWith('/') ? 'index.html' : '');
    if (!path.startsWith(join(site, '/')) || !existsSync(path)) return false;
    return url.hash === '' || (pages.get(path)?.ids.has(decodeURIComponent(url.hash.slice(1))) ?? true);
  }

  return [...pages].flatMap(([path, { links }]) =>
    [...new Set(links)]
      .filter((link) => !leadsSomewhere(link, path))
      .map((link) => `${path}: the link ${link} leads nowhere`),
  );
}

function readPage(path: string): Page {
  const page: Page = { ids: new Set(), links: [] };
  const visit = (node: Html.Node): void => {
    for (const { name, value } of 'attrs' in node ? node.attrs : []) {
      if (name === 'id') page.ids.add(value);
      if (name === 'href' || name === 'src') page.links.push(value);
    }
    if ('childNodes' in node) node.childNodes.forEach(visit);
  };
  visit(parse(readFileSync(path, 'utf8')));
  return page;
}
