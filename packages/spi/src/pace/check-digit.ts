const WEIGHTS = [7, 3, 1];

/** The check digit of a field of an MRZ (Doc 9303-3 §4.9). A digit is worth itself, a letter 10 to 35, and the filler 0. */
export function checkDigit(field: string): string {
  const values = [...field].map((character) => parseInt(character, 36) || 0);
  return String(values.reduce((sum, value, index) => sum + value * WEIGHTS[index % 3], 0) % 10);
}
