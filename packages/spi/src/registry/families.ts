// Which families of built-in algorithms a program has included, and which it would have to add for an algorithm.
// This is in every bundle, so it knows the families by their names alone.
import { lookupName } from './names.ts';

/** The names of the families that have been included. */
export const includedNames = /* @__PURE__ */ new Set<string>();

/** The exports of `@anycurve/spi/algorithms`, and the algorithms that need each, by their upper-case standard names. */
const NEEDED_BY = {
  aesCbc: /^AES\/(CBC|ECB)\//,
  aesCmac: /^AESCMAC$/,
  aesCtr: /^AES\/CTR\//,
  aesGcm: /^AES\/GCM\//,
  aesKeyWrap: /^AES\/KWP?\//,
  chacha20Poly1305: /^CHACHA20-POLY1305$/,
  dsa: /(^|WITH)DSA$/,
  ec: /^EC(DHC?)?$|WITHECD?DSA/,
  eddsa: /^ED(DSA|25519|448)$/,
  hkdf: /^HKDF-/,
  hmac: /^HMAC/,
  md5: /MD5/,
  mlDsa: /^ML-DSA/,
  mlKem: /^ML-KEM/,
  pbkdf1: /^PBKDF1/,
  pbkdf2: /^PBKDF2/,
  rsa: /^RSA|WITHRSA$/,
  rsaOaep: /OAEP/,
  scrypt: /^SCRYPT$/,
  sha1: /SHA-?1|OAEPPADDING/,
  sha2: /^SHA-[235]|^NATIVEPRNG$/,
  sha3: /SHA3-|^SHAKE256-512$/,
  tls12Prf: /^TLS12-PRF-/,
  x963Kdf: /^X963/,
  xdh: /^X(DH|25519|448)$/,
};

/** The name under which `@anycurve/spi/algorithms` exports a family. */
export type FamilyName = keyof typeof NEEDED_BY | 'rareCurves' | 'secretKeys' | 'rsaVerification';

/** Ends an error's message by saying how to include these families. It is empty if they all are included. */
export function adviceToInclude(names: readonly string[]): string {
  const missing = names.filter((name) => !includedNames.has(name)).join(', ');
  return missing && `: call includeAlgorithms(${missing}) first, with { ${missing} } from '@anycurve/spi/algorithms'`;
}

/** The same, for the families that an algorithm needs. */
export function adviceFor(type: string, algorithm: string): string {
  if (type === 'KeyGenerator') return adviceToInclude(['secretKeys']);
  const name = lookupName(type, algorithm);
  const needed = Object.entries(NEEDED_BY).filter(([, pattern]) => pattern.test(name));
  return adviceToInclude(needed.map(([family]) => family));
}
