// Nothing here touches a network: `fetch` is a table of answers.
import { afterEach, describe, expect, it, vi } from 'vitest';
import { isLocal } from '../src/fetching/addresses.ts';
import { CertificatePool, createOcspRefusal, FetchCache, OcspRequest, verifyChainAsync } from '../src/index.ts';
import { issueResponder, responseOf } from './ocsp-support.ts';
import { crlOf, daysFromNow, issue, issueCa, refusal } from './support.ts';

afterEach(() => vi.useRealTimers());

const uri = (value: string) => ({ type: 'uri' as const, value });
const naming = ({ ocsp = [], issuers = [], crls = [] }: Record<string, string[]>) => {
  const access = [
    ...ocsp.map((each) => ({ method: 'ocsp', location: uri(each) })),
    ...issuers.map((each) => ({ method: 'caIssuers', location: uri(each) })),
  ];
  const crlDistributionPoints = crls.length > 0 ? crls.map((each) => ({ fullName: [uri(each)] })) : undefined;
  return { extensions: { authorityInfoAccess: access.length > 0 ? access : undefined, crlDistributionPoints } };
};

const [ROOT_CRL, OCSP, CRL, ISSUER, ELSEWHERE] = ['root.crl', 'ocsp', 'ca.crl', 'ca.cer', 'moved'].map(
  (path) => `http://pki.test/${path}`,
);
const root = issueCa('CN=Root');
const ca = issueCa('CN=CA', root, naming({ crls: [ROOT_CRL] }));
const leaf = issue('CN=Leaf', ca, naming({ ocsp: [OCSP], crls: ['ldap://pki.test/cn=CA', CRL], issuers: [ISSUER] }));

const responding =
  (init = {}, party = leaf) =>
  ({ body }) =>
    responseOf(party, ca, { request: OcspRequest.fromDer(body), ...init }).der;
const redirect =
  (location: string, status = 302) =>
  () =>
    new Response(null, { status, headers: { location } });
const unknown = (cause) => refusal('REVOCATION_UNKNOWN', cause);

/** Answers with bytes or by a function, and with 404 where it has neither. */
function web(changes = {}) {
  const pages = { [ROOT_CRL]: crlOf(root).der, [OCSP]: responding(), [ISSUER]: ca.certificate.der, ...changes };
  const asked: string[] = [];
  async function fetch(url: string, init) {
    asked.push(url);
    expect(init).toMatchObject({ redirect: 'manual', credentials: 'omit' });
    const page = typeof pages[url] === 'function' ? await pages[url](init) : pages[url];
    return page instanceof Response ? page : new Response(page, { status: page ? 200 : 404 });
  }
  const verify = (options = {}, party = leaf) =>
    verifyChainAsync(party.certificate, {
      roots: [root.certificate],
      intermediates: [ca.certificate],
      fetch,
      ...options,
    });
  return { asked, verify, pages };
}

describe('the status of a path', () => {
  it('is fetched from the root down, by OCSP where there is a responder', async () => {
    const { asked, verify } = web();
    expect(await verify()).toHaveLength(3);
    expect(asked).toEqual([ROOT_CRL, OCSP]);
  });

  it('is not fetched unless that is asked for, or if it is at hand', async () => {
    const { asked, verify } = web();
    await verify({ fetch: undefined });
    await verify({ fetchStatus: false });
    await verify({ crls: [crlOf(root)], ocspResponses: [responseOf(leaf, ca)] });
    expect(asked).toEqual([]);
  });

  it.each([
    [
      'is down',
      () => Promise.reject(new TypeError('fetch failed', { cause: new Error('refused\n') })),
      /failed: refused(?!\n)/,
    ],
    ['is not there', undefined, /HTTP status is 404/],
    ['sends a page', '<html>', /OCSP response is damaged/],
    ['refuses', createOcspRefusal('tryLater').der, /tryLater/],
    ['does not know', responding({ status: 'unknown' }), /does not know/],
    ['is behind', responding({ nextUpdate: daysFromNow(-0.5) }), /expired/],
  ])('comes from the CRL if the responder %s', async (_, page, cause) => {
    const { asked, verify } = web({ [OCSP]: page, [CRL]: crlOf(ca).toPem() });
    await verify();
    expect(asked).toEqual([ROOT_CRL, OCSP, CRL]);
    await expect(web({ [OCSP]: page }).verify()).rejects.toThrow(unknown(cause));
    await expect(web({ [OCSP]: page }).verify()).rejects.toThrow(unknown(`fetching "${CRL}" failed`));
    expect(await web({ [OCSP]: page }).verify({ requireStatus: 'none' })).toHaveLength(3);
  });

  it('refuses what is revoked, though no status is required', async () => {
    const revoking = [
      { [OCSP]: responding({ status: 'revoked' }) },
      { [OCSP]: undefined, [CRL]: crlOf(ca, { entries: [leaf.certificate] }).der },
    ];
    for (const pages of revoking)
      await expect(web(pages).verify({ requireStatus: 'none' })).rejects.toThrow(refusal('REVOKED'));
  });

  it('takes in the delta CRL that an authentic CRL names, and no other', async () => {
    const base = { number: 1n, extensions: { freshestCrl: [{ fullName: [uri(ELSEWHERE)] }] } };
    const delta = crlOf(ca, { number: 2n, entries: [leaf.certificate], extensions: { deltaCrlIndicator: 1n } });
    const pages = { [OCSP]: undefined, [CRL]: crlOf(ca, base).der, [ELSEWHERE]: delta.der };
    await expect(web(pages).verify()).rejects.toThrow(refusal('REVOKED'));
    const forged = web({ ...pages, [CRL]: crlOf(issueCa('CN=CA'), base).der });
    await expect(forged.verify()).rejects.toThrow(unknown('not validly signed'));
    expect(forged.asked).not.toContain(ELSEWHERE);
  });

  it('includes that of a responder that names a CRL', async () => {
    const by = issueResponder(ca, naming({ crls: [CRL] }));
    const party = issue('CN=Leaf', ca, naming({ ocsp: [OCSP] }));
    const pages = {
      [OCSP]: responding({ by }, party),
      [CRL]: crlOf(ca, { entries: [by.certificate, party.certificate] }).der,
    };
    await expect(web(pages).verify({}, party)).rejects.toThrow(refusal('REVOKED'));
  });

  it('is bound to the request by a nonce, if that is asked for', async () => {
    const cache = new FetchCache();
    await web().verify({ ocspNonce: true, cache });
    expect(cache.size).toBe(1);
    const replay = web({ [OCSP]: responseOf(leaf, ca).der });
    await replay.verify({ cache });
    await expect(replay.verify({ ocspNonce: true, cache })).rejects.toThrow(unknown('does not repeat'));
  });
});

describe('no address is followed', () => {
  const own = naming({ ocsp: [OCSP], crls: [CRL], issuers: [ISSUER] });

  it.each([
    ['UNTRUSTED', leaf, { intermediates: [] }],
    ['UNTRUSTED', issue('CN=Leaf', issueCa('CN=CA'), own), {}],
    ['EXPIRED', issue('CN=Leaf', ca, { ...own, notAfter: daysFromNow(-1) }), {}],
    ['HOSTNAME_MISMATCH', leaf, { hostname: 'a.test' }],
    ['REVOKED', leaf, { crls: [crlOf(root, { entries: [ca.certificate] })] }],
  ])('from a chain that is refused with %s', async (code, party, options) => {
    const { asked, verify } = web();
    await expect(verify(options, party)).rejects.toThrow(refusal(code));
    expect(asked).toEqual([]);
  });

  it('from below a CA that turns out to be revoked', async () => {
    const { asked, verify } = web({ [ROOT_CRL]: crlOf(root, { entries: [ca.certificate] }).der });
    await expect(verify()).rejects.toThrow(refusal('REVOKED', 'CN=CA'));
    expect(asked).toEqual([ROOT_CRL]);
  });

  it.each(['file:///ca.crl', 'ftp://pki.test/', 'data:,x', 'http://me:pw@pki.test/', `${CRL}?${'x'.repeat(2048)}`])(
    'that is not plain http (%#)',
    async (address) => {
      const direct = web();
      await expect(direct.verify({}, issue('CN=Leaf', ca, naming({ crls: [address] })))).rejects.toThrow(
        unknown('names no http'),
      );
      const redirected = web({ [ROOT_CRL]: redirect(address) });
      await expect(redirected.verify()).rejects.toThrow(unknown('plain http'));
      expect([direct.asked, redirected.asked]).toEqual([[ROOT_CRL], [ROOT_CRL]]);
    },
  );
});

describe('a redirect', () => {
  const LOCAL = 'http://127.0.0.1/root.crl';

  it.each([301, 302, 303, 307, 308])('with %i is followed with the same request', async (status) => {
    expect(await web({ [OCSP]: redirect('moved', status), [ELSEWHERE]: responding() }).verify()).toHaveLength(3);
  });

  it('is followed three times', async () => {
    const { asked, verify } = web({ [ROOT_CRL]: redirect(ROOT_CRL) });
    await expect(verify()).rejects.toThrow(unknown('redirects is over the limit of 3'));
    expect(asked).toHaveLength(4);
  });

  it('leads to a local host only from that host, or if that is allowed', async () => {
    const { asked, verify } = web({
      [ROOT_CRL]: redirect(LOCAL),
      [LOCAL]: crlOf(root).der,
      'http://127.0.0.1/': redirect(LOCAL),
    });
    await expect(verify()).rejects.toThrow(unknown('allowLocalAddresses'));
    expect(asked).toEqual([ROOT_CRL]);
    await verify({ allowLocalAddresses: true });
    await verify({}, issue('CN=Leaf', root, naming({ crls: ['http://127.0.0.1/'] })));
  });

  it('does not lead back to a local host once another has had its say', async () => {
    const party = issue('CN=Leaf', root, naming({ crls: ['http://127.0.0.1/'] }));
    const { asked, verify } = web({ 'http://127.0.0.1/': redirect(ELSEWHERE), [ELSEWHERE]: redirect(LOCAL) });
    await expect(verify({}, party)).rejects.toThrow(unknown('allowLocalAddresses'));
    expect(asked).not.toContain(LOCAL);
  });

  it('does not leave https, and is not left to fetch', async () => {
    const party = issue('CN=Leaf', root, naming({ crls: ['https://pki.test/'] }));
    await expect(web({ 'https://pki.test/': redirect(ROOT_CRL) }).verify({}, party)).rejects.toThrow(
      unknown('https to http'),
    );
    const followed = () => Object.defineProperty(new Response(crlOf(root).der), 'redirected', { value: true });
    await expect(web({ [ROOT_CRL]: followed }).verify()).rejects.toThrow(unknown('told not to'));
  });

  it('tells local hosts by their spelling', () => {
    const local = `localhost a.localhost. printer nas.local db.internal 127.1 0x7f000001 0.0.0.0 10.1.2.3 100.127.0.1
      169.254.0.1 172.31.0.1 192.0.0.1 192.168.0.1 239.1.1.1 [::1] [::] [::ffff:127.0.0.1] [fe80::1] [fd00::1] [2002:7f00:1::]`;
    const others = 'pki.test localhost.test 192.0.2.1 198.51.100.1 203.0.113.1 [2001:db8::1]';
    const judge = (hosts: string) => hosts.split(/\s+/).map((host) => isLocal(new URL(`http://${host}/`)));
    expect([judge(local).indexOf(false), judge(others).indexOf(true)]).toEqual([-1, -1]);
  });
});

describe('the limits', () => {
  function endless() {
    const cancel = vi.fn();
    const page = () =>
      new Response(new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(65_536)), cancel }));
    return { page, cancel };
  }

  it('end a body that has no end', async () => {
    const { page, cancel } = endless();
    await expect(web({ [OCSP]: page }).verify()).rejects.toThrow(unknown('over the limit of 1,048,576'));
    await expect(web({ [ISSUER]: page }).verify({ intermediates: [], fetchIssuers: true })).rejects.toThrow(
      refusal('UNTRUSTED', '131,072'),
    );
    expect(cancel).toHaveBeenCalledTimes(2);
  });

  it('count all CRLs together, and all requests', async () => {
    const { verify, pages } = web({ [OCSP]: undefined, [CRL]: crlOf(ca).der });
    const crlBytes = pages[ROOT_CRL].length + pages[CRL].length;
    await verify({ fetchLimits: { crlBytes, requests: 3 } });
    await expect(verify({ fetchLimits: { crlBytes: crlBytes - 1 } })).rejects.toThrow(unknown('size in bytes'));
    await expect(verify({ fetchLimits: { requests: 2 } })).rejects.toThrow(unknown('requests is over the limit of 2'));
  });

  it.each([
    ['its head', () => new Promise(() => {})],
    ['its body', () => new Response(new ReadableStream())],
  ])('give up on an answer that keeps back %s, even if fetch ignores its signal', async (_, page) => {
    vi.useFakeTimers();
    const party = issue('CN=Leaf', root, naming({ ocsp: [OCSP, ELSEWHERE], crls: [CRL, ROOT_CRL] }));
    const { asked, verify } = web({ [OCSP]: page, [ELSEWHERE]: page, [CRL]: page });
    const result = expect(verify({}, party)).rejects.toThrow(
      unknown(/more than 10000 ms.*30000 ms for fetching are used up/),
    );
    await vi.advanceTimersByTimeAsync(30_000);
    await result;
    expect([asked.length, vi.getTimerCount()]).toEqual([3, 0]);
  });

  it("yield to the caller's signal, which is no mere failure to fetch", async () => {
    const [controller, reason] = [new AbortController(), new Error('enough')];
    const { verify } = web({ [ROOT_CRL]: () => new Promise(() => controller.abort(reason)) });
    await expect(verify({ signal: controller.signal, requireStatus: 'none' })).rejects.toBe(reason);
  });

  it.each([
    { fetch: true },
    { fetch: undefined, fetchIssuers: true },
    { cache: new Map() },
    { fetchLimits: { timeout: 1 } },
    { fetchLimits: { requests: -1 } },
    { roots: undefined },
  ])('and the other options are checked (%#)', (options) =>
    expect(web().verify(options)).rejects.toThrow(refusal('INVALID_ARGUMENT')),
  );
});

describe('a missing issuer', () => {
  const options = { intermediates: [], fetchIssuers: true };

  it("is fetched on request, and kept out of the caller's pool", async () => {
    const [{ asked, verify }, intermediates] = [web(), new CertificatePool()];
    expect(await verify({ ...options, intermediates })).toHaveLength(3);
    expect([asked, intermediates.size]).toEqual([[ISSUER, ROOT_CRL, OCSP], 0]);
  });

  it('is never trusted for having been fetched, and the next address is then tried', async () => {
    const own = issueCa('CN=CA');
    const { asked, verify } = web({ [ELSEWHERE]: own.certificate.toPem() });
    const forged = issue('CN=Leaf', own, naming({ issuers: [ELSEWHERE], ocsp: [OCSP] }));
    await expect(verify(options, forged)).rejects.toThrow(refusal('UNTRUSTED'));
    expect(asked).toEqual([ELSEWHERE]);
    const party = issue('CN=Leaf', ca, naming({ issuers: [ELSEWHERE, ISSUER] }));
    expect(await verify({ ...options, fetchStatus: false }, party)).toHaveLength(3);
  });

  it('is not sought on a local host unless that is allowed', async () => {
    const party = issue('CN=Leaf', ca, naming({ issuers: ['http://localhost/'] }));
    const { asked, verify } = web({ 'http://localhost/': ca.certificate.der });
    await expect(verify(options, party)).rejects.toThrow(refusal('UNTRUSTED', 'allowLocalAddresses'));
    expect(asked).toEqual([]);
    await verify({ ...options, fetchStatus: false, allowLocalAddresses: true }, party);
  });

  it('is sought at four addresses, and leaves nothing of a stranger in the cache', async () => {
    const chain = [issueCa('CN=0')];
    for (let i = 1; i < 8; i++)
      chain.push(issueCa(`CN=${i}`, chain[i - 1], naming({ issuers: [`${ISSUER}?${i - 1}`] })));
    const { asked, verify } = web(
      Object.fromEntries(chain.map(({ certificate }, i) => [`${ISSUER}?${i}`, certificate.der])),
    );
    const cache = new FetchCache();
    await expect(verify({ ...options, cache }, chain[7])).rejects.toThrow(refusal('UNTRUSTED'));
    expect([asked.length, cache.size]).toEqual([4, 0]);
  });
});

describe('the cache', () => {
  it('answers until nextUpdate, and for at most a day', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const nextUpdate = daysFromNow(9);
    const { asked, verify, pages } = web({
      [ROOT_CRL]: crlOf(root, { nextUpdate }).der,
      [OCSP]: responding({ nextUpdate: daysFromNow(0.5) }),
    });
    const options = { cache: new FetchCache(), intermediates: [], fetchIssuers: true };
    const askedAt = async (days: number) => {
      vi.setSystemTime(daysFromNow(days));
      await verify(options);
      return asked.splice(0);
    };
    expect([await askedAt(0), await askedAt(0.4)]).toEqual([[ISSUER, ROOT_CRL, OCSP], []]);
    pages[OCSP] = responding({ nextUpdate });
    expect([await askedAt(0.6), await askedAt(1.1)]).toEqual([[OCSP], [ISSUER, ROOT_CRL]]);
  });

  it('keeps nothing that is forged, unknown or without an end', async () => {
    const cache = new FetchCache();
    for (const init of [{ status: 'unknown' }, { thisUpdate: undefined, nextUpdate: undefined }]) {
      await web({ [ROOT_CRL]: crlOf(issueCa('CN=Root')).der, [OCSP]: responding(init) }).verify({
        cache,
        requireStatus: 'none',
      });
    }
    expect(cache.size).toBe(0);
  });

  it('keeps no true issuer under an address that a stranger chose', async () => {
    const forged = issue('CN=Leaf', issueCa('CN=CA'), {
      extensions: { ...naming({ issuers: [ISSUER] }).extensions, authorityKeyIdentifier: undefined },
    });
    const cache = new FetchCache();
    await expect(web().verify({ cache, intermediates: [], fetchIssuers: true }, forged)).rejects.toThrow();
    expect(cache.size).toBe(0);
  });

  it('keeps no issuer that is authentic but of no use, which would stand in the way of the right one', async () => {
    const expired = issueCa('CN=CA', root, { publicKey: ca.certificate.publicKey, notAfter: daysFromNow(-1) });
    const options = { cache: new FetchCache(), intermediates: [], fetchIssuers: true };
    await expect(web({ [ISSUER]: expired.certificate.der }).verify(options)).rejects.toThrow(refusal('EXPIRED'));
    expect(await web().verify(options)).toHaveLength(3);
  });

  it("does not let another root's CRL stand in the way", async () => {
    const [cache, other] = [new FetchCache(), issueCa('CN=Root')];
    const party = issue('CN=Leaf', other, naming({ crls: [ROOT_CRL] }));
    await web({ [ROOT_CRL]: crlOf(other).der }).verify({ cache, roots: [other.certificate] }, party);
    const { asked, verify } = web();
    await verify({ cache });
    expect(asked).toEqual([ROOT_CRL, OCSP]);
  });

  it('is bounded in bytes', async () => {
    for (const [maxBytes, size] of [
      [100, 0],
      [1200, 1],
      [4000, 2],
    ]) {
      const cache = new FetchCache({ maxBytes });
      await web().verify({ cache });
      expect(cache.size).toBe(size);
    }
  });
});
