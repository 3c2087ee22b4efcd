// The reader's side of the two ways to open a chip (Doc 9303-11 §4.3, §4.4).
import { sameBytes } from '@anycurve/internal/bytes';
import type { SecureRandom } from '@anycurve/spi';
import {
  PaceError,
  type PaceErrorCode,
  type PaceInfo,
  type PacePassword,
  PaceTerminal,
  type PaceTerminalSession,
} from '@anycurve/spi/pace';
import {
  decodeCommand,
  describeStatus,
  encodeResponse,
  readExplicitInfos,
  readStandardizedInfos,
  resolveSuite,
  type Suite,
  TRIPLE_DES,
} from '@anycurve/spi/pace/internal';
import type { Channel } from '../channel/channel.ts';
import { chipRefused, command, Instruction, Status } from '../channel/commands.ts';
import { SecureMessaging } from '../channel/secure-messaging.ts';
import { EmrtdError, type EmrtdErrorCode, malformed } from '../errors.ts';
import { BAC_MESSAGE_BYTES, BAC_NONCE_BYTES, BacParty } from './bac.ts';

const PACE_CODES: Record<PaceErrorCode, EmrtdErrorCode> = {
  PACE_WRONG_PASSWORD: 'WRONG_PASSWORD',
  PACE_PASSWORD_UNUSABLE: 'PASSWORD_BLOCKED',
  PACE_UNSUPPORTED: 'UNSUPPORTED',
  PACE_BAD_MESSAGE: 'MALFORMED',
  PACE_REFUSED: 'CHIP_REFUSED',
};

/** The bits of security of triple DES with two keys (NIST SP 800-57 part 1, table 2). */
const TRIPLE_DES_STRENGTH = 80;

/** Runs a step of PACE, and gives its failure a code of this package. */
export function withPaceCodes<Value>(step: () => Value): Value {
  try {
    return step();
  } catch (cause) {
    if (!(cause instanceof PaceError)) throw cause;
    throw new EmrtdError(PACE_CODES[cause.code], `PACE failed: ${cause.message}`, { cause });
  }
}

/** CAM comes first, since it also authenticates the chip (Appendix J.1). Then the weaker of cipher and group decides. */
function meritsOf({ protocol: { mapping, cipher }, group }: Suite): number[] {
  const cipherStrength = cipher === TRIPLE_DES ? TRIPLE_DES_STRENGTH : 8 * cipher.keyBytes;
  const weakest = Math.min(cipherStrength, group.strength);
  return [Number(mapping === 'CAM'), weakest, cipherStrength, group.strength, Number(mapping === 'GM')];
}

/** Chooses among the variants in EF.CardAccess. Spelt-out parameters are looked at only if there are no others. */
export function bestVariant(cardAccess: Uint8Array): PaceInfo | undefined {
  const standardized = withPaceCodes(() => readStandardizedInfos(cardAccess));
  const infos = standardized.length > 0 ? standardized : readExplicitInfos(cardAccess);
  const ranked = infos.map((info) => ({ info, merits: meritsOf(resolveSuite(info)) }));
  // The first merit in which two variants differ decides.
  ranked.sort((one, other) => other.merits.map((merit, index) => merit - one.merits[index]).find(Boolean) ?? 0);
  return ranked[0]?.info;
}

/** Runs PACE, and starts secure messaging. */
export async function runPace(
  channel: Channel,
  info: PaceInfo,
  password: PacePassword,
  random: SecureRandom,
): Promise<PaceTerminalSession> {
  const terminal = new PaceTerminal({ ...info, password, random });
  let apdu: Uint8Array | undefined = terminal.start();
  try {
    while (apdu) {
      const response: Uint8Array = encodeResponse(await channel.send(decodeCommand(apdu)));
      apdu = withPaceCodes(() => terminal.next(response));
    }
  } finally {
    if (apdu) terminal.destroy();
  }
  const session = terminal.getSession();
  channel.start(new SecureMessaging(session));
  return session;
}

/**
 * Runs BAC, and starts secure messaging. A refusal is given back and not thrown, since a chip with no access control
 * refuses too.
 */
export async function runBac(
  channel: Channel,
  password: PacePassword,
  random: SecureRandom,
): Promise<EmrtdError | undefined> {
  const challenge = await channel.send(command(Instruction.GET_CHALLENGE, 0, undefined, BAC_NONCE_BYTES));
  if (challenge.status !== Status.OK) return chipRefused('to begin BAC', challenge.status);
  if (challenge.data.length !== BAC_NONCE_BYTES) throw malformed("BAC failed: the chip's nonce has the wrong length");
  const party = new BacParty('terminal', password, random);
  try {
    const authenticate = command(Instruction.EXTERNAL_AUTHENTICATE, 0, party.seal(challenge.data), BAC_MESSAGE_BYTES);
    const { data, status } = await channel.send(authenticate);
    if (status === Status.UNKNOWN_INSTRUCTION) return chipRefused('BAC', status);
    // §4.3.4.2 leaves the status for a wrong key to each chip.
    if (status !== Status.OK) {
      return new EmrtdError(
        'WRONG_PASSWORD',
        `BAC failed: the chip does not accept the MRZ (${describeStatus(status)})`,
      );
    }
    const opened = party.open(data);
    if (opened === undefined || !sameBytes(opened.otherNonce, challenge.data)) {
      opened?.session.destroy();
      throw new EmrtdError('SECURE_MESSAGING_FAILED', "BAC failed: the chip's answer is not authentic, or is replayed");
    }
    channel.start(opened.session);
    return undefined;
  } finally {
    party.destroy();
  }
}
