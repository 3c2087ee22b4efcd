import { createSignedData, SignedData } from '@anycurve/cms';
import { createCrl } from '@anycurve/x509';
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { JAR_LIMITS, JarError, readJar, signJar, verifyJar } from '../src/index.ts';
import { alice, bob, ca, digestOf, handSigned, identity, MANIFEST, roots, timestamp, YEAR } from './support/signers.ts';
import { repack, unzip } from './support/unzip.ts';
import { zip, zipOf } from './support/zip.ts';

const FILES = { 'a/': '', 'a/A.class': 'code', 'b.txt': 'text', empty: '', 'META-INF/services/x': 'a.A' };
const PLAIN = zipOf({ [MANIFEST]: 'Manifest-Version: 1.0\nMain-Class: a.A\n\nName: a/\nSealed: true\n\n', ...FILES });
const [SF, BLOCK] = ['META-INF/ALICE.SF', 'META-INF/ALICE.EC'];

let signed: Uint8Array, parts: Record<string, Buffer>;
beforeAll(async () => {
  signed = await signJar(PLAIN, alice);
  parts = await unzip(signed);
});

const refusalOf = (bytes: Uint8Array, options: object = { roots }) =>
  verifyJar(bytes, options).then(
    () => expect.unreachable('it verified'),
    (error) => (expect(error).toBeInstanceOf(JarError), error as JarError),
  );
const faultsOf = async (changes: Parameters<typeof repack>[1]) =>
  (await refusalOf(await repack(signed, changes))).faults.map(({ code, entry }) => `${code} ${entry}`);
const edited = (from: string | RegExp, to: string) => ({ [MANIFEST]: parts[MANIFEST].toString().replace(from, to) });

describe('a good JAR', () => {
  it('gives its signers, files and attributes', async () => {
    const jar = await verifyJar(signed, { roots });
    expect(jar.signers).toMatchObject([{ name: 'ALICE', filesNotSigned: [], timestamp: undefined }]);
    expect(jar.signers[0].path!.map(({ subject }) => String(subject))).toEqual(['CN=Alice', 'CN=CA']);
    expect(jar.files.map(({ name }) => name)).toEqual(Object.keys(FILES).slice(1));
    expect(jar.attributes.get('Main-Class')).toBe('a.A');
  });

  it('gives signed content only, even if the bytes are overwritten later', async () => {
    const stored = zip(Object.entries(parts).map(([name, content]) => ({ name, content, method: 0 })));
    const jar = await verifyJar(stored, { roots });
    expect(Buffer.from(jar.read('b.txt')).toString()).toBe('text');
    expect(() => jar.read(BLOCK)).toThrow('not among the signed files');
    stored.write('TEXT', stored.indexOf('text'));
    expect(() => jar.read('b.txt')).toThrow('"b.txt"');
  });

  it('may be packed again, in another order, with new folders and with reserved names in another case', async () => {
    const entries = Object.entries(parts).map(([name, content]) => [
      name.replace(/.*\.(MF|SF)$/, (all) => all.toLowerCase()),
      content,
    ]);
    await verifyJar(zipOf(Object.fromEntries([...entries.reverse(), ['new/', '']])), { roots });
  });

  it('reports progress up to the size of its files', async () => {
    const calls: number[][] = [];
    await verifyJar(signed, { roots, onProgress: (...call) => calls.push(call) });
    expect([calls[0], calls.at(-1)]).toEqual([
      [4, 11],
      [11, 11],
    ]);
  });

  it.each(['\r\n', '\n', '\r'])('may have lines that end in %j and are wrapped inside a character', async (end) => {
    const lines = (text: string) => Buffer.from(text.replaceAll('|', end), 'latin1');
    const [main, name] = [lines('Manifest-Version: 1.0||'), 'Name: \xe2\x82| \xac|'];
    const section = lines(`${name}SHA-256-Digest: ${digestOf('euro')}||`);
    const manifest = Buffer.concat([main, section]);
    for (const header of [`Manifest: ${digestOf(manifest)}`, `Manifest-Main-Attributes: ${digestOf(main)}`]) {
      const file = lines(
        `Signature-Version: 1.0|sha256-digest-${header}||${name}SHA-256-Digest: ${digestOf(section)}||`,
      );
      expect((await verifyJar(handSigned(manifest, file, { '€': 'euro' }), { roots })).files).toEqual([
        { name: '€', size: 4 },
      ]);
    }
  });
});

describe('tampering', () => {
  it('is refused with the name of every entry', async () => {
    const changes = { added: 'x', 'b.txt': undefined, 'a/A.class': 'evil', empty: 'x' };
    expect(await faultsOf(changes)).toEqual([
      'UNSIGNED_ENTRY added',
      'MISSING_ENTRY b.txt',
      'CHANGED_ENTRY a/A.class',
      'CHANGED_ENTRY empty',
    ]);
    expect((await refusalOf(await repack(signed, changes))).message).toMatch(/"added".*"b.txt".*"a\/A.class".*"empty"/);
  });

  it.each([
    'META-INF/X.SF',
    'META-INF/X.RSA',
    'META-INF/SIG-X',
    'META-INF/x/ALICE.SF',
    'META-INF/versions/9/a/A.class',
    'B.TXT',
  ])('includes adding %s', async (name) => expect(await faultsOf({ [name]: 'x' })).toEqual([`UNSIGNED_ENTRY ${name}`]));

  it.each(['meta-inf/manifest.mf', 'META-INF/alice.SF', 'META-INF/ALICE.ec'])(
    'includes adding the twin %s',
    async (name) => expect(await faultsOf({ [name]: 'x' })).toEqual([`DUPLICATE_ENTRY ${name}`]),
  );

  it.each(['META-INF/MANIFEſT.MF', 'META-ıNF/X.SF', 'META-INF/X.ＳＦ'])(
    'includes adding the look-alike %s',
    async (name) => expect(await faultsOf({ [name]: 'x' })).toEqual([`AMBIGUOUS_ARCHIVE ${name}`]),
  );

  it('includes a second entry of one name, before or behind the signed one', async () => {
    const [entries, twin] = [Object.entries(parts).map(([name, content]) => ({ name, content })), { name: 'b.txt' }];
    for (const order of [
      [twin, ...entries],
      [...entries, twin],
    ]) {
      expect(await refusalOf(zip(order))).toMatchObject({ code: 'DUPLICATE_ENTRY', entry: 'b.txt' });
    }
  });

  it('includes hiding an entry in the compressed data of a folder', async () => {
    const entries = Object.entries(parts).map(([name, content]) => ({ name, content }));
    const folder = { name: 'new/', data: Buffer.from('\x03\x00PK\x03\x04') };
    expect(await refusalOf(zip([...entries, folder]))).toMatchObject({ code: 'AMBIGUOUS_ARCHIVE', entry: 'new/' });
  });

  it('includes every change to the manifest', async () => {
    const appended = (text: string) => ({ [MANIFEST]: parts[MANIFEST] + text });
    const section = (name: string) => `Name: ${name}\r\nSHA-256-Digest: ${digestOf('x')}\r\n\r\n`;
    const cases: [Parameters<typeof repack>[1], string][] = [
      [{ ...edited(digestOf('text'), digestOf('x')), 'b.txt': 'x' }, 'CHANGED_ENTRY b.txt'],
      [{ ...edited(/Name: b.txt\r\n.*\r\n\r\n/, ''), 'b.txt': undefined }, 'MISSING_ENTRY b.txt'],
      [{ ...appended(section('added')), added: 'x' }, 'UNSIGNED_ENTRY added'],
      [{ ...appended(section('b.txt')), 'b.txt': 'x' }, 'CHANGED_ENTRY b.txt'],
      [appended('Name: other/\r\nSealed: false\r\n\r\n'), 'UNSIGNED_ENTRY other/'],
      [edited('Sealed: true', 'Sealed: false'), 'CHANGED_ENTRY a/'],
      [edited('a.A', 'Evil'), `CHANGED_ENTRY ${MANIFEST}`],
      [{ [MANIFEST]: undefined }, `MISSING_ENTRY ${MANIFEST}`],
    ];
    for (const [changes, expected] of cases) expect(await faultsOf(changes)).toEqual([expected]);
  });

  it('includes changing the signature file, or taking half of a signature away', async () => {
    expect(await faultsOf({ [SF]: `${parts[SF]}\r\n` })).toEqual([`BAD_SIGNATURE ${BLOCK}`]);
    expect((await refusalOf(await repack(signed, { [BLOCK]: undefined }))).code).toBe('NOT_SIGNED');
    const twice = await repack(await signJar(signed, bob), { 'META-INF/BOB.EC': undefined });
    expect(await refusalOf(twice)).toMatchObject({ code: 'UNSIGNED_ENTRY', entry: 'META-INF/BOB.SF' });
  });

  it('names only the first few of many, and keeps their names from acting on a terminal', async () => {
    const added = Object.fromEntries(Array.from({ length: 12 }, (_, index) => [`\x1b[2J${index}`, 'x']));
    const { message, faults } = await refusalOf(await repack(signed, added));
    expect(message).toMatch(/^"\\u001b\[2J0" is not signed; .*and 2 more$/);
    expect(faults.map(({ entry }) => entry)).toEqual(Object.keys(added));
  });
});

describe('no changed byte that is signed verifies', () => {
  const change = [fc.nat(), fc.integer({ min: 1, max: 255 })] as const;
  const flipped = (bytes: Uint8Array, index: number, mask: number) =>
    Uint8Array.from(bytes).with(index, bytes[index] ^ mask);

  it('in a file, the manifest or the signature file, even with a right checksum', () =>
    fc.assert(
      fc.asyncProperty(
        fc.constantFrom(MANIFEST, SF, 'a/A.class', 'META-INF/services/x'),
        ...change,
        async (name, at, mask) => {
          await refusalOf(await repack(signed, { [name]: flipped(parts[name], at % parts[name].length, mask) }));
        },
      ),
      { numRuns: 400 },
    ));

  it('in the certificate, the signed attributes or the signature of the block', () => {
    const [{ signature, signedAttributes }] = SignedData.parse(parts[BLOCK]).signers;
    const pieces = [alice.certificate.der, signature, ...signedAttributes!.flatMap(({ values }) => values)];
    return fc.assert(
      fc.asyncProperty(fc.constantFrom(...pieces), ...change, async (piece, at, mask) => {
        const index = parts[BLOCK].lastIndexOf(piece) + (at % piece.length);
        await refusalOf(await repack(signed, { [BLOCK]: flipped(parts[BLOCK], index, mask) }));
      }),
      { numRuns: 200 },
    );
  });

  it('anywhere in the archive: what still verifies has the same names and content', async () => {
    let harmless = 0;
    await fc.assert(
      fc.asyncProperty(...change, async (at, mask) => {
        const bytes = flipped(signed, at % signed.length, mask);
        const error = await verifyJar(bytes, { roots }).then(
          () => undefined,
          (error) => error,
        );
        if (error) return void expect(error).toBeInstanceOf(JarError);
        expect(await unzip(bytes)).toEqual(parts);
        harmless++;
      }),
      { numRuns: 600 },
    );
    // Dates and versions in the headers are not signed.
    expect(harmless).toBeGreaterThan(0);
  });
});

describe('signature files by other hands', () => {
  const MAIN = 'Manifest-Version: 1.0\n\n';
  const build = (headers: string, { whole = true, names = ['a'], version = '1.0' } = {}) => {
    const section = `Name: a\n${headers}\n\n`;
    const main = `Signature-Version: ${version}\n${whole ? `SHA-256-Digest-Manifest: ${digestOf(MAIN + section)}\n` : ''}\n`;
    const sections = names.map((name) => `Name: ${name}\nSHA-256-Digest: ${digestOf(section)}\n\n`);
    return handSigned(MAIN + section, main + sections.join(''), { a: 'a' });
  };
  const claim = (name: string, hash: string, content = 'a') => `${name}-Digest: ${digestOf(content, hash)}`;
  const GOOD = claim('SHA-256', 'sha256');

  it('need SHA-1 allowed by name, and never count MD5', async () => {
    for (const name of ['SHA1', 'SHA-1', 'SHA']) {
      expect(await refusalOf(build(claim(name, 'sha1')))).toMatchObject({ code: 'LEGACY_ALGORITHM', entry: 'a' });
      await verifyJar(build(claim(name, 'sha1')), { roots, allowLegacy: true });
    }
    expect((await refusalOf(build(claim('MD5', 'md5')), { roots, allowLegacy: true })).code).toBe(
      'UNSUPPORTED_ALGORITHM',
    );
    await verifyJar(build(`${claim('MD5', 'md5')}\n${GOOD}`), { roots });
  });

  it.each([
    ['a true digest beside a false one', build(`${GOOD}\n${claim('SHA-512', 'sha512', 'b')}`), 'CHANGED_ENTRY', 'a'],
    ['a digest that is not base64', build('SHA-256-Digest: !'), 'CHANGED_ENTRY', 'a'],
    ['a section without a digest', build('Sealed: true'), 'UNSIGNED_ENTRY', 'a'],
    ['a file that only the manifest names', build(GOOD, { names: [] }), 'UNSIGNED_ENTRY', 'a'],
    ['main attributes that nothing covers', build(GOOD, { whole: false }), 'UNSIGNED_ENTRY', MANIFEST],
    ['another version', build(GOOD, { version: '2.0' }), 'MALFORMED', 'META-INF/A.SF'],
  ])('are refused with %s', async (_, jar, code, entry) => expect(await refusalOf(jar)).toMatchObject({ code, entry }));

  it('may be copied into the block, but only truly', async () => {
    await verifyJar(await repack(signed, { [BLOCK]: createSignedData(parts[SF], alice).der }), { roots });
    expect(await faultsOf({ [BLOCK]: createSignedData(parts[MANIFEST], alice).der })).toEqual([
      `BAD_SIGNATURE ${BLOCK}`,
    ]);
  });

  it('need a block that the JDK would read', async () => {
    const otherType = createSignedData(parts[SF], alice, { detached: true, contentType: '2.999' }).der;
    for (const block of [SignedData.parse(parts[BLOCK]).toPem(), otherType, 'junk']) {
      expect(await faultsOf({ [BLOCK]: block })).toEqual([`MALFORMED ${BLOCK}`]);
    }
  });
});

describe('trust', () => {
  const stranger = identity('Mallory', identity('CA'));
  const later = new Date(Date.now() + 5 * YEAR);

  it('must be given or waived by name', async () => {
    const calls = [
      {},
      { root: roots },
      { roots, allowUntrustedSigner: true },
      { roots, maxEntries: NaN },
      { roots: ['pem'] },
    ];
    for (const options of calls) expect((await refusalOf(signed, options)).code).toBe('INVALID_ARGUMENT');
    expect((await refusalOf('app.jar' as never)).code).toBe('INVALID_ARGUMENT');
    expect((await verifyJar(signed, { allowUntrustedSigner: true })).signers[0].path).toBeUndefined();
    expect((await refusalOf(PLAIN, { allowUntrustedSigner: true })).code).toBe('NOT_SIGNED');
  });

  it('is needed for every signer', async () => {
    const error = await refusalOf(await signJar(signed, stranger));
    expect(error).toMatchObject({ code: 'BAD_CHAIN', entry: 'META-INF/MALLORY.EC', cause: { name: 'SignerError' } });
    const second = createSignedData(parts[SF], stranger, { detached: true }).der;
    expect(await faultsOf({ 'META-INF/ALICE.RSA': second })).toEqual(['BAD_CHAIN META-INF/ALICE.RSA']);
    expect((await verifyJar(await signJar(signed, bob), { roots: roots.values() })).signers).toHaveLength(2);
  });

  it('comes before any file is expanded', async () => {
    const onProgress = () => expect.unreachable();
    expect((await refusalOf(await signJar(PLAIN, stranger), { roots, onProgress })).code).toBe('BAD_CHAIN');
  });

  it("is for code signing, and so not for a server's certificate", async () => {
    const jar = await signJar(PLAIN, identity('example.com', ca, { purpose: 'serverAuth' }));
    expect((await refusalOf(jar)).code).toBe('BAD_CHAIN');
    await verifyJar(jar, { roots, purpose: 'any' });
  });

  it('ends with revocation', async () => {
    const { signingKey, certificate: issuer } = ca;
    const crl = (entries) => [createCrl({ signingKey, issuer, nextUpdate: later, entries })];
    await verifyJar(signed, { roots, crls: crl([]) });
    const crls = crl([{ serialNumber: alice.certificate.serialNumber, revocationDate: new Date(0) }]);
    expect((await refusalOf(signed, { roots, crls })).message).toContain('revoked');
  });

  it('outlives the certificate only by a trusted time stamp', async () => {
    const stamped = await signJar(PLAIN, { ...alice, timestamp });
    const [signer] = (await verifyJar(stamped, { roots, time: later })).signers;
    expect(signer.time).toEqual(signer.timestamp!.time);
    expect((await refusalOf(signed, { roots, time: later })).message).toContain('expired');
    expect((await refusalOf(stamped, { roots, time: later, timestampRoots: [] })).message).toContain('expired');
  });
});

describe('limits', () => {
  it('bound the signatures', async () => {
    const copies = Array.from({ length: JAR_LIMITS.signatures }, (_, n) => ({
      [`META-INF/${n}.SF`]: parts[SF],
      [`META-INF/${n}.EC`]: parts[BLOCK],
    }));
    const full = await repack(signed, Object.assign({}, ...copies.slice(1)));
    expect((await verifyJar(full, { roots })).signers).toHaveLength(JAR_LIMITS.signatures);
    expect((await refusalOf(await repack(full, copies[0]))).code).toBe('LIMIT_EXCEEDED');
    await expect(signJar(full, bob)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  });

  it.each([MANIFEST, SF, BLOCK])('bound the size of %s', async (large) => {
    const entries = Object.entries(parts).map(([name, content]) => ({
      name,
      content,
      ...(name === large && { size: 2 ** 27 + 1 }),
    }));
    expect((await refusalOf(zip(entries))).code).toBe('LIMIT_EXCEEDED');
  });
});

it('reads signatures without judging them', async () => {
  const { files, attributes, signatures } = await readJar(await repack(signed, { 'b.txt': 'changed', added: '' }));
  expect([files.length, attributes!.get('Main-Class')]).toEqual([5, 'a.A']);
  expect(signatures).toMatchObject([{ name: 'ALICE', block: BLOCK, digests: ['SHA-256'], fileCount: 4 }]);
  expect(signatures[0].message.certificates[0].equals(alice.certificate)).toBe(true);
  expect(await readJar(zipOf({}))).toEqual({ files: [], attributes: undefined, signatures: [] });
});
