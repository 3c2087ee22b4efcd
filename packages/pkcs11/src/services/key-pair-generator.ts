import {
  type AlgorithmParameterSpec,
  ECParameterSpec,
  InvalidAlgorithmParameterError,
  KeyPair,
  KeyPairGeneratorSpi,
  NamedParameterSpec,
  RSAKeyGenParameterSpec,
  type Service,
} from '@anycurve/spi';
import { fromBigInt } from '../bytes.ts';
import type { MechanismName } from '../cryptoki/constants.ts';
import type { Handle, Session } from '../cryptoki/session.ts';
import type { Steps } from '../cryptoki/steps.ts';
import { mechanism, type Template } from '../cryptoki/structs.ts';
import { isRefusal, messageOf, unsupported } from '../errors.ts';
import { type Curve, familyOf, formsOf } from '../keys/curves.ts';
import { readDomain, readPublicKey, usageOf } from '../keys/material.ts';
import { toPrivateKey } from '../keys/private-keys.ts';
import { type TokenKeyOptions, TokenKeyParameterSpec } from '../keys/token-key-spec.ts';
import type { Home } from '../keys/token-object.ts';
import { claimName, storedAs } from '../token/storing.ts';
import type { Token } from '../token/token.ts';

type Kind = Curve | RSAKeyGenParameterSpec;

/** The curves of each algorithm. The first is its default. */
const MODERN_ALGORITHMS: Record<string, string[]> = {
  XDH: ['X25519', 'X448'],
  X25519: ['X25519'],
  X448: ['X448'],
  EdDSA: ['Ed25519', 'Ed448'],
  Ed25519: ['Ed25519'],
  Ed448: ['Ed448'],
};
const SIZES: Record<string, number> = { X25519: 255, X448: 448, Ed25519: 255, Ed448: 448 };
const DEFAULT_RSA_BITS = 3072;
const MIN_RSA_BITS = 2048;
const MAX_RSA_BITS = 16_384;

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

/** The name of the generator that takes these parameters. */
export function generatorFor(params: AlgorithmParameterSpec): string {
  if (params instanceof RSAKeyGenParameterSpec) return 'RSA';
  return params instanceof NamedParameterSpec && Object.hasOwn(SIZES, params.getName()) ? params.getName() : 'EC';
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

function kindOf(algorithm: string, params: number | AlgorithmParameterSpec | undefined): Kind {
  if (algorithm === 'RSA') return rsaKind(params ?? DEFAULT_RSA_BITS);
  if (algorithm === 'EC') return weierstrassKind(params ?? 256);
  const names = MODERN_ALGORITHMS[algorithm];
  const fits = (name: string): boolean =>
    params instanceof NamedParameterSpec ? params.getName() === name : (params ?? SIZES[name]) === SIZES[name];
  const name = names.find(fits);
  if (name === undefined) throw new InvalidAlgorithmParameterError(`the parameters must be ${names.join(' or ')}`);
  return NamedParameterSpec[name.toUpperCase() as 'X25519' | 'X448' | 'ED25519' | 'ED448'];
}

function weierstrassKind(params: number | AlgorithmParameterSpec): ECParameterSpec {
  if (params instanceof ECParameterSpec) return params;
  if (typeof params !== 'number' && !(params instanceof NamedParameterSpec)) {
    throw new InvalidAlgorithmParameterError('an ECParameterSpec or an ECGenParameterSpec is needed');
  }
  try {
    return ECParameterSpec.named(typeof params === 'number' ? `P-${params}` : params.getName());
  } catch (cause) {
    throw new InvalidAlgorithmParameterError(messageOf(cause), { cause });
  }
}

function rsaKind(params: number | AlgorithmParameterSpec): RSAKeyGenParameterSpec {
  const spec = typeof params === 'number' ? new RSAKeyGenParameterSpec(params) : params;
  if (!(spec instanceof RSAKeyGenParameterSpec))
    throw new InvalidAlgorithmParameterError('a size or an RSAKeyGenParameterSpec is needed');
  const [bits, exponent] = [spec.getKeysize(), spec.getPublicExponent()];
  if (!Number.isInteger(bits) || bits > MAX_RSA_BITS || bits < (spec.allowWeak ? 512 : MIN_RSA_BITS)) {
    throw new InvalidAlgorithmParameterError(
      `an RSA key has ${MIN_RSA_BITS} (with allowWeak, 512) to ${MAX_RSA_BITS} bits, not ${bits}`,
    );
  }
  if (typeof exponent !== 'bigint' || exponent < 3n || exponent % 2n === 0n) {
    throw new InvalidAlgorithmParameterError('an RSA public exponent must be an odd bigint of at least 3');
  }
  return spec;
}

function waysToMake(kind: Kind, token: Token): { generator: MechanismName; attributes: Template }[] {
  if (!(kind instanceof RSAKeyGenParameterSpec))
    return formsOf(kind, token).filter(({ generator }) => token.has(generator));
  const attributes = { MODULUS_BITS: kind.getKeysize(), PUBLIC_EXPONENT: fromBigInt(kind.getPublicExponent()) };
  return [{ generator: 'RSA_PKCS_KEY_PAIR_GEN', attributes }];
}

function* generate(
  home: Home,
  session: Session,
  kind: Kind,
  { label, id, extractable = false }: TokenKeyOptions,
): Steps<KeyPair> {
  const { token } = home;
  const isTemporary = label === undefined;
  const place = isTemporary ? { TOKEN: false } : storedAs(yield* claimName(token, session, label, id));
  const usage = usageOf(kind instanceof RSAKeyGenParameterSpec ? 'RSA' : familyOf(kind), token);
  const secrecy = { PRIVATE: token.info.loginRequired, SENSITIVE: !extractable, EXTRACTABLE: extractable };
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
      asksForPin: false,
    };
    return new KeyPair(publicKey, toPrivateKey(object));
  } catch (error) {
    for (const handle of Object.values(handles)) yield* session.discard(handle);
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
