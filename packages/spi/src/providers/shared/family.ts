import type { CHash } from '@noble/hashes/utils.js';
import { type FamilyName, includedNames } from '../../registry/families.ts';
import { type DigestName, withMembers } from '../../registry/names.ts';
import type { Engines, ServiceType } from '../../registry/provider.ts';
import { type KeyCodec, KeyFactoryEngine } from './codecs/engine.ts';
import type { HashPrimitives, NativePrimitives, Pbkdf2Primitives } from './primitives.ts';

/** The name of an algorithm, a function that makes its engine, and the primitive that it needs, if one can be missing. */
export type Offer<Type extends ServiceType> = [algorithm: string, create: () => Engines[Type], needs?: string];

/** Built-in algorithms that enter a program together, such as `ec` or `aesGcm`. It is for `includeAlgorithms`. */
export interface AlgorithmFamily {
  /** The name under which `@anycurve/spi/algorithms` exports it. */
  readonly name: string;
}

/** What is inside a family, and no promise to users. Each file of `algorithms/` describes one. */
export interface Family extends AlgorithmFamily {
  readonly name: FamilyName;
  /** For each facade, what a provider offers: on its platform's primitives if it has them, or else on portable ones. */
  readonly offers: { readonly [Type in ServiceType]?: (native?: NativePrimitives) => Offer<Type>[] };
  /** The families that come with it. */
  readonly requires?: readonly AlgorithmFamily[];
  /** Runs before any engine is made after the family has come, and may run again. */
  readonly prepare?: () => void;
  /** The portable form of the hash functions that it brings. The other families offer their algorithms on these too. */
  readonly hashes?: { readonly [Name in DigestName]?: () => CHash };
  /**
   * Faster forms of hash functions, which then serve all families. They come with the derivations from passwords, which
   * do nothing but hash, so that a bundle for signatures or for TLS is spared their 7 kB.
   */
  readonly generatedHashes?: { readonly [Name in DigestName]?: HashPrimitives & Pbkdf2Primitives };
}

/** Checks the description of a family, and hides its inside from the published types. */
export function defineFamily(family: Family): AlgorithmFamily {
  return family;
}

/** The families of this program, in the order in which they came. The list only grows. */
export const families: Family[] = [];

/** Adds a family, unless it is there already. */
export function addFamily(given: AlgorithmFamily): void {
  const family = given as Family;
  if (includedNames.has(family.name)) return;
  includedNames.add(family.name);
  family.requires?.forEach(addFamily);
  families.push(family);
  Object.assign(includedHashes, family.hashes);
  Object.assign(generatedHashes, family.generatedHashes);
}

/** The hash functions of those families. */
export const includedHashes: NonNullable<Family['hashes']> = {};

/** The faster forms that those families have brought. */
export const generatedHashes: NonNullable<Family['generatedHashes']> = {};

/** The offers that only read and write bytes, by the function that made them. */
const commonOffers = /* @__PURE__ */ new Map<unknown, unknown>();

/** What a family offers for a facade. Key factories and parameters need no primitives, so all providers share theirs. */
export function offersOf<Type extends ServiceType>(
  family: Family,
  type: Type,
  native?: NativePrimitives,
): Offer<Type>[] {
  family.prepare?.();
  const make = family.offers[type];
  if (make === undefined) return [];
  if (type !== 'KeyFactory' && type !== 'AlgorithmParameters') return make(native);
  if (!commonOffers.has(make)) commonOffers.set(make, make());
  return commonOffers.get(make) as Offer<Type>[];
}

/** Offers a group under its own name, and under that of each member. Each needs the primitive of its first member. */
export function groupOffers<Engine>(
  name: string,
  members: readonly string[],
  create: (names: readonly string[]) => Engine,
): [string, () => Engine, string][] {
  return withMembers(name, members).map(([algorithm, names]) => [algorithm, () => create(names), names[0]]);
}

/** The key factories of a group. They parse bytes, and so need no primitive. */
export function groupFactories(
  name: string,
  members: readonly string[],
  Codec: new (names: readonly string[]) => KeyCodec,
): Offer<'KeyFactory'>[] {
  return withMembers(name, members).map(([algorithm, names]) => [
    algorithm,
    () => new KeyFactoryEngine(new Codec(names)),
  ]);
}
