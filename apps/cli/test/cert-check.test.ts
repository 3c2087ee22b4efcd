import { describeWith, program } from '@anycurve/testing';
import { beforeAll, describe, expect, it } from 'vitest';
import { Workspace } from './workspace.ts';

const w = new Workspace();

beforeAll(async () => {
  await w.certify('ca', '--ca --subject CA');
  await w.certify('site', '--host site --days 40', 'ca');
  await w.certify('old', '--host old --not-before 2020-01-01 --not-after 2020-01-31');
});

describe('cert check', () => {
  it('tells whether a key is that of the leaf', async () => {
    w.write('chain.pem', w.text('ca.pem', 'site.pem'));
    expect(await w.ok('cert check chain.pem --key site.key')).toMatch(/^chain.pem: OK: "CN=site" .* matches the key/);
    expect(await w.fails(1, 'cert check chain.pem --key ca.key')).toContain('does not match the key in ca.key');
    await w.ok('convert site.key site.pem --to p12 --out-password pass:secret --out site.p12');
    await w.ok('cert check site.p12 --key site.p12 --password pass:secret');
  });

  it('does not let the first key of a store answer for the others', async () => {
    await w.ok('convert site.key site.pem old.key old.pem --to jks --out-password pass:secret --out two.jks');
    expect(await w.fails(2, 'cert check two.jks')).toContain('choose one of "site", "old" with --alias');
    await w.ok('cert check two.jks --alias site');
    await w.fails(1, 'cert check two.jks --alias old');
    const { stderr } = await w.run('cert verify two.jks --ca ca.pem');
    expect(stderr).toContain('only its first certificate is verified: choose one of "site", "old" with --alias');
  });

  it('does not take a certificate for its key', async () => {
    await w.fails(1, `cert check site.pem --key ${w.write('mixed.pem', w.text('site.pem', 'old.key'))}`);
    expect(await w.fails(2, 'cert check site.pem --key site.pem')).toContain('no private key');
  });

  it.each([
    ['--at 2020-01-01 --valid-for 30d', 0, 'is valid until 2020-01-31'],
    ['--at 2020-01-01 --valid-for 720h', 0, 'is valid'],
    ['--at 2020-01-01 --valid-for 2592001s', 1, 'expires too soon'],
    ['--at 2020-01-01 --valid-for 5w', 1, 'expires too soon'],
    ['--at 2020-01-31T00:00:00.9Z', 0, 'is valid'],
    ['--at 2020-01-31T00:00:01Z', 1, 'expired at'],
    ['--at 2019-12-31T23:59:59Z', 1, 'is not valid before'],
    ['--key old.key', 1, 'expired at'],
    ['--valid-for 30', 2, 'such as 30d'],
    ['--valid-for 1m', 2, 'such as 30d'],
  ])('answers %s with status %i', async (options, expected, words) => {
    const { status, stdout, stderr } = await w.run(`cert check old.pem ${options}`);
    expect([status, stdout + stderr]).toEqual([expected, expect.stringContaining(words)]);
  });

  it('gives each answer in JSON', async () => {
    const { status, stdout } = await w.run('cert check site.pem --key site.key --valid-for 50d --json');
    const checks = [
      { name: 'validity', passed: false },
      { name: 'key', passed: true },
    ];
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({ passed: false, checks, certificate: { subject: 'CN=site' } });
    expect(await w.json('cert check site.pem')).toMatchObject({ version: 1, passed: true });
  });
});

describeWith([program('openssl')], 'cert check, on the files of OpenSSL', () => {
  it.each(['rsa:2048', 'ed448', 'ec -pkeyopt ec_paramgen_curve:brainpoolP256r1'])('agrees for %s', async (key) => {
    w.openssl(`req -x509 -newkey ${key} -nodes -subj /CN=theirs -days 31 -keyout theirs.key -out theirs.pem`);
    await w.ok('cert check theirs.pem --key theirs.key --valid-for 30d');
    await w.fails(1, 'cert check theirs.pem --valid-for 32d');
    await w.fails(1, 'cert check theirs.pem --key site.key');
  });
});
