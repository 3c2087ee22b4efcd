import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Browser } from '@anycurve/testing/chromium';
import type { Fixture, Outcome } from './smoke/fixture.ts';

const PAGE =
  '<!doctype html><title>Smoke suite</title><link rel="icon" href="data:,"><script type="module" src="/suite.js"></script>';
const TIMEOUT_MS = 300_000;

/** What a page is served with. */
export interface Site {
  /** The bundled suite. */
  script: string;
  fixture: Fixture;
  /** The Content-Security-Policy, if there is one. */
  policy?: string;
}

async function serve({ script, fixture, policy }: Site): Promise<Server> {
  const files = new Map([
    ['/', ['text/html', PAGE]],
    ['/suite.js', ['text/javascript', script]],
    ['/fixture.json', ['application/json', JSON.stringify(fixture)]],
  ]);
  const server = createServer(({ url = '' }, response) => {
    const [type, body] = files.get(url) ?? [];
    if (policy) response.setHeader('Content-Security-Policy', policy);
    response.writeHead(body ? 200 : 404, { 'Content-Type': `${type ?? 'text/plain'}; charset=utf-8` }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

/** Serves the suite on loopback, and opens it in a new page. An error that the page does not catch fails the run. */
export async function runInPage(browser: Browser, site: Site): Promise<Outcome> {
  const [server, page] = await Promise.all([serve(site), browser.newPage()]);
  const crash = new Promise<never>((_, reject) => page.on('pageerror', reject));
  const load = async (): Promise<string | null> => {
    await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`, { timeout: TIMEOUT_MS });
    return page.locator('output').textContent({ timeout: TIMEOUT_MS });
  };
  try {
    return JSON.parse((await Promise.race([load(), crash])) ?? '') as Outcome;
  } finally {
    await page.close();
    server.close();
  }
}
