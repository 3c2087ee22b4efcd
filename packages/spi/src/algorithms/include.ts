import { builtInProviders } from '#platform';
import { IllegalArgumentError } from '../base/errors.ts';
import { addFamily, type AlgorithmFamily, families, type Family } from '../providers/shared/family.ts';
import { registerLater } from '../registry/security.ts';
import { sha2 } from './sha2.ts';

/**
 * Has the built-in providers offer these families of `@anycurve/spi/algorithms`, from now on and to the whole program.
 * SHA-2 and the platform's random generator always come along. The first call registers those providers, behind any
 * that are there already. Further calls add to the earlier ones, and cost next to nothing.
 *
 * It is for programs that import the facades from `@anycurve/spi/core`. Those of `@anycurve/spi` bring every family.
 *
 * @example
 * ```ts
 * import { ec } from '@anycurve/spi/algorithms';
 * import { generateKeyPair, includeAlgorithms } from '@anycurve/spi/core';
 *
 * includeAlgorithms(ec);
 * console.log(generateKeyPair('P-256').publicKey.getAlgorithm()); // EC
 * ```
 * @throws An `IllegalArgumentError` for what is not such a family.
 */
export function includeAlgorithms(...wanted: AlgorithmFamily[]): void {
  if (wanted.some((family) => (family as Family | undefined)?.offers === undefined)) {
    throw new IllegalArgumentError("includeAlgorithms takes what '@anycurve/spi/algorithms' exports, such as ec");
  }
  if (families.length === 0) {
    registerLater(builtInProviders);
    addFamily(sha2);
  }
  wanted.forEach(addFamily);
}
