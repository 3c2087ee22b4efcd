import type { Key } from '../../keys/key.ts';
import { DIGESTS } from '../../registry/names.ts';
import { Provider, type Service, type ServiceType } from '../../registry/provider.ts';
import { families, includedHashes, offersOf } from './family.ts';
import type { NativePrimitives } from './primitives.ts';

/** Gives the `isPreferred` of a service. */
export type Preference = (type: ServiceType, algorithm: string) => Service['isPreferred'];

function isExtractable(key: Key): boolean {
  return key.getFormat() !== null;
}

/** The services that a provider has made for one facade. */
interface Made {
  /** How many of the families they come from. */
  families: number;
  /** Those that are not yet registered with their aliases, by their standard names. */
  readonly unregistered: Map<string, Service>;
  /** Whether any have been registered, or the program has put in one of its own. */
  isRegistered: boolean;
}

/**
 * A built-in provider, which offers the families that the program has included. To register all its services, with
 * their aliases, would cost a process milliseconds. So it makes those of a facade on its first use, and registers them
 * only once a name is not found in its standard spelling.
 */
export class SoftwareProvider extends Provider {
  readonly #native: NativePrimitives | undefined;
  readonly #preference: Preference | undefined;
  readonly #made = new Map<ServiceType, Made>();
  readonly #needs = new Map<Service, string | undefined>();

  constructor(name: string, version: string, info: string, native?: NativePrimitives, preference?: Preference) {
    super(name, version, info);
    this.#native = native;
    this.#preference = preference;
  }

  override putService<Type extends ServiceType>(service: Service<Type>): void {
    this.#register(service?.type);
    super.putService(service);
  }

  override getService<Type extends ServiceType>(type: Type, algorithm: string): Service<Type> | null {
    const standard = this.#servicesOf(type).unregistered.get(algorithm);
    if (standard === undefined) this.#register(type);
    const service = (standard as Service<Type> | undefined) ?? super.getService(type, algorithm);
    return service !== null && this.#isAvailable(service) ? service : null;
  }

  override getServices(): Service[] {
    const types = new Set(families.flatMap(({ offers }) => Object.keys(offers) as ServiceType[]));
    for (const type of [...types].sort()) this.#register(type);
    return super.getServices().filter((service) => this.#isAvailable(service));
  }

  #isAvailable(service: Service): boolean {
    const needs = this.#needs.get(service);
    if (needs === undefined) return true;
    const isLeftOut = !(needs in includedHashes) && DIGESTS.some(({ name }) => name === needs);
    return !isLeftOut && (this.#native?.has(needs) ?? true);
  }

  /** Also makes the services of the families that have come since the last call. */
  #servicesOf(type: ServiceType): Made {
    let made = this.#made.get(type);
    if (made === undefined)
      this.#made.set(type, (made = { unregistered: new Map(), families: 0, isRegistered: false }));
    for (; made.families < families.length; made.families++) {
      for (const [algorithm, create, needs] of offersOf(families[made.families], type, this.#native)) {
        // What the program has put under this name stays.
        if (made.isRegistered && super.getService(type, algorithm) !== null) continue;
        const isPreferred = this.#preference?.(type, algorithm);
        const service = { type, algorithm, create, supportsKey: isExtractable, isPreferred };
        made.unregistered.set(algorithm, service);
        this.#needs.set(service, needs);
      }
    }
    return made;
  }

  #register(type: ServiceType): void {
    const made = this.#servicesOf(type);
    made.isRegistered = true;
    if (made.unregistered.size === 0) return;
    for (const service of made.unregistered.values()) super.putService(service);
    made.unregistered.clear();
  }
}
