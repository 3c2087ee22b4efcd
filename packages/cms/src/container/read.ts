import { DerReader, LENIENT } from '@anycurve/der';
import { concat } from '@anycurve/internal/bytes';
import { CmsError, reading } from '../errors.ts';
import { Feed } from './feed.ts';
import { type ByteSource, bytesOf, chunksOf, cut } from './source.ts';
import { Splitter } from './splitter.ts';
import { type MessageFormat, unwrap } from './unwrap.ts';

/** A ContentInfo (RFC 5652 §3) whose content, if it has any, is replaced by an empty string. */
export interface Outline {
  format: MessageFormat;
  /** The OID that says what `body` is. */
  contentType: string;
  /** The SignedData, EnvelopedData or the like, for a lenient `DerReader`. Its small fields are as they came. */
  body: Uint8Array;
}

/**
 * A message comes as a `head` and its `content`, or as the `cleartext` of a multipart/signed mail, or with neither; and
 * then always as its `end`. The head's outline stops at the content.
 * Bytes may be views of the source's chunk: use them before the next part.
 */
export type MessagePart =
  | ({ kind: 'head' | 'end' } & Outline)
  | { kind: 'content'; bytes: Uint8Array }
  | { kind: 'cleartext'; bytes: Uint8Array };

/** Reads a message in any wrapping from a stream, in bounded memory. */
export async function* readMessageStream(source: ByteSource): AsyncGenerator<MessagePart> {
  const reader = new MessageReader();
  for await (const chunk of chunksOf(source, 'the message')) yield* reader.write(chunk);
  yield* reader.end();
}

/** Reads a message in any wrapping from bytes or text. The parts are as `readMessageStream` gives them. */
export function* readMessageParts(message: Uint8Array | string): Generator<MessagePart> {
  const reader = new MessageReader();
  for (const chunk of cut(bytesOf(message, 'the message'))) yield* reader.write(chunk);
  yield* reader.end();
}

/** Joins the two stages: the wrapping comes off, and the BER is split. */
class MessageReader {
  #format: MessageFormat = 'DER';
  #parts: MessagePart[] = [];
  #pieces: Uint8Array[] = [];
  #end: MessagePart | undefined;
  #hasCleartext = false;

  readonly #ber = new Feed((input) =>
    new Splitter(input, {
      head: (outline) => {
        if (this.#hasCleartext) throw new CmsError('MALFORMED', 'the signature of the mail has a content of its own');
        this.#parts.push({ kind: 'head', ...this.#open(outline) });
      },
      content: (bytes) => this.#pieces.push(bytes),
      outline: (outline) => (this.#end = { kind: 'end', ...this.#open(outline) }),
    }).run(),
  );

  readonly #wrapped = new Feed((input) =>
    unwrap(input, {
      format: (format) => (this.#format = format),
      message: (bytes) => this.#ber.write(bytes),
      cleartext: (bytes) => {
        this.#hasCleartext = true;
        this.#parts.push({ kind: 'cleartext', bytes });
      },
    }),
  );

  write(chunk: Uint8Array): MessagePart[] {
    return this.#partsFrom(() => this.#wrapped.write(chunk));
  }

  /** The `end` part waits until here, so that it is never given for input that turns out to be damaged. */
  end(): MessagePart[] {
    const parts = this.#partsFrom(() => {
      this.#wrapped.end();
      this.#ber.end();
    });
    return [...parts, this.#end as MessagePart];
  }

  #partsFrom(step: () => void): MessagePart[] {
    reading('the message', step);
    // Writers cut content into pieces as small as 1,000 bytes. Those of one chunk go on as one.
    const pieces = this.#pieces.splice(0);
    if (pieces.length > 0) this.#parts.push({ kind: 'content', bytes: pieces.length > 1 ? concat(pieces) : pieces[0] });
    return this.#parts.splice(0);
  }

  #open(outline: Uint8Array): Outline {
    const read = (fields: DerReader): Outline => ({
      format: this.#format,
      contentType: fields.oid(),
      body: fields.explicit(0, (content) => content.element()),
    });
    return DerReader.parseSequence(outline, read, LENIENT);
  }
}
