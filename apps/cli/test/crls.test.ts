import { chmodSync, symlinkSync } from 'node:fs';
import { describeWith, program } from '@anycurve/testing';
import { Certificate, createCrl, Crl, type CrlInit, Name, readPrivateKey } from '@anycurve/x509';
import { beforeAll, describe, expect, it } from 'vitest';
import { Workspace } from './workspace.ts';

const w = new Workspace();
const by = (ca: string) => `crl create --issuer ${ca}.pem --issuer-key ${ca}.key`;
const CREATE = by('ca');
const serialOf = (name: string) => Certificate.parse(w.read(`${name}.pem`)).serialNumber;
const made = async (options: string) => Crl.parse(await w.ok(`${CREATE} ${options}`));

/** Writes a CRL that the command itself would not make. */
function unusual(init: Partial<CrlInit>): string {
  const signer = { issuer: Certificate.parse(w.read('ca.pem')), signingKey: readPrivateKey(w.read('ca.key')) };
  return w.write('unusual.crl', createCrl({ ...signer, nextUpdate: new Date('2090-01-01'), ...init }).der);
}

beforeAll(async () => {
  await w.certify('ca', '--ca --subject CA');
  await w.certify('namesake', '--ca --subject CA');
  await w.certify('sub', '--ca --subject Sub', 'ca');
  await w.certify('deep', '--host deep', 'sub');
  for (const name of ['a', 'b', 'c']) await w.certify(name, `--host ${name}`, 'ca');
});

describeWith([program('openssl')], 'crl create, with OpenSSL', () => {
  const verify = (ca: string, crl: string, name: string) => () =>
    w.openssl(`verify -x509_strict -crl_check -CAfile ${ca}.pem -CRLfile ${crl} ${name}.pem`);

  it.each([
    ['--curve brainpoolP384r1', ''],
    ['--curve Ed25519', ''],
    ['--rsa 2048', '--pss --hash sha384'],
  ])('revokes one certificate and not its sibling, under a CA with %s', async (key, signing) => {
    await w.certify('own', `--ca --subject Own ${key} --force`);
    for (const name of ['bad', 'good']) await w.certify(name, `--host ${name} --force`, 'own');
    await w.ok(`${by('own')} --revoke bad.pem --reason keyCompromise ${signing} --out own.crl --force`);
    expect(verify('own', 'own.crl', 'good')()).toBe('good.pem: OK\n');
    expect(verify('own', 'own.crl', 'bad')).toThrow('certificate revoked');
    expect(await w.fails(1, 'cert verify bad.pem --ca own.pem --crl own.crl')).toContain('(keyCompromise)');
  });

  it("continues OpenSSL's CRL, with its entries, their extensions and its number", async () => {
    w.write('index.txt', '');
    w.write('number', 'FF\n');
    w.write('ca.cnf', '[ca]\ndefault_ca=c\n[c]\ndatabase=index.txt\ncrlnumber=number\ndefault_md=sha256\n');
    const ca = 'ca -config ca.cnf -cert ca.pem -keyfile ca.key';
    w.openssl(`${ca} -revoke a.pem -crl_compromise 20200102030405Z`);
    w.openssl(`${ca} -gencrl -crldays 1 -out theirs.crl`);
    await w.ok(`${CREATE} --from theirs.crl --revoke b.pem --reason superseded --der --out ours.der`);
    w.openssl('crl -inform DER -in ours.der -out ours.crl');
    expect(w.openssl('crl -in ours.crl -noout -text')).toMatch(
      /CRL Number: *\n +256\n[^]*Key Compromise[^]*Jan +2 03:04:05 2020[^]*Superseded/,
    );
    for (const name of ['a', 'b']) expect(verify('ca', 'ours.crl', name)).toThrow('certificate revoked');
    expect(verify('ca', 'ours.crl', 'c')()).toBe('c.pem: OK\n');
  });

  it('makes an empty CRL, puts a certificate on hold, and releases it', async () => {
    await w.ok(`${CREATE} --out 1.crl`);
    await w.ok(`${CREATE} --from 1.crl --revoke a.pem --reason certificateHold --out 2.crl`);
    await w.ok(`${CREATE} --from 2.crl --release a.pem --out 3.crl`);
    expect(verify('ca', '2.crl', 'a')).toThrow('certificate revoked');
    for (const crl of ['1.crl', '3.crl']) expect(verify('ca', crl, 'a')()).toBe('a.pem: OK\n');
  });
});

describe('crl create', () => {
  it('takes a period, a number, a date and serial numbers', async () => {
    const usual = await made('');
    expect(usual.nextUpdate!.getTime() - usual.thisUpdate.getTime()).toBe(30 * 86_400_000);
    const crl = await made(
      '--this-update 2020-02-01 --days 7 --number 5 --revoke-serial 0A:ff --revoke-serial 0x10 --revoked-at 2020-01-01',
    );
    expect([crl.nextUpdate, crl.extension('crlNumber')]).toEqual([new Date('2020-02-08'), 5n]);
    expect(crl.entries).toMatchObject([
      { serialNumber: 0xaffn, revocationDate: new Date('2020-01-01'), reason: undefined },
      { serialNumber: 16n },
    ]);
  });

  it('lists a certificate once, keeps its date, and never turns a revocation into a hold', async () => {
    await w.ok(`${CREATE} --revoke a.pem --revoke a.pem --revoked-at 2020-01-01 --reason superseded --out once.crl`);
    const again = async (options: string) => (await made(`--from once.crl --revoke a.pem ${options}`)).entries;
    const entry = { serialNumber: serialOf('a'), revocationDate: new Date('2020-01-01') };
    expect(await again('')).toMatchObject([{ ...entry, reason: 'superseded' }]);
    expect(await again('--reason certificateHold')).toMatchObject([{ ...entry, reason: 'superseded' }]);
    expect(await again('--reason keyCompromise')).toMatchObject([{ ...entry, reason: 'keyCompromise' }]);
    expect(await w.fails(2, `${CREATE} --from once.crl --release a.pem`)).toContain('not on hold');
    const held = unusual({ entries: [{ ...entry, reason: 'certificateHold' }] });
    expect((await made(`--from ${held} --revoke a.pem`)).entries).toMatchObject([{ ...entry, reason: undefined }]);
  });

  it('takes a removal for no revocation, and a later hold for no pardon', async () => {
    const entries = [
      { serialNumber: serialOf('a'), reason: 'removeFromCRL' },
      { serialNumber: 2n, reason: 'keyCompromise' },
      { serialNumber: 2n, reason: 'certificateHold' },
    ] as const;
    expect((await made(`--from ${unusual({ entries })} --revoke a.pem`)).entries).toMatchObject([
      entries[1],
      { serialNumber: serialOf('a'), reason: undefined },
    ]);
  });

  it('revokes the leaf of a chain, never the CA behind it, and nothing of another CA', async () => {
    const { entries } = Crl.parse(await w.ok(`${by('sub')} --revoke deep.pem`));
    expect(entries).toMatchObject([{ serialNumber: serialOf('deep') }]);
    expect(await w.fails(2, `${CREATE} --revoke deep.pem`)).toContain('"CN=deep" was issued by "CN=Sub"');
    expect(await w.fails(1, `${by('namesake')} --revoke a.pem`)).toContain('a.pem: the signature');
  });

  it("continues only the CA's own CRL, unchanged", async () => {
    const file = unusual({ entries: [{ serialNumber: 0x11223344n }] });
    expect(await w.fails(2, `${by('sub')} --from ${file}`)).toContain('was issued by "CN=CA"');
    expect(await w.fails(1, `${by('namesake')} --from ${file}`)).toContain('the signature of the CRL');
    const changed = w.read(file);
    changed[changed.indexOf('11223344', 0, 'hex')] ^= 1;
    expect(await w.fails(1, `${CREATE} --from ${w.write('changed.crl', changed)}`)).toContain('signature');
  });

  it.each(['', '--der'])('continues a CRL in place, and keeps its form and its mode %s', async (form) => {
    await w.ok(`${CREATE} --revoke a.pem --number 1 ${form} --out live${form}`);
    chmodSync(w.path(`live${form}`), 0o664);
    symlinkSync(`live${form}`, w.path(`link${form}`));
    const line = `${CREATE} --from live${form} --revoke b.pem --reason CACompromise --out ./link${form}`;
    expect(await w.fails(2, line)).toContain('add --force');
    await w.ok(`${line} --force`);
    const crl = Crl.parse(w.read(`live${form}`));
    expect(crl.entries).toMatchObject([{ serialNumber: serialOf('a') }, { reason: 'cACompromise' }]);
    expect([crl.extension('crlNumber'), w.mode(`live${form}`)]).toEqual([2n, 0o664]);
    expect(w.read(`live${form}`)).toEqual(Buffer.from(form ? crl.der : crl.toPem()));
  });

  it('replaces no file that holds more than the CRL, and no other input', async () => {
    const all = w.text('ca.pem', 'ca.key') + (await w.ok(CREATE));
    const line = `crl create --issuer ${w.write('all.pem', all)} --out all.pem --force`;
    expect(await w.fails(2, `${line} --from all.pem`)).toContain('more than a CRL');
    expect(await w.fails(2, `${line} --from ${unusual({})}`)).toContain('also an input');
    expect(w.text('all.pem')).toBe(all);
  });

  it('keeps the scope of a CRL, and refuses what lies outside it', async () => {
    const scope = { onlyUserCertificates: true, onlyReasons: ['superseded' as const] };
    const from = `--from ${unusual({ extensions: { issuingDistributionPoint: scope } })}`;
    const crl = await made(`${from} --revoke a.pem --reason superseded`);
    expect(crl.extension('issuingDistributionPoint')).toMatchObject(scope);
    expect(await w.fails(2, `${CREATE} ${from} --revoke sub.pem --reason superseded`)).toContain('limited');
    expect(await w.fails(2, `${CREATE} ${from} --revoke a.pem`)).toContain('limited');
  });

  it('refuses a CRL whose meaning it would change', async () => {
    const refusal = (init: Partial<CrlInit>, more = '') => w.fails(2, `${CREATE} --from ${unusual(init)} ${more}`);
    const odd = (oid: string, critical: boolean) => ({ other: [{ oid, critical, der: Uint8Array.of(5, 0) }] });
    const certificateIssuer = [{ type: 'directory' as const, value: Name.parse('CN=Other') }];
    expect(await refusal({ extensions: { deltaCrlIndicator: 1n } })).toContain('delta');
    expect(await refusal({ extensions: odd('1.2.3', true) })).toContain('1.2.3');
    expect(await refusal({ extensions: odd('2.5.29.20', false) })).toContain('damaged');
    expect(await refusal({ entries: [{ serialNumber: 1n, extensions: { certificateIssuer } }] })).toContain('other CA');
    expect(await refusal({ thisUpdate: new Date('2080-01-01') })).toContain('after the new one');
    expect(await refusal({ number: 7n }, '--number 7')).toContain('more than 7');
    const { stderr } = await w.run(`${CREATE} --from ${unusual({ extensions: odd('1.2.3', false) })}`);
    expect(stderr).toContain('not taken from the earlier CRL: 1.2.3');
  });

  it.each([
    [by('a'), 'is not a CA'],
    ['crl create --issuer ca.pem --issuer-key a.key', 'does not belong'],
    [`${CREATE} --this-update 2090-01-01`, 'expired'],
    [`${CREATE} --next-update 2020-01-01`, '--next-update must be after'],
    [`${CREATE} --reason superseded`, 'needs --revoke'],
    [`${CREATE} --revoke a.pem --revoked-at 2090-01-01`, '--revoked-at is after'],
    [`${CREATE} --revoke a.pem --reason removeFromCRL`, 'is not one of unspecified, keyCompromise'],
    [`${CREATE} --revoke ca.pem`, 'the CA itself'],
    [`${CREATE} --revoke-serial xyz`, 'in hex'],
    [`${CREATE} --from a.pem`, 'no CRL'],
    [`${CREATE} --hash sha1`, 'too weak'],
  ])('refuses "%s"', async (line, words) => {
    expect(await w.fails(2, line)).toContain(words);
  });
});
