import { readdirSync, readFileSync } from 'node:fs';
import { verifySignedData } from '@anycurve/cms';
import { describeWith, vectorPath, vectors } from '@anycurve/testing';
import { expect, it } from 'vitest';
import { readJar, verifyJar } from '../src/index.ts';
import { zipOf } from './support/zip.ts';

const read = (...path: string[]) => readFileSync(vectorPath('jars', ...path));
const ANYONE = { allowUntrustedSigner: true };
const LEGACY = { ...ANYONE, allowLegacy: true };
const ECLIPSE = 'Eclipse.org Foundation, Inc.';

describeWith([vectors('jars')], 'real JARs', () => {
  it.each([
    ['eclipse-2022.jar', ANYONE, ECLIPSE, 'SHA384withRSA', '2022-08-23T06:45:41.000Z'],
    ['eclipse-2020-sha1-timestamp.jar', LEGACY, ECLIPSE, 'SHA256withRSA', '2020-11-16T09:33:29.000Z'],
    ['eclipse-2012-sha1.jar', LEGACY, ECLIPSE, 'SHA1withRSA', '2012-08-20T09:52:00.000Z'],
    ['self-signed-2021.jar', ANYONE, 'www.example.com', 'SHA256withRSA', undefined],
    ['fdroid-entry-2023.jar', ANYONE, 'guardianproject.info', 'SHA256withRSA', undefined],
  ])('verifies %s', async (name, options, ...expected) => {
    const { signers } = await verifyJar(read(name), options);
    expect(
      signers.map(({ certificate, info, timestamp }) => [
        certificate.subject.get('CN'),
        info.signatureAlgorithm.name,
        timestamp?.time.toISOString(),
      ]),
    ).toEqual([expected]);
  });

  it.each([
    ['eclipse-2020-sha1-timestamp.jar', ANYONE, 'LEGACY_ALGORITHM', 'SHA-1'],
    ['eclipse-2012-sha1.jar', ANYONE, 'LEGACY_ALGORITHM', 'SHA-1'],
    ['eclipse-2008-sha1.jar', LEGACY, 'UNSUPPORTED_ALGORITHM', 'MD5'],
  ])('refuses %s, naming the algorithm', async (name, options, code, algorithm) => {
    await expect(verifyJar(read(name), options)).rejects.toMatchObject({
      code,
      message: expect.stringContaining(algorithm),
    });
    expect((await readJar(read(name))).signatures).toHaveLength(1);
  });

  it("trusts Eclipse's expired certificate because of its time stamp", async () => {
    const [{ certificate, timestamp }] = (await verifyJar(read('eclipse-2022.jar'), ANYONE)).signers;
    const [{ message: block }] = (await readJar(read('eclipse-2022.jar'))).signatures;
    const issuerOf = (leaf, all) => all.filter(({ subject }) => subject.equals(leaf.issuer));
    const roots = issuerOf(certificate, block.certificates);
    const timestampRoots = issuerOf(timestamp.certificate, timestamp.stamp.token.certificates);
    const time = new Date('2030-01-01');
    await expect(verifyJar(read('eclipse-2022.jar'), { roots, time })).rejects.toThrow('expired');
    expect((await verifyJar(read('eclipse-2022.jar'), { roots, timestampRoots, time })).signers[0].time).toEqual(
      timestamp.time,
    );
  });

  it.each([
    ['ec-p256', 'ec-p256', ANYONE, 'SHA256withECDSA'],
    ['ec-p384-key-oid', 'ec-p384', ANYONE, 'SHA256withECDSA'],
    ['dsa-2048', 'dsa-2048', LEGACY, 'SHA256withDSA'],
  ])(
    'accepts the signature of %s, and misses only the files that were cut away',
    async (folder, signer, options, algorithm) => {
      const names = readdirSync(vectorPath('jars', 'blocks', folder));
      const jar = zipOf(Object.fromEntries(names.map((name) => [`META-INF/${name}`, read('blocks', folder, name)])));
      const listed = [
        ...read('blocks', folder, 'MANIFEST.MF')
          .toString()
          .matchAll(/^Name: (.*)/gm),
      ];
      const faults = listed.map(([, entry]) => ({ code: 'MISSING_ENTRY', entry }));
      await expect(verifyJar(jar, options)).rejects.toMatchObject({ code: 'MISSING_ENTRY', faults });
      const [{ message }] = (await readJar(jar)).signatures;
      const [{ certificate, info }] = verifySignedData(message, {
        ...options,
        content: read('blocks', folder, 'CERT.SF'),
      }).signers;
      expect([certificate.subject.get('CN'), info.signatureAlgorithm.name]).toEqual([signer, algorithm]);
    },
  );
});
