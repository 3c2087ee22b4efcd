import { generateKeyPairSync, type KeyObject, sign } from 'node:crypto';
import { der } from '@anycurve/der';
import { DSAParameterSpec, DSAPublicKey, verify } from '@anycurve/spi';
import { expect, it } from 'vitest';
import { verificationCost } from '../src/certificates/key-cost.ts';
import { Certificate, readPrivateKey, readPublicKey, verifyChain } from '../src/index.ts';
import { fieldsOf, issue, issueCa, type Party, refusal } from './support.ts';

const DSA_WITH_SHA256 = der.sequence(der.oid('2.16.840.1.101.3.4.3.2'));

function dsaKeys() {
  const pair = generateKeyPairSync('dsa', { modulusLength: 1024, divisorLength: 160 });
  return { secret: pair.privateKey, key: readPublicKey(pair.publicKey) as DSAPublicKey };
}

/** The same certificate, signed by OpenSSL with DSA. */
function resigned({ certificate }: Party, secret: KeyObject) {
  const tbs = der.sequenceOf(fieldsOf(certificate).with(2, DSA_WITH_SHA256));
  return Certificate.fromDer(der.sequence(tbs, DSA_WITH_SHA256, der.bitString(sign('sha256', tbs, secret))));
}

const [root, { key, secret }] = [issueCa('CN=Root'), dsaKeys()];
const bare = new DSAPublicKey(key.getY(), null);
const authority = issueCa('CN=DSA', root, { publicKey: key }).certificate;
/** Stands in for the DSA CA while its certificates are drafted. */
const drafter = issueCa('CN=DSA');
const options = { roots: [root.certificate], intermediates: [authority], allowLegacy: true };

it('accepts a DSA signature or key only under allowLegacy', () => {
  const leaf = resigned(issue('CN=Leaf', drafter), secret);
  expect(verifyChain(leaf, options).publicKey).toBe(leaf.publicKey);
  const strict = { ...options, allowLegacy: false };
  expect(() => verifyChain(leaf, strict)).toThrow(refusal('LEGACY_ALGORITHM', 'is signed with DSA'));
  expect(() => verifyChain(authority, strict)).toThrow(refusal('LEGACY_ALGORITHM', 'has a DSA key'));
});

it("gives a leaf's key the parameters that it inherits, over two links", () => {
  const middle = resigned(issueCa('CN=Middle', drafter, { publicKey: bare }), secret);
  const leaf = resigned(issue('CN=Leaf', issueCa('CN=Middle'), { publicKey: bare }), secret);
  const path = verifyChain(leaf, { ...options, intermediates: [middle, authority] });
  expect(leaf.publicKey.getParams()).toBeNull();
  expect(verify(path.publicKey, leaf.der, sign('sha256', leaf.der, secret))).toBe(true);
});

it('refuses a DSA key that has no parameters to inherit, or does not fit them', () => {
  const orphan = issue('CN=Leaf', root, { publicKey: bare }).certificate;
  const misfit = resigned(issue('CN=Leaf', drafter, { publicKey: new DSAPublicKey(1n << 1030n, null) }), secret);
  expect(() => verifyChain(orphan, options)).toThrow(refusal('MALFORMED', 'inherits none'));
  expect(() => verifyChain(misfit, options)).toThrow(refusal('MALFORMED', 'from 2 to p'));
});

it('refuses a DSA private key by name', () => {
  const pem = secret.export({ type: 'pkcs8', format: 'pem' });
  expect(() => readPrivateKey(pem)).toThrow(refusal('UNSUPPORTED_ALGORITHM', 'unsupported algorithm DSA in a key'));
});

it('charges for the size of p, however short g and y are', () => {
  const q = key.getParams()!.getQ();
  const costOf = (bits: number) => {
    const p = (q << BigInt(bits - 160)) + 1n;
    return verificationCost(new DSAPublicKey(2n, new DSAParameterSpec(p, q, 2n)));
  };
  expect([costOf(2048), costOf(4096)]).toEqual([40, 160]);
});
