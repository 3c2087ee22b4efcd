import { describeWith, file, program } from '@anycurve/testing';
import { beforeAll, expect, it } from 'vitest';
import { Workspace } from './workspace.ts';

const MODULE = '/usr/lib/softhsm/libsofthsm2.so';
const ISSUER = '--issuer ca.pem --issuer-key ca.key';

describeWith([program('openssl')], 'cms encrypt and cms decrypt', () => {
  const w = new Workspace();
  const damage = (name) => w.write(`bad-${name}`, w.read(name).with(-1, w.read(name).at(-1) ^ 1));

  beforeAll(async () => {
    await w.certify('ca', '--ca --subject CA');
    await w.certify('alice', '--subject Alice --curve brainpoolP256r1', 'ca');
    await w.certify('bob', '--subject Bob --rsa 2048', 'ca');
    await w.certify('carol', '--subject Carol --curve X25519', 'ca');
    w.write('text', 'a secret\n');
    await w.ok(`cms encrypt text --to ${w.write('chain.pem', w.text('ca.pem', 'alice.pem'))} --to bob.pem --out both`);
  });

  it('writes for each recipient what OpenSSL and we decrypt, to a private file', async () => {
    for (const name of ['alice', 'bob']) {
      expect(w.openssl(`cms -decrypt -inform DER -in both -inkey ${name}.key -recip ${name}.pem`)).toBe('a secret\n');
      expect(await w.run(`cms decrypt both --key ${name}.key --out ${name}.txt`)).toMatchObject({
        status: 0,
        stderr: '',
      });
      expect([w.text(`${name}.txt`), w.mode(`${name}.txt`)]).toEqual(['a secret\n', 0o600]);
    }
    expect(await w.fails(1, 'cms decrypt both --key ca.key --cert ca.pem --out -')).toContain('not encrypted for');
  });

  it('works in a pipe, and in PEM', async () => {
    const message = await w.ok('cms encrypt - --to carol.pem --key-id --pem --out -', {
      stdin: 'piped',
      terminal: true,
    });
    expect(await w.ok('cms decrypt - --key carol.key --cert carol.pem --out -', { stdin: message })).toBe('piped');
    expect(await w.fails(2, 'cms encrypt text --to carol.pem --out -', { terminal: true })).toContain('binary');
  });

  it("reads OpenSSL's default, and says that CBC shows no change", async () => {
    w.openssl('cms -encrypt -binary -in text -out mail alice.pem');
    const { stdout, stderr } = await w.run('cms decrypt mail --key alice.key --out -');
    expect([stdout, stderr]).toEqual(['a secret\n', expect.stringContaining('3DES-CBC, does not show')]);
    await w.fails(1, 'cms decrypt mail --key alice.key --require-authenticated --out -');
    w.openssl('cms -encrypt -aes256 -in text -out old bob.pem');
    expect(await w.fails(2, 'cms decrypt old --key bob.key --out -')).toContain('PKCS#1 v1.5');
  });

  it('takes a password or a shared key, and CBC on request', async () => {
    const key = `--secret-key pass:${'ab'.repeat(16)} --secret-key-id 01`;
    await w.ok(`cms encrypt text --out-password prompt ${key} --cbc --out locked`, { answers: ['word', 'word'] });
    expect(w.openssl('cms -cmsout -print -inform DER -in locked')).toMatch(/pkcs7-envelopedData[^]*aes-256-cbc/);
    expect(await w.ok('cms decrypt locked --out -', { answers: ['word'] })).toBe('a secret\n');
    expect(await w.ok(`cms decrypt locked ${key} --out -`)).toBe('a secret\n');
    await w.fails(1, 'cms decrypt locked --password pass:other --out -');
    await w.ok('cms encrypt text --password pass:word --out simple');
    expect(w.openssl('cms -decrypt -inform DER -in simple -pwri_password word')).toBe('a secret\n');
  });

  it('lets nothing of a changed message out, however large, and shows progress on a terminal', async () => {
    const large = Buffer.alloc(17 * 2 ** 20, 'large');
    const { stderr } = await w.run(`cms encrypt ${w.write('large', large)} --to alice.pem --out big`, {
      errorTerminal: true,
    });
    expect(stderr).toContain('Encrypting: 16 of 17 MiB');
    expect((await w.run('cms decrypt big --key alice.key --out -')).bytes.equals(large)).toBe(true);
    const [damaged, kept] = [[damage('both'), damage('big')], w.write('kept', 'as it was')];
    const before = w.list();
    for (const name of damaged) {
      for (const out of ['-', 'new', `${kept} --force`])
        await w.fails(1, `cms decrypt ${name} --key alice.key --out ${out}`);
    }
    expect([w.list(), w.text(kept)]).toEqual([before, 'as it was']);
  });

  it.each([
    ['cms encrypt text --out x', 'say who may decrypt'],
    ['cms encrypt missing --to bob.pem --out -', 'missing: no such file'],
    ['cms encrypt text --to bob.pem --out both', 'exists already'],
    ['cms encrypt text --to bob.pem --out text --force', 'also an input'],
    ['cms encrypt text --to bob.pem --password pass:word --out x', 'with --out-password'],
    ['cms encrypt text --to bob.key --out x', 'holds no certificate'],
    ['cms encrypt text --secret-key pass:xyz --out x', 'must be in hex'],
    ['cms decrypt both --out x', 'say what to decrypt with'],
    ['cms decrypt both --key bob.key --cert alice.pem --out x', 'does not belong'],
    ['cms decrypt text --key bob.key --out x', 'text: this is not a CMS message'],
    ['keygen --rsa 2048 --decrypt', 'on a token'],
  ])('refuses %s', async (line, words) => {
    expect(await w.fails(2, line)).toContain(words);
    expect(w.has('x')).toBe(false);
  });
});

describeWith([file(MODULE), program('softhsm2-util'), program('openssl')], 'cms decrypt with a key on a token', () => {
  const w = new Workspace();
  const uri = (object) => `pkcs11:token=demo;object=${object}?module-path=${MODULE}&pin-value=739104`;
  const enrol = (name, kind) =>
    w.ok(`cert create --subject ${name} ${kind} --key-out ${uri(name)} ${ISSUER} --out ${name}.pem`);

  beforeAll(async () => {
    w.write('softhsm.conf', `directories.tokendir = ${w.makeFolder('tokens')}\n`);
    process.env.SOFTHSM2_CONF = w.path('softhsm.conf');
    w.program('softhsm2-util', '--init-token --free --label demo --pin 739104 --so-pin 55555555');
    await w.certify('ca', '--ca --subject CA');
    w.write('text', 'a secret');
  });

  it.each([
    ['ec', '--curve P-256', ''],
    ['rsa', '--rsa 2048 --decrypt', '-keyopt rsa_padding_mode:oaep'],
  ])("opens ours and OpenSSL's for an %s key", async (name, kind, flags) => {
    await enrol(name, kind);
    await w.ok(`cms encrypt text --to ${name}.pem --out ${name}.ours`);
    w.openssl(`cms -encrypt -aes-256-gcm -in text -out ${name}.theirs -recip ${name}.pem ${flags}`);
    expect(await w.ok(`cms decrypt ${name}.ours --key ${uri(name)} --out -`)).toBe('a secret');
    expect(await w.ok(`cms decrypt ${name}.theirs --key ${uri(name)} --cert ${name}.pem --out -`)).toBe('a secret');
  });

  it('says which flag an RSA key was made without', async () => {
    await enrol('signer', '--rsa 2048');
    await w.ok('cms encrypt text --to signer.pem --out message');
    expect(await w.fails(2, `cms decrypt message --key ${uri('signer')} --out -`)).toContain('made with --decrypt');
  });
});
