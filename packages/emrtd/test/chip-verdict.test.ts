import { der } from '@anycurve/der';
import { describe, expect, it } from 'vitest';
import { makeProof } from '../src/chip/proof.ts';
import { ID_PACE, infosOfKind } from '../src/files/security-infos.ts';
import { type DocumentFiles, parseDocument, readDocument, TrustStore, verifyDocument } from '../src/index.ts';
import { encodeCom } from '../src/specimen/encode.ts';
import { createSpecimen, createSpecimenIssuer, SimulatedChip } from '../src/simulator/index.ts';
import { dg2Of, face, faceRecord } from './files.ts';
import * as make from './issuing.ts';
import { checkOf, failuresOf, flipped, verdictOn } from './issuing.ts';
import { caInfo, curvePair, dg14, fieldPair, keyInfo, nodePair } from './reading/support.ts';
import { refusal } from './support.ts';

const issuer = createSpecimenIssuer();
const { files } = createSpecimen({ issuer, access: 'PACE-CAM' });
const trust = new TrustStore([issuer.csca]);

/** The proofs that a chip with these files would give. */
function proofsOf(document: DocumentFiles) {
  const { activeAuthenticationKey, securityInfos, cardSecurity } = parseDocument(document);
  const keyIn = (infos = securityInfos) => infosOfKind(infos!, 'chipAuthenticationPublicKey')[0].publicKey;
  return [
    makeProof('active-authentication', 'DG15', activeAuthenticationKey!),
    makeProof('chip-authentication', 'DG14', keyIn()),
    makeProof('pace-cam', 'EF.CardSecurity', keyIn(cardSecurity)),
  ];
}

const proofs = proofsOf(files);
const chipOf = (document: DocumentFiles, given: unknown[] = proofs, store = trust) => {
  const verdict = verdictOn({ files: document, proofs: given as never }, { trust: store });
  return `${verdict.data}, ${verdict.chip}: ${checkOf(verdict, 'chip').message}`;
};

describe('the verdict on a chip', () => {
  it('is "genuine" with any one proof of a key in a data group', () => {
    for (const proof of proofs.slice(0, 2))
      expect(chipOf(files, [proof])).toMatch(new RegExp(`^authentic, genuine.*${proof.file}`));
    expect(verifyDocument({ files, proofs }, { trust, require: ['chip', 'EF.CardAccess'] }).chip).toBe('genuine');
  });

  it('is "not-checked" from files alone, from a stored proof, and for a document without a key', () => {
    expect(chipOf(files, [])).toMatch(/^authentic, not-checked: files alone/);
    expect(
      chipOf(
        files,
        proofs.map((proof) => ({ ...proof })),
      ),
    ).toMatch(/^authentic, not-checked: .*only a claim/);
    const plain = createSpecimen({ issuer, access: 'BAC', activeAuthentication: false, chipAuthentication: false });
    expect(Object.keys(plain.files)).toEqual(['EF.COM', 'EF.SOD', 'DG1', 'DG2']);
    expect(chipOf(plain.files, [])).toMatch(/^authentic, not-checked: .*no key/);
  });

  it('is "refused" with the proof of another chip\'s key', () => {
    for (const proof of proofsOf(createSpecimen({ issuer, access: 'PACE-CAM' }).files)) {
      expect(chipOf(files, [...proofs, proof])).toMatch(/^authentic, refused/);
      expect(failuresOf({ files, proofs: [proof] }, { trust })).toEqual(['chip CHIP_KEY_NOT_COVERED']);
    }
  });

  it('is never "genuine" for data that is not authentic, as when a copy brings a key of its own', () => {
    const copy = { ...files, DG15: createSpecimen({ issuer }).files.DG15 };
    expect(chipOf(copy, proofsOf(copy))).toMatch(/^refused, not-checked/);
    expect(chipOf(files, proofs, new TrustStore())).toMatch(/^refused, not-checked/);
  });

  it.each([
    ['DG15', nodePair('rsa', { modulusLength: 1024 }), 'is RSA with 1024 bits'],
    ['DG15', curvePair('prime192v1'), 'is on P-192'],
    ['DG14', curvePair('brainpoolP192r1'), 'is on brainpoolP192r1'],
    ['DG14', fieldPair('modp2'), 'is DH with 1024 bits'],
    ['DG14', fieldPair('modp14'), undefined],
    ['DG14', curvePair('secp224r1'), undefined],
  ] as const)('comes with a warning if the key that was shown is weak, case %#', (name, { spki }, weakness) => {
    const file = name === 'DG15' ? der.element(0x6f, [spki]) : dg14(caInfo('2.2'), keyInfo(2, spki));
    const document = createSpecimen({ issuer, access: 'BAC', files: { [name]: file } }).files;
    const proof = makeProof(name === 'DG15' ? 'active-authentication' : 'chip-authentication', name, spki);
    const warning = { code: 'WEAK_ALGORITHM', message: `the chip's key in ${name} ${weakness}, which is weak` };
    expect(verifyDocument({ files: document, proofs: [proof] }, { trust })).toMatchObject({
      chip: 'genuine',
      warnings: weakness ? [warning] : [],
    });
    expect(verifyDocument(document, { trust }).warnings).toEqual([]);
  });

  it.each([
    ['DG14', 'chip authentication', proofs[0]],
    ['DG15', 'active authentication', proofs[1]],
  ])('names the missing check if the files or EF.COM leave out %s', (name, check, other) => {
    const without = { ...files, [name]: undefined };
    const expected = new RegExp(`^authentic, not-checked: .*${check}.*${name}`);
    for (const given of [[], [other]]) {
      expect(chipOf(without, given)).toMatch(expected);
      expect(chipOf({ ...files, 'EF.COM': encodeCom(without) }, given)).toMatch(expected);
    }
    expect(verifyDocument({ ...files, 'EF.COM': encodeCom(without) }, { trust }).warnings).toMatchObject([
      { code: 'COM_DIFFERS' },
    ]);
  });
});

describe('EF.CardSecurity', () => {
  const from = (other: typeof issuer) => ({
    ...files,
    'EF.CardSecurity': createSpecimen({ issuer: other, access: 'PACE-CAM' }).files['EF.CardSecurity'],
  });

  it('must be validly signed, by a trusted signer of the same country', () => {
    const changed = { ...files, 'EF.CardSecurity': flipped(files['EF.CardSecurity']!, 100) };
    expect(failuresOf(changed, { trust })).toEqual(['EF.CardSecurity BAD_SIGNATURE']);
    expect(failuresOf(from(createSpecimenIssuer()), { trust })).toEqual(['EF.CardSecurity UNTRUSTED']);
    const foreign = createSpecimenIssuer({ country: 'FR' });
    const both = new TrustStore([issuer.csca, foreign.csca]);
    expect(failuresOf(from(foreign), { trust: both })).toEqual(['EF.CardSecurity WRONG_COUNTRY']);
  });

  it('makes no chip genuine if it has another signer than EF.SOD', () => {
    const { certificate, signingKey } = make.signer({ certificate: issuer.csca, signingKey: issuer.cscaKey });
    const other = from({ ...issuer, signer: certificate, signerKey: signingKey });
    const keyless = createSpecimen({
      issuer,
      access: 'PACE-CAM',
      activeAuthentication: false,
      chipAuthentication: false,
    });
    const mixed = { ...keyless.files, 'EF.CardSecurity': other['EF.CardSecurity'] };
    expect(chipOf(mixed, [proofsOf(other)[2]])).toMatch(/^authentic, not-checked: .*another document/);
  });

  it('does not stand in for the keys that the data groups have', () => {
    const mixed = from(issuer);
    expect(chipOf(mixed, [proofsOf(mixed)[2]])).toMatch(/^authentic, not-checked: .*another document/);
  });

  it('makes no copy genuine by being that of another document of the same signer', async () => {
    const donor = createSpecimen({ issuer, access: 'PACE-CAM' });
    const { 'EF.CardAccess': cardAccess, 'EF.CardSecurity': cardSecurity } = donor.files;
    for (const access of ['BAC', 'PACE'] as const) {
      const original = createSpecimen({ issuer, access, activeAuthentication: false, chipAuthentication: false });
      const files = { ...original.files, 'EF.CardAccess': cardAccess, 'EF.CardSecurity': cardSecurity };
      const reading = await readDocument(new SimulatedChip({ files, ...donor.keys }).transmit, { mrz: original.mrz });
      expect(reading.proofs).toMatchObject([{ method: 'pace-cam' }]);
      expect(chipOf(reading.files, reading.proofs)).toMatch(/^authentic, not-checked: .*another document/);
    }
  });

  it('may have any trusted signer of the country if DG14 has its key too', async () => {
    const { certificate, signingKey } = make.signer({ certificate: issuer.csca, signingKey: issuer.cscaKey });
    const card = createSpecimen({
      issuer: { ...issuer, signer: certificate, signerKey: signingKey },
      access: 'PACE-CAM',
    });
    const { 'EF.CardSecurity': cardSecurity } = card.files;
    const entries = parseDocument(card.files).cardSecurity!.map(({ encoded }) => encoded);
    const given = { 'EF.CardSecurity': cardSecurity, DG14: der.element(0x6e, [der.setOf(entries)]) };
    const { files, mrz } = createSpecimen({ issuer, access: 'PACE-CAM', activeAuthentication: false, files: given });
    const reading = await readDocument(new SimulatedChip({ files, ...card.keys }).transmit, { mrz });
    expect(chipOf(reading.files, reading.proofs)).toMatch(/^authentic, genuine: .*PACE-CAM/);
  });
});

describe('EF.CardAccess', () => {
  const offering = (...entries: [string, number][]) => {
    const infos = entries.map(([oid, id]) => der.sequence(der.oid(oid), der.integer(2), der.integer(id)));
    return { ...files, 'EF.CardAccess': der.setOf(infos) };
  };
  const [generic, mapped] = [`${ID_PACE}.2.2`, `${ID_PACE}.6.2`];
  const warningsOf = (document: Parameters<typeof verifyDocument>[0]) => verifyDocument(document, { trust }).warnings;

  it.each(['DG14', 'EF.CardSecurity'])('must offer only the PACE that was signed, also without %s', (name) => {
    for (const weaker of [offering([generic, 9]), offering([generic, 13], [`${ID_PACE}.2.1`, 13])]) {
      expect(failuresOf({ ...weaker, [name]: undefined }, { trust })).toEqual(['EF.CardAccess CARD_ACCESS_CHANGED']);
    }
  });

  it('may have entries of other kinds, and is not checked if nothing signed lists PACE', () => {
    expect(warningsOf(offering([generic, 13], [mapped, 13], ['0.4.0.127.0.7.2.2.3.2.2', 1]))).toEqual([]);
    const verdict = verifyDocument({ ...files, DG14: undefined, 'EF.CardSecurity': undefined }, { trust });
    expect(checkOf(verdict, 'EF.CardAccess').status).toBe('not-checked');
  });

  it('is flagged if it hides a PACE, or if the chip was opened by BAC', () => {
    expect(warningsOf(offering([generic, 13]))).toMatchObject([{ code: 'PACE_HIDDEN' }]);
    expect(warningsOf({ files, access: { protocol: 'BAC' } })).toMatchObject([{ code: 'PACE_HIDDEN' }]);
  });
});

describe('a specimen', () => {
  it('has the MRZ and the files that it is given, and refuses what it cannot make', () => {
    const DG13 = Uint8Array.of(0x6d, 1, 7);
    const mrz = 'I<UTOD23145890<7349<<<<<<<<<<<\n3407127M9507122UTO<<<<<<<<<<<2\nSTEVENSON<<PETER<JOHN<<<<<<<<<';
    const specimen = createSpecimen({ issuer, mrz, files: { DG13 } });
    const { contents } = verifyDocument(specimen.files, { trust, require: ['DG13', 'country'] });
    expect([specimen.mrz, contents.mrz!.documentNumber]).toEqual([mrz, 'D23145890734']);
    expect(() => createSpecimen({ issuer, chipAuthentication: 'X25519' })).toThrow(refusal('INVALID_ARGUMENT'));
    expect(() => createSpecimen({ issuer, activeAuthentication: 'Ed25519' })).toThrow(refusal('INVALID_ARGUMENT'));
    expect(() => createSpecimen({ access: 'EAC' } as never)).toThrow(refusal('INVALID_ARGUMENT'));
  });
});

describe('from the reader to the verdict', () => {
  it.each([
    [{}, /chip authentication.*active authentication|active authentication.*chip authentication/],
    [{ access: 'PACE-CAM', activeAuthentication: false, chipAuthentication: false }, /PACE-CAM/],
    [{ access: 'BAC', activeAuthentication: 'RSA-2048', chipAuthentication: false }, /active authentication/],
  ] as const)('a specimen is genuine: %j', async (options, way) => {
    const { files, keys, mrz } = createSpecimen({ issuer, ...options });
    const result = verifyDocument(await readDocument(new SimulatedChip({ files, ...keys }).transmit, { mrz }), {
      trust,
    });
    expect(result).toMatchObject({ chip: 'genuine', warnings: [], contents: { mrz: { lines: mrz.split('\n') } } });
    expect(checkOf(result, 'chip').message).toMatch(way);
  });

  it('so is a card with a long number, fillers in a date, a file over 32 kB and a signer in lower case', async () => {
    const lowerCase = createSpecimenIssuer({ country: 'ut' });
    const mrz = 'I<UTOD23145890<7349<<<<<<<<<<<\n34<<<<3M3404159UTO<<<<<<<<<<<2\nSTEVENSON<<PETER<JOHN<<<<<<<<<';
    const DG2 = dg2Of(faceRecord(face(new Uint8Array(40_000))));
    const { files, keys } = createSpecimen({ issuer: lowerCase, mrz, files: { DG2 } });
    const reading = await readDocument(new SimulatedChip({ files, ...keys, wantsExactLength: true }).transmit, { mrz });
    const options = { trust: new TrustStore([lowerCase.csca]), require: ['country', 'chip'] as const };
    expect(verifyDocument(reading, options).contents).toMatchObject({
      mrz: { documentNumber: 'D23145890734', dateOfBirth: '34<<<<' },
      portraits: [{ bytes: { length: 40_000 } }],
    });
  });

  it('a copy that leaves out the files of the keys is not', async () => {
    const { files, mrz } = createSpecimen({ issuer, access: 'BAC' });
    const copy = { 'EF.SOD': files['EF.SOD'], DG1: files.DG1, DG2: files.DG2 };
    const reading = await readDocument(new SimulatedChip({ files: { ...copy, 'EF.COM': encodeCom(copy) } }).transmit, {
      mrz,
    });
    expect(verifyDocument(reading, { trust }).chip).toBe('not-checked');
    expect(() => verifyDocument(reading, { trust, require: ['chip'] })).toThrow(
      /chip authentication is missing.*active authentication is missing/,
    );
  });
});
