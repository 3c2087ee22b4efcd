import { IllegalArgumentError } from '../base/errors.ts';
import { Provider, type ServiceType } from './provider.ts';

let registered: Provider[] = [];
let makeBuiltIn: (() => Provider[]) | undefined;

/** Has the built-in providers added to the list when it is next looked at. */
export function registerLater(make: () => Provider[]): void {
  makeBuiltIn = make;
}

function providers(): Provider[] {
  const make = makeBuiltIn;
  makeBuiltIn = undefined;
  if (make !== undefined) for (const provider of make()) Security.addProvider(provider);
  return registered;
}

/**
 * The list of providers, in order of preference. It starts as `Node` (on Node only) and `Anycurve`.
 *
 * @example
 * ```ts
 * import { MessageDigest, Security } from '@anycurve/spi';
 *
 * console.log(Security.getProviders().map((each) => each.getName()).join()); // Node,Anycurve
 *
 * // From now on, only portable code runs.
 * Security.removeProvider('Node');
 * console.log(MessageDigest.getInstance('SHA-256').getProvider().getName()); // Anycurve
 * ```
 */
export class Security {
  /**
   * Adds a provider at the end. Returns its position, counted from 1, or -1 if its name is taken.
   *
   * @throws An `IllegalArgumentError` if it is no `Provider`.
   */
  static addProvider(provider: Provider): number {
    return Security.insertProviderAt(provider, 0);
  }

  /**
   * Adds a provider at a position, counted from 1; out of range means last. Returns as `addProvider` does.
   *
   * @throws An `IllegalArgumentError` if it is no `Provider`.
   */
  static insertProviderAt(provider: Provider, position: number): number {
    if (!(provider instanceof Provider)) throw new IllegalArgumentError('only a Provider can be registered');
    if (Security.getProvider(provider.getName()) !== null) return -1;
    const list = providers();
    const inRange = Number.isInteger(position) && position >= 1 && position <= list.length;
    const index = inRange ? position - 1 : list.length;
    list.splice(index, 0, provider);
    return index + 1;
  }

  /** Removes the provider of that name, if there is one. Facades that exist already keep using it. */
  static removeProvider(name: string): void {
    registered = providers().filter((provider) => provider.getName() !== name);
  }

  /** Finds a registered provider. */
  static getProvider(name: string): Provider | null {
    return providers().find((provider) => provider.getName() === name) ?? null;
  }

  /**
   * A copy of the list. With a filter such as `KeyAgreement.ECDH`, only the providers that offer that service.
   *
   * @throws An `IllegalArgumentError` if the filter has another form.
   */
  static getProviders(filter?: string): Provider[] {
    if (filter === undefined) return providers().slice();
    const parts = typeof filter === 'string' ? /^(\w+)\.(\S+)$/.exec(filter) : null;
    if (parts === null)
      throw new IllegalArgumentError('a filter is a facade and an algorithm, such as KeyAgreement.ECDH');
    return providers().filter((provider) => provider.getService(parts[1] as ServiceType, parts[2]) !== null);
  }

  /** The names of the algorithms that the registered providers offer for a facade. */
  static getAlgorithms(type: ServiceType): Set<string> {
    const services = providers().flatMap((provider) => provider.getServices());
    return new Set(services.filter((service) => service.type === type).map(({ algorithm }) => algorithm));
  }
}
