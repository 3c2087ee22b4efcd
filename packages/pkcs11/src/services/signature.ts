import {
  type AlgorithmParameterSpec,
  InvalidAlgorithmParameterError,
  InvalidKeyError,
  type Key,
  type PrivateKey,
  PSSParameterSpec,
  PublicKey,
  RSAPublicKey,
  type Service,
  SignatureError,
  SignatureSpi,
} from '@anycurve/spi';
import type { Session } from '../cryptoki/session.ts';
import type { Steps } from '../cryptoki/steps.ts';
import type { Curve } from '../keys/curves.ts';
import { publicAttributes } from '../keys/material.ts';
import { type PrivateObject, privateObjectOf, runWithKeyAsync } from '../keys/private-keys.ts';
import { objectOf, usingKey } from '../keys/token-object.ts';
import type { Work } from '../token/session-pool.ts';
import type { Token } from '../token/token.ts';
import { Message } from './message.ts';
import { type Plan, type Scheme, schemesOf } from './signature-schemes.ts';

/** The token's signature algorithms. Unless it is named, the provider leaves verifying to faster ones. */
export function signatureServices(token: Token): Service<'Signature'>[] {
  const isOwn = (key: Key | undefined): boolean => objectOf(key, token) !== undefined;
  return schemesOf(token)
    .map(remembering)
    .map((scheme) => ({
      type: 'Signature',
      algorithm: scheme.algorithm,
      create: () => new TokenSignature(token, scheme),
      supportsKey: (key) => isOwn(key) || key instanceof PublicKey,
      isPreferred: isOwn,
    }));
}

/** Keeps a scheme's last plan, since a server signs with one key again and again, each time through a new engine. */
function remembering(scheme: Scheme): Scheme {
  let last: { domain: Curve | bigint; params: unknown; plan: Plan } | undefined;
  return {
    ...scheme,
    plan(domain, given) {
      const params = given instanceof PSSParameterSpec ? given.toString() : given;
      if (last?.domain !== domain || last.params !== params)
        last = { domain, params, plan: scheme.plan(domain, given) };
      return last.plan;
    },
  };
}

/** Gathers a message here, and takes a session only for the moment of signing. */
class TokenSignature extends SignatureSpi {
  readonly #token: Token;
  readonly #scheme: Scheme;
  #key!: Key;
  #domain: Curve | bigint | undefined;
  #params: AlgorithmParameterSpec | null = null;
  #plan: Plan | undefined;
  #message: Message | undefined;

  constructor(token: Token, scheme: Scheme) {
    super();
    this.#token = token;
    this.#scheme = scheme;
  }

  override engineInitSign(key: PrivateKey): void {
    const object = privateObjectOf(key, this.#token);
    if (!object) throw new InvalidKeyError(`this ${key} is not on ${this.#token}`);
    this.#start(key, object.domain);
  }

  override engineInitVerify(key: PublicKey): void {
    this.#start(key, key instanceof RSAPublicKey ? key.getModulus() : (key.getParams() as Curve));
  }

  override engineSetParameter(params: AlgorithmParameterSpec | null): void {
    const { parameters, algorithm } = this.#scheme;
    if (params !== null && !(parameters && params instanceof parameters)) {
      throw new InvalidAlgorithmParameterError(
        `${algorithm} takes ${parameters ? `a ${parameters.name}` : 'no parameters'}`,
      );
    }
    if (params === this.#params) return;
    if (this.#message) throw new InvalidAlgorithmParameterError('parameters cannot change in the middle of a message');
    this.#plan = params && this.#domain ? this.#scheme.plan(this.#domain, params) : undefined;
    this.#params = params;
  }

  override engineGetParameters(): AlgorithmParameterSpec | null {
    return this.#params instanceof PSSParameterSpec ? this.#params : null;
  }

  engineUpdate(data: Uint8Array): void {
    (this.#message ??= new Message(this.#planned().hash)).add(data);
  }

  override engineSign(): Uint8Array {
    return this.#token.run(this.#signing());
  }

  override async engineSignAsync(): Promise<Uint8Array> {
    return runWithKeyAsync(this.#key as PrivateKey, this.#signing());
  }

  override engineVerify(signature: Uint8Array): boolean {
    return this.#token.run(this.#verifying(signature));
  }

  override async engineVerifyAsync(signature: Uint8Array): Promise<boolean> {
    return this.#token.runAsync(this.#verifying(signature));
  }

  #start(key: Key, domain: Curve | bigint): void {
    const { keys, algorithm } = this.#scheme;
    if (key.getAlgorithm() !== keys && String(key.getParams()) !== keys) {
      throw new InvalidKeyError(`${algorithm} needs an ${keys} key, not this ${key}`);
    }
    if (domain !== this.#domain) this.#plan = undefined;
    this.#key = key;
    this.#domain = domain;
    this.#message = undefined;
  }

  #planned(): Plan {
    return (this.#plan ??= this.#scheme.plan(this.#domain as Curve | bigint, this.#params));
  }

  /** Ends the message, and starts an empty one. */
  #takeInput(): Uint8Array {
    const plan = this.#planned();
    const message = this.#message ?? new Message(plan.hash);
    this.#message = undefined;
    return plan.input(message.finish());
  }

  #signing(): Work<Uint8Array> {
    const [key, plan, input] = [this.#key, this.#planned(), this.#takeInput()];
    return (session) => sign(session, key as PrivateKey, plan, input);
  }

  #verifying(signature: Uint8Array): Work<boolean> {
    const [plan, input] = [this.#planned(), this.#takeInput()];
    const converted = plan.toToken(new Uint8Array(signature));
    if (!converted)
      throw new SignatureError(`the signature is not a well-formed one of ${this.#scheme.algorithm} for this key`);
    const template = {
      ...publicAttributes(this.#key as PublicKey, this.#token),
      TOKEN: false,
      PRIVATE: false,
      VERIFY: true,
    };
    return function* (session) {
      const handle = yield* session.create(template);
      try {
        return yield* session.verify(plan.mechanism, handle, input, converted);
      } finally {
        yield* session.discard(handle);
      }
    };
  }
}

function* sign(session: Session, key: PrivateKey, plan: Plan, input: Uint8Array): Steps<Uint8Array> {
  const { handle, publicKey, asksForPin, token } = privateObjectOf(key) as PrivateObject;
  const authenticate = asksForPin ? token.login.repeat(session) : undefined;
  const answer = yield* usingKey(session, key, session.sign(plan.mechanism, handle, input, plan.length, authenticate));
  return plan.fromToken(answer, input, publicKey);
}
