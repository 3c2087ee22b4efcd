import { createECDH, getCurves } from 'node:crypto';
import { inspect } from 'node:util';
import { fromHex, toHex } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { ED25519 } from '../src/edwards/instances.ts';
import { ecdh, ECParameterSpec, ECPoint, EdwardsCurve, SecretScalar } from '../src/index.ts';
import { BACKENDS, pointAt, refusal, scalarOf, seededScalar } from './fixtures.ts';

function opensslParty(name, key) {
  const party = createECDH(name);
  party.setPrivateKey(key.toBytes());
  return party;
}

const opensslCurves = ECParameterSpec.list().flatMap(({ name, aliases }) =>
  [name, ...aliases].filter((each) => getCurves().includes(each)),
);

describe.each(BACKENDS)('ECDH on %s', (backend) => {
  const spec = ECParameterSpec.named('P-256', { backend });
  const key = seededScalar(spec, 'key');

  it('gives the secret of RFC 5903 §8.1', () => {
    const mine = scalarOf(spec, 'c88f01f510d9ac3f70a292daa2316de544e9aab8afe84049c62a9c57862d1433');
    const peer = pointAt(
      spec,
      'd12dfb5289c8d4f81208b70270398c342296970a0bccb74c736fc7554494bf63',
      '56fbf3ca366cc23e8157854c13c58d6aac23f046ada30f8353e74f33039872ab',
    );
    expect(toHex(ecdh(mine, peer))).toBe('d6840f6b42f6edafd13116e0e12565202fef8e9ece7dce03812464d04b9442de');
  });

  it.each(opensslCurves)('agrees with OpenSSL on %s, with compressed points too', (name) => {
    const curve = ECParameterSpec.named(name, { backend, allowWeak: true });
    const [mine, theirs] = [seededScalar(curve, 'mine'), seededScalar(curve, 'theirs')];
    const peer = opensslParty(name, theirs);
    expect(toHex(theirs.publicPoint().encode({ compressed: true }))).toBe(peer.getPublicKey('hex', 'compressed'));
    const secret = ecdh(mine, ECPoint.decode(curve, peer.getPublicKey(null, 'compressed')));
    expect(toHex(secret)).toBe(peer.computeSecret(mine.publicPoint().encode(), null, 'hex'));
  });

  it('is right for the scalars next to 0 and n, where the last addition is a doubling', () => {
    for (let distance = 1n; distance <= 130n; distance++) {
      for (const scalar of [distance, spec.order - distance].map((k) => SecretScalar.fromBigInt(spec, k))) {
        const expected = opensslParty('prime256v1', scalar).getPublicKey('hex');
        expect([scalar.publicPoint(), spec.basePoint.multiply(scalar)].map((point) => toHex(point.encode()))).toEqual([
          expected,
          expected,
        ]);
      }
    }
  });

  it('keeps the width of a secret and of coordinates that begin with zero', () => {
    for (const offset of [1, 33]) {
      let [k, point] = [1n, spec.basePoint];
      while (point.encode()[offset] !== 0) [k, point] = [k + 1n, point.add(spec.basePoint)];
      const party = opensslParty('prime256v1', SecretScalar.fromBigInt(spec, k));
      expect(toHex(point.encode())).toBe(party.getPublicKey('hex'));
      const secret = ecdh(SecretScalar.fromBigInt(spec, k), spec.basePoint);
      expect(toHex(secret)).toBe(party.computeSecret(spec.basePoint.encode(), null, 'hex'));
    }
  });

  it('treats a point whose x is 0 like any other', () => {
    const point = ECPoint.decode(spec, Uint8Array.of(2, ...new Uint8Array(32)));
    expect([point.isInfinity, point.x]).toEqual([false, 0n]);
    expect(toHex(ecdh(key, point))).toBe(opensslParty('prime256v1', key).computeSecret(point.encode(), null, 'hex'));
    expect(ecdh(SecretScalar.fromBigInt(spec, 1n), point)).toEqual(new Uint8Array(32));
  });

  it('multiplies by the cofactor on request', () => {
    const curve = new EdwardsCurve(ED25519.curve, { backend });
    const [mine, peer] = [seededScalar(curve, 'mine'), seededScalar(curve, 'peer').publicPoint()];
    expect(ecdh(mine, peer, { cofactor: true })).toEqual(ecdh(mine, peer.double().double().double()));
    expect(ecdh(mine, peer, { cofactor: true })).not.toEqual(ecdh(mine, peer));
  });

  it('stays right while tables of many generators push each other out', () => {
    const specs = Array.from({ length: 50 }, (_, index) =>
      spec.withGenerator(seededScalar(spec, `${index}`).publicPoint()),
    );
    const publicOn = (each) => toHex(seededScalar(each, 'key').publicPoint().encode());
    const first = specs.map(publicOn);
    for (const each of specs) for (let use = 0; use < 9; use++) publicOn(each);
    expect(specs.map(publicOn)).toEqual(first);
  });

  const other = (seed) => seededScalar(spec.withGenerator(seededScalar(spec, seed).publicPoint()), 'key');
  const brainpool = seededScalar(ECParameterSpec.named('brainpoolP256r1'), 'key');

  it.each([
    [/^the peer's key is on brainpoolP256r1, but this key is on P-256$/, () => ecdh(key, brainpool.publicPoint())],
    [/P-256 with another generator, but this key is on P-256$/, () => ecdh(key, other('a').publicPoint())],
    [/their generators differ/, () => ecdh(other('a'), other('b').publicPoint())],
    [/the other point is on brainpool/, () => spec.basePoint.add(brainpool.publicPoint())],
    [/the scalar is on brainpool/, () => spec.basePoint.multiply(brainpool)],
  ])('refuses to mix parameters, saying %s', (message, attempt) =>
    expect(attempt).toThrow(refusal('CURVE_MISMATCH', message)),
  );

  const good = toHex(spec.basePoint.encode());
  const pHex = spec.p.toString(16);

  it.each([
    ['POINT_ENCODING', /must start with/, ''],
    ['POINT_ENCODING', /must start with/, `07${good.slice(2)}`],
    ['POINT_ENCODING', /64 bytes, but needs 65/, good.slice(0, -2)],
    ['POINT_ENCODING', /65 bytes, but needs 33/, `02${good.slice(2)}`],
    ['POINT_AT_INFINITY', /infinity/, '00'],
    ['POINT_OUT_OF_RANGE', /outside the field/, `02${pHex}`],
    ['POINT_OUT_OF_RANGE', /outside the field/, good.slice(0, 66) + pHex],
    ['POINT_NOT_ON_CURVE', /not on the curve/, `${good.slice(0, -1)}0`],
    ['POINT_NOT_ON_CURVE', /not on the curve/, `04${'00'.repeat(64)}`],
    ['POINT_NOT_ON_CURVE', /not on the curve/, `02${'00'.repeat(31)}01`],
  ])('refuses a point with %s, saying %s', (code, message, hex) => {
    expect(() => ECPoint.decode(spec, fromHex(hex))).toThrow(refusal(code, message));
  });

  it.each([
    ['a point made with new', () => new ECPoint(spec, { x: new Uint8Array(32), y: new Uint8Array(32) })],
    ['a scalar made with new', () => new SecretScalar(spec, new Uint8Array(32))],
    ['a look-alike of a point', () => ecdh(key, { spec, x: 1n, y: 1n })],
    ['a flag in place of the options', () => ecdh(key, spec.basePoint, true)],
    ['a flag that is no boolean', () => ecdh(key, spec.basePoint, { cofactor: 'no' })],
  ])('refuses %s', (_, attempt) => expect(attempt).toThrow(refusal('INVALID_ARGUMENT')));

  it('does not let a point move to another curve', () => {
    expect(() => Object.assign(brainpool.publicPoint(), { spec })).toThrow(TypeError);
  });

  it('refuses the point at infinity as a peer', () => {
    const infinity = spec.basePoint.add(spec.basePoint.negate());
    expect(infinity.multiply(key).negate().encode()).toEqual(Uint8Array.of(0));
    expect(() => ecdh(key, infinity)).toThrow(refusal('POINT_AT_INFINITY'));
  });
});

describe('a secret scalar', () => {
  const spec = ECParameterSpec.named('P-256');
  const order = fromHex(spec.order.toString(16));

  it('is read with or without leading zeros, or reduced', () => {
    const scalars = [
      SecretScalar.fromBytes(spec, Uint8Array.of(5)),
      SecretScalar.fromBytes(spec, fromHex(`${'00'.repeat(40)}05`)),
    ];
    scalars.push(SecretScalar.reduce(spec, Uint8Array.of(...order, 5)));
    expect(scalars.map((scalar) => toHex(scalar.toBytes()))).toEqual(Array(3).fill('05'.padStart(64, '0')));
  });

  it('is drawn again until it is in range', () => {
    const draws = [order, new Uint8Array(32), new Uint8Array(32).fill(7)];
    expect(SecretScalar.random(spec, () => draws.shift()).toBytes()).toEqual(new Uint8Array(32).fill(7));
  });

  it.each([
    ['SCALAR_OUT_OF_RANGE', () => SecretScalar.fromBytes(spec, new Uint8Array(32))],
    ['SCALAR_OUT_OF_RANGE', () => SecretScalar.fromBytes(spec, order)],
    ['SCALAR_OUT_OF_RANGE', () => SecretScalar.fromBytes(spec, new Uint8Array(33).fill(1))],
    ['SCALAR_OUT_OF_RANGE', () => SecretScalar.reduce(spec, order)],
    ['SCALAR_OUT_OF_RANGE', () => SecretScalar.fromBigInt(spec, spec.order)],
    ['NO_USABLE_SCALAR', () => SecretScalar.random(spec, (length) => new Uint8Array(length))],
    ['INVALID_ARGUMENT', () => SecretScalar.random(spec, () => Uint8Array.of(1))],
    ['INVALID_ARGUMENT', () => SecretScalar.fromBytes(spec, 'c0ffee')],
  ])('is refused with %s', (code, attempt) => expect(attempt).toThrow(refusal(code)));

  it('does not show in a log, and is gone once destroyed', () => {
    const scalar = SecretScalar.fromBytes(spec, new Uint8Array(32).fill(171));
    expect(inspect(scalar, { showHidden: true, depth: 1 })).not.toMatch(/171,|abab/);
    scalar.destroy();
    expect(scalar.isDestroyed).toBe(true);
    expect(() => ecdh(scalar, spec.basePoint)).toThrow(refusal('SCALAR_DESTROYED'));
  });
});
