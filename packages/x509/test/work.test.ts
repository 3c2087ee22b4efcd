// What a stranger can make us compute. These tests count the work; `pnpm bench refusals` times it.
import { der } from '@anycurve/der';
import { ECParameterSpec, RSAPublicKey, Signature } from '@anycurve/spi';
import { fuzz, mutateDer } from '@anycurve/testing';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { checkedDomain } from '../../curves/src/parameters/domain.ts';
import {
  Certificate,
  CertificateRequest,
  createCertificateRequest,
  Crl,
  hasCostlyKey,
  Name,
  type Signed,
  verifyChain,
  X509_LIMITS,
  X509Error,
} from '../src/index.ts';
import { statesOneOf } from '../src/keys/curve-parameters.ts';
import {
  certificatesOf,
  crlOf,
  fieldsOf,
  issue,
  issueCa,
  newKeys,
  type Party,
  refusal,
  signFields,
} from './support.ts';

// Every curve that is not a named one is validated and compiled by this function.
vi.mock('../../curves/src/parameters/domain.ts', { spy: true });
const curvesBuilt = () => vi.mocked(checkedDomain).mock.calls.length;
afterEach(() => {
  vi.restoreAllMocks();
  vi.mocked(checkedDomain).mockClear();
});

const p256 = ECParameterSpec.named('P-256');
const bytesOf = (value: bigint) => Buffer.from(value.toString(16).padStart(64, '0'), 'hex');

/** Explicit parameters: those of P-256, but for the changes. */
function explicit(changes: object = {}) {
  const { version, p, a, b, generator, order, cofactor, seed } = {
    ...{ version: 1, p: p256.p, a: p256.a, b: p256.b, order: p256.order, cofactor: 1n, seed: false },
    generator: p256.basePoint.encode(),
    ...changes,
  };
  return der.sequence(
    der.integer(version),
    der.sequence(der.oid('1.2.840.10045.1.1'), der.integer(p)),
    der.sequence(der.octetString(bytesOf(a)), der.octetString(bytesOf(b)), seed && der.bitString(new Uint8Array(20))),
    der.octetString(generator),
    der.integer(order),
    cofactor !== undefined && der.integer(cofactor),
  );
}

const strangeCurve = explicit({ b: 7n });
const keyOn = (parameters: Uint8Array) =>
  der.sequence(der.sequence(der.oid('1.2.840.10045.2.1'), parameters), der.bitString(p256.basePoint.encode()));
const ecdsaWith = (parameters: Uint8Array) => der.sequence(der.oid('1.2.840.10045.4.3.2'), parameters);
const root = issueCa('CN=Root');
const ca = issueCa('CN=CA', root);
const leaf = issue('CN=Leaf', ca);
const verify = (subject: Party, intermediates: Party[], roots = [root]) =>
  verifyChain(subject.certificate, {
    roots: certificatesOf(...roots),
    intermediates: certificatesOf(...intermediates),
  });

describe('a curve in a signature algorithm', () => {
  /** Signs anew with the root's key, under an algorithm with these parameters. */
  function resigned(signed: Signed, parameters: Uint8Array, algorithmField?: number) {
    const fields = fieldsOf(signed);
    const tbs = der.sequenceOf(algorithmField ? fields.with(algorithmField, ecdsaWith(parameters)) : fields);
    const signer = Signature.getInstance('SHA256withECDSA');
    signer.initSign(root.keys.privateKey);
    signer.update(tbs);
    return der.sequence(tbs, ecdsaWith(parameters), der.bitString(signer.sign()));
  }
  const { publicKey, privateKey: signingKey } = root.keys;
  const request = createCertificateRequest({ subject: 'CN=a', publicKey, signingKey });

  it.each([
    ['its OID', der.oid(p256.oid!), true],
    ['its numbers', explicit(), true],
    ['a seed and no cofactor', explicit({ seed: true, cofactor: undefined }), true],
    ['a compressed generator', explicit({ generator: p256.basePoint.encode({ compressed: true }) }), true],
    ['another OID', der.oid('1.3.132.0.34'), false],
    ['another p', explicit({ p: p256.p + 2n }), false],
    ['another a', explicit({ a: 1n }), false],
    ['another b', strangeCurve, false],
    ['another order', explicit({ order: p256.order + 2n }), false],
    ['another cofactor', explicit({ cofactor: 2n }), false],
    ['the opposite generator', explicit({ generator: p256.basePoint.negate().encode({ compressed: true }) }), false],
    ['an unknown version', explicit({ version: 4 }), false],
    ['no numbers', der.sequence(), false],
  ])("is compared with the key's and not built, when it has %s", (_, parameters, isOwn) => {
    const all = [
      Certificate.fromDer(resigned(ca.certificate, parameters, 2)),
      Crl.fromDer(resigned(crlOf(root), parameters, 1)),
      CertificateRequest.fromDer(resigned(request, parameters)),
    ];
    expect(all.map((each) => each.verifySignature(publicKey))).toEqual([isOwn, isOwn, isOwn]);
    expect(curvesBuilt()).toBe(0);
  });

  it('is not built for any of fifteen forged CAs', () => {
    const forged = Array.from({ length: 15 }, (_, i) => {
      const fields = fieldsOf(ca.certificate).with(2, ecdsaWith(explicit({ b: BigInt(i + 1) })));
      return { ...ca, certificate: signFields(fields, leaf.keys.privateKey) };
    });
    expect(() => verify(leaf, forged)).toThrow(refusal('BAD_SIGNATURE', "not the signing key's"));
    expect(curvesBuilt()).toBe(0);
  });
});

fuzz('the comparison of curve parameters', {
  seeds: () => [explicit(), explicit({ seed: true })],
  run(parameters) {
    if (!statesOneOf(parameters, [p256])) throw new X509Error('MALFORMED', 'it is another curve');
    for (const number of [p256.p, p256.a, p256.b, p256.order]) {
      expect(Buffer.from(parameters).includes(bytesOf(number))).toBe(true);
    }
  },
  errors: [X509Error],
  mutate: mutateDer,
});

describe("the curve of a CA's key", () => {
  const onStrangeCurve = (issuer: Party) => issueCa('CN=CA', issuer, { publicKey: keyOn(strangeCurve) });

  it('is built once a trusted CA has vouched for it', () => {
    expect(() => verify(leaf, [onStrangeCurve(root)])).toThrow(refusal('MALFORMED'));
    expect(curvesBuilt()).toBeGreaterThan(0);
  });

  it('is not built under a forged signature, or under that of a genuine end entity', () => {
    const site = issue('CN=Site', root);
    expect(() => verify(leaf, [onStrangeCurve(issueCa('CN=Root'))])).toThrow(refusal('UNTRUSTED'));
    expect(() => verify(leaf, [onStrangeCurve(site), site])).toThrow(refusal('NOT_A_CA', '"CN=Site"'));
    expect(curvesBuilt()).toBe(0);
  });
});

describe('bad signatures', () => {
  const extensions = { subjectKeyIdentifier: Uint8Array.of(1) };
  const namesakes = (count: number, curve = 'P-256') =>
    Array.from({ length: count }, () =>
      issueCa('CN=Root', undefined, { keys: newKeys('EC', ECParameterSpec.named(curve)), extensions }),
    );
  function checksToRefuse(subject: Party, intermediates: Party[], roots: Party[], code: string) {
    const checks = vi.spyOn(Signature.prototype, 'verify');
    expect(() => verify(subject, intermediates, roots)).toThrow(refusal(code));
    return checks.mock.calls.length;
  }

  // The first certificate tries the seven roots for nothing.
  it.each([
    ['P-256', 7 + X509_LIMITS.failedSignatures + 1],
    ['brainpoolP512r1', 7 + 15],
  ])('end the search sooner the costlier the key: on %s after %i', (curve, count) => {
    const [forger, ...roots] = namesakes(8, curve);
    const forged = Array.from({ length: 15 }, () => issueCa('CN=CA', forger));
    expect(checksToRefuse(leaf, forged, roots, 'LIMIT_EXCEEDED')).toBe(count);
  });

  it('end it sooner on a large certificate', () => {
    const [forger, ...roots] = namesakes(8);
    const other = [{ oid: '2.999', critical: false, der: new Uint8Array(120_000) }];
    expect(checksToRefuse(issue('CN=a', forger, { extensions: { other } }), [], roots, 'LIMIT_EXCEEDED')).toBe(3);
  });

  it('are checked once for a key, however many certificates hold it', () => {
    const [forger, { keys }] = namesakes(2);
    const roots = Array.from({ length: 5 }, () => issueCa('CN=Root', undefined, { keys, extensions }));
    expect(checksToRefuse(issue('CN=a', forger), [], roots, 'BAD_SIGNATURE')).toBe(1);
  });

  it("under a root's many namesakes do not hide that it has expired", () => {
    const old = issueCa('CN=Root', undefined, { notAfter: new Date(Date.now() - 86_400_000) });
    expect(checksToRefuse(issue('CN=a', old), [], [old, ...namesakes(20, 'brainpoolP512r1')], 'EXPIRED')).toBe(21);
  });
});

describe('a name', () => {
  it('with over 30 marks in a row is not normalised, and matches only the same bytes', () => {
    const marks = (first: string, second: string, count: number) =>
      Name.from({ CN: `a${first.repeat(15)}${second.repeat(count)}` });
    const swapped = (count: number) => Name.from({ CN: `a${'\u0316'.repeat(count)}${'\u0301'.repeat(15)}` });
    expect(marks('\u0301', '\u0316', 15).equals(swapped(15))).toBe(true);
    expect(marks('\u0301', '\u0316', 16).equals(swapped(16))).toBe(false);
    expect(swapped(16).equals(swapped(16))).toBe(true);
  });

  it('that cannot be read is kept, but only 64 of them in a certificate', () => {
    const withDamaged = (count: number) => {
      const other = [
        { oid: '2.5.29.17', critical: false, der: der.sequence(Buffer.from('8700'.repeat(count), 'hex')) },
      ];
      return issue('CN=a', root, { extensions: { other } }).certificate;
    };
    expect(() => withDamaged(65).extension('subjectAltName')).toThrow(refusal('MALFORMED', 'too many names'));
    expect(withDamaged(64).extension('subjectAltName')).toHaveLength(64);
  });

  it('is cut short in a message, as if it had been formatted whole', () => {
    const subject = Array.from({ length: 500 }, (_, i) => `OU=${i}+O=a`).join(',');
    const stranger = issue(subject);
    expect(() => verify(stranger, [])).toThrow(`"${stranger.certificate.subject.toString().slice(0, 200)}…"`);
  });
});

describe('hasCostlyKey', () => {
  const holding = (publicKey: Uint8Array) => issue('CN=a', root, { publicKey }).certificate;
  const rsa = (bits: number, exponentBits: number) =>
    new RSAPublicKey(2n ** BigInt(bits) - 1n, 2n ** BigInt(exponentBits) - 1n).getEncoded();
  const moved = p256.withGenerator(p256.basePoint.double());
  const onMoved = keyOn(explicit({ generator: moved.basePoint.encode() }));

  it.each([
    ['a named curve', root.certificate.publicKeyInfo, false],
    ['a named curve spelt out', keyOn(explicit()), false],
    ['Ed25519', newKeys('Ed25519').publicKey.getEncoded(), false],
    ['RSA-3072 with a long exponent', rsa(3072, 256), false],
    ['RSA-16384 with a short exponent', rsa(16_384, 64), false],
    ['RSA-3073 with a long exponent', rsa(3073, 65), true],
    ['a custom curve', keyOn(strangeCurve), true],
    ['another generator', onMoved, true],
    ['a damaged key', der.sequence(der.sequence(), der.bitString(new Uint8Array(1))), true],
  ])('judges %s without building a curve', (_, key, isCostly) => {
    expect([hasCostlyKey(holding(key)), curvesBuilt()]).toEqual([isCostly, 0]);
  });

  it('lets known curves through, and refuses wrong arguments', () => {
    expect(hasCostlyKey(holding(onMoved), [moved])).toBe(false);
    expect(() => hasCostlyKey(root.keys.publicKey as never)).toThrow(refusal('INVALID_ARGUMENT'));
    expect(() => hasCostlyKey(root.certificate, ['P-256'] as never)).toThrow(refusal('INVALID_ARGUMENT'));
  });
});
