import { type Bytes, EMPTY, wiping } from '@anycurve/internal/bytes';
import { shake256 } from '@noble/hashes/sha3.js';
import type { SecureRandom } from '../../../api/secure-random.ts';
import { SignatureSpi } from '../../../api/signature-spi.ts';
import { InvalidAlgorithmParameterError, SignatureError } from '../../../base/errors.ts';
import { randomBytes } from '../../../base/random.ts';
import { derivedFromKey } from '../../../keys/derived.ts';
import type { PrivateKey, PublicKey } from '../../../keys/key.ts';
import { mlDsaOf, MLDSAPublicKey, SoftwareMLDSAPrivateKey } from '../../../keys/ml-dsa.ts';
import { hashOfPublicKey } from '../../../keys/ml-dsa-expanded.ts';
import { ML_DSA_HASH_BYTES, ML_DSA_SEED_BYTES, mlDsaSetOf } from '../../../keys/ml-dsa-sets.ts';
import { MLDSAParameterSpec } from '../../../parameters/ml-dsa.ts';
import type { AlgorithmParameterSpec } from '../../../parameters/specs.ts';
import { initialised, ownNamedKey } from '../own-keys.ts';

type MessageHash = ReturnType<typeof shake256.create>;

/** The byte that sets ML-DSA apart from HashML-DSA (FIPS 204, algorithm 2). */
const PURE = 0;

const trOf = /* @__PURE__ */ derivedFromKey((key: MLDSAPublicKey) => hashOfPublicKey(key.getRawBytes()));

/**
 * ML-DSA (FIPS 204 §5.2 and §5.3), with hedged signing. The message enters only through μ = H(tr ‖ 0 ‖ |context| ‖
 * context ‖ message), which algorithms 7 and 8 allow to be computed apart. So it is hashed as it comes, and not kept.
 */
export class MlDsaEngine extends SignatureSpi {
  readonly #names: readonly string[];
  #context: Uint8Array = EMPTY;
  #hash: MessageHash | undefined;
  #privateKey: SoftwareMLDSAPrivateKey | undefined;
  #publicKey: MLDSAPublicKey | undefined;
  #random: SecureRandom | undefined;

  constructor(names: readonly string[]) {
    super();
    this.#names = names;
  }

  override engineInitSign(key: PrivateKey, random: SecureRandom | undefined): void {
    this.#privateKey = ownNamedKey(key, SoftwareMLDSAPrivateKey, this.#names);
    this.#publicKey = this.#privateKey.getPublicKey();
    this.#random = random;
    this.#hash = undefined;
  }

  override engineInitVerify(key: PublicKey): void {
    this.#publicKey = ownNamedKey(key, MLDSAPublicKey, this.#names);
    this.#privateKey = undefined;
    this.#hash = undefined;
  }

  override engineSetParameter(params: AlgorithmParameterSpec | null): void {
    if (params !== null && !(params instanceof MLDSAParameterSpec)) {
      throw new InvalidAlgorithmParameterError('ML-DSA takes an MLDSAParameterSpec or null');
    }
    if (this.#hash) throw new InvalidAlgorithmParameterError('the context of ML-DSA must be set before the message');
    this.#context = params?.getContext() ?? EMPTY;
  }

  engineUpdate(data: Uint8Array): void {
    (this.#hash ??= this.#startHash()).update(data);
  }

  override engineSign(): Bytes {
    const key = initialised(this.#privateKey);
    const mu = this.#takeMu();
    return wiping(randomBytes(ML_DSA_SEED_BYTES, this.#random), (extraEntropy) =>
      mlDsaOf(key.getParams()).internal.sign(mu, key.expanded, { externalMu: true, extraEntropy }),
    );
  }

  override engineVerify(signature: Uint8Array): boolean {
    const key = initialised(this.#publicKey);
    const params = key.getParams();
    const mu = this.#takeMu();
    const { signatureBytes } = mlDsaSetOf(params);
    if (signature.length !== signatureBytes) {
      throw new SignatureError(`an ${params.getName()} signature has ${signatureBytes} bytes, not ${signature.length}`);
    }
    return mlDsaOf(params).internal.verify(signature, mu, key.getRawBytes(), { externalMu: true });
  }

  #startHash(): MessageHash {
    return shake256
      .create({ dkLen: ML_DSA_HASH_BYTES })
      .update(trOf(initialised(this.#publicKey)))
      .update(Uint8Array.of(PURE, this.#context.length))
      .update(this.#context);
  }

  /** Finishes the message, and starts an empty one. */
  #takeMu(): Uint8Array {
    const hash = this.#hash ?? this.#startHash();
    this.#hash = undefined;
    return hash.digest();
  }
}
