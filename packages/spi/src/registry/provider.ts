import type { AlgorithmParametersSpi } from '../api/algorithm-parameters-spi.ts';
import type { CipherSpi } from '../api/cipher-spi.ts';
import type { KDFSpi } from '../api/kdf-spi.ts';
import type { KEMSpi } from '../api/kem-spi.ts';
import type { KeyAgreementSpi } from '../api/key-agreement-spi.ts';
import type { KeyFactorySpi } from '../api/key-factory-spi.ts';
import type { KeyPairGeneratorSpi } from '../api/key-pair-generator-spi.ts';
import type { MacSpi } from '../api/mac-spi.ts';
import type { MessageDigestSpi } from '../api/message-digest-spi.ts';
import type { SecureRandomSpi } from '../api/secure-random-spi.ts';
import type { SignatureSpi } from '../api/signature-spi.ts';
import { IllegalArgumentError } from '../base/errors.ts';
import type { Key } from '../keys/key.ts';
import { lookupName, registerName } from './names.ts';

/** The engine class behind each facade. */
export interface Engines {
  /** The engine of `AlgorithmParameters`. */
  AlgorithmParameters: AlgorithmParametersSpi;
  /** The engine of `Cipher`. */
  Cipher: CipherSpi;
  /** The engine of `KDF`. */
  KDF: KDFSpi;
  /** The engine of `KEM`. */
  KEM: KEMSpi;
  /** The engine of `KeyAgreement`. */
  KeyAgreement: KeyAgreementSpi;
  /** The engine of `KeyFactory`. */
  KeyFactory: KeyFactorySpi;
  /** The engine of `KeyPairGenerator`. */
  KeyPairGenerator: KeyPairGeneratorSpi;
  /** The engine of `Mac`. */
  Mac: MacSpi;
  /** The engine of `MessageDigest`. */
  MessageDigest: MessageDigestSpi;
  /** The engine of `SecureRandom`. */
  SecureRandom: SecureRandomSpi;
  /** The engine of `Signature`. */
  Signature: SignatureSpi;
}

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
  /** Says whether the key is worth offering to the engine. Without this, every key is offered. */
  supportsKey?(key: Key): boolean;
  /** Returns false to let all other providers go first, for this key or for work that has no key. */
  isPreferred?(key: Key | undefined): boolean;
}

/** A named set of algorithm implementations. Extend it, or make one and call `putService`. */
export class Provider {
  readonly #name: string;
  readonly #version: string;
  readonly #info: string;
  readonly #services = new Map<ServiceType, Map<string, Service>>();

  /** Makes a provider with no services. */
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

  /** Offers a service, in place of any that has the same type and name. */
  putService<Type extends ServiceType>(service: Service<Type>): void {
    if (typeof service?.create !== 'function') throw new IllegalArgumentError('a service needs a create function');
    const byName = this.#services.get(service.type) ?? new Map<string, Service>();
    const replaced = byName.get(lookupName(service.type, service.algorithm));
    if (replaced?.algorithm === service.algorithm) {
      for (const [name, each] of byName) if (each === replaced) byName.delete(name);
    }
    for (const name of [service.algorithm, ...(service.aliases ?? [])]) {
      byName.set(registerName(service.type, name), service);
    }
    this.#services.set(service.type, byName);
  }

  /** Finds a service by name, alias or OID, in any letter case. */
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
