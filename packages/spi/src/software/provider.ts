import type { Key } from '../keys/key.ts';
import { Provider, type Service, type ServiceType } from '../registry/provider.ts';
import type { Primitives } from './primitives.ts';
import { OFFERS } from './services.ts';

/** Gives the `isPreferred` of a service. */
export type Preference = (type: ServiceType, algorithm: string) => Service['isPreferred'];

function isExtractable(key: Key): boolean {
  return key.getFormat() !== null;
}

/** A built-in provider. It lists the services of a facade on first use, as all together would take milliseconds. */
export class SoftwareProvider extends Provider {
  readonly #primitives: Primitives;
  readonly #preference: Preference | undefined;
  readonly #unlisted = new Set(Object.keys(OFFERS) as ServiceType[]);

  constructor(name: string, version: string, info: string, primitives: Primitives, preference?: Preference) {
    super(name, version, info);
    this.#primitives = primitives;
    this.#preference = preference;
  }

  override putService<Type extends ServiceType>(service: Service<Type>): void {
    this.#list(service?.type);
    super.putService(service);
  }

  override getService<Type extends ServiceType>(type: Type, algorithm: string): Service<Type> | null {
    this.#list(type);
    return super.getService(type, algorithm);
  }

  override getServices(): Service[] {
    for (const type of this.#unlisted) this.#list(type);
    return super.getServices();
  }

  #list<Type extends ServiceType>(type: Type): void {
    if (!this.#unlisted.delete(type)) return;
    for (const [algorithm, create] of OFFERS[type](this.#primitives)) {
      const isPreferred = this.#preference?.(type, algorithm);
      super.putService({ type, algorithm, create, supportsKey: isExtractable, isPreferred });
    }
  }
}
