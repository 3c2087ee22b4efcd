export interface Bar {
  label: string;
  ratio: number;
}

const [WIDTH, LABEL_WIDTH, TOP, ROW] = [720, 250, 44, 20];

/** Draws ratios as horizontal bars, on a card of its own so that it reads on light and dark pages. */
export function drawChart(title: string, bars: readonly Bar[]): string {
  const height = TOP + ROW * bars.length + 14;
  const scale = (WIDTH - LABEL_WIDTH - 60) / Math.max(...bars.map(({ ratio }) => ratio));
  const rows = bars.map(({ label, ratio }, index) => {
    const [y, length] = [TOP + index * ROW, Math.round(ratio * scale)];
    return [
      `<text x="${LABEL_WIDTH - 8}" y="${y + 12}" text-anchor="end">${label}</text>`,
      `<rect x="${LABEL_WIDTH}" y="${y + 1}" width="${length}" height="14" rx="2" fill="#2f6fb5"/>`,
      `<text x="${LABEL_WIDTH + length + 6}" y="${y + 12}">${ratio.toFixed(1)}×</text>`,
    ].join('');
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img" font-family="sans-serif" font-size="12" fill="#1c2430">`,
    `<title>${title}</title>`,
    `<rect width="${WIDTH}" height="${height}" rx="8" fill="#f6f8fa"/>`,
    `<text x="${WIDTH / 2}" y="26" text-anchor="middle" font-size="14" font-weight="bold">${title}</text>`,
    ...rows,
    '</svg>\n',
  ].join('\n');
}
