// Which families of built-in algorithms a program has included, and which it would have to add for an algorithm.
// This is in every bundle, so it knows the families by their names alone.

/** The names of the families that have been included. */
export const includedNames = /* @__PURE__ */ new Set<string>();

/** Each export of `@anycurve/spi/algorithms`, and the algorithms that need it, by their upper-case standard names. */
const NEEDED_BY = {
  aesCbc: /^AES\/(CBC|ECB)\//,
  aesCmac: /^AESCMAC$/,
  aesGcm: /^AES\/GCM\//,
  chacha20Poly1305: /^CHACHA20-POLY1305$/,
  ec: /^EC(DHC?)?$|WITHECD?DSA/,
  eddsa: /^ED(DSA|25519|448)$/,
  hkdf: /^HKDF-/,
  hmac: /^HMAC/,
  md5: /MD5/,
  mlKem: /^ML-KEM/,
  pbkdf1: /^PBKDF1/,
  pbkdf2: /^PBKDF2/,
  rsa: /^RSA|WITHRSA$/,
  scrypt: /^SCRYPT$/,
  sha1: /SHA-?1/,
  sha2: /^SHA-[235]|^NATIVEPRNG$/,
  sha3: /SHA3-/,
  tls12Prf: /^TLS12-PRF-/,
  xdh: /^X(DH|25519|448)$/,
};

/** The name under which `@anycurve/spi/algorithms` exports a family. */
export type FamilyName = keyof typeof NEEDED_BY;

/** Ends the message for an algorithm that was not found, if to include a family would help. */
export function adviceFor(standardName: string): string {
  const missing = Object.entries(NEEDED_BY)
    .filter(([family, pattern]) => pattern.test(standardName) && !includedNames.has(family))
    .map(([family]) => family)
    .join(', ');
  return missing && `: call includeAlgorithms(${missing}) first, with { ${missing} } from '@anycurve/spi/algorithms'`;
}
