import { createHash } from 'node:crypto';
import { der, Tag } from '@anycurve/der';
import { describeWith, fromHex, utf8, vectors } from '@anycurve/testing';
import { Name } from '@anycurve/x509';
import { describe, expect, it } from 'vitest';
import { identifyFile, parseDocument, TrustStore, verifyDocument } from '../src/index.ts';
import { encodeDg1, encodeDg2, encodeSecurityObject } from '../src/specimen/encode.ts';
import { tlv } from '../src/tlv.ts';
import * as make from './issuing.ts';
import { checkOf, documentOf, failuresOf, flipped, inDays, trusting, verdictOn } from './issuing.ts';
import { refusal, TD3, vector } from './support.ts';

const root = make.csca();
const signer = make.signer(root);
const trust = trusting(root);
const files = documentOf(signer, { DG2: encodeDg2(), DG3: tlv(0x63, tlv(0x7f61, der.integer(0))) });
const warningsOf = (...call: Parameters<typeof verifyDocument>) => verifyDocument(...call).warnings;
const refused = (code: string, message = /./) =>
  expect.objectContaining({ name: 'VerificationError', code, message: expect.stringMatching(message) });

describe('passive authentication', () => {
  it('says what is authentic, and what was not checked', () => {
    const result = verifyDocument({ ...files, DG3: undefined }, { trust });
    expect(result.checks.map(({ name, status }) => `${name} ${status}`)).toEqual([
      ...['signature passed', 'signer passed', 'validity passed', 'revocation not-checked'],
      ...['DG1 passed', 'DG2 passed', 'DG3 not-checked', 'country passed', 'chip not-checked'],
    ]);
    expect(result).toMatchObject({ data: 'authentic', chip: 'not-checked', warnings: [] });
    expect(result.path.map(({ der }) => der)).toEqual([signer.certificate.der, root.certificate.der]);
    expect(result.contents).toMatchObject({ mrz: { surname: 'ERIKSSON' }, portraits: [{ type: 'image/jpeg' }] });
    expect(checkOf(result, 'DG3').message).toMatch(/terminal authentication/);
  });

  it('takes EF.SOD alone, with or without its tag, and then vouches for no data group', () => {
    for (const sod of [files['EF.SOD'], files['EF.SOD'].subarray(4), Uint8Array.of(...files['EF.SOD'], 0, 0xff, 7)]) {
      const result = verifyDocument({ 'EF.SOD': sod }, { trust });
      expect(['DG1', 'country'].map((name) => checkOf(result, name).status)).toEqual(['not-checked', 'not-checked']);
      expect([result.contents.mrz, identifyFile(sod)]).toEqual([undefined, 'EF.SOD']);
    }
  });

  it('refuses when a check that is required could not be made', () => {
    const requiring =
      (...names: string[]) =>
      () =>
        verifyDocument({ ...files, DG2: undefined }, { trust, require: names as never });
    expect(requiring('DG1', 'country')).not.toThrow();
    for (const name of ['DG2', 'DG7', 'chip', 'revocation']) expect(requiring(name)).toThrow(refused('NOT_CHECKED'));
    expect(requiring('dg1')).toThrow(refusal('INVALID_ARGUMENT'));
  });

  it.each([
    ['changed', flipped(files.DG2!, 500)],
    ['cut short', files.DG2!.subarray(0, -1)],
    ['made longer', Uint8Array.of(...files.DG2!, 0, 1)],
    ['emptied', new Uint8Array()],
  ])('refuses a data group that was %s', (_, DG2) => {
    expect(() => verifyDocument({ ...files, DG2 }, { trust })).toThrow(refused('DATA_GROUP_CHANGED', /DG2/));
    expect(verdictOn({ ...files, DG2 }, { trust })).toMatchObject({ data: 'refused', chip: 'not-checked' });
  });

  it("takes a data group with the chip's filling after it", () => {
    expect(failuresOf({ ...files, DG1: Uint8Array.of(...files.DG1, 0, 0, 0xff) }, { trust })).toEqual([]);
  });

  it('refuses a data group that nobody has signed', () => {
    expect(failuresOf({ ...files, DG11: tlv(0x6b, tlv(0x5c)) }, { trust })).toEqual(['DG11 DATA_GROUP_NOT_LISTED']);
  });

  it('refuses a changed signature, and a hash that was changed to fit', () => {
    expect(failuresOf({ ...files, 'EF.SOD': flipped(files['EF.SOD']) }, { trust })).toEqual([
      'signature BAD_SIGNATURE',
    ]);
    const DG1 = flipped(files.DG1, 12);
    const [before, after] = [files.DG1, DG1].map((file) => createHash('sha256').update(file).digest());
    const forged = { DG1, 'EF.SOD': make.replaced(files['EF.SOD'], before, after) };
    expect(failuresOf(forged, { trust })).toEqual(['signature BAD_SIGNATURE']);
  });

  it('refuses a file with two signers unless both are good', () => {
    expect(failuresOf(documentOf([signer, make.signer(root)]), { trust })).toEqual([]);
    expect(failuresOf(documentOf([signer, make.signer(make.csca())]), { trust })).toEqual(['signer UNTRUSTED']);
  });

  it('reports an expired signer as that, unless worse is wrong, and takes another time', () => {
    const old = documentOf(make.signer(root, { notAfter: inDays(-5) }));
    expect(() => verifyDocument(old, { trust })).toThrow(refused('EXPIRED', /signer's certificate expired on/));
    expect(() => verifyDocument({ ...old, DG1: flipped(old.DG1) }, { trust })).toThrow(refused('DATA_GROUP_CHANGED'));
    expect(failuresOf(old, { trust, time: inDays(-6) })).toEqual([]);
    expect(failuresOf(old, { trust, time: inDays(-101) })).toEqual(['validity NOT_YET_VALID']);
  });

  it('refuses arguments that would leave something unchecked', () => {
    const calls = [
      () => verifyDocument({ ...files, dg2: files.DG2 } as never, { trust }),
      () => verifyDocument({ ...files, DG2: 'text' } as never, { trust }),
      () => verifyDocument({ DG1: files.DG1 }, { trust }),
      () => verifyDocument(files, { trust: [root.certificate] } as never),
      () => verifyDocument(files, { trust, at: new Date() } as never),
      () => verifyDocument(files['EF.SOD'] as never, { trust }),
      () => verifyDocument({ files, proofs: true } as never, { trust }),
      () => new TrustStore([root.certificate.der] as never),
    ];
    for (const call of calls) expect(call).toThrow(refusal('INVALID_ARGUMENT'));
  });

  it('says nothing about the holder when it refuses', () => {
    const { checks, warnings } = verdictOn(documentOf(signer, { DG1: make.dg1Of('FRA') }), { trust: trusting() });
    expect(JSON.stringify([checks, warnings])).not.toMatch(/ERIKSSON|L898902|740812/);
  });
});

describe("the signer's country", () => {
  const under = (country: string, state: string, init = {}) => {
    const authority = make.csca(`CN=CSCA,C=${country}`, init);
    const document = documentOf(make.signer(authority), { DG1: make.dg1Of(state) });
    return failuresOf(document, { trust: trusting(root, authority) });
  };

  it.each(['DE D<<', 'gb GBR', 'AT AUT', 'AU AUS', 'CN HKG', 'KS RKS', 'UN UNO', 'EU EUE'])('fits: %s', (pair) => {
    expect(under(...(pair.split(' ') as [string, string]))).toEqual([]);
  });

  it.each(['FR UTO', 'AU AUT', 'CH CHN', 'HK CHN', 'DE DNK', 'XE XEC'])('is another: %s', (pair) => {
    expect(under(...(pair.split(' ') as [string, string]))).toEqual(['country WRONG_COUNTRY']);
  });

  it("is not what another country's CSCA writes into its name", () => {
    const foreign = make.csca('CN=CSCA,C=FR');
    const document = documentOf(make.signer(foreign, { subject: 'CN=Signer,C=UT' }));
    for (const given of [document, { 'EF.SOD': document['EF.SOD'] }]) {
      expect(failuresOf(given, { trust: trusting(root, foreign) })).toEqual(['country WRONG_COUNTRY']);
    }
  });

  it("is taken from the CSCA's alternative name only for a code that has no country", () => {
    const claiming = (L: string) => ({
      extensions: { keyUsage: ['keyCertSign'], subjectAltName: [{ type: 'directory', value: Name.from({ L }) }] },
    });
    expect(under('NG', 'XEC', claiming('XEC'))).toEqual([]);
    expect(under('NG', 'FRA', claiming('FRA'))).toEqual(['country WRONG_COUNTRY']);
  });

  it('cannot be passed over with a DG1 that is unreadable', () => {
    expect(failuresOf(documentOf(signer, { DG1: encodeDg1(['P<FRA']) }), { trust })).toEqual(['country MALFORMED']);
  });
});

describe('the oddities of real documents', () => {
  const { DG1 } = files;
  const entry = (number: number, hash: Uint8Array) => der.sequence(der.integer(number), der.octetString(hash));
  const first = entry(1, createHash('sha256').update(DG1).digest());
  const withEntries = (entries: Uint8Array[], oid = '2.16.840.1.101.3.4.2.1') => {
    const content = der.sequence(der.integer(0), der.sequence(der.oid(oid), der.nullValue()), der.sequenceOf(entries));
    return { DG1, 'EF.SOD': make.sodOf(content, signer) };
  };

  it.each(['1.3.27.1.1.1', '1.2.528.1.1006.1.20.1', '1.2.840.113549.1.7.1'])('content of type %s', (type) => {
    const sod = make.sodOf(encodeSecurityObject({ DG1 }), signer, type);
    expect([failuresOf({ DG1, 'EF.SOD': sod }, { trust }), identifyFile(sod.subarray(4))]).toEqual([[], 'EF.SOD']);
  });

  it('but no other type, and no other message of plain data', () => {
    const sod = make.sodOf(encodeSecurityObject({ DG1 }), signer, '2.23.136.1.1.2');
    expect(() => verifyDocument({ 'EF.SOD': sod }, { trust })).toThrow(refusal('MALFORMED', /EF.SOD.*type/));
    expect(identifyFile(make.sign(utf8('a letter'), '1.2.840.113549.1.7.1', signer))).toBeUndefined();
  });

  it('version 0, hashes out of order, and empty hashes for groups that are not there', () => {
    const document = withEntries([entry(15, new Uint8Array(32)), entry(14, new Uint8Array()), first]);
    const { securityObject } = verifyDocument(document, { trust }).contents;
    expect(securityObject).toMatchObject({ version: 0, hashAlgorithm: 'SHA-256', ldsVersion: undefined });
    expect(Object.keys(securityObject!.hashes)).toEqual(['DG1']);
  });

  it('but no group twice, none that does not exist, and no unknown hash', () => {
    expect(() => verifyDocument(withEntries([first, first]), { trust })).toThrow(refusal('MALFORMED', /twice/));
    expect(() => verifyDocument(withEntries([entry(17, DG1)]), { trust })).toThrow(refusal('MALFORMED', /17/));
    expect(failuresOf(withEntries([first], '1.2.840.113549.2.5'), { trust })).toEqual(['DG1 UNSUPPORTED']);
  });

  it('a signer that is named with its attributes in another order, or with a wrong serial number', () => {
    const { issuer, serialNumber } = signer.certificate;
    const identifier = (name: Name, serial: bigint) => der.sequence(name.der, der.integer(serial));
    for (const other of [
      identifier(Name.parse('C=UT,CN=CSCA'), serialNumber),
      flipped(identifier(issuer, serialNumber)),
    ]) {
      const sod = make.replaced(files['EF.SOD'], identifier(issuer, serialNumber), other);
      expect(sod).not.toEqual(files['EF.SOD']);
      expect(failuresOf({ 'EF.SOD': sod }, { trust })).toEqual([]);
    }
  });

  it.each(['issuerAndSerialNumber', 'subjectKeyIdentifier'] as const)('no certificate, but its %s', (identifyBy) => {
    const document = documentOf({ ...signer, includeCertificate: false, identifyBy });
    expect(failuresOf(document, { trust })).toEqual(['signature SIGNER_NOT_FOUND']);
    expect(failuresOf(document, { trust: trusting(root).addIntermediates([signer.certificate]) })).toEqual([]);
  });

  it("the CSCA's certificate beside the signer's, which does not make it trusted", () => {
    const document = documentOf({ ...signer, chain: [root.certificate] });
    expect(failuresOf(document, { trust })).toEqual([]);
    expect(failuresOf(document, { trust: trusting(make.csca()) })).toEqual(['signer UNTRUSTED']);
  });

  it('SHA-1 and small keys, which are flagged', () => {
    const oldRoot = make.csca(undefined, { keyType: 'RSA-1024' });
    const old = { ...make.signer(oldRoot, { keyType: 'P-192', hash: 'SHA-1' }), hash: 'SHA-1', allowLegacy: true };
    const document = { DG1, 'EF.SOD': make.sodOf(encodeSecurityObject({ DG1 }, 'SHA-1'), old) };
    const warnings = warningsOf(document, { trust: trusting(oldRoot) });
    expect(warnings.map(({ code, message }) => `${code}: ${message.replace(', which is weak', '')}`)).toEqual([
      'WEAK_ALGORITHM: the security object is signed with SHA-1',
      "WEAK_ALGORITHM: the signer's key is on P-192",
      "WEAK_ALGORITHM: the signer's certificate is signed with SHA-1",
      "WEAK_ALGORITHM: the CSCA's key is RSA with 1024 bits",
      'WEAK_ALGORITHM: the data groups are hashed with SHA-1',
    ]);
  });

  it('a data group that is signed but cannot be read, a wrong check digit, and a past date of expiry', () => {
    const document = documentOf(signer, { DG1: encodeDg1([TD3[0], TD3[1].replace(/0$/, '1')]), DG2: fromHex('7500') });
    const codes = warningsOf(document, { trust }).map(({ code }) => code);
    expect(codes).toEqual(['UNREADABLE_FILE', 'DOCUMENT_EXPIRED', 'WRONG_CHECK_DIGIT']);
    expect(() => parseDocument(document)).toThrow(refusal('MALFORMED', /^DG2/));
  });

  it.each(['2.23.136.1.1.6.2', '2.23.136.1.1.4'])('a list of document types under %s, in one SET or many', (oid) => {
    const codesFor = (...sets: string[][]) => {
      const list = sets.map((types) => der.setOf(types.map((type) => der.element(Tag.PRINTABLE_STRING, [utf8(type)]))));
      const other = [{ oid, critical: true, der: der.sequence(der.integer(0), ...list) }];
      return warningsOf(documentOf(make.signer(root, { extensions: { other } })), { trust }).map(({ code }) => code);
    };
    expect([codesFor(['ID', 'P']), codesFor(['I'], ['P<']), codesFor(['ID', 'PD'])]).toEqual([
      [],
      [],
      ['DOCUMENT_TYPE'],
    ]);
  });
});

describeWith([vectors('emrtd')], "the BSI's signed files", () => {
  const read = (name: string) => vector(`bsi-tr03105-5/${name}`);
  const reference = {
    ...{ 'EF.COM': read('EF_COM.bin'), 'EF.SOD': read('EF_SOD.bin') },
    ...{ DG1: read('Datagroup1.bin'), DG2: read('Datagroup2.bin'), DG14: read('Datagroup14.bin') },
  };
  const SIGNER = 'CN=HJP PB DS,OU=Document Signer,O=HJP Consulting,C=DE';
  const time = new Date('2014-06-01');

  it('are recognised by content, and their keys are not taken for files', () => {
    for (const [name, bytes] of Object.entries(reference)) expect(identifyFile(bytes)).toBe(name);
    for (const name of ['EF.CardAccess', 'EF.CardSecurity'])
      expect(identifyFile(vector(`bsi-eac/dh-${name}`))).toBe(name);
    for (const name of ['DG14_pk.bin', 'DG15_sk.pkcs8']) expect(identifyFile(read(name))).toBeUndefined();
    expect(identifyFile(vector('master-list/DE_ML_2026-05-28.ml'))).toBeUndefined();
    expect(parseDocument({ DG15: read('Datagroup15.bin') }).activeAuthenticationKey).toEqual(read('DG15_pk.bin'));
  });

  it('have a good signature and good hashes, but no known root', () => {
    const verdict = verdictOn(reference, { trust, time });
    expect(verdict.checks.map(({ name, status }) => `${name} ${status}`)).toEqual([
      ...['signature passed', 'signer failed', 'validity passed', 'revocation not-checked', 'DG1 passed', 'DG2 passed'],
      ...['DG3 not-checked', 'DG4 not-checked', 'DG14 passed', 'country passed', 'chip not-checked'],
    ]);
    expect(checkOf(verdict, 'signature').message).toBe(`signed with RSASSA-PSS by "${SIGNER}"`);
    expect(checkOf(verdict, 'DG1').message).toContain('SHA-256');
  });

  it('verify if their signer is trusted, but do not cover DG15', () => {
    const own = new TrustStore(parseDocument(reference).securityObject!.certificates);
    expect(verifyDocument(reference, { trust: own, time }).contents.mrz!.surname).toBe('MUSTERMANN');
    const DG15 = read('Datagroup15.bin');
    expect(failuresOf({ ...reference, DG15 }, { trust: own, time })).toEqual(['DG15 DATA_GROUP_NOT_LISTED']);
  });
});
