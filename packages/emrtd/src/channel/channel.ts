import { messageOf } from '@anycurve/internal/arguments';
import { PaceError } from '@anycurve/spi/pace';
import { type Command, describeStatus, MAX_SHORT_RESPONSE, type Response } from '@anycurve/spi/pace/internal';
import { EmrtdError } from '../errors.ts';
import { complete, type Link } from './link.ts';
import type { SecureMessaging } from './secure-messaging.ts';

/** A response that secure messaging cannot vouch for. The session is over. */
export class SessionEndedError extends EmrtdError {
  /** The chip's status word, if that is all that it sent. Anyone may have forged it. */
  readonly bareStatus: number | undefined;

  constructor({ data, status }: Response, cause: unknown) {
    const isBare = data.length === 0;
    const reason = isBare ? `it is a bare ${describeStatus(status)}` : messageOf(cause);
    super('SECURE_MESSAGING_FAILED', `the session has ended, since a response is not authentic: ${reason}`, { cause });
    this.bareStatus = isBare ? status : undefined;
  }
}

/** Commands and responses as plain text, whether or not they travel under secure messaging. */
export class Channel {
  /** Whether the chip has answered under the current keys, and so has shown that it knows them. */
  isConfirmed = false;
  readonly #link: Link;
  #session: SecureMessaging | undefined;
  #failure: unknown;

  constructor(link: Link) {
    this.#link = link;
  }

  /** Protects all further commands with these keys, in place of any others (Doc 9303-11 §9.8.2). */
  start(session: SecureMessaging): void {
    this.#session?.destroy();
    this.#session = session;
    this.isConfirmed = false;
  }

  /** The most plain bytes that a response of this length carries. */
  capacity(responseBytes: number): number {
    return this.#session?.capacity(responseBytes) ?? responseBytes;
  }

  /** Sends a command. `extended` asks for extended lengths where only the protected response needs them. */
  send(command: Command, extended = false): Promise<Response> {
    const session = this.#session;
    if (session === undefined) return this.#sendAsItIs(command);
    return complete((each) => this.#sendProtected(session, each, extended), command);
  }

  /** Overwrites the keys. */
  close(): void {
    this.#session?.destroy();
  }

  #sendAsItIs(command: Command): Promise<Response> {
    return complete((each) => this.#link.send(each), command);
  }

  /** The first fault sticks: nothing is sent after it, neither under these keys nor without them. */
  async #sendProtected(session: SecureMessaging, command: Command, extended: boolean): Promise<Response> {
    if (this.#failure !== undefined) throw this.#failure;
    const isExtended = extended || (command.expected ?? 0) > MAX_SHORT_RESPONSE;
    const response = await this.#sendAsItIs(session.protectCommand(command, isExtended));
    try {
      const opened = session.openResponse(response);
      this.isConfirmed = true;
      return opened;
    } catch (cause) {
      session.destroy();
      const isChipsFault = cause instanceof EmrtdError || cause instanceof PaceError;
      throw (this.#failure = isChipsFault ? new SessionEndedError(response, cause) : cause);
    }
  }
}
