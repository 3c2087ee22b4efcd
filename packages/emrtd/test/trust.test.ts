import { der } from '@anycurve/der';
import { describeWith, utf8, vectors } from '@anycurve/testing';
import { Certificate, createCertificate, Crl } from '@anycurve/x509';
import { describe, expect, it } from 'vitest';
import { readCardSecurity } from '../src/files/security-object.ts';
import { checkSignature } from '../src/files/signed.ts';
import { TrustStore, verifyDocument } from '../src/index.ts';
import { countriesOf, countryOf } from '../src/trust/countries.ts';
import { PathSearch } from '../src/trust/path.ts';
import * as make from './issuing.ts';
import { checkOf, crlOf, documentOf, failuresOf, flipped, inDays, trusting, verdictOn } from './issuing.ts';
import { refusal, vector } from './support.ts';

const root = make.csca();
const signer = make.signer(root);
const files = documentOf(signer);
const certificates = (...holders: make.Holder[]) => holders.map(({ certificate }) => certificate);

describe("a signer's path", () => {
  const under = (holder: make.Holder, trust = trusting(root)) => failuresOf(documentOf(holder), { trust });

  it('is refused with no root, with a namesake of the root, and with a changed certificate', () => {
    for (const trust of [trusting(), trusting(make.csca())]) expect(under(signer, trust)).toEqual(['signer UNTRUSTED']);
    const certificate = Certificate.fromDer(flipped(signer.certificate.der));
    expect(under({ ...signer, certificate })).toEqual(['signer BAD_CERTIFICATE']);
  });

  it('is found among namesakes when the key identifier is wrong', () => {
    const odd = make.signer(root, { extensions: { authorityKeyIdentifier: { keyIdentifier: new Uint8Array(20) } } });
    expect(under(odd, trusting(make.csca(), root, make.csca()))).toEqual([]);
  });

  it('goes through links, past a path length of 0, a change of name and an expired first key', () => {
    const first = make.csca('CN=Old,C=UT', { notAfter: inDays(-50) });
    const second = make.csca('CN=New,C=UT', { extensions: { keyUsage: ['keyCertSign'] } }, first);
    const third = make.csca('CN=New,C=UT', {}, second);
    const last = make.signer(third);
    expect(under(last, trusting(first).addIntermediates(certificates(third)))).toEqual(['signer UNTRUSTED']);
    const trust = trusting(first).addIntermediates(certificates(second));
    const { path } = verifyDocument(documentOf({ ...last, chain: certificates(third) }), { trust });
    expect(path.map((each) => each.der)).toEqual(certificates(last, third, second, first).map((each) => each.der));
    expect(under(last, trusting(third))).toEqual([]);
  });

  it('does not go through a link from another country, or through a document signer', () => {
    const foreign = make.csca('CN=CSCA,C=FR');
    const link = make.csca('CN=CSCA,C=UT', {}, foreign);
    const trust = trusting(foreign, root).addIntermediates(certificates(link));
    expect(under(make.signer(link), trust)).toEqual(['signer UNTRUSTED']);
    const below = { ...make.signer(signer, { subject: 'CN=Below,C=UT' }), chain: certificates(signer) };
    for (const each of [trust, trusting(signer)]) expect(under(below, each)).toEqual(['signer UNTRUSTED']);
  });

  it("ends with the CSCA key's last certificate", () => {
    const old = make.csca(undefined, { notAfter: inDays(-5) });
    const [late, trust] = [make.signer(old), trusting(old)];
    expect(under(late, trust)).toEqual(['validity EXPIRED']);
    const { subject, publicKey } = old.certificate;
    const extensions = { keyUsage: ['keyCertSign' as const] };
    const renewed = createCertificate({
      subject,
      publicKey,
      signingKey: old.signingKey,
      notAfter: inDays(5),
      extensions,
    });
    expect(under(late, trust.addCscas([renewed]))).toEqual([]);
  });

  it('needs a signer of documents, without unknown demands', () => {
    const other = (oid: string, critical: boolean) => ({
      extensions: { other: [{ oid, critical, der: der.nullValue() }] },
    });
    expect(under(make.listSigner(root))).toEqual(['signer WRONG_PURPOSE']);
    expect(under(root)).toEqual(['signer WRONG_PURPOSE']);
    expect(under(make.signer(root, other('1.2.3.4', true)))).toEqual(['signer BAD_CERTIFICATE']);
    expect(under(make.signer(root, other('1.2.3.4', false)))).toEqual([]);
  });

  it('is remembered only for the very same certificate, and not through a link that one file carried', () => {
    const trust = trusting(root);
    expect([under(signer, trust), under(signer, trust)]).toEqual([[], []]);
    const renamed = Certificate.fromDer(make.replaced(signer.certificate.der, utf8('Signer'), utf8('Forger')));
    expect(under({ ...signer, certificate: renamed }, trust)).toEqual(['signer BAD_CERTIFICATE']);
    expect(failuresOf(files, { trust, time: inDays(2000) })).toEqual(['validity EXPIRED']);
    expect(under(signer, trust.addCrls([crlOf(root, [signer])]))).toEqual(['revocation REVOKED']);

    const link = make.csca(undefined, {}, root);
    const newer = make.signer(link);
    expect(under({ ...newer, chain: certificates(link) } as make.Holder, trust)).toEqual([]);
    expect(under(newer, trust)).toEqual(['signer UNTRUSTED']);
  });

  it('is sought among only so many links', () => {
    const link = make.csca();
    const chain = Array.from({ length: 40 }, (_, index) => Certificate.fromDer(link.certificate.der.with(-1, index)));
    expect(under({ ...make.signer(link), chain } as make.Holder)).toEqual(['signer LIMIT_EXCEEDED']);
  });
});

describe('revocation', () => {
  const statusWith = (crls: Crl[], trust = trusting(root), time?: Date) => {
    const { code, status, message } = checkOf(verdictOn(files, { trust: trust.addCrls(crls), time }), 'revocation');
    return code ?? `${status}: ${message}`;
  };

  it('is checked with a current CRL', () => {
    expect(statusWith([crlOf(root, [make.signer(root)])])).toMatch(/^passed/);
    expect(statusWith([crlOf(root), crlOf(root, [signer])])).toBe('REVOKED');
    expect(statusWith([crlOf(root, [signer])], trusting(root), inDays(-20))).toMatch(/^passed/);
  });

  it('is checked with the CRL of a newer key that has another name', () => {
    const link = make.csca('CN=Renamed,C=UT', {}, root);
    expect(statusWith([crlOf(link)], trusting(root, link))).toMatch(/^passed/);
    const entries = [{ serialNumber: signer.certificate.serialNumber, revocationDate: inDays(-1) }];
    expect(statusWith([crlOf(link, [], { entries })], trusting(root).addIntermediates(certificates(link)))).toBe(
      'REVOKED',
    );
  });

  it('is not settled by a CRL that is old, partial, forged or foreign, though an old one still revokes', () => {
    const old = { nextUpdate: inDays(-1) };
    const foreign = make.csca('CN=CSCA,C=FR');
    const partial = { extensions: { issuingDistributionPoint: { onlyCaCertificates: true } } };
    expect(statusWith([crlOf(root, [], old)])).toMatch(/^not-checked.*out of date/);
    expect(statusWith([crlOf(root, [signer], old)])).toBe('REVOKED');
    expect(statusWith([crlOf(root, [], partial)])).toMatch(/^not-checked.*not a complete/);
    expect(statusWith([Crl.fromDer(flipped(crlOf(root, [signer]).der))])).toMatch(/^not-checked.*not signed/);
    expect(statusWith([crlOf(foreign)], trusting(root, foreign))).toMatch(/^not-checked.*no CRL/);
  });

  it.each([
    ['O=Hong Kong China', 'O=Macao SAR'],
    ['O=Macao SAR', 'O=Chinese Government'],
    ['O=Chinese Government', 'O=Hong Kong China'],
  ])('of a signer of %s is not settled by a CRL of %s, though both are of CN', (...organizations) => {
    const [own, neighbour] = organizations.map((each) => make.csca(`CN=CSCA,${each},C=CN`));
    const renamed = make.csca(`C=CN,${organizations[0]},CN=CSCA 2`);
    const holder = make.signer(own);
    const entries = [{ serialNumber: holder.certificate.serialNumber, revocationDate: inDays(-1) }];
    const statuses = [crlOf(neighbour), crlOf(neighbour, [], { entries }), crlOf(renamed), crlOf(own, [holder])].map(
      (crl) => {
        const trust = trusting(own, neighbour, renamed).addCrls([crl]);
        return checkOf(verdictOn(documentOf(holder, { DG1: make.dg1Of('CHN') }), { trust }), 'revocation').status;
      },
    );
    expect(statuses).toEqual(['not-checked', 'not-checked', 'passed', 'failed']);
  });

  it('covers a link', () => {
    const link = make.csca(undefined, {}, root);
    const trust = trusting(root)
      .addIntermediates(certificates(link))
      .addCrls([crlOf(root, [link])]);
    expect(failuresOf(documentOf(make.signer(link)), { trust })).toEqual(['revocation REVOKED']);
  });
});

describe('a master list', () => {
  const publisher = make.csca('CN=CSCA,C=DE');
  const listSigner = make.listSigner(publisher);
  const list = make.masterListOf(listSigner, [root, publisher, der.sequence()]);
  const roots = certificates(publisher);
  const warningsWith = (trust: TrustStore) => verifyDocument(files, { trust }).warnings.map(({ code }) => code);

  it('makes its certificates trusted, and counts those that cannot be read', () => {
    const trust = new TrustStore();
    expect(trust.load(list, { roots }).masterLists).toMatchObject([
      { anchored: true, unreadable: 1, certificates: { length: 2 }, signingTime: expect.any(Date) },
    ]);
    expect([trust.size, warningsWith(trust)]).toEqual([2, []]);
  });

  it("is used without an anchor only by the caller's choice, and the verdict says so", () => {
    const trust = new TrustStore();
    expect(() => trust.load(list)).toThrow(refusal('INVALID_ARGUMENT', /allowUnanchored/));
    expect(() => trust.load(list, { roots: certificates(make.csca('CN=CSCA,C=DE')) })).toThrow(refusal('UNTRUSTED'));
    expect(trust.size).toBe(0);
    expect(trust.load(list, { allowUnanchored: true }).masterLists[0].anchored).toBe(false);
    expect(warningsWith(trust)).toEqual(['UNANCHORED_LIST']);
    trust.load(list, { roots });
    trust.load(list, { allowUnanchored: true });
    expect([trust.size, warningsWith(trust)]).toEqual([2, []]);
  });

  it('is refused if it was changed, anchored or not', () => {
    const changed = make.replaced(list, root.certificate.der, flipped(root.certificate.der));
    for (const options of [{ roots }, { allowUnanchored: true }]) {
      expect(() => new TrustStore().load(changed, options)).toThrow(refusal('BAD_SIGNATURE', /master list/));
    }
  });

  it('is refused if its signer may not sign lists, has expired or was revoked', () => {
    const loading =
      (by: make.Holder, options = {}, trust = new TrustStore()) =>
      () =>
        trust.load(make.masterListOf(by, [root]), { roots, ...options });
    const expired = make.listSigner(publisher, { notAfter: inDays(-5) });
    expect(loading(make.signer(publisher))).toThrow(refusal('WRONG_PURPOSE'));
    expect(loading(expired)).toThrow(refusal('EXPIRED'));
    expect(loading(expired, { time: inDays(-6) })).not.toThrow();
    expect(loading(listSigner, { time: inDays(-5000) })).not.toThrow();
    expect(loading(listSigner, {}, new TrustStore().addCrls([crlOf(publisher, [listSigner])]))).toThrow(
      refusal('REVOKED'),
    );
    expect(() => new TrustStore().load(files['EF.SOD'].subarray(4), { roots })).toThrow(refusal('MALFORMED'));
  });

  it('is anchored through a link that it lists', () => {
    const link = make.csca('CN=CSCA,C=DE', {}, publisher);
    const newer = make.masterListOf(make.listSigner(link), [link]);
    expect(new TrustStore().load(newer, { roots }).masterLists[0].anchored).toBe(true);
  });

  describe("in ICAO's LDIF", () => {
    const foreign = make.masterListOf(make.listSigner(make.csca('CN=CSCA,C=FR')), [make.csca('CN=CSCA,C=AT')]);
    const text = make.ldifOf(
      ['pkdMasterListContent', foreign],
      ['pkdMasterListContent', list],
      ['userCertificate;binary', signer.certificate.der],
      ['certificateRevocationList;binary', crlOf(root).der],
      ['pkdDeviationListContent', list],
      ['userCertificate;binary', der.sequence()],
    );

    it.each([
      ['as it is published', text],
      ['as Windows saves it', `\ufeff${text.replaceAll('\n', '\r\n')}`],
      [
        'with a comment, and the older name',
        `# pkdMasterListContent::\n AAAA\n${text.replaceAll('pkdMasterListContent', 'CscaMasterListData')}`,
      ],
    ])('comes with signers and CRLs, %s', (_, ldif) => {
      const trust = new TrustStore();
      expect(trust.load(utf8(ldif), { roots })).toMatchObject({
        ...{ masterLists: [{ anchored: true }], signers: 1, crls: 1 },
        skipped: [refusal('UNTRUSTED', /^line \d+: /), refusal('MALFORMED', /^line \d+: /)],
      });
      const bare = documentOf({ ...signer, includeCertificate: false });
      expect([trust.size, verifyDocument(bare, { trust, require: ['revocation'] }).data]).toEqual([2, 'authentic']);
    });

    it('is left out if a CRL further down revokes its signer', () => {
      const crl = crlOf(publisher, [listSigner]).der;
      const ldif = make.ldifOf(['pkdMasterListContent', list], ['certificateRevocationList;binary', crl]);
      const trust = new TrustStore();
      expect([trust.load(utf8(ldif), { roots }).skipped, trust.size]).toEqual([[refusal('REVOKED')], 0]);
    });

    it('is refused if nothing in it can be used, or if nothing says why to believe it', () => {
      const load =
        (ldif: string, options = {}) =>
        () =>
          new TrustStore().load(utf8(ldif), options);
      expect(load(make.ldifOf(['pkdMasterListContent', foreign]), { roots })).toThrow(refusal('UNTRUSTED', /^line 5/));
      expect(load('dn: c=UT\nuserCertificate;binary:: !\n')).toThrow(refusal('MALFORMED', /line 2.*base64/));
      expect(load('dn: c=UT\n')).toThrow(refusal('MALFORMED', /holds no/));
      expect(load(text)).toThrow(refusal('INVALID_ARGUMENT'));
    });
  });
});

describeWith([vectors('emrtd')], 'real signed files', () => {
  const file = vector('master-list/DE_ML_2026-05-28.ml');
  const options = {
    roots: [Certificate.parse(vector('master-list/DE_ROOT_CA_CSCA07.cer'))],
    time: new Date('2026-06-01'),
  };

  it('the German master list verifies, with its 588 certificates, unless it is changed', () => {
    const trust = new TrustStore();
    const [list] = trust.load(file, options).masterLists;
    expect([list.certificates.length, list.unreadable, list.anchored, trust.size]).toEqual([588, 0, true, 588]);
    const isExplicit = ({ publicKeyInfo }: Certificate) =>
      Buffer.from(publicKeyInfo).includes(der.oid('1.2.840.10045.1.1'));
    expect(list.certificates.filter(isExplicit)).toHaveLength(160);
    expect(() => new TrustStore().load(flipped(file, 400_000), options)).toThrow(refusal('BAD_SIGNATURE'));
  });

  it('each of its countries has a code for an MRZ, and each of its links leads to the key that made it', () => {
    const listed = new TrustStore().load(file, options).masterLists[0].certificates;
    const letters = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'];
    const known = letters.flatMap((a) => letters.flatMap((b) => letters.flatMap((c) => countriesOf(a + b + c))));
    expect(listed.map(({ subject }) => countryOf(subject)).filter((country) => !known.includes(country))).toEqual([]);
    const idOf = (certificate: Certificate) => String(certificate.extension('subjectKeyIdentifier'));
    const ids = new Set(listed.map(idOf));
    const links = listed.filter((each) => {
      const above = String(each.extension('authorityKeyIdentifier')?.keyIdentifier ?? idOf(each));
      return above !== idOf(each) && ids.has(above);
    });
    const lost = links.filter((link) => new PathSearch({ anchors: listed, links: [] }).issuersOf(link).length === 0);
    expect([links.length > 150, lost.map(({ subject }) => String(subject))]).toEqual([true, []]);
  });

  it.each(['ecdh', 'dh'])("the BSI's EF.CardSecurity for %s has a good signature", (kind) => {
    const check = (bytes: Uint8Array) => {
      const { signed, infos } = readCardSecurity(bytes);
      checkSignature(signed, signed.signatures[0], signed.certificates[0]);
      return [
        signed.signatures[0].hash,
        signed.signatures[0].signatureAlgorithm.name,
        `${signed.certificates[0].subject}`,
        infos,
      ];
    };
    const bytes = vector(`bsi-eac/${kind}-EF.CardSecurity`);
    expect(check(bytes)).toEqual([
      ...['SHA-256', 'RSASSA-PSS', 'CN=HJP PB DS,OU=Document Signer,O=HJP Consulting,C=DE'],
      expect.arrayContaining([expect.objectContaining({ kind: 'chipAuthenticationPublicKey', keyId: 1 })]),
    ]);
    expect(() => check(flipped(bytes))).toThrow(refusal('BAD_SIGNATURE'));
  });
});
