import { bytesToBigInt } from '@anycurve/field';
import { sameBytes } from '@anycurve/internal/bytes';
import type { SecureRandom } from '../../../api/secure-random.ts';
import { SignatureSpi } from '../../../api/signature-spi.ts';
import {
  InvalidAlgorithmParameterError,
  InvalidKeyError,
  ProviderError,
  SignatureError,
} from '../../../base/errors.ts';
import { randomBytes } from '../../../base/random.ts';
import { refuseAs } from '../../../base/refusals.ts';
import type { PrivateKey, PublicKey } from '../../../keys/key.ts';
import { RSAPublicKey, SoftwareRSAPrivateKey } from '../../../keys/rsa.ts';
import { pssDigest, PSSParameterSpec } from '../../../parameters/pss.ts';
import type { AlgorithmParameterSpec } from '../../../parameters/specs.ts';
import type { DigestInfo } from '../../../registry/names.ts';
import { MessageBuffer } from '../message-buffer.ts';
import { startMessageHash } from '../message-hash.ts';
import { initialised, ownKey } from '../own-keys.ts';
import type { Absorber, RsaSignaturePrimitives } from '../primitives.ts';
import { encodePkcs1, fitsPkcs1 } from './pkcs1-padding.ts';
import { encodePss, fitsPss, verifyPss } from './pss-padding.ts';

/** What the two paddings of RFC 8017 §8 have in common. */
abstract class RsaEngine extends SignatureSpi {
  protected readonly primitives: RsaSignaturePrimitives;
  protected publicKey: RSAPublicKey | undefined;
  protected message: Absorber | undefined;
  #privateKey: SoftwareRSAPrivateKey | undefined;
  #random: SecureRandom | undefined;

  constructor(primitives: RsaSignaturePrimitives) {
    super();
    this.primitives = primitives;
  }

  /** Throws an `InvalidKeyError` if the padding does not suit the key. */
  protected abstract checkKey(key: RSAPublicKey): void;
  protected abstract startMessage(): Absorber;
  protected abstract pad(hash: Uint8Array, bits: number, random: SecureRandom | undefined): Uint8Array;
  protected abstract matches(padded: Uint8Array, hash: Uint8Array, bits: number): boolean;

  override engineInitSign(key: PrivateKey, random: SecureRandom | undefined): void {
    this.#privateKey = ownKey(key, SoftwareRSAPrivateKey, 'an RSA signature');
    this.#random = random;
    this.engineInitVerify(this.#privateKey.getPublicKey());
  }

  override engineInitVerify(key: PublicKey): void {
    const own = ownKey(key, RSAPublicKey, 'an RSA signature');
    this.checkKey(own);
    this.publicKey = own;
    this.message = undefined;
  }

  engineUpdate(data: Uint8Array): void {
    (this.message ??= this.startMessage()).update(data);
  }

  override engineSign(): Uint8Array {
    const padded = this.pad(this.#finishMessage(), initialised(this.publicKey).getKeysize(), this.#random);
    return this.primitives.rsa.privateOperation(initialised(this.#privateKey), padded);
  }

  override engineVerify(signature: Uint8Array): boolean {
    const key = initialised(this.publicKey);
    const hash = this.#finishMessage();
    const length = Math.ceil(key.getKeysize() / 8);
    if (signature.length !== length) {
      const message = `the signature has ${signature.length} bytes, but this key's have ${length}`;
      throw new SignatureError(message, { code: 'SIGNATURE_ENCODING' });
    }
    if (bytesToBigInt(signature) >= key.getModulus()) return false;
    return this.matches(this.primitives.rsa.publicOperation(key, signature), hash, key.getKeysize());
  }

  #finishMessage(): Uint8Array {
    const message = this.message ?? this.startMessage();
    this.message = undefined;
    return message.digest();
  }
}

/** RSASSA-PKCS1-v1_5. Without a hash function, the message is padded as it is. */
export class Pkcs1Engine extends RsaEngine {
  readonly #digest: DigestInfo | undefined;

  constructor(primitives: RsaSignaturePrimitives, digest: DigestInfo | undefined) {
    super(primitives);
    this.#digest = digest;
  }

  protected checkKey(key: RSAPublicKey): void {
    if (key.getAlgorithm() !== 'RSA') throw new InvalidKeyError('this key is for RSASSA-PSS alone');
    if (this.#digest !== undefined && !fitsPkcs1(this.#digest, key.getKeysize())) {
      throw new InvalidKeyError(`a key of ${key.getKeysize()} bits is too short for ${this.#digest.name}`);
    }
  }

  protected startMessage(): Absorber {
    return this.#digest === undefined ? new MessageBuffer() : startMessageHash(this.primitives.hashes, this.#digest);
  }

  protected pad(hash: Uint8Array, bits: number): Uint8Array {
    return encodePkcs1(this.#digest, hash, bits);
  }

  /** Compares whole encodings, as §8.2.2 does. Parsing the padding is what has let forgeries through elsewhere. */
  protected matches(padded: Uint8Array, hash: Uint8Array, bits: number): boolean {
    return sameBytes(padded, this.pad(hash, bits));
  }
}

function checkPssKey(key: RSAPublicKey, params: PSSParameterSpec): void {
  if (!fitsPss(params, key.getKeysize())) {
    throw new InvalidKeyError(`a key of ${key.getKeysize()} bits is too short for ${String(params)}`);
  }
  // RFC 4055 §3.3
  const limit = key.getParams();
  const isAllowed =
    limit === null ||
    (limit.getDigestAlgorithm() === params.getDigestAlgorithm() &&
      limit.getMGFParameters().getDigestAlgorithm() === params.getMGFParameters().getDigestAlgorithm() &&
      limit.getSaltLength() <= params.getSaltLength());
  if (!isAllowed) throw new InvalidKeyError(`this key is restricted to ${String(limit)} or more`);
}

/** RSASSA-PSS. It has no default parameters. */
export class PssEngine extends RsaEngine {
  #params: PSSParameterSpec | null = null;

  override engineSetParameter(params: AlgorithmParameterSpec | null): void {
    if (!(params instanceof PSSParameterSpec)) {
      throw new InvalidAlgorithmParameterError('RSASSA-PSS needs a PSSParameterSpec');
    }
    const key = this.publicKey;
    if (key !== undefined) refuseAs(InvalidAlgorithmParameterError, () => checkPssKey(key, params));
    if (this.message !== undefined) throw new ProviderError('parameters cannot change in the middle of a message');
    this.#params = params;
  }

  override engineGetParameters(): PSSParameterSpec | null {
    return this.#params;
  }

  protected checkKey(key: RSAPublicKey): void {
    if (this.#params !== null) checkPssKey(key, this.#params);
  }

  protected startMessage(): Absorber {
    return startMessageHash(this.primitives.hashes, pssDigest(this.#requireParams().getDigestAlgorithm()));
  }

  protected pad(hash: Uint8Array, bits: number, random: SecureRandom | undefined): Uint8Array {
    const params = this.#requireParams();
    return encodePss(
      { hashes: this.primitives.hashes, params, bits },
      hash,
      randomBytes(params.getSaltLength(), random),
    );
  }

  protected matches(padded: Uint8Array, hash: Uint8Array, bits: number): boolean {
    return verifyPss({ hashes: this.primitives.hashes, params: this.#requireParams(), bits }, hash, padded);
  }

  #requireParams(): PSSParameterSpec {
    if (this.#params !== null) return this.#params;
    throw new SignatureError('RSASSA-PSS needs parameters: call setParameter first', { code: 'PARAMETERS_REQUIRED' });
  }
}
