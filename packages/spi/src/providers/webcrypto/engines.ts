import { decodeEcdsaSignature, ECParameterSpec, encodeEcdsaSignature } from '@anycurve/curves';
import { KeyAgreementSpi } from '../../api/key-agreement-spi.ts';
import { SignatureSpi } from '../../api/signature-spi.ts';
import { copyBytes } from '../../base/bytes.ts';
import {
  IllegalStateError,
  InvalidAlgorithmParameterError,
  InvalidKeyError,
  ProviderError,
  SignatureError,
} from '../../base/errors.ts';
import { refuseAs } from '../../base/refusals.ts';
import type { PrivateKey, PublicKey } from '../../keys/key.ts';
import { requireNamed } from '../../keys/raw.ts';
import { XECPublicKey } from '../../keys/xec.ts';
import { PSSParameterSpec } from '../../parameters/pss.ts';
import type { AlgorithmParameterSpec } from '../../parameters/specs.ts';
import { MessageBuffer } from '../shared/message-buffer.ts';
import { requireOwnCurve, requirePeerOn } from '../shared/own-curve.ts';
import { initialised, ownNamedKey } from '../shared/own-keys.ts';
import { unwrap } from './keys.ts';

/** A signature algorithm in the terms of WebCrypto. */
export interface SubtleScheme {
  /** The algorithms that a key may have been made for. */
  names: readonly string[];
  hash?: string;
  /** Whether an ECDSA signature is to be turned into DER. */
  der?: boolean;
}

function failure(cause: unknown): never {
  throw new ProviderError(`WebCrypto failed: ${(cause as Error).message}`, { cause });
}

/** Signs with a CryptoKey. WebCrypto takes a message whole, so it is kept in memory. */
export class SubtleSignature extends SignatureSpi {
  readonly #scheme: SubtleScheme;
  readonly #message = new MessageBuffer();
  #key: PrivateKey | undefined;
  #params: AlgorithmParameterSpec | null = null;

  constructor(scheme: SubtleScheme) {
    super();
    this.#scheme = scheme;
  }

  override engineInitSign(key: PrivateKey): void {
    refuseAs(InvalidKeyError, () => this.#check(key, this.#params));
    this.#key = key;
    this.#message.clear();
  }

  override engineSetParameter(params: AlgorithmParameterSpec | null): void {
    const key = this.#key;
    if (key !== undefined) refuseAs(InvalidAlgorithmParameterError, () => this.#check(key, params));
    this.#params = params;
  }

  override engineGetParameters(): PSSParameterSpec | null {
    return this.#params instanceof PSSParameterSpec ? this.#params : null;
  }

  engineUpdate(data: Uint8Array): void {
    this.#message.update(data);
  }

  override async engineSignAsync(): Promise<Uint8Array> {
    const key = initialised(this.#key);
    const cryptoKey = unwrap(key, this.#scheme.names, 'sign');
    const { name } = cryptoKey.algorithm;
    const saltLength = this.engineGetParameters()?.getSaltLength();
    if (name === 'RSA-PSS' && saltLength === undefined) {
      throw new SignatureError('RSASSA-PSS needs parameters: call setParameter first', { code: 'PARAMETERS_REQUIRED' });
    }
    const algorithm = { name, hash: this.#scheme.hash, saltLength };
    const message = this.#message.take() as Uint8Array<ArrayBuffer>;
    const signature = new Uint8Array(await crypto.subtle.sign(algorithm, cryptoKey, message).catch(failure));
    if (!this.#scheme.der) return signature;
    const curve = key.getParams() as ECParameterSpec;
    return encodeEcdsaSignature(curve, decodeEcdsaSignature(curve, signature, 'p1363'), 'der');
  }

  #check(key: PrivateKey, params: AlgorithmParameterSpec | null): void {
    // An RSA key is bound to one hash function when it is made.
    const { name, hash } = unwrap(key, this.#scheme.names, 'sign').algorithm as Partial<RsaHashedKeyAlgorithm>;
    const isPss = name === 'RSA-PSS' && params instanceof PSSParameterSpec;
    const wanted = isPss
      ? [params.getDigestAlgorithm(), params.getMGFParameters().getDigestAlgorithm()]
      : [this.#scheme.hash];
    if (hash !== undefined && wanted.some((each) => each !== undefined && each !== hash.name)) {
      throw new InvalidKeyError(`the CryptoKey signs with ${hash.name} alone`);
    }
    if (params === null || isPss) return;
    if (name !== 'ECDSA')
      throw new InvalidAlgorithmParameterError(`WebCrypto cannot use these parameters with ${name}`);
    requireOwnCurve(params, key.getParams() as ECParameterSpec);
  }
}

/** Agrees with a CryptoKey. */
export class SubtleAgreement extends KeyAgreementSpi {
  readonly #names: readonly string[];
  #key: PrivateKey | undefined;
  #peer: Uint8Array | undefined;

  constructor(names: readonly string[]) {
    super();
    this.#names = names;
  }

  engineInit(key: PrivateKey, params: AlgorithmParameterSpec | null): void {
    const { name } = unwrap(key, this.#names, 'deriveBits').algorithm;
    if (params !== null && name === 'ECDH') requireOwnCurve(params, key.getParams() as ECParameterSpec);
    else if (params !== null) requireNamed(params, [name]);
    this.#key = key;
  }

  engineDoPhase(key: PublicKey, lastPhase: boolean): null {
    if (!lastPhase) throw new IllegalStateError('WebCrypto gives no intermediate key, so lastPhase must be true');
    const params = initialised(this.#key).getParams();
    const peer =
      params instanceof ECParameterSpec ? requirePeerOn(params, key) : ownNamedKey(key, XECPublicKey, [String(params)]);
    this.#peer = peer.getRawBytes();
    return null;
  }

  override async engineGenerateSecretAsync(): Promise<Uint8Array> {
    const cryptoKey = unwrap(initialised(this.#key), this.#names, 'deriveBits');
    const { algorithm } = cryptoKey;
    const bytes = copyBytes(this.#peer);
    // A SEC 1 point is a tag and two coordinates.
    const length = algorithm.name === 'ECDH' ? (bytes.length - 1) / 2 : bytes.length;
    try {
      const peer = await crypto.subtle.importKey('raw', bytes, algorithm, true, []);
      return new Uint8Array(
        await crypto.subtle.deriveBits({ name: algorithm.name, public: peer }, cryptoKey, 8 * length),
      );
    } catch (cause) {
      if (algorithm.name === 'ECDH' || (cause as Error).name !== 'OperationError') return failure(cause);
      throw new InvalidKeyError("the peer's point has small order", { cause });
    }
  }
}
