import { createHash, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { run } from '@anycurve/testing';
import { type Browser, CHROMIUM, chromiumPath, launchChromium, type Page } from '@anycurve/testing/chromium';
import { HOST } from '../support/sockets.ts';
import { type Files, needs } from './cases.ts';
import type { Peer } from './programs.ts';

/** One browser for all the cases. It trusts the test keys by their hashes. */
export function chromiumPeer(files: Files): Peer {
  let browser: Browser | undefined;
  let page: Page | undefined;
  // Only a page from the loopback address may fetch from there.
  const origin = createServer((_request, response) => response.setHeader('content-type', 'text/html').end());

  async function openPage() {
    await once(origin.listen(0, HOST), 'listening');
    const keyOf = (type: string) =>
      new X509Certificate(readFileSync(files.cert(type))).publicKey.export({ type: 'spki', format: 'der' });
    const hashes = files.types.map((type) => createHash('sha256').update(keyOf(type)).digest('base64'));
    browser = await launchChromium([`--ignore-certificate-errors-spki-list=${hashes}`]);
    const opened = await browser.newPage();
    await opened.goto(`http://${HOST}:${(origin.address() as AddressInfo).port}/`);
    return opened;
  }

  return {
    name: 'Chromium',
    requirements: [CHROMIUM],
    version: () => /\d+/.exec(String(run(chromiumPath!, ['--version'])))![0],
    // A client certificate would need a dialogue, or a policy of the whole machine.
    lacks: (test) => needs(test, /brainpool|448|P-521|Ed25519|PSS/) || test.clientKey !== undefined,
    async fetch(test, port) {
      page ??= await openPage();
      const visit = () =>
        page!.evaluate(
          async (address) => (await fetch(address, { cache: 'no-store' })).text(),
          `https://${HOST}:${port}/`,
        );
      if (test.resume) await visit();
      return visit();
    },
    async stop() {
      await browser?.close();
      origin.close().closeAllConnections();
    },
  };
}
