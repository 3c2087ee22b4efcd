import { X509Certificate } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describeWith, program, vectorPath, vectors } from '@anycurve/testing';
import { Certificate, createCrl, readPrivateKey } from '@anycurve/x509';
import { beforeAll, describe, expect, it } from 'vitest';
import { Workspace } from './workspace.ts';

const DAY_MS = 86_400_000;
const UNDER_CA = '--issuer ca.pem --issuer-key ca.key';

describeWith([program('openssl')], 'issuing, beside OpenSSL', () => {
  const w = new Workspace();
  beforeAll(() => w.certify('ca', '--ca --subject "CN=Local CA"'));

  it.each(['--curve P-384', '--curve brainpoolP256r1', '--curve Ed25519', '--rsa 2048', '--rsa 2048 --pss'])(
    'makes a CA and a server certificate with %s that pass the strict check',
    async (kind) => {
      await w.certify('root', `--force --ca --subject Root ${kind}`);
      await w.certify('site', `--force --host localhost --host *.example.com,::1 ${kind}`, 'root');
      for (const name of ['-verify_hostname www.example.com', '-verify_ip ::1']) {
        expect(w.openssl(`verify -x509_strict -purpose sslserver ${name} -CAfile root.pem site.pem`)).toBe(
          'site.pem: OK\n',
        );
      }
      expect([w.mode('root.key'), w.mode('site.key')]).toEqual([0o600, 0o600]);
    },
  );

  it('makes a request that OpenSSL verifies', async () => {
    await w.ok('cert request --host example.com --email a@example.com --key-out r.key --out r.csr');
    expect(w.openssl('req -in r.csr -verify -noout -text')).toMatch(
      /CN = example.com[^]*DNS:example.com, email:a@example.com/,
    );
    expect(w.openssl('req -in r.csr -pubkey -noout')).toBe(await w.ok('pubkey r.key'));
  });

  it("takes the names of OpenSSL's request, but not its wish to be a CA", async () => {
    const wishes = '-addext subjectAltName=DNS:a.example -addext basicConstraints=critical,CA:TRUE';
    w.openssl(
      `req -new -newkey ed25519 -nodes -keyout o.key -subj /O=Örg/CN=a -utf8 ${wishes} -outform DER -out o.csr`,
    );
    const { stdout, stderr } = await w.run(`cert sign o.csr ${UNDER_CA}`);
    expect(new X509Certificate(stdout)).toMatchObject({
      ca: false,
      subject: 'O=Örg\nCN=a',
      subjectAltName: 'DNS:a.example',
    });
    expect(stderr).toContain('not taken from the request: basicConstraints');
    w.openssl('verify -x509_strict -CAfile ca.pem', stdout);
    const renamed = await w.ok(`cert sign o.csr ${UNDER_CA} --host b.example --subject b`);
    expect(new X509Certificate(renamed)).toMatchObject({ subject: 'CN=b', subjectAltName: 'DNS:b.example' });

    const altered = Buffer.from(w.read('o.csr').toString('latin1').replace('a.example', 'x.example'), 'latin1');
    expect(await w.fails(1, `cert sign - ${UNDER_CA}`, { stdin: altered })).toContain('signature is bad');
    expect(await w.ok('inspect -', { stdin: altered })).toMatch(/Signature +BAD/);
  });

  it('issues from a CA in a PKCS#12 file, for a bare public key', async () => {
    w.openssl('pkcs12 -export -in ca.pem -inkey ca.key -passout pass:x -out ca.p12');
    const stdin = w.openssl('pkey -pubout', w.openssl('genpkey -algorithm X25519'));
    const certificate = await w.ok('cert create --subject device --key - --issuer ca.p12 --password pass:x', { stdin });
    expect(w.openssl('x509 -noout -pubkey', certificate)).toBe(stdin);
    expect(w.openssl('x509 -noout -ext keyUsage', certificate)).toContain('Key Agreement');
    w.openssl('verify -CAfile ca.pem', certificate);
  });
});

describe('cert create', () => {
  const w = new Workspace();
  const create = async (options: string) => new X509Certificate(await w.ok(`cert create --key any.key ${options}`));
  beforeAll(async () => {
    await w.certify('ca', '--ca --subject CA --days 30 --path-length 0');
    await w.certify('any', '--host localhost');
  });

  it('reads a subject as RFC 4514, as OpenSSL writes it, or as a bare name', async () => {
    for (const subject of ['CN=a/b,O=Example\\, Inc.,C=US', '/C=US/O=Example, Inc./CN=a\\/b']) {
      expect((await create(`--subject "${subject}"`)).subject).toBe('C=US\nO=Example\\, Inc.\nCN=a/b');
    }
    expect((await create('--subject "Zoë, Ltd"')).subject).toBe('CN=Zoë\\, Ltd');
    expect((await create('--host bücher.example')).subjectAltName).toBe('DNS:xn--bcher-kva.example');
  });

  it('sets the validity, which by default ends no later than that of the issuer', async () => {
    const fixed = await create('--host a --not-before 2040-02-28T23:00+01:00 --days 2');
    expect([fixed.validFrom, fixed.validTo]).toEqual(['Feb 28 22:00:00 2040 GMT', 'Mar  1 22:00:00 2040 GMT']);
    expect((await create(`--host a ${UNDER_CA}`)).validTo).toBe(new X509Certificate(w.read('ca.pem')).validTo);
    const { stderr } = await w.run(`cert create --key any.key --host a ${UNDER_CA} --days 31`);
    expect(stderr).toContain('outlives its issuer');
  });

  it.each([
    ['--host a --issuer any.pem --issuer-key any.key', 'is not a CA'],
    ['--host a --issuer ca.pem --issuer-key any.key', 'any.key: the key does not belong to a certificate in ca.pem'],
    ['--host a --issuer ca.pem', 'no private key, only 1 certificate: give it with --issuer-key'],
    [`--ca --subject Sub ${UNDER_CA}`, 'may not have a CA below it'],
    [`--host a ${UNDER_CA} --not-before 2999-01-01`, 'expired'],
    ['--host a --issuer-key ca.key', '--issuer-key needs --issuer'],
    ['--host https://a/', 'not a host name'],
    ['--email nobody', 'not an e-mail address'],
    ['--host a --purpose flying', 'one of serverAuth'],
    ['--host a --hash sha1', 'too weak'],
    ['--host a --not-after 2001-01-01', 'before now'],
    ['--host a --not-after 2031-02-30', 'must be a time'],
    ['--host a --path-length 1', 'needs --ca'],
    ['', 'say who it is for'],
  ])('refuses %s', async (options, reason) => {
    expect(await w.fails(2, `cert create --key any.key ${options}`)).toContain(reason);
  });

  it('refuses to certify an RSA key that nobody would accept', async () => {
    await w.ok('keygen --rsa 1024 --allow-weak --out short.key');
    expect(await w.fails(2, `cert create --host a --key short.key ${UNDER_CA}`)).toContain('--allow-weak');
    await w.ok(`cert create --host a --key short.key ${UNDER_CA} --allow-weak`);
  });
});

describe('cert verify', () => {
  const w = new Workspace();
  beforeAll(async () => {
    await w.certify('ca', '--ca --subject Root');
    await w.certify('other', '--ca --subject Root');
    await w.certify('sub', '--ca --subject Sub', 'ca');
    await w.certify('site', '--host example.com', 'sub');
    await w.ok('convert site.pem --only leaf --to der --out leaf.der');
  });

  it('draws the path, from a chain in any order or from --intermediates', async () => {
    const path = /: OK\n {2}CN=Root .*\n {2}└─ CN=Sub .*\n {5}└─ CN=example.com .*\n$/;
    expect(await w.ok('cert verify site.pem --ca ca.pem --host example.com')).toMatch(path);
    expect(await w.ok('cert verify leaf.der --intermediates sub.pem --ca other.pem --ca ca.pem')).toMatch(path);
    expect(
      await w.ok('cert verify - --ca ca.pem', { stdin: w.text('ca.pem', 'other.pem', 'sub.pem', 'site.pem') }),
    ).toMatch(path);
    expect(await w.json('cert verify site.pem --ca ca.pem')).toMatchObject({
      valid: true,
      path: [{ subject: 'CN=example.com' }, { subject: 'CN=Sub' }, { subject: 'CN=Root' }],
    });
  });

  it.each([
    ['site.pem', 'UNTRUSTED'],
    ['leaf.der --ca ca.pem', 'UNTRUSTED'],
    ['site.pem --ca ca.pem --host example.org', 'HOSTNAME_MISMATCH'],
    ['site.pem --ca ca.pem --purpose clientAuth', 'WRONG_PURPOSE'],
    ['site.pem --ca ca.pem --at 2999-01-01T00:00:00Z', 'EXPIRED'],
    ['site.pem --ca ca.pem --at 2001-01-01', 'NOT_YET_VALID'],
  ])('says no to %s', async (options, code) => {
    expect(await w.fails(1, `cert verify ${options}`)).toMatch(/certificate "CN=/);
    const { status, stdout } = await w.run(`cert verify ${options} --json`);
    expect([status, JSON.parse(stdout)]).toMatchObject([1, { valid: false, error: { code } }]);
  });

  it('does not take a root of the same name for the root', async () => {
    await w.fails(1, 'cert verify site.pem --ca other.pem');
  });

  it('checks CRLs', async () => {
    const crl = (name: string, revoked: bigint[]) =>
      createCrl({
        issuer: Certificate.parse(w.read(`${name}.pem`)),
        signingKey: readPrivateKey(w.read(`${name}.key`)),
        nextUpdate: new Date(Date.now() + DAY_MS),
        entries: revoked.map((serialNumber) => ({
          serialNumber,
          revocationDate: new Date(0),
          reason: 'keyCompromise',
        })),
      }).toPem();
    const line = `cert verify site.pem --ca ca.pem --crl ${w.write('ca.crl', crl('ca', []))}`;
    await w.ok(`${line} --crl -`, { stdin: crl('sub', [1n]) });
    const stdin = crl('sub', [Certificate.parse(w.read('leaf.der')).serialNumber]);
    expect(await w.fails(1, `${line} --crl -`, { stdin })).toContain('revoked');
    expect(await w.fails(1, line)).toContain('CRL');
    expect(await w.ok('inspect -', { stdin })).toMatch(/Revoked +1 certificate\n.*1970-01-01T00:00:00Z +keyCompromise/);
  });

  it('never vouches for a file because of a certificate further down', async () => {
    await w.certify('second', '--host example.org', 'other');
    const verify = (status: 1 | 2, ...names: string[]) =>
      w.fails(status, 'cert verify - --ca ca.pem', { stdin: w.text(...names) });
    expect(await verify(1, 'second.pem', 'site.pem')).toContain('CN=example.org');
    expect(await verify(2, 'other.pem', 'site.pem')).toContain('not on the path');
    expect(await verify(2, 'ca.pem', 'site.pem', 'second.pem')).toContain('2 unrelated');
  });

  it('does not go on without roots', async () => {
    expect(await w.fails(2, 'cert verify site.pem --ca ca.key')).toContain('ca.key: it holds no certificate');
  });
});

describeWith([vectors('csca')], 'e-passport chains', () => {
  const w = new Workspace();

  it('validates the links with explicit parameters, and wants --allow-legacy for SHA-1', async () => {
    const files = (folder: string) =>
      readdirSync(folder).flatMap((name) => (name.endsWith('.pem') ? join(folder, name) : []));
    w.write(
      'roots.pem',
      files(vectorPath('csca'))
        .map((path) => readFileSync(path, 'utf8'))
        .join('\n'),
    );
    const links = files(vectorPath('csca', 'link'));
    expect(links).toHaveLength(8);
    for (const link of links) {
      const line = ['cert', 'verify', link, '--ca', 'roots.pem', '--at', '2026-01-01'];
      const isSha1 = basename(link).startsWith('LT');
      if (isSha1) expect(await w.fails(1, line)).toContain('--allow-legacy');
      await w.ok(isSha1 ? [...line, '--allow-legacy'] : line);
    }
  });
});
