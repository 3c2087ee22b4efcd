import type { ECPrivateKey, ECPublicKey } from './ec.ts';
import type { EdECPrivateKey, EdECPublicKey } from './edec.ts';
import type { KeyPair } from './key.ts';
import type { MLDSAPublicKey } from './ml-dsa.ts';
import type { MLKEMPublicKey } from './ml-kem.ts';
import type { RSAPrivateKey, RSAPublicKey } from './rsa.ts';
import type { XECPrivateKey, XECPublicKey } from './xec.ts';

/** The classes of the keys that go with the name of an algorithm, so that callers need no casts. */
export type KeyPairOf<Name extends string> = Name extends 'EC'
  ? KeyPair<ECPublicKey, ECPrivateKey>
  : Name extends 'XDH' | 'X25519' | 'X448'
    ? KeyPair<XECPublicKey, XECPrivateKey>
    : Name extends 'EdDSA' | 'Ed25519' | 'Ed448'
      ? KeyPair<EdECPublicKey, EdECPrivateKey>
      : Name extends 'RSA' | 'RSASSA-PSS'
        ? KeyPair<RSAPublicKey, RSAPrivateKey>
        : Name extends `ML-KEM${string}`
          ? KeyPair<MLKEMPublicKey>
          : Name extends `ML-DSA${string}`
            ? KeyPair<MLDSAPublicKey>
            : KeyPair;
