import { type ChildProcess, spawn } from 'node:child_process';
import { createHash, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { program, run } from '@anycurve/testing';
import { HOST, textOf } from '../support/sockets.ts';
import { type Files, needs } from './cases.ts';
import type { Peer } from './programs.ts';

/** Reports each result, and gets the next address in return. */
const PAGE = `<script type="module">
  for (let result = ''; ; ) {
    const address = await (await fetch('/next', { method: 'POST', body: result })).text();
    result = await fetch(address, { cache: 'no-store' }).then((response) => response.text(), String);
  }
</script>`;

/** One browser for all the cases. It trusts the test keys by their hashes. */
export function chromiumPeer(files: Files): Peer {
  let browser: ChildProcess | undefined;
  let waiting: ServerResponse;
  const control = createServer(async (request, response) => {
    if (request.url !== '/next') return void response.setHeader('content-type', 'text/html').end(PAGE);
    waiting = response;
    control.emit('result', await textOf(request));
  });

  async function launch() {
    await once(control.listen(0, HOST), 'listening');
    const keyOf = (type: string) =>
      new X509Certificate(readFileSync(files.cert(type))).publicKey.export({ type: 'spki', format: 'der' });
    const hashes = files.types.map((type) => createHash('sha256').update(keyOf(type)).digest('base64'));
    const flags = [
      ...['--headless', '--disable-gpu', '--disable-quic', '--no-first-run', '--no-proxy-server'],
      ...['--disable-background-networking', '--disable-component-update', '--disable-sync'],
      `--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE ${HOST}`,
      `--user-data-dir=${join(files.folder, 'chromium')}`,
      `--ignore-certificate-errors-spki-list=${hashes}`,
      ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
    ];
    browser = spawn('chromium', [...flags, `http://${HOST}:${(control.address() as AddressInfo).port}/`], {
      stdio: 'ignore',
      detached: true,
    });
    await once(control, 'result');
  }

  return {
    name: 'Chromium',
    requirements: [program('chromium')],
    version: () => /\d+/.exec(String(run('chromium', ['--version'])))![0],
    // A client certificate would need a dialogue, or a policy of the whole machine.
    lacks: (test) => needs(test, /brainpool|448|P-521|Ed25519|PSS/) || test.clientKey !== undefined,
    async fetch(test, port) {
      if (!browser) await launch();
      let page;
      for (let visit = 0; visit < (test.resume ? 2 : 1); visit++) {
        waiting.end(`https://${HOST}:${port}/`);
        [page] = await once(control, 'result');
      }
      return page;
    },
    async stop() {
      control.close().closeAllConnections();
      if (!browser) return;
      // Its helper processes are in its group, and must not outlive its folder.
      process.kill(-browser.pid!, 'SIGKILL');
      await once(browser, 'close');
    },
  };
}
