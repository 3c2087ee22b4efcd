import { generateKeyPairSync } from 'node:crypto';
import { der, DerReader } from '@anycurve/der';
import { ECParameterSpec, type ECPublicKey, ECPrivateKeySpec, KeyFactory, KeyPair } from '@anycurve/spi';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  Certificate,
  CertificatePool,
  endEntityExtensions,
  type ExtensionsInit,
  type GeneralName,
  Name,
  readPrivateKey,
  verifyChain,
  type VerifyChainOptions,
  X509_LIMITS,
} from '../src/index.ts';
import { nameConstraintFault } from '../src/internal.ts';
import {
  certificatesOf,
  crlOf,
  daysFromNow,
  fieldsOf,
  flipped,
  issue,
  issueCa,
  newKeys,
  type Party,
  type PartyInit,
  refusal,
  signFields,
} from './support.ts';

const root = issueCa('CN=Root');
const ca = issueCa('CN=CA', root);
const leaf = issue('CN=Leaf', ca, { extensions: endEntityExtensions({ hosts: ['example.com'] }) });
const expired = { notAfter: daysFromNow(-1) };

function verify(subject: Party, intermediates: Party[] = [ca], options: Partial<VerifyChainOptions> = {}) {
  return verifyChain(subject.certificate, {
    roots: [root.certificate],
    intermediates: certificatesOf(...intermediates),
    ...options,
  });
}

describe('building a path', () => {
  it('finds it in any order, among extras, duplicates and an expired cross-signature', () => {
    const oldRoot = issueCa('CN=Old root', undefined, expired);
    const extras = [
      issueCa('CN=Root', oldRoot, { keys: root.keys }),
      issueCa('CN=CA', root, { keys: ca.keys, ...expired }),
      issueCa('CN=CA', oldRoot, { keys: ca.keys }),
      issueCa('CN=CA', root),
      issueCa('CN=Unrelated'),
      { ...ca, certificate: Certificate.fromDer(ca.certificate.der) },
    ];
    const all = [ca, ca, root, leaf, ...extras];
    fc.assert(
      fc.property(fc.shuffledSubarray(all, { minLength: all.length }), (intermediates) => {
        const path = verify(leaf, intermediates, { roots: certificatesOf(oldRoot, root) });
        expect(path.map((each) => each.der)).toEqual(certificatesOf(leaf, ca, root).map((each) => each.der));
      }),
      { numRuns: 30 },
    );
  });

  it('backs out of a path that fails only as a whole', () => {
    const narrow = issueCa('CN=CA', root, {
      keys: ca.keys,
      extensions: { nameConstraints: { permitted: [{ type: 'dns', value: 'example.org' }] } },
    });
    const bridge = issueCa('CN=Bridge', root);
    const longer = issueCa('CN=CA', bridge, { keys: ca.keys });
    expect([...verify(leaf, [narrow, longer, bridge])]).toEqual(certificatesOf(leaf, longer, bridge, root));
  });

  describe('among twelve CAs that all certify each other', () => {
    const members = Array.from({ length: 12 }, (_, i) => issueCa(`CN=Mesh ${i}`));
    const mesh = members.flatMap((issuer) =>
      members
        .filter((each) => each !== issuer)
        .map(({ certificate, keys }) => issueCa(`${certificate.subject}`, issuer, { keys })),
    );
    const end = issue('CN=End', members[0]);
    const exit = (init: PartyInit = {}) => issueCa('CN=Mesh 11', root, { keys: members[11].keys, ...init });

    it('finds the one way out', () => expect(verify(end, [...mesh, exit()])).toHaveLength(4));
    it('ends when there is none', () => expect(() => verify(end, mesh)).toThrow(refusal('UNTRUSTED')));
    it('ends with the reason when the way out has expired', () => {
      expect(() => verify(end, [...mesh, exit(expired)])).toThrow(refusal('EXPIRED', 'CN=Mesh 11'));
    });
    it('ends at the limit when every path fails only as a whole', () => {
      expect(() => verify(end, [...mesh, exit()], { policy: { requireExplicit: true } })).toThrow(
        refusal('LIMIT_EXCEEDED', 'steps'),
      );
    });
  });

  it('stops at the limit on signatures', () => {
    const namesakes = Array.from({ length: X509_LIMITS.signatureChecks }, () =>
      issueCa('CN=CA', root, {
        keys: leaf.keys,
        extensions: { subjectKeyIdentifier: ca.certificate.extension('subjectKeyIdentifier') },
      }),
    );
    expect(verify(leaf, [...namesakes.slice(0, 90), ca])).toHaveLength(3);
    expect(() => verify(leaf, namesakes)).toThrow(refusal('LIMIT_EXCEEDED', 'signatures'));
  });

  describe('with key identifiers that mislead', () => {
    const subjectKeyIdentifier = Uint8Array.of(1, 2, 3);
    const renamed = issueCa('CN=CA', root, { keys: ca.keys, extensions: { subjectKeyIdentifier } });
    const decoyInit = { extensions: { subjectKeyIdentifier: ca.certificate.extension('subjectKeyIdentifier') } };
    const decoys: [string, Party][] = [
      ['leads to no root', issueCa('CN=CA', issueCa('CN=Retired'), { keys: ca.keys })],
      ['has expired', issueCa('CN=CA', root, { keys: ca.keys, ...expired })],
      ['has another key', issueCa('CN=CA', root, decoyInit)],
      ['is forged', issueCa('CN=CA', issueCa('CN=Root'), { keys: ca.keys })],
    ];

    it.each(decoys)('finds the issuer, and the signer of a CRL, when the one that they point to %s', (_, decoy) => {
      const crls = [crlOf(root), crlOf(ca)];
      expect([...verify(leaf, [decoy, renamed], { crls })]).toEqual(certificatesOf(leaf, renamed, root));
      expect(verify(leaf, [decoy], { roots: certificatesOf(root, renamed) })[1]).toBe(renamed.certificate);
      const revoking = [crlOf(root), crlOf(ca, { entries: [leaf.certificate] })];
      expect(() => verify(leaf, [decoy, renamed], { crls: revoking })).toThrow(
        refusal(decoy === decoys[1][1] ? 'EXPIRED' : 'REVOKED'),
      );
    });

    it('prefers the issuer that they point to', () => expect(verify(leaf, [renamed, ca])[1]).toBe(ca.certificate));

    it("gives the true issuer's fault, and not that of a mere namesake", () => {
      const old = issueCa('CN=CA', root, { keys: ca.keys, extensions: { subjectKeyIdentifier }, ...expired });
      expect(() => verify(leaf, [decoys[2][1], old])).toThrow(refusal('EXPIRED'));
      const namesake = issueCa('CN=CA', root, { hash: 'SHA-1', allowLegacy: true });
      expect(() => verify(leaf, [decoys[2][1], namesake])).toThrow(refusal('BAD_SIGNATURE'));
    });
  });

  it('takes the longest allowed path, and no longer one', () => {
    const chain = [root];
    while (chain.length <= X509_LIMITS.pathLength) chain.push(issueCa(`CN=${chain.length}`, chain.at(-1)));
    expect(verify(chain.at(-2)!, chain)).toHaveLength(X509_LIMITS.pathLength);
    expect(() => verify(chain.at(-1)!, chain)).toThrow(refusal('LIMIT_EXCEEDED', 'more than 16'));
  });

  it('trusts a leaf or an intermediate that is among the roots', () => {
    expect(verify(leaf, [], { roots: new CertificatePool([Certificate.fromDer(leaf.certificate.der)]) })).toHaveLength(
      1,
    );
    expect(verify(leaf, [], { roots: [ca.certificate] })).toHaveLength(2);
  });

  it("does not take a key for a root's because it has the same point on another generator", () => {
    const point = (root.keys.publicKey as ECPublicKey).getW();
    const privateKey = KeyFactory.getInstance('EC').generatePrivate(
      new ECPrivateKeySpec(1n, ECParameterSpec.named('P-256').withGenerator(point)),
    );
    const forged = issueCa('CN=Root', undefined, { keys: new KeyPair(privateKey.getPublicKey()!, privateKey) });
    expect(forged.certificate.extension('subjectKeyIdentifier')).toEqual(
      root.certificate.extension('subjectKeyIdentifier'),
    );
    expect(() => verify(forged, [])).toThrow(refusal('BAD_SIGNATURE'));
    expect(() => verify(issue('CN=Victim', forged), [forged])).toThrow(refusal('BAD_SIGNATURE'));
  });
});

describe('a refusal names the certificate and the reason', () => {
  it('for a missing issuer, a self-signed stranger and a namesake of the root', () => {
    expect(() => verify(leaf, [])).toThrow(refusal('UNTRUSTED', /"CN=Leaf".*issuer "CN=CA"/));
    expect(() => verify(leaf, [ca, root], { roots: [] })).toThrow(refusal('UNTRUSTED', /"CN=Root".*self-issued/));
    expect(() => verify(leaf, [ca], { roots: certificatesOf(issueCa('CN=Root')) })).toThrow(
      refusal('UNTRUSTED', /"CN=CA".*another key/),
    );
  });

  it('for a changed signature', () => {
    const certificate = Certificate.fromDer(flipped(leaf.certificate.der, -1));
    expect(() => verify({ ...leaf, certificate })).toThrow(refusal('BAD_SIGNATURE', '"CN=Leaf"'));
  });

  const faults: [string, PartyInit][] = [
    ['EXPIRED', expired],
    ['NOT_YET_VALID', { notBefore: daysFromNow(1) }],
    ['NOT_A_CA', { extensions: { basicConstraints: undefined } }],
    ['NOT_A_CA', { extensions: { basicConstraints: { ca: false } } }],
    ['NOT_A_CA', { extensions: { keyUsage: ['cRLSign'] } }],
    ['PATH_TOO_LONG', { extensions: { basicConstraints: { ca: true, pathLength: 0 } } }],
    ['WRONG_PURPOSE', { extensions: { extendedKeyUsage: ['clientAuth'] } }],
    ['UNKNOWN_CRITICAL_EXTENSION', { extensions: { other: [{ oid: '2.999', critical: true, der: der.nullValue() }] } }],
    ['MALFORMED', { extensions: { other: [{ oid: '2.5.29.30', critical: false, der: der.nullValue() }] } }],
  ];
  it.each(faults)('%s, in an intermediate and in a root alike (%#)', (code, init) => {
    for (const bad of [issueCa('CN=Bad', root, init), issueCa('CN=Bad', undefined, init)]) {
      const below = issueCa('CN=CA', bad, { keys: ca.keys });
      const run = () =>
        verify(leaf, [bad, below], {
          roots: certificatesOf(bad.certificate.isSelfIssued ? bad : root),
          hostname: 'example.com',
        });
      expect(run).toThrow(refusal(code, '"CN=Bad"'));
      expect(run).toThrow(expect.toSatisfy((error) => error.certificate === bad.certificate));
    }
  });

  it('for the wrong host or purpose', () => {
    expect(verify(leaf, [ca], { hostname: 'example.com', purpose: '1.3.6.1.5.5.7.3.1' })).toHaveLength(3);
    for (const hostname of ['example.org', '']) {
      expect(() => verify(leaf, [ca], { hostname })).toThrow(refusal('HOSTNAME_MISMATCH', 'but for "dns:example.com"'));
    }
    expect(() => verify(leaf, [ca], { purpose: 'clientAuth' })).toThrow(refusal('WRONG_PURPOSE', 'but for serverAuth'));
    const signsOnly = issue('CN=a', ca, { extensions: { keyUsage: ['cRLSign'] } });
    expect(() => verify(signsOnly, [ca], { purpose: 'serverAuth' })).toThrow(refusal('WRONG_PURPOSE', 'key usage'));
  });

  it('from the first moment outside the validity period', () => {
    const short = issue('CN=a', ca, { notBefore: daysFromNow(0), notAfter: daysFromNow(1) });
    const at = (time: Date, offset: number) => () => verify(short, [ca], { time: new Date(time.getTime() + offset) });
    const { notBefore, notAfter } = short.certificate;
    expect([at(notBefore, 0)().length, at(notAfter, 999)().length]).toEqual([3, 3]);
    expect(at(notBefore, -1)).toThrow(refusal('NOT_YET_VALID'));
    expect(at(notAfter, 1000)).toThrow(refusal('EXPIRED'));
  });

  it.each([
    { roots: undefined },
    { roots: ['pem'] },
    { time: new Date(NaN) },
    { purpose: 'server' },
    { crls: [{}] },
    { hostname: null },
  ])('for the options %j', (options) =>
    expect(() => verify(leaf, [ca], options as object)).toThrow(refusal('INVALID_ARGUMENT')),
  );
});

describe('old algorithms', () => {
  const sha1 = { hash: 'SHA-1', allowLegacy: true };
  const pem = generateKeyPairSync('rsa', { modulusLength: 1024 }).privateKey.export({ type: 'pkcs8', format: 'pem' });
  const keys = new KeyPair(readPrivateKey(pem).getPublicKey()!, readPrivateKey(pem));
  const shortRoot = issueCa('CN=Short', undefined, { keys });

  it.each<[string, Party, Partial<VerifyChainOptions>]>([
    ['a SHA-1 signature', issue('CN=a', ca, sha1), {}],
    ['a short RSA key in the leaf', issue('CN=a', ca, { keys }), {}],
    ['a short RSA key in the root', issue('CN=a', shortRoot), { roots: [shortRoot.certificate] }],
  ])('%s needs allowLegacy', (_, subject, options) => {
    expect(() => verify(subject, [ca], options)).toThrow(refusal('LEGACY_ALGORITHM', 'allowLegacy'));
    expect(verify(subject, [ca], { ...options, allowLegacy: true })[0]).toBe(subject.certificate);
  });

  it("ignores a root's own SHA-1 signature, and takes a root of version 1, but no such intermediate", () => {
    expect(
      verify(leaf, [ca], { roots: certificatesOf(issueCa('CN=Root', undefined, { keys: root.keys, ...sha1 })) }),
    ).toHaveLength(3);
    const version1 = ({ certificate }: Party) => {
      const fields = fieldsOf(certificate).slice(1, 7);
      return signFields(fields, root.keys.privateKey, undefined, fields[1]);
    };
    expect(verify(leaf, [ca], { roots: [version1(root)] })).toHaveLength(3);
    expect(() => verify(leaf, [{ ...ca, certificate: version1(ca) }])).toThrow(refusal('NOT_A_CA'));
  });

  it('refuses a weak curve unless the certificate was read with allowWeak', () => {
    const weak = issue('CN=a', ca, {
      keys: newKeys('EC', ECParameterSpec.named('brainpoolP160r1', { allowWeak: true })),
    });
    const read = (allowWeak: boolean) => ({
      ...weak,
      certificate: Certificate.parse(weak.certificate.der, { allowWeak }),
    });
    expect(() => verify(read(false), [ca], { allowLegacy: true })).toThrow(refusal('WEAK_KEY'));
    expect(verify(read(true))).toHaveLength(3);
  });
});

describe('name constraints', () => {
  const name = (text: string) => {
    const [, type, value] = /^(\w+):(.*)$/s.exec(text)!;
    return {
      type,
      value: type === 'directory' ? Name.parse(value) : type === 'other' ? der.oid(value) : value,
    } as GeneralName;
  };
  const passes = (nameConstraints: ExtensionsInit['nameConstraints'], subjectAltName: GeneralName[]) => {
    const constrained = issueCa('CN=Constrained', root, { extensions: { nameConstraints } });
    try {
      return verify(issue('', constrained, { extensions: { subjectAltName } }), [constrained]).length === 3;
    } catch (error) {
      if ((error as { code: string }).code === 'NAME_NOT_PERMITTED') return false;
      throw error;
    }
  };

  it.each([
    ['dns:example.com', 'dns:A.EXAMPLE.com.', 'inside'],
    ['dns:example.com', 'dns:*.example.com', 'inside'],
    ['dns:', 'dns:example.com', 'inside'],
    ['dns:example.com', 'dns:badexample.com', 'outside'],
    ['dns:.example.com', 'dns:example.com', 'outside'],
    ['dns:a.b.example.com', 'dns:*.example.com', 'outside'],
    ['dns:secret.example.com', 'dns:*.example.com', 'in doubt'],
    ['dns:example.com', 'dns:a\0.example.com', 'in doubt'],
    ['ip:10.0.0.0/9', 'ip:10.127.0.1', 'inside'],
    ['ip:10.0.0.0/9', 'ip:10.128.0.1', 'outside'],
    ['ip:2001:db8::/32', 'ip:2001:db8::1', 'inside'],
    ['ip:0.0.0.0/0', 'ip:::1', 'outside'],
    ['email:a@example.com', 'email:a@EXAMPLE.com', 'inside'],
    ['email:a@example.com', 'email:b@example.com', 'outside'],
    ['email:a@example.com', 'email:"a"@example.com', 'in doubt'],
    ['uri:example.com', 'uri:https://user@example.com:8/x', 'inside'],
    ['uri:example.com', 'uri:https://example.com@example.org/', 'outside'],
    ['uri:example.com', 'uri:https://192.0.2.1/', 'in doubt'],
    ['uri:example.com', 'uri:urn:example.com', 'in doubt'],
    ['directory:O=a', 'directory:CN=x,O=A', 'inside'],
    ['other:2.999', 'other:2.999', 'in doubt'],
    ['email:a@example.com', 'email:a\0@example.com', 'in doubt'],
    ['email:a@example.com', 'email:a(comment)@example.com', 'in doubt'],
    ['dns:example.com', `dns:*.${'a.'.repeat(125)}org.example.com`, 'in doubt'],
    // "Café" as a T61String; then in a PrintableString, an IA5String, a VisibleString and a UTF8String, which cannot hold it so.
    ['directory:O=Café', 'directory:O=#1404436166e9', 'inside'],
    ['directory:O=Café', 'directory:O=#1304436166e9', 'in doubt'],
    ['directory:O=Café', 'directory:O=#1604436166e9', 'in doubt'],
    ['directory:O=Café', 'directory:O=#1a04436166e9', 'in doubt'],
    ['directory:O=Café', 'directory:O=#0c04436166e9', 'in doubt'],
    // A BMPString of odd length and with half a pair, a UniversalString beyond Unicode, a GeneralString, an OCTET STRING.
    ['directory:O=a', 'directory:O=#1e03006100', 'in doubt'],
    ['directory:O=a', 'directory:O=#1e040061d800', 'in doubt'],
    ['directory:O=a', 'directory:O=#1c0400110000', 'in doubt'],
    ['directory:O=a', 'directory:O=#1b0161', 'in doubt'],
    ['directory:O=a', 'directory:O=#040161', 'in doubt'],
    ['directory:O=Café', 'directory:O=Caf\ufffd', 'in doubt'],
    ['directory:O=a', `directory:O=a${'\u0301'.repeat(31)}`, 'in doubt'],
    ['directory:O=a+OU=b', 'directory:O=#040161+OU=b', 'in doubt'],
    ['directory:O=#1304436166e9', 'directory:O=Café', 'in doubt'],
    ['directory:O=#1304436166e9', 'directory:CN=x,O=#1304436166e9', 'inside'],
    ['directory:O=a', 'directory:CN=#040161,O=a', 'inside'],
    ['directory:O=a', 'directory:CN=#040161,O=b', 'outside'],
    ['directory:O=a', 'directory:OU=#040161', 'outside'],
    ['directory:O=a,C=DE', 'directory:O=#040161,C=FR', 'outside'],
  ])('under %j, %j is %s', (base, subject, place) => {
    expect(passes({ permitted: [name(base)] }, [name(subject)])).toBe(place === 'inside');
    expect(passes({ excluded: [name(base)] }, [name(subject)])).toBe(place === 'outside');
  });

  it('refuses a subject that cannot be read where its attribute is excluded, and says so on request', () => {
    const nameConstraints = { excluded: [name('directory:O=Café')] };
    const constrained = issueCa('CN=Constrained', root, { extensions: { nameConstraints } });
    const [odd, plain] = ['CN=Web,O=#1304436166e9', 'CN=Web,O=Bar'].map((subject) => issue(subject, constrained));
    expect(() => verify(odd, [constrained])).toThrow(refusal('NAME_NOT_PERMITTED', 'O=#1304436166e9'));
    expect(nameConstraintFault(odd.certificate, constrained.certificate)).toMatch(/"CN=Constrained" may not certify/);
    expect(nameConstraintFault(plain.certificate, constrained.certificate)).toBeUndefined();
    expect(nameConstraintFault(odd.certificate, root.certificate)).toBeUndefined();
  });

  it('lets no name past an exclusion behind an empty relative name, or as an other name without a type', () => {
    const hidden = Name.fromDer(der.sequence(der.setOf([]), new DerReader(Name.parse('O=a').der).contents()));
    expect(passes({ excluded: [name('directory:O=a')] }, [{ type: 'directory', value: hidden }])).toBe(false);
    const excluded = [name('email:example.com')];
    expect(passes({ excluded }, [{ type: 'other', value: der.nullValue() }])).toBe(false);
    expect(passes({ excluded }, [name('other:2.999')])).toBe(true);
  });

  it.each([
    ['a DNS name in raw UTF-8', '8205c3a92e6465', 'dns:example.com'],
    ['a mailbox in raw UTF-8', '8107c3a940612e6465', 'email:example.com'],
    ['a URI in raw UTF-8', '8606613a2f2fc3a9', 'uri:example.com'],
    ['an address of five bytes', '87050a00000001', 'ip:192.0.2.0/24'],
    ['a directory name that is no name', 'a4020500', 'directory:O=a'],
    ['a registered ID that is cut short', '880180', 'registeredId:2.999'],
    ['an other name that is primitive', '800100', 'email:example.com'],
    ['a name of no known form', '890161', 'dns:example.com'],
  ])('lets %s past no constraint on its form', (_, hex, base) => {
    const other = [{ oid: '2.5.29.17', critical: false, der: der.sequence(Buffer.from(hex, 'hex')) }];
    const run = (nameConstraints: ExtensionsInit['nameConstraints']) => () => {
      const constrained = issueCa('CN=Constrained', root, { extensions: { nameConstraints } });
      return verify(issue('O=a', constrained, { extensions: { other } }), [constrained]);
    };
    expect(run(undefined)()).toHaveLength(3);
    expect(run({ permitted: [name(base)] })).toThrow(refusal('NAME_NOT_PERMITTED'));
    expect(run({ excluded: [name(base.replace('O=a', 'O=b'))] })).toThrow(refusal('NAME_NOT_PERMITTED'));
  });

  it('takes an excluded subtree that cannot be read to rule out every name of its form', () => {
    const other = [{ oid: '2.5.29.30', critical: true, der: Buffer.from('300ba10930078205c3a92e6465', 'hex') }];
    const constrained = issueCa('CN=Constrained', root, { extensions: { other } });
    const naming = (text: string) => issue('CN=a', constrained, { extensions: { subjectAltName: [name(text)] } });
    expect(() => verify(naming('dns:example.com'), [constrained])).toThrow(refusal('NAME_NOT_PERMITTED'));
    expect(verify(naming('ip:192.0.2.1'), [constrained])).toHaveLength(3);
  });

  it('stops at the limit on comparisons', () => {
    const many = (prefix: string) => Array.from({ length: 1000 }, (_, i) => name(`dns:${prefix}${i}.example`));
    expect(passes({ excluded: many('a') }, many('b').slice(0, 100))).toBe(true);
    expect(() => passes({ excluded: many('a') }, many('b'))).toThrow(refusal('LIMIT_EXCEEDED'));
  });
});

it('checks policies that map to each other at every step, whose tree would have 20^14 leaves', () => {
  const oids = Array.from({ length: 20 }, (_, i) => `2.999.${i}`);
  const extensions = {
    certificatePolicies: oids.map((oid) => ({ oid })),
    policyMappings: oids.flatMap((issuerPolicy) => oids.map((subjectPolicy) => ({ issuerPolicy, subjectPolicy }))),
  };
  const chain = [root];
  while (chain.length < 15) chain.push(issueCa(`CN=${chain.length}`, chain.at(-1), { extensions }));
  expect(verify(chain.at(-1)!, chain, { policy: { requireExplicit: true } }).policies.toSorted()).toEqual(
    oids.toSorted(),
  );
});

describe('revocation', () => {
  const { serialNumber } = leaf.certificate;
  const rootCrl = crlOf(root);
  const withCrls =
    (...crls: ReturnType<typeof crlOf>[]) =>
    () =>
      verify(leaf, [ca], { crls: [rootCrl, ...crls] });

  it('needs a current, authentic CRL for every certificate below the root', () => {
    expect(withCrls(crlOf(ca))()).toHaveLength(3);
    expect(() => verify(leaf, [ca], { crls: [] })).toThrow(refusal('REVOCATION_UNKNOWN', '"CN=CA"'));
    expect(withCrls()).toThrow(refusal('REVOCATION_UNKNOWN', '"CN=Leaf"'));
    expect(withCrls(crlOf(ca, { nextUpdate: daysFromNow(-0.5) }))).toThrow(refusal('REVOCATION_UNKNOWN', 'expired at'));
    expect(withCrls(crlOf(ca, { thisUpdate: daysFromNow(0.5) }))).toThrow(
      refusal('REVOCATION_UNKNOWN', 'not valid before'),
    );
    expect(withCrls(crlOf(issueCa('CN=CA')))).toThrow(refusal('REVOCATION_UNKNOWN', 'not validly signed'));
    expect(withCrls(crlOf(ca, { hash: 'SHA-1', allowLegacy: true }))).toThrow(
      refusal('REVOCATION_UNKNOWN', 'allowLegacy'),
    );
  });

  it('goes by the newest CRL, in whatever order they come', () => {
    const [older, newer] = [daysFromNow(-2), daysFromNow(-1)];
    const held = (thisUpdate: Date) =>
      crlOf(ca, { thisUpdate, entries: [{ serialNumber, reason: 'certificateHold' }] });
    const clean = (thisUpdate: Date) => crlOf(ca, { thisUpdate });
    for (const order of ['slice', 'toReversed'] as const) {
      expect(withCrls(...[clean(older), held(newer)][order]())).toThrow(
        refusal('REVOKED', /"CN=Leaf".*certificateHold/),
      );
      expect(withCrls(...[held(older), clean(newer)][order]())()).toHaveLength(3);
    }
  });

  it('lets a delta CRL revoke, release and refresh, but not a forged one', () => {
    const base = crlOf(ca, { number: 1n, entries: [{ serialNumber, reason: 'certificateHold' }] });
    const delta = (signer: Party, reason: 'removeFromCRL' | 'superseded') =>
      crlOf(signer, {
        number: 2n,
        entries: [{ serialNumber, reason }],
        extensions: { deltaCrlIndicator: 1n, authorityKeyIdentifier: base.extension('authorityKeyIdentifier') },
      });
    const stale = crlOf(ca, { number: 1n, nextUpdate: daysFromNow(-0.5) });
    expect(withCrls(base, delta(ca, 'removeFromCRL'))()).toHaveLength(3);
    expect(withCrls(base, delta(issueCa('CN=CA'), 'removeFromCRL'))).toThrow(refusal('REVOKED'));
    expect(withCrls(stale, delta(ca, 'superseded'))).toThrow(refusal('REVOKED', 'superseded'));
    expect(withCrls(stale, delta(issueCa('CN=CA'), 'removeFromCRL'))).toThrow(refusal('REVOCATION_UNKNOWN'));
  });

  it('does not let a revoked key of the CA speak for itself or for others', () => {
    const stolen = issueCa('CN=CA', ca);
    const crls = [
      rootCrl,
      crlOf(ca, { thisUpdate: daysFromNow(-2), entries: certificatesOf(stolen, leaf) }),
      crlOf(stolen),
    ];
    expect(() => verify(leaf, [ca, stolen], { crls })).toThrow(refusal('REVOKED'));
    expect(() => verify(leaf, [ca, stolen], { crls: [rootCrl, crlOf(stolen)] })).toThrow(refusal('REVOCATION_UNKNOWN'));
  });

  it('finds a separate signer of CRLs beside a namesake with the key identifier that the CRL names', () => {
    const [named, other] = [Uint8Array.of(1), Uint8Array.of(2)];
    const signer = issueCa('CN=CA', root, { extensions: { subjectKeyIdentifier: other } });
    const decoy = issueCa('CN=CA', root, { extensions: { subjectKeyIdentifier: named } });
    const extensions = { authorityKeyIdentifier: { keyIdentifier: named } };
    const crls = [rootCrl, crlOf(signer, { extensions, entries: [{ serialNumber }] })];
    expect(() => verify(leaf, [ca, decoy, signer], { crls })).toThrow(refusal('REVOKED'));
  });

  it('takes no CRL from a signer under another root', () => {
    const otherRoot = issueCa('CN=Other');
    const namesake = issueCa('CN=CA', otherRoot);
    const options = { roots: certificatesOf(root, otherRoot), crls: [rootCrl, crlOf(otherRoot), crlOf(namesake)] };
    expect(() => verify(leaf, [ca, namesake], options)).toThrow(refusal('REVOCATION_UNKNOWN', 'no valid signer'));
  });
});
