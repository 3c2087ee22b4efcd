import { pemBlock } from '@anycurve/internal/base64';
import type { TokenKey } from '@anycurve/pkcs11';
import {
  ECParameterSpec,
  type ECPrivateKey,
  generateKeyPairAsync,
  KeyFactory,
  KeyPair,
  NamedParameterSpec,
  PKCS8EncodedKeySpec,
  type PrivateKey,
  type PublicKey,
  RSAKeyGenParameterSpec,
} from '@anycurve/spi';
import { type Curve, loadCurve } from '../load/curve.ts';
import { holdOpen, officerPin, onToken } from '../load/token.ts';
import { explain, UsageError } from '../shell/errors.ts';
import { isTokenUri } from '../shell/inputs.ts';
import type { Output } from '../shell/outputs.ts';
import type { Shell } from '../shell/shell.ts';
import { encodePrivateKeys } from './encode.ts';

/** What a new key is like. */
export interface NewKeyOptions {
  curve?: string;
  rsa?: number;
  mlDsa?: string;
  explicit?: boolean;
  decrypt?: boolean;
  outPassword?: string;
  soPin?: string;
}

/** A new key, and the file that has yet to be written for it. */
export interface NewKey {
  pair: KeyPair;
  outputs: Output[];
}

/** Makes a key that is to go to `destination`. */
export async function generateKey(shell: Shell, options: NewKeyOptions, destination?: string): Promise<NewKey> {
  const { explicit, outPassword } = options;
  const params = await parametersOf(shell, options);
  if (explicit && !(params instanceof ECParameterSpec)) throw new UsageError('--explicit needs a Weierstrass curve');
  if (destination !== undefined && isTokenUri(destination)) return generateOnToken(shell, options, params, destination);
  if (options.decrypt) throw new UsageError('--decrypt is for a key on a token: one in a file can always decrypt');
  if (options.soPin !== undefined)
    throw new UsageError('--so-pin is for a key on a token: give a pkcs11: URI as --out');
  if (outPassword === undefined && shell.options.password !== undefined && !shell.passwords.wasRead('--password')) {
    throw new UsageError('--password opens input files, and there are none: encrypt the new key with --out-password');
  }
  const password = outPassword === undefined ? undefined : await shell.passwords.choose(outPassword);
  const pair = await generateKeyPairAsync(params);
  const key = explicit ? withExplicitCurve(pair.privateKey as ECPrivateKey) : pair.privateKey;
  shell.defer(() => [key, pair.privateKey].forEach((each) => each.destroy()));
  const [block] = await encodePrivateKeys([key], password);
  return { pair, outputs: [{ path: destination, data: pemBlock(...block), secret: true }] };
}

async function parametersOf(
  shell: Shell,
  { curve = 'P-256', rsa, mlDsa }: NewKeyOptions,
): Promise<Curve | RSAKeyGenParameterSpec> {
  if (mlDsa) return new NamedParameterSpec(`ML-DSA-${mlDsa}`);
  if (rsa) return new RSAKeyGenParameterSpec(rsa, undefined, { allowWeak: shell.options.allowWeak });
  return loadCurve(shell, curve);
}

async function generateOnToken(
  shell: Shell,
  { decrypt, explicit, mlDsa, outPassword, soPin: source }: NewKeyOptions,
  params: Curve | RSAKeyGenParameterSpec,
  uri: string,
): Promise<NewKey> {
  if (mlDsa) throw new UsageError('an ML-DSA key cannot be made on a token: give a file as --out');
  if (explicit || outPassword !== undefined)
    throw new UsageError('--explicit and --out-password are for a key in a file');
  const soPin = await officerPin(shell, source);
  const key = await onToken(shell, uri, (pkcs11, options) =>
    pkcs11.generateKey(uri, params, { ...options, soPin, decrypt }),
  );
  holdOpen(shell, key);
  shell.onFailure(() => takeBack(shell, key));
  return { pair: new KeyPair(key.publicKey as PublicKey, key.privateKey), outputs: [] };
}

/** Nothing refers to a key whose command failed, and its name would be in the way of the next try. */
function takeBack(shell: Shell, { provider, label }: TokenKey): void {
  try {
    provider.keyStore.deleteEntry(label);
  } catch (error) {
    shell.note(`anycurve: the new key "${label}" is still on the token: ${explain(error)}`);
  }
}

/** A key encodes back as it was read, so this one stays explicit when it is encrypted. */
function withExplicitCurve(key: ECPrivateKey): PrivateKey {
  const der = key.getEncoded({ parameters: 'explicit' }) as Uint8Array;
  return KeyFactory.getInstance('EC').generatePrivate(new PKCS8EncodedKeySpec(der, { allowWeak: true }));
}
