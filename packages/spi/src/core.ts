/**
 * The Java Cryptography Architecture in TypeScript, without algorithms: a program names those that it uses, with
 * `includeAlgorithms`, and its bundle holds no others. All else is the same as in `@anycurve/spi`.
 *
 * @module
 */
export { ECParameterSpec, ECPoint, forbidFallbacks } from '@anycurve/curves';
export * from './base/errors.ts';

// One call for each everyday job
export { agree, agreeAsync } from './everyday/agreement.ts';
export type { ProviderOptions } from './everyday/arguments.ts';
export {
  generateKeyPair,
  generateKeyPairAsync,
  type KeyPairKind,
  type KeyPairOfKind,
  type KeyPairOptions,
} from './everyday/key-pairs.ts';
export { signatureFor, type SignatureOptions } from './everyday/schemes.ts';
export { sign, signAsync, type SignOptions, verify, verifyAsync } from './everyday/signatures.ts';

// Providers
export { type Engines, Provider, type Service, type ServiceType } from './api/services.ts';
export { Security } from './registry/security.ts';

// Algorithms
export { includeAlgorithms } from './algorithms/include.ts';
export type { AlgorithmFamily } from './providers/shared/family.ts';

// Facades
export { AlgorithmParameters } from './api/algorithm-parameters.ts';
export { Cipher } from './api/cipher.ts';
export type { Facade } from './api/facade.ts';
export { KDF } from './api/kdf.ts';
export { KEM } from './api/kem.ts';
export { KeyAgreement } from './api/key-agreement.ts';
export { KeyFactory } from './api/key-factory.ts';
export { KeyGenerator } from './api/key-generator.ts';
export { KeyPairGenerator } from './api/key-pair-generator.ts';
export { Mac } from './api/mac.ts';
export { MessageDigest } from './api/message-digest.ts';
export { SecureRandom } from './api/secure-random.ts';
export { Signature } from './api/signature.ts';

// What a provider implements
export { AlgorithmParametersSpi } from './api/algorithm-parameters-spi.ts';
export { type CipherMode, CipherSpi } from './api/cipher-spi.ts';
export { KDFSpi } from './api/kdf-spi.ts';
export { Decapsulator, Encapsulated, Encapsulator, type KEMParty, KEMSpi } from './api/kem-spi.ts';
export { KeyAgreementSpi } from './api/key-agreement-spi.ts';
export { KeyFactorySpi } from './api/key-factory-spi.ts';
export { KeyGeneratorSpi } from './api/key-generator-spi.ts';
export { KeyPairGeneratorSpi } from './api/key-pair-generator-spi.ts';
export { MacSpi } from './api/mac-spi.ts';
export { MessageDigestSpi } from './api/message-digest-spi.ts';
export { OAEPCipherSpi } from './api/oaep-cipher-spi.ts';
export { SecureRandomSpi } from './api/secure-random-spi.ts';
export { SignatureSpi } from './api/signature-spi.ts';

// Keys
export type { CurveEncoding } from './keys/encoding/ec-parameters.ts';
export { DSAPublicKey } from './keys/dsa.ts';
export { type ECEncodingOptions, ECPrivateKey, ECPublicKey } from './keys/ec.ts';
export { EdECPrivateKey, EdECPublicKey } from './keys/edec.ts';
export type { KeyPairOf } from './keys/families.ts';
export { type DestroyableKey, Key, KeyPair, PrivateKey, PublicKey, SecretKey, SecretKeySpec } from './keys/key.ts';
export { MLDSAPublicKey } from './keys/ml-dsa.ts';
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
} from './keys/specs/curve-keys.ts';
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
} from './keys/specs/encoded-keys.ts';
export { type JsonWebKey, JWKKeySpec } from './keys/specs/jwk.ts';
export { RSAPrivateCrtKeySpec, RSAPrivateKeySpec, RSAPublicKeySpec } from './keys/specs/rsa-keys.ts';
export { RSAMultiPrimePrivateCrtKeySpec, RSAOtherPrimeInfo } from './keys/specs/rsa-multi-prime.ts';

// Parameter specs
export { type HKDFBuilder, type HKDFExpansion, type HKDFExtraction, HKDFParameterSpec } from './api/kdf-hkdf-spec.ts';
export {
  type PasswordParameterSpec,
  PBKDF1ParameterSpec,
  PBKDF2ParameterSpec,
  type ScryptCost,
  ScryptParameterSpec,
} from './api/kdf-password-specs.ts';
export { KDFParameterSpec } from './api/kdf-specs.ts';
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
} from './parameters/specs.ts';
export { X963KDFParameterSpec } from './api/kdf-x963-spec.ts';
export { DSAParameterSpec } from './parameters/dsa.ts';
export { OAEPParameterSpec, PSource } from './parameters/oaep.ts';
export { MLDSAParameterSpec } from './parameters/ml-dsa.ts';
export { MGF1ParameterSpec, PSSParameterSpec } from './parameters/pss.ts';
export {
  type SpecFields,
  TlsFinishedParameterSpec,
  type TlsKeyMaterial,
  TlsKeyMaterialParameterSpec,
  TlsMasterSecretParameterSpec,
  TlsPrfParameterSpec,
} from './api/kdf-tls-specs.ts';
