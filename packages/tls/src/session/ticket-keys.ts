import { sameBytes, utf8 } from '@anycurve/internal/bytes';
import { forgetOnSnapshot } from '@anycurve/internal/snapshot';
import type { SecretKey } from '@anycurve/spi';
import { AES_256_GCM, NONCE_BYTES, SHA256, TAG_BYTES } from '../algorithms/cipher-suites.ts';
import { requireBytes, requireInteger, requireList } from '../common/checks.ts';
import { AeadKey } from '../crypto/aead.ts';
import { hkdfExpandBytes, hkdfExpandKey, hkdfExtract, randomBytes } from '../crypto/primitives.ts';

// docs/tls-resumption.md has the format of a ticket.
const FORMAT_VERSION = 1;
const NAME_BYTES = 8;
const SALT_BYTES = 24;
const HEADER_BYTES = 1 + NAME_BYTES + SALT_BYTES;
const MIN_SECRET_BYTES = 32;
/** The length of a secret that we make, which is that of `getTicketKeys` in `node:tls`. */
const SECRET_BYTES = 48;

/** `rotate` keeps the new key and two before it. */
const KEPT_KEYS = 3;
const ROTATION_MS = 12 * 3600 * 1000;
const MAX_KEYS = 16;

interface TicketKey {
  readonly secret: Uint8Array;
  readonly name: Uint8Array;
  readonly root: SecretKey;
  /** When a key that we made ourselves was first used. */
  madeAt?: number;
  /** Whether we drew the secret, and have shown it to nobody. Such a key is left out of a startup snapshot. */
  isOwn?: boolean;
}

/**
 * The keys with which a server seals its session tickets. Servers that are given the same secrets resume each other's
 * sessions. Without secrets it makes its own, takes a new one every 12 hours, and forgets each after 36.
 *
 * @example
 * ```ts
 * import { randomBytes } from 'node:crypto';
 * import { once } from 'node:events';
 * import { readFileSync } from 'node:fs';
 * import type { AddressInfo } from 'node:net';
 * import { TicketKeys } from '@anycurve/tls';
 * import { connect, createServer } from '@anycurve/tls/node';
 *
 * const [key, cert, ca] = ['server.key', 'server.pem', 'ca.pem'].map((name) => readFileSync(name));
 * const ticketKeys = new TicketKeys([randomBytes(32)]);
 * const server = createServer({ key, cert, ticketKeys }, (socket) => socket.end());
 * await once(server.listen(0, '127.0.0.1'), 'listening');
 * const { port } = server.address() as AddressInfo;
 * const [session] = await once(connect({ host: '127.0.0.1', port, ca }).resume(), 'session');
 *
 * // A ticket from before the rotation still opens.
 * ticketKeys.rotate(randomBytes(32));
 * const again = connect({ host: '127.0.0.1', port, ca, session }).resume();
 * await once(again, 'close');
 * console.log(again.isSessionReused()); // true
 * server.close();
 * ```
 */
export class TicketKeys {
  #keys: TicketKey[] = [];
  #automatic = true;
  /** Whether the key that seals has yet to be drawn. */
  #needsKey = true;

  /**
   * Takes secrets as `replace` does, or none.
   *
   * @throws What {@link TicketKeys.replace} throws.
   */
  constructor(secrets?: readonly Uint8Array[]) {
    if (secrets !== undefined) this.replace(secrets);
  }

  /**
   * Sets all the secrets, each of at least 32 random bytes. The first seals new tickets, and all of them open tickets.
   * From now on keys change only when you change them.
   *
   * @throws A `TlsConfigurationError` unless `secrets` is an array of 1 to 16 byte arrays of that length.
   */
  replace(secrets: readonly Uint8Array[]): void {
    requireInteger('the number of ticketKeys', requireList('ticketKeys', secrets).length, 1, MAX_KEYS);
    this.#keep(secrets.map(deriveKey));
    this.#automatic = false;
    this.#needsKey = false;
  }

  /**
   * Seals new tickets with `secret`, or with a random one. The two keys before it still open theirs.
   * Once you have given a secret, keys change only when you change them.
   *
   * @throws A `TlsConfigurationError` unless `secret` has at least 32 bytes.
   */
  rotate(secret?: Uint8Array): void {
    const key = { ...deriveKey(secret ?? randomBytes(SECRET_BYTES)), isOwn: !secret };
    this.#keep([key, ...this.#keys].slice(0, KEPT_KEYS));
    this.#needsKey = false;
    if (secret) this.#automatic = false;
    else forgetOnSnapshot(() => this.#forgetOwnKeys());
  }

  /** @internal Returns the secret that seals new tickets, for other servers. Keys then change only when you change them. */
  share(): Uint8Array {
    if (this.#needsKey) this.rotate();
    this.#automatic = false;
    this.#keys[0].isOwn = false;
    return this.#keys[0].secret.slice();
  }

  /** @internal Encrypts a server's session into a ticket. The engine calls it, with the time in milliseconds. */
  seal(session: Uint8Array, now: number): Uint8Array {
    this.#age(now);
    const [key] = this.#keys;
    const ticket = new Uint8Array(HEADER_BYTES + session.length + TAG_BYTES);
    ticket[0] = FORMAT_VERSION;
    ticket.set(key.name, 1);
    ticket.set(randomBytes(SALT_BYTES), 1 + NAME_BYTES);
    withTicketKey(key, ticket, (aead, nonce, header) => aead.seal(nonce, header, session, ticket, HEADER_BYTES));
    return ticket;
  }

  /** @internal Returns the session in a ticket, or undefined if it is not one of ours or its key is gone. */
  open(ticket: Uint8Array, now: number): Uint8Array | undefined {
    this.#age(now);
    if (ticket.length < HEADER_BYTES + TAG_BYTES || ticket[0] !== FORMAT_VERSION) return undefined;
    const key = this.#keys.find(({ name }) => sameBytes(name, ticket.subarray(1, 1 + NAME_BYTES)));
    return (
      key &&
      withTicketKey(key, ticket, (aead, nonce, header) => aead.open(nonce, header, ticket.subarray(HEADER_BYTES)))
    );
  }

  /** Draws the first key and, while keys are automatic, replaces and forgets them as they grow old. */
  #age(now: number): void {
    if (this.#needsKey) this.rotate();
    if (!this.#automatic) return;
    if (now - (this.#keys[0].madeAt ?? now) >= ROTATION_MS) this.rotate();
    for (const key of this.#keys) key.madeAt ??= now;
    this.#keep(this.#keys.filter(({ madeAt = now }) => now - madeAt < KEPT_KEYS * ROTATION_MS));
  }

  #forgetOwnKeys(): void {
    if (this.#keys[0]?.isOwn) this.#needsKey = true;
    this.#keep(this.#keys.filter(({ isOwn }) => !isOwn));
  }

  #keep(keys: TicketKey[]): void {
    for (const key of this.#keys) {
      if (keys.includes(key)) continue;
      key.root.destroy();
      key.secret.fill(0);
    }
    this.#keys = keys;
  }
}

function deriveKey(secret: Uint8Array): TicketKey {
  requireInteger(
    'the length of a secret in ticketKeys',
    requireBytes(secret, 'a secret in ticketKeys').length,
    MIN_SECRET_BYTES,
  );
  const root = hkdfExtract(SHA256, utf8('anycurve ticket'), secret);
  return { secret: Uint8Array.from(secret), root, name: hkdfExpandBytes(SHA256, root, utf8('name'), NAME_BYTES) };
}

/** Each ticket has a key of its own, from its random salt. So the nonce can be fixed, and no key wears out. */
function withTicketKey<Result>(
  { root }: TicketKey,
  ticket: Uint8Array,
  use: (aead: AeadKey, nonce: Uint8Array, header: Uint8Array) => Result,
): Result {
  const header = ticket.subarray(0, HEADER_BYTES);
  const aead = new AeadKey(AES_256_GCM, hkdfExpandKey(SHA256, root, header, AES_256_GCM.keyBytes, 'AES'));
  try {
    return use(aead, new Uint8Array(NONCE_BYTES), header);
  } finally {
    aead.destroy();
  }
}
