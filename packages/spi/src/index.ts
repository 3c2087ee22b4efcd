/**
 * The Java Cryptography Architecture in TypeScript: facades, the providers behind them, and keys. Each facade here is
 * the very class of `@anycurve/spi/core`, and brings all built-in algorithms with it.
 *
 * @module
 */
import * as algorithms from './algorithms/index.ts';
import * as core from './core.ts';

export * from './core.ts';
export { OpenError } from './hpke/errors.ts';
export { open, openAsync, type OpenOptions, seal, sealAsync, type SealOptions } from './hpke/single-shot.ts';

/**
 * Gives back the class, and includes every family. Only the classes below can tell that it has run, so a bundler may
 * drop each call whose class is not used, and with the last of them the algorithms. Nothing is made until first use.
 */
function withAllAlgorithms<Class>(facade: Class): Class {
  core.includeAlgorithms(...Object.values(algorithms));
  return facade;
}

// These constants shadow the exports of core. Their tag has the compiler leave them out of the published declarations,
// where the `export *` above then gives an editor the real functions and classes, with their examples. It stands in a
// line comment, which only the compiler reads.

// @internal
export const generateKeyPair: typeof core.generateKeyPair = /* @__PURE__ */ withAllAlgorithms(core.generateKeyPair);
// @internal
export const generateKeyPairAsync: typeof core.generateKeyPairAsync = /* @__PURE__ */ withAllAlgorithms(
  core.generateKeyPairAsync,
);

// @internal
export const sign: typeof core.sign = /* @__PURE__ */ withAllAlgorithms(core.sign);
// @internal
export const signAsync: typeof core.signAsync = /* @__PURE__ */ withAllAlgorithms(core.signAsync);

// @internal
export const verify: typeof core.verify = /* @__PURE__ */ withAllAlgorithms(core.verify);
// @internal
export const verifyAsync: typeof core.verifyAsync = /* @__PURE__ */ withAllAlgorithms(core.verifyAsync);

// @internal
export const agree: typeof core.agree = /* @__PURE__ */ withAllAlgorithms(core.agree);
// @internal
export const agreeAsync: typeof core.agreeAsync = /* @__PURE__ */ withAllAlgorithms(core.agreeAsync);

// @internal
export const signatureFor: typeof core.signatureFor = /* @__PURE__ */ withAllAlgorithms(core.signatureFor);

// @internal
export const Security: typeof core.Security = /* @__PURE__ */ withAllAlgorithms(core.Security);
// @internal
export type Security = core.Security;

// @internal
export const AlgorithmParameters: typeof core.AlgorithmParameters = /* @__PURE__ */ withAllAlgorithms(
  core.AlgorithmParameters,
);
// @internal
export type AlgorithmParameters = core.AlgorithmParameters;

// @internal
export const Cipher: typeof core.Cipher = /* @__PURE__ */ withAllAlgorithms(core.Cipher);
// @internal
export type Cipher = core.Cipher;

// @internal
export const KDF: typeof core.KDF = /* @__PURE__ */ withAllAlgorithms(core.KDF);
// @internal
export type KDF = core.KDF;

// @internal
export const KEM: typeof core.KEM = /* @__PURE__ */ withAllAlgorithms(core.KEM);
// @internal
export type KEM = core.KEM;

// @internal
export const KeyAgreement: typeof core.KeyAgreement = /* @__PURE__ */ withAllAlgorithms(core.KeyAgreement);
// @internal
export type KeyAgreement = core.KeyAgreement;

// @internal
export const KeyFactory: typeof core.KeyFactory = /* @__PURE__ */ withAllAlgorithms(core.KeyFactory);
// @internal
export type KeyFactory<Pair extends core.KeyPair = core.KeyPair> = core.KeyFactory<Pair>;

// @internal
export const KeyGenerator: typeof core.KeyGenerator = /* @__PURE__ */ withAllAlgorithms(core.KeyGenerator);
// @internal
export type KeyGenerator = core.KeyGenerator;

// @internal
export const KeyPairGenerator: typeof core.KeyPairGenerator = /* @__PURE__ */ withAllAlgorithms(core.KeyPairGenerator);
// @internal
export type KeyPairGenerator<Pair extends core.KeyPair = core.KeyPair> = core.KeyPairGenerator<Pair>;

// @internal
export const Mac: typeof core.Mac = /* @__PURE__ */ withAllAlgorithms(core.Mac);
// @internal
export type Mac = core.Mac;

// @internal
export const MessageDigest: typeof core.MessageDigest = /* @__PURE__ */ withAllAlgorithms(core.MessageDigest);
// @internal
export type MessageDigest = core.MessageDigest;

// @internal
export const SecureRandom: typeof core.SecureRandom = /* @__PURE__ */ withAllAlgorithms(core.SecureRandom);
// @internal
export type SecureRandom = core.SecureRandom;

// @internal
export const Signature: typeof core.Signature = /* @__PURE__ */ withAllAlgorithms(core.Signature);
// @internal
export type Signature = core.Signature;
