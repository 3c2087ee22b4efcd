/** Prints rows as a Markdown table, ready for the docs. */
export function printTable(header: readonly string[], rows: readonly (readonly string[])[]): void {
  const widths = header.map((title, column) => Math.max(title.length, ...rows.map((row) => row[column].length)));
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  const rule = widths.map((width) => '-'.repeat(width));
  console.log(['', ...[header, rule, ...rows].map(line), ''].join('\n'));
}

/** Formats a figure with about three significant digits. */
export function figure(value: number): string {
  const maximumFractionDigits = Math.abs(value) >= 100 ? 0 : Math.abs(value) >= 10 ? 1 : 2;
  return value.toLocaleString('en', { maximumFractionDigits });
}

/** Prints whether a target was met. A miss makes the whole run end with status 1. */
export function target(description: string, measured: number, bound: { atLeast: number } | { atMost: number }): void {
  const met = 'atLeast' in bound ? measured >= bound.atLeast : measured <= bound.atMost;
  const goal = 'atLeast' in bound ? `at least ${bound.atLeast}` : `at most ${bound.atMost}`;
  console.log(`${met ? 'met   ' : 'MISSED'} ${description}: ${figure(measured)} (${goal})`);
  if (!met) process.exitCode = 1;
}
