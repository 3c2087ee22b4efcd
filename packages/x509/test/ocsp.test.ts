import { der, DerReader, Tag } from '@anycurve/der';
import { sign } from '@anycurve/spi';
import { describe, expect, it } from 'vitest';
import {
  createOcspRefusal,
  createOcspRequest,
  createOcspResponse,
  createOcspResponseAsync,
  OcspRequest,
  OcspResponse,
  verifyChain,
  verifyOcspResponse,
} from '../src/index.ts';
import { issueResponder, responseOf } from './ocsp-support.ts';
import { crlOf, daysFromNow, fieldsOf, flipped, issue, issueCa, NOW, type Party, refusal } from './support.ts';

const root = issueCa('CN=Root');
const ca = issueCa('CN=CA', root, { extensions: { extendedKeyUsage: ['serverAuth'] } });
const leaf = issue('CN=Leaf', ca);
const responder = issueResponder(ca);
const about = (init?) => responseOf(leaf, ca, init);
const subject = { certificate: leaf.certificate, issuer: ca.certificate };
const unknown = (cause) => refusal('REVOCATION_UNKNOWN', cause);
const secondsFromNow = (seconds: number) => daysFromNow(seconds / 86_400);

/** Checks the leaf's status alone, unless the options say otherwise. */
const check = (ocspResponses, options = {}, party = leaf) =>
  verifyChain(party.certificate, {
    roots: [root.certificate],
    intermediates: [ca.certificate],
    time: NOW,
    requireStatus: 'leaf',
    ocspResponses,
    ...options,
  });

/** Signs a response's fields as they are, for what the builder would never write. */
function forge(fields: Uint8Array[], signer: Party, certificates = [signer.certificate]) {
  const tbs = der.sequenceOf(fields);
  const algorithm = der.sequence(der.oid('1.2.840.10045.4.3.2'));
  const carried = der.explicit(0, der.sequenceOf(certificates.map((each) => each.der)));
  const basic = der.sequence(tbs, algorithm, der.bitString(sign(signer.keys.privateKey, tbs)), carried);
  const bytes = der.sequence(der.oid('1.3.6.1.5.5.7.48.1.1'), der.octetString(basic));
  return OcspResponse.fromDer(der.sequence(der.integer(0, Tag.ENUMERATED), der.explicit(0, bytes)));
}

const signedBy = (signer: Party, certificates?, response = about()) =>
  forge(fieldsOf(response.signed!).with(0, der.explicit(1, signer.certificate.subject.der)), signer, certificates);

describe('a request', () => {
  const ask = (init = {}) => createOcspRequest({ certificates: [leaf.certificate], issuer: ca.certificate, ...init });

  it('has a fresh nonce unless it is told otherwise', () => {
    expect(ask().nonce).toHaveLength(32);
    expect(ask().nonce).not.toEqual(ask().nonce);
    expect([ask({ nonce: false }).nonce, ask({ nonce: Uint8Array.of(7) }).nonce]).toEqual([
      undefined,
      Uint8Array.of(7),
    ]);
  });

  it('is read from PEM, base64 and the end of an address', () => {
    const request = ask();
    const base64 = Buffer.from(request.der).toString('base64');
    for (const file of [request.toPem(), Buffer.from(request.toPem(), 'utf16le'), base64, encodeURIComponent(base64)]) {
      expect(OcspRequest.parse(file).der).toEqual(request.der);
    }
    expect(() => OcspResponse.parse(request.toPem())).toThrow(refusal('NOT_FOUND', 'OCSP RESPONSE'));
  });

  it('is answered under its own hash and nonce', async () => {
    const request = ask({ hash: 'SHA-384' });
    const answers = [{ certificate: leaf.certificate, status: 'good' as const }];
    const init = { issuer: ca.certificate, signingKey: ca.keys.privateKey, request, answers };
    expect(verifyOcspResponse(await createOcspResponseAsync(init), { ...subject, request }).hash).toBe('SHA-384');
    expect(() => verifyOcspResponse(about({ request: ask() }), { ...subject, request })).toThrow(
      unknown('another nonce'),
    );
    expect(() => verifyOcspResponse(about(), { ...subject, request })).toThrow(unknown('does not repeat'));
  });

  it("about another CA's certificate is never answered with good", () => {
    const { questions } = createOcspRequest({ certificates: [1n], issuer: issueCa('CN=CA').certificate });
    const answers = [...questions, ...ask().questions].map((certificate) => ({ certificate, status: 'good' }));
    expect(about({ answers }).answers.map(({ status }) => status)).toEqual(['unknown', 'good']);
  });

  it.each([
    [{ certificates: [] }, 'needs certificates'],
    [{ issuer: root.certificate }, 'another issuer'],
    [{ certificates: [5] }, 'Certificate or a bigint'],
    [{ hash: 'MD5' }, 'hash must be'],
    [{ nonce: new Uint8Array(33) }, 'nonce must be'],
    [{ Nonce: false }, 'no option'],
  ])('refuses bad arguments (%#)', (init, cause) =>
    expect(() => ask(init)).toThrow(refusal('INVALID_ARGUMENT', cause)),
  );
});

describe('issuing a response', () => {
  it.each([
    [{ answers: [] }, 'needs answers'],
    [{ status: 'fine' }, 'is not one of'],
    [{ reason: 'superseded' }, 'has no revocationDate or reason'],
    [{ by: leaf }, 'ocspSigning'],
    [{ by: issueResponder(root) }, 'from the issuer'],
    [{ nextUpdate: daysFromNow(-2) }, 'before thisUpdate'],
    [{ hash: 'SHA-1' }, 'allowLegacy'],
    [{ issuer: undefined }, 'issuer must be'],
  ])('refuses bad arguments (%#)', (init, cause) =>
    expect(() => about(init)).toThrow(refusal('INVALID_ARGUMENT', cause)),
  );

  it("refuses a key that is not the responder's", () => {
    expect(() => about({ signingKey: root.keys.privateKey })).toThrow(refusal('KEY_MISMATCH'));
    expect(() => createOcspResponse({} as never)).toThrow(refusal('INVALID_ARGUMENT'));
  });

  it('writes a refusal, which settles nothing', () => {
    expect(createOcspRefusal('unauthorized').der).toEqual(Uint8Array.of(0x30, 3, 0x0a, 1, 6));
    expect(() => createOcspRefusal('successful' as never)).toThrow(refusal('INVALID_ARGUMENT'));
    expect(() => check([createOcspRefusal('tryLater')])).toThrow(unknown('refused with tryLater'));
  });
});

describe('the signer of a response', () => {
  it.each(['key', 'name'])('is the CA or its responder, named by %s', (responderId) => {
    for (const by of [ca, responder])
      expect(check([about({ by, responderId })], { purpose: 'serverAuth' })).toHaveLength(3);
  });

  it('may be among the intermediates', () => {
    const bare = signedBy(responder, []);
    expect(() => check([bare])).toThrow(unknown('names a signer'));
    expect(check([bare], { intermediates: [ca.certificate, responder.certificate] })).toHaveLength(3);
  });

  it.each([
    ['a certificate without purposes', issue('CN=Other', ca), /must name it/],
    ['one for any purpose', issue('CN=Other', ca, { extensions: { extendedKeyUsage: ['any'] } }), /must name it/],
    ['the root', root, /another issuer/],
    ["the root's responder", issueResponder(root), /another issuer/],
    ["the responder of the CA's namesake", issueResponder(issueCa('CN=CA', root)), /another key/],
    ['a namesake of the CA', issueCa('CN=CA'), /not validly signed/],
    ['a responder that has expired', issueResponder(ca, { notAfter: daysFromNow(-1) }), /expired/],
    ['one that may not sign', issueResponder(ca, { extensions: { keyUsage: ['keyAgreement'] } }), /key usage lacks/],
  ])('is not %s', (_, signer, cause) => {
    expect(() => check([signedBy(signer)])).toThrow(unknown(cause));
    expect(() => verifyOcspResponse(signedBy(signer), subject)).toThrow(unknown(cause));
    const revoking = signedBy(signer, undefined, about({ status: 'revoked' }));
    expect(check([revoking, about()])).toHaveLength(3);
  });

  it('is not the certificate in question', () => {
    expect(() => check([responseOf(responder, ca, { by: responder })], {}, responder)).toThrow(unknown('for itself'));
  });

  it('can be revoked, unless it has ocspNoCheck', () => {
    const exempt = issueResponder(ca, { extensions: { ocspNoCheck: true, critical: { ocspNoCheck: true } } });
    const revoking = [responder, exempt].map((each) => responseOf(each, ca, { status: 'revoked' }));
    expect(() => check([about({ by: responder }), ...revoking])).toThrow(unknown(/"CN=Responder" was revoked/));
    expect(check([about({ by: exempt }), ...revoking])).toHaveLength(3);
    const crls = [crlOf(ca, { entries: [responder.certificate] })];
    expect(() => verifyOcspResponse(about({ by: responder }), { ...subject, crls })).toThrow(unknown('was revoked'));
  });

  it('signs with SHA-1 only under allowLegacy', () => {
    const old = about({ hash: 'SHA-1', allowLegacy: true });
    expect(() => check([old])).toThrow(unknown('needs allowLegacy'));
    expect(check([old], { allowLegacy: true })).toHaveLength(3);
  });

  it('is sought with bounded work among responders that vouch for each other', () => {
    const ring = Array.from({ length: 12 }, (_, index) => issueResponder(ca, {}, `CN=R${index}`));
    const answers = [leaf, ...ring].map(({ certificate }) => ({ certificate, status: 'good' }));
    expect(() => check(ring.map((by) => about({ by, answers })))).toThrow(refusal('LIMIT_EXCEEDED'));
  });
});

describe('an answer', () => {
  it.each([
    ['has expired', { nextUpdate: secondsFromNow(-2) }, /expired at/],
    ['is from the future', { thisUpdate: secondsFromNow(302) }, /not valid before/],
    ['has no end, and is over a day old', { thisUpdate: daysFromNow(-1.01), nextUpdate: undefined }, /seconds ago/],
    ['is unknown', { status: 'unknown' }, /does not know/],
    [
      'has a critical extension',
      { answerExtensions: { other: [{ oid: '1.2.3', critical: true, der: der.nullValue() }] } },
      /1\.2\.3/,
    ],
    ['comes with one', { extensions: { other: [{ oid: '1.2.4', critical: true, der: der.nullValue() }] } }, /1\.2\.4/],
  ])('settles nothing if it %s', (_, init, cause) => expect(() => check([about(init)])).toThrow(unknown(cause)));

  it('may be five minutes ahead, or without an end for a day, or as old as the caller says', () => {
    expect(check([about({ thisUpdate: secondsFromNow(298) })])).toHaveLength(3);
    expect(check([about({ thisUpdate: daysFromNow(-0.99), nextUpdate: undefined })])).toHaveLength(3);
    expect(
      check([about({ thisUpdate: daysFromNow(-3), nextUpdate: undefined })], { ocspMaxAgeSeconds: 4e5 }),
    ).toHaveLength(3);
    expect(() => check([about()], { ocspMaxAgeSeconds: 3600 })).toThrow(unknown('over 3600 seconds'));
  });

  it('is about one serial number of one name and key', () => {
    const { serialNumber } = leaf.certificate;
    const others = [issueCa('CN=CA'), issueCa('CN=Other', undefined, { keys: ca.keys })];
    const responses = others.map((other) => responseOf(issue('CN=Leaf', other, { serialNumber }), other));
    expect(() => check([...responses, responseOf(responder, ca)])).toThrow(unknown('no OCSP response is about it'));
    const copy = issue('CN=Leaf', others[0], { serialNumber }).certificate;
    expect(() => verifyOcspResponse(about(), { ...subject, certificate: copy })).toThrow(refusal('UNTRUSTED'));
  });

  it('revokes in any order, though it has expired or a newer one says good', () => {
    const old = about({
      status: 'revoked',
      reason: 'keyCompromise',
      thisUpdate: daysFromNow(-9),
      nextUpdate: daysFromNow(-8),
    });
    for (const responses of [[old], [old, about()], [about(), old]]) {
      expect(() => check(responses, { requireStatus: 'none' })).toThrow(refusal('REVOKED', '(keyCompromise)'));
    }
    const answers = ['good', 'revoked'].map((status) => ({ certificate: leaf.certificate, status }));
    expect(() => verifyOcspResponse(about({ answers }), subject)).toThrow(refusal('REVOKED'));
  });

  it('lifts a hold only if it is newer', () => {
    const hold = (days: number) =>
      about({ status: 'revoked', reason: 'certificateHold', thisUpdate: daysFromNow(days) });
    expect(check([hold(-2), about()])).toHaveLength(3);
    expect(() => check([about(), hold(-1)])).toThrow(refusal('REVOKED'));
  });

  it('from a later day revokes only from its revocation date', () => {
    const later = (days: number) =>
      about({ status: 'revoked', thisUpdate: daysFromNow(0.5), revocationDate: daysFromNow(days) });
    expect(() => check([about(), later(-1)])).toThrow(refusal('REVOKED'));
    expect(check([about(), later(0.4)])).toHaveLength(3);
  });

  it('never counts once a signed byte has changed', () => {
    const { der: bytes, signed } = about();
    const start = Buffer.from(bytes).indexOf(signed!.tbs);
    for (let index = start; index < start + signed!.tbs.length; index++) {
      expect(() => check([OcspResponse.fromDer(flipped(bytes, index))])).toThrow(
        expect.objectContaining({ code: expect.stringMatching(/MALFORMED|UNKNOWN/) }),
      );
    }
  });
});

describe('beside CRLs', () => {
  const all = { requireStatus: undefined };

  it('every certificate needs a status from one or the other, unless that is waived', () => {
    expect(() => check([about()], all)).toThrow(unknown(/"CN=CA" has no known/));
    expect(check([about(), responseOf(ca, root)], all)).toHaveLength(3);
    expect(check([about()], { ...all, crls: [crlOf(root)] })).toHaveLength(3);
    expect(check([about({ status: 'unknown' })], { crls: [crlOf(ca)] })).toHaveLength(3);
    expect(check([], { requireStatus: 'none' })).toHaveLength(3);
    expect(() => check(undefined)).toThrow(unknown(/"CN=Leaf"/));
  });

  it('either revokes, whatever the other says or is required', () => {
    expect(() => check([about()], { crls: [crlOf(ca, { entries: [leaf.certificate] })] })).toThrow(refusal('REVOKED'));
    expect(() => check([about({ status: 'revoked' })], { crls: [crlOf(ca)] })).toThrow(refusal('REVOKED'));
    expect(() => check([about(), responseOf(ca, root, { status: 'revoked' })])).toThrow(refusal('REVOKED', 'CN=CA'));
  });

  it.each([{ ocspResponses: [about().der] }, { requireStatus: 'some' }, { ocspMaxAgeSeconds: NaN }])(
    'bad options are refused (%#)',
    (options) => {
      expect(() => check([], options)).toThrow(refusal('INVALID_ARGUMENT'));
    },
  );
});

it('refuses a response beyond the limits, or of another version', () => {
  const fields = fieldsOf(about().signed!);
  const answer = new DerReader(fields[2]).contents();
  expect(() => forge(fields.with(2, der.sequenceOf(Array(1001).fill(answer))), ca)).toThrow(refusal('LIMIT_EXCEEDED'));
  expect(() => forge(fields, ca, Array(17).fill(ca.certificate))).toThrow(refusal('LIMIT_EXCEEDED'));
  expect(() => OcspResponse.fromDer(new Uint8Array(2 ** 20 + 1))).toThrow(refusal('LIMIT_EXCEEDED'));
  expect(() => forge([der.explicit(0, der.integer(1)), ...fields], ca)).toThrow(refusal('MALFORMED', 'version 2'));
});
