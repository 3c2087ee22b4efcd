// The named curves, as their standards give them: SP 800-186, SEC 2, ANSSI's FRP256v1, GB/T 32918.5 and RFC 5639.
// They are only data, and all have a cofactor of 1. Every bundle carries them, so what follows from the rest is left out:
// b is y² − x³ − ax.
//
// The generators are big-endian in base64. As hex they would take 200 bytes more, even gzipped. The tests compare
// every number with its published value.

export interface CurveData extends Readonly<Record<'p' | 'a' | 'order', bigint> & Record<'x' | 'y', string>> {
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
    x: 'GI2oDrAwkPZ8vyDrQ6GIAPT/Cv2C/xAS',
    y: 'Bxkrlf/I2nhjEBHtayTN1XP5d6EeeUgR',
    order: 0xffffffffffffffffffffffff99def836146bc9b1b4d22831n,
  },
  {
    name: 'P-224',
    oid: '1.3.132.0.33',
    aliases: ['secp224r1', 'nistp224', 'wap-wsg-idm-ecid-wtls12', '2.23.43.1.4.12'],
    p: 0xffffffffffffffffffffffffffffffff000000000000000000000001n,
    a: -3n,
    x: 'tw4MvWu0v38yE5C5SgPB01bCESI0MoDWEVwdIQ',
    y: 'vTdjiLX3I/tMIt/mzUN1oFoHR2RE1YGZhQB+NA',
    order: 0xffffffffffffffffffffffffffff16a2e0b8f03e13dd29455c5c2a3dn,
  },
  {
    name: 'P-256',
    oid: '1.2.840.10045.3.1.7',
    aliases: ['secp256r1', 'prime256v1', 'nistp256'],
    p: 0xffffffff00000001000000000000000000000000ffffffffffffffffffffffffn,
    a: -3n,
    x: 'axfR8uEsQkf4vOblY6RA8ncDfYEt6zOg9KE5RdiYwpY',
    y: 'T+NC4v4af5uO5+tKfA+eFivOM1drMV7Oy7ZAaDe/UfU',
    order: 0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551n,
  },
  {
    name: 'P-384',
    oid: '1.3.132.0.34',
    aliases: ['secp384r1', 'nistp384'],
    p: 0xfffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffeffffffff0000000000000000ffffffffn,
    a: -3n,
    x: 'qofKIr6LBTeOscce8yCtdG4dO2KLp5uYWfdB4IJUKjhVAvJdv1UpbDpUXjhydgq3',
    y: 'NhfeSpYmLG9dnpi/kpLcKfj0Hb0omhR86doxE7XwuMAKYLHOHX6BnXpDHXyQ6g5f',
    order: 0xffffffffffffffffffffffffffffffffffffffffffffffffc7634d81f4372ddf581a0db248b0a77aecec196accc52973n,
  },
  {
    name: 'P-521',
    oid: '1.3.132.0.35',
    aliases: ['secp521r1', 'nistp521'],
    p: 0x1ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffn,
    a: -3n,
    x: 'AMaFjga3BATpzZ4+y2YjlbRCnGSBOQU/tSH4KK9ga009uqFLXnfv51ko/h3BJ6L/qN4zSLPBhWpCm/l+fjHC5b1m',
    y: 'ARg5KWp4mjvABFyKX7QsfRvZmPVESVebRGgXr70XJz5mLJfucple9CZAxVC5AT+tB2E1PHCGonLCQIi+lHaf0WZQ',
    order:
      0x1fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffa51868783bf2f966b7fcc0148f709a5d03bb5c9b8899c47aebb6fb71e91386409n,
  },
  {
    name: 'secp224k1',
    oid: '1.3.132.0.32',
    aliases: ['ansip224k1'],
    p: 0xfffffffffffffffffffffffffffffffffffffffffffffffeffffe56dn,
    a: 0n,
    x: 'oUVbM03wmd8w/CihaaRn6eRwdakPfmUOtrekXA',
    y: 'fgif7X+6NEKCyvvW9+MZ98CwvVniykvbVW1hpQ',
    order: 0x10000000000000000000000000001dce8d2ec6184caf0a971769fb1f7n,
  },
  {
    name: 'secp256k1',
    oid: '1.3.132.0.10',
    aliases: ['ansip256k1', 'P-256K'],
    p: 0xfffffffffffffffffffffffffffffffffffffffffffffffffffffffefffffc2fn,
    a: 0n,
    x: 'eb5mfvncu6xVoGKVzocLBwKb/NstzijZWfKBWxb4F5g',
    y: 'SDradyajxGVdpPv8DhEIqP0XtEimhVQZnEfQj/sQ1Lg',
    order: 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n,
  },
  {
    name: 'FRP256v1',
    oid: '1.2.250.1.223.101.256.1',
    aliases: [],
    p: 0xf1fd178c0b3ad58f10126de8ce42435b3961adbcabc8ca6de8fcf353d86e9c03n,
    a: -3n,
    x: 'trPUw1bBOesxGD1HSdQjlYwn0tyvmLcBZMl6LdmPXP8',
    y: 'YULg98iyBJEfknHw8+zvjCcBwwfo5MnhgxFaFVQGLPs',
    order: 0xf1fd178c0b3ad58f10126de8ce42435b53dc67e140d2bf941ffdd459c6d655e1n,
  },
  {
    name: 'SM2',
    oid: '1.2.156.10197.1.301',
    aliases: ['sm2p256v1', 'curveSM2'],
    p: 0xfffffffeffffffffffffffffffffffffffffffff00000000ffffffffffffffffn,
    a: -3n,
    x: 'MsSuLB8ZgRlfmQRGajnJlI/jC7/yZgvhcVpFiTNMdMc',
    y: 'vDc2ovT2d5xZvc7ja2khU9Cph3zGKkdAAt8y5SE58KA',
    order: 0xfffffffeffffffffffffffffffffffff7203df6b21c6052b53bbf40939d54123n,
  },
];

/**
 * The t1 curves of RFC 5639 by size, which all have a = −3. Each is the image of its r1 curve under (x, y) → (Z²x, Z³y)
 * (§2.2). `inverseZ` is the inverse of the RFC's Z modulo p, and so gives the r1 curve back.
 */
export const BRAINPOOL_CURVES: readonly Readonly<
  Record<'p' | 'order', bigint> & Record<'x' | 'y' | 'inverseZ', string>
>[] = [
  {
    p: 0xe95e4a5f737059dc60dfc7ad95b3d8139515620fn,
    x: 'sZmxO5s078E5fmS66wWswmX/I3g',
    y: 'rdZxi3x8GWHwmRuEJEN3IVLJ4K0',
    order: 0xe95e4a5f737059dc60df5991d45029409e60fc09n,
    inverseZ: 'Xg1jXLCa0a356gkZ/TbsCRFlgqM',
  },
  {
    p: 0xc302f41d932a36cda7a3463093d18db78fce476de1a86297n,
    x: 'OunljIL2PDAoLh/nu/Q/pyxEavb0YYEp',
    y: 'CX4sVmfCIjqQKrXKRJ0AhLfls958zAHJ',
    order: 0xc302f41d932a36cda7a3462f9e9e916b5be8f1029ac4acc1n,
    inverseZ: 'cHMABPYDIm5oe9K0IXndxaVFw2DYMKAA',
  },
  {
    p: 0xd7c134aa264366862a18302575d1d787b09f075797da89f57ec8c0ffn,
    x: 'arHjRM4l/ziWQk5//hR2LstJ+JKKwMdgKbTVgA',
    y: 'A3Tp9RQ+VozSPz9NfA1LHkHIzA0car1fGkbbTA',
    order: 0xd7c134aa264366862a18302575d0fb98d116bc4b6ddebca3a5a7939fn,
    inverseZ: 'd8fZ6R8hc3RJonOLS9iP6mM6CBI5M0xw2bkBXw',
  },
  {
    p: 0xa9fb57dba1eea9bc3e660a909d838d726e3bf623d52620282013481d1f6e5377n,
    x: 'o+jrPMHP57dzIhOyOmVhSa+hQsR6r7wreaGRVi4TBfQ',
    y: 'LZlsgjQ5xW1/eyLhRkRBfmm8tt450CcAHavo81slyb4',
    order: 0xa9fb57dba1eea9bc3e660a909d838d718c397aa3b561a6f7901e0e82974856a7n,
    inverseZ: 'gMKIp5IlL+lHnaufG9esDvmv+uRse+Fx+7neDKecyWI',
  },
  {
    p: 0xd35e472036bc4fb7e13c785ed201e065f98fcfa6f6f40def4f92b9ec7893ec28fcd412b1f1b32e27n,
    x: 'klvp+wGvxvtNPn1JkAEPgTQIqxBsTwnLfuB4aMwTb/8zV/YkohvtUg',
    y: 'Y7o6eidIPr9mcdvversw6+4ITligsHetQqWgmJ0e5xsbm8BFX7DSww',
    order: 0xd35e472036bc4fb7e13c785ed201e065f98fcfa5b68f12a32d482ec7ee8658e98691555b44c59311n,
    inverseZ: 'iFzsmOqDf5N97UfZy4pnWC79azV1c2pn9agxg00E/id+02ZTSk7iYg',
  },
  {
    p: 0x8cb91e82a3386d280f5d6f7e50e641df152f7109ed5456b412b1da197fb71123acd3a729901d1a71874700133107ec53n,
    x: 'GN6YsC25owbyr81yNfcqgZuAqxLr1lMXJHb+zUYqq//E/xkblGpfVNjQqi9BiAjM',
    y: 'JasFaWLTBlGhFK/SdVrTNnR/k0dbeh/KO4jytqIIzP5GlAhYTcKykSZ1v1ueWCko',
    order: 0x8cb91e82a3386d280f5d6f7e50e641df152f7109ed5456b31f166e6cac0425a7cf3ab6af6b7fc3103b883202e9046565n,
    inverseZ: 'BlNmfl4v9VnbZHAuS1EhPU2bBWUzI9hzRwgdynL1BVsHRydiPZgy5n6vO0n2wHfo',
  },
  {
    p: 0xaadd9db8dbe9c48b3fd4e6ae33c9fc07cb308db3b3c9d20ed6639cca703308717d4d9b009bc66842aecda12ae6a380e62881ff2f2d82c68528aa6056583a48f3n,
    x: 'ZA7OXBJ4hxe5wboGy8Km/rqFhCRYxW3enbF1jTnAMT2CulFzXNs+pJmqd6fWlDpk96PyX+JvBrUbqiaW+pA12g',
    y: 'W1NL1ZX1rw+iyJI3bISs4btOMBm3FjTAETEVnK4DzunZkyGEvu8ha9cd8trfhqYnMG7P+W27i6zhmLYeAPizMg',
    order:
      0xaadd9db8dbe9c48b3fd4e6ae33c9fc07cb308db3b3c9d20ed6639cca70330870553e5c414ca92619418661197fac10471db1d381085ddaddb58796829ca90069n,
    inverseZ: 'BsdWzHmPeqP3GJRQa9wUu4oCiOI/vsABh+UACVUCS+QDeIAE/5qbL7hEmti7CiPVRJ/fw4jz5pumOT55QTJTGA',
  },
];
