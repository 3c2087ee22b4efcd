import { PaceError } from '@anycurve/spi/pace';
import {
  type Command,
  decodeCommand,
  encodeResponse,
  MAX_EXTENDED_RESPONSE,
  MAX_SHORT_RESPONSE,
  type Response,
} from '@anycurve/spi/pace/internal';
import { Instruction, Status, Template } from '../channel/commands.ts';
import { PROTECTED_CLASS, type SecureMessaging } from '../channel/secure-messaging.ts';
import { CHALLENGE_BYTES } from '../chip/active-authentication.ts';
import { EmrtdError, requireBytes } from '../errors.ts';
import { FileSystem, type Request, statusOnly } from './file-system.ts';
import { type ChipSettings, chipSettingsOf, type SimulatedChipOptions } from './options.ts';
import { type Signer, signerOf } from './private-keys.ts';
import { type Outcome, Protocols } from './protocols.ts';

type Received = Command & { data: Uint8Array };

/** Gives the result of a step, or nothing if the terminal's bytes are at fault. */
function unlessRefused<Value>(step: () => Value): Value | undefined {
  try {
    return step();
  } catch (error) {
    if (error instanceof EmrtdError || error instanceof PaceError) return undefined;
    throw error;
  }
}

/**
 * The chip of a passport, made from files and keys, for testing without one. It has BAC, PACE, secure messaging, and
 * chip and active authentication. It has no terminal authentication, and so never gives DG3 or DG4.
 *
 * @example
 * ```ts
 * import { readDocument } from '@anycurve/emrtd';
 * import { createSpecimen, SimulatedChip } from '@anycurve/emrtd/simulator';
 *
 * const { files, keys, mrz } = createSpecimen();
 * const chip = new SimulatedChip({ files, ...keys, can: '123456' });
 * console.log((await readDocument(chip.transmit, { can: '123456' })).proofs.length); // 2
 *
 * // Without the private keys it behaves as a copy does.
 * const copy = new SimulatedChip({ files });
 * console.log(await readDocument(copy.transmit, { mrz }).catch((error) => error.code)); // CHIP_NOT_GENUINE
 * ```
 */
export class SimulatedChip {
  readonly #settings: ChipSettings;
  readonly #protocols: Protocols;
  readonly #sign: Signer | undefined;
  #files: FileSystem;
  #session: SecureMessaging | undefined;
  /** What did not fit into the last response, for GET RESPONSE. */
  #rest: Response | undefined;

  /**
   * Checks the options, and copies the files and the keys.
   *
   * @throws An `EmrtdError`: `INVALID_ARGUMENT` for a wrong option or if there is no password, `INVALID_MRZ`, or
   *   `MALFORMED` or `UNSUPPORTED` if DG1 or a key cannot be read.
   */
  constructor(options: SimulatedChipOptions) {
    this.#settings = chipSettingsOf(options);
    this.#protocols = new Protocols(this.#settings);
    this.#sign = signerOf(this.#settings);
    this.#files = new FileSystem(this.#settings);
  }

  /** {@link respond} as a function that can be passed to `readDocument`. */
  readonly transmit = async (command: Uint8Array): Promise<Uint8Array<ArrayBuffer>> => this.respond(command);

  /**
   * Answers a command APDU. Whatever is wrong with it becomes a status word, as with a real chip.
   *
   * @throws An `EmrtdError` `INVALID_ARGUMENT` if it is not given bytes.
   */
  respond(command: Uint8Array): Uint8Array<ArrayBuffer> {
    const apdu = new Uint8Array(requireBytes(command, 'the command'));
    const received = unlessRefused(() => decodeCommand(apdu));
    const rest = this.#rest;
    this.#rest = undefined;
    if (received === undefined) {
      this.#changeSession(undefined);
      return encodeResponse(statusOnly(Status.WRONG_LENGTH));
    }
    const isFetching = rest !== undefined && received.header[1] === Instruction.GET_RESPONSE;
    const { data, status } = isFetching ? rest : this.#receive(received);
    const length = received.expected ?? MAX_SHORT_RESPONSE;
    if (data.length <= length) return encodeResponse({ data, status });
    this.#rest = { data: data.subarray(length), status };
    const left = Math.min(this.#rest.data.length, MAX_SHORT_RESPONSE) & 0xff;
    return encodeResponse({ data: data.subarray(0, length), status: Status.MORE_DATA | left });
  }

  /** Takes the chip off the reader and puts it back: the session ends, and the master file is selected. */
  reset(): void {
    this.#changeSession(undefined);
    this.#protocols.reset();
    this.#files = new FileSystem(this.#settings);
    this.#rest = undefined;
  }

  /** Doc 9303-11 §9.8.3: a plain command ends the session, and so does any fault in a protected one. */
  #receive(received: Received): Response {
    const session = this.#session;
    const isProtected = (received.header[0] & PROTECTED_CLASS) === PROTECTED_CLASS;
    const command = isProtected ? session && unlessRefused(() => session.openCommand(received)) : received;
    if (!isProtected || command === undefined) this.#changeSession(undefined);
    if (command === undefined) return statusOnly(Status.BAD_SECURE_MESSAGING);

    const longest = Math.min(received.expected ?? 0, this.#settings.maxResponseBytes ?? MAX_EXTENDED_RESPONSE);
    const room = this.#session?.capacity(Math.max(longest, MAX_SHORT_RESPONSE)) ?? longest;
    const outcome: Outcome = unlessRefused(() => this.#perform(command, room)) ?? statusOnly(Status.WRONG_DATA);
    const response = this.#session?.protectResponse(outcome, command.header[1]) ?? outcome;
    if (outcome.session !== undefined) this.#changeSession(outcome.session);
    return response;
  }

  #perform(command: Received, room: number): Outcome {
    const [, instruction, p1, p2] = command.header;
    const { data, expected = 0 } = command;
    const isAdmitted = this.#session !== undefined || this.#settings.access === 'none';
    const request: Request = { parameters: (p1 << 8) | p2, data, expected, room, isAdmitted };
    switch (instruction) {
      case Instruction.SELECT:
        return this.#files.select(request);
      case Instruction.READ_BINARY:
        return this.#files.read(request);
      case Instruction.READ_BINARY_ODD:
        return this.#files.readOdd(request);
      case Instruction.GET_CHALLENGE:
        return this.#files.inMasterFile ? statusOnly(Status.NOT_NOW) : this.#protocols.getChallenge(expected);
      case Instruction.EXTERNAL_AUTHENTICATE:
        return this.#protocols.externalAuthenticate(data);
      case Instruction.MANAGE_SECURITY_ENVIRONMENT:
        return this.#setTemplate(command, request);
      case Instruction.GENERAL_AUTHENTICATE:
        return this.#protocols.generalAuthenticate(command);
      case Instruction.INTERNAL_AUTHENTICATE:
        return this.#signChallenge(request);
      default:
        return statusOnly(Status.UNKNOWN_INSTRUCTION);
    }
  }

  #setTemplate(command: Received, { parameters, data, isAdmitted }: Request): Outcome {
    if (parameters === Template.PACE) return this.#protocols.beginPace(command);
    if (!isAdmitted) return statusOnly(Status.NOT_PERMITTED);
    if (parameters === Template.CHIP_AUTHENTICATION) return this.#protocols.beginChipAuthentication(data);
    return parameters === Template.KEY_AGREEMENT ? this.#protocols.agreeAtOnce(data) : statusOnly(Status.WRONG_DATA);
  }

  #signChallenge({ data, isAdmitted }: Request): Response {
    if (!isAdmitted) return statusOnly(Status.NOT_PERMITTED);
    if (this.#sign === undefined) return statusOnly(Status.NO_SUCH_KEY);
    return data.length === CHALLENGE_BYTES
      ? { data: this.#sign(data), status: Status.OK }
      : statusOnly(Status.WRONG_LENGTH);
  }

  /** A protocol that was begun in one session cannot be finished outside it. */
  #changeSession(session: SecureMessaging | undefined): void {
    if (this.#session !== undefined) this.#protocols.reset();
    this.#session?.destroy();
    this.#session = session;
  }
}
