import { SecureRandomSpi, type Service } from '@anycurve/spi';
import { CKF } from '../cryptoki/constants.ts';
import type { Token } from '../token/token.ts';

/** The token's random generator, under the name that Java gives it. */
export function randomServices(token: Token): Service<'SecureRandom'>[] {
  return token.flags & CKF.RNG
    ? [{ type: 'SecureRandom', algorithm: 'PKCS11', create: () => new TokenRandom(token) }]
    : [];
}

class TokenRandom extends SecureRandomSpi {
  readonly #token: Token;

  constructor(token: Token) {
    super();
    this.#token = token;
  }

  engineNextBytes(bytes: Uint8Array): void {
    this.#token.run((session) => session.random(bytes));
  }
}
