import type { SignerTrustOptions, ValidSigner } from '@anycurve/cms';
import { SIGNER_TRUST_RULES } from '@anycurve/cms/internal';
import type { Bytes } from '@anycurve/internal/bytes';
import { is, type Rules } from '@anycurve/internal/options';
import type { Entry } from '../archive/entry.ts';
import { entryError, invalidArgument, JarError, refuseFaults } from '../errors.ts';
import type { JarLimitOptions } from '../limits.ts';
import { claimsOf, OF, whole } from '../manifest/digests.ts';
import { type Manifest, parseManifest } from '../manifest/parse.ts';
import { verifySignature } from '../signatures/block.ts';
import { changed, findChanged, findMissing, findUnsigned } from '../signatures/entries.ts';
import { type JarProgressOptions, OpenJar } from '../signatures/open-jar.ts';
import { checkSignatureFile } from '../signatures/signature-file.ts';
import { checkOptions, LIMIT_RULES, requireBytes } from './options.ts';
import { attributesOf, describeFiles, type JarFile } from './read.ts';

/** Whom to trust, and how much to read. Either `roots` or `allowUntrustedSigner` must be given. */
export interface VerifyJarOptions extends SignerTrustOptions, JarLimitOptions, JarProgressOptions {
  /** What a signer's path must be usable for. By default `codeSigning`; `any` waives that. */
  purpose?: SignerTrustOptions['purpose'];
}

/** A signer of a JAR, whose signature holds. */
export interface JarSigner extends ValidSigner {
  /** The name of its signature, such as `RELEASE`. Anyone can change it: only the certificate tells who signed. */
  readonly name: string;
  /** The files that only other signers have signed, because they were added later. Usually there are none. */
  readonly filesNotSigned: readonly string[];
}

/** A JAR in which every file is signed and unchanged, and every signer is valid. */
export interface VerifiedJar {
  /** The signers: at least one. Check that they are who you expect. */
  readonly signers: readonly JarSigner[];
  /** Its files, apart from the manifest and the signatures. Folders are left out. */
  readonly files: readonly JarFile[];
  /** The main attributes of its manifest, such as `Main-Class`. */
  readonly attributes: ReadonlyMap<string, string>;
  /**
   * Gives the content of one of `files`, and checks its digest again.
   *
   * @throws A `JarError`: `MISSING_ENTRY` for any other name. If the JAR's bytes have been overwritten since they were
   * verified, `CHANGED_ENTRY`, `MALFORMED` or `AMBIGUOUS_ARCHIVE`.
   */
  read(name: string): Bytes;
}

const RULES: Rules<VerifyJarOptions> = { ...LIMIT_RULES, onProgress: is.function, ...SIGNER_TRUST_RULES };

/**
 * Checks a JAR, and returns only if it has signers, every one of them is valid, and no file is unsigned, changed,
 * missing or there twice.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { verifyJar } from '@anycurve/jar';
 * import { readRoots } from '@anycurve/x509';
 *
 * const jar = await verifyJar(readFileSync('signed.jar'), { roots: readRoots(readFileSync('ca.pem')) });
 *
 * // Anyone under your roots is a valid signer, so look at who it is.
 * console.log(`${jar.signers[0].certificate.subject}`); // CN=Developer
 * console.log(new TextDecoder().decode(jar.read('message.txt')).trim()); // Hello
 * ```
 * @throws What {@link readJar} throws, or another `JarError`. For a signature: `NOT_SIGNED`, `BAD_SIGNATURE`,
 * `BAD_CHAIN`, `BAD_TIMESTAMP`, `LEGACY_ALGORITHM` or `UNSUPPORTED_ALGORITHM`, with the `CmsError` of a refused block
 * as its `cause`. For the files, which its `faults` name: `UNSIGNED_ENTRY`, `CHANGED_ENTRY` or `MISSING_ENTRY`.
 */
export async function verifyJar(bytes: Uint8Array, options: VerifyJarOptions): Promise<VerifiedJar> {
  checkOptions('verifyJar', options, RULES);
  const { maxEntries, maxExpandedBytes, onProgress, ...forSigners } = options;
  const trust = trustOf(forSigners);
  const reading = { maxEntries, maxExpandedBytes, onProgress, allowLegacy: trust.allowLegacy };
  const jar = await OpenJar.open(requireBytes(bytes, 'the JAR'), reading);
  const { layout } = jar;
  if (layout.signatures.length === 0) throw new JarError('NOT_SIGNED', 'the JAR is not signed');

  // No text is parsed, and no file is expanded, until every signer has been accepted.
  const accepted = layout.signatures.map((signature) => ({ ...signature, ...verifySignature(jar, signature, trust) }));
  const manifest = jar.parse(jar.requireManifest());
  const coverages = accepted.map(({ file: { name }, content }) =>
    checkSignatureFile(name, parseManifest(name, content), manifest, jar.digester),
  );
  const signers = accepted.flatMap(({ name, signers }, index) => {
    const filesNotSigned = layout.files.map((file) => file.name).filter((file) => !coverages[index].names.has(file));
    return signers.map((signer) => ({ ...signer, name, filesNotSigned }));
  });
  const signedFiles = layout.files.filter(({ name }) => coverages.some(({ names }) => names.has(name)));
  refuseFaults([
    ...findUnsigned(jar, manifest, coverages),
    ...findMissing(jar, manifest),
    ...findChanged(jar, manifest, signedFiles),
  ]);
  jar.checkFolders();
  return {
    signers,
    files: describeFiles(layout.files),
    attributes: attributesOf(manifest),
    read: readerOf(jar, manifest),
  };
}

/** Gives the options for CMS. Each iterable is read once, since it may be a generator and serves several blocks. */
function trustOf(options: SignerTrustOptions): SignerTrustOptions {
  const { roots, certificates, crls, ocspResponses, timestampRoots, time = new Date() } = options;
  if (!roots && !options.allowUntrustedSigner) {
    throw invalidArgument('verifyJar needs roots, or else allowUntrustedSigner');
  }
  return {
    ...options,
    time,
    purpose: options.purpose ?? (roots && 'codeSigning'),
    roots: reusable(roots),
    certificates: reusable(certificates),
    crls: reusable(crls),
    ocspResponses: reusable(ocspResponses),
    timestampRoots: reusable(timestampRoots),
  };
}

function reusable<Item>(items: Iterable<Item> | undefined): Item[] | undefined {
  return items && [...items];
}

/** The archive's bytes are the caller's, and may have been overwritten by the time that a file is read. */
function readerOf({ archive, layout, digester }: OpenJar, manifest: Manifest): VerifiedJar['read'] {
  let byName: Map<string, Entry> | undefined;
  return (name) => {
    byName ??= new Map(layout.files.map((entry) => [entry.name, entry]));
    const [entry, section] = [byName.get(name), manifest.sections.get(name)];
    if (!entry || !section) throw entryError('MISSING_ENTRY', String(name), 'is not among the signed files');
    const content = archive.read(entry, Infinity);
    if (!digester.matches(claimsOf(section, OF.entry), whole(content), name)) refuseFaults([changed(entry)]);
    return content;
  };
}
