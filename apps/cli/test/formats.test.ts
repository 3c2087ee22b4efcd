import { createHash, createPrivateKey, createPublicKey, X509Certificate } from 'node:crypto';
import { describeWith, program, readVectorJson, vectorPath, vectors } from '@anycurve/testing';
import { Certificate, createCertificate, KeyStore, Name, readPrivateKey } from '@anycurve/x509';
import { beforeAll, describe, expect, it } from 'vitest';
import { Workspace } from './workspace.ts';

async function makeChain(w: Workspace) {
  await w.certify('ca', '--ca --subject Root');
  await w.certify('sub', '--ca --subject Sub', 'ca');
  await w.certify('site', '--host localhost', 'sub');
}

describe('inspect', () => {
  const w = new Workspace();
  beforeAll(() => makeChain(w));

  it('gives the facts that Node reads, in a fixed shape', async () => {
    const node = new X509Certificate(w.read('site.pem'));
    const keyHash = createHash('sha256')
      .update(node.publicKey.export({ type: 'spki', format: 'der' }))
      .digest('hex');
    const { version, files } = await w.json('inspect site.pem site.key');
    expect(version).toBe(1);
    expect(files[0].items[0]).toEqual({
      type: 'certificate',
      format: 'PEM',
      encrypted: false,
      alias: null,
      version: 3,
      subject: 'CN=localhost',
      issuer: 'CN=Sub',
      serialNumber: node.serialNumber.toLowerCase(),
      notBefore: new Date(node.validFrom).toISOString().replace('.000', ''),
      notAfter: new Date(node.validTo).toISOString().replace('.000', ''),
      sha256: node.fingerprint256.replaceAll(':', '').toLowerCase(),
      publicKey: expect.objectContaining({ algorithm: 'EC', bits: 256, sha256: keyHash }),
      signatureAlgorithm: { name: 'SHA256withECDSA', oid: '1.2.840.10045.4.3.2', parameters: null },
      extensions: expect.arrayContaining([
        {
          oid: '2.5.29.17',
          name: 'subjectAltName',
          critical: false,
          value: ['dns:localhost'],
          der: '300b82096c6f63616c686f7374',
        },
      ]),
    });
    expect(files[1].items).toMatchObject([{ type: 'privateKey', publicKey: { sha256: keyHash } }]);
  });

  it('never shows the secret of a key', async () => {
    const { d } = createPrivateKey(w.read('site.key')).export({ format: 'jwk' });
    const shown = (await w.ok('inspect site.key')) + (await w.ok('inspect site.key --json'));
    expect(shown.replace(/\s/g, '')).not.toContain(Buffer.from(d!, 'base64url').toString('hex').slice(8, 24));
  });

  it('draws a tree across files, by signature and not by name', async () => {
    await w.certify('mail', '--email a@example.com', 'ca');
    await w.certify('twin', '--ca --subject Root');
    const [, tree] = (await w.ok('inspect twin.pem site.pem mail.pem ca.pem')).split('\nChain\n');
    expect(tree.replace(/ {2}\(until.*/g, '')).toBe(
      '  CN=Root\n  ├─ CN=Sub\n  │  └─ CN=localhost\n  └─ CN=a@example.com\n',
    );
    expect(await w.ok('inspect site.pem')).toContain('Chain\n  CN=Root  (not included)\n  └─ CN=Sub');
    const forged = Buffer.from(Certificate.parse(w.read('mail.pem')).der);
    forged[forged.length - 1] ^= 1;
    expect((await w.json('inspect ca.pem -', { stdin: forged })).chains).toMatchObject([
      { issued: [] },
      { issued: [] },
    ]);
  });

  it('shows each of two CAs that certify each other once', async () => {
    await w.ok('cert create --ca --subject Root --key ca.key --issuer sub.pem --issuer-key sub.key --out cross.pem');
    const { chains } = await w.json('inspect cross.pem');
    expect(chains).toMatchObject([{ subject: 'CN=Root', issued: [{ subject: 'CN=Sub', issued: [] }] }]);
  });

  it("keeps a stranger's text as text", async () => {
    const hostile = '\x1b]0;owned\x07\n\x9b2J\u202e';
    const key = readPrivateKey(w.read('site.key'));
    const certificate = createCertificate({
      subject: Name.from({ CN: hostile }),
      publicKey: key.getPublicKey()!,
      signingKey: key,
      notAfter: new Date(Date.now() + 1e9),
      extensions: {
        certificatePolicies: [{ oid: '1.2.3', cps: ['\x1b[31m\r\n'] }],
        subjectAltName: [{ type: 'uri', value: '\x1b[0m' }],
      },
    });
    const stdin = new KeyStore().setCertificateEntry(hostile, certificate).store({ password: '', iterations: 1 });
    const [text, json] = [await w.ok('inspect -', { stdin }), await w.ok('inspect - --json', { stdin })];
    expect((text + json).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Cf}]/u);
    expect(text).toMatch(/Alias +\\u001b\]0;owned\\u0007\\u000a\\u009b2J\\u202e\n/);
    expect(JSON.parse(json).files[0].items[0].alias).toBe(hostile);
  });

  it('goes on after a bad file, and ends with status 2', async () => {
    const { status, stdout, stderr } = await w.run('inspect missing ca.pem lost');
    expect([status, stdout.split('\n')[0]]).toEqual([2, 'ca.pem: 1 certificate']);
    expect(stderr).toMatch(/^anycurve: missing: .*\nanycurve: lost: .*\n$/);
  });

  it('shows the certificates of a JKS file without its password', async () => {
    await w.ok('convert site.key site.pem --to jks --out-password pass:changeit --out site.jks');
    expect(await w.ok('inspect site.jks')).toContain('site.jks: 2 certificates (without the password');
    expect(await w.ok('inspect site.jks --password pass:changeit')).toContain(
      'site.jks: 1 private key, 2 certificates\n',
    );
    await w.fails(2, 'inspect site.jks --password pass:wrong');
  });
});

describeWith([vectors('real-world')], 'real files', () => {
  const w = new Workspace();

  it('are all explained, as text and as JSON', async () => {
    const manifest = readVectorJson<{ file: string; password?: string; spki?: string }[]>(
      'real-world',
      'manifest.json',
    );
    expect(manifest).toHaveLength(98);
    for (const { file, password, spki } of manifest) {
      const line = ['inspect', vectorPath('real-world', file), '--password', `pass:${password ?? ''}`];
      expect(await w.ok(line), file).not.toMatch(/undefined|\[object/);
      const { files } = await w.json(line);
      const key = files[0].items.find((item: { type: string }) => item.type.endsWith('Key'))?.publicKey;
      if (spki) expect(spki, file).toContain(key.value.slice(2, 42));
    }
  });
});

describe('convert', () => {
  const w = new Workspace();
  beforeAll(() => makeChain(w));

  it.each([256, 384, 512])('writes and reads a JWK on BP-%i', async (bits) => {
    await w.ok(`keygen --curve brainpoolP${bits}r1 --out bp${bits}.key`);
    await w.ok(`convert bp${bits}.key --to jwk --out bp${bits}.jwk`);
    expect(JSON.parse(w.text(`bp${bits}.jwk`))).toMatchObject({ kty: 'EC', crv: `BP-${bits}` });
    expect(await w.ok(`convert bp${bits}.jwk --to pem`)).toBe(w.text(`bp${bits}.key`));
  });

  it('writes DER and JWK as Node does', async () => {
    const key = createPrivateKey(w.read('site.key'));
    const { bytes } = await w.run('convert site.key --to der');
    expect(createPrivateKey({ key: bytes, format: 'der', type: 'pkcs8' }).equals(key)).toBe(true);
    expect((await w.run('convert ca.pem --to der')).bytes).toEqual(new X509Certificate(w.read('ca.pem')).raw);
    const x5c = Certificate.parseAll(w.read('site.pem')).map(({ der }) => Buffer.from(der).toString('base64'));
    await w.ok('convert site.pem site.key --to jwk --out-alias one --out site.jwk');
    expect(JSON.parse(w.text('site.jwk'))).toEqual({ ...key.export({ format: 'jwk' }), kid: 'one', x5c });
    expect(w.mode('site.jwk')).toBe(0o600);
    expect(JSON.parse(await w.ok('convert site.pem --to jwk'))).toEqual({
      ...createPublicKey(key).export({ format: 'jwk' }),
      x5c,
    });
    expect(JSON.parse(await w.ok('convert site.key ca.key --to jwk')).keys).toHaveLength(2);
  });

  it.each([
    ['site.pem --to der', 'holds one item, not 2 certificates'],
    ['site.key ca.pem --to p12 --out-password pass:x', 'belongs to none of the certificates'],
    ['site.key site.pem --to p12', 'needs a password'],
    ['site.key --to jwk --out-password pass:x', 'cannot be encrypted'],
    ['site.pem --to pem --out-password pass:x', 'no private key to encrypt'],
    ['site.pem --to pem --only keys', 'no keys'],
    ['site.pem --to jks --out-password pass:x --out-alias a', 'names one entry, not 2'],
    ['- --to p12 --out-password pass:x', 'cannot hold 1 curve'],
  ])('refuses %s', async (options, reason) => {
    expect(await w.fails(2, `convert ${options}`, { stdin: await w.ok('params --curve P-256') })).toContain(reason);
  });

  it('takes one of several keys by its alias', async () => {
    await w.ok('convert site.key site.pem ca.key ca.pem --to jks --out-password pass:secret --out two.jks');
    const store = 'two.jks --password pass:secret';
    expect(await w.fails(2, `sign ca.pem --out - --key ${store}`)).toContain(
      'choose one of "localhost", "root" with --alias',
    );
    expect(await w.fails(2, `pubkey ${store} --alias nobody`)).toContain('no entry has the alias "nobody"');
    expect(await w.ok(`pubkey ${store} --alias ROOT`)).toBe(await w.ok('pubkey ca.key'));
    const { stdout, stderr } = await w.run(`convert ${store} --alias root --to pem`);
    expect([stdout, stderr]).toEqual([w.text('ca.key', 'ca.pem'), 'anycurve: the private key is now unencrypted\n']);
  });
});

describeWith([program('openssl'), program('keytool')], 'stores, beside OpenSSL and keytool', () => {
  const w = new Workspace();
  beforeAll(() => makeChain(w));

  it.each(['p12', 'jks'])('writes %s with the chain in order and the other certificates as trusted', async (format) => {
    await w.certify(`extra-${format}`, '--ca --subject Extra');
    const inputs = `ca.pem extra-${format}.pem sub.pem site.pem site.key`;
    await w.ok(`convert ${inputs} --to ${format} --out-password pass:changeit --out ${format}`);
    const listing = w
      .program('keytool', `-J-Duser.language=en -list -v -keystore ${format} -storepass changeit`)
      .toString();
    expect(listing).toContain('contains 2 entries');
    expect(listing).toMatch(/localhost[^]*PrivateKeyEntry\nCertificate chain length: 3\n.*\nOwner: CN=localhost/);
    expect(listing).toMatch(/Alias name: extra\n.*\nEntry type: trustedCertEntry/);
    expect(w.mode(format)).toBe(0o600);
    if (format === 'p12')
      expect(w.openssl('pkcs12 -in p12 -passin pass:changeit -nodes')).toContain(w.text('site.key'));
  });

  it("opens keytool's store, whose key has a password of its own", async () => {
    const store = '-alias k -keystore k.jks -storetype JKS -storepass changeit';
    w.program('keytool', `-genkeypair -keyalg EC -dname CN=k ${store} -keypass another`);
    expect(await w.fails(2, 'convert k.jks --to pem --password pass:changeit')).toContain('--key-password');
    const pem = await w.ok('convert k.jks --to pem --password pass:changeit --key-password pass:another');
    expect(w.openssl('pkey -pubout', pem)).toBe(w.openssl('x509 -pubkey -noout', pem));
  });

  it('takes a key in every format, and as people paste it, in every command', async () => {
    const pem = w.text('site.key');
    const der = w.program('openssl', 'ec -in site.key -outform DER');
    const forms = {
      'SEC 1 after its parameters': w.openssl('ecparam -name prime256v1') + w.openssl('ec -in site.key'),
      'SEC 1 as DER': der,
      'explicit parameters': w.openssl('ec -in site.key -param_enc explicit'),
      'legacy encryption': w.openssl('ec -in site.key -des3 -passout pass:secret'),
      'encrypted PKCS#8': w.openssl('pkcs8 -topk8 -in site.key -passout pass:secret'),
      'PKCS#12': w.program('openssl', 'pkcs12 -export -inkey site.key -in site.pem -passout pass:secret'),
      JWK: JSON.stringify(createPrivateKey(pem).export({ format: 'jwk' })),
      'bare base64': der.toString('base64'),
      'a secret store': Buffer.from(pem).toString('base64'),
      Notepad: Buffer.from(`\ufeff${pem.replaceAll('\n', '\r\n')}`, 'utf16le'),
      'an environment file': `KEY=${JSON.stringify(pem)}`,
      YAML: `key: |\n${pem.replace(/^/gm, '    ')}`,
      'beside its chain': w.text('sub.pem', 'site.key', 'site.pem'),
    };
    const secret = await w.ok('agree --key site.key --peer ca.pem');
    for (const [name, stdin] of Object.entries(forms)) {
      const run = (line: string) => w.ok(`${line} --password pass:secret`, { stdin });
      expect(await run('agree --key - --peer ca.pem'), name).toBe(secret);
      expect(await run('agree --key ca.key --peer -'), name).toBe(secret);
      expect(await run('curves -'), name).toContain('prime256v1');
      await run('sign --key - ca.pem --force --out ca.sig');
      await w.ok('verify --key site.pem --signature ca.sig ca.pem');
      await run('cert request --host a --key -');
    }
  });
});
