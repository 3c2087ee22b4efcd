import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { constructedTag, der } from '@anycurve/der';
import { utf8 } from '@anycurve/testing';
import { caExtensions } from '@anycurve/x509';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import {
  addTimestamps,
  CMS_LIMITS,
  createSignedData,
  createSignedDataAsync,
  createTimestampRequest,
  createTimestampResponse,
  createTimestampResponseAsync,
  httpAuthority,
  requestTimestamp,
  Timestamp,
  verifySignedData,
  verifyTimestamp,
} from '../../src/index.ts';
import { algorithm, digestOf, message, SHA256, sha256, signerInfo, typeIs } from './forge.ts';
import {
  alice,
  authority,
  bob,
  CONTENT,
  crlOfRoot,
  damaged,
  day,
  party,
  POLICY,
  refusal,
  root,
  roots,
  stamper,
  tsa,
} from './pki.ts';

const TST_INFO = '1.2.840.113549.1.9.16.1.4';
const imprint = (content, hash = SHA256) => der.sequence(algorithm(hash), der.octetString(sha256(content)));
const info = ({ content = CONTENT, time = day(-5), more = [] } = {}) =>
  der.sequence(der.integer(1), der.oid(POLICY), imprint(content), der.integer(1), der.generalizedTime(time), ...more);
/** A token by anyone, whom `createTimestampResponse` would turn away. */
const token = (signers, fields) => createSignedData(info(fields), signers, { contentType: TST_INFO }).der;

describe('a time stamp', () => {
  const options = { content: CONTENT, roots };

  it('answers its request', async () => {
    const request = createTimestampRequest(CONTENT, { hash: 'sha512', policy: POLICY });
    const issued = { ...tsa, policy: POLICY, time: day(-3), accuracy: 1500, serialNumber: 42n };
    const response = await createTimestampResponseAsync(request.der, issued);
    const { time, stamp, path } = verifyTimestamp(response, { ...options, request });
    expect([time, path.length]).toEqual([day(-3), 2]);
    expect(stamp).toMatchObject({
      accuracy: 1500,
      serialNumber: 42n,
      nonce: request.nonce,
      imprint: { hash: 'SHA-512' },
    });
    expect(verifyTimestamp(stamp.token.toPem(), { request, roots }).time).toEqual(time);
    const fresh = createTimestampRequest(CONTENT, { hash: 'SHA-512' });
    expect(() => verifyTimestamp(response, { request: fresh, roots })).toThrow('its nonce differs');
    const elsewhere = createTimestampRequest(CONTENT, { hash: 'SHA-512', nonce: false, policy: '2.999.2' });
    expect(() => verifyTimestamp(response, { request: elsewhere, roots })).toThrow('its policy differs');
    expect(() => verifyTimestamp(response, { request: createTimestampRequest(CONTENT), ...options })).toThrow(
      'its digest differs',
    );
    expect(refusal(() => verifyTimestamp(response, { roots }))).toBe('INVALID_ARGUMENT');
  });

  it('carries no certificate unless one is wanted', async () => {
    const stamp = await requestTimestamp(
      createTimestampRequest(CONTENT, { wantsCertificate: false }),
      authority({ chain: roots }),
    );
    expect(refusal(() => verifyTimestamp(stamp, options))).toBe('SIGNER_NOT_FOUND');
    expect(verifyTimestamp(stamp, { ...options, certificates: [tsa.certificate] }).certificate).toBe(tsa.certificate);
  });

  it("outlives its authority's certificate, unless revocation is checked", () => {
    const stamp = token(stamper('Retired', { notAfter: day(-2) }));
    expect(verifyTimestamp(stamp, options).time).toEqual(day(-5));
    expect(refusal(() => verifyTimestamp(stamp, { ...options, time: day(0) }))).toBe('BAD_CHAIN EXPIRED');
    const crls = [crlOfRoot([], { thisUpdate: day(-6), nextUpdate: day(-4) }), crlOfRoot([tsa.certificate])];
    expect(refusal(() => verifyTimestamp(token(tsa), { ...options, crls }))).toBe('BAD_CHAIN REVOKED');
  });

  const withUsage = (extendedKeyUsage, critical) =>
    stamper('Odd', { extensions: { extendedKeyUsage, critical: { extendedKeyUsage: critical } } });
  const named = (name) => ({ more: [der.explicit(0, der.explicit(4, name.der))] });
  const extension = (critical) => ({
    more: [
      der.element(constructedTag(1), [
        der.sequence(der.oid('2.999'), critical && der.boolean(true), der.octetString(CONTENT)),
      ]),
    ],
  });
  const unbound = signerInfo({ signer: tsa, attributes: [typeIs(TST_INFO), digestOf(info())] });

  it('may name its authority, and have extensions', () => {
    expect(verifyTimestamp(token(tsa, named(tsa.certificate.subject)), options).stamp.authority.type).toBe('directory');
    expect(verifyTimestamp(token(tsa, extension(false)), options).stamp.extensions).toHaveLength(1);
  });

  it.each([
    ['other content', 'CONTENT_MISMATCH', token(tsa, { content: utf8('other') })],
    ['a signer who is no authority', 'BAD_CHAIN WRONG_PURPOSE', token(alice)],
    ['a purpose that is not critical', 'BAD_CHAIN WRONG_PURPOSE', token(withUsage(['timeStamping'], false))],
    ['a second purpose', 'BAD_CHAIN WRONG_PURPOSE', token(withUsage(['timeStamping', 'serverAuth'], true))],
    ['a time before the certificate', 'BAD_CHAIN NOT_YET_VALID', token(tsa, { time: day(-2000) })],
    ['a time after the certificate', 'BAD_CHAIN EXPIRED', token(tsa, { time: day(2000) })],
    ['two signers', 'BAD_TIMESTAMP', token([tsa, stamper('Second')])],
    ["another authority's name", 'BAD_TIMESTAMP', token(tsa, named(bob.certificate.subject))],
    ['a critical extension', 'BAD_TIMESTAMP', token(tsa, extension(true))],
    [
      'no signingCertificate',
      'BAD_TIMESTAMP',
      message({
        type: TST_INFO,
        content: der.octetString(info()),
        signers: [unbound],
        certificates: [tsa.certificate],
      }),
    ],
    ['a signed message of another type', 'UNSUPPORTED_FORMAT', createSignedData(info(), tsa).der],
  ])('is refused for %s', (_, code, stamp) => {
    expect(refusal(() => verifyTimestamp(stamp, options))).toBe(code);
    expect(refusal(() => verifyTimestamp(stamp, { content: CONTENT, allowUntrustedSigner: true }))).toBe(code);
  });

  it('needs allowLegacy for SHA-1', () => {
    expect(refusal(() => createTimestampRequest(CONTENT, { hash: 'SHA-1' }))).toBe('LEGACY_ALGORITHM');
    const stamp = authority({ allowLegacy: true })(
      createTimestampRequest(CONTENT, { hash: 'SHA-1', allowLegacy: true }),
    );
    expect(refusal(() => verifyTimestamp(stamp, options))).toBe('LEGACY_ALGORITHM');
    expect(verifyTimestamp(stamp, { ...options, allowLegacy: true }).stamp.imprint.hash).toBe('SHA-1');
  });
});

describe('an authority', () => {
  it.each([
    ['badDataFormat', utf8('no request')],
    ['badDataFormat', der.sequence(der.integer(1), imprint(CONTENT, '2.16.840.1.101.3.4.2.3'))],
    ['badAlg', createTimestampRequest(CONTENT, { hash: 'SHA-1', allowLegacy: true })],
    ['badAlg', der.sequence(der.integer(1), imprint(CONTENT, '2.999'))],
    ['unacceptedPolicy', createTimestampRequest(CONTENT, { policy: '2.999.2' })],
    ['unacceptedExtension', der.sequence(der.integer(1), imprint(CONTENT), der.explicit(0, der.sequence()))],
  ])('answers %s', (failure, request) => {
    expect(() => Timestamp.parse(authority()(request))).toThrow(`issued no time stamp: rejection, ${failure}, "`);
  });

  it('throws for its own faults', () => {
    const request = createTimestampRequest(CONTENT);
    for (const options of [
      tsa,
      { ...alice, policy: POLICY },
      { ...tsa, policy: 'any' },
      { ...tsa, policy: POLICY, time: day(2000) },
    ]) {
      expect(refusal(() => createTimestampResponse(request, options))).toBe('INVALID_ARGUMENT');
    }
  });
});

describe('a stamp on a signature', () => {
  const expired = party('Expired', { issuer: root, notAfter: day(-2) });
  const stamped = (signer, options) =>
    createSignedDataAsync(CONTENT, { ...signer, timestamp: authority({ time: day(-5), ...options }) });
  const stranger = party('Stranger');
  const outsider = stamper('Outsider', { issuer: stranger });

  it('moves the time at which the path is judged', async () => {
    const [signer] = verifySignedData(await stamped(expired), { roots }).signers;
    expect([signer.time, signer.timestamp.time, signer.timestampError]).toEqual([day(-5), day(-5), undefined]);
    const late = await stamped(expired, { time: day(-1) });
    expect(refusal(() => verifySignedData(late, { roots }))).toBe('BAD_CHAIN EXPIRED');
    const early = await stamped(party('Future', { issuer: root, notBefore: day(5) }), { time: day(6) });
    expect(refusal(() => verifySignedData(early, { roots }))).toBe('BAD_CHAIN NOT_YET_VALID');
  });

  it('counts only if its own path holds', async () => {
    const old = await stamped(expired, outsider);
    expect(refusal(() => verifySignedData(old, { roots }))).toBe('BAD_CHAIN EXPIRED');
    expect(verifySignedData(old, { roots, timestampRoots: [stranger.certificate] }).signers[0].time).toEqual(day(-5));
    const [signer] = verifySignedData(await stamped(alice, outsider), { roots }).signers;
    expect([signer.timestamp, signer.timestampError.code]).toEqual([undefined, 'BAD_CHAIN']);
  });

  it('counts only if its signer is an authority', () => {
    const { signature } = createSignedData(CONTENT, { ...expired, signedAttributes: false }).signers[0];
    const unsigned = [
      der.sequence(der.oid('1.2.840.113549.1.9.16.2.14'), der.setOf([token(bob, { content: signature })])),
    ];
    const forged = message({
      signers: [signerInfo({ signer: expired, attributes: false, signature, unsigned })],
      certificates: [expired.certificate],
    });
    expect(refusal(() => verifySignedData(forged, { roots }))).toBe('BAD_CHAIN EXPIRED');
  });

  it('refuses the signer if it is damaged, or is for another signature', async () => {
    const good = await stamped(alice);
    const { stamp } = verifySignedData(good, { roots }).signers[0].timestamp;
    const moved = createSignedData(CONTENT, { ...alice, unsignedAttributes: good.signers[0].unsignedAttributes });
    for (const bad of [moved, damaged(good.der, stamp.token.signers[0].signature)]) {
      expect(refusal(() => verifySignedData(bad, { roots }))).toBe('BAD_TIMESTAMP');
    }
  });

  it("works with today's CRLs, and excuses no revocation that they show", async () => {
    const signed = await stamped(alice);
    expect(verifySignedData(signed, { roots, crls: [crlOfRoot()] }).signers[0].timestamp.time).toEqual(day(-5));
    const [then, today] = [crlOfRoot([], { thisUpdate: day(-6), nextUpdate: day(-4) }), crlOfRoot([alice.certificate])];
    for (const revocation of [{ crls: [today] }, { crls: [then, today] }, { crls: [today], requireStatus: 'none' }]) {
      expect(refusal(() => verifySignedData(signed, { roots, ...revocation }))).toBe('BAD_CHAIN REVOKED');
    }
    expect(verifySignedData(await stamped(expired), { roots, crls: [then, today] }).signers[0].time).toEqual(day(-5));
  });

  it('excuses no revocation of a path that has since expired', async () => {
    const middle = party('Middle', { issuer: root, notAfter: day(-2), extensions: caExtensions() });
    const below = { ...party('Below', { issuer: middle }), chain: [middle.certificate] };
    const before = crlOfRoot([expired.certificate], { thisUpdate: day(-3) });
    for (const [signer, crls] of [
      [expired, [crlOfRoot([expired.certificate])]],
      [expired, [before, crlOfRoot()]],
      [below, [crlOfRoot([middle.certificate])]],
    ]) {
      const signed = await stamped(signer);
      expect(verifySignedData(signed, { roots, crls: [crlOfRoot()], requireStatus: 'none' }).signers).toHaveLength(1);
      expect(refusal(() => verifySignedData(signed, { roots, crls, requireStatus: 'none' }))).toBe('BAD_CHAIN REVOKED');
    }
  });

  it('excuses no revocation that forged CRLs keep the search from reaching', async () => {
    const impostor = party('Root');
    const forge = () => crlOfRoot([], { issuer: impostor.certificate, signingKey: impostor.signingKey });
    const signer = party('Robbed', { issuer: root });
    const timestamp = authority({ ...outsider, time: day(-5) });
    const signed = await createSignedDataAsync(
      CONTENT,
      { ...signer, timestamp },
      { crls: Array.from({ length: 100 }, forge) },
    );
    const crls = [crlOfRoot([signer.certificate], { thisUpdate: day(-2) })];
    const options = { roots, timestampRoots: [stranger.certificate], crls, requireStatus: 'none' };
    expect(refusal(() => verifySignedData(signed, options))).toBe('LIMIT_EXCEEDED');
  });

  it('is added later to each signature that has none', async () => {
    const first = await createSignedDataAsync(CONTENT, [{ ...alice, timestamp: authority({ time: day(-5) }) }, bob]);
    const { signers } = verifySignedData(await addTimestamps(first.der, authority({ time: day(-6) })), { roots });
    const times = Object.fromEntries(signers.map(({ certificate, time }) => [certificate.subject.get('CN'), time]));
    expect(times).toEqual({ Alice: day(-5), Bob: day(-6) });
  });
});

describe('an authority over HTTP', () => {
  const replayed = authority()(createTimestampRequest(CONTENT));
  const seen = [];
  const server = createServer(async (request, response) => {
    seen.push([request.method, request.headers['content-type'], request.headers.authorization]);
    const answer = authority()(await buffer(request));
    const ways = {
      '/': () => response.end(answer),
      '/replay': () => response.end(replayed),
      '/forged': () => response.end(answer.with(-1, answer.at(-1) ^ 1)),
      '/moved': () => response.writeHead(307, { location: '/' }).end(),
      '/large': () => response.end(new Uint8Array(CMS_LIMITS.timestampBytes + 1)),
      '/page': () => response.end('<html>Welcome</html>'),
      '/slow': () => response.write(answer.subarray(0, 10)),
    };
    ways[request.url]();
  });
  beforeAll(() => new Promise((resolve) => server.listen(0, '127.0.0.1', resolve)));
  afterAll(() => void server.close().closeAllConnections());
  const ask = (path, { user = '', timeout } = {}) =>
    requestTimestamp(
      createTimestampRequest(CONTENT),
      httpAuthority(`http://${user}127.0.0.1:${server.address().port}${path}`, { fetch, timeout }),
    );

  it('posts the request, with the password of the address', async () => {
    expect(verifyTimestamp(await ask('/', { user: 'me:p%40ss@' }), { content: CONTENT, roots }).path).toHaveLength(2);
    expect(seen.at(-1)).toEqual(['POST', 'application/timestamp-query', `Basic ${btoa('me:p@ss')}`]);
  });

  it.each([
    ['/replay', 'its nonce differs'],
    ['/forged', 'not validly signed'],
    ['/moved', 'HTTP status 307'],
    ['/large', 'over the limit'],
    ['/page', 'is no time stamp'],
  ])('refuses the answer of %s', (path, words) => expect(ask(path)).rejects.toThrow(words));

  it('gives up on an answer that never ends', () =>
    expect(ask('/slow', { timeout: 200 })).rejects.toMatchObject({ code: 'TIMESTAMP_REFUSED' }));

  it('takes only http and https, and a fetch', () => {
    expect(refusal(() => httpAuthority('file:///stamp', { fetch }))).toBe('INVALID_ARGUMENT');
    expect(refusal(() => httpAuthority('https://tsa.example', {}))).toBe('INVALID_ARGUMENT');
  });
});
