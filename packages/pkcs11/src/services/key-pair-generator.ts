import {
  type AlgorithmParameterSpec,
  InvalidAlgorithmParameterError,
  KeyPair,
  KeyPairGeneratorSpi,
  RSAKeyGenParameterSpec,
  type Service,
} from '@anycurve/spi';
import type { MechanismName } from '../cryptoki/constants.ts';
import { bigInteger } from '../cryptoki/numbers.ts';
import type { Handle, Session } from '../cryptoki/session.ts';
import type { Steps } from '../cryptoki/steps.ts';
import { mechanism, type Template } from '../cryptoki/structs.ts';
import { isRefusal, Pkcs11Error, unsupported } from '../errors.ts';
import { type Curve, familyOf, formsOf } from '../keys/curves.ts';
import { type Kind, kindOf, MODERN_ALGORITHMS } from '../keys/kinds.ts';
import { readDomain, readPublicKey, usageOf } from '../keys/material.ts';
import { toPrivateKey } from '../keys/private-keys.ts';
import { type TokenKeyOptions, TokenKeyParameterSpec } from '../keys/token-key-spec.ts';
import type { Home } from '../keys/token-object.ts';
import { type Naming, storedAs, underNewName } from '../store/storing.ts';
import type { Token } from '../token/token.ts';

/** The token's key pair generators. */
export function keyPairServices(home: Home): Service<'KeyPairGenerator'>[] {
  const { token } = home;
  const modern = Object.keys(MODERN_ALGORITHMS).filter(
    (algorithm) => waysToMake(kindOf(algorithm, undefined), token).length > 0,
  );
  const algorithms = [
    ...(token.has('EC_KEY_PAIR_GEN') ? ['EC'] : []),
    ...(token.has('RSA_PKCS_KEY_PAIR_GEN') ? ['RSA'] : []),
    ...modern,
  ];
  const proven = new WeakSet<Kind>();
  return algorithms.map((algorithm) => ({
    type: 'KeyPairGenerator',
    algorithm,
    create: () => new TokenKeyPairGenerator(home, algorithm, proven),
  }));
}

class TokenKeyPairGenerator extends KeyPairGeneratorSpi {
  readonly #home: Home;
  readonly #algorithm: string;
  /** The curves on which this token has made a key. */
  readonly #proven: WeakSet<Kind>;
  #request: { kind: Kind; options: TokenKeyOptions } | undefined;

  constructor(home: Home, algorithm: string, proven: WeakSet<Kind>) {
    super();
    this.#home = home;
    this.#algorithm = algorithm;
    this.#proven = proven;
  }

  initialize(given: number | AlgorithmParameterSpec): void {
    const { params, options } =
      given instanceof TokenKeyParameterSpec ? given : { params: given, options: {} as TokenKeyOptions };
    const kind = kindOf(this.#algorithm, params);
    if (options.label === undefined && !(kind instanceof RSAKeyGenParameterSpec)) this.#prove(kind);
    this.#request = { kind, options };
  }

  override generateKeyPair(): KeyPair {
    const { kind, options } = this.#requested();
    return this.#home.token.run((session) => generate(this.#home, session, kind, options));
  }

  override async generateKeyPairAsync(): Promise<KeyPair> {
    const { kind, options } = this.#requested();
    return this.#home.token.runAsync((session) => generate(this.#home, session, kind, options));
  }

  #requested(): { kind: Kind; options: TokenKeyOptions } {
    return this.#request ?? { kind: kindOf(this.#algorithm, undefined), options: {} };
  }

  /** PKCS#11 has no list of a token's curves. The one way to learn of a curve is to make a key on it. */
  #prove(curve: Curve): void {
    if (this.#proven.has(curve)) return;
    const { token } = this.#home;
    try {
      token.run((session) => generate(this.#home, session, curve, {})).privateKey.destroy();
    } catch (cause) {
      if (!isRefusal(cause)) throw cause;
      throw new InvalidAlgorithmParameterError(`${token} makes no temporary keys on ${curve}: ${cause.message}`, {
        cause,
      });
    }
    this.#proven.add(curve);
  }
}

function waysToMake(kind: Kind, token: Token): { generator: MechanismName; attributes: Template }[] {
  if (!(kind instanceof RSAKeyGenParameterSpec))
    return formsOf(kind, token).filter(({ generator }) => token.has(generator));
  const attributes = { MODULUS_BITS: kind.getKeysize(), PUBLIC_EXPONENT: bigInteger(kind.getPublicExponent()) };
  return [{ generator: 'RSA_PKCS_KEY_PAIR_GEN', attributes }];
}

function generate(home: Home, session: Session, kind: Kind, options: TokenKeyOptions): Steps<KeyPair> {
  const { label, id, extractable = false, decrypt = label === undefined } = options;
  const make = (naming?: Naming): Steps<KeyPair> => makePair(home, session, kind, { naming, extractable, decrypt });
  return label === undefined ? make() : underNewName({ token: home.token, session }, { label, id }, make);
}

function* makePair(
  home: Home,
  session: Session,
  kind: Kind,
  { naming, extractable, decrypt }: { naming: Naming | undefined; extractable: boolean; decrypt: boolean },
): Steps<KeyPair> {
  const { token } = home;
  const isTemporary = naming === undefined;
  const place = isTemporary ? { TOKEN: false } : storedAs(naming);
  const usage = usageOf(kind instanceof RSAKeyGenParameterSpec ? 'RSA' : familyOf(kind), token, decrypt);
  const PRIVATE = yield* token.login.protectsKeys(session);
  const secrecy = { PRIVATE, SENSITIVE: !extractable, EXTRACTABLE: extractable };
  const handles = yield* tryEachWay(
    token,
    session,
    kind,
    { ...usage.publicKey, ...place },
    { ...usage.privateKey, ...secrecy, ...place },
  );
  try {
    const domain = kind instanceof RSAKeyGenParameterSpec ? yield* readDomain(token, session, handles.publicKey) : kind;
    const publicKey = yield* readPublicKey(session, handles.publicKey, domain);
    if (isTemporary) yield* session.discard(handles.publicKey);
    const object = {
      ...home,
      handle: handles.privateKey,
      isTemporary,
      domain,
      publicKey,
      isReadable: extractable,
      asksForPin: yield* asksForPin(session, handles.privateKey),
    };
    return new KeyPair(publicKey, toPrivateKey(object));
  } catch (error) {
    for (const handle of Object.values(handles)) yield* session.discard(handle);
    throw error;
  }
}

/** A token may set CKA_ALWAYS_AUTHENTICATE unasked, as a PIV card does for its signature key. */
function* asksForPin(session: Session, key: Handle): Steps<boolean> {
  try {
    return (yield* session.readFlag(key, 'ALWAYS_AUTHENTICATE')) === true;
  } catch (error) {
    // The attribute is newer than some modules, and a security officer may not see the key that was just made.
    const isHidden = error instanceof Pkcs11Error && ['OBJECT_NOT_FOUND', 'PIN_REQUIRED'].includes(error.code);
    if (isHidden || isRefusal(error)) return false;
    throw error;
  }
}

function* tryEachWay(
  token: Token,
  session: Session,
  kind: Kind,
  publicKey: Template,
  privateKey: Template,
): Steps<{ publicKey: Handle; privateKey: Handle }> {
  let refusal: unknown;
  for (const { generator, attributes } of waysToMake(kind, token)) {
    try {
      return yield* session.generateKeyPair(mechanism(generator), { ...attributes, ...publicKey }, privateKey);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      refusal ??= error;
    }
  }
  throw refusal ?? unsupported(`${token} cannot make keys on ${kind}`);
}
