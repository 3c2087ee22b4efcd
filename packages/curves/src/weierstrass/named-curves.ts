// The named curves, as their standards give them: SP 800-186, SEC 2, ANSSI's FRP256v1, GB/T 32918.5 and RFC 5639.
// They are only data, and all have a cofactor of 1. Every bundle carries them, so what follows from the rest is left out:
// b is y² − x³ − ax.

export interface CurveData extends Readonly<Record<'p' | 'a' | 'x' | 'y' | 'order', bigint>> {
  readonly name: string;
  readonly oid: string;
  readonly aliases: readonly string[];
  /** 1 if it is left out. */
  readonly cofactor?: bigint;
}

export const STANDARD_CURVES: readonly CurveData[] = [
  {
    name: 'P-192',
    oid: '1.2.840.10045.3.1.1',
    aliases: ['secp192r1', 'prime192v1', 'nistp192'],
    p: 0xfffffffffffffffffffffffffffffffeffffffffffffffffn,
    a: -3n,
    x: 0x188da80eb03090f67cbf20eb43a18800f4ff0afd82ff1012n,
    y: 0x7192b95ffc8da78631011ed6b24cdd573f977a11e794811n,
    order: 0xffffffffffffffffffffffff99def836146bc9b1b4d22831n,
  },
  {
    name: 'P-224',
    oid: '1.3.132.0.33',
    aliases: ['secp224r1', 'nistp224', 'wap-wsg-idm-ecid-wtls12', '2.23.43.1.4.12'],
    p: 0xffffffffffffffffffffffffffffffff000000000000000000000001n,
    a: -3n,
    x: 0xb70e0cbd6bb4bf7f321390b94a03c1d356c21122343280d6115c1d21n,
    y: 0xbd376388b5f723fb4c22dfe6cd4375a05a07476444d5819985007e34n,
    order: 0xffffffffffffffffffffffffffff16a2e0b8f03e13dd29455c5c2a3dn,
  },
  {
    name: 'P-256',
    oid: '1.2.840.10045.3.1.7',
    aliases: ['secp256r1', 'prime256v1', 'nistp256'],
    p: 0xffffffff00000001000000000000000000000000ffffffffffffffffffffffffn,
    a: -3n,
    x: 0x6b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296n,
    y: 0x4fe342e2fe1a7f9b8ee7eb4a7c0f9e162bce33576b315ececbb6406837bf51f5n,
    order: 0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551n,
  },
  {
    name: 'P-384',
    oid: '1.3.132.0.34',
    aliases: ['secp384r1', 'nistp384'],
    p: 0xfffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffeffffffff0000000000000000ffffffffn,
    a: -3n,
    x: 0xaa87ca22be8b05378eb1c71ef320ad746e1d3b628ba79b9859f741e082542a385502f25dbf55296c3a545e3872760ab7n,
    y: 0x3617de4a96262c6f5d9e98bf9292dc29f8f41dbd289a147ce9da3113b5f0b8c00a60b1ce1d7e819d7a431d7c90ea0e5fn,
    order: 0xffffffffffffffffffffffffffffffffffffffffffffffffc7634d81f4372ddf581a0db248b0a77aecec196accc52973n,
  },
  {
    name: 'P-521',
    oid: '1.3.132.0.35',
    aliases: ['secp521r1', 'nistp521'],
    p: 0x1ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffn,
    a: -3n,
    x: 0xc6858e06b70404e9cd9e3ecb662395b4429c648139053fb521f828af606b4d3dbaa14b5e77efe75928fe1dc127a2ffa8de3348b3c1856a429bf97e7e31c2e5bd66n,
    y: 0x11839296a789a3bc0045c8a5fb42c7d1bd998f54449579b446817afbd17273e662c97ee72995ef42640c550b9013fad0761353c7086a272c24088be94769fd16650n,
    order:
      0x1fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffa51868783bf2f966b7fcc0148f709a5d03bb5c9b8899c47aebb6fb71e91386409n,
  },
  {
    name: 'secp224k1',
    oid: '1.3.132.0.32',
    aliases: ['ansip224k1'],
    p: 0xfffffffffffffffffffffffffffffffffffffffffffffffeffffe56dn,
    a: 0n,
    x: 0xa1455b334df099df30fc28a169a467e9e47075a90f7e650eb6b7a45cn,
    y: 0x7e089fed7fba344282cafbd6f7e319f7c0b0bd59e2ca4bdb556d61a5n,
    order: 0x10000000000000000000000000001dce8d2ec6184caf0a971769fb1f7n,
  },
  {
    name: 'secp256k1',
    oid: '1.3.132.0.10',
    aliases: ['ansip256k1', 'P-256K'],
    p: 0xfffffffffffffffffffffffffffffffffffffffffffffffffffffffefffffc2fn,
    a: 0n,
    x: 0x79be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798n,
    y: 0x483ada7726a3c4655da4fbfc0e1108a8fd17b448a68554199c47d08ffb10d4b8n,
    order: 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n,
  },
  {
    name: 'FRP256v1',
    oid: '1.2.250.1.223.101.256.1',
    aliases: [],
    p: 0xf1fd178c0b3ad58f10126de8ce42435b3961adbcabc8ca6de8fcf353d86e9c03n,
    a: -3n,
    x: 0xb6b3d4c356c139eb31183d4749d423958c27d2dcaf98b70164c97a2dd98f5cffn,
    y: 0x6142e0f7c8b204911f9271f0f3ecef8c2701c307e8e4c9e183115a1554062cfbn,
    order: 0xf1fd178c0b3ad58f10126de8ce42435b53dc67e140d2bf941ffdd459c6d655e1n,
  },
  {
    name: 'SM2',
    oid: '1.2.156.10197.1.301',
    aliases: ['sm2p256v1', 'curveSM2'],
    p: 0xfffffffeffffffffffffffffffffffffffffffff00000000ffffffffffffffffn,
    a: -3n,
    x: 0x32c4ae2c1f1981195f9904466a39c9948fe30bbff2660be1715a4589334c74c7n,
    y: 0xbc3736a2f4f6779c59bdcee36b692153d0a9877cc62a474002df32e52139f0a0n,
    order: 0xfffffffeffffffffffffffffffffffff7203df6b21c6052b53bbf40939d54123n,
  },
];

/**
 * The t1 curves of RFC 5639 by size, which all have a = −3. Each is the image of its r1 curve under (x, y) → (Z²x, Z³y)
 * (§2.2). `inverseZ` is the inverse of the RFC's Z modulo p, and so gives the r1 curve back.
 */
export const BRAINPOOL_CURVES: readonly Readonly<Record<'p' | 'x' | 'y' | 'order' | 'inverseZ', bigint>>[] = [
  {
    p: 0xe95e4a5f737059dc60dfc7ad95b3d8139515620fn,
    x: 0xb199b13b9b34efc1397e64baeb05acc265ff2378n,
    y: 0xadd6718b7c7c1961f0991b842443772152c9e0adn,
    order: 0xe95e4a5f737059dc60df5991d45029409e60fc09n,
    inverseZ: 0x5e0d635cb09ad1adf9ea0919fd36ec09116582a3n,
  },
  {
    p: 0xc302f41d932a36cda7a3463093d18db78fce476de1a86297n,
    x: 0x3ae9e58c82f63c30282e1fe7bbf43fa72c446af6f4618129n,
    y: 0x97e2c5667c2223a902ab5ca449d0084b7e5b3de7ccc01c9n,
    order: 0xc302f41d932a36cda7a3462f9e9e916b5be8f1029ac4acc1n,
    inverseZ: 0x70730004f603226e687bd2b42179ddc5a545c360d830a000n,
  },
  {
    p: 0xd7c134aa264366862a18302575d1d787b09f075797da89f57ec8c0ffn,
    x: 0x6ab1e344ce25ff3896424e7ffe14762ecb49f8928ac0c76029b4d580n,
    y: 0x374e9f5143e568cd23f3f4d7c0d4b1e41c8cc0d1c6abd5f1a46db4cn,
    order: 0xd7c134aa264366862a18302575d0fb98d116bc4b6ddebca3a5a7939fn,
    inverseZ: 0x77c7d9e91f21737449a2738b4bd88fea633a081239334c70d9b9015fn,
  },
  {
    p: 0xa9fb57dba1eea9bc3e660a909d838d726e3bf623d52620282013481d1f6e5377n,
    x: 0xa3e8eb3cc1cfe7b7732213b23a656149afa142c47aafbc2b79a191562e1305f4n,
    y: 0x2d996c823439c56d7f7b22e14644417e69bcb6de39d027001dabe8f35b25c9ben,
    order: 0xa9fb57dba1eea9bc3e660a909d838d718c397aa3b561a6f7901e0e82974856a7n,
    inverseZ: 0x80c288a792252fe9479dab9f1bd7ac0ef9affae46c7be171fbb9de0ca79cc962n,
  },
  {
    p: 0xd35e472036bc4fb7e13c785ed201e065f98fcfa6f6f40def4f92b9ec7893ec28fcd412b1f1b32e27n,
    x: 0x925be9fb01afc6fb4d3e7d4990010f813408ab106c4f09cb7ee07868cc136fff3357f624a21bed52n,
    y: 0x63ba3a7a27483ebf6671dbef7abb30ebee084e58a0b077ad42a5a0989d1ee71b1b9bc0455fb0d2c3n,
    order: 0xd35e472036bc4fb7e13c785ed201e065f98fcfa5b68f12a32d482ec7ee8658e98691555b44c59311n,
    inverseZ: 0x885cec98ea837f937ded47d9cb8a67582efd6b3575736a67f5a831834d04fe277ed366534a4ee262n,
  },
  {
    p: 0x8cb91e82a3386d280f5d6f7e50e641df152f7109ed5456b412b1da197fb71123acd3a729901d1a71874700133107ec53n,
    x: 0x18de98b02db9a306f2afcd7235f72a819b80ab12ebd653172476fecd462aabffc4ff191b946a5f54d8d0aa2f418808ccn,
    y: 0x25ab056962d30651a114afd2755ad336747f93475b7a1fca3b88f2b6a208ccfe469408584dc2b2912675bf5b9e582928n,
    order: 0x8cb91e82a3386d280f5d6f7e50e641df152f7109ed5456b31f166e6cac0425a7cf3ab6af6b7fc3103b883202e9046565n,
    inverseZ: 0x653667e5e2ff559db64702e4b51213d4d9b05653323d87347081dca72f5055b074727623d9832e67eaf3b49f6c077e8n,
  },
  {
    p: 0xaadd9db8dbe9c48b3fd4e6ae33c9fc07cb308db3b3c9d20ed6639cca703308717d4d9b009bc66842aecda12ae6a380e62881ff2f2d82c68528aa6056583a48f3n,
    x: 0x640ece5c12788717b9c1ba06cbc2a6feba85842458c56dde9db1758d39c0313d82ba51735cdb3ea499aa77a7d6943a64f7a3f25fe26f06b51baa2696fa9035dan,
    y: 0x5b534bd595f5af0fa2c892376c84ace1bb4e3019b71634c01131159cae03cee9d9932184beef216bd71df2dadf86a627306ecff96dbb8bace198b61e00f8b332n,
    order:
      0xaadd9db8dbe9c48b3fd4e6ae33c9fc07cb308db3b3c9d20ed6639cca70330870553e5c414ca92619418661197fac10471db1d381085ddaddb58796829ca90069n,
    inverseZ:
      0x6c756cc798f7aa3f71894506bdc14bb8a0288e23fbec00187e5000955024be403788004ff9a9b2fb8449ad8bb0a23d5449fdfc388f3e69ba6393e7941325318n,
  },
];
