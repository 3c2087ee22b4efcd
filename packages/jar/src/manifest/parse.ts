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

export const [SPACE, CR, LF] = [0x20, 0x0d, 0x0a];
/** The JDK lets a name begin with any of its characters. A value has any character but NUL. */
const HEADER = /^([\w-]{1,70}): ([^\0]*)$/;

/** Parses the entry of this name. Lines may end in CR LF, LF or CR, and may be wrapped inside a character. */
export function parseManifest(entryName: string, bytes: Uint8Array): Manifest {
  const reader = new SectionReader(entryName, bytes);
  const main = reader.section();
  const parts = new Map<string, Section[]>();
  while (reader.skipEmptyLines()) {
    const section = reader.section();
    const { value } = section.headers[0];
    const earlier = parts.get(value);
    if (earlier) earlier.push(section);
    else parts.set(value, [section]);
  }
  return { bytes, main, sections: new Map(Array.from(parts, ([name, namesakes]) => [name, merge(namesakes)])) };
}

function merge(sections: readonly Section[]): Section {
  if (sections.length === 1) return sections[0];
  return { headers: sections.flatMap(({ headers }) => headers), bytes: concat(sections.map(({ bytes }) => bytes)) };
}

class SectionReader {
  readonly #entryName: string;
  readonly #bytes: Uint8Array;
  #offset = 0;
  #lines = 0;

  constructor(entryName: string, bytes: Uint8Array) {
    this.#entryName = entryName;
    this.#bytes = bytes;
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
    const pieces = [this.#line()];
    while (this.#bytes[this.#offset] === SPACE) pieces.push(this.#line().subarray(1));
    const joined = pieces.length === 1 ? pieces[0] : concat(pieces);
    // Real manifests have vendors' names in Latin-1. Only the name of an entry must be exact.
    const text = mustBeName ? decodeStrictly(joined) : fromUtf8(joined);
    if (text === undefined) throw this.#damaged(number, 'is not UTF-8');
    const [, name, value] = HEADER.exec(text) ?? [];
    if (name === undefined) throw this.#damaged(number, 'is not a header');
    if (mustBeName && name.toLowerCase() !== 'name') throw this.#damaged(number, 'begins a section without a Name');
    return { name, value };
  }

  #line(): Uint8Array {
    const [bytes, start] = [this.#bytes, this.#offset];
    let end = start;
    while (end < bytes.length && bytes[end] !== CR && bytes[end] !== LF) end++;
    this.#offset = end;
    this.#skipLineEnd();
    return bytes.subarray(start, end);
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
