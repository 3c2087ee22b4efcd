import { Readable, Writable } from 'node:stream';
import { KDF } from '@anycurve/spi';
import { describeWith, program } from '@anycurve/testing';
import { Certificate, createCrl, KeyStore, readPrivateKey } from '@anycurve/x509';
import { afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { main } from '../src/main.ts';
import { LazyList, streamJson } from '../src/shell/json-stream.ts';
import { formatJson } from '../src/shell/text.ts';
import { Workspace } from './workspace.ts';

const password = '--password pass:secret12';
const occurrences = (text: string, part: string) => text.split(part).length - 1;
const withoutALine = (pem: string) => pem.split('\n').toSpliced(3, 1).join('\n');

afterEach(() => vi.restoreAllMocks());

async function certifyChain(w: Workspace) {
  await w.certify('root', '--ca --subject Root');
  await w.certify('site', '--host a', 'root');
}

describe('a bundle with a damaged certificate', () => {
  const w = new Workspace();

  beforeAll(async () => {
    await certifyChain(w);
    w.write('bundle.pem', withoutALine(w.text('site.pem')) + w.text('root.pem'));
  });

  it('serves as --ca, with one note', async () => {
    const { status, stderr } = await w.run('cert verify site.pem --ca bundle.pem --intermediates bundle.pem');
    expect([status, stderr]).toEqual([
      0,
      expect.stringMatching(/^anycurve: bundle.pem: passing over item 1 of 2: .*damaged.*\n$/),
    ]);
  });

  it('is shown by inspect, which names the other item and the cause', async () => {
    expect(await w.ok('inspect bundle.pem')).toMatch(/^bundle.pem: 1 certificate; not read: item 1 of 2 \(.*damaged/);
    expect((await w.json('inspect bundle.pem')).files[0].unsupported).toMatchObject([
      { type: 'certificate', position: 1, code: 'MALFORMED' },
    ]);
  });

  it.each([
    'cert verify bundle.pem --ca root.pem',
    'pubkey bundle.pem',
    'convert bundle.pem --to pem --only leaf --skip-unsupported',
  ])('does not have its issuer taken for the leaf by %s', async (line) =>
    expect(await w.fails(2, line)).toContain('item 1 of 2'),
  );

  it.each(['cert verify reversed.pem --ca root.pem', 'pubkey reversed.pem'])(
    'nor, if it comes last, by %s',
    async (line) => {
      w.write('reversed.pem', w.text('root.pem') + withoutALine(w.text('site.pem')));
      expect(await w.fails(2, line)).toContain('item 2 of 2');
    },
  );

  it('is converted only on request', async () => {
    expect(await w.fails(2, 'convert bundle.pem --to pem --only certificates')).toContain('--skip-unsupported');
    expect(await w.ok('convert bundle.pem --to pem --skip-unsupported')).toBe(w.text('root.pem'));
  });

  it('is unlike a damaged CRL, which is never passed over', async () => {
    const [issuer, signingKey] = [Certificate.parse(w.read('root.pem')), readPrivateKey(w.read('root.key'))];
    const crl = createCrl({ issuer, signingKey, nextUpdate: issuer.notAfter }).toPem();
    w.write('crls.pem', crl + withoutALine(crl));
    expect(await w.fails(2, 'cert verify site.pem --ca root.pem --crl crls.pem')).toContain('item 2 of 2');
  });
});

describeWith([program('keytool')], 'a JKS file of keytool', () => {
  const w = new Workspace();
  const keytool = (file: string, options: string) =>
    w.program('keytool', `-genkeypair -storetype JKS -keystore ${file} -storepass secret12 -dname CN=a ${options}`);

  beforeAll(() => {
    keytool('dsa.jks', '-alias web -keyalg RSA -keypass secret12');
    w.write('own.jks', w.read('dsa.jks'));
    keytool('dsa.jks', '-alias old -keyalg DSA -keypass secret12');
    keytool('own.jks', '-alias own -keyalg EC -keypass another1');
  }, 120_000);

  it('is shown and converted without its DSA key, which is named', async () => {
    const dsa = 'the entry "old" (unsupported algorithm DSA in a key)';
    expect(await w.ok(`inspect dsa.jks ${password}`)).toContain(`1 private key, 2 certificates; not read: ${dsa}\n`);
    expect(await w.fails(2, `convert dsa.jks ${password} --to pem`)).toContain(`${dsa} cannot be converted`);
    const { stdout, stderr } = await w.run(`convert dsa.jks ${password} --to pem --skip-unsupported`);
    expect([occurrences(stdout, 'BEGIN PRIVATE'), occurrences(stdout, 'BEGIN CERT'), occurrences(stderr, dsa)]).toEqual(
      [1, 2, 1],
    );
    expect(await w.fails(2, `sign dsa.jks --key dsa.jks ${password} --alias old --out a.sig`)).toContain('DSA');
  });

  it.each([
    'inspect own.jks',
    'convert own.jks --to pem',
    'convert own.jks --to pem --only keys --alias own',
    'sign own.jks --out b.sig --key own.jks',
  ])('gets the hint about --key-password once from %s', async (line) => {
    const { status, stdout, stderr } = await w.run(`${line} ${password}`);
    expect([status, occurrences(stdout + stderr, 'give its own with --key-password SOURCE')]).toEqual([2, 1]);
  });

  it('needs no --key-password for its other key, and says so if the one given is wrong', async () => {
    await w.ok(`convert own.jks ${password} --to pem --alias web`);
    expect(await w.fails(2, `convert own.jks ${password} --key-password pass:no --to pem`)).toContain(
      'nor that of --key-password',
    );
  });
});

describeWith([program('openssl')], 'a store with many iterations', () => {
  const w = new Workspace();

  beforeAll(async () => {
    await certifyChain(w);
    w.openssl('pkcs12 -export -inkey root.key -in root.pem -iter 260000 -passout pass:secret12 -out slow.p12');
  });

  it.each(['inspect slow.p12', 'convert slow.p12 --to pem', 'cert create --host b --issuer slow.p12 --key site.key'])(
    'has each of its three hashes run once by %s',
    async (line) => {
      const derive = vi.spyOn(KDF.prototype, 'deriveData');
      await w.ok(line, { answers: ['secret12'] });
      expect(derive).toHaveBeenCalledTimes(3);
    },
  );

  it('shows a progress line on a terminal alone, and erases it', async () => {
    const { stderr } = await w.run(`inspect slow.p12 ${password}`, { errorTerminal: true });
    expect(stderr.endsWith('Hashing the password: 780,000 iterations...\r\x1b[K')).toBe(true);
    expect((await w.run(`inspect slow.p12 ${password}`)).stderr).toBe('');
  });

  it('is held to --max-iterations', async () => {
    expect(await w.fails(2, `inspect slow.p12 ${password} --max-iterations 1000`)).toContain(
      '(--max-iterations) is over',
    );
  });
});

describe('what convert writes from many keys', () => {
  const w = new Workspace();
  const writeStore = (size: number) => {
    const [key, chain] = [readPrivateKey(w.read('site.key')), Certificate.parseAll(w.text('site.pem', 'root.pem'))];
    const store = new KeyStore();
    for (let i = 0; i < size; i++) store.setKeyEntry(`key ${i}`, key, chain);
    return w.write(`${size}.jks`, store.store({ format: 'JKS', password: 'secret12' }));
  };

  beforeAll(() => certifyChain(w));

  it.each([
    [37, 'p12'],
    [1000, 'p12'],
    [1000, 'jks'],
    [7, 'pem'],
    [1000, 'pem'],
  ])(
    'is read again: %i keys as %s',
    async (size, format) => {
      // The work is counted as stated, but only one round of each hash is run.
      const { deriveData } = KDF.prototype;
      vi.spyOn(KDF.prototype, 'deriveData').mockImplementation(function (this: KDF, spec) {
        return deriveData.call(this, Object.assign(spec, { iterations: 1 }));
      });
      await w.ok(
        `convert ${writeStore(size)} ${password} --to ${format} --out-password pass:secret12 --out out --force`,
      );
      const pem = await w.ok(`convert out ${password} --to pem`);
      // Each entry has its own certificate, and the root that they share comes once.
      expect([
        occurrences(pem, w.text('site.key')),
        occurrences(pem, w.text('site.pem')),
        occurrences(pem, w.text('root.pem')),
      ]).toEqual([size, size, 1]);
    },
    60_000,
  );

  it('needs --max-keys beyond 1,000 keys, and says so when it writes and when it reads', async () => {
    const store = writeStore(1001);
    expect(await w.fails(2, `convert ${store} ${password} --to pem`)).toContain('(--max-keys)');
    const { status, stdout, stderr } = await w.run(`convert ${store} ${password} --to pem --max-keys 1001`);
    expect([status, occurrences(stdout, w.text('site.key'))]).toEqual([0, 1001]);
    expect(stderr).toContain('--max-keys 1001');
  }, 60_000);
});

describe('a long CRL', () => {
  it.each([0, 1, 500, 1001])('has the same JSON in pieces as in one, with %i entries', (length) => {
    const entries = Array.from({ length }, (_, index) => ({ index, text: 'a\n\u202e' }));
    const report = (list: unknown) => ({ files: [{ entries: list, after: [list] }] });
    expect([...streamJson(report(new LazyList(length, () => entries)))].join('')).toBe(formatJson(report(entries)));
  });

  it('is written no faster than it is read', async () => {
    const w = new Workspace();
    await w.certify('root', '--ca --subject Root');
    const [issuer, signingKey] = [Certificate.parse(w.read('root.pem')), readPrivateKey(w.read('root.key'))];
    const entries = Array.from({ length: 10_000 }, (_, index) => ({ serialNumber: BigInt(index + 1) }));
    w.write('long.crl', createCrl({ issuer, signingKey, nextUpdate: issuer.notAfter, entries }).der);
    const chunks: Buffer[] = [];
    let mostWaiting = 0;
    const stdout = new Writable({
      write(chunk, _, done) {
        chunks.push(chunk);
        setImmediate(() => {
          mostWaiting = Math.max(mostWaiting, this.writableLength);
          done();
        });
      },
    });
    const io = {
      stdin: Readable.from([]),
      stdout,
      stderr: stdout,
      env: {},
      cwd: w.folder,
      prompt: vi.fn(),
      interrupted: vi.fn(),
    };
    expect(await main(['inspect', '--json', 'long.crl'], io)).toBe(0);
    const output = Buffer.concat(chunks);
    expect(JSON.parse(output.toString()).files[0].items[0].entries).toHaveLength(10_000);
    expect(mostWaiting).toBeLessThan(output.length / 8);
  });
});
