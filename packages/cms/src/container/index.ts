// What all kinds of message share: the wrappings, and the ContentInfo around a content of any size.
export { toPemStream } from './base64.ts';
export { type MessagePart, type Outline, readMessageParts, readMessageStream } from './read.ts';
export { type ByteSource, bytesOf, type ByteStream, chunksOf, cut } from './source.ts';
export type { MessageFormat } from './unwrap.ts';
export { type MessageHead, type MessageSizes, writeMessage, writeMessageStream } from './write.ts';
