// Records every call that reaches a machine, and checks that the record is the same for different secrets.
// Inside a routine nothing can depend on a secret; the field package checks that on the generated code.
import { seededRandom } from '@anycurve/testing';
import { describe, expect, it, vi } from 'vitest';
import {
  ecdh,
  ecdsaSign,
  ecdsaVerify,
  ECParameterSpec,
  ed25519,
  ed448,
  EdwardsCurve,
  encodeToCurve,
  hashToCurve,
  hashToScalar,
  schnorrSign,
  SecretScalar,
  x25519,
  x448,
} from '../src/index.ts';
import { ED25519 } from '../src/edwards/instances.ts';
import { BACKENDS, seededScalar } from './fixtures.ts';
import { BN254 } from './reference-maps.ts';

const log = vi.hoisted(() => []);

vi.mock('@anycurve/field/machine', async (importOriginal) => {
  const original = await importOriginal();
  const recorded =
    (name, method, publicCount) =>
    (...args) => {
      log.push(
        `${name} ${args.slice(0, publicCount).map((arg) => (typeof arg === 'number' ? arg : `[${arg.length}]`))}`,
      );
      return method(...args);
    };
  const compileMachine = (modulus, program, options) => {
    const machine = original.compileMachine(modulus, program, options);
    for (const name of ['allocate', 'load', 'store', 'copy', 'invert', 'isZero']) {
      machine[name] = recorded(name, machine[name].bind(machine), Infinity);
    }
    // A formula's choice and a lookup's index come last, and are the only operands that may be secret.
    const routines = Object.entries(machine.routines).map(([name, routine]) => [
      name,
      recorded(name, routine, 1 + (program[name]?.shape?.length ?? 2)),
    ]);
    machine.routines = Object.fromEntries(routines);
    return machine;
  };
  return { ...original, compileMachine };
});

/** How many different traces the inputs give, once tables have been built. */
function distinctTraces(inputs, operation) {
  for (let use = 0; use < 20; use++) operation(inputs[0]);
  const traces = inputs.map((input) => {
    log.length = 0;
    operation(input);
    expect(log.length).toBeGreaterThan(50);
    return log.join('\n');
  });
  return new Set(traces).size;
}

const rawKeys = (length) => [new Uint8Array(length), new Uint8Array(length).fill(255), seededRandom('key')(length)];
const digest = new Uint8Array(32).fill(1);

describe.each(BACKENDS)('the operations and addresses on %s', (backend) => {
  describe.each(['P-256', 'secp256k1', 'brainpoolP384r1'])('on %s', (name) => {
    const spec = ECParameterSpec.named(name, { backend });
    const edges = [1n, 2n, 30n, 2n ** 200n, spec.order - 2n, spec.order - 1n].map((k) =>
      SecretScalar.fromBigInt(spec, k),
    );
    const keys = [...edges, seededScalar(spec, 'a'), seededScalar(spec, 'b')];

    it('are the same for every ECDH key and peer', () => {
      const pairs = keys.map((key, index) => [key, keys.at(-index).publicPoint()]);
      expect(distinctTraces(pairs, ([key, peer]) => ecdh(key, peer))).toBe(1);
    });

    it('are the same for every new key pair', () => {
      expect(distinctTraces(keys, (key) => SecretScalar.fromBytes(spec, key.toBytes()).publicPoint())).toBe(1);
    });

    it('are the same for every ECDSA key and nonce', () => {
      expect(distinctTraces(keys, (key) => ecdsaSign(key, digest))).toBe(1);
    });

    it('are the same for all scalars in arithmetic', () => {
      const other = seededScalar(spec, 'other');
      const compute = (key) => [key.add(other), key.subtract(other), key.multiply(other), key.negate(), key.invert()];
      expect(distinctTraces(keys, (key) => [compute(key), compute(key)])).toBe(1);
    });

    // BIP-340 has one curve.
    if (name === 'secp256k1')
      it('are the same for every BIP-340 key and nonce, of either parity', () => {
        expect(new Set(keys.map((key) => key.publicPoint().y % 2n)).size).toBe(2);
        const random = seededRandom('aux');
        expect(distinctTraces(keys, (key) => schnorrSign(key, digest, { random }))).toBe(1);
      });

    it('are seen to differ in verification, which is variable-time', () => {
      const signatures = keys.map(() => ecdsaSign(keys[0], digest));
      expect(distinctTraces(signatures, (signature) => ecdsaVerify(spec.basePoint, digest, signature))).toBe(
        keys.length,
      );
    });
  });

  it.each([
    ['simplified SWU', () => ECParameterSpec.named('P-256', { backend })],
    ['simplified SWU with rounds of Tonelli-Shanks', () => ECParameterSpec.named('P-224', { backend })],
    ['an isogeny', () => ECParameterSpec.named('secp256k1', { backend })],
    ['Shallue-van de Woestijne', () => new ECParameterSpec(BN254, { backend, allowWeak: true })],
    ['Elligator 2', () => new EdwardsCurve(ED25519.curve, { backend })],
  ])('are the same for every message that is hashed by %s', (_, make) => {
    const [curve, random] = [make(), seededRandom('messages')];
    const messages = Array.from({ length: 8 }, () => random(16));
    const hashes = [hashToCurve, encodeToCurve, hashToScalar];
    expect(distinctTraces(messages, (message) => hashes.map((hash) => hash(curve, message, { dst: 'test' })))).toBe(1);
  });

  it.each([x25519, x448])('are the same for every $name key', (standard) => {
    const xdh = standard.withBackend(backend);
    expect(distinctTraces(rawKeys(xdh.keyBytes), (key) => xdh.sharedSecret(key, xdh.publicKey(key)))).toBe(1);
  });

  it.each([x25519, x448])('are the same for every $name public key, which comes from a table', (standard) => {
    const xdh = standard.withBackend(backend);
    expect(distinctTraces(rawKeys(xdh.keyBytes), (key) => xdh.publicKey(key))).toBe(1);
    expect(log.filter((line) => line.startsWith('lookupAffine')).length).toBeGreaterThan(40);
  });

  it.each([ed25519, ed448])('are the same for every $name key', (standard) => {
    const scheme = standard.withBackend(backend);
    expect(distinctTraces(rawKeys(scheme.keyBytes), (key) => scheme.signingKey(key).sign(digest))).toBe(1);
  });
});
