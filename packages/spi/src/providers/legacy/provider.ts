import { oldCiphers } from '#deferred';
import { InvalidKeyError } from '../../base/errors.ts';
import { Provider } from '../../registry/provider.ts';
import { type BlockCipher, BlockEngine } from '../shared/engines/block-modes.ts';
import { withKeyBytes } from '../shared/own-keys.ts';

type Run = (key: Uint8Array, iv: Uint8Array, input: Uint8Array) => Uint8Array;

interface LegacyCipher {
  name: string;
  blockBytes: number;
  /** The lengths of its keys, in words and as a test. */
  keyBytes: string;
  takes(keyBytes: number): boolean;
  encrypt?: Run;
  decrypt: Run;
}

function blockCipher({ name, blockBytes, keyBytes, takes, encrypt, decrypt }: LegacyCipher): BlockCipher {
  return {
    name,
    blockBytes,
    canEncrypt: encrypt !== undefined,
    checkKey({ length }) {
      if (!takes(length)) throw new InvalidKeyError(`a key for ${name} has ${keyBytes} bytes, not ${length}`);
    },
    run: (message, input) =>
      withKeyBytes(message.key, (key) => (message.encrypt && encrypt ? encrypt : decrypt)(key, message.iv, input)),
  };
}

function createProvider(): Provider {
  const { decryptDesCbc, decryptRc2Cbc, decryptRc4, encryptDesCbc } = oldCiphers();
  const des = { blockBytes: 8, encrypt: encryptDesCbc, decrypt: decryptDesCbc };
  const provider = new Provider('Legacy', '1.0', 'DES, triple DES, RC2 and RC4, for old files and chips');
  const offer = (algorithm: string, create: () => BlockEngine): void =>
    provider.putService({ type: 'Cipher', algorithm, create, supportsKey: (key) => key.getFormat() !== null });

  const blockCiphers = [
    blockCipher({ name: 'DES', ...des, keyBytes: '8', takes: (length) => length === 8 }),
    blockCipher({ name: 'DESede', ...des, keyBytes: '16 or 24', takes: (length) => length === 16 || length === 24 }),
    blockCipher({
      name: 'RC2',
      blockBytes: 8,
      keyBytes: '5 to 128',
      takes: (length) => length >= 5 && length <= 128,
      decrypt: decryptRc2Cbc,
    }),
  ];
  for (const cipher of blockCiphers) {
    for (const padding of ['PKCS5Padding', 'NoPadding'] as const) {
      offer(`${cipher.name}/CBC/${padding}`, () => new BlockEngine(cipher, 'CBC', padding));
    }
  }
  const rc4 = blockCipher({
    name: 'RC4',
    blockBytes: 0,
    keyBytes: '5 to 128',
    takes: (length) => length >= 5 && length <= 128,
    decrypt: (key, _iv, input) => decryptRc4(key, input),
  });
  offer('RC4', () => new BlockEngine(rc4, 'ECB', 'NoPadding'));
  return provider;
}

let instance: Provider | undefined;

/**
 * The provider of `DES/CBC/`, `DESede/CBC/` and `RC2/CBC/`, each with `PKCS5Padding` or `NoPadding`, and of `RC4`.
 * RC2 and RC4 only decrypt.
 *
 * @example
 * ```ts
 * import { Cipher, SecretKeySpec } from '@anycurve/spi';
 * import { getLegacyProvider } from '@anycurve/spi/legacy';
 *
 * const cipher = Cipher.getInstance('RC4', getLegacyProvider());
 * cipher.init(Cipher.DECRYPT_MODE, new SecretKeySpec(Buffer.from('Secret'), 'RC4'));
 * const plaintext = cipher.doFinal(Buffer.from('45a01f645fc35b383552544b9bf5', 'hex'));
 * console.log(new TextDecoder().decode(plaintext)); // Attack at dawn
 * ```
 * @throws Nothing.
 */
export function getLegacyProvider(): Provider {
  return (instance ??= createProvider());
}
