// Everything that can be done with a curve or an RSA key, so that each of its modules is asked for.
import {
  ecdh,
  ecdsaSignMessage,
  ecdsaVerifyMessage,
  ECParameterSpec,
  ed25519,
  ed448,
  SecretScalar,
  x25519,
  x448,
} from '@anycurve/curves';
import { primeField, residueRing } from '@anycurve/field';
import { EMPTY } from '@anycurve/internal/bytes';

const XDH = { X25519: x25519, X448: x448 };
const EDDSA = { Ed25519: ed25519, Ed448: ed448 };

/** The curves whose parameters are fixed. */
export const FIXED_CURVES = ['X25519', 'X448', 'Ed25519', 'Ed448'] as const;

/** Faster ways set in once a generator or a key has been used a few times. This is more than any of them waits for. */
const USES = 40;

function useWeierstrass(given: ECParameterSpec): void {
  // The caller's own object may be tied to `bigint`.
  const spec = new ECParameterSpec(given, { allowWeak: true });
  const key = SecretScalar.random(spec);
  for (let use = 0; use < USES; use++) ecdsaVerifyMessage(key.publicPoint(), EMPTY, ecdsaSignMessage(key, EMPTY));
  ecdh(key, key.publicPoint());
  // PACE maps to the curve in its field, and authenticates the chip in that of the order.
  for (const prime of [spec.p, spec.order]) void primeField(prime).backend;
}

export function useCurve(curve: (typeof FIXED_CURVES)[number] | ECParameterSpec): void {
  if (curve instanceof ECParameterSpec) return useWeierstrass(curve);
  for (let use = 0; use < USES; use++) {
    if (curve === 'X25519' || curve === 'X448') {
      const key = XDH[curve].generatePrivateKey();
      XDH[curve].sharedSecret(key, XDH[curve].publicKey(key));
    } else {
      const key = EDDSA[curve].signingKey(new Uint8Array(EDDSA[curve].keyBytes));
      EDDSA[curve].verifyingKey(key.publicKey).verify(EMPTY, key.sign(EMPTY));
    }
  }
}

/** The code for RSA depends on widths alone: those of the modulus, of its primes, and of the exponent 65,537. */
export function useRsa(bits: number): void {
  for (const width of [bits, Math.ceil(bits / 2), Math.floor(bits / 2), 17]) residueRing((1n << BigInt(width)) - 1n);
}
