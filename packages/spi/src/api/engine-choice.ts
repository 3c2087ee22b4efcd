import {
  AsyncOnlyError,
  IllegalArgumentError,
  InvalidAlgorithmParameterError,
  InvalidKeyError,
  InvalidKeySpecError,
  NoSuchAlgorithmError,
  NoSuchProviderError,
  UnsupportedOperationError,
} from '../base/errors.ts';
import type { Key } from '../keys/key.ts';
import { adviceFor } from '../registry/families.ts';
import { type Engines, Provider, type Service, type ServiceType } from '../registry/provider.ts';
import { Security } from '../registry/security.ts';

interface Candidate<Type extends ServiceType> {
  provider: Provider;
  service: Service<Type>;
  engine?: Engines[Type];
}

function resolveProvider(provider: Provider | string): Provider {
  if (provider instanceof Provider) return provider;
  if (typeof provider !== 'string') throw new IllegalArgumentError('a provider must be a Provider or the name of one');
  const found = Security.getProvider(provider);
  if (found === null) throw new NoSuchProviderError(`no provider named ${provider} is registered`);
  return found;
}

/** Tells "not for me", after which the next provider is asked, from a failure. */
function isRefusal(error: unknown): boolean {
  return (
    error instanceof InvalidKeyError ||
    error instanceof InvalidKeySpecError ||
    error instanceof InvalidAlgorithmParameterError ||
    (error instanceof UnsupportedOperationError && !(error instanceof AsyncOnlyError))
  );
}

/** Keeps the first of the refusals, and throws any other error at once. */
function firstRefusal(earlier: unknown, error: unknown): unknown {
  if (isRefusal(error)) return earlier ?? error;
  throw error;
}

/**
 * Drops a service that makes its engines with the same function as one before it, and so would only refuse again.
 * The built-in providers share their key factories, for which to refuse a curve can take many milliseconds.
 */
function withoutRepeats<Type extends ServiceType>(ranked: Candidate<Type>[]): Candidate<Type>[] {
  return ranked.filter(
    ({ service }, index) => ranked.findIndex((each) => each.service.create === service.create) === index,
  );
}

function takes(service: Service, key: Key | undefined): boolean {
  return key === undefined || service.supportsKey?.(key) !== false;
}

/** The providers that could serve one facade object, and the one that does. */
export class EngineChoice<Type extends ServiceType> {
  readonly algorithm: string;
  readonly #type: Type;
  readonly #named: boolean;
  readonly #candidates: Candidate<Type>[] = [];
  #chosen: Candidate<Type> | undefined;

  /** With an `engine`, that one serves in the name of the provider, whatever the provider offers. */
  constructor(type: Type, algorithm: string, provider?: Provider | string, engine?: Engines[Type]) {
    this.algorithm = algorithm;
    this.#type = type;
    this.#named = provider !== undefined;
    const providers = provider === undefined ? Security.getProviders() : [resolveProvider(provider)];
    for (const each of providers) this.#consider(each, engine);
    if (this.#candidates.length > 0) return;
    const advice = adviceFor(type, String(algorithm));
    const subject = this.#named ? `the ${providers[0].getName()} provider does not offer` : 'no provider offers';
    throw new NoSuchAlgorithmError(`${subject} the ${type} algorithm ${algorithm}${advice}`);
  }

  /** The chosen provider, or before any choice the one that would be asked first. */
  get provider(): Provider {
    return this.#current().provider;
  }

  /** The engine of `provider`. */
  get engine(): Engines[Type] {
    return this.#engineOf(this.#current());
  }

  /** Runs `attempt` on the engine of each provider in turn, and settles on the first that does not refuse. */
  choose<Result>(key: Key | undefined, attempt: (engine: Engines[Type]) => Result): Result {
    let refusal: unknown;
    for (const candidate of this.#ranked(key)) {
      try {
        const result = attempt(this.#engineOf(candidate));
        this.#chosen = candidate;
        return result;
      } catch (error) {
        refusal = firstRefusal(refusal, error);
      }
    }
    throw refusal ?? this.#nobodyTakes(key);
  }

  /** As `choose`, for an attempt that may refuse asynchronously. */
  async chooseAsync<Result>(
    key: Key | undefined,
    attempt: (engine: Engines[Type]) => Promise<Result>,
  ): Promise<Result> {
    let refusal: unknown;
    for (const candidate of this.#ranked(key)) {
      try {
        const result = await attempt(this.#engineOf(candidate));
        this.#chosen = candidate;
        return result;
      } catch (error) {
        refusal = firstRefusal(refusal, error);
      }
    }
    throw refusal ?? this.#nobodyTakes(key);
  }

  /** As `choose`, on fresh engines. If the attempt fails, the engine in use stays as it was. */
  chooseAfresh(key: Key | undefined, attempt: (engine: Engines[Type]) => void): void {
    const chosen = this.#chosen;
    const inUse = chosen?.engine;
    for (const candidate of this.#candidates) candidate.engine = undefined;
    try {
      this.choose(key, attempt);
    } catch (error) {
      if (chosen !== undefined) chosen.engine = inUse;
      throw error;
    }
  }

  #consider(provider: Provider, engine?: Engines[Type]): void {
    const service = engine
      ? { type: this.#type, algorithm: this.algorithm, create: () => engine }
      : provider.getService(this.#type, this.algorithm);
    if (service !== null) this.#candidates.push({ provider, service, engine: undefined });
  }

  #current(): Candidate<Type> {
    return (this.#chosen ??= this.#ranked(undefined)[0]);
  }

  #engineOf(candidate: Candidate<Type>): Engines[Type] {
    return (candidate.engine ??= candidate.service.create());
  }

  #ranked(key: Key | undefined): readonly Candidate<Type>[] {
    const home = this.#named ? undefined : key?.getProvider();
    if (home !== undefined && !this.#candidates.some(({ provider }) => provider === home)) this.#consider(home);
    // `Cipher.init` comes here for each message. If every service takes the key and none has a preference, the order stands.
    if (this.#candidates.every(({ service }) => !service.isPreferred && takes(service, key))) return this.#candidates;
    const preferred: Candidate<Type>[] = [];
    const others: Candidate<Type>[] = [];
    for (const candidate of this.#candidates) {
      const { service } = candidate;
      if (!takes(service, key)) continue;
      (service.isPreferred?.(key) === false ? others : preferred).push(candidate);
    }
    return withoutRepeats(others.length === 0 ? preferred : preferred.concat(others));
  }

  #nobodyTakes(key: Key | undefined): InvalidKeyError {
    const subject = this.#named ? `the ${this.provider.getName()} provider does not take` : 'no provider takes';
    const reason = key?.getFormat() === null ? ', which cannot leave its own provider' : '';
    return new InvalidKeyError(`for ${this.algorithm}, ${subject} this ${key?.getAlgorithm()} key${reason}`);
  }
}
