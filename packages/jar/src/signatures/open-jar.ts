import { Archive } from '../archive/archive.ts';
import type { Entry } from '../archive/entry.ts';
import { entryError } from '../errors.ts';
import { JAR_LIMITS, type JarLimitOptions } from '../limits.ts';
import { type Content, Digester } from '../manifest/digests.ts';
import { type Manifest, parseManifest } from '../manifest/parse.ts';
import { type Layout, layoutOf, MANIFEST_NAME } from './layout.ts';

/** The option of every call that hashes a JAR's files. */
export interface JarProgressOptions {
  /** Called as the files are hashed, with the bytes that are done and the bytes that there are. */
  onProgress?: (done: number, total: number) => void;
}

type Options = JarLimitOptions & JarProgressOptions & { allowLegacy?: boolean };

/** What one call knows of its JAR, none of which is vouched for yet. */
export class OpenJar {
  readonly archive: Archive;
  readonly layout: Layout;
  readonly digester: Digester;
  readonly #onProgress: Options['onProgress'];
  readonly #total: number;
  #done = 0;

  private constructor(archive: Archive, options: Options) {
    this.archive = archive;
    this.layout = layoutOf(archive.entries);
    this.digester = new Digester(options.allowLegacy === true);
    this.#onProgress = options.onProgress;
    this.#total = this.layout.files.reduce((sum, { size }) => sum + size, 0);
  }

  static async open(bytes: Uint8Array, options: Options): Promise<OpenJar> {
    return new OpenJar(await Archive.open(bytes, options), options);
  }

  /** The content of a file, which counts as progress when it is read. */
  contentOf(entry: Entry): Content {
    return (sink) =>
      this.archive.expand(entry, (piece) => {
        sink(piece);
        this.#done += piece.length;
        this.#onProgress?.(this.#done, this.#total);
      });
  }

  /** The manifest of a JAR that has signatures. */
  requireManifest(): Entry {
    if (this.layout.manifest) return this.layout.manifest;
    throw entryError('MISSING_ENTRY', MANIFEST_NAME, 'was signed, and is missing');
  }

  /** Expands the manifest, or a signature file. */
  readText(entry: Entry): Uint8Array {
    return this.archive.read(entry, JAR_LIMITS.manifestBytes);
  }

  /** Expands and parses the manifest, or a signature file. */
  parse(entry: Entry): Manifest {
    return parseManifest(entry.name, this.readText(entry));
  }

  /** Expands the folders. They are empty, but their compressed data could still hide an entry. */
  checkFolders(): void {
    for (const folder of this.layout.folders) this.archive.expand(folder, () => {});
  }
}
