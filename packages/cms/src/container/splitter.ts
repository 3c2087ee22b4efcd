// Every kind of message is a small structure around one OCTET STRING of any size. This file takes that string out.
import { constructedTag, der, DER_LIMITS, DerReader, LENIENT, peekHeader, primitiveTag, Tag } from '@anycurve/der';
import { concat } from '@anycurve/internal/bytes';
import { CmsError } from '../errors.ts';
import { checkLimit, CMS_LIMITS } from '../limits.ts';
import { CONSTRUCTED, END_MARKER } from './ber.ts';
import type { Feed, Parsing, Sink } from './feed.ts';

/** What the splitter finds, in this order. */
export interface SplitSink {
  /** The outline as far as the content, with an empty string for that. Not called if there is no content. */
  head(outline: Uint8Array): void;
  content: Sink;
  /** The whole ContentInfo, with an empty string for its content. */
  outline(outline: Uint8Array): void;
}

/** An element whose header has been read. */
interface Element {
  tag: number;
  header: Uint8Array;
  /** The position at which it ends, unless it runs to an end marker. */
  end: number | undefined;
  /** The position that its contents must not pass: its own end, or that of what encloses it. */
  limit: number;
}

/** Whether a field leads down to the content, is the content, or neither. */
type Step = 'down' | 'content' | undefined;

/**
 * The way down to the content: at each level, the first element with that tag. The levels are ContentInfo, its
 * `content`, the message, and the message's EncapsulatedContentInfo or EncryptedContentInfo (RFC 5652 §3, §5.2, §6.1).
 */
const TO_CONTENT_INFO = [Tag.SEQUENCE, constructedTag(0), Tag.SEQUENCE, Tag.SEQUENCE];

/** Splits the BER of a ContentInfo into its content and its outline. Elements off the way down stay as they came. */
export class Splitter {
  readonly #input: Feed;
  readonly #sink: SplitSink;
  /** The elements that are open on the way down, each with the fields that it has so far. */
  readonly #open: { tag: number; fields: Uint8Array[] }[] = [];
  #keptBytes = 0;
  #keptElements = 0;

  constructor(input: Feed, sink: SplitSink) {
    this.#input = input;
    this.#sink = sink;
  }

  *run(): Parsing {
    const root = yield* this.#header(Infinity);
    if (root.tag !== Tag.SEQUENCE) throw malformed('it does not begin with a SEQUENCE');
    this.#sink.outline(yield* this.#descend(root));
    while (yield* this.#input.wait()) {
      const rest = new DerReader(this.#input.take(), LENIENT);
      rest.skipPadding();
      if (!rest.done) throw malformed('there is data after its end');
    }
  }

  /** Reads an element on the way down, and gives it without the content. */
  *#descend(parent: Element): Parsing<Uint8Array> {
    const fields: Uint8Array[] = [];
    const depth = this.#open.push({ tag: parent.tag, fields });
    let hasPassedTheWay = false;
    for (let child; (child = yield* this.#child(parent));) {
      const step: Step = hasPassedTheWay ? undefined : this.#stepAt(depth, child.tag, fields);
      hasPassedTheWay ||= step !== undefined;
      if (step === 'down') fields.push(yield* this.#descend(child));
      else if (step === 'content') yield* this.#content(child, fields);
      else fields.push(yield* this.#keep(child));
    }
    this.#open.pop();
    return der.element(parent.tag, fields);
  }

  #stepAt(depth: number, tag: number, before: readonly Uint8Array[]): Step {
    if (depth < TO_CONTENT_INFO.length) return tag === TO_CONTENT_INFO[depth] ? 'down' : undefined;
    if (depth > TO_CONTENT_INFO.length) return (tag & ~CONSTRUCTED) === Tag.OCTET_STRING ? 'content' : undefined;
    // Signed content is [0] EXPLICIT, after its type. Encrypted content is [0] IMPLICIT, after its type and cipher.
    if (before.length === 1 && tag === constructedTag(0)) return 'down';
    return before.length === 2 && (tag & ~CONSTRUCTED) === primitiveTag(0) ? 'content' : undefined;
  }

  *#content(string: Element, fields: Uint8Array[]): Parsing {
    fields.push(der.element(string.tag & ~CONSTRUCTED, []));
    const close = (inner: Uint8Array | undefined, open: { tag: number; fields: Uint8Array[] }): Uint8Array =>
      der.element(open.tag, [...open.fields, inner]);
    this.#sink.head(this.#open.reduceRight(close, undefined) as Uint8Array);
    yield* this.#pieces(string, 1);
  }

  /** X.690 §8.7.3 */
  *#pieces(string: Element, depth: number): Parsing {
    if ((string.tag & CONSTRUCTED) === 0) return yield* this.#contents(string, this.#sink.content);
    checkLimit('the nesting of the pieces of the content', depth, DER_LIMITS.pieceDepth);
    for (let piece; (piece = yield* this.#child(string));) {
      if ((piece.tag & ~CONSTRUCTED) !== Tag.OCTET_STRING) throw malformed('a piece of its content is no OCTET STRING');
      yield* this.#pieces(piece, depth + 1);
    }
  }

  /** Gives a whole element as it came. */
  *#keep(element: Element): Parsing<Uint8Array> {
    const pieces: Uint8Array[] = [];
    yield* this.#copy(element, pieces, this.#open.length);
    return concat(pieces);
  }

  *#copy(element: Element, pieces: Uint8Array[], depth: number): Parsing {
    this.#keptBytes += element.header.length + (element.end === undefined ? 0 : element.end - this.#input.position);
    checkLimit('the size of the message in bytes, apart from its content,', this.#keptBytes, CMS_LIMITS.structureBytes);
    checkLimit('the number of elements around the content', ++this.#keptElements, CMS_LIMITS.structureElements);
    checkLimit('the nesting of the message', depth, DER_LIMITS.depth);
    pieces.push(element.header);
    if (element.end !== undefined) {
      const contents = new Uint8Array(element.end - this.#input.position);
      let filled = 0;
      pieces.push(contents);
      return yield* this.#contents(element, (piece) => {
        contents.set(piece, filled);
        filled += piece.length;
      });
    }
    for (let child; (child = yield* this.#child(element));) yield* this.#copy(child, pieces, depth + 1);
    pieces.push(END_MARKER);
  }

  *#contents({ limit }: Element, sink: Sink): Parsing {
    if (!(yield* this.#input.pass(limit - this.#input.position, sink))) throw cutShort();
  }

  /** Reads the header of the next element inside `parent`, or passes the end of `parent`. */
  *#child(parent: Element): Parsing<Element | undefined> {
    if (this.#input.position === parent.end) return undefined;
    const child = yield* this.#header(parent.limit);
    if (child.tag !== 0) return child;
    const isEndMarker = child.header.length === END_MARKER.length && child.end === this.#input.position;
    if (isEndMarker && parent.end === undefined) return undefined;
    throw malformed('an end marker is out of place');
  }

  *#header(limit: number): Parsing<Element> {
    const input = this.#input;
    let found;
    while (!(found = peekHeader(input.ready))) {
      if (!(yield* input.wait(input.ready.length + 1))) throw cutShort();
    }
    const header = new Uint8Array(input.take(found.headerLength));
    const end = found.contentLength === undefined ? undefined : input.position + found.contentLength;
    if ((end ?? input.position) > limit) throw malformed('an element is longer than what encloses it');
    return { tag: found.tag, header, end, limit: end ?? limit };
  }
}

function malformed(cause: string): CmsError {
  return new CmsError('MALFORMED', `the message is damaged: ${cause}`);
}

function cutShort(): CmsError {
  return new CmsError('MALFORMED', 'the message is cut short');
}
