// The Anycurve provider against the @noble packages, in a page of Chromium.
import { join } from 'node:path';
import { launchChromium } from '@anycurve/testing/chromium';
import { build, type Plugin } from 'esbuild';
import { figure, printTable } from '../../report.ts';
import type { PageResult } from '../curves/in-page.ts';
import { meanRatio } from '../curves/operations.ts';

/** The operations also prepare keys for OpenSSL, which is not raced here. */
const withoutOpenSsl: Plugin = {
  name: 'without-openssl',
  setup(builder) {
    builder.onResolve({ filter: /^node:crypto$/ }, ({ path }) => ({ path, namespace: 'absent' }));
    builder.onLoad({ filter: /./, namespace: 'absent' }, () => ({
      contents: 'export default { createPublicKey() {}, createPrivateKey() {} };',
    }));
  },
};

const { outputFiles } = await build({
  entryPoints: [join(import.meta.dirname, '../curves/in-page.ts')],
  bundle: true,
  write: false,
  define: { Buffer: 'Uint8Array' },
  plugins: [withoutOpenSsl],
});
const browser = await launchChromium();
try {
  const page = await browser.newPage();
  await page.addScriptTag({ content: outputFiles[0].text });
  const times = await page.evaluate<PageResult[]>('measure()');
  const results = times.map((row) => ({ ...row, ratio: row.noble / row.anycurve }));
  printTable(
    [`Chromium ${browser.version()}`, 'Anycurve, µs', '@noble, µs', 'times as fast'],
    results.map((row) => [
      `${row.curve ?? ''} ${row.name}`.trim(),
      ...[row.anycurve, row.noble, row.ratio].map(figure),
    ]),
  );
  console.log(`The geometric mean on the curves is ${figure(meanRatio(results.filter(({ curve }) => curve)))}.`);
} finally {
  await browser.close();
}
