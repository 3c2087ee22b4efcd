import type { KeyFactorySpi } from '../../engines/key-factory-spi.ts';
import { EDDSA_NAMES } from '../../keys/edec.ts';
import { ML_KEM_NAMES } from '../../keys/ml-kem.ts';
import { XDH_NAMES } from '../../keys/xec.ts';
import { EcKeyCodec } from './ec.ts';
import { KeyFactoryEngine } from './engine.ts';
import { EddsaKeyCodec, MlKemKeyCodec, XdhKeyCodec } from './named.ts';
import { RsaKeyCodec } from './rsa.ts';

/** The services of a family: one under its own name for all members, and one for each member. */
export function withMembers(family: string, names: readonly string[]): [algorithm: string, names: readonly string[]][] {
  return [[family, names], ...names.map((name): [string, string[]] => [name, [name]])];
}

/** Each key factory's name, and a function that makes it. */
export function* keyFactories(): Iterable<[algorithm: string, create: () => KeyFactorySpi]> {
  yield ['EC', () => new KeyFactoryEngine(new EcKeyCodec())];
  for (const use of ['RSA', 'RSASSA-PSS'] as const) yield [use, () => new KeyFactoryEngine(new RsaKeyCodec(use))];
  const families = [
    ['XDH', XDH_NAMES, XdhKeyCodec],
    ['EdDSA', EDDSA_NAMES, EddsaKeyCodec],
    ['ML-KEM', ML_KEM_NAMES, MlKemKeyCodec],
  ] as const;
  for (const [family, members, Codec] of families) {
    for (const [name, names] of withMembers(family, members))
      yield [name, () => new KeyFactoryEngine(new Codec(names))];
  }
}

/** The built-in key factory of that standard name. */
export function keyFactoryFor(algorithm: string): KeyFactorySpi | undefined {
  return [...keyFactories()].find(([name]) => name === algorithm)?.[1]();
}
