import { concat, EMPTY } from '@anycurve/internal/bytes';
import type { Entry } from '../archive/entry.ts';
import { isClaim, type JarDigest, OF } from '../manifest/digests.ts';
import type { Header, Manifest, Section } from '../manifest/parse.ts';
import { extendSection, writeSection } from '../manifest/write.ts';
import type { OpenJar } from './open-jar.ts';
import { CREATED_BY } from './signature-file.ts';

const NEW_MAIN_SECTION: readonly Header[] = [{ name: 'Manifest-Version', value: '1.0' }, CREATED_BY];

/**
 * Writes a manifest with new digests for some files. Every other attribute stays, and a section that needs no change
 * keeps its bytes. Old digests stay too, unless `dropsOldDigests`.
 */
export function updateManifest(
  jar: OpenJar,
  old: Manifest | undefined,
  files: readonly Entry[],
  { algorithm, dropsOldDigests }: { algorithm: JarDigest; dropsOldDigests: boolean },
): Uint8Array {
  const digests = new Map(
    files.map((file) => [file.name, jar.digester.header(algorithm, OF.entry, jar.contentOf(file))]),
  );
  const pieces = [old?.main.headers.length ? extendSection(old.main, []) : writeSection(NEW_MAIN_SECTION)];
  for (const [name, section] of old?.sections ?? []) {
    const digest = digests.get(name);
    pieces.push(updateSection(section, digest ? [digest] : [], dropsOldDigests));
    digests.delete(name);
  }
  for (const [value, digest] of digests) pieces.push(writeSection([{ name: 'Name', value }, digest]));
  return concat(pieces);
}

function updateSection(section: Section, added: readonly Header[], dropsOldDigests: boolean): Uint8Array {
  if (!dropsOldDigests || !section.headers.some((header) => isClaim(header, OF.entry))) {
    return extendSection(section, added);
  }
  const [name, ...others] = section.headers;
  // Sections that were merged have a Name each.
  const kept = others.filter((header) => !isClaim(header, OF.entry) && header.name.toLowerCase() !== 'name');
  return kept.length + added.length === 0 ? EMPTY : writeSection([name, ...kept, ...added]);
}
