// With `--mode table`, as `pnpm compatibility` runs it, this also writes docs/jar-compatibility.md.
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { httpAuthority } from '@anycurve/cms';
import { generateKey } from '@anycurve/pkcs11';
import { ECParameterSpec } from '@anycurve/spi';
import { describeWith, file, openssl, program, run, temporaryFolder } from '@anycurve/testing';
import { type Certificate, createCertificate, endEntityExtensions, readItems, toPem } from '@anycurve/x509';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { signJar, verifyJar } from '../../src/index.ts';
import { Jdk } from '../support/jdk.ts';
import { identity, MANIFEST } from '../support/signers.ts';
import { repack } from '../support/unzip.ts';
import { extraField, fields, zip, zipOf } from '../support/zip.ts';
import { type Key, KEYS, type Way, WAYS } from './cases.ts';
import { Table } from './table.ts';

const SOFTHSM = '/usr/lib/softhsm/libsofthsm2.so';
const STORE = '-keystore store.jks -storepass secret';
const FILES = {
  'META-INF/services/a.Service': 'a.A',
  'a/A.class': 'code'.repeat(500),
  [`a/${'é€'.repeat(30)}.txt`]: 'a name that is wrapped',
  empty: '',
};
const PLAIN = zipOf({
  [MANIFEST]: 'Manifest-Version: 1.0\nMain-Class: a.A\n\nName: a/\nSealed: true\n\n',
  'a/': '',
  ...FILES,
});
const AUTHORITY = `[tsa]
default_tsa = this
[this]
serial = serial
signer_cert = tsa.pem
signer_key = tsa.key
signer_digest = sha256
default_policy = 2.999.1
digests = sha256, sha384, sha512
ess_cert_id_alg = sha256
`;

describeWith(['java', 'jarsigner', 'openssl'].map(program), 'jarsigner', () => {
  const folder = temporaryFolder();
  const [jdk, table] = [new Jdk(folder), new Table()];
  const write = (name: string, content: string | Uint8Array) => writeFileSync(join(folder, name), content);
  const server = createServer(async (request, response) => {
    write('query', await buffer(request));
    const reply = openssl('ts -reply -config tsa.conf -queryfile query'.split(' '), { cwd: folder });
    response.setHeader('content-type', 'application/timestamp-reply').end(reply);
  });
  let items, url: string, roots: Certificate[];

  /** The key and the certificates that keytool has stored under an alias. */
  function signerOf(alias: string) {
    const own = items.filter((item) => item.alias === alias.toLowerCase());
    const [certificate, ...chain] = own.flatMap((item) => item.certificate ?? []);
    return { signingKey: own.find(({ type }) => type === 'privateKey').key, certificate, chain };
  }

  beforeAll(async () => {
    const generate = (alias: string, options: string) =>
      jdk.run(
        `keytool -genkeypair ${STORE} -storetype JKS -keypass secret -alias ${alias} -dname CN=${alias} -validity 900 ${options}`,
      );
    await generate('ca', '-keyalg EC -ext bc:c');
    for (const { title, keytool } of [...KEYS, { title: 'first', keytool: '-keyalg EC' }]) {
      await generate(title, `${keytool} -signer ca -ext eku=codeSigning`);
    }
    items = readItems(readFileSync(join(folder, 'store.jks')), { password: 'secret', onSkip() {} });
    roots = [signerOf('ca').certificate];
    write('ca.pem', toPem(roots[0]));
    await jdk.run('keytool -importcert -noprompt -keystore roots.jks -storetype JKS -storepass secret -file ca.pem');

    const authority = identity('TSA', signerOf('ca'), { purpose: 'timeStamping', years: 2 });
    write('tsa.pem', toPem(authority.certificate));
    write('tsa.key', toPem(authority.signingKey));
    write('tsa.conf', AUTHORITY);
    await once(server.listen(0, '127.0.0.1'), 'listening');
    url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  });

  afterAll(async () => {
    server.close();
    await jdk.stop();
    if (process.env.MODE === 'table')
      await table.write(
        String(run('java', ['--version']))
          .split(' ', 2)
          .join(' '),
      );
  });

  async function theySign(jar: Uint8Array, alias: string, flags = '') {
    write('in.jar', jar);
    await jdk.run(`jarsigner ${STORE} ${flags} -signedjar out.jar in.jar ${alias}`);
    return readFileSync(join(folder, 'out.jar'));
  }

  /** jarsigner passes over a signature that it cannot verify, so the signers of every file are counted too. */
  async function theyVerify(jar: Uint8Array, signers: number, names = Object.keys(FILES)) {
    write('ours.jar', jar);
    const report = await jdk.run('jarsigner -verify -strict -verbose -keystore roots.jks -storepass secret ours.jar');
    expect(report).toContain('\njar verified.\n');
    const counts = (await jdk.run('stream ours.jar')).split('\n');
    expect(counts).toEqual(expect.arrayContaining(names.map((name) => `${name} ${signers}`)));
    return report;
  }

  async function weSign(key: Key, { digest, isStamped, isSecond }: Way) {
    const timestamp = isStamped ? httpAuthority(url, { fetch }) : undefined;
    const jar = isSecond ? await theySign(PLAIN, 'first') : PLAIN;
    const report = await theyVerify(
      await signJar(jar, { ...signerOf(key.title), digest, timestamp }),
      isSecond ? 2 : 1,
    );
    expect(report).toContain(`Signed by "CN=${key.title}"\n    Digest algorithm: ${digest}\n`);
    expect(report.includes('Timestamped by "CN=TSA"')).toBe(isStamped === true);
  }

  async function weVerify(key: Key, { digest, isStamped, isSecond }: Way) {
    const jar = isSecond ? await signJar(PLAIN, signerOf('first')) : PLAIN;
    const signed = await theySign(jar, key.title, `-digestalg ${digest} ${isStamped ? `-tsa ${url}` : ''}`);
    const { signers, files } = await verifyJar(signed, { roots, allowLegacy: key.isLegacy });
    expect(signers.map(({ certificate }) => certificate.subject.get('CN'))).toEqual(
      isSecond ? [key.title, 'first'] : [key.title],
    );
    expect(signers[0].info.signatureAlgorithm.scheme).toBe(key.scheme);
    expect(signers[0].timestamp?.path?.[0].subject.get('CN')).toBe(isStamped ? 'TSA' : undefined);
    expect(files.map(({ name }) => name)).toEqual(Object.keys(FILES));
    if (key.isLegacy) await expect(verifyJar(signed, { roots })).rejects.toThrow('allowLegacy');
  }

  for (const key of KEYS) {
    for (const way of WAYS) {
      for (const role of key.isLegacy ? (['verifies'] as const) : (['signs', 'verifies'] as const)) {
        it(`Anycurve ${role}: ${key.title}, ${way.title}`, async () => {
          table.record(key, way, role, false);
          await (role === 'signs' ? weSign : weVerify)(key, way);
          table.record(key, way, role, true);
        });
      }
    }
  }

  describe('beyond the table', () => {
    it.each(['-internalsf', '-sectionsonly', '-digestalg sha384', '-sigfile x_-9'])(
      'is understood with %s',
      async (flags) => {
        expect((await verifyJar(await theySign(PLAIN, 'P-256', flags), { roots })).signers).toHaveLength(1);
      },
    );

    it('needs allowLegacy with SHA-1', async () => {
      const jar = await theySign(PLAIN, 'P-256', '-digestalg SHA1');
      await expect(verifyJar(jar, { roots })).rejects.toMatchObject({ code: 'LEGACY_ALGORITHM' });
      await verifyJar(jar, { roots, allowLegacy: true });
    });

    it('keeps its signature when we add ours with another digest, on more files', async () => {
      const grown = await repack(await theySign(PLAIN, 'first'), { later: 'x' });
      const jar = await signJar(grown, { ...signerOf('RSA-2048'), digest: 'SHA-512', hash: 'SHA-384', pss: true });
      await theyVerify(jar, 2);
      await theyVerify(jar, 1, ['later']);
    });

    it('keeps our signature when it adds its own, on more files', async () => {
      const jar = await theySign(await repack(await signJar(PLAIN, signerOf('first')), { later: 'x' }), 'P-256');
      expect((await verifyJar(jar, { roots })).signers.map(({ filesNotSigned }) => filesNotSigned)).toEqual([
        [],
        ['later'],
      ]);
    });

    it.each([
      ['CR line ends', 'Manifest-Version: 1.0\r\rName: empty\rA: 1\r\rName: a/\rB: 2\r\r'],
      ['a repeated section', 'Manifest-Version: 1.0\n\n\nName: empty\nA: 1\n\nName: a/\nB: 2\n\nName: empty\nC: 3\n'],
    ])('agrees with us on a manifest with %s', async (_, manifest) => {
      const plain = zipOf({ [MANIFEST]: manifest, ...FILES });
      // A file that is added later makes each side check the first signature section by section.
      const ours = await repack(await signJar(plain, signerOf('first')), { later: 'x' });
      await theyVerify(await signJar(ours, signerOf('P-256')), 2);
      await verifyJar(await theySign(plain, 'first', '-sectionsonly'), { roots });
    });

    it.each(process.env.LONG_TESTS ? [0, 2 ** 16] : [0])('agrees with us on ZIP64, with %i folders', async (length) => {
      const folders = Array.from({ length }, (_, index) => ({ name: `${index}/`, method: 0 }));
      const wide = { size: 0xffffffff, compressedSize: 0xffffffff, extra: extraField(1, fields([8, 1], [8, 1])) };
      const plain = zip([...folders, { name: 'last', content: 'x', method: 0, ...wide }], { zip64: 'deferred' });
      await theyVerify(await signJar(plain, signerOf('first')), 1, ['last']);
      expect((await verifyJar(await theySign(plain, 'first'), { roots })).files).toEqual([{ name: 'last', size: 1 }]);
    });

    it('refuses a file that was changed after we signed, which shows that these tests can fail', async () => {
      const jar = await repack(await signJar(PLAIN, signerOf('first')), { empty: 'x' });
      await expect(theyVerify(jar, 1)).rejects.toThrow('digest error for empty');
    });
  });

  describeWith([file(SOFTHSM), program('softhsm2-util')], 'a key in SoftHSM', () => {
    const tokens = temporaryFolder();

    it('signs what jarsigner verifies', async () => {
      write('softhsm.conf', `directories.tokendir = ${tokens}\n`);
      process.env.SOFTHSM2_CONF = join(folder, 'softhsm.conf');
      run('softhsm2-util', '--init-token --free --label jar --pin 739104 --so-pin 55555555'.split(' '));
      const uri = `pkcs11:token=jar;object=release?module-path=${SOFTHSM}&pin-value=739104`;
      const { privateKey, publicKey, provider } = await generateKey(uri, ECParameterSpec.named('P-384'));
      try {
        const { signingKey, certificate: issuer } = signerOf('ca');
        const extensions = endEntityExtensions({ purposes: ['codeSigning'] });
        const certificate = createCertificate({
          subject: 'CN=Token',
          publicKey,
          issuer,
          signingKey,
          notAfter: issuer.notAfter,
          extensions,
        });
        expect(privateKey.getEncoded()).toBeNull();
        expect(
          await theyVerify(await signJar(PLAIN, { signingKey: privateKey, certificate, chain: roots }), 1),
        ).toContain('"CN=Token"');
      } finally {
        provider.close();
      }
    });
  });
});
