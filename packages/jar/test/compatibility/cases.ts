/** A kind of key, and what keytool needs to make one. */
export interface Key {
  title: string;
  keytool: string;
  /** The algorithm that Anycurve must see in a signature by jarsigner. */
  scheme: string;
  /** Anycurve only verifies this kind, and only under `allowLegacy`. */
  isLegacy?: boolean;
}

export const KEYS: Key[] = [
  { title: 'P-256', keytool: '-keyalg EC -groupname secp256r1', scheme: 'ECDSA' },
  { title: 'P-384', keytool: '-keyalg EC -groupname secp384r1', scheme: 'ECDSA' },
  { title: 'P-521', keytool: '-keyalg EC -groupname secp521r1', scheme: 'ECDSA' },
  { title: 'Ed25519', keytool: '-keyalg Ed25519', scheme: 'Ed25519' },
  { title: 'Ed448', keytool: '-keyalg Ed448', scheme: 'Ed448' },
  { title: 'RSA-2048', keytool: '-keyalg RSA -keysize 2048', scheme: 'RSA' },
  { title: 'RSASSA-PSS', keytool: '-keyalg RSASSA-PSS -keysize 2048', scheme: 'RSASSA-PSS' },
  { title: 'DSA-2048', keytool: '-keyalg DSA -keysize 2048', scheme: 'DSA', isLegacy: true },
];

/** A way to sign. */
export interface Way {
  title: string;
  digest: 'SHA-256' | 'SHA-384' | 'SHA-512' | 'SHA3-256';
  isStamped?: boolean;
  /** The other side has signed the JAR before. */
  isSecond?: boolean;
}

export const WAYS: Way[] = [
  ...(['SHA-256', 'SHA-384', 'SHA-512', 'SHA3-256'] as const).map((digest) => ({ title: digest, digest })),
  { title: 'time stamp', digest: 'SHA-256', isStamped: true },
  { title: 'second signer', digest: 'SHA-256', isSecond: true },
];
