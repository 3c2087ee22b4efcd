// Completes the types of the registry, which stands below the keys and the engines and so cannot name them.
import type { Key } from '../keys/key.ts';
import type { AlgorithmParametersSpi } from './algorithm-parameters-spi.ts';
import type { CipherSpi } from './cipher-spi.ts';
import type { KDFSpi } from './kdf-spi.ts';
import type { KEMSpi } from './kem-spi.ts';
import type { KeyAgreementSpi } from './key-agreement-spi.ts';
import type { KeyFactorySpi } from './key-factory-spi.ts';
import type { KeyGeneratorSpi } from './key-generator-spi.ts';
import type { KeyPairGeneratorSpi } from './key-pair-generator-spi.ts';
import type { MacSpi } from './mac-spi.ts';
import type { MessageDigestSpi } from './message-digest-spi.ts';
import type { SecureRandomSpi } from './secure-random-spi.ts';
import type { SignatureSpi } from './signature-spi.ts';

export { type Engines, Provider, type Service, type ServiceType } from '../registry/provider.ts';

declare module '../registry/provider.ts' {
  interface Engines {
    /** The engine of `AlgorithmParameters`. */
    AlgorithmParameters: AlgorithmParametersSpi;
    /** The engine of `Cipher`. */
    Cipher: CipherSpi;
    /** The engine of `KDF`. */
    KDF: KDFSpi;
    /** The engine of `KEM`. */
    KEM: KEMSpi;
    /** The engine of `KeyAgreement`. */
    KeyAgreement: KeyAgreementSpi;
    /** The engine of `KeyFactory`. */
    KeyFactory: KeyFactorySpi;
    /** The engine of `KeyGenerator`. */
    KeyGenerator: KeyGeneratorSpi;
    /** The engine of `KeyPairGenerator`. */
    KeyPairGenerator: KeyPairGeneratorSpi;
    /** The engine of `Mac`. */
    Mac: MacSpi;
    /** The engine of `MessageDigest`. */
    MessageDigest: MessageDigestSpi;
    /** The engine of `SecureRandom`. */
    SecureRandom: SecureRandomSpi;
    /** The engine of `Signature`. */
    Signature: SignatureSpi;
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars
  interface Service<Type extends ServiceType = ServiceType> {
    /** Says whether the key is worth offering to the engine. Without this, every key is offered. */
    supportsKey?(key: Key): boolean;
    /** Returns false to let all other providers go first, for this key or for work that has no key. */
    isPreferred?(key: Key | undefined): boolean;
  }
}
