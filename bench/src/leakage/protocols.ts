import { ECParameterSpec, EdwardsCurve, hashToCurve, schnorrSign, SecretScalar } from '@anycurve/curves';
import { ed25519 } from '@noble/curves/ed25519.js';
import type { Subject } from './measure.ts';

/** BIP-340, scalar arithmetic, and hashing a password with simplified SWU and with Elligator 2. */
export function protocolSubjects(samples: number): Subject[] {
  const [p256, secp256k1] = ['P-256', 'secp256k1'].map((name) => ECParameterSpec.named(name));
  const { p, a, d, n, h, Gx, Gy } = ed25519.Point.CURVE();
  const edwards25519 = new EdwardsCurve({ p, a, d, order: n, cofactor: h, generator: { x: Gx, y: Gy } });
  const message = new Uint8Array(32);
  const other = SecretScalar.random(p256);
  // A number of 32 random bytes is not a key about once in 2^32 draws on P-256, so its top bit is cleared.
  const keys = { samples, fixed: message.with(31, 1), restrict: (input: Uint8Array): unknown => (input[0] &= 0x7f) };
  const passwords = { samples, fixed: new Uint8Array(32) };
  const options = { dst: 'ANYCURVE-LEAKAGE-V01' };
  const compute = (input: Uint8Array): unknown =>
    SecretScalar.fromBytes(p256, input).invert().negate().multiply(other).subtract(other).add(other);
  return [
    // With the key as the auxiliary randomness, the fixed class has a fixed nonce too.
    {
      name: 'BIP-340 signing',
      ...keys,
      run: (input) => schnorrSign(SecretScalar.fromBytes(secp256k1, input), message, { random: () => input }),
    },
    { name: 'scalar arithmetic on P-256', ...keys, run: compute },
    { name: 'hashing to P-256', ...passwords, run: (input) => hashToCurve(p256, input, options) },
    { name: 'hashing to edwards25519', ...passwords, run: (input) => hashToCurve(edwards25519, input, options) },
  ];
}
