import { sameBytes } from '@anycurve/internal/bytes';
import type { Pkcs11Error } from '../errors.ts';
import type { Role, TokenInfo } from './token-info.ts';

/** A PIN, or null for the reader's own keypad. */
export type Pin = Uint8Array | null;

/** Where a PIN comes from. */
export interface PinSource {
  /** Gives the PIN in an array that may be wiped. */
  read(token: TokenInfo): Promise<Uint8Array | undefined>;
  /** The caller's function that asks for it, unless the PIN is there outright. */
  readonly asker?: unknown;
}

/** A PIN that a token has turned down. */
interface Rejection {
  /** The token, as `Token.place` names it. */
  readonly place: string;
  readonly role: Role;
  readonly pin: Pin;
  readonly asker: unknown;
  readonly error: Pkcs11Error;
}

/** The PINs of all calls that are running. */
const running = new Set<Pins>();

/**
 * The PINs of one call of the public interface. Each is read at most once, and wiped when the call ends. Calls that
 * run side by side tell each other of a wrong PIN, so that it costs one try. A call that starts later tries anew.
 */
export class Pins {
  readonly sources: Partial<Record<Role, PinSource>>;
  readonly #read = new Map<Role, Uint8Array | undefined>();
  readonly #rejections: Rejection[] = [];

  private constructor(sources: Pins['sources']) {
    this.sources = sources;
  }

  /** Lends the PINs to some work, which logs in to one token at most. */
  static async during<Result>(sources: Pins['sources'], work: (pins: Pins) => Promise<Result>): Promise<Result> {
    const pins = new Pins(sources);
    running.add(pins);
    try {
      return await work(pins);
    } finally {
      running.delete(pins);
      for (const pin of [...pins.#read.values(), ...pins.#rejections.map(({ pin }) => pin)]) pin?.fill(0);
    }
  }

  /** Reads a PIN. Throws without asking if the answer of the same function has just been turned down. */
  async read(place: string, role: Role, token: TokenInfo): Promise<Uint8Array | undefined> {
    const source = this.sources[role];
    if (source?.asker) this.#throwIfRejected(place, role, ({ asker }) => asker === source.asker);
    if (!this.#read.has(role)) this.#read.set(role, await source?.read(token));
    return this.#read.get(role);
  }

  /** Throws the token's answer again, if it has turned this PIN down since the call began. */
  assertUntried(place: string, role: Role, pin: Pin): void {
    this.#throwIfRejected(place, role, (rejection) => samePin(rejection.pin, pin));
  }

  /** Tells all running calls that a token has turned a PIN down. */
  reject(place: string, role: Role, pin: Pin, error: Pkcs11Error): void {
    const asker = this.sources[role]?.asker;
    for (const pins of running) pins.#rejections.push({ place, role, pin: pin && pin.slice(), asker, error });
  }

  #throwIfRejected(place: string, role: Role, applies: (rejection: Rejection) => boolean): void {
    const rejection = this.#rejections.find((each) => each.place === place && each.role === role && applies(each));
    if (rejection) throw rejection.error;
  }
}

/** Compares PINs in time that depends on their lengths alone. */
export function samePin(a: Pin, b: Pin): boolean {
  return a && b ? sameBytes(a, b) : a === b;
}
