import {
  type AlgorithmParameterSpec,
  InvalidAlgorithmParameterError,
  InvalidKeyError,
  OAEPCipherSpi,
  type OAEPParameterSpec,
  type PrivateKey,
  type PublicKey,
  RSAPrivateKey,
  type Service,
} from '@anycurve/spi';
import { CKZ } from '../cryptoki/constants.ts';
import type { Session } from '../cryptoki/session.ts';
import type { Steps } from '../cryptoki/steps.ts';
import { CK_RSA_PKCS_OAEP_PARAMS, type Mechanism, mechanism } from '../cryptoki/structs.ts';
import { isAnswer } from '../errors.ts';
import { type PrivateObject, privateObjectOf, runWithKeyAsync } from '../keys/private-keys.ts';
import { objectOf, usingKey } from '../keys/token-object.ts';
import type { Work } from '../token/session-pool.ts';
import type { Token } from '../token/token.ts';
import { digestOf, hashMechanism, maskFunction } from './digests.ts';

/** What tokens say to a mechanism, or to parameters, that they do not take. */
const NOT_TAKEN = ['CKR_MECHANISM_INVALID', 'CKR_MECHANISM_PARAM_INVALID', 'CKR_ARGUMENTS_BAD'];

/** What the standard, and NSS, say to a key that may not decrypt. */
const NOT_PERMITTED = ['CKR_KEY_FUNCTION_NOT_PERMITTED', 'CKR_KEY_TYPE_INCONSISTENT'];

/** What tokens say to a bad ciphertext. Which of them it was must not reach the caller. */
const BAD_CIPHERTEXT = [
  'CKR_ENCRYPTED_DATA_INVALID',
  'CKR_ENCRYPTED_DATA_LEN_RANGE',
  'CKR_DATA_INVALID',
  'CKR_DATA_LEN_RANGE',
  'CKR_ARGUMENTS_BAD',
  'CKR_FUNCTION_FAILED',
  'CKR_GENERAL_ERROR',
];

/** A way to decrypt: by the token's own OAEP, or by its raw RSA, after which the padding is removed here. */
interface Way {
  readonly how: Mechanism;
  readonly isRaw: boolean;
}

/** RSA-OAEP decryption with the token's keys. Encrypting needs no secret, and is left to the built-in providers. */
export function oaepServices(token: Token): Service<'Cipher'>[] {
  if (!token.has('RSA_PKCS_OAEP') && !token.has('RSA_X_509')) return [];
  return OAEPCipherSpi.transformations().map(([algorithm, digest]) => ({
    type: 'Cipher',
    algorithm,
    create: () => new TokenOaep(token, digest),
    supportsKey: (key) => objectOf(key, token) !== undefined,
    isPreferred: (key) => objectOf(key, token) !== undefined,
  }));
}

/** The ways to try, in order. With a label there is only raw RSA, since SoftHSM takes a label and then ignores it. */
function waysFor(token: Token, params: OAEPParameterSpec): Way[] {
  const ways: Way[] = [];
  const hasLabel = params.getPSource().getValue().length > 0;
  const [hash, mask] = [digestOf(params), digestOf(params.getMGFParameters())];
  if (!hasLabel && hash && mask && token.has('RSA_PKCS_OAEP')) {
    const parameters = CK_RSA_PKCS_OAEP_PARAMS.encode({
      hashAlg: hashMechanism(hash),
      mgf: maskFunction(mask),
      source: CKZ.DATA_SPECIFIED,
      pSourceData: undefined,
      ulSourceDataLen: 0,
    });
    ways.push({ how: mechanism('RSA_PKCS_OAEP', parameters), isRaw: false });
  }
  if (token.has('RSA_X_509')) ways.push({ how: mechanism('RSA_X_509'), isRaw: true });
  return ways;
}

class TokenOaep extends OAEPCipherSpi {
  readonly #token: Token;
  #key!: PrivateKey;
  #ways: Way[] = [];

  constructor(token: Token, defaultDigest: string) {
    super(defaultDigest);
    this.#token = token;
  }

  override engineInitPublic(key: PublicKey): void {
    throw new InvalidKeyError(`${this.#token} only decrypts: give this ${key} to a built-in provider`);
  }

  override engineInitPrivate(key: PrivateKey, given: AlgorithmParameterSpec | null): void {
    if (!(key instanceof RSAPrivateKey) || !privateObjectOf(key, this.#token)) {
      throw new InvalidKeyError(`RSA-OAEP needs an RSA key on ${this.#token}, not this ${key}`);
    }
    const params = this.start(key, given);
    this.#key = key;
    this.#ways = waysFor(this.#token, params);
    if (this.#ways.length === 0) {
      throw new InvalidAlgorithmParameterError(
        `${this.#token} has neither raw RSA nor RSA-OAEP with ${params} and no label`,
      );
    }
  }

  override engineDoFinal(last: Uint8Array): Uint8Array {
    return this.#token.run(this.#decrypting(last));
  }

  override async engineDoFinalAsync(last: Uint8Array): Promise<Uint8Array> {
    return runWithKeyAsync(this.#key, this.#decrypting(last));
  }

  #decrypting(last: Uint8Array): Work<Uint8Array> {
    const [key, ways] = [this.#key, this.#ways];
    const { ciphertext, unpad } = this.takeCiphertext(last);
    return function* (session) {
      const { output, isRaw } = yield* usingKey(session, key, decrypt(session, key, ways, ciphertext));
      return isRaw ? unpad(output) : output;
    };
  }
}

/** Only a refusal to start leads to the next way. By then the token has not seen the ciphertext, so that tells nothing. */
function* decrypt(
  session: Session,
  key: PrivateKey,
  [way, ...others]: Way[],
  ciphertext: Uint8Array,
): Steps<{ output: Uint8Array; isRaw: boolean }> {
  const { handle, asksForPin, token } = privateObjectOf(key) as PrivateObject;
  const authenticate = asksForPin ? token.login.repeat(session) : undefined;
  try {
    return { output: yield* session.decrypt(way.how, handle, ciphertext, authenticate), isRaw: way.isRaw };
  } catch (error) {
    if (isAnswer(error, 'C_Decrypt', BAD_CIPHERTEXT)) throw OAEPCipherSpi.failure();
    if (isAnswer(error, 'C_DecryptInit', NOT_PERMITTED)) {
      const message = `this ${key} may not decrypt: it must be made or stored with { decrypt: true }`;
      throw new InvalidKeyError(message, { cause: error });
    }
    if (!isAnswer(error, 'C_DecryptInit', NOT_TAKEN) || others.length === 0) throw error;
  }
  return yield* decrypt(session, key, others, ciphertext);
}
