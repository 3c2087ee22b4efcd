import type { KeyFactorySpi } from '../../../api/key-factory-spi.ts';
import { EDDSA_NAMES } from '../../../keys/edec.ts';
import { ML_KEM_NAMES } from '../../../keys/ml-kem.ts';
import { XDH_NAMES } from '../../../keys/xec.ts';
import { withMembers } from '../../../registry/names.ts';
import { EcKeyCodec } from './ec.ts';
import { type KeyCodec, KeyFactoryEngine } from './engine.ts';
import { EddsaKeyCodec, MlKemKeyCodec, XdhKeyCodec } from './named.ts';
import { RsaKeyCodec } from './rsa.ts';

type Factory = [algorithm: string, create: () => KeyFactorySpi];

function family(
  name: string,
  members: readonly string[],
  Codec: new (names: readonly string[]) => KeyCodec,
): Factory[] {
  return withMembers(name, members).map(([algorithm, names]) => [
    algorithm,
    () => new KeyFactoryEngine(new Codec(names)),
  ]);
}

/** Each key factory's name, and a function that makes it. */
export function keyFactories(): Factory[] {
  return [
    ['EC', () => new KeyFactoryEngine(new EcKeyCodec())],
    ['RSA', () => new KeyFactoryEngine(new RsaKeyCodec('RSA'))],
    ['RSASSA-PSS', () => new KeyFactoryEngine(new RsaKeyCodec('RSASSA-PSS'))],
    ...family('XDH', XDH_NAMES, XdhKeyCodec),
    ...family('EdDSA', EDDSA_NAMES, EddsaKeyCodec),
    ...family('ML-KEM', ML_KEM_NAMES, MlKemKeyCodec),
  ];
}

/** The built-in key factory of that standard name. */
export function keyFactoryFor(algorithm: string): KeyFactorySpi | undefined {
  return keyFactories().find(([name]) => name === algorithm)?.[1]();
}
