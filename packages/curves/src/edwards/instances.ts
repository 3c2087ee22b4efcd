import { sha512 } from '@noble/hashes/sha2.js';
import { shake256 } from '@noble/hashes/sha3.js';
import type { Instance } from './scheme.ts';

function digestOf(hash: { update(part: Uint8Array): unknown; digest(): Uint8Array }, parts: Uint8Array[]): Uint8Array {
  for (const part of parts) hash.update(part);
  return hash.digest();
}

/** RFC 8032 §5.1. */
export const ED25519: Instance = {
  name: 'Ed25519',
  keyBytes: 32,
  curve: {
    p: 0x7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffedn,
    a: 0x7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffecn,
    d: 0x52036cee2b6ffe738cc740797779e89800700a4d4141d8ab75eb4dca135978a3n,
    generator: {
      x: 0x216936d3cd6e53fec0a4e231fdd6dc5c692cc7609525a7b2c9562d608f25d51an,
      y: 0x6666666666666666666666666666666666666666666666666666666666666658n,
    },
    order: 0x1000000000000000000000000000000014def9dea2f79cd65812631a5cf5d3edn,
    cofactor: 8n,
  },
  hash: (parts) => digestOf(sha512.create(), parts),
  prehash: (message) => sha512(message),
  domain: 'SigEd25519 no Ed25519 collisions',
  plainHasNoDomain: true,
};

/** RFC 8032 §5.2. */
export const ED448: Instance = {
  name: 'Ed448',
  keyBytes: 57,
  curve: {
    p: 0xfffffffffffffffffffffffffffffffffffffffffffffffffffffffeffffffffffffffffffffffffffffffffffffffffffffffffffffffffn,
    a: 0x1n,
    d: 0xfffffffffffffffffffffffffffffffffffffffffffffffffffffffeffffffffffffffffffffffffffffffffffffffffffffffffffff6756n,
    generator: {
      x: 0x4f1970c66bed0ded221d15a622bf36da9e146570470f1767ea6de324a3d3a46412ae1af72ab66511433b80e18b00938e2626a82bc70cc05en,
      y: 0x693f46716eb6bc248876203756c9c7624bea73736ca3984087789c1e05a0c2d73ad3ff1ce67c39c4fdbd132c4ed7c8ad9808795bf230fa14n,
    },
    order:
      0x3fffffffffffffffffffffffffffffffffffffffffffffffffffffff7cca23e9c44edb49aed63690216cc2728dc58f552378c292ab5844f3n,
    cofactor: 4n,
  },
  hash: (parts) => digestOf(shake256.create({ dkLen: 114 }), parts),
  prehash: (message) => shake256(message, { dkLen: 64 }),
  domain: 'SigEd448',
  plainHasNoDomain: false,
};
