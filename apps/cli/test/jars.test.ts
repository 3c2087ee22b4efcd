import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { readJar } from '@anycurve/jar';
import { generateKeyPair } from '@anycurve/spi';
import { describeWith, file, program, vectorPath, vectors } from '@anycurve/testing';
import { createCertificate, toPem } from '@anycurve/x509';
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { ca, timestamp } from '../../../packages/jar/test/support/signers.ts';
import { repack } from '../../../packages/jar/test/support/unzip.ts';
import { zip, zipOf } from '../../../packages/jar/test/support/zip.ts';
import { describeJar } from '../src/documents/jar.ts';
import { Workspace } from './workspace.ts';

const MODULE = '/usr/lib/softhsm/libsofthsm2.so';
const ALICE = '--key alice.key --cert alice.pem';
const w = new Workspace();

beforeAll(async () => {
  w.write('app.jar', zipOf({ 'a/A.class': 'code', 'b.txt': 'text' }));
  await w.certify('ca', '--ca --subject CA');
  await w.certify('alice', '--subject Alice --purpose codeSigning', 'ca');
  await w.certify('bob', '--subject Bob --purpose codeSigning --curve brainpoolP256r1', 'ca');
  await w.ok(`jar sign app.jar ${ALICE} --out signed.jar`);
});

it('verifies what it signs, and says who signed', async () => {
  expect(await w.ok('jar verify signed.jar --ca ca.pem')).toMatch(
    /^signed.jar: OK, 2 files\n\n {2}Signer +CN=Alice\n[^]*CN=CA/,
  );
  expect(await w.ok('jar verify - --no-chain', { stdin: w.read('signed.jar') })).toContain('nobody vouches');
  expect(await w.json('jar verify signed.jar --ca ca.pem')).toMatchObject({
    valid: true,
    files: 2,
    signers: [{ name: 'ALICE', algorithm: 'SHA256withECDSA', path: [{}, {}], timestamp: null, filesNotSigned: [] }],
  });
});

it('explains a signed JAR without Buffer, which the playground lacks', async () => {
  const jar = await readJar(w.read('signed.jar'));
  vi.stubGlobal('Buffer', undefined);
  try {
    expect(describeJar(jar).carried?.certificates).toHaveLength(1);
  } finally {
    vi.unstubAllGlobals();
  }
});

it.each(['jks', 'p12'])('takes a key and its chain from a %s store, by its alias', async (format) => {
  const output = `--to ${format} --out-password pass:secret`;
  for (const name of ['alice', 'bob'])
    await w.ok(`convert ${name}.key ${name}.pem ca.pem ${output} --out-alias ${name}.key --out ${name}.${format}`);
  await w.ok(`convert alice.${format} bob.${format} --password pass:secret ${output} --out both.${format}`);
  const line = `jar sign signed.jar --key both.${format} --password pass:secret --digest sha512 --out ${format}.jar`;
  expect(await w.fails(2, line)).toContain('--alias');
  await w.ok(`${line} --alias bob.key`);
  expect((await w.json(`jar verify ${format}.jar --ca ca.pem`)).signers).toMatchObject([
    { name: 'ALICE' },
    { name: 'BOB_KEY' },
  ]);
});

it('has a signature stamped, which then outlives its certificate', async () => {
  const server = createServer(async (request, response) => response.end(timestamp(await buffer(request))));
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  w.write('tsa.pem', toPem(ca.certificate));
  await w.ok(
    `jar sign app.jar ${ALICE} --timestamp http://127.0.0.1:${(server.address() as AddressInfo).port} --out stamped.jar`,
  );
  const line = 'jar verify stamped.jar --ca ca.pem';
  expect(await w.ok(line)).toMatch(/Time stamp +not counted/);
  expect(await w.fails(1, `${line} --at 2099-01-01`)).toContain('expired');
  expect(await w.ok(`${line} --at 2099-01-01 --timestamp-ca tsa.pem`)).toMatch(/Time stamp +\S+Z by CN=Stamper\n/);
});

it('says no to tampering, and keeps the names as text', async () => {
  const name = '\x1b[31m\u202e\x9b';
  w.write('bad.jar', await repack(w.read('signed.jar'), { 'b.txt': 'changed', [name]: '' }));
  expect(await w.fails(1, 'jar verify bad.jar --no-chain')).toMatch(
    /"\\u001b\[31m\\u202e\\u009b" is not signed; "b.txt" has/,
  );
  const { status, stdout } = await w.run('jar verify bad.jar --no-chain --json');
  expect([status, /^[ -~\n]*$/.test(stdout)]).toEqual([1, true]);
  expect(JSON.parse(stdout).error.faults).toEqual([
    { code: 'UNSIGNED_ENTRY', entry: name },
    { code: 'CHANGED_ENTRY', entry: 'b.txt' },
  ]);

  const again = 'jar sign bad.jar --key bob.key --cert bob.pem --out again.jar';
  expect(await w.fails(2, again)).toMatch(/"b.txt".*--replace-signatures/);
  await w.ok(`${again} --replace-signatures`);
  w.write('grown.jar', await repack(w.read('signed.jar'), { [name]: '' }));
  await w.ok('jar sign grown.jar --key bob.key --cert bob.pem --out both.jar');
  expect(await w.ok('jar verify both.jar --ca ca.pem')).toContain('Does not cover  \\u001b[31m\\u202e\\u009b\n');
});

it('tells a check that said no from bad usage or input', async () => {
  w.write('twice.jar', zip([{ name: 'a' }, { name: 'a' }]));
  const cases = [
    [1, 'verify app.jar --no-chain', 'not signed'],
    [1, 'verify twice.jar --no-chain', '"a" is in the archive twice'],
    [1, 'verify signed.jar --ca bob.pem', 'ALICE.EC'],
    [2, 'verify signed.jar', '--ca FILE'],
    [2, 'verify signed.jar --ca ca.pem --no-chain', 'cannot be used with'],
    [2, 'verify ca.pem --no-chain', 'not a ZIP archive'],
    [2, 'verify signed.jar --no-chain --max-entries 2', '--max-entries'],
    [2, 'verify signed.jar --no-chain --max-expanded-bytes 2', '--max-expanded-bytes'],
    [2, `sign app.jar ${ALICE} --out signed.jar`, '--force'],
    [2, `sign app.jar ${ALICE} --digest sha1 --out x.jar`, 'too weak'],
    [2, `sign app.jar ${ALICE} --digest md5 --out x.jar`, '--digest'],
    [2, `sign app.jar ${ALICE} --timestamp tsa --out x.jar`, '--timestamp'],
    [2, 'sign app.jar --key alice.key --out x.jar', '--cert'],
    [2, 'sign app.jar --key alice.key --cert bob.pem --out x.jar', 'does not belong'],
  ] as const;
  for (const [status, line, words] of cases) expect(await w.fails(status, `jar ${line}`)).toContain(words);
  expect(w.has('x.jar')).toBe(false);
});

it.each([
  ['site', '--host example.com'],
  ['plain', '--subject Plain'],
])('warns of a %s certificate, which verifying then refuses, and says what to do', async (name, flags) => {
  await w.certify(name, flags, 'ca');
  const { stderr } = await w.run(`jar sign app.jar --key ${name}.key --cert ${name}.pem --out ${name}.jar`);
  expect(stderr).toContain('--purpose codeSigning');
  expect(await w.fails(1, `jar verify ${name}.jar --ca ca.pem`)).toMatch(/--purpose codeSigning.*--purpose any/);
  await w.ok(`jar verify ${name}.jar --ca ca.pem --purpose any`);
});

it('accepts a certificate without an extended key usage, and warns if its key usage rules out signing', async () => {
  const signWith = (name: string, extensions: object) => {
    const { publicKey, privateKey } = generateKeyPair('P-256');
    const certificate = createCertificate({
      subject: `CN=${name}`,
      publicKey,
      signingKey: privateKey,
      notAfter: ca.certificate.notAfter,
      extensions,
    });
    w.write(`${name}.key`, toPem(privateKey));
    w.write(`${name}.pem`, toPem(certificate));
    return w.run(`jar sign app.jar --key ${name}.key --cert ${name}.pem --out ${name}.jar`);
  };
  expect(await signWith('bare', {})).toMatchObject({ status: 0, stderr: '' });
  await w.ok('jar verify bare.jar --ca bare.pem');
  expect((await signWith('agreeing', { keyUsage: ['keyAgreement'] })).stderr).toContain('digitalSignature');
  await w.fails(1, 'jar verify agreeing.jar --ca agreeing.pem');
});

it('shows progress on a terminal only, and leaves nothing behind', async () => {
  w.write('large.jar', zipOf({ large: Buffer.alloc(2 ** 23) }));
  expect((await w.run(`jar sign large.jar ${ALICE} --out large-signed.jar`)).stderr).toBe('');
  const { stderr } = await w.run('jar verify large-signed.jar --no-chain', { errorTerminal: true });
  expect(stderr).toContain(': 50%');
  expect(stderr.endsWith(': 100%\r\x1b[K')).toBe(true);
});

describeWith([vectors('jars')], 'an old JAR', () => {
  it('needs --allow-legacy', async () => {
    const line = ['jar', 'verify', vectorPath('jars', 'eclipse-2012-sha1.jar'), '--no-chain'];
    expect(await w.fails(1, line)).toContain('--allow-legacy');
    expect(await w.ok([...line, '--allow-legacy'])).toContain('2012-08-20T09:52:00Z');
  });
});

describeWith([file(MODULE), program('softhsm2-util')], 'a key on a token', () => {
  it('signs a JAR', async () => {
    process.env.SOFTHSM2_CONF = w.path(w.write('softhsm.conf', `directories.tokendir = ${w.makeFolder('tokens')}\n`));
    w.program('softhsm2-util', '--init-token --free --label demo --pin 739104 --so-pin 55555555');
    const uri = `pkcs11:token=demo;object=release?module-path=${MODULE}&pin-value=739104`;
    await w.ok(
      `cert create --subject Token --purpose codeSigning --issuer ca.pem --issuer-key ca.key --key-out ${uri} --out token.pem`,
    );
    await w.ok(`jar sign app.jar --key ${uri} --cert token.pem --out token.jar`);
    expect(await w.ok('jar verify token.jar --ca ca.pem')).toContain('CN=Token');
  });
});
