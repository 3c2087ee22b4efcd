import { CKM, type MechanismName } from '../cryptoki/constants.ts';
import type { Library } from '../cryptoki/library.ts';
import { isNssSlot, type Slot } from '../cryptoki/slots.ts';
import { Login } from './login.ts';
import { SessionPool } from './session-pool.ts';
import { describeToken, type TokenInfo } from './token-info.ts';

/** How to reach a token and what to accept from it. */
export interface TokenSettings {
  readonly mechanisms: ReadonlySet<number>;
  readonly concurrency: number;
  readonly allowWeak: boolean;
}

/** An open token: its sessions, its login and what it can do. */
export class Token extends SessionPool {
  readonly info: TokenInfo;
  /** Names its module and slot within this process, by whichever path the module was reached. */
  readonly place: string;
  readonly flags: number;
  /** NSS departs from the standard in how it names and files keys. */
  readonly isNss: boolean;
  readonly allowWeak: boolean;
  readonly login: Login;
  readonly #mechanisms: ReadonlySet<number>;

  constructor(library: Library, slot: Slot, { mechanisms, concurrency, allowWeak }: TokenSettings) {
    super(library, slot, concurrency);
    this.info = describeToken(slot, library.path);
    this.place = `${library.state.identity}/${slot.id}`;
    this.flags = slot.flags;
    this.isNss = isNssSlot(slot);
    this.allowWeak = allowWeak;
    this.login = new Login(this, slot);
    this.#mechanisms = mechanisms;
  }

  /** Says whether the token lists all these mechanisms. */
  has(...names: MechanismName[]): boolean {
    return names.every((name) => this.#mechanisms.has(CKM[name]));
  }

  protected onEnd(): void {
    this.login.forget();
  }

  /** Its name in a message. */
  override toString(): string {
    return `the token "${this.info.label}"`;
  }
}
