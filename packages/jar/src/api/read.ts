import type { SignedData } from '@anycurve/cms';
import { is } from '@anycurve/internal/options';
import type { KeyOptions } from '@anycurve/x509';
import type { Entry } from '../archive/entry.ts';
import type { JarLimitOptions } from '../limits.ts';
import { claimsOf, OF } from '../manifest/digests.ts';
import type { Manifest } from '../manifest/parse.ts';
import { readBlock } from '../signatures/block.ts';
import type { SignatureEntries } from '../signatures/layout.ts';
import { OpenJar } from '../signatures/open-jar.ts';
import { checkOptions, LIMIT_RULES, requireBytes } from './options.ts';

/** A file in a JAR. */
export interface JarFile {
  /** Its path in the archive. It is a stranger's text. */
  readonly name: string;
  /** Its expanded size in bytes. */
  readonly size: number;
}

/** A signature block as it was read. Nothing in it has been checked. */
export interface UnverifiedSignature {
  /** The name that it shares with its signature file, such as `RELEASE`. */
  readonly name: string;
  /** Its entry, such as `META-INF/RELEASE.EC`. */
  readonly block: string;
  /** The algorithms with which its signature file hashes the manifest, such as `SHA-256`. */
  readonly digests: readonly string[];
  /** How many of the JAR's files its signature file names. */
  readonly fileCount: number;
  /** The signed message, with the signers, their certificates and any time stamps. */
  readonly message: SignedData;
}

/** What a JAR says of itself. Anyone may have written it. */
export interface UnverifiedJar {
  /** Its files, apart from the manifest and the signatures. Folders are left out. */
  readonly files: readonly JarFile[];
  /** The main attributes of its manifest, such as `Main-Class`, or `undefined` if there is no manifest. */
  readonly attributes: ReadonlyMap<string, string> | undefined;
  /** Its signatures, of which there may be none. */
  readonly signatures: readonly UnverifiedSignature[];
}

/** How much to read. */
export interface ReadJarOptions extends JarLimitOptions, KeyOptions {}

/**
 * Lists a JAR's files and signatures, for showing them. It checks no signature and no digest: `verifyJar` does that.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { readJar } from '@anycurve/jar';
 *
 * const { files, signatures } = await readJar(readFileSync('signed.jar'));
 * console.log(files[0].name, signatures[0].block); // message.txt META-INF/DEVELOPE.EC
 * ```
 * @throws A `JarError`: `NOT_AN_ARCHIVE`; `MALFORMED`; `AMBIGUOUS_ARCHIVE` if ZIP readers could differ on its content;
 * `DUPLICATE_ENTRY`; `UNSUPPORTED_FEATURE` for encryption, several parts or another compression than deflate;
 * `LIMIT_EXCEEDED`; or `INVALID_ARGUMENT`.
 */
export async function readJar(bytes: Uint8Array, options: ReadJarOptions = {}): Promise<UnverifiedJar> {
  checkOptions('readJar', options, { ...LIMIT_RULES, allowWeak: is.boolean });
  const jar = await OpenJar.open(requireBytes(bytes, 'the JAR'), options);
  const { files, manifest, signatures } = jar.layout;
  return {
    files: describeFiles(files),
    attributes: manifest && attributesOf(jar.parse(manifest)),
    signatures: signatures.flatMap((signature) => readSignature(jar, signature, options)),
  };
}

function readSignature(
  jar: OpenJar,
  { name, file, blocks }: SignatureEntries,
  options: KeyOptions,
): UnverifiedSignature[] {
  const { main, sections } = jar.parse(file);
  const claims = [
    ...claimsOf(main, OF.manifest),
    ...[...sections.values()].flatMap((each) => claimsOf(each, OF.entry)),
  ];
  const digests = [...new Set(claims.map(({ algorithm }) => algorithm))];
  const fileCount = jar.layout.files.filter((each) => sections.has(each.name)).length;
  return blocks.map((block) => {
    return { name, block: block.name, digests, fileCount, message: readBlock(jar, block, file, options.allowWeak) };
  });
}

/** What callers are told of some entries. */
export function describeFiles(entries: readonly Entry[]): JarFile[] {
  return entries.map(({ name, size }) => ({ name, size }));
}

/** The main attributes. As in the JDK, a name that is repeated in any case keeps its first spelling and its last value. */
export function attributesOf({ main }: Manifest): Map<string, string> {
  const spellings = new Map(main.headers.toReversed().map(({ name }) => [name.toLowerCase(), name]));
  return new Map(main.headers.map(({ name, value }) => [spellings.get(name.toLowerCase()) ?? name, value]));
}
