// The syntax of the manifest and of signature files: "Name-Value pairs and Sections" in the JAR File Specification.
import { concat, fromUtf8 } from '@anycurve/internal/bytes';
import { quote } from '@anycurve/internal/text';
import { decodeStrictly } from '../archive/names.ts';
import { entryError, type JarError } from '../errors.ts';
import { JAR_LIMITS, overLimit } from '../limits.ts';

/** A name, whose case does not matter, and a value. */
export interface Header {
  readonly name: string;
  readonly value: string;
}

/** A run of headers. */
export interface Section {
  readonly headers: readonly Header[];
  /** What a signature file's digest covers: the headers as written, and the empty line behind them, if there is one. */
  readonly bytes: Uint8Array;
}

/** A manifest, or a signature file, which has the same syntax. */
export interface Manifest {
  readonly bytes: Uint8Array;
  readonly main: Section;
  /** The other sections, by the value of their first header. Several for one name count as one. */
  readonly sections: ReadonlyMap<string, Section>;
}

/** The bytes that continue and end a line. */
export const [SPACE, CR, LF] = [0x20, 0x0d, 0x0a];
/** As the last byte of a file it counts as white space. DOS editors put it there. */
const END_OF_FILE = 0x1a;
/** The JDK lets a name begin with any of its characters. A value has any character but NUL. */
const HEADER = /^([\w-]{1,70}): ([^\0]*)$/;

/** Parses the entry of this name. Lines may end in CR LF, LF or CR, and may be wrapped inside a character. */
export function parseManifest(entryName: string, bytes: Uint8Array): Manifest {
  const reader = new SectionReader(entryName, bytes.at(-1) === END_OF_FILE ? bytes.subarray(0, -1) : bytes);
  const main = reader.section();
  const sections = new Map<string, Section>();
  const repeated = new Map<string, Section[]>();
  while (reader.skipEmptyLines()) {
    const section = reader.section();
    const name = section.headers[0].value;
    const first = sections.get(name);
    if (!first) sections.set(name, section);
    else if (repeated.has(name)) repeated.get(name)?.push(section);
    else repeated.set(name, [first, section]);
  }
  for (const [name, namesakes] of repeated) sections.set(name, merge(namesakes));
  return { bytes, main, sections };
}

function merge(sections: readonly Section[]): Section {
  return { headers: sections.flatMap(({ headers }) => headers), bytes: concat(sections.map(({ bytes }) => bytes)) };
}

class SectionReader {
  readonly #entryName: string;
  readonly #bytes: Uint8Array;
  /** The same as text, if it is all ASCII. Taking parts of that is much faster than decoding each line. */
  readonly #ascii: string | undefined;
  #offset = 0;
  #lines = 0;

  constructor(entryName: string, bytes: Uint8Array) {
    this.#entryName = entryName;
    this.#bytes = bytes;
    const text = decodeStrictly(bytes);
    this.#ascii = text?.length === bytes.length ? text : undefined;
  }

  /** Reads headers up to and including an empty line. Every section but the first begins with `Name`. */
  section(): Section {
    const start = this.#offset;
    const headers: Header[] = [];
    while (this.#offset < this.#bytes.length && !this.#skipLineEnd()) {
      headers.push(this.#header(start > 0 && headers.length === 0));
    }
    return { headers, bytes: this.#bytes.subarray(start, this.#offset) };
  }

  /** Passes over empty lines, which belong to no section, and tells whether anything follows them. */
  skipEmptyLines(): boolean {
    while (this.#skipLineEnd());
    return this.#offset < this.#bytes.length;
  }

  #header(mustBeName: boolean): Header {
    const number = this.#lines + 1;
    const text = this.#ascii === undefined ? this.#decodeLines(mustBeName) : this.#joinLines(this.#ascii);
    if (text === undefined) throw this.#damaged(number, 'is not UTF-8');
    const match = HEADER.exec(text);
    if (!match) throw this.#damaged(number, 'is not a header');
    const header = { name: match[1], value: match[2] };
    if (mustBeName && header.name.toLowerCase() !== 'name') {
      throw this.#damaged(number, 'begins a section without a Name');
    }
    return header;
  }

  #joinLines(ascii: string): string {
    let text = ascii.slice(this.#offset, this.#passLine());
    while (this.#bytes[this.#offset] === SPACE) text += ascii.slice(this.#offset + 1, this.#passLine());
    return text;
  }

  /** Real manifests have vendors' names in Latin-1. Only the name of an entry must be exact. */
  #decodeLines(isExact: boolean): string | undefined {
    const bytes = this.#bytes;
    const pieces = [bytes.subarray(this.#offset, this.#passLine())];
    while (bytes[this.#offset] === SPACE) pieces.push(bytes.subarray(this.#offset + 1, this.#passLine()));
    return isExact ? decodeStrictly(concat(pieces)) : fromUtf8(concat(pieces));
  }

  /** Moves to the next line, and gives the offset at which the text of this one ends. */
  #passLine(): number {
    const bytes = this.#bytes;
    let end = this.#offset;
    while (end < bytes.length && bytes[end] !== CR && bytes[end] !== LF) end++;
    this.#offset = end;
    this.#skipLineEnd();
    return end;
  }

  #skipLineEnd(): boolean {
    const start = this.#offset;
    if (this.#bytes[this.#offset] === CR) this.#offset++;
    if (this.#bytes[this.#offset] === LF) this.#offset++;
    if (this.#offset === start) return false;
    if (++this.#lines <= JAR_LIMITS.manifestLines) return true;
    throw overLimit(`the number of lines in ${quote(this.#entryName)}`, JAR_LIMITS.manifestLines);
  }

  #damaged(line: number, complaint: string): JarError {
    return entryError('MALFORMED', this.#entryName, `is damaged: line ${line} ${complaint}`);
  }
}
