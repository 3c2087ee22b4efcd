import { printable } from '@anycurve/internal/text';

/** A label and its value, or its values, one to a line. A field without a value is left out. */
export type Field = readonly [label: string, value: string | readonly string[] | undefined | null];

/** Sets labels and values in two columns. The values may be a stranger's text. */
export function formatFields(fields: readonly Field[], indent = ''): string {
  const present = fields.map(([label, value]) => ({ label, lines: [value ?? []].flat() })).filter(hasLines);
  const width = present.reduce((widest, { label }) => Math.max(widest, Math.min(label.length, 28)), 0);
  const rows = present.flatMap(({ label, lines }) =>
    lines.map((line, index) => `${indent}${(index === 0 ? label : '').padEnd(width)}  ${line}`),
  );
  return rows.map((row) => `${printable(row).trimEnd()}\n`).join('');
}

function hasLines({ lines }: { lines: readonly string[] }): boolean {
  return lines.length > 0;
}

/** Sets rows in columns. Those in `numeric` are aligned to the right. */
export function formatTable(rows: readonly (readonly string[])[], numeric: readonly number[] = []): string {
  const cells = rows.map((row) => row.map((cell) => printable(cell)));
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    numeric.includes(column) ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return cells.map((row) => `${row.map(pad).join('  ').trimEnd()}\n`).join('');
}

/** A line of a tree, and what hangs below it. */
export interface Branch {
  label: string;
  children: readonly Branch[];
}

/** Draws a tree. */
export function formatTree({ label, children }: Branch, first = '', rest = first): string {
  const below = children.map((child, index) =>
    index === children.length - 1
      ? formatTree(child, `${rest}└─ `, `${rest}   `)
      : formatTree(child, `${rest}├─ `, `${rest}│  `),
  );
  return `${first}${printable(label)}\n${below.join('')}`;
}

/** Cuts a long run of hex into lines. */
export function wrapHex(digits: string): string[] {
  return digits.match(/.{1,64}/g) ?? [];
}

/** Turns the name of a member into words: `crlNumber` into "CRL number". */
export function wordsOf(name: string): string {
  return name
    .replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)
    .replace(/\b(crl|cps|ca|lds)\b/g, (word) => word.toUpperCase());
}

/** Turns the name of a member into a label: `dateOfBirth` into "Date of birth". */
export function labelOf(name: string): string {
  return capitalized(wordsOf(name));
}

/** Begins a text with a capital. */
export function capitalized(text: string): string {
  return text.replace(/^./, (letter) => letter.toUpperCase());
}

/** The line that says when a CRL or an OCSP response is due to be replaced. */
export function nextUpdateField(time: string | null): Field {
  return ['Next update', time && `${time}${Date.parse(time) < Date.now() ? ' (OVERDUE)' : ''}`];
}
