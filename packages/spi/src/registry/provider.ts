import { IllegalArgumentError } from '../base/errors.ts';
import { lookupName, registerName } from './names.ts';

// Keys name their provider, and engines take keys. So that imports run one way all the same, the members of `Engines`
// and `Service` that mention an engine or a key are declared above both, in api/services.ts.

/** The engine class behind each facade. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface Engines {}

/** The name of a facade. */
export type ServiceType = keyof Engines;

/** One algorithm that a provider offers. */
export interface Service<Type extends ServiceType = ServiceType> {
  /** The facade that it serves. */
  readonly type: Type;
  /** Its name. A standard name brings its standard aliases and OIDs with it. */
  readonly algorithm: string;
  /** Further names and OIDs. */
  readonly aliases?: readonly string[];
  /** Makes a fresh engine. */
  create(): Engines[Type];
}

/**
 * A named set of algorithm implementations. Extend it, or make one and call `putService`.
 *
 * @example
 * ```ts
 * import { getRandomValues } from 'node:crypto';
 * import { Provider, SecureRandom, SecureRandomSpi, Security } from '@anycurve/spi';
 *
 * class DeviceRandom extends SecureRandomSpi {
 *   engineNextBytes(bytes: Uint8Array<ArrayBuffer>) {
 *     // This stands in for a call to the device.
 *     getRandomValues(bytes);
 *   }
 * }
 *
 * const provider = new Provider('Device');
 * provider.putService({ type: 'SecureRandom', algorithm: 'TRNG', create: () => new DeviceRandom() });
 * Security.addProvider(provider);
 * console.log(SecureRandom.getInstance('TRNG').getProvider().getName()); // Device
 * ```
 */
export class Provider {
  readonly #name: string;
  readonly #version: string;
  readonly #info: string;
  readonly #services = new Map<ServiceType, Map<string, Service>>();

  /**
   * Makes a provider with no services.
   *
   * @throws An `IllegalArgumentError` if the name is empty, or no string.
   */
  constructor(name: string, version = '1.0', info = '') {
    if (typeof name !== 'string' || name === '') throw new IllegalArgumentError('a provider needs a name');
    this.#name = name;
    this.#version = version;
    this.#info = info;
  }

  /** The name by which `Security` and `getInstance` know it. */
  getName(): string {
    return this.#name;
  }

  /** Its version. */
  getVersionStr(): string {
    return this.#version;
  }

  /** A description for people. */
  getInfo(): string {
    return this.#info;
  }

  /**
   * Offers a service, in place of any that has the same type and name.
   *
   * @throws An `IllegalArgumentError` if it lacks `create`, if a name is no string, or if the aliases are no array.
   */
  putService<Type extends ServiceType>(service: Service<Type>): void {
    if (typeof service?.create !== 'function') throw new IllegalArgumentError('a service needs a create function');
    const { type, algorithm } = service;
    const aliases = service.aliases ?? [];
    if (!Array.isArray(aliases)) throw new IllegalArgumentError('the aliases must be an array');
    const names = [algorithm, ...aliases].map((name) => registerName(type, name));
    const byName = this.#services.get(type) ?? new Map<string, Service>();
    const earlier = byName.get(names[0]);
    // A service that has this name only as an alias keeps its other names.
    if (earlier && lookupName(type, earlier.algorithm) === names[0]) {
      for (const [name, each] of byName) if (each === earlier) byName.delete(name);
    }
    for (const name of names) byName.set(name, service);
    this.#services.set(type, byName);
  }

  /**
   * Finds a service by name, alias or OID, in any letter case. An unknown one gives null.
   *
   * @throws An `IllegalArgumentError` if it has services of that type, and the name is no string.
   */
  getService<Type extends ServiceType>(type: Type, algorithm: string): Service<Type> | null {
    return (this.#services.get(type)?.get(lookupName(type, algorithm)) as Service<Type> | undefined) ?? null;
  }

  /** All its services. */
  getServices(): Service[] {
    return [...this.#services.values()].flatMap((byName) => [...new Set(byName.values())]);
  }

  /** Its name and version. */
  toString(): string {
    return `${this.#name} version ${this.#version}`;
  }
}
