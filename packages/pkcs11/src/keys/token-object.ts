import type { Provider, PrivateKey, SecretKey } from '@anycurve/spi';
import type { Handle, Session } from '../cryptoki/session.ts';
import type { Steps } from '../cryptoki/steps.ts';
import { Pkcs11Error } from '../errors.ts';
import type { Token } from '../token/token.ts';

/** An open token, and the provider that serves it. */
export interface Home {
  readonly token: Token;
  readonly provider: Provider;
}

/** The object behind a key. */
export interface TokenObject extends Home {
  readonly handle: Handle;
  /** Whether it is a session object that was made for this key, and goes with it. A stored key outlives its handles. */
  readonly isTemporary: boolean;
}

/** Kept apart from the keys, so that neither a handle nor a session is within a caller's reach. */
const objects = new WeakMap<object, TokenObject>();

/** Frees the room of keys that were dropped without `destroy`. */
const abandoned = /* @__PURE__ */ new FinalizationRegistry<TokenObject>((object) => {
  // There is nobody to tell of a failure, and the object goes with its session at the latest.
  object.token.runAsync((session) => session.discard(object.handle)).catch(() => undefined);
});

/** Ties a key to its object. */
export function attach(key: object, object: TokenObject): void {
  objects.set(key, object);
  if (object.isTemporary) abandoned.register(key, object, key);
}

/** The object behind a key, if the key is one of a token; and of this token, if one is given. */
export function objectOf(key: object | undefined, token?: Token): TokenObject | undefined {
  const object = key && objects.get(key);
  return token === undefined || object?.token === token ? object : undefined;
}

/** How many pieces of work are using each key's object. */
const users = new WeakMap<object, number>();

/**
 * Runs work that uses a key's object. PKCS#11 leaves it undefined what happens if another thread destroys the object
 * meanwhile, so a key that is destroyed during the work loses its object after it.
 */
export function usingKey<Result>(session: Session, key: PrivateKey | SecretKey, work: Steps<Result>): Steps<Result> {
  // It may have been destroyed while this waited for a session.
  key.assertUsable();
  const { handle, isTemporary } = objects.get(key) as TokenObject;
  return isTemporary ? counted(session, key, handle, work) : work;
}

function* counted<Result>(
  session: Session,
  key: PrivateKey | SecretKey,
  handle: Handle,
  work: Steps<Result>,
): Steps<Result> {
  users.set(key, (users.get(key) ?? 0) + 1);
  try {
    return yield* work;
  } finally {
    const others = (users.get(key) as number) - 1;
    users.set(key, others);
    if (others === 0 && key.isDestroyed()) yield* session.discard(handle);
  }
}

/** Destroys the key's object if it is temporary. With its session lost or closed, it is gone already. */
export function release(key: object): void {
  const object = objects.get(key);
  if (!object?.isTemporary) return;
  abandoned.unregister(key);
  if (users.get(key)) return;
  try {
    if (object.token.isOpen) object.token.run((session) => session.destroy(object.handle));
  } catch (error) {
    const isGone = error instanceof Pkcs11Error && ['SESSION_LOST', 'OBJECT_NOT_FOUND'].includes(error.code);
    if (!isGone) throw error;
  }
}
