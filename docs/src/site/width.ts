import { readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { launchChromium } from '@anycurve/testing/chromium';

/** A common phone's screen, in CSS pixels. */
const PHONE = { width: 390, height: 844 };

/** Typedoc's folders with a page for each export. They have too many pages to open them all. */
const SAMPLED = ['classes', 'enums', 'functions', 'interfaces', 'types', 'variables'];
const SAMPLE_SIZE = 2;

/** Opens the pages of a built site in Chromium, and describes those that scroll sideways on a phone. */
export async function widePages(site: string): Promise<string[]> {
  const browser = await launchChromium();
  try {
    // Typedoc's scripts hide the page while they fill the menu and the search index, which is most of the time to load.
    const tab = await browser.newPage({ viewport: PHONE, javaScriptEnabled: false });
    const problems: string[] = [];
    for (const path of pagesToOpen(site)) {
      await tab.goto(pathToFileURL(path).href);
      const width = await tab.evaluate<number>('document.documentElement.scrollWidth');
      if (width > PHONE.width) problems.push(`${path}: it is ${width} px wide on a screen of ${PHONE.width} px`);
    }
    return problems;
  } finally {
    await browser.close();
  }
}

/** Gives all pages but those of single exports. Of each kind of those, it gives the largest and the longest named. */
function pagesToOpen(site: string): Set<string> {
  const names = readdirSync(site, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.html'));
  const samples = SAMPLED.flatMap((folder) => {
    // A file is named `module.export.html`.
    const kind = names.filter((name) => dirname(name) === folder);
    return [
      ...greatest(kind, (name) => statSync(join(site, name)).size),
      ...greatest(kind, (name) => name.slice(name.indexOf('.')).length),
    ];
  });
  const others = names.filter((name) => !SAMPLED.includes(dirname(name)));
  return new Set([...others, ...samples].map((name) => join(site, name)));
}

function greatest(names: string[], measure: (name: string) => number): string[] {
  return [...names].sort((one, other) => measure(other) - measure(one)).slice(0, SAMPLE_SIZE);
}
