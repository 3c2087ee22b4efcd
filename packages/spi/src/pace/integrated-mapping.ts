// The integrated mapping (Doc 9303-11 §4.4.3.3.2): two nonces become a field element, and that becomes a point.
import { type ECParameterSpec, ECPoint } from '@anycurve/curves';
import { bigIntToBytes, bitLength, primeField } from '@anycurve/field';
import { concat } from '@anycurve/internal/bytes';
import { ENCRYPT_MODE } from '../api/cipher-spi.ts';
import type { Suite } from './suite.ts';
import { cbc, toAesKey } from './symmetric.ts';

/** The constants c0 and c1, by the length of the chip's nonce in bytes. */
const CONSTANTS: Record<number, bigint[]> = {
  16: [0xa668892a7c41e3ca739f40b057d85904n, 0xa4e136ac725f738b01c1f60217c188adn],
  32: [
    0xd463d65234124ef7897054986dca0a174e28df758cbaa03f240616414d5a1676n,
    0x54bd7255f0aaf831bec3423fcf39d69b6cbf066677d0faae5aadd99df8e53517n,
  ],
};
/** With this many bits more than p has, the reduction leaves no usable bias. */
const EXTRA_BITS = 64;

/** The pseudo-random function R(s, t), before its reduction modulo p. */
export function pseudoRandom(suite: Suite, s: Uint8Array, t: Uint8Array): Uint8Array {
  const [c0, c1] = CONSTANTS[s.length].map((constant) => bigIntToBytes(constant, s.length));
  const blocks: Uint8Array[] = [];
  let key = toAesKey(suite, t.slice());
  for (let input = s; 8 * s.length * blocks.length < bitLength(suite.curve.p) + EXTRA_BITS; input = c0) {
    const previous = key;
    key = toAesKey(suite, cbc(ENCRYPT_MODE, previous, input));
    previous.destroy();
    blocks.push(cbc(ENCRYPT_MODE, key, c1));
  }
  key.destroy();
  return concat(blocks);
}

/** The simplified SWU encoding of Appendix B.2, in constant time: the input depends on the password. */
export function encodeToCurve(curve: ECParameterSpec, input: Uint8Array): ECPoint {
  const field = primeField(curve.p, { backend: curve.backend });
  const [a, b, t] = [field.fromBigInt(curve.a), field.fromBigInt(curve.b), field.reduceBytes(input)];
  const alpha = field.negate(field.square(t));
  const sum = field.add(alpha, field.square(alpha));
  const x2 = field.multiply(
    field.multiply(field.negate(b), field.add(field.one, sum)),
    field.invert(field.multiply(a, sum)),
  );
  const x3 = field.multiply(alpha, x2);
  const h2 = field.add(field.multiply(field.add(field.square(x2), a), x2), b);
  const u = field.multiply(field.multiply(field.square(t), t), h2);
  const inverseRoot = field.powerVartime(h2, curve.p - 1n - (curve.p + 1n) / 4n);
  const isSquare = field.equals(field.multiply(field.square(inverseRoot), h2), field.one);
  const x = field.select(isSquare, x2, x3);
  const y = field.multiply(inverseRoot, field.select(isSquare, h2, u));
  return ECPoint.decode(curve, concat([Uint8Array.of(0x04), field.toBytes(x), field.toBytes(y)]));
}
