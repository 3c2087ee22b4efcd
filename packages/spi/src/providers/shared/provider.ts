import type { Key } from '../../keys/key.ts';
import { Provider, type Service, type ServiceType } from '../../registry/provider.ts';
import type { Primitives } from './primitives.ts';
import { OFFERS } from './services.ts';

/** Gives the `isPreferred` of a service. */
export type Preference = (type: ServiceType, algorithm: string) => Service['isPreferred'];

function isExtractable(key: Key): boolean {
  return key.getFormat() !== null;
}

/**
 * A built-in provider. To register all its services, with their aliases, would cost a process milliseconds. So it makes
 * those of a facade on its first use, and registers them only once a name is not found in its standard spelling.
 */
export class SoftwareProvider extends Provider {
  readonly #primitives: Primitives;
  readonly #preference: Preference | undefined;
  readonly #unregistered = new Set(Object.keys(OFFERS) as ServiceType[]);
  readonly #made = new Map<ServiceType, Map<string, Service>>();
  readonly #needs = new Map<Service, string | undefined>();

  constructor(name: string, version: string, info: string, primitives: Primitives, preference?: Preference) {
    super(name, version, info);
    this.#primitives = primitives;
    this.#preference = preference;
  }

  override putService<Type extends ServiceType>(service: Service<Type>): void {
    this.#register(service?.type);
    super.putService(service);
  }

  override getService<Type extends ServiceType>(type: Type, algorithm: string): Service<Type> | null {
    const standard = this.#unregistered.has(type) ? this.#servicesOf(type).get(algorithm) : undefined;
    if (standard === undefined) this.#register(type);
    const service = (standard as Service<Type> | undefined) ?? super.getService(type, algorithm);
    return service !== null && this.#isAvailable(service) ? service : null;
  }

  override getServices(): Service[] {
    for (const type of this.#unregistered) this.#register(type);
    return super.getServices().filter((service) => this.#isAvailable(service));
  }

  #isAvailable(service: Service): boolean {
    const needs = this.#needs.get(service);
    return needs === undefined || this.#primitives.has(needs);
  }

  #servicesOf(type: ServiceType): Map<string, Service> {
    let services = this.#made.get(type);
    if (services !== undefined) return services;
    this.#made.set(type, (services = new Map()));
    for (const [algorithm, create, needs] of OFFERS[type](this.#primitives)) {
      const isPreferred = this.#preference?.(type, algorithm);
      const service = { type, algorithm, create, supportsKey: isExtractable, isPreferred };
      services.set(algorithm, service);
      this.#needs.set(service, needs);
    }
    return services;
  }

  #register(type: ServiceType): void {
    if (!this.#unregistered.delete(type)) return;
    for (const service of this.#servicesOf(type).values()) super.putService(service);
  }
}
