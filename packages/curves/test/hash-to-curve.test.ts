import { createHash } from 'node:crypto';
import { bigIntToBytes, bytesToBigInt } from '@anycurve/field';
import { describeWith, hexToBigInt, readVectorJson, seededRandom, toHex, utf8, vectors } from '@anycurve/testing';
import * as theirs from '@noble/curves/abstract/hash-to-curve.js';
import { bls12_381 } from '@noble/curves/bls12-381.js';
import { ed25519_hasher } from '@noble/curves/ed25519.js';
import { ed448_hasher } from '@noble/curves/ed448.js';
import { brainpoolP256r1, brainpoolP384r1, brainpoolP512r1 } from '@noble/curves/misc.js';
import { p256_hasher, p384_hasher, p521_hasher } from '@noble/curves/nist.js';
import { secp256k1_hasher } from '@noble/curves/secp256k1.js';
import { sha256, sha384, sha512 } from '@noble/hashes/sha2.js';
import { keccak_256, shake128, shake256 } from '@noble/hashes/sha3.js';
import { describe, expect, it } from 'vitest';
import { ED25519, ED448 } from '../src/edwards/instances.ts';
import { Mapper } from '../src/hash-to-curve/mapper.ts';
import { suiteOf } from '../src/hash-to-curve/suite.ts';
import {
  ECParameterSpec,
  ECPoint,
  EdwardsCurve,
  encodeToCurve,
  expandMessageXmd,
  expandMessageXof,
  hashToCurve,
  hashToCurveSuite,
  hashToScalar,
  MontgomeryCurve,
} from '../src/index.ts';
import { BACKENDS, coordinatesOf, refusal } from './fixtures.ts';
import { BN254, referenceSuite } from './reference-maps.ts';
import { divide, mod } from './reference.ts';
import { CLASSES, TOY_CURVES, toyCurve } from './toy-curves.ts';

const dst = 'ANYCURVE-TEST-V01';
const INVALID = (message) => refusal('INVALID_ARGUMENT', message);

const { p, a, b, n, h, Gx, Gy } = bls12_381.G1.Point.CURVE();
const BLS12_381 = { p, a, b, order: n, cofactor: h, generator: { x: Gx, y: Gy } };

// RFC 7748 §4.
const CURVE25519 = {
  ...ED25519.curve,
  a: 486_662n,
  b: 1n,
  generator: { x: 9n, y: 14781619447589544791020593568409986887264606134616475288964881837755586237401n },
};
const CURVE448 = { ...ED448.curve, a: 156_326n, b: 1n, generator: Uint8Array.of(2, ...bigIntToBytes(5n, 56)) };

const STANDARD = {
  P256: [(options) => ECParameterSpec.named('P-256', options), p256_hasher],
  P384: [(options) => ECParameterSpec.named('P-384', options), p384_hasher],
  P521: [(options) => ECParameterSpec.named('P-521', options), p521_hasher],
  secp256k1: [(options) => ECParameterSpec.named('secp256k1', options), secp256k1_hasher],
  BLS12381G1: [(options) => new ECParameterSpec(BLS12_381, { ...options, allowWeak: true }), bls12_381.G1],
  edwards25519: [(options) => new EdwardsCurve(ED25519.curve, options), ed25519_hasher],
  edwards448: [(options) => new EdwardsCurve(ED448.curve, options), ed448_hasher],
  curve25519: [(options) => new MontgomeryCurve(CURVE25519, options)],
  curve448: [(options) => new MontgomeryCurve(CURVE448, options)],
};

function expectSameAsNoble(curve, hasher, options) {
  const random = seededRandom('messages');
  for (const [message, tag] of [0, 1, 64, 200].map((length) => [random(length), random(1 + 2 * length)])) {
    const [mine, noble] = [{ dst: tag, ...options }, { DST: tag }];
    expect(coordinatesOf(hashToCurve(curve, message, mine))).toEqual(hasher.hashToCurve(message, noble).toAffine());
    expect(coordinatesOf(encodeToCurve(curve, message, mine))).toEqual(hasher.encodeToCurve(message, noble).toAffine());
    expect(bytesToBigInt(hashToScalar(curve, message, mine).toBytes())).toBe(hasher.hashToScalar(message, noble));
  }
}

describeWith([vectors('hash-to-curve')], "RFC 9380's vectors", () => {
  it.each(BACKENDS)('gives the points and the constants of all 18 suites on %s', (backend) => {
    const suites = readVectorJson('hash-to-curve/suites.json');
    expect(suites.flatMap((suite) => suite.vectors)).toHaveLength(90);
    for (const { ciphersuite, randomOracle, Z, k, ...suite } of suites) {
      const curve = STANDARD[ciphersuite.split('_')[0]][0]({ backend });
      const { id, encodeId, z, securityBits } = hashToCurveSuite(curve);
      expect([randomOracle ? id : encodeId, mod(z, curve.p), securityBits]).toEqual([
        ciphersuite,
        BigInt(Z),
        Number(k),
      ]);
      for (const { msg, P } of suite.vectors) {
        const point = (randomOracle ? hashToCurve : encodeToCurve)(curve, utf8(msg), { dst: suite.dst });
        expect(coordinatesOf(point), ciphersuite).toEqual({ x: BigInt(P.x), y: BigInt(P.y) });
      }
    }
  });

  it('expands messages, with long tags too', () => {
    const sets = readVectorJson('hash-to-curve/expand-message.json');
    expect(sets.flatMap((set) => set.tests)).toHaveLength(60);
    for (const { hash: name, DST, tests } of sets) {
      const hash = { SHA256: sha256, SHA512: sha512, SHAKE128: shake128, SHAKE256: shake256 }[name];
      const expand = hash.canXOF ? expandMessageXof : expandMessageXmd;
      for (const test of tests) {
        expect(toHex(expand(utf8(test.msg), Number(test.len_in_bytes), { dst: DST, hash }))).toBe(test.uniform_bytes);
      }
    }
  });
});

describe('against other implementations', () => {
  it.each(Object.entries(STANDARD).filter(([, [, hasher]]) => hasher))(
    'hashes as @noble/curves on %s',
    (_, [make, hasher]) => {
      expectSameAsNoble(make({}), hasher);
    },
  );

  it.each([
    ['brainpoolP256r1', brainpoolP256r1, { k: 128, hash: sha256 }],
    ['brainpoolP384r1', brainpoolP384r1, { k: 192, hash: sha384 }],
    ['brainpoolP512r1', brainpoolP512r1, { k: 256, hash: sha512 }],
    ['brainpoolP256r1', brainpoolP256r1, { k: 128, hash: keccak_256 }, { hash: keccak_256 }],
    ['brainpoolP256r1', brainpoolP256r1, { k: 128, hash: shake256, expand: 'xof' }, { hash: shake256 }],
  ])('derives a suite that @noble/curves can follow on %s (%#)', (name, { Point }, settings, options) => {
    const curve = ECParameterSpec.named(name);
    const Z = mod(hashToCurveSuite(curve).z, curve.p);
    const map = theirs.mapToCurveSimpleSWU(Point.Fp, { A: curve.a, B: curve.b, Z });
    const hasher = theirs.createHasher(Point, ([u]) => map(u), {
      DST: dst,
      p: curve.p,
      m: 1,
      expand: 'xmd',
      ...settings,
    });
    expectSameAsNoble(curve, hasher, options);
  });

  it('derives the suite that gnark-crypto uses on BN254', () => {
    const curve = new ECParameterSpec(BN254, { allowWeak: true });
    const point = hashToCurve(curve, utf8('abc'), { dst: 'QUUX-V01-CS02-with-BN254G1_XMD:SHA-256_SVDW_RO_' });
    expect(coordinatesOf(point)).toEqual({
      x: 0x23f717bee89b1003957139f193e6be7da1df5f1374b26a4643b0378b5baf53d1n,
      y: 0x04142f826b71ee574452dbc47e05bc3e1a647478403a7ba38b7b93948f4e151dn,
    });
  });

  it('expands as @noble/curves at the limits of lengths and tags', () => {
    const message = utf8('message');
    for (const tag of [255, 256].map(seededRandom('tags'))) {
      for (const length of [1, 33, 255 * 32]) {
        expect(expandMessageXmd(message, length, { dst: tag })).toEqual(
          theirs.expand_message_xmd(message, tag, length, sha256),
        );
      }
      expect(toHex(expandMessageXof(message, 65_535, { dst: tag, securityBits: 225 }))).toBe(
        toHex(theirs.expand_message_xof(message, tag, 65_535, 225, shake256)),
      );
    }
  });
});

describe('on toy curves', () => {
  const curves = [
    ...TOY_CURVES.filter(([, equation]) => equation.p > 5n),
    // b = 0; and for p = 3 mod 4, Elligator's exceptional case, J = 0, and a K that is not 1.
    ['Weierstrass', { p: 277n, a: 2n, b: 0n }],
    ...[0n, 3n, 4n, 5n, 6n].map((j) => ['Montgomery', { p: 283n, a: j, b: 3n }]),
  ];

  function expectEveryPoint(form, spec) {
    const reference = referenceSuite(form, spec, spec.cofactor);
    expect(hashToCurveSuite(spec)).toMatchObject({ id: expect.stringContaining(reference.id), z: reference.z });
    const mapper = new Mapper(spec.group, suiteOf(spec));
    const numbers = (point) => point && { x: bytesToBigInt(point.x), y: bytesToBigInt(point.y) };
    for (let u = 0n; u < spec.p; u++) {
      for (const list of [[u], [u, u], [u, mod(-u, spec.p)], [u, (u * u + 1n) % spec.p]]) {
        const point = mapper.pointOf(list.map((element) => bigIntToBytes(element, 2)));
        expect(numbers(point), `${list}`).toEqual(reference.pointOf(list));
      }
    }
  }

  it.each(curves)('finds the Z of the RFC, and maps every element and sum as it does: %s %o', (form, equation) => {
    expectEveryPoint(form, toyCurve(form, equation, 'limb').spec);
  });

  it.each(curves.filter(([form]) => form === 'Montgomery'))(
    'does so on the Edwards form of: %s %o',
    (form, equation) => {
      const { p, a: j, b: k } = equation;
      const { generator, order, cofactor } = toyCurve(form, equation, 'limb');
      const { x: s, y: t } = generator;
      const [a, d] = [divide(j + 2n, k, p), divide(j - 2n, k, p)];
      const parameters = { p, a, d, order, cofactor, generator: { x: divide(s, t, p), y: divide(s - 1n, s + 1n, p) } };
      expectEveryPoint('TwistedEdwards', new EdwardsCurve(parameters, { allowWeak: true }));
    },
  );

  it('meets each map on each form that can have it', () => {
    const kinds = curves.map(([form, equation]) => `${form} ${referenceSuite(form, equation, 1n).id}`);
    const expected = ['Weierstrass SSWU', 'Weierstrass SVDW', 'Montgomery ELL2', 'Montgomery SSWU', 'Montgomery SVDW'];
    expect(kinds).toEqual(expect.arrayContaining(expected));
  });

  it('refuses to give a point outside the subgroup when the stated cofactor is false', () => {
    const { generator, order, cofactor } = toyCurve(...curves.find(([, { p }]) => p === 257n), 'limb');
    const stated = { p: 257n, a: 0n, b: 1n, generator, order, cofactor };
    expect([order, cofactor]).toEqual([43n, 6n]);
    // The 258 points have a subgroup of order 3, whose cofactor is 86. Hasse's bound also lets 85 pass.
    const curve = new ECParameterSpec(
      { ...stated, generator: { x: 0n, y: 1n }, order: 3n, cofactor: 85n },
      { allowWeak: true },
    );
    expect(() => hashToCurve(curve, utf8('message'), { dst })).toThrow(refusal('INVALID_COFACTOR'));
  });

  it('says so when a field is too small to have a Z', () => {
    const { spec } = toyCurve('Weierstrass', { p: 7n, a: 0n, b: 4n }, 'limb');
    expect(referenceSuite('Weierstrass', spec, 1n).z).toBeUndefined();
    expect(() => hashToCurveSuite(spec)).toThrow(refusal('NO_MAP_TO_CURVE'));
  });
});

describeWith([vectors('curves')], 'on every published curve', () => {
  const entries = readVectorJson('curves/curves.json').filter(({ form, gx }) => gx && form in CLASSES);

  it.each(entries)('gives a point of the subgroup: $name', (entry) => {
    const [p, a, b, d, x, y, order, cofactor] = ['p', 'a', 'b', 'd', 'gx', 'gy', 'n', 'h'].map((key) =>
      hexToBigInt(entry[key] ?? '0'),
    );
    const curve = new CLASSES[entry.form]({ p, a, b, d, generator: { x, y }, order, cofactor }, { allowWeak: true });
    const point = hashToCurve(curve, utf8(entry.name), { dst });
    expect(ECPoint.fromAffine(curve, coordinatesOf(point)).equals(point)).toBe(true);
  });
});

describe('a suite', () => {
  it('goes by the parameters, whatever the generator', () => {
    const named = ECParameterSpec.named('secp256k1');
    const other = named.withGenerator(named.basePoint.double());
    const point = hashToCurve(other, utf8('message'), { dst });
    expect(point.spec).toBe(other);
    expect(coordinatesOf(point)).toEqual(coordinatesOf(hashToCurve(named, utf8('message'), { dst })));
    expect(hashToCurveSuite(other)).toEqual(hashToCurveSuite(named));
  });

  it('keeps its identifier on every named curve, since tags are built from it', () => {
    const ids = ECParameterSpec.list().map(
      ({ name }) => hashToCurveSuite(ECParameterSpec.named(name, { allowWeak: true })).id,
    );
    expect(ids.sort()).toMatchInlineSnapshot(`
      [
        "FRP256v1_XMD:SHA-256_SSWU_RO_",
        "P192_XMD:SHA-256_SSWU_RO_",
        "P224_XMD:SHA-256_SSWU_RO_",
        "P256_XMD:SHA-256_SSWU_RO_",
        "P384_XMD:SHA-384_SSWU_RO_",
        "P521_XMD:SHA-512_SSWU_RO_",
        "SM2_XMD:SHA-256_SSWU_RO_",
        "brainpoolP160r1_XMD:SHA-256_SSWU_RO_",
        "brainpoolP160t1_XMD:SHA-256_SSWU_RO_",
        "brainpoolP192r1_XMD:SHA-256_SSWU_RO_",
        "brainpoolP192t1_XMD:SHA-256_SSWU_RO_",
        "brainpoolP224r1_XMD:SHA-256_SSWU_RO_",
        "brainpoolP224t1_XMD:SHA-256_SSWU_RO_",
        "brainpoolP256r1_XMD:SHA-256_SSWU_RO_",
        "brainpoolP256t1_XMD:SHA-256_SSWU_RO_",
        "brainpoolP320r1_XMD:SHA-384_SSWU_RO_",
        "brainpoolP320t1_XMD:SHA-384_SSWU_RO_",
        "brainpoolP384r1_XMD:SHA-384_SSWU_RO_",
        "brainpoolP384t1_XMD:SHA-384_SSWU_RO_",
        "brainpoolP512r1_XMD:SHA-512_SSWU_RO_",
        "brainpoolP512t1_XMD:SHA-512_SSWU_RO_",
        "prime192v2_XMD:SHA-256_SSWU_RO_",
        "prime192v3_XMD:SHA-256_SSWU_RO_",
        "prime239v1_XMD:SHA-256_SSWU_RO_",
        "prime239v2_XMD:SHA-256_SSWU_RO_",
        "prime239v3_XMD:SHA-256_SSWU_RO_",
        "secp112r1_XMD:SHA-256_SSWU_RO_",
        "secp112r2_XMD:SHA-256_SSWU_RO_",
        "secp128r1_XMD:SHA-256_SSWU_RO_",
        "secp128r2_XMD:SHA-256_SSWU_RO_",
        "secp160k1_XMD:SHA-256_SVDW_RO_",
        "secp160r1_XMD:SHA-256_SSWU_RO_",
        "secp160r2_XMD:SHA-256_SSWU_RO_",
        "secp192k1_XMD:SHA-256_SVDW_RO_",
        "secp224k1_XMD:SHA-256_SVDW_RO_",
        "secp256k1_XMD:SHA-256_SSWU_RO_",
        "wap-wsg-idm-ecid-wtls8_XMD:SHA-256_SVDW_RO_",
        "wap-wsg-idm-ecid-wtls9_XMD:SHA-256_SVDW_RO_",
      ]
    `);
  });

  it('names any other curve by a hash of its parameters', () => {
    const text = `Weierstrass,${BN254.p},0,3,${BN254.order},1`;
    const fingerprint = createHash('sha256').update(text).digest('hex').slice(0, 16);
    const { id } = hashToCurveSuite(new ECParameterSpec(BN254, { allowWeak: true }));
    expect(id).toBe(`custom-${fingerprint}_XMD:SHA-256_SVDW_RO_`);
  });
});

describe('the arguments of hashing', () => {
  const [curve, message] = [ECParameterSpec.named('P-384'), utf8('message')];

  it.each([hashToCurve, encodeToCurve, hashToScalar])('are checked by %o', (hash) => {
    expect(() => hash(curve, message)).toThrow(INVALID(/options/));
    expect(() => hash(curve, message, {})).toThrow(INVALID(/dst/));
    expect(() => hash(curve, message, { dst: '' })).toThrow(INVALID(/at least one byte/));
    expect(() => hash(curve, message, { DST: dst })).toThrow(INVALID(/no option "DST"/));
    expect(() => hash(curve, 'message', { dst })).toThrow(INVALID(/the message/));
    expect(() => hash('P-384', message, { dst })).toThrow(INVALID(/the curve/));
    for (const weak of [sha256, shake128, 'SHA-384', null]) {
      expect(() => hash(curve, message, { dst, hash: weak })).toThrow(INVALID(/192 bits/));
    }
  });

  it('are checked by the expanders', () => {
    for (const length of [0, -1, 1.5, '32', 255 * 32 + 1]) {
      expect(() => expandMessageXmd(message, length, { dst })).toThrow(INVALID(/from 1 to 8160/));
    }
    expect(() => expandMessageXof(message, 65_536, { dst })).toThrow(INVALID(/from 1 to 65535/));
    expect(() => expandMessageXof(message, 32, { dst, hash: sha256 })).toThrow(INVALID(/extendable/));
    expect(() => expandMessageXof(message, 32, { dst, securityBits: 1021 })).toThrow(INVALID(/securityBits/));
    expect(() => expandMessageXmd(message, 32, { dst, hash: 'SHA-256' })).toThrow(INVALID(/@noble\/hashes/));
  });
});
