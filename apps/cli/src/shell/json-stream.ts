import { formatJson } from './text.ts';

const BATCH_SIZE = 500;

/** A list that may be too long to hold. Its members are made anew each time that it is gone through. */
export class LazyList<Member> {
  readonly length: number;
  readonly #members: () => Iterable<Member>;

  constructor(length: number, members: () => Iterable<Member>) {
    this.length = length;
    this.#members = members;
  }

  /** Gives the members, so many at a time. */
  *batches(size: number): Generator<Member[], void> {
    let batch: Member[] = [];
    for (const member of this.#members()) {
      if (batch.push(member) < size) continue;
      yield batch;
      batch = [];
    }
    if (batch.length > 0) yield batch;
  }
}

/** Gives in pieces what `formatJson` would give if each `LazyList` were an array. */
export function* streamJson(value: unknown): Generator<string, void> {
  // No file can hold this text, so it marks the places of the lists.
  const marker = crypto.randomUUID();
  const lists: LazyList<unknown>[] = [];
  const outline = formatJson(value, 2, (_, member) =>
    member instanceof LazyList && lists.push(member) ? marker : member,
  );
  for (const [index, piece] of outline.split(`"${marker}"`).entries()) {
    yield piece;
    if (index < lists.length)
      yield* streamList(lists[index], piece.slice(piece.lastIndexOf('\n') + 1).replace(/\S.*/, ''));
  }
}

function* streamList(list: LazyList<unknown>, indent: string): Generator<string, void> {
  let opening = '[';
  for (const batch of list.batches(BATCH_SIZE)) {
    yield opening + formatJson(batch).slice('['.length, -'\n]\n'.length).replaceAll('\n', `\n${indent}`);
    opening = ',';
  }
  yield list.length === 0 ? '[]' : `\n${indent}]`;
}
