// The column for elliptic in the table of docs/migrating.md.
import { sha256 } from '@noble/hashes/sha2.js';
import elliptic from 'elliptic';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  ecdh,
  ecdsaRecoverDigest,
  ecdsaSignRecoverableDigest,
  ecdsaVerifyDigest,
  ECParameterSpec,
  ECPoint,
  ed25519,
  SecretScalar,
  x25519,
} from '../src/index.ts';

const RUNS = { numRuns: 5 };
const seeds = fc.uint8Array({ minLength: 32, maxLength: 32 });
const bytes = (numbers) => Uint8Array.from(numbers);

describe.each([
  ['secp256k1', 'secp256k1'],
  ['P-256', 'p256'],
])('beside elliptic on %s', (name, theirName) => {
  const [curve, ec] = [ECParameterSpec.named(name), new elliptic.ec(theirName)];
  const keys = seeds
    .map((seed) => sha256(seed))
    .map((seed) => [SecretScalar.fromBytes(curve, seed), ec.keyFromPrivate(seed)]);

  it('writes the same keys, secrets and sums', () => {
    fc.assert(
      fc.property(keys, keys, ([key, theirs], [other, theirOther]) => {
        const encoded = bytes(theirOther.getPublic(true, 'array'));
        expect(other.publicPoint().encode({ compressed: true })).toEqual(encoded);
        const secret = theirs.derive(theirOther.getPublic());
        expect(ecdh(key, ECPoint.decode(curve, encoded))).toEqual(bytes(secret.toArray('be', 32)));
        const sum = theirs.getPrivate().add(theirOther.getPrivate()).umod(ec.n);
        expect(key.add(other).toBytes()).toEqual(bytes(sum.toArray('be', 32)));
      }),
      RUNS,
    );
  });

  it('makes the same signatures, and recovers the same key', () => {
    fc.assert(
      fc.property(
        keys,
        seeds.map((seed) => sha256(seed)),
        fc.boolean(),
        ([key, theirs], digest, lowS) => {
          const expected = theirs.sign(digest, { canonical: lowS });
          const signed = ecdsaSignRecoverableDigest(key, digest, { nonce: 'deterministic', hash: sha256, lowS });
          expect(signed).toEqual({ signature: bytes(expected.toDER()), recovery: expected.recoveryParam });
          expect(ecdsaVerifyDigest(key.publicPoint(), digest, signed.signature)).toBe(true);
          const recovered = ec.recoverPubKey(digest, expected, expected.recoveryParam);
          expect(ecdsaRecoverDigest(curve, digest, signed).encode()).toEqual(bytes(recovered.encode()));
        },
      ),
      RUNS,
    );
  });
});

it('signs with Ed25519 as elliptic does', () => {
  const eddsa = new elliptic.eddsa('ed25519');
  fc.assert(
    fc.property(seeds, seeds, (seed, message) => {
      const expected = eddsa.keyFromSecret([...seed]).sign([...message]);
      expect(ed25519.signingKey(seed).sign(message)).toEqual(bytes(expected.toBytes()));
    }),
    RUNS,
  );
});

it("does not agree with elliptic's curve25519, which takes its scalars big-endian and unclamped", () => {
  const [key, peer] = [sha256(bytes([1])), x25519.publicKey(sha256(bytes([2])))];
  const ec = new elliptic.ec('curve25519');
  const derive = (scalar) => {
    const secret = ec.keyFromPrivate(scalar).derive(ec.keyFromPublic(peer.toReversed()).getPublic());
    return bytes(secret.toArray('le', 32));
  };
  const clamped = key.with(0, key[0] & 248).with(31, (key[31] & 127) | 64);
  expect(derive(clamped.toReversed())).toEqual(x25519.sharedSecret(key, peer));
  expect(derive(key)).not.toEqual(x25519.sharedSecret(key, peer));
});
