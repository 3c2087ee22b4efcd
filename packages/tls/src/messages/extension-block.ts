import { Reader } from '../codec/reader.ts';
import { Writer } from '../codec/writer.ts';
import { illegalParameter, TlsProtocolError } from '../common/errors.ts';

/** An extension, in the form that it takes in one kind of message. */
export interface Extension<Value> {
  readonly type: number;
  readonly name: string;
  read(reader: Reader): Value;
  write(writer: Writer, value: Value): unknown;
}

/** The extensions of one message, in order. Each is parsed when it is asked for (RFC 8446 §4.2). */
export class ExtensionBlock {
  readonly #bodies = new Map<number, Uint8Array>();

  /** Reads a block, and refuses a repeated extension. */
  static read(reader: Reader): ExtensionBlock {
    const block = new ExtensionBlock();
    reader.list(2, 0, (item) => {
      const type = item.uint(2);
      if (block.#bodies.has(type)) throw illegalParameter(`the peer sent extension ${type} twice`);
      block.#bodies.set(type, item.vector(2));
    });
    return block;
  }

  /** Returns a block with the same extensions, to which more can be added. */
  copy(): ExtensionBlock {
    const block = new ExtensionBlock();
    for (const [type, body] of this.#bodies) block.#bodies.set(type, body);
    return block;
  }

  /** The types that are present, in order. */
  get types(): number[] {
    return [...this.#bodies.keys()];
  }

  /** Whether the extension is present, well-formed or not. */
  has({ type }: { type: number }): boolean {
    return this.#bodies.has(type);
  }

  /** Returns an extension's unparsed body. */
  body({ type }: { type: number }): Uint8Array | undefined {
    return this.#bodies.get(type);
  }

  /** Parses an extension, if it is present. */
  get<Value>(extension: Extension<Value>): Value | undefined {
    const body = this.body(extension);
    return body && Reader.parse(body, `the peer's ${extension.name} extension`, extension.read);
  }

  /** Parses an extension that must be present. */
  require<Value>(extension: Extension<Value>): Value {
    const value = this.get(extension);
    if (value === undefined)
      throw new TlsProtocolError('missing_extension', `the peer sent no ${extension.name} extension`);
    return value;
  }

  /** Adds or replaces an extension. Does nothing if `value` is undefined. */
  set<Value>(extension: Extension<Value>, value: Value | undefined): this {
    if (value !== undefined)
      this.#bodies.set(
        extension.type,
        Writer.build((writer) => extension.write(writer, value)),
      );
    return this;
  }

  /** Writes the block, with its length. */
  write(writer: Writer): void {
    writer.list(2, this.#bodies, ([type, body]) => writer.uint(2, type).vector(2, body));
  }
}
