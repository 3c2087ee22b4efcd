import { Archive } from '../../src/archive/archive.ts';
import { zipOf } from './zip.ts';

/** The content of every entry, by name. */
export async function unzip(bytes: Uint8Array, limits = {}): Promise<Record<string, Buffer>> {
  const archive = await Archive.open(bytes, limits);
  return Object.fromEntries(archive.entries.map((entry) => [entry.name, Buffer.from(archive.read(entry, 2 ** 26))]));
}

/** Packs a JAR again with some entries added, replaced or, by `undefined`, removed. */
export async function repack(bytes: Uint8Array, changes: Record<string, string | Uint8Array | undefined>) {
  const files = Object.entries({ ...(await unzip(bytes)), ...changes });
  return zipOf(Object.fromEntries(files.filter(([, content]) => content !== undefined)) as Record<string, Buffer>);
}
