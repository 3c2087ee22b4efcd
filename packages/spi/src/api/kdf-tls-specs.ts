import type { Bytes } from '@anycurve/internal/bytes';
import { requireInteger } from '../base/bytes.ts';
import { IllegalArgumentError } from '../base/errors.ts';
import { requireOptions } from '../base/options.ts';
import { SecretKey } from '../keys/key.ts';
import { requireKey } from '../keys/requirements.ts';
import { KDFParameterSpec, MAX_DERIVED_BYTES } from './kdf-specs.ts';

/** The fields of a spec class, which are what its constructor takes. */
export type SpecFields<Spec> = Omit<Spec, 'getKey'>;

/**
 * The pseudorandom function of TLS 1.2 (RFC 5246 §5) with any label, as exporters use it.
 *
 * @example
 * ```ts
 * import { KDF, SecretKeySpec, SecureRandom, TlsPrfParameterSpec } from '@anycurve/spi';
 *
 * // These stand in for a connection's master secret, and its client's and server's randoms.
 * const secret = new SecretKeySpec(new SecureRandom().randomBytes(48), 'TlsMasterSecret');
 * const seed = new SecureRandom().randomBytes(64);
 *
 * const spec = new TlsPrfParameterSpec({ secret, label: 'EXTRACTOR-dtls_srtp', seed, length: 60 });
 * console.log(KDF.getInstance('TLS12-PRF-SHA256').deriveData(spec).length); // 60
 * ```
 */
export class TlsPrfParameterSpec extends KDFParameterSpec {
  /** The secret. */
  readonly secret: SecretKey;
  /** The label. */
  readonly label: string;
  /** The seed. */
  readonly seed: Uint8Array;
  /** How many bytes are wanted. */
  readonly length: number;

  /**
   * Takes the fields by name.
   *
   * @throws An `InvalidKeyError` if the secret is no secret key; an `IllegalStateError` if it has been destroyed; an
   * `IllegalArgumentError` for an unknown field, a label that is no string, or a length that is not from 1 to 2²⁰.
   */
  constructor(fields: SpecFields<TlsPrfParameterSpec>) {
    super();
    requireOptions(fields);
    this.secret = requireKey(fields?.secret, SecretKey, 'a secret key');
    if (typeof fields.label !== 'string') throw new IllegalArgumentError('the label must be a string');
    this.label = fields.label;
    this.seed = fields.seed;
    this.length = requireInteger(fields.length, 'the length', 1, MAX_DERIVED_BYTES);
  }

  /** The secret. */
  getKey(): SecretKey {
    return this.secret;
  }
}

/**
 * The master secret of TLS 1.2 (RFC 5246 §8.1), or the extended one (RFC 7627 §4). For `KDF.deriveKey`.
 *
 * @example
 * ```ts
 * import { KDF, SecretKeySpec, SecureRandom } from '@anycurve/spi';
 * import { TlsFinishedParameterSpec, TlsKeyMaterialParameterSpec, TlsMasterSecretParameterSpec } from '@anycurve/spi';
 *
 * // Random bytes stand in for the values of a handshake.
 * const some = () => new SecureRandom().randomBytes(32);
 * const premasterSecret = new SecretKeySpec(some(), 'TlsPremasterSecret');
 * const hellos = { version: 0x0303, clientRandom: some(), serverRandom: some() };
 *
 * const prf = KDF.getInstance('TLS12-PRF-SHA256');
 * const extended = new TlsMasterSecretParameterSpec({ premasterSecret, ...hellos, sessionHash: some() });
 * const masterSecret = prf.deriveKey('TlsMasterSecret', extended);
 *
 * const aes128Gcm = { keyAlgorithm: 'AES', keyLength: 16, ivLength: 4 };
 * const keys = prf.deriveKeyMaterial(new TlsKeyMaterialParameterSpec({ masterSecret, ...hellos, ...aes128Gcm }));
 * console.log(String(keys.clientKey), keys.clientIv.length); // AES secret key 4
 *
 * const finished = new TlsFinishedParameterSpec({ masterSecret, sender: 'client', handshakeHash: some() });
 * console.log(prf.deriveData(finished).length); // 12
 * ```
 */
export class TlsMasterSecretParameterSpec extends KDFParameterSpec {
  /** What `KeyAgreement.generateSecret('TlsPremasterSecret')` gave. */
  readonly premasterSecret: SecretKey;
  /** The protocol version as on the wire: 0x0303. */
  readonly version: number;
  /** The random of the ClientHello. */
  readonly clientRandom: Uint8Array;
  /** The random of the ServerHello. */
  readonly serverRandom: Uint8Array;
  /** The hash of the handshake up to ClientKeyExchange. With it, the extended master secret is derived. */
  readonly sessionHash?: Uint8Array;

  /**
   * Takes the fields by name.
   *
   * @throws An `InvalidKeyError` if the secret is no secret key; an `IllegalStateError` if it has been destroyed; an
   * `IllegalArgumentError` for an unknown field. The `KDF` checks the other fields.
   */
  constructor(fields: SpecFields<TlsMasterSecretParameterSpec>) {
    super();
    requireOptions(fields);
    this.premasterSecret = requireKey(fields?.premasterSecret, SecretKey, 'a premaster secret');
    this.version = fields.version;
    this.clientRandom = fields.clientRandom;
    this.serverRandom = fields.serverRandom;
    this.sessionHash = fields.sessionHash;
  }

  /** The premaster secret. */
  getKey(): SecretKey {
    return this.premasterSecret;
  }
}

/**
 * The key block of TLS 1.2 (RFC 5246 §6.3) for an AEAD suite, which has no MAC keys. For `KDF.deriveKeyMaterial`. The
 * example of {@link TlsMasterSecretParameterSpec} uses it.
 */
export class TlsKeyMaterialParameterSpec extends KDFParameterSpec {
  /** The master secret. */
  readonly masterSecret: SecretKey;
  /** The protocol version as on the wire: 0x0303. */
  readonly version: number;
  /** The random of the ClientHello. */
  readonly clientRandom: Uint8Array;
  /** The random of the ServerHello. */
  readonly serverRandom: Uint8Array;
  /** The algorithm of the keys: `AES` or `ChaCha20`. */
  readonly keyAlgorithm: string;
  /** The length of each key in bytes. */
  readonly keyLength: number;
  /** The length of each fixed IV in bytes. */
  readonly ivLength: number;

  /**
   * Takes the fields by name.
   *
   * @throws An `IllegalArgumentError` for a length over 64 bytes, or an empty key; and what the constructor of
   * {@link TlsMasterSecretParameterSpec} throws.
   */
  constructor(fields: SpecFields<TlsKeyMaterialParameterSpec>) {
    super();
    requireOptions(fields);
    this.masterSecret = requireKey(fields?.masterSecret, SecretKey, 'a master secret');
    this.version = fields.version;
    this.clientRandom = fields.clientRandom;
    this.serverRandom = fields.serverRandom;
    this.keyAlgorithm = fields.keyAlgorithm;
    this.keyLength = requireInteger(fields.keyLength, 'the key length', 1, 64);
    this.ivLength = requireInteger(fields.ivLength, 'the IV length', 0, 64);
  }

  /** The master secret. */
  getKey(): SecretKey {
    return this.masterSecret;
  }
}

/** The key block of TLS 1.2, cut into its parts. */
export interface TlsKeyMaterial {
  /** The key with which the client writes. */
  clientKey: SecretKey;
  /** The key with which the server writes. */
  serverKey: SecretKey;
  /** The fixed IV with which the client writes. */
  clientIv: Bytes;
  /** The fixed IV with which the server writes. */
  serverIv: Bytes;
}

/**
 * The 12 bytes of a TLS 1.2 Finished message (RFC 5246 §7.4.9). For `KDF.deriveData`. The example of
 * {@link TlsMasterSecretParameterSpec} uses it.
 */
export class TlsFinishedParameterSpec extends KDFParameterSpec {
  /** The master secret. */
  readonly masterSecret: SecretKey;
  /** Whose message it is. */
  readonly sender: 'client' | 'server';
  /** The hash of the handshake so far. */
  readonly handshakeHash: Uint8Array;

  /**
   * Takes the fields by name.
   *
   * @throws An `IllegalArgumentError` for another sender; and what the constructor of
   * {@link TlsMasterSecretParameterSpec} throws.
   */
  constructor(fields: SpecFields<TlsFinishedParameterSpec>) {
    super();
    requireOptions(fields);
    this.masterSecret = requireKey(fields?.masterSecret, SecretKey, 'a master secret');
    if (fields.sender !== 'client' && fields.sender !== 'server')
      throw new IllegalArgumentError("the sender must be 'client' or 'server'");
    this.sender = fields.sender;
    this.handshakeHash = fields.handshakeHash;
  }

  /** The master secret. */
  getKey(): SecretKey {
    return this.masterSecret;
  }
}
