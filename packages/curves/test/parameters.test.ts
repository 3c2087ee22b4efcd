import { checkPrimeSync } from 'node:crypto';
import { describe, expect, it, vi } from 'vitest';
import { ECParameterSpec, ECPoint, EdwardsCurve, MontgomeryCurve } from '../src/index.ts';
import { ED25519, ED448 } from '../src/edwards/instances.ts';
import { refusal, seededScalar } from './fixtures.ts';
import { referenceGroup } from './reference.ts';

const p256 = ECParameterSpec.named('P-256');
const explicit = ({ p, a, b, generator, order, cofactor }) => ({ p, a, b, generator, order, cofactor });
const changed = (changes, options?) => () => new ECParameterSpec({ ...explicit(p256), ...changes }, options);
const { p, order, generator } = p256;
const nextPrime = (n) => (checkPrimeSync(n + 2n) ? n + 2n : nextPrime(n + 2n));

describe('named curves', () => {
  it.each(['P-256', 'p256', 'SECP256R1', 'prime256v1', 'NIST P-256', '1.2.840.10045.3.1.7'])(
    'are found as %s',
    (name) => {
      expect(ECParameterSpec.named(name).name).toBe('P-256');
    },
  );

  it.each(ECParameterSpec.list())('are valid, as a run does not check: $name', ({ name, bits }) => {
    const spec = ECParameterSpec.named(name, { allowWeak: bits < 192 });
    // An isomorphic copy is no named curve, so it goes through every check.
    const generator = { x: (4n * spec.generator.x) % spec.p, y: (8n * spec.generator.y) % spec.p };
    const copy = {
      ...explicit(spec),
      a: (16n * spec.a) % spec.p,
      b: (64n * spec.b) % spec.p,
      generator,
      cofactor: undefined,
    };
    expect(new ECParameterSpec(copy, { allowWeak: bits < 192 })).toMatchObject({
      name: undefined,
      cofactor: spec.cofactor,
    });
  });

  it.each([ED25519, ED448])('are valid for $name too', ({ curve }) => {
    expect(new EdwardsCurve({ ...curve, cofactor: undefined }).cofactor).toBe(curve.cofactor);
  });

  it('are compiled only when they compute', () => {
    const compile = vi.spyOn(WebAssembly, 'Module');
    const spec = ECParameterSpec.named('brainpoolP320t1', { backend: 'limb', allowWeak: true });
    const before = compile.mock.calls.length;
    seededScalar(spec, 'key').publicPoint();
    expect([before, compile.mock.calls.length]).toEqual([0, 1]);
    compile.mockRestore();
  });

  it.each([
    ['P-257', 'UNKNOWN_CURVE', /no named curve "P-257"/],
    ['\x1b[2J', 'UNKNOWN_CURVE', /"\?\[2J"/],
    ['sect283k1', 'BINARY_FIELD', /binary field/],
    ['K-233', 'BINARY_FIELD', /binary field/],
    ['1.3.132.0.17', 'BINARY_FIELD', /binary field/],
    ['brainpoolP160r1', 'WEAK_ORDER', /160 bits/],
  ])('do not include %j', (name, code, message) =>
    expect(() => ECParameterSpec.named(name)).toThrow(refusal(code, message)),
  );
});

describe('explicit parameters', () => {
  it.each([
    ['as they are', {}],
    ['without a cofactor', { cofactor: undefined }],
    ['with a negative coefficient', { a: -3n }],
    ['with a compressed generator', { generator: p256.basePoint.encode({ compressed: true }) }],
  ])('are a named curve %s', (_, changes) => {
    const spec = changed(changes)();
    expect([spec.name, spec.oid, spec.equals(p256)]).toEqual([p256.name, p256.oid, true]);
  });

  it.each([p256.basePoint.double(), p256.basePoint.negate()])('are not, with another generator', (point) => {
    const spec = p256.withGenerator({ x: point.x, y: point.y });
    expect([spec.name, spec.oid, spec.equals(p256), `${spec}`]).toEqual([
      undefined,
      undefined,
      false,
      'P-256 with another generator',
    ]);
    expect(seededScalar(spec, 'key').publicPoint().encode()).toEqual(
      point.multiply(seededScalar(p256, 'key')).encode(),
    );
  });

  it("answer to Java's names too", () => {
    const [curve, point] = [p256.getCurve(), p256.getGenerator()];
    const numbers = [
      curve.getField().getP(),
      curve.getA(),
      curve.getB(),
      point.getAffineX(),
      point.getAffineY(),
      p256.getOrder(),
    ];
    expect(numbers).toEqual([p, p - 3n, p256.b, generator.x, generator.y, order]);
    expect([curve.getField().getFieldSize(), p256.getCofactor()]).toEqual([256, 1]);
  });

  it('cannot be changed afterwards', () => {
    expect(() => Object.assign(p256, { order: 7n })).toThrow(TypeError);
    expect(() => Object.assign(p256.generator, { x: 7n })).toThrow(TypeError);
  });

  it.each([
    ['MALFORMED_PARAMETERS', /b must be a bigint/, { b: 7 }],
    ['FIELD_TOO_LARGE', /1024 bits/, { p: 2n ** 1279n - 1n }],
    ['BINARY_FIELD', /binary/, { p: 2n ** 283n }],
    ['FIELD_NOT_PRIME', /not prime/, { p: p + 2n }],
    ['FIELD_NOT_PRIME', /at least 5/, { p: -p }],
    ['COEFFICIENT_OUT_OF_RANGE', /coefficient a/, { a: p }],
    ['SINGULAR_CURVE', /singular/, { b: 2n }],
    ['ORDER_NOT_PRIME', /not prime/, { order: order + 1n }],
    ['ORDER_NOT_PRIME', /odd prime/, { order: 2n }],
    ['HASSE_BOUND', /Hasse/, { cofactor: 2n }],
    ['HASSE_BOUND', /Hasse/, { cofactor: 0n }],
    ['HASSE_BOUND', /Hasse/, { order: 2n ** 255n - 19n, cofactor: undefined }],
    ['HASSE_BOUND', /Hasse/, { order: 2n ** 100_000n + 1n }],
    ['COFACTOR_REQUIRED', /cofactor/, { order: 2n ** 127n - 1n, cofactor: undefined }],
    ['INVALID_GENERATOR', /not on the curve/, { generator: { x: generator.x, y: generator.y + 1n } }],
    ['INVALID_GENERATOR', /not on the curve/, { b: 7n }],
    ['INVALID_GENERATOR', /outside the field/, { generator: { x: generator.x + p, y: generator.y } }],
    ['INVALID_GENERATOR', /infinity/, { generator: Uint8Array.of(0) }],
    ['INVALID_GENERATOR', /bigints/, { generator: undefined }],
    ['GENERATOR_ORDER', /stated order/, { order: nextPrime(order) }],
  ])('are refused with %s, saying %s, even with allowWeak', (code, message, changes) => {
    expect(changed(changes, { allowWeak: true })).toThrow(refusal(code, message));
  });

  it('are refused for a generator outside the subgroup, also once the rest is known to be good', () => {
    const { curve } = ED25519;
    expect(new EdwardsCurve(curve).cofactor).toBe(8n);
    const generator = { x: curve.p - curve.generator.x, y: curve.p - curve.generator.y };
    expect(() => new EdwardsCurve({ ...curve, generator })).toThrow(refusal('GENERATOR_ORDER'));
  });

  it.each([
    ['SINGULAR_CURVE', () => new EdwardsCurve({ ...ED25519.curve, d: -1n })],
    ['SINGULAR_CURVE', () => new MontgomeryCurve({ ...ED25519.curve, a: 2n, b: 1n })],
    [
      'INVALID_COFACTOR',
      () => new MontgomeryCurve({ p: 593n, a: 5n, b: 5n, generator: { x: 0n, y: 0n }, order: 3n, cofactor: 192n }),
    ],
    ['INVALID_COFACTOR', () => new MontgomeryCurve(explicit(p256))],
  ])('of other forms are refused with %s', (code, attempt) => expect(attempt).toThrow(refusal(code)));

  it('need allowWeak for an order equal to p', () => {
    // With 4p = 1 + 3v², one of the six curves y² = x³ + b has exactly p points.
    let v = 2n ** 100n + 1n;
    while (!checkPrimeSync((1n + 3n * v * v) / 4n)) v += 2n;
    const p = (1n + 3n * v * v) / 4n;
    const generator = { x: 1n, y: 2n };
    const group = referenceGroup('Weierstrass', { p, a: 0n });
    while (group.multiply(generator, p) !== undefined) generator.y++;
    const parameters = { p, a: 0n, b: generator.y ** 2n - 1n, generator, order: p };

    expect(() => new ECParameterSpec(parameters)).toThrow(refusal('WEAK_ANOMALOUS'));
    expect(new ECParameterSpec(parameters, { allowWeak: true }).cofactor).toBe(1n);
    expect(() => new ECParameterSpec(parameters)).toThrow(refusal('WEAK_ANOMALOUS'));
  });

  it('may have a field of 1,024 bits, here with an embedding degree of 2', () => {
    // For p = 3 mod 4, y² = x³ + x has p + 1 points.
    const order = 2n ** 1000n + 297n;
    let cofactor = 2n ** 23n;
    while (!checkPrimeSync(cofactor * order - 1n)) cofactor += 4n;
    const p = cofactor * order - 1n;
    const point = { x: 2n, y: 3n };
    const a = (p + 1n) / 2n;
    const generator = referenceGroup('Weierstrass', { p, a }).multiply(point, cofactor);
    const parameters = { p, a, b: 0n, generator, order };

    expect(() => new ECParameterSpec(parameters)).toThrow(refusal('WEAK_EMBEDDING_DEGREE', /degree is 2/));
    const spec = new ECParameterSpec(parameters, { allowWeak: true });
    const keys = Array.from({ length: 12 }, (_, index) => seededScalar(spec, `key ${index}`));
    expect(keys.every((key) => key.publicPoint().equals(spec.basePoint.multiply(key)))).toBe(true);
    expect(() => ECPoint.fromAffine(spec, { x: 0n, y: 0n })).toThrow(refusal('POINT_SMALL_ORDER'));
  });
});
