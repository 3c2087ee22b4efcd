import { ECParameterSpec, SecretScalar } from '@anycurve/curves';

/** Gives a curve that nobody has named: P-256 with a random generator. */
export function randomCurve(): ECParameterSpec {
  const p256 = ECParameterSpec.named('P-256');
  const { x, y } = SecretScalar.random(p256).publicPoint();
  return p256.withGenerator({ x, y });
}
