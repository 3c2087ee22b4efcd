// The playground in Chromium. With SCREENSHOTS set to a folder, pictures of it are saved there.
import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createSpecimen } from '@anycurve/emrtd/simulator';
import { describeWith, openssl, program, temporaryFolder, vectorPath, vectors } from '@anycurve/testing';
import { type Browser, CHROMIUM, launchChromium, type Page } from '@anycurve/testing/chromium';
import axe from 'axe-core';
import { afterAll, afterEach, beforeAll, beforeEach, expect, it } from 'vitest';
import { buildPlayground } from '../src/site/playground.ts';
import { serve } from './support/browser.ts';

const MARKUP = '<img src=x onerror=alert(1)>';
const PASSWORD = 'open sésame';

describeWith([CHROMIUM, program('openssl')], 'the playground', () => {
  const folder = temporaryFolder();
  const read = (name: string) => readFileSync(join(folder, name));
  let browser: Browser;
  let server: Awaited<ReturnType<typeof serve>>;
  let page: Page;
  let complaints: string[];

  beforeAll(async () => {
    const make = (command: string, ...rest: string[]) => openssl([...command.split(' '), ...rest], { cwd: folder });
    make('ecparam -name brainpoolP384r1 -genkey -out key.pem');
    make('req -x509 -key key.pem -out cert.pem -utf8 -subj', `/CN=${MARKUP}\u202e/O=Example`);
    make('pkcs12 -export -in cert.pem -inkey key.pem -out store.p12 -name', MARKUP, '-passout', `pass:${PASSWORD}`);
    [browser, server] = await Promise.all([launchChromium(), serve(folder), buildPlayground(folder)]);
    page = await browser.newPage({ viewport: { width: 1100, height: 800 } });
    page.setDefaultTimeout(60_000);
    page.on('pageerror', ({ message }) => complaints.push(message));
    page.on('console', (message) => complaints.push(message.text()));
  });
  afterAll(async () => {
    server?.close();
    await browser?.close();
  });
  beforeEach(async () => {
    complaints = [];
    await page.goto(`${server.origin}/index.html`);
  });
  afterEach(() => {
    expect(complaints).toEqual([]);
    expect(new Set(server.requests)).toEqual(new Set(['/index.html', '/playground.css', '/playground.js']));
  });

  const press = (name: string) => page.getByRole('button', { name, exact: true }).click();
  const told = (text: string | RegExp) => page.getByRole('status').filter({ hasText: text }).waitFor();
  async function cards() {
    await told('is explained below');
    return page.locator('#cards').innerText();
  }

  /** Checks what is on show against axe's rules of accessibility, and that it fits the window. */
  async function audit(name: string) {
    const { SCREENSHOTS } = process.env;
    if (SCREENSHOTS) await page.screenshot({ path: join(SCREENSHOTS, `${name}.png`), fullPage: true });
    await page.evaluate(axe.source);
    const { violations } = await page.evaluate<axe.AxeResults>('axe.run({ preload: false })');
    expect(violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth)).toBe(true);
  }

  it('explains a signed mail and an encrypted one, and keeps their text as text', async () => {
    const cms = (line: string) => String(openssl(['cms', ...line.split(' ')], { cwd: folder, input: 'text' }));
    for (const [mail, words] of [
      [cms('-sign -signer cert.pem -inkey key.pem'), /Signed message[^]*SHA256withECDSA[^]*Certificate: /],
      [cms('-encrypt -aes-256-gcm cert.pem'), /Encrypted message[^]*AES-256-GCM[^]*a key on a curve/],
    ] as const) {
      await page.getByLabel('Paste a certificate').fill(mail);
      await press('Explain');
      const text = await cards();
      expect(text).toMatch(words);
      expect(text).not.toContain('\u202e');
      expect(await page.locator('img').count()).toBe(0);
    }
  });

  it("explains OpenSSL's certificate, and keeps its text as text", async () => {
    await page.getByLabel('Paste a certificate').fill(String(read('cert.pem')));
    await press('Explain');
    const text = await cards();
    expect(text).toContain(`Certificate: ${MARKUP}\\u{202e}`);
    expect(text).not.toContain('\u202e');
    expect(text).toContain('EC on brainpoolP384r1');
    expect(text).toContain(new X509Certificate(read('cert.pem')).fingerprint256.replaceAll(':', '').toLowerCase());
    expect(await page.locator('img').count()).toBe(0);
  });

  it('takes a dropped key store, asks for its password, and forgets it all on Clear', async () => {
    const dataTransfer = await page.evaluateHandle(
      ({ bytes, name }) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([Uint8Array.from(bytes)], name));
        return transfer;
      },
      { bytes: [...read('store.p12')], name: MARKUP },
    );
    await page.dispatchEvent('h1', 'drop', { dataTransfer });
    await told('needs a password');
    for (const password of ['wrong', PASSWORD]) {
      await page.keyboard.insertText(password);
      await page.keyboard.press('Enter');
      if (password === 'wrong') await told('Wrong password');
    }
    expect(await cards()).toMatch(/Private key: EC on brainpoolP384r1\s+Belongs to the certificate[^]*Alias\s+<img/);
    expect(await page.locator('img').count()).toBe(0);
    await audit('store');

    await press('Clear');
    expect(await page.locator('#cards').innerText()).toBe('');
    expect(await page.getByLabel('Password, if it has one').inputValue()).toBe('');
    expect(await page.evaluate(() => localStorage.length + sessionStorage.length + document.cookie.length)).toBe(0);
  });

  it('explains each of its samples', async () => {
    const samples = {
      'a key store': 'PKCS#12, encrypted',
      'a weak curve': 'Weak: ',
      'a custom curve': 'Curve: P-256 with another generator',
      'a certificate chain': "Valid only if you trust this file's own root",
    };
    for (const [name, expected] of Object.entries(samples)) {
      await press(name);
      expect(await cards()).toContain(expected);
    }
    await page.emulateMedia({ colorScheme: 'dark' });
    await audit('chain-dark');
    await page.emulateMedia({ colorScheme: 'light' });
  });

  it('says why it cannot read something, and drops the last answer', async () => {
    const choose = (buffer: Buffer) => page.getByLabel('File or').setInputFiles({ name: 'a', mimeType: '', buffer });
    await press('Explain');
    await told('Paste something');
    await choose(read('key.pem'));
    await cards();
    await choose(read('store.p12').subarray(0, 100));
    await page.locator('#explain-status .bad').waitFor();
    expect(await page.locator('#cards').innerText()).toBe('');

    await page.evaluate(() => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([new Uint8Array(2 ** 24 + 1)], 'large'));
      dispatchEvent(new DragEvent('drop', { dataTransfer }));
    });
    await told('over the 16 MiB');
  });

  it('steps through a handshake by keyboard, a flight at a time', async () => {
    await page.getByRole('tab', { selected: true }).press('ArrowRight');
    await page.getByLabel('Key exchange').selectOption('X25519MLKEM768');
    for (const number of [1, 2]) {
      await page.getByRole('button', { name: 'Next flight' }).press('Enter');
      await told(`Flight ${number}`);
      expect(await page.locator('.flight').count()).toBe(number);
    }
    await page.locator('summary', { hasText: 'ServerHello' }).press('Enter');
    expect(await page.locator('details[open]').innerText()).toContain('X25519MLKEM768, 1,120 bytes');
    await press('Run to the end');
    await told('they connected');
    await audit('handshake');
  });

  it('shows a refusal on a small screen, and offers only what TLS 1.2 has', async () => {
    await page.setViewportSize({ width: 360, height: 700 });
    await page.getByRole('tab', { name: 'Step through TLS' }).click();
    await page.getByLabel('Key exchange').selectOption('X25519MLKEM768');
    await page.getByLabel('Version').selectOption('TLS 1.2');
    expect(await page.getByLabel('Key exchange').inputValue()).toBe('X25519');
    await page.getByLabel('Scenario').selectOption('wrong-host');
    await press('Run to the end');
    await told('the handshake failed');
    expect(await page.locator('#outcome').innerText()).toContain('is not for "example.org"');
    await audit('refusal-narrow');
    await page.setViewportSize({ width: 1100, height: 800 });
  });

  it("verifies a passport's dropped files, which add up, and shows the holder only if they are authentic", async () => {
    const { files, issuer } = createSpecimen();
    const drop = (dropped: Record<string, Uint8Array>) =>
      page.evaluate(
        (entries) => {
          const dataTransfer = new DataTransfer();
          for (const [name, bytes] of entries) dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
          document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
        },
        Object.entries(dropped).map(([name, bytes]) => [name, [...bytes]] as const),
      );
    const shown = (text: string) => page.locator('#passport-result').getByText(text).first().waitFor();
    await page.getByRole('tab', { name: 'Check a passport' }).click();
    await drop({ [MARKUP]: files.DG1, b: files.DG2, c: Buffer.from('a note') });
    await told('Add EF.SOD');
    await drop({ d: files['EF.SOD'] });
    await shown('Refused: unknown root');
    expect(await page.locator('img').count()).toBe(0);

    await page
      .getByLabel('Files to add')
      .setInputFiles({ name: 'e', mimeType: '', buffer: Buffer.from(issuer.csca.der) });
    await shown('The data is authentic: DG1, DG2.');
    expect(await page.locator('#passport-result').innerText()).toMatch(/chip was not checked[^]*ERIKSSON[^]*Not used/);
    const sizes = await page.locator('img').evaluateAll(async (images: HTMLImageElement[]) => {
      await images[0].decode();
      return images.map(({ naturalWidth, naturalHeight }) => [naturalWidth, naturalHeight]);
    });
    expect(sizes).toEqual([[240, 320]]);
    await audit('passport-files');

    await page.getByLabel('Day, if not today').fill('2099-01-01');
    await shown('certificate expired on');
    await drop({ f: files.DG1.with(10, 0x41) });
    await shown('Refused: DG1 was changed');
    await press('Try a specimen');
    await shown('The data is authentic: DG1, DG2, DG14, DG15.');
    await press('Clear the files');
    expect(await page.locator('#passport-result').innerText()).toBe('');
  });

  describeWith([vectors('emrtd')], 'with the German master list', () => {
    it("anchors it in the root that comes after it, and finds no CSCA for the BSI's specimen", async () => {
      const names = [
        'master-list/DE_ML_2026-05-28.ml',
        'master-list/DE_ROOT_CA_CSCA07.cer',
        'bsi-tr03105-5/EF_SOD.bin',
      ];
      await page.getByRole('tab', { name: 'Check a passport' }).click();
      await page.getByLabel('Day, if not today').fill('2026-06-01');
      await page.getByLabel('Files to add').setInputFiles(names.map((name) => vectorPath('emrtd', name)));
      await told('The verdict is below');
      expect(await page.locator('#passport-result').innerText()).toMatch(
        /Refused: unknown root[^]*Signed with RSASSA-PSS[^]*588 certificates: anchored/,
      );
    });
  });

  it('steps through reading a simulated chip, and tells a copy from a genuine one', async () => {
    await page.getByRole('tab', { name: 'Check a passport' }).click();
    await press('Next step');
    await press('Next step');
    await told('Step 2: PACE');
    await page.locator('summary', { hasText: '2. PACE' }).click();
    expect(await page.locator('details[open]').innerText()).toMatch(/GENERAL AUTHENTICATE\s+→\s1086/);
    const outcomes = {
      genuine: /The data is authentic[^]*The chip is genuine/,
      mapped: /The chip is genuine[^]*PACE-CAM/,
      old: /The chip is genuine[^]*Opened by BAC/,
      copy: /The read ended: .*chip authentication/,
      forged: /Refused: DG1 was changed/,
      stranger: /Refused: unknown root/,
      'wrong-mrz': /The read ended/,
      hiding: /The data is authentic[^]*it may be a copy[^]*active authentication is missing/,
    };
    for (const [scenario, outcome] of Object.entries(outcomes)) {
      if (scenario !== 'genuine') await page.getByLabel('The chip').selectOption(scenario);
      await press('Read to the end');
      await told('The read is over');
      expect(await page.locator('#reading-outcome').innerText()).toMatch(outcome);
      if (scenario === 'genuine') await audit('passport-reading');
    }
    await page.setViewportSize({ width: 360, height: 700 });
    await audit('passport-narrow');
    await page.setViewportSize({ width: 1100, height: 800 });
  });

  it('races both libraries, on WebAssembly', async () => {
    await page.getByRole('tab', { name: 'Race' }).click();
    await press('Start the race');
    await told(/Done. On P-256, .* [\d.]+ times as fast .* ran on WebAssembly/);
    const rates = await page.locator('.lap :last-child').allInnerTexts();
    expect(rates).toEqual(Array(6).fill(expect.stringMatching(/^[\d,.]+ a second$/)));
    await audit('race');
  });

  it('can make no request, from the page or from its worker', async () => {
    await page.getByRole('tab', { name: 'Step through TLS' }).click();
    const [worker] = await Promise.all([page.waitForEvent('worker'), press('Next flight')]);
    await told('Flight 1');
    const attempt = (url: string) => fetch(url, { mode: 'no-cors' }).then(() => 'sent', String);
    expect(await page.evaluate(attempt, `${server.origin}/page`)).toContain('Failed to fetch');
    expect(await worker.evaluate(attempt, `${server.origin}/worker`)).toContain('Failed to fetch');
    await expect(page.evaluate(() => (document.body.innerHTML = '<b>'))).rejects.toThrow('TrustedHTML');
    await page.goto('about:blank');
    expect(complaints.splice(0).join()).toContain("connect-src 'none'");
  });

  it('works when it is opened as a file', async () => {
    await page.goto(pathToFileURL(join(folder, 'index.html')).href);
    await page.getByLabel('Paste a certificate').fill('secp256k1');
    await press('Explain');
    expect(await cards()).toContain('y² = x³ + b');
    await audit('curve');
  });
});
