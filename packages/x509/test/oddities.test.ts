// Odd but honest inputs, each of which once cost a neighbour its verdict.
import { der, DerReader } from '@anycurve/der';
import { ECGenParameterSpec } from '@anycurve/spi';
import { utf8 } from '@anycurve/testing';
import { describe, expect, it, vi } from 'vitest';
import { Certificate, encodePem, KeyStore, readItems, verifyChain } from '../src/index.ts';
import { crlOf, daysFromNow, issue, issueCa, newKeys, refusal } from './support.ts';

const root = issueCa('CN=Root');
const password = 'secret1';

function read(contents) {
  const skipped = [];
  const items = readItems(contents, { onSkip: ({ error }) => skipped.push(error.code) });
  return { items, skipped };
}

describe('a distribution point that cannot be read', () => {
  const point = (uri) => der.sequence(der.explicit(0, der.explicit(0, der.octetString(utf8(uri), 0x86))));
  const extension = (oid, value) => ({ other: [{ oid, critical: false, der: value }] });
  const leaf = issue('CN=Leaf', root, {
    extensions: extension('2.5.29.31', der.sequence(point('http://ca.test/ä'))),
  }).certificate;
  const scoped = (uri, entries) => crlOf(root, { entries, extensions: extension('2.5.29.28', point(uri)) });
  const verify = (...crls) => verifyChain(leaf, { roots: [root.certificate], crls });

  it.each(['http://ca.test/ä', 'http://ca.test/%C3%A4'])('does not hide the revocation in a CRL for %s', (uri) => {
    const revoking = scoped(uri, [{ serialNumber: leaf.serialNumber, revocationDate: daysFromNow(-1) }]);
    expect(() => verify(crlOf(root), revoking)).toThrow(refusal('REVOKED'));
  });

  it('is covered by a CRL for the same bytes, and by no other', () => {
    expect(verify(scoped('http://ca.test/ä', []))).toHaveLength(2);
    expect(() => verify(scoped('http://ca.test/ö', []))).toThrow(refusal('REVOCATION_UNKNOWN'));
  });
});

it('mends the framing of only so many names, however many a stranger sends', () => {
  const names = der.sequenceOf(Array(5000).fill(Uint8Array.of(0xa0, 1, 0)));
  const { certificate } = issue('CN=Leaf', root, {
    extensions: { other: [{ oid: '2.5.29.17', critical: false, der: names }] },
  });
  const mend = vi.spyOn(DerReader.prototype, 'reframedElement');
  expect(Certificate.fromDer(certificate.der).extension('subjectAltName')).toHaveLength(5000);
  expect(mend.mock.calls.length).toBeLessThan(80);
  mend.mockRestore();
});

it('finds the last of many trusted roots with one name and costly keys', () => {
  const roots = Array.from({ length: 20 }, () =>
    issueCa('CN=CSCA', undefined, { keys: newKeys('EC', new ECGenParameterSpec('P-521')) }),
  );
  const leaf = issue('CN=Signer', roots.at(-1), {
    extensions: { authorityKeyIdentifier: { keyIdentifier: Uint8Array.of(1) } },
  });
  expect(verifyChain(leaf.certificate, { roots: roots.map(({ certificate }) => certificate) })).toHaveLength(2);
});

describe('a store', () => {
  const stored = (type, chain, keys) => {
    const store = new KeyStore(type);
    store.setKeyEntry('key', keys.privateKey, chain);
    return store.store({ password });
  };

  it('keeps a chain whose key identifiers disagree, but takes no mere namesake into it', () => {
    const extensions = { authorityKeyIdentifier: { keyIdentifier: Uint8Array.of(1) } };
    const leaf = issue('CN=Leaf', root, { extensions });
    const lengthWith = (issuer) =>
      KeyStore.load(stored('PKCS12', [leaf.certificate, issuer.certificate], leaf.keys), {
        password,
      }).getCertificateChain('key').length;
    expect([lengthWith(root), lengthWith(issueCa('CN=Root'))]).toEqual([2, 1]);
  });

  it.each([[[0x0a]], [[0, 0, 0]], [[0xff]]])('in JKS opens with %j after it, but not with data', (padding) => {
    const file = stored('JKS', [root.certificate], root.keys);
    expect(KeyStore.load(Uint8Array.from([...file, ...padding]), { password }).aliases()).toEqual(['key']);
    expect(() => KeyStore.load(Uint8Array.from([...file, ...padding, 1]), { password })).toThrow(refusal('MALFORMED'));
  });

  const attribute = (arc, value) => der.sequence(der.oid(`1.2.840.113549.1.9.${arc}`), der.setOf([value]));
  const bag = (arc, value, attributes) =>
    der.sequence(der.oid(`1.2.840.113549.1.12.10.1.${arc}`), der.explicit(0, value), der.setOf(attributes));
  const certificateBag = ({ certificate }, ...attributes) =>
    bag(
      3,
      der.sequence(der.oid('1.2.840.113549.1.9.22.1'), der.explicit(0, der.octetString(certificate.der))),
      attributes,
    );
  const data = (contents) => der.sequence(der.oid('1.2.840.113549.1.7.1'), der.explicit(0, der.octetString(contents)));
  const pkcs12 = (...bags) => der.sequence(der.integer(3), data(der.sequence(data(der.sequence(...bags)))));

  it('opens with an alias that is cut inside a character', () => {
    const alias = attribute(20, der.octetString(Uint8Array.of(0, 0x61, 0xd8, 0x3d), 0x1e));
    expect(read(pkcs12(certificateBag(root, alias))).items.map((item) => item.alias)).toEqual(['a\ufffd']);
  });

  it('gives a key its self-signed certificate, though only another has an identifier', () => {
    const other = issueCa('CN=Other');
    const id = (byte) => attribute(21, der.octetString(Uint8Array.of(byte)));
    const keyBag = ({ keys }, byte) => bag(1, keys.privateKey.getEncoded(), [id(byte)]);
    const store = KeyStore.load(
      pkcs12(keyBag(root, 1), certificateBag(root, id(1)), keyBag(other, 2), certificateBag(other)),
    );
    expect(store.aliases().map((alias) => store.getCertificateChain(alias).length)).toEqual([1, 1]);
  });
});

describe('one odd item', () => {
  it('with a name over the limit does not cost the rest of a bundle', () => {
    const parts = new DerReader(root.certificate.der).enter();
    const tbs = parts.enter();
    const fields = [];
    while (!tbs.done) fields.push(tbs.element());
    fields[5] = der.sequence(der.setOf([der.sequence(der.oid('2.5.4.3'), der.string('a'.repeat(17_000)))]));
    const odd = der.sequence(der.sequence(...fields), parts.element(), parts.element());
    const { items, skipped } = read(root.certificate.toPem() + encodePem('CERTIFICATE', odd));
    expect([items.length, skipped]).toEqual([1, ['LIMIT_EXCEEDED']]);
  });

  it('does not cost the rest of a JWK set, however many there are', () => {
    const good = { kty: 'OKP', crv: 'X25519', x: `C${'A'.repeat(42)}` };
    const { items, skipped } = read(
      JSON.stringify({ keys: [...Array(60).fill({ kty: 'EC', crv: 'P-1', x: 'AA', y: 'AA' }), good] }),
    );
    expect([items.length, skipped.length]).toEqual([1, 60]);
  });
});
