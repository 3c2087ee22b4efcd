import { concat, EMPTY } from '@anycurve/internal/bytes';
import {
  AEADBadTagError,
  type AlgorithmParameterSpec,
  Cipher,
  type CipherMode,
  CipherSpi,
  GCMParameterSpec,
  IllegalStateError,
  InvalidAlgorithmParameterError,
  InvalidKeyError,
  IvParameterSpec,
  type SecretKey,
  SecureRandom,
  type Service,
} from '@anycurve/spi';
import type { MechanismName } from '../cryptoki/constants.ts';
import { addressable } from '../cryptoki/native.ts';
import { CK_GCM_PARAMS, CK_SALSA20_CHACHA20_POLY1305_PARAMS, mechanism } from '../cryptoki/structs.ts';
import { isAnswer, Pkcs11Error } from '../errors.ts';
import { canUseSecret, withSecret } from '../keys/secret-key.ts';
import { objectOf } from '../keys/token-object.ts';
import type { Work } from '../token/session-pool.ts';
import type { Token } from '../token/token.ts';

const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** What tokens say to a wrong tag. */
const BAD_TAG = [
  'CKR_AEAD_DECRYPT_FAILED', // PKCS#11 3.0
  'CKR_0x35', // The number that some headers have for that
  'CKR_ENCRYPTED_DATA_INVALID', // PKCS#11 2.40
  'CKR_GENERAL_ERROR', // SoftHSM
];

interface Aead {
  readonly algorithm: string;
  readonly keys: string;
  readonly name: MechanismName;
  parameters(nonce: Uint8Array, pAAD: Uint8Array, ulAADLen: number): Uint8Array;
}

const AEADS: readonly Aead[] = [
  {
    algorithm: 'AES/GCM/NoPadding',
    keys: 'AES',
    name: 'AES_GCM',
    parameters: (pIv, pAAD, ulAADLen) =>
      CK_GCM_PARAMS.encode({
        pIv,
        ulIvLen: NONCE_BYTES,
        ulIvBits: 8 * NONCE_BYTES,
        pAAD,
        ulAADLen,
        ulTagBits: 8 * TAG_BYTES,
      }),
  },
  {
    algorithm: 'ChaCha20-Poly1305',
    keys: 'ChaCha20',
    name: 'CHACHA20_POLY1305',
    parameters: (pNonce, pAAD, ulAADLen) =>
      CK_SALSA20_CHACHA20_POLY1305_PARAMS.encode({ pNonce, ulNonceLen: NONCE_BYTES, pAAD, ulAADLen }),
  },
];

/** The token's authenticated ciphers, with the nonce and tag lengths of TLS. */
export function aeadServices(token: Token): Service<'Cipher'>[] {
  return AEADS.filter(({ name }) => token.has(name)).map((aead) => ({
    type: 'Cipher',
    algorithm: aead.algorithm,
    create: () => new TokenAead(token, aead),
    supportsKey: (key) => canUseSecret(key, token),
    isPreferred: (key) => objectOf(key, token) !== undefined,
  }));
}

/** Gathers a message here, and sends it in one call, so that no plaintext comes back before its tag is checked. */
class TokenAead extends CipherSpi {
  readonly #token: Token;
  readonly #aead: Aead;
  #key!: SecretKey;
  #nonce: Uint8Array = EMPTY;
  #encrypts = false;
  #associated: Uint8Array[] = [];
  #parts: Uint8Array[] = [];

  constructor(token: Token, aead: Aead) {
    super();
    this.#token = token;
    this.#aead = aead;
  }

  engineInit(
    mode: CipherMode,
    key: SecretKey,
    params: AlgorithmParameterSpec | null,
    random: SecureRandom | undefined,
  ): void {
    const { algorithm, keys } = this.#aead;
    if (key.getAlgorithm().toUpperCase() !== keys.toUpperCase())
      throw new InvalidKeyError(`${algorithm} needs a key for ${keys}, not this ${key}`);
    this.#encrypts = mode === Cipher.ENCRYPT_MODE;
    this.#nonce =
      params === null && this.#encrypts ? (random ?? new SecureRandom()).randomBytes(NONCE_BYTES) : nonceOf(params);
    this.#key = key;
    this.#associated = [];
    this.#parts = [];
  }

  engineGetOutputSize(inputLength: number): number {
    const length = this.#parts.reduce((sum, part) => sum + part.length, inputLength);
    return this.#encrypts ? length + TAG_BYTES : Math.max(0, length - TAG_BYTES);
  }

  override engineGetBlockSize(): number {
    return this.#aead.keys === 'AES' ? 16 : 0;
  }

  override engineGetIV(): Uint8Array {
    return this.#nonce.slice();
  }

  override engineGetCheckValue(key: SecretKey, nonce: Uint8Array): Uint8Array | null {
    if (!this.#token.isOpen) return null;
    try {
      return this.#token.run(this.#crypt({ key, nonce, encrypts: true }, EMPTY, EMPTY));
    } catch (error) {
      // Some tokens take no empty message. Any other fault is for the encryption itself to report.
      if (error instanceof Pkcs11Error) return null;
      throw error;
    }
  }

  override engineUpdateAAD(data: Uint8Array): void {
    if (this.#parts.length > 0) throw new IllegalStateError('associated data must come before the input');
    this.#associated.push(new Uint8Array(data));
  }

  engineUpdate(input: Uint8Array): Uint8Array {
    this.#parts.push(new Uint8Array(input));
    return EMPTY;
  }

  override engineDoFinal(input: Uint8Array): Uint8Array {
    return this.#token.run(this.#finish(input));
  }

  override async engineDoFinalAsync(input: Uint8Array): Promise<Uint8Array> {
    return this.#token.runAsync(this.#finish(input));
  }

  #finish(last: Uint8Array): Work<Uint8Array> {
    const associated = concat(this.#associated.splice(0));
    const input = concat([...this.#parts.splice(0), last]);
    if (!this.#encrypts && input.length < TAG_BYTES) throw new AEADBadTagError('the input is shorter than a tag');
    return this.#crypt({ key: this.#key, nonce: this.#nonce, encrypts: this.#encrypts }, associated, input);
  }

  #crypt(
    { key, nonce, encrypts }: { key: SecretKey; nonce: Uint8Array; encrypts: boolean },
    associated: Uint8Array,
    input: Uint8Array,
  ): Work<Uint8Array> {
    const [token, { name, keys, parameters }] = [this.#token, this.#aead];
    const how = mechanism(name, parameters(nonce, addressable(associated), associated.length));
    return function* (session) {
      try {
        return yield* withSecret({ token, session }, key, keys, (handle) =>
          session.crypt(
            encrypts ? 'C_Encrypt' : 'C_Decrypt',
            how,
            handle,
            input,
            input.length + (encrypts ? TAG_BYTES : 0),
          ),
        );
      } catch (cause) {
        throw isAnswer(cause, 'C_Decrypt', BAD_TAG) ? new AEADBadTagError(undefined, { cause }) : cause;
      }
    };
  }
}

function nonceOf(params: AlgorithmParameterSpec | null): Uint8Array {
  const nonce = params instanceof IvParameterSpec ? params.getIV() : EMPTY;
  if (nonce.length === NONCE_BYTES && !(params instanceof GCMParameterSpec && params.getTLen() !== 8 * TAG_BYTES))
    return nonce;
  throw new InvalidAlgorithmParameterError(
    `a token needs a nonce of ${NONCE_BYTES} bytes and a tag of ${8 * TAG_BYTES} bits`,
  );
}
