/**
 * The Java Cryptography Architecture in TypeScript: facades, the providers behind them, and keys.
 *
 * @module
 */
export { ECParameterSpec, ECPoint, forbidFallbacks } from '@anycurve/curves';
export * from './errors.ts';

// Providers
export { type Engines, Provider, type Service, type ServiceType } from './registry/provider.ts';
export { Security } from './registry/security.ts';

// Facades
export { AlgorithmParameters } from './facades/algorithm-parameters.ts';
export { Cipher } from './facades/cipher.ts';
export type { Facade } from './facades/facade.ts';
export { KDF } from './facades/kdf.ts';
export { KEM } from './facades/kem.ts';
export { KeyAgreement } from './facades/key-agreement.ts';
export { KeyFactory } from './facades/key-factory.ts';
export { KeyPairGenerator } from './facades/key-pair-generator.ts';
export { Mac } from './facades/mac.ts';
export { MessageDigest } from './facades/message-digest.ts';
export { SecureRandom } from './facades/secure-random.ts';
export { Signature } from './facades/signature.ts';

// What a provider implements
export { AlgorithmParametersSpi } from './engines/algorithm-parameters-spi.ts';
export { type CipherMode, CipherSpi } from './engines/cipher-spi.ts';
export { KDFSpi } from './engines/kdf-spi.ts';
export { Decapsulator, Encapsulated, Encapsulator, type KEMParty, KEMSpi } from './engines/kem-spi.ts';
export { KeyAgreementSpi } from './engines/key-agreement-spi.ts';
export { KeyFactorySpi } from './engines/key-factory-spi.ts';
export { KeyPairGeneratorSpi } from './engines/key-pair-generator-spi.ts';
export { MacSpi } from './engines/mac-spi.ts';
export { MessageDigestSpi } from './engines/message-digest-spi.ts';
export { SecureRandomSpi } from './engines/secure-random-spi.ts';
export { SignatureSpi } from './engines/signature-spi.ts';

// Keys
export type { CurveEncoding } from './encoding/ec-parameters.ts';
export { type ECEncodingOptions, ECPrivateKey, ECPublicKey } from './keys/ec.ts';
export { EdECPrivateKey, EdECPublicKey } from './keys/edec.ts';
export type { KeyPairOf } from './keys/families.ts';
export { type DestroyableKey, Key, KeyPair, PrivateKey, PublicKey, SecretKey, SecretKeySpec } from './keys/key.ts';
export { MLKEMPublicKey } from './keys/ml-kem.ts';
export { RawPublicKey } from './keys/raw.ts';
export { type RSAKeyUse, RSAPrivateKey, RSAPublicKey } from './keys/rsa.ts';
export { XECPrivateKey, XECPublicKey } from './keys/xec.ts';

// Key specs
export {
  type Coordinates,
  ECPrivateKeySpec,
  ECPublicKeySpec,
  EdECPoint,
  EdECPrivateKeySpec,
  EdECPublicKeySpec,
  XECPrivateKeySpec,
  XECPublicKeySpec,
} from './specs/curve-keys.ts';
export {
  EncodedKeySpec,
  type KeySpec,
  PKCS1EncodedKeySpec,
  PKCS8EncodedKeySpec,
  type RawKeySpec,
  RawPrivateKeySpec,
  RawPublicKeySpec,
  SEC1EncodedKeySpec,
  type SEC1Options,
  X509EncodedKeySpec,
} from './specs/encoded-keys.ts';
export { type JsonWebKey, JWKKeySpec } from './specs/jwk.ts';
export { RSAPrivateCrtKeySpec, RSAPrivateKeySpec, RSAPublicKeySpec } from './specs/rsa-keys.ts';
export { RSAMultiPrimePrivateCrtKeySpec, RSAOtherPrimeInfo } from './specs/rsa-multi-prime.ts';

// Parameter specs
export {
  type HKDFBuilder,
  type HKDFExpansion,
  type HKDFExtraction,
  HKDFParameterSpec,
  KDFParameterSpec,
  type PasswordParameterSpec,
  PBKDF1ParameterSpec,
  PBKDF2ParameterSpec,
  type ScryptCost,
  ScryptParameterSpec,
} from './specs/kdf.ts';
export {
  type AlgorithmParameterSpec,
  ECGenParameterSpec,
  EdDSAParameterSpec,
  GCMParameterSpec,
  IvParameterSpec,
  NamedParameterSpec,
  RSAKeyGenParameterSpec,
  type SpecClass,
  type WeakOptions,
} from './specs/parameters.ts';
export { MGF1ParameterSpec, PSSParameterSpec } from './specs/pss.ts';
export {
  type SpecFields,
  TlsFinishedParameterSpec,
  type TlsKeyMaterial,
  TlsKeyMaterialParameterSpec,
  TlsMasterSecretParameterSpec,
  TlsPrfParameterSpec,
} from './specs/tls.ts';
