// Where the suites of RFC 9380 §8 differ from what §8.9 would derive. Those of P-256, P-384 and P-521 do not differ at all.
import { sha512 } from '@noble/hashes/sha2.js';
import { shake256 } from '@noble/hashes/sha3.js';
import type { CHash } from '@noble/hashes/utils.js';
import { TO_BLS12_381, TO_SECP256K1 } from './isogenies.ts';
import { birationalMap, fourIsogeny, isogenousModel, type Model, montgomeryModel } from './models.ts';

export interface StandardSuite {
  /** The equation that the suite is for: its form, its prime, and its two coefficients in the order of the alphabet. */
  readonly equation: readonly [form: string, p: bigint, first: bigint, second: bigint];
  readonly curveId: string;
  /** The RFC's k. */
  readonly securityBits: number;
  readonly hash?: readonly [id: string, hash: CHash];
  readonly model?: () => Model;
  /** The RFC's h_eff, where that is not the cofactor. */
  readonly clearing?: bigint;
}

export function standardSuites(): StandardSuite[] {
  const p25519 = 2n ** 255n - 19n;
  const p448 = 2n ** 448n - 2n ** 224n - 1n;
  const pKoblitz = 2n ** 256n - 2n ** 32n - 977n;
  const pBls = 0x1a0111ea397fe69a4b1ba7b6434bacd764774b84f38512bf6730d2a0f6b0f6241eabfffeb153ffffb9feffffffffaaabn;
  const [curve25519, curve448] = [
    { p: p25519, j: 486_662n, k: 1n },
    { p: p448, j: 156_326n, k: 1n },
  ];
  const for25519 = { securityBits: 128, hash: ['XMD:SHA-512', sha512] } as const;
  const for448 = { securityBits: 224, hash: ['XOF:SHAKE256', shake256] } as const;
  // The even square root of −486,664 (§G.2.2).
  const root = 0x0f26edf460a006bbd27b08dc03fc4f7ec5a1d3d14b7d1a82cc6e04aaff457e06n;

  return [
    { equation: ['Montgomery', p25519, curve25519.j, 1n], curveId: 'curve25519', ...for25519 },
    {
      equation: ['Edwards', p25519, p25519 - 1n, 0x52036cee2b6ffe738cc740797779e89800700a4d4141d8ab75eb4dca135978a3n],
      curveId: 'edwards25519',
      ...for25519,
      model: () => montgomeryModel(curve25519, birationalMap(root)),
    },
    { equation: ['Montgomery', p448, curve448.j, 1n], curveId: 'curve448', ...for448 },
    {
      equation: ['Edwards', p448, 1n, p448 - 39_081n],
      curveId: 'edwards448',
      ...for448,
      model: () => montgomeryModel(curve448, fourIsogeny),
    },
    {
      equation: ['Weierstrass', pKoblitz, 0n, 7n],
      curveId: 'secp256k1',
      securityBits: 128,
      model: () => {
        const a = 0x3f8731abdd661adca08a5558f0f5d272e953d363cb6f0e5d405447c01a444533n;
        return isogenousModel({ p: pKoblitz, a, b: 1771n }, TO_SECP256K1);
      },
    },
    {
      equation: ['Weierstrass', pBls, 0n, 4n],
      curveId: 'BLS12381G1',
      securityBits: 128,
      model: () => {
        const a = 0x144698a3b8e9433d693a02c96d4982b0ea985383ee66a8d8e8981aefd881ac98936f8da0e0f97f5cf428082d584c1dn;
        const b = 0x12e2908d11688030018b12e8753eee3b2016c1f0f24f4070a0b9c14fcef35ef55a23215a316ceaa5d1cc48e98e172be0n;
        return isogenousModel({ p: pBls, a, b }, TO_BLS12_381);
      },
      clearing: 0xd201000000010001n,
    },
  ];
}
