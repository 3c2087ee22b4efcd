import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { describeWith, program } from '@anycurve/testing';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { Workspace } from './workspace.ts';

describeWith([program('openssl')], 'signed messages and time stamps', () => {
  const w = new Workspace();
  const alice = '--key alice.key --cert alice.pem';
  const check = 'cms -verify -binary -CAfile ca.pem -purpose any';
  const authority = createServer(async (request, response) => {
    w.write('asked.tsq', await buffer(request));
    response.end(w.program('openssl', 'ts -reply -config tsa.cnf -queryfile asked.tsq -signer tsa.pem -inkey tsa.key'));
  });
  let url = '';

  beforeAll(async () => {
    await w.certify('ca', '--ca --subject CA');
    await w.certify('other', '--ca --subject Other');
    await w.certify('middle', '--ca --subject Middle', 'ca');
    await w.certify('alice', '--subject Alice --curve brainpoolP384r1 --days 10', 'middle');
    await w.certify('tsa', '--subject Stamps --purpose timeStamping', 'ca');
    w.write('alice.pem', w.text('middle.pem', 'alice.pem'));
    w.write('report', 'The figures.\n');
    w.write('forged', 'The figurez.\n');
    w.write('serial', '01');
    w.write(
      'tsa.cnf',
      '[tsa]\ndefault_tsa=a\n[a]\nserial=serial\nsigner_digest=sha256\ndefault_policy=2.999\ndigests=sha256,sha384\n',
    );
    await new Promise((resolve) => authority.listen(0, '127.0.0.1', () => resolve(null)));
    url = `http://127.0.0.1:${(authority.address() as AddressInfo).port}/`;
    await w.ok(`cms sign report ${alice} --out report.p7m`);
    await w.ok(`cms sign report ${alice} --detached --pem --key-id --out report.p7s`);
  });
  afterAll(() => void authority.close().closeAllConnections());

  it('signs as OpenSSL expects, with the chain, and from a pipe', async () => {
    expect(w.openssl(`${check} -inform DER -in report.p7m`)).toBe(w.text('report'));
    expect(w.openssl(`${check} -inform PEM -in report.p7s -content report`)).toBe(w.text('report'));
    const { bytes } = await w.run(`cms sign - ${alice} --hash sha512`, { stdin: 'piped' });
    expect(w.openssl(`${check} -inform DER`, bytes)).toBe('piped');
  });

  it('verifies, shows the signer, and writes the content', async () => {
    expect(await w.ok('cms verify report.p7m --ca ca.pem --out copy')).toMatch(
      /^report.p7m: OK\n\n +Signer +CN=Alice\n[^]*CN=Middle/,
    );
    expect(w.text('copy')).toBe(w.text('report'));
    expect(await w.ok('cms verify report.p7s --content report --no-chain')).toContain('nobody vouches');
    const stdin = w.openssl('cms -sign -in report -signer tsa.pem -inkey tsa.key');
    expect(await w.run('cms verify - --ca ca.pem --out -', { stdin })).toMatchObject({
      status: 0,
      stdout: 'The figures.\r\n',
    });
    const { valid, signers } = await w.json('cms verify report.p7m --ca ca.pem');
    expect([valid, signers[0].certificate.subject, signers[0].path.length]).toEqual([true, 'CN=Alice', 3]);
  });

  it('verifies with an ordinary self-signed certificate as the root', async () => {
    await w.ok('cert create --subject Own --out own.pem --key-out own.key');
    w.openssl('req -x509 -newkey rsa:2048 -nodes -subj /CN=Plain -out plain.pem -keyout plain.key');
    for (const name of ['own', 'plain']) {
      await w.ok(`cms sign report --key ${name}.key --cert ${name}.pem --out ${name}.p7m`);
      w.openssl(`cms -sign -in report -signer ${name}.pem -inkey ${name}.key -out ${name}.eml`);
      for (const kind of ['p7m', 'eml'])
        expect(await w.ok(`cms verify ${name}.${kind} --ca ${name}.pem`)).toMatch('OK');
    }
  });

  it('says no with status 1, and lets no byte out', async () => {
    w.write('forged.p7m', Buffer.from(w.read('report.p7m').toString('latin1').replace('figures', 'figurez'), 'latin1'));
    const before = w.list();
    for (const [line, words] of [
      ['forged.p7m --ca ca.pem', 'not what was signed'],
      ['report.p7s --content forged --ca ca.pem', 'not what was signed'],
      ['report.p7m --content forged --no-chain', 'other content'],
      ['report.p7m --ca other.pem', 'not trusted'],
      ['report.p7m --ca ca.pem --at 2099-01-01', 'expired'],
      ['report.p7m --ca ca.pem --purpose codeSigning', 'not for codeSigning'],
    ]) {
      for (const out of ['leak', '-']) expect(await w.fails(1, `cms verify ${line} --out ${out}`)).toContain(words);
    }
    expect(w.list()).toEqual(before);
    const { status, stdout } = await w.run('cms verify report.p7m --ca other.pem --json');
    expect([status, JSON.parse(stdout)]).toMatchObject([
      1,
      { valid: false, signers: [{ error: { chainCode: 'UNTRUSTED' } }] },
    ]);
  });

  it.each([
    ['cms verify report.p7m', '--no-chain'],
    ['cms verify report.p7m --ca ca.pem --no-chain', 'cannot be used with'],
    ['cms verify report.p7s --ca ca.pem', 'with --content'],
    ['cms verify report --ca ca.pem', 'not a CMS message'],
    ['cms verify missing --ca ca.pem', 'no such file'],
    ['cms verify report.p7m --ca ca.pem --out forged', 'exists already'],
    ['cms verify report.p7m --ca ca.pem --out report.p7m --force', 'also an input'],
    ['cms verify report.p7m --ca ca.pem --out - --json', 'cannot both'],
    ['cms sign report --key tsa.key --cert alice.pem', 'does not belong'],
    ['cms sign report --key alice.key', 'no certificate'],
    [`cms sign missing ${alice} --out no`, 'no such file'],
    [`cms sign report ${alice} --hash sha1`, '--allow-legacy'],
    [`cms sign report ${alice} --timestamp ftp://127.0.0.1/`, 'http://'],
    ['timestamp verify report.p7m --ca ca.pem', '--content'],
    ['timestamp verify report.p7m --content report --ca ca.pem', 'not a time stamp'],
  ])('refuses %s with status 2', async (line, words) => {
    expect(await w.fails(2, line)).toContain(words);
  });

  it('stamps a signature, which then outlives its certificate', async () => {
    await w.ok(`cms sign report ${alice} --timestamp ${url} --out stamped.p7m`);
    expect(await w.ok('cms verify stamped.p7m --ca ca.pem --at 2099-01-01')).toMatch(/Time stamp +20.* by CN=Stamps\n/);
    expect(await w.ok('cms verify stamped.p7m --ca ca.pem --timestamp-ca other.pem')).toContain('not counted');
    await w.fails(1, 'cms verify stamped.p7m --ca ca.pem --timestamp-ca other.pem --at 2099-01-01');
  });

  it('requests and verifies a time stamp', async () => {
    await w.ok(`timestamp request report --url ${url} --out report.tsr`);
    expect(w.openssl('ts -verify -data report -in report.tsr -CAfile ca.pem')).toContain('OK');
    expect(await w.ok('timestamp verify report.tsr --content report --ca ca.pem')).toMatch(
      /^report.tsr: OK\n[^]*CN=Stamps/,
    );
    expect(await w.json('timestamp verify report.tsr --request asked.tsq --ca ca.pem')).toMatchObject({
      valid: true,
      policy: '2.999',
    });
    expect(await w.fails(1, 'timestamp verify report.tsr --content forged --ca ca.pem')).toContain(
      'not what was stamped',
    );
    expect(await w.fails(1, 'timestamp verify report.tsr --content report --ca other.pem')).toContain('not trusted');
    await w.ok('timestamp request report --hash sha384 --out report.tsq');
    expect(w.openssl('ts -query -in report.tsq -text')).toMatch(/sha384[^]*Nonce: 0x[^]*Certificate required: yes/);
    expect(await w.fails(2, `timestamp request report --url ${url} --hash sha512 --out no.tsr`)).toContain('badAlg');
    expect(w.has('no.tsr')).toBe(false);
  });

  it('streams a large file as DER, with progress on a terminal', async () => {
    w.write('large', Buffer.alloc(33 * 2 ** 20, 'large'));
    const signing = await w.run(`cms sign large ${alice} --out large.p7m`, { errorTerminal: true });
    expect([signing.status, signing.stderr, w.read('large.p7m')[1]]).toEqual([
      0,
      expect.stringContaining('Signing: 32 of 33 MiB'),
      0x84,
    ]);
    const verifying = await w.run('cms verify large.p7m --ca ca.pem --out large.copy', { errorTerminal: true });
    expect([verifying.status, verifying.stderr]).toEqual([0, expect.stringContaining('Verifying: 32 of 34 MiB')]);
    expect(w.read('large.copy').equals(w.read('large'))).toBe(true);
  });
});
