// Each operation starts from the secret's bytes, so decoding is on the clock too.
import { ecdh, ecdsaSignDigest, ECParameterSpec, ed25519, SecretScalar, x25519 } from '@anycurve/curves';
import { defaultBackend, primeField, residueRing } from '@anycurve/field';
import { KeyPairGenerator, Signature } from '@anycurve/spi';
import type { Subject } from './measure.ts';
import { oaepSubjects } from './oaep.ts';
import { rsaKeySubjects } from './rsa-keys.ts';
import { protocolSubjects } from './protocols.ts';
import { symmetricSubjects } from './symmetric.ts';

const MULTIPLICATIONS = 20;

/** A number with only its lowest bit set, or several such numbers in a row. */
const ones = (length: number, count = 1): Uint8Array =>
  Uint8Array.from({ length: length * count }, (_, index) => Number(index % length === length - 1));

const belowModulus = (input: Uint8Array): void => {
  input[0] &= 0x7f;
};

function fieldSubjects(p: bigint, scale: number): Subject[] {
  const field = primeField(p);
  const common = { fixed: ones(32), restrict: belowModulus };
  const multiply = (input: Uint8Array): unknown => {
    const element = field.fromBytes(input);
    let product = element;
    for (let step = 0; step < MULTIPLICATIONS; step++) product = field.multiply(product, element);
    return field.toBytes(product);
  };
  return [
    { name: 'field multiplication', samples: 200_000 * scale, ...common, run: multiply },
    {
      name: 'field inversion',
      samples: 200_000 * scale,
      ...common,
      run: (input) => field.toBytes(field.invert(field.fromBytes(input))),
    },
  ];
}

function curveSubjects(spec: ECParameterSpec, samples: number): Subject[] {
  const peer = SecretScalar.random(spec).publicPoint();
  const digest = new Uint8Array(32);
  const keyOf = (input: Uint8Array): SecretScalar => SecretScalar.fromBytes(spec, input);
  const common = { samples, fixed: ones(32), restrict: belowModulus };
  return [
    { name: `ECDH on ${spec.name}`, ...common, run: (input) => ecdh(keyOf(input), peer) },
    // With the key as the hedge, the fixed class has a fixed nonce too.
    {
      name: `ECDSA signing on ${spec.name}`,
      ...common,
      run: (input) => ecdsaSignDigest(keyOf(input), digest, { format: 'p1363', random: () => input }),
    },
  ];
}

function rawKeySubjects(samples: number): Subject[] {
  const peer = x25519.publicKey(x25519.generatePrivateKey());
  const fixed = new Uint8Array(32);
  return [
    { name: 'X25519', samples, fixed, run: (input) => x25519.sharedSecret(input, peer) },
    { name: 'X25519 key generation', samples, fixed, run: (input) => x25519.publicKey(input) },
    { name: 'Ed25519 signing', samples, fixed, run: (input) => ed25519.signingKey(input).sign(peer) },
  ];
}

function rsaSubjects(samples: number): Subject[] {
  const generator = KeyPairGenerator.getInstance('RSA', 'Anycurve');
  generator.initialize(2048);
  const signature = Signature.getInstance('NONEwithRSA', 'Anycurve');
  signature.initSign(generator.generateKeyPair().privateKey);
  const sign = (input: Uint8Array): unknown => {
    signature.update(input);
    return signature.sign();
  };
  const exponentiate = (input: Uint8Array): unknown => {
    const ring = residueRing(input.subarray(0, 128));
    return ring.toBytes(ring.power(ring.reduceBytes(input.subarray(128, 256)), input.subarray(256)));
  };
  const asModulus = (input: Uint8Array): Uint8Array => {
    input[0] |= 0x80;
    input[127] |= 1;
    return input;
  };
  return [
    { name: 'RSA-2048 signing, by message', samples, fixed: new Uint8Array(245), run: sign },
    {
      name: '1,024-bit power, by modulus, base and exponent',
      samples,
      fixed: asModulus(ones(128, 3)),
      restrict: asModulus,
      run: exponentiate,
    },
  ];
}

/** The subjects on the default back end. The slower one gets fewer samples; it needs no more to show its leaks. */
export function subjects(): Subject[] {
  const scale = defaultBackend() === 'limb' ? 1 : 0.1;
  const [p256, brainpool] = ['P-256', 'brainpoolP256r1'].map((name) => ECParameterSpec.named(name));
  return [
    ...fieldSubjects(p256.p, scale),
    ...curveSubjects(p256, 50_000 * scale),
    ...curveSubjects(brainpool, 50_000 * scale),
    ...rawKeySubjects(50_000 * scale),
    ...protocolSubjects(50_000 * scale),
    ...rsaSubjects(5000 * scale),
    ...oaepSubjects(5000 * scale),
    ...rsaKeySubjects(5000 * scale),
    ...symmetricSubjects(100_000 * scale),
  ];
}

/** ECDH with a leak put in on purpose: one more field inversion, about 3% of the time, if one bit of the key is set. */
export function leakyControl(): Subject {
  const spec = ECParameterSpec.named('P-256');
  const [honest] = curveSubjects(spec, 50_000);
  const field = primeField(spec.p);
  const { one } = field;
  return { ...honest, name: 'leaky control', run: (input) => [honest.run(input), input[16] & 1 && field.invert(one)] };
}
