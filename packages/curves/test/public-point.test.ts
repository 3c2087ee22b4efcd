import { createECDH } from 'node:crypto';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodePointVartime, ECParameterSpec, ECPoint, SecretScalar } from '../src/index.ts';

function outcome(decode, curve, bytes) {
  try {
    return decode(curve, bytes).encode();
  } catch (error) {
    return error.code;
  }
}

it.each(['secp384r1', 'secp256k1', 'brainpoolP256r1'])("reads OpenSSL's point on %s", (name) => {
  const bytes = new Uint8Array(createECDH(name).generateKeys());
  expect(decodePointVartime(ECParameterSpec.named(name), bytes).encode()).toEqual(bytes);
});

it.each(['P-256', 'P-521', 'secp112r2'])('agrees with ECPoint.decode on changed points of %s', (name) => {
  const curve = ECParameterSpec.named(name, { allowWeak: true });
  fc.assert(
    fc.property(fc.bigInt(1n, curve.order - 1n), fc.nat(), fc.nat(255), fc.boolean(), (k, at, mask, compressed) => {
      const bytes = SecretScalar.fromBigInt(curve, k).publicPoint().encode({ compressed });
      bytes[at % bytes.length] ^= mask;
      expect(outcome(decodePointVartime, curve, bytes)).toEqual(outcome(ECPoint.decode, curve, bytes));
    }),
  );
});

it.each(['x', 'y'])('refuses an %s that is right only modulo p', (coordinate) => {
  const curve = ECParameterSpec.named('P-521');
  const { x, y } = { ...curve.generator, [coordinate]: curve.generator[coordinate] + curve.p };
  const bytes = Buffer.from(`04${[x, y].map((each) => each.toString(16).padStart(132, '0')).join('')}`, 'hex');
  expect(outcome(decodePointVartime, curve, bytes)).toBe('POINT_OUT_OF_RANGE');
});
