import { createServer } from 'node:http';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { bundleSource, describeWith } from '@anycurve/testing';
import { CHROMIUM, launchChromium } from '@anycurve/testing/chromium';
import { toPem } from '@anycurve/x509';
import { expect, it, onTestFinished } from 'vitest';
import { signJar, verifyJar } from '../src/index.ts';
import { alice, bob, roots } from './support/signers.ts';
import { repack } from './support/unzip.ts';
import { zipOf } from './support/zip.ts';

const PAGE_SCRIPT = `
import { signJar, verifyJar } from '../src/index.ts';
import { Certificate, readPrivateKey } from '@anycurve/x509';

globalThis.work = async ({ good, bad, root, key, certificate }) => {
  const roots = [Certificate.parse(root)];
  const signer = { signingKey: readPrivateKey(key), certificate: Certificate.parse(certificate) };
  return {
    files: (await verifyJar(Uint8Array.from(good), { roots })).files.length,
    refused: await verifyJar(Uint8Array.from(bad), { roots }).catch(({ code, entry }) => [code, entry]),
    signed: [...(await signJar(Uint8Array.from(good), signer))],
  };
};`;

describeWith([CHROMIUM], 'in Chromium', () => {
  it('verifies and signs', async () => {
    const server = createServer((_, response) => response.setHeader('content-type', 'text/html').end());
    onTestFinished(() => void server.close());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
    await page.addScriptTag({ content: bundleSource(PAGE_SCRIPT, import.meta.dirname, 'browser') });

    const good = await signJar(zipOf({ a: 'a'.repeat(2 ** 20), é: 'b' }), alice);
    const [root, key, certificate] = [roots[0], bob.signingKey, bob.certificate].map((item) => toPem(item));
    const input = { good: [...good], bad: [...(await repack(good, { é: 'c' }))], root, key, certificate };
    const { signed, ...verdicts } = await page.evaluate((given) => globalThis.work(given), input);
    expect(verdicts).toEqual({ files: 2, refused: ['CHANGED_ENTRY', 'é'] });
    expect((await verifyJar(Uint8Array.from(signed), { roots })).signers).toHaveLength(2);
  });
});
