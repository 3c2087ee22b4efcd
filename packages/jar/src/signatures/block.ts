// A signature block is a CMS SignedData on a signature file: "Digital Signatures" in the JAR File Specification.
import {
  CmsError,
  type CmsErrorCode,
  SignedData,
  type SignerTrustOptions,
  type ValidSigner,
  verifySignedData,
} from '@anycurve/cms';
import { sameBytes } from '@anycurve/internal/bytes';
import type { Entry } from '../archive/entry.ts';
import { entryError, invalidArgument, type JarErrorCode } from '../errors.ts';
import { JAR_LIMITS } from '../limits.ts';
import type { SignatureEntries } from './layout.ts';
import type { OpenJar } from './open-jar.ts';

/** id-data (RFC 5652 §4). */
const PLAIN_DATA = '1.2.840.113549.1.7.1';

/** Our codes for those of CMS. Every other refusal of a block is a `BAD_SIGNATURE`. */
const CODES: Partial<Record<CmsErrorCode, JarErrorCode>> = {
  MALFORMED: 'MALFORMED',
  UNSUPPORTED_FORMAT: 'MALFORMED',
  BAD_CHAIN: 'BAD_CHAIN',
  BAD_TIMESTAMP: 'BAD_TIMESTAMP',
  LEGACY_ALGORITHM: 'LEGACY_ALGORITHM',
  UNSUPPORTED_ALGORITHM: 'UNSUPPORTED_ALGORITHM',
  LIMIT_EXCEEDED: 'LIMIT_EXCEEDED',
};

/** Reads a block. With `jarsigner -internalsf` it holds a copy of its signature file. */
export function readBlock(jar: OpenJar, block: Entry, file: Entry, allowWeak?: boolean): SignedData {
  const bytes = jar.archive.read(block, JAR_LIMITS.blockBytes + file.size);
  const message = blaming(block, 'cannot be read', () => SignedData.parse(bytes, { allowWeak }));
  // The JDK would take a block in PEM for no signature at all.
  const isBinary = sameBytes(message.der, bytes.subarray(0, message.der.length));
  if (isBinary && message.contentType === PLAIN_DATA) return message;
  throw entryError('MALFORMED', block.name, 'is not a binary signature on plain data');
}

/** "Signature Validation", step 1: every block signs the signature file, whose content is returned. */
export function verifySignature(
  jar: OpenJar,
  { file, blocks }: SignatureEntries,
  trust: SignerTrustOptions,
): { content: Uint8Array; signers: ValidSigner[] } {
  const content = jar.readText(file);
  const signers = blocks.flatMap((block) =>
    verifyBlock(block, readBlock(jar, block, file, trust.allowWeak), content, trust),
  );
  return { content, signers };
}

/** Checks that a block has signers, that all of them signed this content, and that the options trust them. */
function verifyBlock(
  block: Entry,
  message: SignedData,
  content: Uint8Array,
  options: SignerTrustOptions,
): readonly ValidSigner[] {
  return blaming(block, 'is refused', () => {
    const { signers } = verifySignedData(message, { ...options, content });
    // CMS only leaves such a stamp aside. The JDK treats the whole JAR as unsigned.
    const weakStamp = signers.find(({ timestampError }) => timestampError?.code === 'LEGACY_ALGORITHM')?.timestampError;
    if (weakStamp) throw weakStamp;
    return signers;
  });
}

function blaming<Value>({ name }: Entry, verdict: string, step: () => Value): Value {
  try {
    return step();
  } catch (cause) {
    if (!(cause instanceof CmsError)) throw cause;
    if (cause.code === 'INVALID_ARGUMENT') throw invalidArgument(cause.message);
    const code = CODES[cause.code] ?? 'BAD_SIGNATURE';
    throw entryError(code, name, `${verdict}: ${cause.message}`, { cause });
  }
}
