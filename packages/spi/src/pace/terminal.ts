import type { SecretScalar } from '@anycurve/curves';
import { concat, EMPTY, sameBytes } from '@anycurve/internal/bytes';
import type { SecureRandom } from '../api/secure-random.ts';
import { IllegalArgumentError, IllegalStateError } from '../base/errors.ts';
import { requireOptions } from '../base/options.ts';
import { optionalRandom } from '../base/random.ts';
import { ECPublicKey } from '../keys/ec.ts';
import { PublicKey } from '../keys/key.ts';
import { ownKey } from '../providers/shared/own-keys.ts';
import { dataObject, DataObjects, decodeResponse, describeStatus, encodeUnsigned, stepData } from './apdu.ts';
import { openChipAuthentication } from './chip-authentication.ts';
import { BadMessageError, PaceError } from './errors.ts';
import type { Generator } from './groups/group.ts';
import { Header, SetupTag, Status, StepTag, writeCommand } from './messages.ts';
import { type PaceSession, Party } from './party.ts';
import { PacePassword, PASSWORD_KINDS } from './password.ts';
import { Run, type Steps } from './run.ts';
import { type PaceInfo, resolveSuite } from './suite.ts';
import { decrypt } from './symmetric.ts';

/** 63CX: a password has X tries left (BSI TR-03110-3). */
const TRIES_LEFT = 0x63c0;
/** The status words for a password that is blocked or deactivated. */
const UNUSABLE = [0x6283, 0x6983, 0x6984];

/** What a terminal needs for a run. */
export interface PaceTerminalOptions extends PaceInfo {
  /** The password. */
  password: PacePassword;
  /** The source of the nonce and the ephemeral keys, if not the platform's. */
  random?: SecureRandom;
}

/** What a terminal has after a run. */
export interface PaceTerminalSession extends PaceSession {
  /**
   * Says whether the chip holds the private half of `staticKey`. Read that key from EF.CardSecurity and check the
   * file's signature first.
   *
   * @throws An `IllegalStateError` unless the run used the chip authentication mapping, which alone can tell.
   */
  verifyChip(staticKey: PublicKey): boolean;
}

function triesLeft(status: number): number | undefined {
  return (status & 0xfff0) === TRIES_LEFT ? status & 0xf : undefined;
}

function refusal(status: number, isLastStep: boolean): PaceError {
  const word = describeStatus(status);
  const tries = triesLeft(status);
  if (isLastStep && (status === Status.AUTHENTICATION_FAILED || tries !== undefined)) {
    const detail = tries === undefined ? word : `tries left: ${tries}`;
    return new PaceError('PACE_WRONG_PASSWORD', `the chip says that the password is wrong (${detail})`, { status });
  }
  if (tries !== undefined || UNUSABLE.includes(status)) {
    return new PaceError('PACE_PASSWORD_UNUSABLE', `the password is blocked, suspended or deactivated (${word})`, {
      status,
    });
  }
  return new PaceError('PACE_REFUSED', `the chip refused the command (${word})`, { status });
}

function* setUp({ suite }: Party, password: PacePassword): Steps<void> {
  const objects = [
    dataObject(SetupTag.PROTOCOL, suite.protocol.oidContents),
    dataObject(SetupTag.PASSWORD, Uint8Array.of(PASSWORD_KINDS.indexOf(password.kind) + 1)),
    suite.parameterId === undefined ? EMPTY : dataObject(SetupTag.PARAMETER_ID, encodeUnsigned(suite.parameterId)),
  ];
  const { status } = decodeResponse(yield writeCommand(Header.SETUP, concat(objects)));
  // A PIN that has been mistyped before earns a warning here. With one try left it is suspended, with none blocked.
  if (status !== Status.OK && (triesLeft(status) ?? 0) < 2) throw refusal(status, false);
}

function* exchange(tag?: number, value: Uint8Array = EMPTY): Steps<DataObjects> {
  const isLast = tag === StepTag.TERMINAL_TOKEN;
  const command = stepData(tag === undefined ? undefined : dataObject(tag, value));
  const { data, status } = decodeResponse(yield writeCommand(isLast ? Header.LAST_STEP : Header.STEP, command));
  if (status !== Status.OK) throw refusal(status, isLast);
  return DataObjects.ofStep(data);
}

function* mapNonce(party: Party, nonce: Uint8Array): Steps<{ generator: Generator; chipMapping?: Uint8Array }> {
  if (party.suite.protocol.mapping === 'IM') {
    const ownNonce = party.draw(party.keyBytes);
    const answer = yield* exchange(StepTag.TERMINAL_MAPPING, ownNonce);
    // §4.4.5.2.2
    if (answer.optional(StepTag.CHIP_MAPPING)?.length)
      throw new BadMessageError("the chip's mapping data is not empty");
    return { generator: party.mapIntegrated(nonce, ownNonce) };
  }
  const own = party.generate();
  const chipMapping = (yield* exchange(StepTag.TERMINAL_MAPPING, own.publicKey)).required(StepTag.CHIP_MAPPING);
  return { generator: own.mapGeneric(nonce, chipMapping), chipMapping };
}

function isChipKey(staticKey: PublicKey, quotient?: SecretScalar, chipMapping?: Uint8Array): boolean {
  if (!quotient || !chipMapping)
    throw new IllegalStateError('only the chip authentication mapping identifies the chip');
  if (!(staticKey instanceof PublicKey) || staticKey.getAlgorithm() !== 'EC') return false;
  const key = ownKey(staticKey, ECPublicKey, 'the chip authentication mapping');
  return key.getParams().equals(quotient.spec) && sameBytes(key.getW().multiply(quotient).encode(), chipMapping);
}

// Doc 9303-11 §4.4.1
function* terminalSteps(party: Party, password: PacePassword): Steps<PaceTerminalSession> {
  yield* setUp(party, password);
  const encrypted = (yield* exchange()).required(StepTag.NONCE);
  // An empty nonce would decrypt to the same under every password.
  if (encrypted.length === 0) throw new BadMessageError("the chip's nonce is empty");
  const nonce = party.transformNonce(decrypt, password, encrypted);
  const { generator, chipMapping } = yield* mapNonce(party, nonce);
  const own = party.generate(generator);
  const chipKey = (yield* exchange(StepTag.TERMINAL_KEY, own.publicKey)).required(StepTag.CHIP_KEY);
  const { session, ownToken, checkToken } = party.agree('terminal', own, chipKey);
  const answer = yield* exchange(StepTag.TERMINAL_TOKEN, ownToken);
  checkToken(answer.required(StepTag.CHIP_TOKEN));
  const { protocol, group } = party.suite;
  const quotient =
    protocol.mapping === 'CAM' && group.curve
      ? openChipAuthentication(session.encryptionKey, group.curve, answer.required(StepTag.CHIP_AUTHENTICATION))
      : undefined;
  return Object.assign(session, { verifyChip: (staticKey: PublicKey) => isChipKey(staticKey, quotient, chipMapping) });
}

/**
 * The reader's side of one run of PACE. It makes command APDUs and takes response APDUs.
 *
 * @example
 * ```ts
 * import { PaceChip, PacePassword, PaceTerminal } from '@anycurve/spi/pace';
 *
 * const variant = { protocol: 'id-PACE-ECDH-GM-AES-CBC-CMAC-128', parameterId: 13 };
 * const password = PacePassword.fromCan('123456');
 * // This stands in for a card and its reader.
 * const chip = new PaceChip({ ...variant, password });
 *
 * const terminal = new PaceTerminal({ ...variant, password });
 * let command: Uint8Array | undefined = terminal.start();
 * while (command) command = terminal.next(chip.respond(command));
 * console.log(terminal.getSession().encryptionKey.equals(chip.getSession().encryptionKey)); // true
 * ```
 */
export class PaceTerminal {
  readonly #run: Run<PaceTerminalSession>;
  #started = false;

  /**
   * Checks the options. Nothing is computed until `start`.
   *
   * @throws A `PaceError` with the code `PACE_UNSUPPORTED` for an unknown protocol or parameter ID, or for two that do
   * not go together. An `InvalidAlgorithmParameterError` for a `group` that is not safe, and an `IllegalArgumentError`
   * for a missing password or another bad option.
   */
  constructor(options: PaceTerminalOptions) {
    requireOptions(options);
    if (!(options?.password instanceof PacePassword)) throw new IllegalArgumentError('a PacePassword is needed');
    const party = new Party(resolveSuite(options), optionalRandom(options.random));
    this.#run = new Run(party, terminalSteps(party, options.password));
  }

  /**
   * Returns the first command, MSE:Set AT.
   *
   * @throws An `IllegalStateError` if it has been called before, or after `destroy`.
   */
  start(): Uint8Array<ArrayBuffer> {
    if (this.#started) throw new IllegalStateError('a PaceTerminal makes one run');
    this.#started = true;
    return this.#run.advance(EMPTY) as Uint8Array<ArrayBuffer>;
  }

  /**
   * Takes a response with its status word. Returns the next command, or undefined once the session is ready.
   *
   * @throws A `PaceError`, which ends the run: `PACE_WRONG_PASSWORD`, `PACE_PASSWORD_UNUSABLE` if the password is
   * blocked, `PACE_REFUSED` for another status word, or `PACE_BAD_MESSAGE`. An `IllegalStateError` before `start`, once
   * the session is ready, or after `destroy`. An `IllegalArgumentError` for what is not bytes.
   */
  next(response: Uint8Array): Uint8Array<ArrayBuffer> | undefined {
    if (!this.#started) throw new IllegalStateError('call start first');
    return this.#run.advance(response);
  }

  /**
   * Returns the session.
   *
   * @throws The `PaceError` that ended the run, or an `IllegalStateError` if the run is unfinished or was given up.
   */
  getSession(): PaceTerminalSession {
    return this.#run.result;
  }

  /** Gives up a run that has not finished, as when the chip has left, and wipes its secrets. */
  destroy(): void {
    this.#run.abandon('the run of PACE was given up');
  }
}
