import {
  type ECParameterSpec,
  ECPrivateKey,
  type ECEncodingOptions,
  EdECPrivateKey,
  type NamedParameterSpec,
  type PrivateKey,
  type Provider,
  type PublicKey,
  RSAPrivateKey,
  XECPrivateKey,
} from '@anycurve/spi';
import type { Work } from '../token/session-pool.ts';
import { type Curve, familyOf } from './curves.ts';
import { extractKey } from './material.ts';
import { attach, objectOf, release, type TokenObject } from './token-object.ts';

/** A private key's object, and what is known about it. */
export interface PrivateObject extends TokenObject {
  /** Its curve, or its RSA modulus. */
  readonly domain: Curve | bigint;
  readonly publicKey: PublicKey | undefined;
  /** Whether the token shows the key's value: it is extractable and not sensitive. */
  readonly isReadable: boolean;
  /** CKA_ALWAYS_AUTHENTICATE. */
  readonly asksForPin: boolean;
}

/** Makes the key of spi that stands for an object. */
export function toPrivateKey(object: PrivateObject): PrivateKey {
  const { domain } = object;
  const key = new (classFor(domain))();
  attach(key, object);
  return key;
}

/** The object behind a private key, if it is on this token. */
export function privateObjectOf(key: PrivateKey, token?: TokenObject['token']): PrivateObject | undefined {
  return objectOf(key, token) as PrivateObject | undefined;
}

/** Runs work that signs or decrypts. If the key asks for the PIN, uses take turns, so that a stale PIN costs one try. */
export function runWithKeyAsync<Result>(key: PrivateKey, work: Work<Result>): Promise<Result> {
  const { token, asksForPin } = stateOf(key);
  return asksForPin ? token.presence.repeatedLogins.take(() => token.runAsync(work)) : token.runAsync(work);
}

function stateOf(key: PrivateKey): PrivateObject {
  return objectOf(key) as PrivateObject;
}

/** Reads something from a copy of the key in memory, if the token gives one. */
function fromCopy<Key extends PrivateKey, Result>(key: Key, read: (copy: Key) => Result): Result | undefined {
  key.assertUsable();
  const object = stateOf(key);
  if (!object.isReadable) return undefined;
  const copy = object.token.run((session) => extractKey(session, object.handle, object.domain));
  try {
    return read(copy as Key);
  } finally {
    copy.destroy();
  }
}

/** What the four families share. A mixin, because each must extend its own class of spi. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any, @typescript-eslint/explicit-function-return-type
function onToken<Base extends abstract new (...args: any[]) => PrivateKey>(base: Base) {
  abstract class TokenPrivateKey extends base {
    override getProvider(): Provider {
      return stateOf(this).provider;
    }

    override getPublicKey(): PublicKey | undefined {
      this.assertUsable();
      return stateOf(this).publicKey;
    }

    override getFormat(): string | null {
      return stateOf(this).isReadable ? 'PKCS#8' : null;
    }

    override getEncoded(options?: ECEncodingOptions): Uint8Array | null {
      return (
        fromCopy<PrivateKey, Uint8Array | null>(this, (copy) => (copy as ECPrivateKey).getEncoded(options)) ?? null
      );
    }

    override equals(other: unknown): boolean {
      const { token, handle } = stateOf(this);
      return objectOf(Object(other), token)?.handle === handle || super.equals(other);
    }

    protected override wipe(): void {
      release(this);
    }
  }
  return TokenPrivateKey;
}

class TokenECPrivateKey extends onToken(ECPrivateKey) {
  getParams(): ECParameterSpec {
    return stateOf(this).domain as ECParameterSpec;
  }

  override getS(): bigint | undefined {
    return fromCopy(this, (copy) => copy.getS());
  }
}

class TokenEdECPrivateKey extends onToken(EdECPrivateKey) {
  getParams(): NamedParameterSpec {
    return stateOf(this).domain as NamedParameterSpec;
  }

  override getBytes(): Uint8Array | undefined {
    return fromCopy(this, (copy) => copy.getBytes());
  }
}

class TokenXECPrivateKey extends onToken(XECPrivateKey) {
  getParams(): NamedParameterSpec {
    return stateOf(this).domain as NamedParameterSpec;
  }

  override getScalar(): Uint8Array | undefined {
    return fromCopy(this, (copy) => copy.getScalar());
  }
}

class TokenRSAPrivateKey extends onToken(RSAPrivateKey) {
  getModulus(): bigint {
    return stateOf(this).domain as bigint;
  }

  override getPrivateExponent(): bigint | undefined {
    return fromCopy(this, (copy) => copy.getPrivateExponent());
  }
}

function classFor(domain: Curve | bigint): new () => PrivateKey {
  if (typeof domain === 'bigint') return TokenRSAPrivateKey;
  return { EC: TokenECPrivateKey, EdDSA: TokenEdECPrivateKey, XDH: TokenXECPrivateKey }[familyOf(domain)];
}
