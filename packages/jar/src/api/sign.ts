import { createSignedDataAsync, type Signer } from '@anycurve/cms';
import type { Bytes } from '@anycurve/internal/bytes';
import { is, type Rules } from '@anycurve/internal/options';
import { Certificate } from '@anycurve/x509';
import type { Entry } from '../archive/entry.ts';
import { type NewFile, rewrite } from '../archive/rewrite.ts';
import { invalidArgument } from '../errors.ts';
import { JAR_LIMITS, type JarLimitOptions, overLimit } from '../limits.ts';
import { DIGESTS, type JarDigest } from '../manifest/digests.ts';
import { type Manifest, parseManifest } from '../manifest/parse.ts';
import { checkOldDigests, checkStillValid, isByKeyOf, keepingEarlier } from '../signatures/earlier.ts';
import { MANIFEST_NAME, type SignatureEntries, signatureNameOf } from '../signatures/layout.ts';
import { blockEnding, freeName, toSignatureName } from '../signatures/naming.ts';
import { type JarProgressOptions, OpenJar } from '../signatures/open-jar.ts';
import { writeSignatureFile } from '../signatures/signature-file.ts';
import { updateManifest } from '../signatures/update-manifest.ts';
import { checkOptions, LIMIT_RULES, requireBytes } from './options.ts';

type SignerOption = 'signingKey' | 'certificate' | 'chain' | 'timestamp' | 'hash' | 'pss' | 'provider' | 'allowLegacy';

/** Who signs a JAR, and how. */
export interface SignJarOptions extends Pick<Signer, SignerOption>, JarLimitOptions, JarProgressOptions {
  /**
   * What to call the signature's two files. It is cut to 8 letters, digits, `-` and `_`, as jarsigner cuts an alias, and
   * gets a number if it is taken. By default, the certificate's common name.
   */
  name?: string;
  /** The digest of the files and of the manifest. By default `SHA-256`. That of the signature itself is `hash`. */
  digest?: JarDigest;
  /** Drop all earlier signatures. By default they are kept, except any by the same key. */
  replaceSignatures?: boolean;
}

/** CMS checks the values of the options that are its own. */
const RULES: Rules<SignJarOptions> = {
  ...LIMIT_RULES,
  onProgress: is.function,
  name: is.string,
  digest: [`one of ${DIGESTS.join(', ')}`, (value) => DIGESTS.includes(value as JarDigest)],
  replaceSignatures: is.boolean,
  signingKey: is.checkedLater,
  certificate: is.checkedLater,
  chain: is.iterable,
  timestamp: is.function,
  hash: is.checkedLater,
  pss: is.checkedLater,
  provider: is.checkedLater,
  allowLegacy: is.boolean,
};

/**
 * Gives a JAR in which every file is signed. The files are copied as they are, and the key may be in any provider.
 *
 * @example
 * ```ts
 * import { readFileSync, writeFileSync } from 'node:fs';
 * import { readJar, signJar } from '@anycurve/jar';
 * import { Certificate, readPrivateKey } from '@anycurve/x509';
 *
 * const signingKey = readPrivateKey(readFileSync('developer.key'));
 * const certificate = Certificate.parse(readFileSync('developer.pem'));
 *
 * const signed = await signJar(readFileSync('app.jar'), { signingKey, certificate, name: 'release' });
 * writeFileSync('release.jar', signed);
 * console.log((await readJar(signed)).signatures[0].block); // META-INF/RELEASE.EC
 * ```
 * @throws What {@link readJar} throws, and a `JarError` with the code `SIGNATURE_CONFLICT` if an earlier signature does
 * not hold or would break. For the key or the time stamp, the `CmsError` of `createSignedDataAsync`, such as
 * `KEY_MISMATCH`, `LEGACY_ALGORITHM` or `TIMESTAMP_REFUSED`.
 */
export async function signJar(bytes: Uint8Array, options: SignJarOptions): Promise<Bytes> {
  checkOptions('signJar', options, RULES);
  const { signingKey, certificate, chain, timestamp, hash, pss, provider, allowLegacy } = options;
  if (!(certificate instanceof Certificate)) {
    throw invalidArgument('signJar needs a certificate: read it with Certificate.parse');
  }
  const { digest = 'SHA-256', replaceSignatures = false, name = certificate.subject.get('CN') ?? '' } = options;
  // Here allowLegacy is for the key alone: no signer vouches for a SHA-1 digest.
  const jar = await OpenJar.open(requireBytes(bytes, 'the JAR'), { ...options, allowLegacy: false });
  jar.checkFolders();

  const { signatures, files } = jar.layout;
  const kept = replaceSignatures
    ? []
    : keepingEarlier(() => signatures.filter((each) => !isByKeyOf(jar, each, certificate)));
  if (kept.flatMap(({ blocks }) => blocks).length >= JAR_LIMITS.signatures) {
    throw overLimit('the number of signatures', JAR_LIMITS.signatures);
  }
  // A lone half of a signature is a file like any other, and so stays and is signed, unless all are to go.
  const staying = replaceSignatures ? files.filter((file) => signatureNameOf(file) === undefined) : files;
  const manifest = kept.length === 0 ? freshManifest(jar, staying, digest) : sharedManifest(jar, kept, digest);

  const signatureFile = writeSignatureFile(manifest, digest, jar.digester);
  const signer = { signingKey, certificate, chain, timestamp, hash, pss, provider, allowLegacy };
  const block = await createSignedDataAsync(signatureFile, signer, { detached: true });

  // JarInputStream finds the manifest and the signatures only at the start, so those that are kept move there too.
  const moved = kept.flatMap(({ file, blocks }) => [file, ...blocks]);
  const path = `META-INF/${freeName(toSignatureName(name), new Set([...moved, ...staying].map(signatureNameOf)))}`;
  const first: NewFile[] = [
    { name: MANIFEST_NAME, content: manifest.bytes },
    ...moved.map((entry) => ({ name: entry.name, content: jar.readText(entry) })),
    { name: `${path}.SF`, content: signatureFile },
    { name: `${path}.${blockEnding(certificate)}`, content: block.der },
  ];
  return rewrite(jar.archive, first, [...staying, ...jar.layout.folders], new Date());
}

/** With no other signer to think of, every digest is made anew. */
function freshManifest(jar: OpenJar, files: readonly Entry[], algorithm: JarDigest): Manifest {
  const old = jar.layout.manifest && jar.parse(jar.layout.manifest);
  // jarsigner gives a digest to a folder that has a section. If it signs after us, it must find nothing to add.
  const folders = jar.layout.folders.filter(({ name }) => old?.sections.has(name));
  return parseManifest(
    MANIFEST_NAME,
    updateManifest(jar, old, [...files, ...folders], { algorithm, dropsOldDigests: true }),
  );
}

/** jarsigner would add a digest of another algorithm to each section, and so break the earlier signatures. We add none. */
function sharedManifest(jar: OpenJar, kept: readonly SignatureEntries[], algorithm: JarDigest): Manifest {
  return keepingEarlier(() => {
    const old = jar.parse(jar.requireManifest());
    const listed = checkOldDigests(jar, old);
    const added = jar.layout.files.filter(({ name }) => !listed.has(name));
    const bytes = added.length > 0 && updateManifest(jar, old, added, { algorithm, dropsOldDigests: false });
    const manifest = bytes ? parseManifest(MANIFEST_NAME, bytes) : old;
    checkStillValid(jar, kept, manifest);
    return manifest;
  });
}
