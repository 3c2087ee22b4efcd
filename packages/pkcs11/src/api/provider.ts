import { Provider } from '@anycurve/spi';
import type { Home } from '../keys/token-object.ts';
import { aeadServices } from '../services/aead.ts';
import { agreementServices } from '../services/key-agreement.ts';
import { keyPairServices } from '../services/key-pair-generator.ts';
import { randomServices } from '../services/random.ts';
import { oaepServices } from '../services/rsa-oaep.ts';
import { signatureServices } from '../services/signature.ts';
import { extendedMasterMechanism, tls12Services } from '../services/tls12.ts';
import { keyStoreOf, type TokenKeyStore } from '../store/key-store.ts';
import type { TokenInfo } from '../token/token-info.ts';
import type { Token } from '../token/token.ts';

/**
 * The provider for one token, named `PKCS11-` and the token's label. It offers what the token's mechanisms allow.
 * Its keys find it by themselves, so it need not be added to `Security`.
 */
export interface Pkcs11Provider extends Provider {
  /** The token, as it was when it was opened. */
  readonly token: TokenInfo;
  /** The token's stored keys and certificates. */
  readonly keyStore: TokenKeyStore;
  /** Whether the token derives the extended master secret of TLS 1.2. If not, TLS needs `extendedMasterSecret: 'off'`. */
  readonly hasExtendedMasterSecret: boolean;
  /** Closes its sessions, once running calls have ended. Temporary keys go with them, and no key can be used again. */
  close(): void;
}

/** The provider, with the token that callers do not see. */
export interface OpenToken extends Home {
  readonly provider: Pkcs11Provider;
}

/** Puts a provider in front of an open token. */
export function serve(token: Token): OpenToken {
  return { token, provider: new TokenProvider(token) };
}

class TokenProvider extends Provider implements Pkcs11Provider {
  readonly token: TokenInfo;
  readonly keyStore: TokenKeyStore;
  readonly hasExtendedMasterSecret: boolean;
  readonly #token: Token;

  constructor(token: Token) {
    const { label, manufacturer, model } = token.info;
    super(`PKCS11-${label}`, '1.0', `the PKCS#11 token ${label} (${manufacturer} ${model})`);
    const home = { token, provider: this };
    this.token = token.info;
    this.keyStore = keyStoreOf(home);
    this.hasExtendedMasterSecret = extendedMasterMechanism(token) !== undefined;
    this.#token = token;
    const services = [
      keyPairServices(home),
      signatureServices(token),
      agreementServices(token),
      tls12Services(home),
      aeadServices(token),
      oaepServices(token),
      randomServices(token),
    ];
    for (const service of services.flat()) this.putService(service);
  }

  close(): void {
    this.#token.close();
  }
}
