import { der } from '@anycurve/der';
import {
  type AlgorithmParameterSpec,
  InvalidAlgorithmParameterError,
  InvalidKeyError,
  KeyAgreement,
  KeyAgreementSpi,
  KeyFactory,
  NamedParameterSpec,
  NoSuchAlgorithmError,
  type PrivateKey,
  type PublicKey,
  type SecretKey,
  type Service,
  UnsupportedOperationError,
  XECPrivateKeySpec,
  XECPublicKey,
} from '@anycurve/spi';
import { CKD } from '../cryptoki/constants.ts';
import { padStart } from '../cryptoki/numbers.ts';
import type { Handle, Session } from '../cryptoki/session.ts';
import type { Steps } from '../cryptoki/steps.ts';
import { CK_ECDH1_DERIVE_PARAMS, mechanism, type Template } from '../cryptoki/structs.ts';
import { isRefusal, Pkcs11Error } from '../errors.ts';
import { coordinateBytes, type Curve, type CurvePublicKey, formsOf, sameCurve } from '../keys/curves.ts';
import { type PrivateObject, privateObjectOf } from '../keys/private-keys.ts';
import { secretTemplate, TokenSecretKey } from '../keys/secret-key.ts';
import { objectOf, usingKey } from '../keys/token-object.ts';
import type { Work } from '../token/session-pool.ts';
import type { Token } from '../token/token.ts';

const AES_KEY_LENGTHS = [32, 24, 16];

/** The token's key agreements. */
export function agreementServices(token: Token): Service<'KeyAgreement'>[] {
  if (!token.has('ECDH1_DERIVE')) return [];
  const has = (curve: Curve): boolean => formsOf(curve, token).some(({ generator }) => token.has(generator));
  const montgomery = [NamedParameterSpec.X25519, NamedParameterSpec.X448].filter(has).map(String);
  return ['ECDH', ...(montgomery.length > 0 ? ['XDH'] : []), ...montgomery].map((algorithm) => ({
    type: 'KeyAgreement',
    algorithm,
    create: () => new TokenKeyAgreement(token, algorithm),
    supportsKey: (key) => objectOf(key, token) !== undefined,
  }));
}

class TokenKeyAgreement extends KeyAgreementSpi {
  readonly #token: Token;
  readonly #algorithm: string;
  #key!: PrivateKey;
  #object!: PrivateObject;
  #curve!: Curve;
  #peer!: Uint8Array;

  constructor(token: Token, algorithm: string) {
    super();
    this.#token = token;
    this.#algorithm = algorithm;
  }

  engineInit(key: PrivateKey, params: AlgorithmParameterSpec | null): void {
    const object = privateObjectOf(key, this.#token);
    const keys = this.#algorithm === 'ECDH' ? 'EC' : this.#algorithm;
    if (!object || (key.getAlgorithm() !== keys && String(key.getParams()) !== keys)) {
      throw new InvalidKeyError(`${this.#algorithm} needs an ${keys} key on ${this.#token}, not this ${key}`);
    }
    const curve = object.domain as Curve;
    if (params !== null && !sameCurve(curve, params))
      throw new InvalidAlgorithmParameterError(`the parameters are not those of the key, ${curve}`);
    [this.#key, this.#object, this.#curve] = [key, object, curve];
  }

  /** Tokens check a peer's point with varying care, so it is done here. An `ECPublicKey` is valid once it exists. */
  engineDoPhase(key: PublicKey, lastPhase: boolean): null {
    if (!lastPhase)
      throw new UnsupportedOperationError('a token agrees between two parties only: lastPhase must be true');
    if (!sameCurve(this.#curve, key.getParams())) {
      throw new InvalidKeyError(`the peer's key is an ${key}, but this key is on ${this.#curve}`);
    }
    if (key instanceof XECPublicKey) refuseSmallOrder(key);
    this.#peer = (key as CurvePublicKey).getRawBytes();
    return null;
  }

  override engineGenerateSecret(): Uint8Array {
    return this.#token.run(this.#asBytes());
  }

  override async engineGenerateSecretAsync(): Promise<Uint8Array> {
    return this.#token.runAsync(this.#asBytes());
  }

  override engineGenerateSecretKey(algorithm: string): SecretKey {
    return this.#token.run(this.#asKey(algorithm));
  }

  override async engineGenerateSecretKeyAsync(algorithm: string): Promise<SecretKey> {
    return this.#token.runAsync(this.#asKey(algorithm));
  }

  #asBytes(): Work<Uint8Array> {
    const length = coordinateBytes(this.#curve);
    const agree = this.#agreement({
      ...secretTemplate('Generic'),
      SENSITIVE: false,
      EXTRACTABLE: true,
      VALUE_LEN: length,
    });
    return function* (session) {
      const handle = yield* agree(session);
      let value: Uint8Array | undefined;
      try {
        value = yield* session.require(handle, 'VALUE');
        if (value.length > length) throw new Pkcs11Error('BAD_RESPONSE', 'the token gave a secret that is too long');
        return padStart(value, length);
      } finally {
        value?.fill(0);
        yield* session.discard(handle);
      }
    };
  }

  /** Tokens differ on which end of a secret they cut, so an AES key is made only where nothing is cut. */
  #asKey(algorithm: string): Work<SecretKey> {
    const length = coordinateBytes(this.#curve);
    if (!/^(TlsPremasterSecret|Generic|AES)$/i.test(algorithm)) {
      throw new NoSuchAlgorithmError(
        `on a token a shared secret can become a Generic, TlsPremasterSecret or AES key, but not ${algorithm}`,
      );
    }
    if (algorithm.toUpperCase() === 'AES' && !AES_KEY_LENGTHS.includes(length)) {
      throw new InvalidKeyError(`on a token a secret of ${length} bytes cannot become an AES key`);
    }
    const agree = this.#agreement({ ...secretTemplate(algorithm), VALUE_LEN: length });
    const { token, provider } = this.#object;
    return function* (session) {
      return new TokenSecretKey({ token, provider }, yield* agree(session), algorithm);
    };
  }

  #agreement(template: Template): Work<Handle> {
    const [key, { handle }, peer] = [this.#key, this.#object, this.#peer];
    return (session) => usingKey(session, key, deriveEitherWay(session, handle, peer, template));
  }
}

/** The standard asks for the bare point, but some tokens want it wrapped, or take some bare points for wrapped. */
function* deriveEitherWay(session: Session, key: Handle, peer: Uint8Array, template: Template): Steps<Handle> {
  try {
    return yield* derive(session, key, peer, template);
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return yield* derive(session, key, der.octetString(peer), template);
  }
}

function derive(session: Session, key: Handle, point: Uint8Array, template: Template): Steps<Handle> {
  const params = CK_ECDH1_DERIVE_PARAMS.encode({ kdf: CKD.NULL, pPublicData: point, ulPublicDataLen: point.length });
  return session.derive(mechanism('ECDH1_DERIVE', params), key, template);
}

/**
 * A secret that stays on the token cannot be checked for being zero (RFC 7748 §6). But a point of small order gives
 * zero with every scalar, so an agreement in memory with a public one finds it, and throws an `InvalidKeyError`.
 */
function refuseSmallOrder(peer: XECPublicKey): void {
  const curve = peer.getParams();
  const scalar = new Uint8Array(coordinateBytes(curve)).fill(1);
  const agreement = KeyAgreement.getInstance('XDH');
  agreement.init(KeyFactory.getInstance('XDH').generatePrivate(new XECPrivateKeySpec(curve, scalar)));
  agreement.doPhase(peer, true);
  agreement.generateSecret();
}
