import { describeWith, program } from '@anycurve/testing';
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
