import { der, Tag } from '@anycurve/der';
import { describe, expect, it, vi } from 'vitest';
import {
  caExtensions,
  Certificate,
  encodePem,
  endEntityExtensions,
  type ExtensionsInit,
  formatGeneralName,
  type GeneralName,
  Name,
  verifyChain,
  type VerifyChainOptions,
} from '../src/index.ts';
import {
  certificatesOf,
  crlOf,
  daysFromNow,
  fieldsOf,
  issue,
  issueCa,
  type Party,
  refusal,
  signFields,
} from './support.ts';

const root = issueCa('CN=Root');
const leaf = issue('CN=Leaf', root, { extensions: endEntityExtensions({ hosts: ['example.com'] }) });
const verify = ({ certificate }: Party, options: Partial<VerifyChainOptions> = {}) =>
  verifyChain(certificate, { roots: [root.certificate], ...options });

describe('a slip in plain JavaScript never turns a check off', () => {
  it.each<[string, object]>([
    ['hostName', { hostName: 'example.org' }],
    ['crl', { crl: [] }],
    ['crls', { crls: null }],
    ['crls', { crls: crlOf(root) }],
    ['roots', { roots: root.certificate }],
    ['intermediates', { intermediates: root.certificate }],
    ['purpose', { purpose: ['serverAuth'] }],
    ['allowLegacy', { allowLegacy: 'false' }],
    ['policy', { policy: '2.999' }],
    ['policy', { policy: ['2.999'] }],
    ['requireExplicitPolicy', { policy: { requireExplicitPolicy: true } }],
    ['initialSet', { policy: { initialSet: '2.5.29.32.0.1', requireExplicit: true } }],
    ['initialSet', { policy: { initialSet: ['EV'] } }],
  ])('verifyChain refuses a bad %s (%#)', (name, options) =>
    expect(() => verify(leaf, options)).toThrow(refusal('INVALID_ARGUMENT', name)),
  );

  const withExtensions = (extensions: object) => () => issue('CN=a', root, { extensions });
  const subtrees = [{ type: 'dns', value: 'example.com' }];
  it.each<[string, () => unknown]>([
    ['extension', () => issue('CN=a', root, { extension: {} } as object)],
    ['issuer', () => issue('CN=a', root, { issuer: 'CN=Root' } as object)],
    ['subject', () => issue({ CN: 'a' } as never, root)],
    ['allowLegacy', () => issue('CN=a', root, { hash: 'SHA-1', allowLegacy: 'false' } as object)],
    ['ca', withExtensions({ basicConstraints: { ca: 'false' } })],
    ['pathLen', withExtensions({ basicConstraints: { ca: true, pathLen: 0 } })],
    ['exclude', withExtensions({ nameConstraints: { permitted: subtrees, exclude: subtrees } })],
    ['requireExplicit', withExtensions({ policyConstraints: { requireExplicit: 0 } })],
    ['keyUsage', withExtensions({ keyUsage: 'keyCertSign' })],
    ['pathLen', () => caExtensions({ pathLen: 0 } as object)],
    ['hosts', () => endEntityExtensions({ hosts: 'example.com' } as object)],
    ['revoked', () => crlOf(root, { revoked: [leaf.certificate] } as object)],
    ['serialNumber', () => crlOf(root, { entries: [{ serialNumber: '10' }] } as object)],
    ['onlyCa', () => crlOf(root, { extensions: { issuingDistributionPoint: { onlyCa: true } } } as object)],
    ['another issuer', () => crlOf(issueCa('CN=Other'), { entries: [leaf.certificate] })],
  ])('issuing refuses a bad %s (%#)', (name, make) => expect(make).toThrow(refusal('INVALID_ARGUMENT', name)));

  it('a misspelt extension does not pass for an absent one', () => {
    expect(() => leaf.certificate.extension('keyusage' as never)).toThrow(refusal('INVALID_ARGUMENT', 'keyusage'));
  });

  it('a certificate does not pass for a key, text for DER, or nothing for a host', () => {
    const { certificate } = leaf;
    expect(() => certificate.verifySignature(root.certificate as never)).toThrow(refusal('INVALID_ARGUMENT'));
    expect(() => Certificate.fromDer(certificate.toPem() as never)).toThrow(refusal('INVALID_ARGUMENT'));
    expect(() => certificate.matchesHost(undefined as never)).toThrow(refusal('INVALID_ARGUMENT'));
  });

  it('a serial number that is no bigint does not pass for one that is not revoked', () => {
    const crl = crlOf(root, { entries: [{ serialNumber: 5n }] });
    for (const serial of [5, '05', { serialNumber: 5n }]) {
      expect(() => crl.find(serial as never)).toThrow(refusal('INVALID_ARGUMENT'));
    }
  });
});

describe('anchors', () => {
  it('of version 1 may issue only if they are self-issued', () => {
    const fields = fieldsOf(leaf.certificate).slice(1, 7);
    const pinned = signFields(fields, root.keys.privateKey, undefined, fields[1]);
    expect(verifyChain(pinned, { roots: [pinned] })).toHaveLength(1);
    expect(() => verify(issue('CN=Victim', leaf), { roots: [pinned] })).toThrow(refusal('NOT_A_CA'));
  });

  it('impose their policy constraints and their ban on anyPolicy', () => {
    const extensions = { policyConstraints: { requireExplicitPolicy: 0 }, inhibitAnyPolicy: 0 };
    const strict = issueCa('CN=Strict', undefined, { extensions });
    const under = (oid?: string) => () =>
      verify(issue('CN=a', strict, { extensions: { certificatePolicies: oid ? [{ oid }] : undefined } }), {
        roots: [strict.certificate],
      });
    expect(under('2.999')().policies).toEqual(['2.999']);
    expect(under()).toThrow(refusal('POLICY_VIOLATION'));
    expect(under('2.5.29.32.0')).toThrow(refusal('POLICY_VIOLATION'));
  });
});

it.each(['ocspSigning', 'timeStamping'] as const)('a leaf is for %s only if it says so by name', (purpose) => {
  const listing = (extendedKeyUsage: ExtensionsInit['extendedKeyUsage']) => () =>
    verify(issue('CN=a', root, { extensions: { extendedKeyUsage } }), { purpose });
  expect(listing([purpose])()).toHaveLength(2);
  expect(listing(undefined)).toThrow(refusal('WRONG_PURPOSE'));
  expect(listing(['any'])).toThrow(refusal('WRONG_PURPOSE'));
});

describe('name constraints', () => {
  const under = (nameConstraints: ExtensionsInit['nameConstraints'], name: GeneralName) => () => {
    const ca = issueCa('CN=CA', root, { extensions: { nameConstraints } });
    return verify(issue('CN=a', ca, { extensions: { subjectAltName: [name] } }), { intermediates: [ca.certificate] });
  };
  const permitted = [{ type: 'email', value: 'example.com' }] as const;

  it('judge the whole of a long mailbox', () => {
    const value = `${'a'.repeat(500)}@example.com.example.org`;
    expect(under({ permitted }, { type: 'email', value })).toThrow(refusal('NAME_NOT_PERMITTED'));
  });

  it('on mailboxes hold for international mailboxes too', () => {
    const mailbox = (text: string): GeneralName => ({
      type: 'other',
      value: Buffer.concat([der.oid('1.3.6.1.5.5.7.8.9'), der.explicit(0, der.string(text, Tag.UTF8_STRING))]),
    });
    expect(under({ permitted }, mailbox('zoë@example.com'))()).toHaveLength(3);
    expect(under({ permitted }, mailbox('zoë@example.org'))).toThrow(refusal('NAME_NOT_PERMITTED'));
  });

  it.each([
    ['dns', '*.example.com', 'a.example.com'],
    ['dns', 'example.com..', 'example.com'],
    ['email', '@example.com', 'a@example.com'],
    ['uri', 'https://example.com', 'https://example.com/'],
    ['ip', '10.0.0.0/8', '::ffff:10.0.0.1'],
  ] as const)('that exclude the %s %j do not let %j through', (type, base, value) => {
    expect(under({ excluded: [{ type, value: base }] }, { type, value })).toThrow(refusal('NAME_NOT_PERMITTED'));
  });
});

describe('revocation', () => {
  const { serialNumber } = leaf.certificate;

  it('takes no CRL from a namesake of the CA that was not certified to sign CRLs', () => {
    const signedBy = (extensions: ExtensionsInit) => () => {
      const ca = issueCa('CN=CA', root);
      const namesake = issue('CN=CA', root, { extensions });
      const options = { intermediates: certificatesOf(ca, namesake), crls: [crlOf(root), crlOf(namesake)] };
      return verify(issue('CN=a', ca), options);
    };
    expect(signedBy({ keyUsage: ['cRLSign'] })()).toHaveLength(3);
    expect(signedBy({})).toThrow(refusal('REVOCATION_UNKNOWN', 'cRLSign'));
  });

  it('does not forget a revocation when its CRL expires before an older one', () => {
    const listing = { thisUpdate: daysFromNow(-3), nextUpdate: daysFromNow(-2), entries: [{ serialNumber }] };
    const older = crlOf(root, { thisUpdate: daysFromNow(-9) });
    expect(() => verify(leaf, { crls: [older, crlOf(root, listing)] })).toThrow(refusal('REVOKED'));
    expect(verify(leaf, { crls: [older, crlOf(issueCa('CN=Root'), listing)] })).toHaveLength(2);
    expect(verify(leaf, { crls: [crlOf(root), crlOf(root, listing)] })).toHaveLength(2);
  });

  it('lets no expired delta CRL lift a hold', () => {
    const base = crlOf(root, { number: 1n, entries: [{ serialNumber, reason: 'certificateHold' }] });
    const delta = crlOf(root, {
      number: 2n,
      nextUpdate: daysFromNow(-0.5),
      entries: [{ serialNumber, reason: 'removeFromCRL' }],
      extensions: { deltaCrlIndicator: 1n },
    });
    expect(() => verify(leaf, { crls: [base, delta] })).toThrow(refusal('REVOKED'));
  });

  it('looks a certificate up once, however many distribution points lead to the CRL', () => {
    const crowded = issue('CN=a', root, { extensions: { crlDistributionPoints: Array(50).fill({}) } });
    const crl = crlOf(root);
    const find = vi.spyOn(crl, 'find');
    expect(verify(crowded, { crls: [crl] })).toHaveLength(2);
    expect(find).toHaveBeenCalledOnce();
  });
});

it.each<[string, () => unknown]>([
  ['Name.parse', () => Name.parse({ CN: 'a' } as never)],
  ['Name.from', () => Name.from('CN=a' as never)],
  ['a value in Name.from', () => Name.from({ CN: undefined } as never)],
  ['Name.fromDer', () => Name.fromDer('CN=a' as never)],
  ['formatGeneralName', () => formatGeneralName('example.com' as never)],
  ['encodePem', () => encodePem('CERTIFICATE', 'MIIB' as never)],
  ['a host', () => endEntityExtensions({ hosts: [undefined as never] })],
  ['other', () => issue('CN=a', root, { extensions: { other: root.certificate.extensions[0] as never } })],
  ['an item of other', () => issue('CN=a', root, { extensions: { other: [null as never] } })],
  ['critical', () => crlOf(root, { extensions: { critical: null as never } })],
])('refuses an argument of the wrong type for %s', (_, call) => expect(call).toThrow(refusal('INVALID_ARGUMENT')));
