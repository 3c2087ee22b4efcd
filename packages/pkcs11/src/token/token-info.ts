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
  /** Whether its private keys need a login. */
  readonly loginRequired: boolean;
  /** What to tell a user before asking for the PIN, if wrong ones have been tried. */
  readonly warning?: string;
}

const WARNINGS = [
  [CKF.USER_PIN_LOCKED, 'the PIN is locked'],
  [CKF.USER_PIN_FINAL_TRY, 'final try: a wrong PIN will lock the token'],
  [CKF.USER_PIN_COUNT_LOW, 'a wrong PIN has been tried since the last login'],
] as const;

/** Describes the token in a slot. */
export function describeToken({ names, flags }: Slot, module: string): TokenInfo {
  const { token, manufacturer, model, serial } = names;
  const warning = WARNINGS.find(([flag]) => flags & flag)?.[1];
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
