/**
 * Signs and verifies JARs, as jarsigner does.
 *
 * @module
 */

// Verifying
export { type JarSigner, type VerifiedJar, verifyJar, type VerifyJarOptions } from './api/verify.ts';

// Signing
export { signJar, type SignJarOptions } from './api/sign.ts';
export type { JarDigest } from './manifest/digests.ts';

// Reading without judging
export {
  type JarFile,
  readJar,
  type ReadJarOptions,
  type UnverifiedJar,
  type UnverifiedSignature,
} from './api/read.ts';

// Progress, errors and limits
export type { JarProgressOptions } from './signatures/open-jar.ts';
export { JarError, type JarErrorCode, type JarFault } from './errors.ts';
export { JAR_LIMITS, type JarLimitOptions } from './limits.ts';
