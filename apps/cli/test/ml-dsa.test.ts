import { beforeAll, describe, expect, it } from 'vitest';
import { serve } from './serving.ts';
import { Workspace } from './workspace.ts';

describe('ML-DSA', () => {
  const w = new Workspace();
  beforeAll(async () => {
    w.write('message', 'a message\n');
    await w.ok('keygen --curve P-256 --out ec.key');
    for (const size of [44, 65, 87]) await w.ok(`keygen --ml-dsa ${size} --out ${size}.key`);
  });

  it.each([44, 65, 87])('describes a key of ML-DSA-%i, and signs with it under a context', async (size) => {
    await w.ok(`pubkey ${size}.key --out ${size}.pub`);
    for (const name of ['key', 'pub']) expect(await w.ok(`inspect ${size}.${name}`)).toContain(`ML-DSA-${size}`);
    await w.ok(`sign --key ${size}.key --context letters message --out ${size}.sig`);
    const verify = `verify --key ${size}.pub --signature ${size}.sig message`;
    expect(await w.ok(`${verify} --context letters`)).toBe('Verified OK\n');
    expect(await w.fails(1, verify)).toContain('does not match');
  });

  it.each([
    ['keygen --ml-dsa 66', '44, 65, 87'],
    ['keygen --ml-dsa 44 --curve P-256', 'cannot be used with'],
    ['keygen --ml-dsa 44 --explicit', 'Weierstrass'],
    ['sign --key 44.key --hash sha512 message --out x', 'has its own hash function'],
    [`sign --key 44.key --context ${'x'.repeat(256)} message --out x`, 'the most is 255'],
    ['sign --key ec.key --context a message --out x', 'needs an ML-DSA key'],
    ['cert request --key 44.key --ml-dsa 44 --subject CN=a', 'cannot be used with'],
    ['agree --key 44.key --peer 44.key', 'cannot agree'],
    ['curves 44.key', 'curve'],
    ['params --curve 44.key', 'curve'],
  ])('refuses %s', async (line, reason) => {
    expect(await w.fails(2, line)).toContain(reason);
  });

  it('issues certificates, and serves and connects with them', async () => {
    await w.ok('cert create --ca --ml-dsa 87 --subject CN=CA --out ca.pem --key-out ca.key');
    await w.ok('cert request --key 65.key --subject CN=Site --host 127.0.0.1 --out site.csr');
    await w.ok('cert sign site.csr --issuer ca.pem --issuer-key ca.key --out site.pem');
    await w.ok('cert verify site.pem --ca ca.pem');
    expect(await w.ok('inspect site.pem')).toMatch(/ML-DSA-65/);
    const { port } = await serve(w, '--cert site.pem --key 65.key');
    const { status, stdout, stderr } = await w.run(`tls connect 127.0.0.1:${port} --ca ca.pem`, {
      stdin: 'GET / HTTP/1.0\r\n\r\n',
    });
    expect([status, stdout + stderr]).toEqual([0, expect.stringContaining('mldsa65')]);
  });
});
