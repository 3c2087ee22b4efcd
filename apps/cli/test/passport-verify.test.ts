import { createHash } from 'node:crypto';
import { createSpecimen, createSpecimenIssuer } from '@anycurve/emrtd/simulator';
import { describeWith, vectorPath, vectors } from '@anycurve/testing';
import { createCrl } from '@anycurve/x509';
import { beforeAll, describe, expect, it } from 'vitest';
import { csca, listSigner, masterListOf, replaced } from '../../../packages/emrtd/test/issuing.ts';
import { Workspace } from './workspace.ts';

const w = new Workspace();
const { files, issuer } = createSpecimen();
const foreign = createSpecimen({ issuer: createSpecimenIssuer({ country: 'FR' }) });

beforeAll(() => {
  w.makeFolder('saved');
  // The names say nothing, so the files must be told by their content.
  Object.values(files).forEach((bytes, index) => w.write(`saved/${index}.bin`, bytes));
  w.write('saved/notes.txt', 'a note about this passport');
  w.write('sod', files['EF.SOD']);
  w.write('dg1', files.DG1);
  w.write('changed', files.DG2.with(200, files.DG2[200] ^ 1));
  w.write('short', files.DG2.subarray(0, 300));
  w.write('csca.pem', issuer.csca.toPem());
  w.write('foreign.sod', foreign.files['EF.SOD']);
  w.write('foreign.cer', foreign.issuer.csca.der);
  const crl = { issuer: issuer.csca, signingKey: issuer.cscaKey, nextUpdate: new Date('2099') };
  w.write('empty.crl', createCrl(crl).der);
  w.write('revoked.crl', createCrl({ ...crl, entries: [issuer.signer] }).der);
});

describe('passport verify', () => {
  it('lists the checks of a folder, and keeps the data and the chip apart', async () => {
    const { status, stdout, stderr } = await w.run('passport verify saved --ca csca.pem');
    expect([status, stderr]).toEqual([0, "saved/notes.txt: passed over, as no file of a passport's chip\n"]);
    expect(stdout).toMatch(/^ok +signature .*\nok +signer .*\nok +validity .*\nnot checked +revocation /);
    expect(stdout).toMatch(/\n\nData +authentic: DG1, DG2, DG14, DG15\nChip +not checked\n$/);
    expect(stdout).not.toMatch(/ERIKSSON|L898902/);
  });

  it('takes EF.SOD alone, also from standard input, and names what is missing', async () => {
    const stdout = await w.ok('passport verify - --ca csca.pem', { stdin: files['EF.SOD'] });
    expect(stdout).toMatch(/active authentication is missing[^]*authentic: EF.SOD alone/);
  });

  it('writes JSON', async () => {
    expect(await w.json('passport verify dg1 sod --ca csca.pem --crl empty.crl')).toMatchObject({
      ...{ version: 1, valid: true, data: 'authentic', chip: 'not-checked', error: null, warnings: [] },
      files: { DG1: 'dg1', 'EF.SOD': 'sod' },
      checks: expect.arrayContaining([expect.objectContaining({ name: 'revocation', status: 'passed', code: null })]),
      path: [{ subject: String(issuer.signer.subject) }, { subject: String(issuer.csca.subject) }],
    });
  });

  it.each([
    ['sod changed --ca csca.pem', 'DATA_GROUP_CHANGED', /DG2 was changed/],
    ['sod short --ca csca.pem', 'DATA_GROUP_CHANGED', /DG2 was changed/],
    ['foreign.sod dg1 --ca csca.pem --ca foreign.cer', 'WRONG_COUNTRY', /another country/],
    ['sod --ca foreign.cer', 'UNTRUSTED', /unknown root/],
    ['sod --ca csca.pem --at 2099-01-01', 'EXPIRED', /expired on/],
    ['sod --ca csca.pem --crl revoked.crl', 'REVOKED', /was revoked/],
    ['foreign.sod --ca foreign.cer --crl empty.crl', 'NOT_CHECKED', /no CRL/],
    ['sod dg1 --ca csca.pem --require DG1,DG2', 'NOT_CHECKED', /DG2 is required/],
  ])('refuses %s', async (line, code, reason) => {
    const { status, stdout, stderr } = await w.run(`passport verify ${line}`);
    expect([status, stdout.includes('FAILED'), stderr]).toEqual([
      1,
      code !== 'NOT_CHECKED',
      expect.stringMatching(reason),
    ]);
    const json = await w.run(`passport verify ${line} --json`);
    expect([json.status, JSON.parse(json.stdout)]).toMatchObject([1, { valid: false, error: { code } }]);
  });

  it.each([
    ['sod', /say whom to trust/],
    ['sod --ca csca.pem --master-list-ca csca.pem', /needs --master-list/],
    ['dg1 --ca csca.pem', /none of the files is EF.SOD/],
    ['sod csca.pem --ca csca.pem', /csca.pem: it is not EF.SOD/],
    ['sod foreign.sod --ca csca.pem', /are both EF.SOD/],
    ['sod --master-list csca.pem', /csca.pem: the master list cannot be read/],
    ['sod --ca csca.pem --require DG99', /require/],
    ['absent --ca csca.pem', /absent: no such file/],
  ])('takes %s for bad usage', async (line, reason) => {
    expect(await w.fails(2, `passport verify ${line}`)).toMatch(reason);
  });
});

describe('passport verify, given a master list in place of a CSCA', () => {
  beforeAll(() => {
    const root = csca('CN=Lists,C=UT');
    const list = masterListOf(listSigner(root), [root, issuer.csca.der]);
    w.write('root.cer', root.certificate.der);
    w.write('list.ml', list);
    w.write('changed.ml', replaced(list, root.certificate.der.subarray(-4), new Uint8Array(4)));
  });

  it('checks it as a list', async () => {
    expect(await w.ok('passport verify sod --ca list.ml')).toMatch(/list.ml: 2 certificates.*NOT anchored/);
    expect(await w.ok('passport verify sod --ca list.ml --master-list-ca root.cer')).toContain('(anchored)');
    expect(await w.fails(1, 'passport verify sod --ca changed.ml')).toContain('the master list is refused');
  });

  it('does not let it be its own root', async () => {
    const line = 'passport verify sod --master-list list.ml --master-list-ca list.ml';
    expect(await w.fails(2, line)).toContain('list.ml: it is a master list');
  });
});

describeWith([vectors('emrtd')], 'passport verify with the German master list', () => {
  const [list, root] = ['DE_ML_2026-05-28.ml', 'DE_ROOT_CA_CSCA07.cer'].map((name) =>
    vectorPath('emrtd/master-list', name),
  );
  const verify = (...words: string[]) => [
    'passport',
    'verify',
    'sod',
    '--ca',
    'csca.pem',
    '--master-list',
    list,
    ...words,
  ];

  it('says whether the list is anchored', async () => {
    const anchored = await w.run(verify('--master-list-ca', root, '--at', '2026-06-01', '--json'));
    expect(JSON.parse(anchored.stdout).masterLists).toMatchObject([{ certificates: 588, anchored: true }]);
    expect(await w.ok(verify())).toMatch(/588 certificates, signed by .*NOT anchored/);
  });

  it('refuses the list under another root', async () => {
    expect(await w.fails(1, verify('--master-list-ca', 'csca.pem'))).toMatch(/master list is refused: unknown root/);
  });
});

describe('inspect', () => {
  it("explains each file of a passport's chip, and says that nothing was checked", async () => {
    const { files: all } = createSpecimen({ issuer, access: 'PACE-CAM' });
    const details = Uint8Array.of(0x6b, 11, 0x5c, 0, 0x5f, 0x0e, 6, ...Buffer.from('A\x1b[m<B'));
    const names = Object.entries({ ...all, DG11: details }).map(([name, bytes]) => w.write(name, bytes));
    const text = await w.ok(['inspect', ...names]);
    for (const name of names) expect(text).toContain(`${name}: ${name} of a passport`);
    for (const line of [
      /Nothing in it has been checked/,
      /Name +ERIKSSON, ANNA MARIA/,
      /Image +image\/jpeg, [\d,]+ bytes/,
      /PACE +0.4.0.127.0.7.2.2.4.6.2, version 2, parameter id 13/,
      /Full name +A\\u001b\[m B/,
      /Subject +CN=Specimen Document Signer/,
    ]) {
      expect(text).toMatch(line);
    }
  });

  it('writes them as JSON, and names a damaged one', async () => {
    const [sod, first] = (await w.json('inspect sod dg1')).files;
    const DG1 = createHash('sha256').update(files.DG1).digest('hex');
    expect(sod.document).toMatchObject({ type: 'passportFile', name: 'EF.SOD', securityObject: { hashes: { DG1 } } });
    expect(first.document.mrz).toMatchObject({ documentNumber: 'L898902C3' });
    expect(await w.fails(2, 'inspect short')).toMatch(/short: DG2 is damaged/);
  });
});
