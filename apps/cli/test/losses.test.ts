import { describeWith, program } from '@anycurve/testing';
import { Certificate, createCrl, readPrivateKey } from '@anycurve/x509';
import { beforeAll, describe, expect, it } from 'vitest';
import { Workspace } from './workspace.ts';

describeWith([program('keytool')], 'a symmetric key in a store', () => {
  const w = new Workspace();
  const store = 'mixed.p12 --password pass:secret12';

  beforeAll(() => {
    const where = '-keystore mixed.p12 -storepass secret12';
    w.program('keytool', `-genseckey -alias aes -keyalg AES -keysize 256 ${where}`);
    w.write('alone.p12', w.read('mixed.p12'));
    w.program('keytool', `-genkeypair -alias ec -keyalg EC -dname CN=site ${where}`);
  });

  it('is named by inspect, which asks for the password once', async () => {
    const { stdout, prompts } = await w.run('inspect mixed.p12', { answers: ['secret12'] });
    expect(stdout).toContain('mixed.p12: 1 private key, 1 certificate; not read: the secret key "aes"\n');
    expect(prompts).toHaveLength(1);
    expect(await w.ok('inspect alone.p12 --password pass:secret12')).toBe(
      'alone.p12: not read: the secret key "aes"\n',
    );
    const [file] = (await w.json(`inspect ${store} --alias AES`)).files;
    expect(file).toMatchObject({ items: [], unsupported: [{ type: 'secret', name: 'aes' }] });
  });

  it.each(['', '--only keys', '--alias aes'])('stops convert %s', async (options) => {
    const message = await w.fails(2, `convert ${store} --to pem --out out.pem ${options}`);
    expect(message).toMatch(/secret key "aes" cannot be converted: add --skip-unsupported/);
    expect(w.has('out.pem')).toBe(false);
  });

  it('is left out on request, or if something else is chosen', async () => {
    const { stdout, stderr } = await w.run(`convert ${store} --to pem --skip-unsupported`);
    expect(stderr).toContain('left out: the secret key "aes"');
    expect(await w.ok(`convert ${store} --to pem --alias ec`)).toBe(stdout);
    expect(stdout).toContain(await w.ok(`convert ${store} --to pem --only certificates`));
  });
});

describeWith([program('openssl')], 'a store without a MAC, or with an empty password', () => {
  const w = new Workspace();

  it('is searched for secret keys like any other', async () => {
    await w.certify('site', '--host a');
    w.openssl('pkcs12 -export -nomac -inkey site.key -in site.pem -passout pass:secret -out site.p12');
    expect(await w.ok('convert site.p12 --password pass:secret --to pem')).toBe(w.text('site.key', 'site.pem'));
    w.openssl('pkcs12 -export -inkey site.key -in site.pem -passout pass: -out open.p12');
    for (const option of ['', '--password pass:unrelated']) {
      expect(await w.ok(`convert open.p12 ${option} --to pem`)).toBe(w.text('site.key', 'site.pem'));
    }
  });
});

describe('a CRL in a store', () => {
  const w = new Workspace();
  const element = (tag: number, ...parts: Uint8Array[]) => {
    const contents = Buffer.concat(parts);
    return Buffer.concat([Uint8Array.of(tag, 0x82, contents.length >> 8, contents.length), contents]);
  };
  /** A SEQUENCE of an OID under PKCS and a value in [0], as ContentInfo, SafeBag and CRLBag all are. */
  const typed = (arcs: string, value: Uint8Array) => {
    const oid = Buffer.from(`2a864886f70d01${arcs}`, 'hex');
    return element(0x30, Uint8Array.of(0x06, oid.length), oid, element(0xa0, value));
  };
  const data = (content: Uint8Array) => typed('0701', element(0x04, element(0x30, content)));

  it('is not taken for a secret key', async () => {
    await w.certify('ca', '--ca --subject Root --rsa 2048');
    const [issuer, signingKey] = [Certificate.parse(w.read('ca.pem')), readPrivateKey(w.read('ca.key'))];
    const crl = createCrl({ issuer, signingKey, nextUpdate: issuer.notAfter, entries: [] });
    const bag = typed('0c0a0104', typed('091701', element(0x04, crl.der)));
    w.write('crl.p12', element(0x30, Uint8Array.of(0x02, 1, 3), data(data(bag))));
    expect(await w.ok('convert crl.p12 --to pem')).toBe(crl.toPem());
  });
});

describe('a PEM block of an unknown kind', () => {
  const w = new Workspace();

  it('is named by inspect, and stops convert unless only keys are wanted', async () => {
    const key = await w.ok('keygen --curve P-256');
    w.write('both.pem', `${key}-----BEGIN DH PARAMETERS-----\nMAYCAQUCAQI=\n-----END DH PARAMETERS-----\n`);
    expect(await w.ok('inspect both.pem')).toContain('1 private key; not read: the PEM block "DH PARAMETERS"\n');
    expect(await w.fails(2, 'convert both.pem --to pem')).toContain('"DH PARAMETERS" cannot be converted');
    expect(await w.ok('convert both.pem --to pem --only keys')).toBe(key);
  });
});

describe('a new key that would lie unprotected by mistake', () => {
  const w = new Workspace();

  it.each(['keygen --curve P-256 --out', 'cert create --host a --key-out'])(
    'is not written by %s with --password for --out-password',
    async (line) => {
      expect(await w.fails(2, `${line} key.pem --password pass:secret`)).toContain('--out-password');
      expect(w.list()).toEqual([]);
    },
  );

  it('comes with a warning if its password is empty', async () => {
    const { status, stderr } = await w.run('keygen --curve P-256 --out-password env:EMPTY', { env: { EMPTY: '' } });
    expect([status, stderr]).toEqual([0, 'anycurve: the new password is empty, so it protects nothing\n']);
  });
});
