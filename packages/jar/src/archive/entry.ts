/** The method of an entry that is not compressed (APPNOTE §4.4.5). */
export const STORED = 0;
/** The only method of compression that the JDK knows. */
export const DEFLATED = 8;

/** An entry as the central directory describes it. */
export interface ListedEntry {
  readonly name: string;
  readonly rawName: Uint8Array;
  /** Where its local header begins. */
  readonly offset: number;
  readonly method: number;
  readonly flags: number;
  readonly crc32: number;
  readonly compressedSize: number;
  readonly size: number;
}

/** An entry whose local header says the same. */
export interface Entry extends ListedEntry {
  /** Its compressed data, within the archive's own bytes. */
  readonly data: Uint8Array;
}

/** Whether a name is a folder's. A folder has no content, and needs no signature. */
export function isFolder(name: string): boolean {
  return name.endsWith('/');
}
