import { InvalidKeyError, type Key, type Provider, SecretKey } from '@anycurve/spi';
import { CKK, CKO } from '../cryptoki/constants.ts';
import type { Handle, Session } from '../cryptoki/session.ts';
import type { Steps } from '../cryptoki/steps.ts';
import type { Template } from '../cryptoki/structs.ts';
import type { Token } from '../token/token.ts';
import { attach, type Home, objectOf, release, usingKey } from './token-object.ts';

/** A secret key that is a sensitive session object. It cannot be extracted. */
export class TokenSecretKey extends SecretKey {
  readonly #algorithm: string;

  constructor(home: Home, handle: Handle, algorithm: string) {
    super();
    this.#algorithm = algorithm;
    attach(this, { ...home, handle, isTemporary: true });
  }

  getAlgorithm(): string {
    return this.#algorithm;
  }

  override getProvider(): Provider | undefined {
    return objectOf(this)?.provider;
  }

  protected override wipe(): void {
    release(this);
  }
}

/** The attributes of a session key that can be neither read nor wrapped, and does only what its algorithm needs. */
export function secretTemplate(algorithm: string): Template {
  const cipherType = { AES: CKK.AES, CHACHA20: CKK.CHACHA20 }[algorithm.toUpperCase()];
  const isCipher = cipherType !== undefined;
  return {
    CLASS: CKO.SECRET_KEY,
    KEY_TYPE: cipherType ?? CKK.GENERIC_SECRET,
    TOKEN: false,
    SENSITIVE: true,
    EXTRACTABLE: false,
    ENCRYPT: isCipher,
    DECRYPT: isCipher,
    DERIVE: !isCipher,
    SIGN: !isCipher,
    WRAP: false,
    UNWRAP: false,
  };
}

/** Says whether a secret key is on this token, or can be put there. */
export function canUseSecret(key: Key, token: Token): boolean {
  return objectOf(key, token) !== undefined || key.getFormat() === 'RAW';
}

/** Runs work with the handle of a secret key. A key from memory is put on the token for that long, as `algorithm`. */
export function* withSecret<Result>(
  { token, session }: { token: Token; session: Session },
  key: SecretKey,
  algorithm: string,
  work: (handle: Handle) => Steps<Result>,
): Steps<Result> {
  const object = objectOf(key, token);
  if (object) return yield* usingKey(session, key, work(object.handle));
  key.assertUsable();
  const VALUE = key.getEncoded();
  if (VALUE === null) throw new InvalidKeyError(`this ${key} is not on ${token}, and cannot leave its own provider`);
  let handle: Handle | undefined;
  try {
    handle = yield* session.create({ ...secretTemplate(algorithm), VALUE });
    return yield* work(handle);
  } finally {
    VALUE.fill(0);
    if (handle !== undefined) yield* session.discard(handle);
  }
}
