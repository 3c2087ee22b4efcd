import { CKF } from '../cryptoki/constants.ts';
import type { Slot } from '../cryptoki/slots.ts';
import { formatUri } from '../uri/uri.ts';

/** A description of a token. Its texts are the token's own, and may hold any character. */
export interface TokenInfo {
  /** A URI that names the token, in ASCII, without a module or a PIN. */
  readonly uri: string;
  /** The name that it was given. */
  readonly label: string;
  /** Who made it. */
  readonly manufacturer: string;
  /** Its model. */
  readonly model: string;
  /** Its serial number. */
  readonly serial: string;
  /** The number of its slot, in decimal. It may change from one run to the next. */
  readonly slotId: string;
  /** The path of its module. */
  readonly module: string;
  /** Whether it demands a login. If it does not, its private objects may still need one. */
  readonly loginRequired: boolean;
  /** What to tell a user before asking for the PIN, if wrong ones have been tried. */
  readonly warning?: string;
}

/** Who logs in. */
export type Role = 'user' | 'officer';

const WARNINGS = [
  { user: CKF.USER_PIN_LOCKED, officer: CKF.SO_PIN_LOCKED, text: 'the PIN is locked' },
  { user: CKF.USER_PIN_FINAL_TRY, officer: CKF.SO_PIN_FINAL_TRY, text: 'final try: a wrong PIN will lock the token' },
  {
    user: CKF.USER_PIN_COUNT_LOW,
    officer: CKF.SO_PIN_COUNT_LOW,
    text: 'a wrong PIN has been tried since the last login',
  },
];

/** What a token's flags say about earlier tries of a PIN. */
export function warningFor(role: Role, flags: number): string | undefined {
  return WARNINGS.find((warning) => flags & warning[role])?.text;
}

/** Describes the token in a slot. */
export function describeToken({ names, flags }: Slot, module: string): TokenInfo {
  const { token, manufacturer, model, serial } = names;
  const warning = warningFor('user', flags);
  return {
    uri: formatUri({ token, serial }),
    label: token,
    manufacturer,
    model,
    serial,
    slotId: names['slot-id'],
    module,
    loginRequired: (flags & CKF.LOGIN_REQUIRED) !== 0,
    ...(warning && { warning }),
  };
}
