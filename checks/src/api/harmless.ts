/**
 * Uses that no longer compile, though no program can have depended on them. Each needs its reason. The usual ones: users
 * only ever `read` a type that they are given, and only ever `write` one that they pass.
 */
export const HARMLESS: readonly string[] = [
  // New causes get new codes. No code that was thrown has changed its meaning.
  '@anycurve/pkcs11 Pkcs11ErrorCode: read',
  // Only `compileMachine` makes a machine, and no function takes one from elsewhere to build tables in.
  '@anycurve/field/machine Machine: write',
  // Tables that are looked into by name, and grow with each new facade or family of keys. Users make no value of them.
  '@anycurve/spi Engines: write',
  '@anycurve/spi KeyPairOf: write',
  '@anycurve/spi/core Engines: write',
  '@anycurve/spi/core KeyPairOf: write',
  // Only `createSecureContext` makes a context. What it holds is private.
  '@anycurve/tls/compat SecureContext: write',
  // New schemes name certificates that were unsupported. Those that had a scheme keep it.
  '@anycurve/x509 SignatureScheme: read',
];
