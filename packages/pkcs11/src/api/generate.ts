import { KeyPairGenerator, type KeyPair } from '@anycurve/spi';
import { Pkcs11Error, unsupported } from '../errors.ts';
import { generatorFor } from '../keys/kinds.ts';
import { type KeyParameters, TokenKeyParameterSpec } from '../keys/token-key-spec.ts';
import { requireOptions } from '../options.ts';
import { freeName, type Naming } from '../store/storing.ts';
import type { Pins } from '../token/pins.ts';
import { invalid, parseUri } from '../uri/uri.ts';
import { type GenerateKeyOptions, withToken } from './connect.ts';
import { keepPinFor, readKey, requireType, type TokenKey } from './open.ts';
import { type OpenToken, serve } from './provider.ts';

/**
 * Makes and stores a key that cannot be extracted, under the URI's `object` and `id`, which must be free. Close its
 * provider when the key is no longer needed: the key stays on the token.
 *
 * @param params The kind of key: a curve, the name of one, or an RSA size.
 * @throws What {@link openToken} throws, and a `Pkcs11Error`: `OBJECT_EXISTS` if the label or the id is taken,
 *   `INVALID_URI` if there is no `object`, `NOT_SUPPORTED` or `TOKEN_FAILED` if the token cannot make such a key, or
 *   `LOGIN_CONFLICT` if `soPin` is given while another provider is logged in.
 * @throws An `InvalidAlgorithmParameterError` for a kind of key that is unknown or too weak.
 * @example
 * ```ts
 * import { generateKey } from '@anycurve/pkcs11';
 * import { ECParameterSpec } from '@anycurve/spi';
 *
 * const uri = 'pkcs11:token=demo;object=signer?module-name=softhsm2&pin-source=file:pin.txt';
 * const { label, privateKey, provider } = await generateKey(uri, ECParameterSpec.named('brainpoolP256r1'));
 * // The key cannot be read out.
 * console.log(label, privateKey.getEncoded()); // signer null
 * provider.close();
 * ```
 */
export async function generateKey(
  uri: string,
  params: KeyParameters,
  options: GenerateKeyOptions = {},
): Promise<TokenKey> {
  requireOptions(options);
  const parsed = parseUri(uri);
  requireType(parsed, ['private']);
  const { label, id } = parsed.object;
  if (!label) throw invalid('a new key needs a name: add object=NAME');
  const spec = new TokenKeyParameterSpec(params, { label, id, decrypt: options.decrypt });
  return withToken(parsed, options, async (token, pins) => {
    const home = serve(token);
    if (pins.sources.officer) {
      const object = { id: await makeAsOfficer(home, pins, spec) };
      return readKey(home, pins, { ...parsed, object });
    }
    await token.login.perform(pins);
    const { privateKey, publicKey } = await make(home, spec);
    await keepPinFor(privateKey, pins);
    return { label, privateKey, publicKey, chain: [], provider: home.provider };
  });
}

function make({ token, provider }: OpenToken, spec: TokenKeyParameterSpec): Promise<KeyPair> {
  const algorithm = generatorFor(spec.params);
  if (!provider.getService('KeyPairGenerator', algorithm)) throw unsupported(`${token} cannot make ${algorithm} keys`);
  const generator = KeyPairGenerator.getInstance(algorithm, provider);
  generator.initialize(spec);
  return generator.generateKeyPairAsync();
}

/**
 * Gives the id of the new key, whose handle does not outlast the officer's login. The user goes first: the officer
 * cannot see which names private objects have taken, and a wrong user PIN should leave no key behind.
 */
async function makeAsOfficer(
  home: OpenToken,
  pins: Pins,
  { params, options }: TokenKeyParameterSpec,
): Promise<Uint8Array> {
  const { token } = home;
  // A YubiKey's module takes the first byte of the id for a PIV slot, and overwrites the key in that slot.
  if (!options.id && token.info.manufacturer.startsWith('Yubico')) {
    throw invalid('on a YubiKey the id chooses the slot of the new key: add one, such as id=%01');
  }
  const named = (naming: Naming): TokenKeyParameterSpec => new TokenKeyParameterSpec(params, { ...options, ...naming });
  let isLeftToUser = false;
  const naming = await token.login.asOfficer(
    pins,
    () => token.runAsync((session) => freeName({ token, session }, { label: options.label as string, id: options.id })),
    async (name) => {
      try {
        await make(home, named(name));
      } catch (error) {
        // A token that keeps to the standard lets only the user make private objects.
        isLeftToUser = error instanceof Pkcs11Error && error.code === 'PIN_REQUIRED';
        if (!isLeftToUser) throw error;
      }
    },
  );
  if (isLeftToUser) await make(home, named(naming));
  return naming.id;
}
