import {
  type AlgorithmParameterSpec,
  InvalidAlgorithmParameterError,
  InvalidKeyError,
  type Key,
  MessageDigest,
  type PrivateKey,
  PSSParameterSpec,
  PublicKey,
  RSAPublicKey,
  type Service,
  SignatureError,
  SignatureSpi,
} from '@anycurve/spi';
import { concat } from '../bytes.ts';
import type { Curve } from '../keys/curves.ts';
import { publicAttributes } from '../keys/material.ts';
import { type PrivateObject, privateObjectOf } from '../keys/private-keys.ts';
import { objectOf } from '../keys/token-object.ts';
import type { Work } from '../token/session-pool.ts';
import type { Token } from '../token/token.ts';
import { type Plan, type Scheme, schemesOf } from './signature-schemes.ts';

/** The token's signature algorithms. Unless it is named, the provider leaves verifying to faster ones. */
export function signatureServices(token: Token): Service<'Signature'>[] {
  const isOwn = (key: Key | undefined): boolean => objectOf(key, token) !== undefined;
  return schemesOf(token).map((scheme) => ({
    type: 'Signature',
    algorithm: scheme.algorithm,
    create: () => new TokenSignature(token, scheme),
    supportsKey: (key) => isOwn(key) || key instanceof PublicKey,
    isPreferred: isOwn,
  }));
}

/** Gathers a message here, and takes a session only for the moment of signing. */
class TokenSignature extends SignatureSpi {
  readonly #token: Token;
  readonly #scheme: Scheme;
  #key!: Key;
  #domain: Curve | bigint | undefined;
  #params: AlgorithmParameterSpec | null = null;
  #plan: Plan | undefined;
  #digest: MessageDigest | undefined;
  #parts: Uint8Array[] = [];
  #hasInput = false;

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
    if (this.#hasInput) throw new InvalidAlgorithmParameterError('parameters cannot change in the middle of a message');
    this.#plan = params && this.#domain ? this.#scheme.plan(this.#domain, params) : undefined;
    this.#params = params;
    this.#digest = undefined;
  }

  override engineGetParameters(): AlgorithmParameterSpec | null {
    return this.#params instanceof PSSParameterSpec ? this.#params : null;
  }

  engineUpdate(data: Uint8Array): void {
    const digest = this.#hasher();
    if (digest) digest.update(data);
    else this.#parts.push(new Uint8Array(data));
    this.#hasInput = true;
  }

  override engineSign(): Uint8Array {
    return this.#token.run(this.#signing());
  }

  override async engineSignAsync(): Promise<Uint8Array> {
    const work = this.#signing();
    const run = (): Promise<Uint8Array> => this.#token.runAsync(work);
    return this.#object().asksForPin ? this.#token.login.inTurn(run) : run();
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
    if (this.#hasInput) this.#digest = undefined;
    this.#key = key;
    this.#domain = domain;
    this.#parts = [];
    this.#hasInput = false;
  }

  #object(): PrivateObject {
    return privateObjectOf(this.#key as PrivateKey) as PrivateObject;
  }

  #planned(): Plan {
    return (this.#plan ??= this.#scheme.plan(this.#domain as Curve | bigint, this.#params));
  }

  #hasher(): MessageDigest | undefined {
    const { hash } = this.#planned();
    return hash === undefined ? undefined : (this.#digest ??= MessageDigest.getInstance(hash));
  }

  /** Ends the message, and starts an empty one. */
  #takeInput(): Uint8Array {
    const data = this.#hasher()?.digest() ?? concat(this.#parts.splice(0));
    this.#hasInput = false;
    return this.#planned().input(data);
  }

  #signing(): Work<Uint8Array> {
    const [key, plan, input] = [this.#key, this.#planned(), this.#takeInput()];
    const { handle, publicKey, asksForPin, token } = this.#object();
    return function* (session) {
      // It may have been destroyed while this waited for a session.
      key.assertUsable();
      const authenticate = asksForPin ? token.login.repeat(session) : undefined;
      const answer = yield* session.sign(plan.mechanism, handle, input, plan.length, authenticate);
      return plan.fromToken(answer, input, publicKey);
    };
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
