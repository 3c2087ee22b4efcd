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

/** Makes a key pair: see {@link core.generateKeyPair}. */
export const generateKeyPair: typeof core.generateKeyPair = /* @__PURE__ */ withAllAlgorithms(core.generateKeyPair);
/** The async twin of {@link generateKeyPair}. */
export const generateKeyPairAsync: typeof core.generateKeyPairAsync = /* @__PURE__ */ withAllAlgorithms(
  core.generateKeyPairAsync,
);

/** Signs a message: see {@link core.sign}. */
export const sign: typeof core.sign = /* @__PURE__ */ withAllAlgorithms(core.sign);
/** The async twin of {@link sign}. */
export const signAsync: typeof core.signAsync = /* @__PURE__ */ withAllAlgorithms(core.signAsync);

/** Says whether a signature is good: see {@link core.verify}. */
export const verify: typeof core.verify = /* @__PURE__ */ withAllAlgorithms(core.verify);
/** The async twin of {@link verify}. */
export const verifyAsync: typeof core.verifyAsync = /* @__PURE__ */ withAllAlgorithms(core.verifyAsync);

/** Gives the secret that is shared with a peer: see {@link core.agree}. */
export const agree: typeof core.agree = /* @__PURE__ */ withAllAlgorithms(core.agree);
/** The async twin of {@link agree}. */
export const agreeAsync: typeof core.agreeAsync = /* @__PURE__ */ withAllAlgorithms(core.agreeAsync);

/** Gives the `Signature` that suits a key: see {@link core.signatureFor}. */
export const signatureFor: typeof core.signatureFor = /* @__PURE__ */ withAllAlgorithms(core.signatureFor);

/** The list of providers: see {@link core.Security}. */
export const Security: typeof core.Security = /* @__PURE__ */ withAllAlgorithms(core.Security);
/** An instance of {@link core.Security}. */
export type Security = core.Security;

/** Turns parameters from DER into a spec and back: see {@link core.AlgorithmParameters}. */
export const AlgorithmParameters: typeof core.AlgorithmParameters = /* @__PURE__ */ withAllAlgorithms(
  core.AlgorithmParameters,
);
/** An instance of {@link core.AlgorithmParameters}. */
export type AlgorithmParameters = core.AlgorithmParameters;

/** Encrypts and decrypts: see {@link core.Cipher}. */
export const Cipher: typeof core.Cipher = /* @__PURE__ */ withAllAlgorithms(core.Cipher);
/** An instance of {@link core.Cipher}. */
export type Cipher = core.Cipher;

/** Derives keys: see {@link core.KDF}. */
export const KDF: typeof core.KDF = /* @__PURE__ */ withAllAlgorithms(core.KDF);
/** An instance of {@link core.KDF}. */
export type KDF = core.KDF;

/** Sends a fresh secret to the holder of a private key: see {@link core.KEM}. */
export const KEM: typeof core.KEM = /* @__PURE__ */ withAllAlgorithms(core.KEM);
/** An instance of {@link core.KEM}. */
export type KEM = core.KEM;

/** Agrees on a secret: see {@link core.KeyAgreement}. */
export const KeyAgreement: typeof core.KeyAgreement = /* @__PURE__ */ withAllAlgorithms(core.KeyAgreement);
/** An instance of {@link core.KeyAgreement}. */
export type KeyAgreement = core.KeyAgreement;

/** Turns key specs into keys and back: see {@link core.KeyFactory}. */
export const KeyFactory: typeof core.KeyFactory = /* @__PURE__ */ withAllAlgorithms(core.KeyFactory);
/** An instance of {@link core.KeyFactory}. */
export type KeyFactory<Pair extends core.KeyPair = core.KeyPair> = core.KeyFactory<Pair>;

/** Makes secret keys: see {@link core.KeyGenerator}. */
export const KeyGenerator: typeof core.KeyGenerator = /* @__PURE__ */ withAllAlgorithms(core.KeyGenerator);
/** An instance of {@link core.KeyGenerator}. */
export type KeyGenerator = core.KeyGenerator;

/** Makes key pairs: see {@link core.KeyPairGenerator}. */
export const KeyPairGenerator: typeof core.KeyPairGenerator = /* @__PURE__ */ withAllAlgorithms(core.KeyPairGenerator);
/** An instance of {@link core.KeyPairGenerator}. */
export type KeyPairGenerator<Pair extends core.KeyPair = core.KeyPair> = core.KeyPairGenerator<Pair>;

/** Authenticates messages: see {@link core.Mac}. */
export const Mac: typeof core.Mac = /* @__PURE__ */ withAllAlgorithms(core.Mac);
/** An instance of {@link core.Mac}. */
export type Mac = core.Mac;

/** Hashes messages: see {@link core.MessageDigest}. */
export const MessageDigest: typeof core.MessageDigest = /* @__PURE__ */ withAllAlgorithms(core.MessageDigest);
/** An instance of {@link core.MessageDigest}. */
export type MessageDigest = core.MessageDigest;

/** A source of random bytes: see {@link core.SecureRandom}. */
export const SecureRandom: typeof core.SecureRandom = /* @__PURE__ */ withAllAlgorithms(core.SecureRandom);
/** An instance of {@link core.SecureRandom}. */
export type SecureRandom = core.SecureRandom;

/** Signs and verifies: see {@link core.Signature}. */
export const Signature: typeof core.Signature = /* @__PURE__ */ withAllAlgorithms(core.Signature);
/** An instance of {@link core.Signature}. */
export type Signature = core.Signature;
