import { isBytes } from '@anycurve/internal/arguments';
import {
  type ECParameterSpec,
  IllegalArgumentError,
  type NamedParameterSpec,
  type RSAKeyGenParameterSpec,
} from '@anycurve/spi';
import { requireOptions } from '../options.ts';

/** What kind of key to make: a curve, the name of one, or an RSA size and exponent. */
export type KeyParameters = ECParameterSpec | NamedParameterSpec | RSAKeyGenParameterSpec;

/** How a token keeps a new key. */
export interface TokenKeyOptions {
  /** The name under which it is stored. Without one the key lasts until it is destroyed or its provider is closed. */
  label?: string;
  /** The CKA_ID of a stored key. By default 20 random bytes. */
  id?: Uint8Array;
  /** Let the key be read out. By default it is sensitive and cannot be extracted. */
  extractable?: boolean;
  /** Let an RSA key decrypt as well as sign. By default a stored key may not, and one without a label may. */
  decrypt?: boolean;
}

/**
 * Parameters for a token's `KeyPairGenerator`, with which a key is stored or made extractable.
 *
 * @example
 * ```ts
 * import { openToken, TokenKeyParameterSpec } from '@anycurve/pkcs11';
 * import { ECParameterSpec, KeyPairGenerator } from '@anycurve/spi';
 *
 * const provider = await openToken('pkcs11:token=demo?module-name=softhsm2&pin-source=file:pin.txt');
 * const generator = KeyPairGenerator.getInstance('EC', provider);
 * generator.initialize(new TokenKeyParameterSpec(ECParameterSpec.named('P-384'), { label: 'backup' }));
 * await generator.generateKeyPairAsync();
 * console.log(provider.keyStore.aliases()); // [ 'backup', 'server' ]
 * provider.close();
 * ```
 */
export class TokenKeyParameterSpec {
  /** What kind of key to make. */
  readonly params: KeyParameters;
  /** How the token keeps it. */
  readonly options: Readonly<TokenKeyOptions>;

  /**
   * Copies the options. The generator checks `params`.
   *
   * @throws An `IllegalArgumentError` for an empty id, or a label that is not 1 to 255 characters.
   */
  constructor(params: KeyParameters, options: TokenKeyOptions) {
    requireOptions(options);
    const { label, id, extractable, decrypt } = options;
    if (label !== undefined) checkLabel(label);
    if (id !== undefined && !(isBytes(id) && id.length > 0))
      throw new IllegalArgumentError('an id must be one or more bytes');
    this.params = params;
    this.options = {
      label,
      id: id && new Uint8Array(id),
      extractable: extractable === true,
      ...(decrypt !== undefined && { decrypt: decrypt === true }),
    };
  }
}

const MAX_LABEL_LENGTH = 255;

/** Refuses what cannot be the label of a new object. */
export function checkLabel(label: string): void {
  if (typeof label === 'string' && label.length > 0 && label.length <= MAX_LABEL_LENGTH) return;
  throw new IllegalArgumentError(`a label must have 1 to ${MAX_LABEL_LENGTH} characters`);
}
