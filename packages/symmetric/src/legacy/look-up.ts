/** Gives `table[index]` by reading every entry, so that the index stays secret. */
export function lookUp(table: Int32Array, index: number): number {
  let value = 0;
  for (let i = 0; i < table.length; i++) value |= table[i] & (((i ^ index) - 1) >> 31);
  return value;
}
