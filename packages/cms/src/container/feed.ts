import { concat, EMPTY } from '@anycurve/internal/bytes';

/** A parser's work. It pauses, by yielding, whenever it needs bytes that have not arrived. */
export type Parsing<Result = void> = Generator<void, Result, void>;

/** Takes bytes as a parser comes upon them. */
export type Sink = (bytes: Uint8Array) => void;

/**
 * Lets a parser that is written from top to bottom take its input in chunks of any size. So one parser serves both
 * bytes and streams. Nothing that is kept between two writes is a view of a chunk, so the writer may reuse its buffer.
 */
export class Feed {
  readonly #parsing: Parsing;
  #ready: Uint8Array = EMPTY;
  #position = 0;
  #hasEnded = false;

  constructor(parse: (input: Feed) => Parsing) {
    this.#parsing = parse(this);
  }

  /** Runs the parser as far as these bytes take it. What comes after the parser has returned is dropped. */
  write(chunk: Uint8Array): void {
    this.#ready = this.#ready.length === 0 ? chunk : concat([this.#ready, chunk]);
    this.#ready = this.#parsing.next().done ? EMPTY : new Uint8Array(this.#ready);
  }

  /** Runs the parser to its end. */
  end(): void {
    this.#hasEnded = true;
    this.#parsing.next();
  }

  /** The bytes that have arrived and are not yet taken. */
  get ready(): Uint8Array {
    return this.#ready;
  }

  /** How many bytes have been taken. */
  get position(): number {
    return this.#position;
  }

  /** Waits until `count` bytes are ready, which should be few. Gives `false` if the input ends first. */
  *wait(count = 1): Parsing<boolean> {
    while (this.#ready.length < count && !this.#hasEnded) yield;
    return this.#ready.length >= count;
  }

  /** Takes up to `count` of the ready bytes, as a view that is good until the parser pauses. */
  take(count = Infinity): Uint8Array {
    const taken = this.#ready.subarray(0, count);
    this.#ready = this.#ready.subarray(taken.length);
    this.#position += taken.length;
    return taken;
  }

  /** Hands the next `count` bytes to `sink`. Gives `false` if the input ends first. */
  *pass(count: number, sink: Sink): Parsing<boolean> {
    const end = this.#position + count;
    while (this.#position < end && (yield* this.wait())) sink(this.take(end - this.#position));
    return this.#position === end;
  }

  /** Gives the next `count` bytes, or all that there are, without taking them. */
  *peek(count: number): Parsing<Uint8Array> {
    const pieces: Uint8Array[] = [];
    const position = this.#position;
    yield* this.pass(count, (piece) => pieces.push(new Uint8Array(piece)));
    this.#ready = concat([...pieces, this.#ready]);
    this.#position = position;
    return this.#ready.subarray(0, count);
  }

  /** Hands `sink` all that comes before `mark`, and takes the mark too. Gives `false` if the input ends first. */
  *passUntil(mark: Uint8Array, sink: Sink): Parsing<boolean> {
    while (yield* this.wait(mark.length)) {
      const lastStart = this.#ready.length - mark.length;
      const found = indexOfMark(this.#ready, mark);
      sink(this.take(found < 0 ? lastStart + 1 : found));
      if (found < 0) continue;
      this.take(mark.length);
      return true;
    }
    return false;
  }
}

function indexOfMark(bytes: Uint8Array, mark: Uint8Array): number {
  for (let at = bytes.indexOf(mark[0]); at >= 0; at = bytes.indexOf(mark[0], at + 1)) {
    let matched = 1;
    while (matched < mark.length && bytes[at + matched] === mark[matched]) matched++;
    if (matched === mark.length) return at;
  }
  return -1;
}
