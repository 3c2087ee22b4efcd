// The built-in providers share their engines, and with them every check and refusal. They differ only in this.
import type { ECParameterSpec } from '@anycurve/curves';
import type { PBKDF2ParameterSpec, ScryptParameterSpec } from '../../api/kdf-password-specs.ts';
import type { SecureRandom } from '../../api/secure-random.ts';
import type { ECPublicKey, SoftwareECPrivateKey } from '../../keys/ec.ts';
import type { EdECPublicKey, SoftwareEdECPrivateKey } from '../../keys/edec.ts';
import type { SecretKey } from '../../keys/key.ts';
import type { RSAPublicKey, SoftwareRSAPrivateKey } from '../../keys/rsa.ts';
import type { SoftwareXECPrivateKey, XECPublicKey } from '../../keys/xec.ts';
import type { EdDSAParameterSpec, NamedParameterSpec } from '../../parameters/specs.ts';
import type { DigestInfo } from '../../registry/names.ts';
import type { RsaNumbers } from '../../rsa/numbers.ts';

/** Takes one message in parts, and then gives its digest or tag. */
export interface Absorber {
  update(data: Uint8Array): unknown;
  digest(): Uint8Array;
}

/** Runs an absorber over a whole message. */
export function absorbAll(absorber: Absorber, parts: readonly Uint8Array[]): Uint8Array {
  for (const part of parts) absorber.update(part);
  return absorber.digest();
}

/** A hash in progress. */
export interface Hasher extends Absorber {
  clone(): Hasher;
}

/** Hash functions, and HMAC. */
export interface HashPrimitives {
  hash(digest: DigestInfo): Hasher;
  hmac(digest: DigestInfo, key: SecretKey): Absorber;
  /** The HMAC of a message in parts, all at once. Key schedules make dozens of these, on a few bytes each. */
  hmacOf(digest: DigestInfo, key: Uint8Array, parts: readonly Uint8Array[]): Uint8Array;
  /** Replaces a hash value by its own hash, so many times over. */
  rehash(digest: DigestInfo, value: Uint8Array, times: number): void;
}

/** PBKDF2 (RFC 8018 §5.2). */
export interface Pbkdf2Primitives {
  pbkdf2(digest: DigestInfo, password: Uint8Array, spec: PBKDF2ParameterSpec): Uint8Array;
  pbkdf2Async(digest: DigestInfo, password: Uint8Array, spec: PBKDF2ParameterSpec): Promise<Uint8Array>;
}

/** scrypt (RFC 7914). */
export interface ScryptPrimitives {
  scrypt(password: Uint8Array, spec: ScryptParameterSpec): Uint8Array;
  scryptAsync(password: Uint8Array, spec: ScryptParameterSpec): Promise<Uint8Array>;
}

/** The authenticated ciphers. */
export type AeadName = 'AES-GCM' | 'ChaCha20-Poly1305';

/** All that an authenticated cipher needs besides its input. */
export interface AeadMessage {
  name: AeadName;
  key: SecretKey;
  nonce: Uint8Array;
  associatedData: Uint8Array;
  tagLength: number;
}

/** A place for a result in a caller's array, which has room for it and may overlap the input. */
export interface Target {
  output: Uint8Array;
  offset: number;
}

/** The modes of SP 800-38A that are offered. ECB has no IV. */
export type BlockMode = 'ECB' | 'CBC' | 'CTR';

/** A message for a cipher that authenticates nothing. */
export interface BlockMessage {
  mode: BlockMode;
  encrypt: boolean;
  key: SecretKey;
  iv: Uint8Array;
}

/** Authenticated ciphers. Here and below, a key has been checked, and its expansion is kept until it is destroyed. */
export interface AeadPrimitives {
  /** Returns the ciphertext followed by the tag. Given a target, it writes them there and returns that array. */
  seal(message: AeadMessage, plaintext: Uint8Array, target?: Target): Uint8Array;
  /** Undoes `seal`, and uses a target in the same way. If the tag is wrong, it writes nothing and returns undefined. */
  open(message: AeadMessage, sealed: Uint8Array, target?: Target): Uint8Array | undefined;
}

/** AES-CMAC (RFC 4493). */
export interface CmacPrimitives {
  cmac(key: SecretKey): Absorber;
}

/** AES on whole blocks, or in CTR mode on any length. */
export interface AesBlockPrimitives {
  aes(message: BlockMessage, input: Uint8Array): Uint8Array;
}

/** A variant of ECDSA. Without a hash function, the message is the digest. */
export interface EcdsaScheme {
  digest: DigestInfo | undefined;
  format: 'der' | 'p1363';
  nonce: 'hedged' | 'deterministic';
}

/** Takes one message in parts, and then signs it. */
export interface Signer {
  update(data: Uint8Array): unknown;
  sign(): Uint8Array;
}

/** Takes one message in parts, and then checks it. Throws a `MalformedSignatureError` for a malformed signature. */
export interface Verifier {
  update(data: Uint8Array): unknown;
  verify(signature: Uint8Array): boolean;
}

/** Short Weierstrass curves. */
export interface EcPrimitives {
  generateEc(spec: ECParameterSpec, random: SecureRandom | undefined): SoftwareECPrivateKey;
  ecdh(key: SoftwareECPrivateKey, peer: ECPublicKey, cofactor: boolean): Uint8Array;
  ecdsaSigner(key: SoftwareECPrivateKey, scheme: EcdsaScheme, random: SecureRandom | undefined): Signer;
  ecdsaVerifier(key: ECPublicKey, scheme: EcdsaScheme): Verifier;
}

/** X25519 and X448. */
export interface XdhPrimitives {
  generateXdh(params: NamedParameterSpec, random: SecureRandom | undefined): SoftwareXECPrivateKey;
  xdh(key: SoftwareXECPrivateKey, peer: XECPublicKey): Uint8Array;
}

/** Ed25519 and Ed448. */
export interface EddsaPrimitives {
  eddsaSign(key: SoftwareEdECPrivateKey, message: Uint8Array, variant: EdDSAParameterSpec | null): Uint8Array;
  eddsaVerify(
    key: EdECPublicKey,
    message: Uint8Array,
    signature: Uint8Array,
    variant: EdDSAParameterSpec | null,
  ): boolean;
}

/** The search for a new RSA key. */
export interface RsaGenerationPrimitives {
  generate(bits: number, exponent: bigint, random: SecureRandom | undefined): RsaNumbers;
  generateAsync(bits: number, exponent: bigint, random: SecureRandom | undefined): Promise<RsaNumbers>;
}

/** RSA without padding. Inputs and outputs are as wide as the modulus, and below it. */
export interface RsaPrimitives {
  privateOperation(key: SoftwareRSAPrivateKey, input: Uint8Array): Uint8Array;
  publicOperation(key: RSAPublicKey, input: Uint8Array): Uint8Array;
}

/** What RSA signatures are made with. */
export interface RsaSignaturePrimitives {
  hashes: HashPrimitives;
  rsa: RsaPrimitives;
}

/** The arithmetic that a platform has of its own. The portable kind comes in parts, so that a bundle can leave some out. */
export interface NativePrimitives {
  hashes: HashPrimitives & Pbkdf2Primitives & ScryptPrimitives;
  ciphers: AeadPrimitives & CmacPrimitives & AesBlockPrimitives;
  curves: EcPrimitives & XdhPrimitives & EddsaPrimitives;
  rsa: RsaPrimitives & RsaGenerationPrimitives;
  /** Whether a primitive is there, by its standard name. What needs a missing one is not offered. */
  has(primitive: string): boolean;
}
