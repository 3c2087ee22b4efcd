import { describe, expect, it } from 'vitest';
import { Workspace } from './workspace.ts';

const w = new Workspace();

/** Wei25519: Curve25519 in Weierstrass form, whose cofactor is 8. */
const WEI25519 = {
  p: String(2n ** 255n - 19n),
  a: '0x2aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa984914a144',
  b: '0x7b425ed097b425ed097b425ed097b425ed097b425ed097b4260b5e9c7710c864',
  generator: {
    x: '0x2aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaad245a',
    y: '0x20ae19a1b8a086b4e01edd2c7748d14c923d4d7e6d7c61b229e9c5a27eced3d9',
  },
  order: '0x1000000000000000000000000000000014def9dea2f79cd65812631a5cf5d3ed',
};
const given = (curve: object) => ({ stdin: JSON.stringify(curve) });

describe('curves', () => {
  it('lists every name, and takes each of them back', async () => {
    const { curves } = await w.json('curves');
    const text = await w.ok('curves');
    expect(curves).toContainEqual(expect.objectContaining({ name: 'P-256', oid: '1.2.840.10045.3.1.7', bits: 256 }));
    expect(curves).toContainEqual(expect.objectContaining({ name: 'Ed448', form: 'Edwards' }));
    for (const { name, oid, aliases } of curves) {
      expect(text).toContain(`\n${name} `);
      for (const query of [oid, ...aliases]) {
        expect((await w.json(['curves', query.toUpperCase(), '--allow-weak'])).name).toBe(name);
      }
    }
  });

  it('describes a curve with the numbers of SEC 2', async () => {
    const text = await w.ok('curves secp256k1');
    expect(text).toContain('0x79be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798');
    expect(text).toMatch(/^b +0x7$/m);
  });

  it('reads numbers from JSON, however the file was saved, and makes keys on them', async () => {
    expect(await w.json('curves -', given(WEI25519))).toMatchObject({ name: null, bits: 255, cofactor: '0x8' });
    w.write('wei.json', Buffer.from(`\ufeff${JSON.stringify(WEI25519)}\r\n`, 'utf16le'));
    await w.ok('keygen --curve wei.json --out wei.key');
    expect((await w.json('curves wei.key')).order).toBe(WEI25519.order);
    const stdin = await w.ok('curves P-384 --json');
    expect((await w.json('curves -', { stdin })).name).toBe('P-384');
  });

  it('says no, with status 1 and a message of its own, to each kind of invalid curve', async () => {
    const faults = [
      { p: String(2n ** 255n - 21n) },
      { a: 0, b: 0 },
      { order: String(BigInt(WEI25519.order) + 1n) },
      { cofactor: 2 },
      { generator: { x: WEI25519.generator.x, y: 1 } },
    ];
    const messages = new Set<string>();
    for (const fault of faults) messages.add(await w.fails(1, 'curves -', given({ ...WEI25519, ...fault })));
    expect(messages.size).toBe(faults.length);
    await w.fails(2, 'keygen --curve -', given({ ...WEI25519, cofactor: 2 }));
  });

  it('refuses a peer outside the subgroup', async () => {
    await w.ok('keygen --curve - --out own.key', given(WEI25519));
    const der = (await w.run('convert - --to der', { stdin: await w.ok('pubkey own.key') })).bytes;
    // The point of order 2.
    der.set(Buffer.from(`${'2'.padEnd(59, 'a')}d2451${'0'.repeat(64)}`, 'hex'), der.length - 64);
    expect(await w.fails(2, 'agree --key own.key --peer -', { stdin: der })).toMatch(/small order|subgroup/);
  });

  it('needs --allow-weak for a weak curve, and then says why it is weak', async () => {
    expect(await w.fails(1, 'curves brainpoolP160r1')).toContain('--allow-weak');
    expect(await w.ok('curves brainpoolP160r1 --allow-weak')).toMatch(/^Weak +.*160/m);
    expect(await w.fails(2, 'keygen --rsa 1024')).toContain('--allow-weak');
  });

  it('tells input that cannot be checked from a curve that fails', async () => {
    expect(await w.fails(2, 'curves P-257')).toContain('neither a named curve nor a file');
    expect(await w.fails(2, 'curves sect283k1')).toContain('binary field');
    expect(await w.fails(2, 'curves -', given({ ...WEI25519, b: undefined }))).toContain('"b" of the curve is missing');
    expect(await w.fails(2, 'curves -', given({ ...WEI25519, p: 2 ** 255 }))).toContain('must be a string');
    expect(await w.fails(2, 'curves -', given({ ...WEI25519, version: 2 }))).toContain('version 1');
    expect(await w.fails(2, 'curves -', { stdin: '{"p":' })).toContain('not valid JSON');
    expect(await w.fails(2, 'curves -', given({ ...WEI25519, form: 'Montgomery' }))).toContain('only a Weierstrass');
    expect(await w.fails(2, 'params --curve X25519')).toContain('fixed parameters');
  });
});

describe('speed', () => {
  it('measures what each curve can do', async () => {
    const { results } = await w.json('speed P-256 X25519 Ed25519 --seconds 0');
    const can = results.map((row: object) =>
      Object.entries(row).flatMap(([name, rate]) => (typeof rate === 'number' ? name : [])),
    );
    expect(can).toEqual([
      ['keygen', 'agree', 'sign', 'verify'],
      ['keygen', 'agree'],
      ['keygen', 'sign', 'verify'],
    ]);
    expect(await w.ok('speed X448 --seconds 0')).toMatch(/^X448 +[\d,]+ +[\d,]+ +- +-$/m);
    expect(await w.fails(2, 'speed --provider Nobody')).toContain('Nobody');
  });
});
