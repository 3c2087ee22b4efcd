/** Gives a whole number from 0 up to, but not including, `bound`. */
export type Pick = (bound: number) => number;

/** Changes an input. `donor` is another valid input, from which it may take parts. */
export type Mutation = (input: Uint8Array, pick: Pick, donor: Uint8Array) => Uint8Array;

/** Values at the edges of tags, lengths and signs, and the separators of text formats. */
const EDGES = [0x00, 0x01, 0x02, 0x0a, 0x1f, 0x2d, 0x30, 0x3d, 0x5c, 0x7f, 0x80, 0x81, 0x82, 0x84, 0xfe, 0xff];

function splice(input: Uint8Array, start: number, removed: number, inserted: ArrayLike<number>): Uint8Array {
  return Uint8Array.from(
    Buffer.concat([input.subarray(0, start), Uint8Array.from(inserted), input.subarray(start + removed)]),
  );
}

/** Flips, sets, inserts, removes, repeats, borrows or cuts off bytes, knowing nothing of the format. */
export const mutateBytes: Mutation = (input, pick, donor) => {
  const at = pick(input.length);
  const length = 1 + pick(1 << pick(7));
  const from = pick(donor.length);
  const edits = [
    () => splice(input, at, 1, [input[at] ^ (1 << pick(8))]),
    () => splice(input, at, 1, [input[at] + pick(5) - 2]),
    () => splice(input, at, 1, [EDGES[pick(EDGES.length)]]),
    () => splice(input, at, 0, [EDGES[pick(EDGES.length)]]),
    () => splice(input, at, length, new Uint8Array(length).fill(EDGES[pick(EDGES.length)])),
    () => splice(input, at, length, []),
    () => splice(input, at, 0, input.subarray(at, at + length)),
    () => splice(input, at, pick(2) * length, donor.subarray(from, from + length)),
    () => input.slice(0, at),
  ];
  return edits[pick(edits.length)]();
};

interface Element {
  tag: number;
  contents: Uint8Array;
  children?: Element[];
}

/** Splits a run of DER elements, looking inside OCTET STRINGs too. Gives nothing if it is not such a run. */
function parseElements(bytes: Uint8Array, all: Element[][]): Element[] | undefined {
  const elements: Element[] = [];
  for (let offset = 0; offset < bytes.length;) {
    const [tag, first] = bytes.subarray(offset, offset + 2);
    const start = offset + 2 + (first > 0x80 ? first - 0x80 : 0);
    offset =
      start + (first > 0x80 ? bytes.subarray(offset + 2, start).reduce((sum, byte) => sum * 256 + byte, 0) : first);
    if (!(offset <= bytes.length)) return undefined;
    elements.push({ tag, contents: bytes.subarray(start, offset) });
  }
  for (const each of elements) if (each.tag & 0x20 || each.tag === 4) each.children = parseElements(each.contents, all);
  if (elements.length > 0) all.push(elements);
  return elements;
}

function encodeElements(elements: readonly Element[]): Uint8Array {
  const parts = elements.flatMap(({ tag, contents, children }) => {
    const body = children ? encodeElements(children) : contents;
    const digits = [body.length >> 16, (body.length >> 8) & 0xff, body.length & 0xff];
    const length = body.length < 0x80 ? [] : digits.slice(digits.findIndex((digit) => digit > 0));
    return [Uint8Array.of(tag, length.length > 0 ? 0x80 + length.length : body.length, ...length), body];
  });
  return Uint8Array.from(Buffer.concat(parts));
}

/** Changes one element of DER and keeps the lengths around it right, so that the change reaches inner parsers. */
export const mutateDer: Mutation = (input, pick, donor) => {
  const [lists, donorLists]: Element[][][] = [[], []];
  const root = parseElements(input, lists);
  if (!root?.length || !parseElements(donor, donorLists)?.length || pick(8) === 0)
    return mutateBytes(input, pick, donor);
  const list = lists[pick(lists.length)];
  const at = pick(list.length);
  const { tag, contents } = list[at];
  const borrowed = donorLists[pick(donorLists.length)];
  const replacements: Element[][] = [
    [],
    [list[at], list[at]],
    [{ tag: pick(2) ? pick(32) : tag ^ (1 << pick(8)), contents }],
    [{ tag, contents: new Uint8Array(pick(3)).fill(EDGES[pick(EDGES.length)]) }],
    [{ tag, contents: mutateBytes(contents, pick, donor) }],
    [{ tag, contents: mutateBytes(contents, pick, contents) }],
    [borrowed[pick(borrowed.length)]],
  ];
  list.splice(at, 1, ...replacements[pick(replacements.length)]);
  return encodeElements(root);
};
