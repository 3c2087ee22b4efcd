import { constructedTag, der, primitiveTag, Tag } from '@anycurve/der';
import { concat, EMPTY } from '@anycurve/internal/bytes';
import { CmsError } from '../errors.ts';
import { CONSTRUCTED, END_MARKER, INDEFINITE_LENGTH } from './ber.ts';

/** All of a message that comes before its content. */
export interface MessageHead {
  /** The OID of the kind of message. */
  contentType: string;
  /** The message's fields before its EncapsulatedContentInfo or EncryptedContentInfo. */
  fields: readonly der.Field[];
  /** The OID of the content. */
  innerType: string;
  /** The AlgorithmIdentifier of the cipher, if the content is encrypted. */
  cipher?: Uint8Array;
}

/** The sizes in bytes of a message's content, and of its fields after that. With them it can be streamed as DER. */
export interface MessageSizes {
  content: number;
  tail: number;
}

/** Writes a whole ContentInfo in DER. `tail` holds the fields after the content, which is left out if it is detached. */
export function writeMessage(
  head: MessageHead,
  content: Uint8Array | undefined,
  tail: readonly der.Field[],
): Uint8Array<ArrayBuffer> {
  if (content === undefined) {
    const body = der.sequence(...head.fields, der.sequence(der.oid(head.innerType), head.cipher), ...tail);
    return der.sequence(der.oid(head.contentType), der.explicit(0, body));
  }
  const after = join(tail);
  return concat([definiteStart(head, { content: content.length, tail: after.length }), content, after]);
}

/**
 * Writes a ContentInfo as a stream: in DER if the sizes are known, and else in BER with indefinite lengths.
 * `tail` is called when the content has ended. The content's own chunks are passed on, not copied.
 */
export async function* writeMessageStream(
  head: MessageHead,
  content: AsyncIterable<Uint8Array>,
  tail: () => readonly der.Field[] | Promise<readonly der.Field[]>,
  sizes?: MessageSizes,
): AsyncGenerator<Uint8Array> {
  // The start waits for the first chunk, so that a source that cannot be opened leaves no output.
  const unsent = [sizes ? definiteStart(head, sizes) : indefiniteStart(head)];
  let length = 0;
  for await (const chunk of content) {
    length += chunk.length;
    if (sizes && length > sizes.content) throw wrongSize();
    if (chunk.length === 0) continue;
    yield* unsent.splice(0);
    if (!sizes) yield der.header(Tag.OCTET_STRING, chunk.length);
    yield chunk;
  }
  if (sizes && length !== sizes.content) throw wrongSize();
  const after = join(await tail());
  if (sizes && after.length !== sizes.tail) throw wrongSize();
  const endMarkers = (levels: readonly Level[]): Uint8Array =>
    new Uint8Array(sizes ? 0 : END_MARKER.length * levels.length);
  yield concat([...unsent, endMarkers(innerLevels(head)), after, endMarkers(outerLevels(head))]);
}

/** An element that encloses the content, with its fields before the next such element. */
type Level = readonly [tag: number, fields: Uint8Array];

/** The elements that enclose both the content and the tail, outermost first. */
function outerLevels({ contentType, fields }: MessageHead): Level[] {
  return [
    [Tag.SEQUENCE, der.oid(contentType)],
    [constructedTag(0), EMPTY],
    [Tag.SEQUENCE, join(fields)],
  ];
}

/** The elements that end with the content (RFC 5652 §5.2, §6.1). */
function innerLevels({ innerType, cipher }: MessageHead): Level[] {
  const stringTags = cipher ? [primitiveTag(0)] : [constructedTag(0), Tag.OCTET_STRING];
  return [[Tag.SEQUENCE, join([der.oid(innerType), cipher])], ...stringTags.map((tag): Level => [tag, EMPTY])];
}

function definiteStart(head: MessageHead, sizes: MessageSizes): Uint8Array {
  const enclose = (levels: readonly Level[], start: Uint8Array, rest: number): Uint8Array =>
    levels.reduceRight(
      (inner, [tag, fields]) => concat([der.header(tag, fields.length + inner.length + rest), fields, inner]),
      start,
    );
  return enclose(outerLevels(head), enclose(innerLevels(head), EMPTY, sizes.content), sizes.content + sizes.tail);
}

function indefiniteStart(head: MessageHead): Uint8Array {
  const levels = [...outerLevels(head), ...innerLevels(head)];
  return concat(levels.flatMap(([tag, fields]) => [Uint8Array.of(tag | CONSTRUCTED, INDEFINITE_LENGTH), fields]));
}

function join(fields: readonly der.Field[]): Uint8Array {
  return concat(fields.filter((field) => field !== undefined && field !== false));
}

function wrongSize(): CmsError {
  return new CmsError('INVALID_ARGUMENT', 'the content is not as long as was stated: did it change while it was read?');
}
