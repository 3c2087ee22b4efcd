import { EMPTY, sameBytes } from '@anycurve/internal/bytes';
import type { SecureRandom } from '../api/secure-random.ts';
import { IllegalArgumentError, InvalidKeyError } from '../base/errors.ts';
import { requireOptions } from '../base/options.ts';
import { optionalRandom } from '../base/random.ts';
import { SoftwareECPrivateKey } from '../keys/ec.ts';
import { PrivateKey } from '../keys/key.ts';
import { requireKey } from '../keys/requirements.ts';
import { ownKey } from '../providers/shared/own-keys.ts';
import { dataObject, DataObjects, decodeUnsigned, stepData } from './apdu.ts';
import { sealChipAuthentication } from './chip-authentication.ts';
import { PaceError } from './errors.ts';
import type { AgreementKey, Generator } from './groups/group.ts';
import { Header, readCommand, SetupTag, Status, StepTag, writeResponse } from './messages.ts';
import { type PaceSession, Party } from './party.ts';
import { PacePassword, PASSWORD_KINDS } from './password.ts';
import { Run, type Steps } from './run.ts';
import { type PaceInfo, resolveSuite, type Suite } from './suite.ts';
import { encrypt } from './symmetric.ts';

/** What a chip needs for a run. */
export interface PaceChipOptions extends PaceInfo {
  /** The password, or one of each kind from which the terminal picks. */
  password: PacePassword | readonly PacePassword[];
  /** The chip's long-term key, which the chip authentication mapping needs. */
  staticKey?: PrivateKey;
  /** The source of the nonce and the ephemeral keys, if not the platform's. */
  random?: SecureRandom;
}

interface Ending {
  session: PaceSession;
  response: Uint8Array<ArrayBuffer>;
}

function readSetup(suite: Suite, passwords: PacePassword[], command: Uint8Array): PacePassword {
  const objects = new DataObjects(readCommand(Header.SETUP, command));
  const parameterId = objects.optional(SetupTag.PARAMETER_ID);
  const isSameGroup =
    parameterId === undefined || (parameterId.length > 0 && decodeUnsigned(parameterId) === suite.parameterId);
  if (!sameBytes(objects.required(SetupTag.PROTOCOL), suite.protocol.oidContents) || !isSameGroup) {
    throw new PaceError('PACE_UNSUPPORTED', 'the terminal asked for another protocol or group', {
      status: Status.WRONG_DATA,
    });
  }
  const reference = objects.required(SetupTag.PASSWORD);
  const password = passwords.find(({ kind }) => reference.length === 1 && kind === PASSWORD_KINDS[reference[0] - 1]);
  if (password !== undefined) return password;
  throw new PaceError('PACE_UNSUPPORTED', 'the terminal asked for a password that the chip lacks', {
    status: Status.NOT_FOUND,
  });
}

/** Answers with one data object, and returns the objects of the next command. */
function* exchange(tag: number, value: Uint8Array): Steps<DataObjects> {
  const command = yield writeResponse(stepData(dataObject(tag, value)));
  return DataObjects.ofStep(readCommand(tag === StepTag.CHIP_KEY ? Header.LAST_STEP : Header.STEP, command));
}

function mapNonce(
  party: Party,
  nonce: Uint8Array,
  received: Uint8Array,
): { generator: Generator; mapping?: AgreementKey } {
  if (party.suite.protocol.mapping === 'IM') return { generator: party.mapIntegrated(nonce, received) };
  const mapping = party.generate();
  return { generator: mapping.mapGeneric(nonce, received), mapping };
}

// Doc 9303-11 §4.4.1
function* chipSteps(party: Party, passwords: PacePassword[], staticKey?: SoftwareECPrivateKey): Steps<Ending> {
  const password = readSetup(party.suite, passwords, yield EMPTY);
  DataObjects.ofStep(readCommand(Header.STEP, yield writeResponse(EMPTY)));
  const nonce = party.draw(party.nonceBytes);
  const second = yield* exchange(StepTag.NONCE, party.transformNonce(encrypt, password, nonce));
  const { generator, mapping } = mapNonce(party, nonce, second.required(StepTag.TERMINAL_MAPPING));
  const third = yield* exchange(StepTag.CHIP_MAPPING, mapping?.publicKey ?? EMPTY);
  const own = party.generate(generator);
  const { session, ownToken, checkToken } = party.agree('chip', own, third.required(StepTag.TERMINAL_KEY));
  checkToken((yield* exchange(StepTag.CHIP_KEY, own.publicKey)).required(StepTag.TERMINAL_TOKEN));
  const proof = staticKey && mapping && sealChipAuthentication(session.encryptionKey, mapping, staticKey.scalar);
  const data = stepData(
    dataObject(StepTag.CHIP_TOKEN, ownToken),
    proof && dataObject(StepTag.CHIP_AUTHENTICATION, proof),
  );
  return { session, response: writeResponse(data) };
}

function staticKeyFor(
  { protocol, group: { curve } }: Suite,
  given: PrivateKey | undefined,
): SoftwareECPrivateKey | undefined {
  if (protocol.mapping !== 'CAM' || curve === undefined) return undefined;
  const key =
    given &&
    ownKey(requireKey(given, PrivateKey, 'a private key'), SoftwareECPrivateKey, 'the chip authentication mapping');
  if (key?.getParams().equals(curve)) return key;
  throw new InvalidKeyError(`the chip authentication mapping needs a staticKey on ${String(curve)}`);
}

/**
 * The document's side of one run of PACE. It takes command APDUs and makes response APDUs. It does not count wrong
 * passwords, so limit the runs that you allow.
 *
 * @example
 * ```ts
 * import { generateKeyPair } from '@anycurve/spi';
 * import { PaceChip, PacePassword, PaceTerminal } from '@anycurve/spi/pace';
 *
 * // With the chip authentication mapping, the chip also proves that it holds its long-term key.
 * const variant = { protocol: 'id-PACE-ECDH-CAM-AES-CBC-CMAC-128', parameterId: 13 };
 * const { publicKey, privateKey } = generateKeyPair('brainpoolP256r1');
 * const password = PacePassword.fromCan('123456');
 * const chip = new PaceChip({ ...variant, password, staticKey: privateKey });
 *
 * const terminal = new PaceTerminal({ ...variant, password });
 * let command: Uint8Array | undefined = terminal.start();
 * while (command) command = terminal.next(chip.respond(command));
 * console.log(terminal.getSession().verifyChip(publicKey)); // true
 * ```
 */
export class PaceChip {
  readonly #run: Run<Ending>;

  /**
   * Checks the options.
   *
   * @throws A `PaceError` with the code `PACE_UNSUPPORTED` for an unknown protocol or parameter ID, or for two that do
   * not go together. An `InvalidKeyError` if the chip authentication mapping lacks a `staticKey` on its curve. An
   * `InvalidAlgorithmParameterError` for a `group` that is not safe, and an `IllegalArgumentError` for a missing
   * password or another bad option.
   */
  constructor(options: PaceChipOptions) {
    requireOptions(options);
    const passwords = [options?.password].flat();
    if (passwords.length === 0 || !passwords.every((password) => password instanceof PacePassword)) {
      throw new IllegalArgumentError('a PacePassword is needed');
    }
    const party = new Party(resolveSuite(options), optionalRandom(options.random));
    this.#run = new Run(party, chipSteps(party, passwords, staticKeyFor(party.suite, options.staticKey)));
    this.#run.advance(EMPTY);
  }

  /**
   * Answers a command. A failure becomes a status word for the terminal, and `getSession` then throws it.
   *
   * @throws An `IllegalArgumentError` for what is not bytes, and an `IllegalStateError` if the password or the static
   * key has been destroyed.
   */
  respond(command: Uint8Array): Uint8Array<ArrayBuffer> {
    if (this.#run.isFinished) return writeResponse(EMPTY, Status.NOT_NOW);
    try {
      return this.#run.advance(command) ?? this.#run.result.response;
    } catch (error) {
      if (!(error instanceof PaceError)) throw error;
      const status = error.code === 'PACE_WRONG_PASSWORD' ? Status.AUTHENTICATION_FAILED : Status.WRONG_DATA;
      return writeResponse(EMPTY, error.status ?? status);
    }
  }

  /** Says whether the run has ended, well or badly. */
  isFinished(): boolean {
    return this.#run.isFinished;
  }

  /**
   * Returns the session.
   *
   * @throws The `PaceError` that ended the run: `PACE_WRONG_PASSWORD`, `PACE_UNSUPPORTED` or `PACE_BAD_MESSAGE`. An
   * `IllegalStateError` if the run is unfinished.
   */
  getSession(): PaceSession {
    return this.#run.result.session;
  }
}
