// Which signature algorithm goes with a key. The command line takes its defaults from here too.
import { Signature } from '../api/signature.ts';
import { InvalidAlgorithmParameterError, InvalidKeyError, NoSuchAlgorithmError } from '../base/errors.ts';
import { Key } from '../keys/key.ts';
import { requireKey } from '../keys/requirements.ts';
import type { RSAPrivateKey, RSAPublicKey } from '../keys/rsa.ts';
import { pssDigest, PSSParameterSpec } from '../parameters/pss.ts';
import { type AlgorithmParameterSpec, NamedParameterSpec } from '../parameters/specs.ts';
import { type DigestInfo, findDigest } from '../registry/names.ts';
import { optionsOf, type ProviderOptions } from './arguments.ts';

/** The choice of a signature scheme. An option that does not suit the key is an error. */
export interface SignatureOptions extends ProviderOptions {
  /** For ECDSA, RSA and DSA: the hash function, such as `SHA-384`. By default SHA-256, or the one that a PSS key names. */
  hash?: string;
  /** For ECDSA: `der`, the default, as in OpenSSL and X.509; or `p1363`, r and s side by side, as in JWS and WebCrypto. */
  format?: 'der' | 'p1363';
  /** For RSA: RSASSA-PSS in place of PKCS#1 v1.5. A key that is for PSS alone needs no such option. */
  pss?: boolean;
  /** For PSS: the bytes of salt. By default as many as the hash has, and `verify` then also accepts the longest. */
  saltLength?: number | 'longest';
  /** For a scheme that is named after the key's parameters: what `setParameter` takes, such as the context of EdDSA or ML-DSA. */
  params?: AlgorithmParameterSpec;
}

/** The names of PKCS#1 v1.5, of DSA, and of ECDSA in either format, with one hash function. */
type Algorithms = Record<'rsa' | 'dsa' | 'der' | 'p1363', string>;

const DEFAULT_HASH = 'SHA-256';

/** By the hash function's standard name. To join a name afresh for each call would show in a P-256 signature's time. */
const ALGORITHMS = /* @__PURE__ */ new Map<string, Algorithms>();

/**
 * Gives the `Signature` that `sign` uses for a key, for a message that comes in pieces. Call `initSign` or `initVerify`
 * next. Unlike the function `verify`, it accepts only one length of PSS salt, and throws for a malformed signature.
 *
 * @param key - The private or the public key.
 * @example
 * ```ts
 * import { createReadStream, readFileSync } from 'node:fs';
 * import { generateKeyPair, signatureFor, verify } from '@anycurve/spi';
 *
 * const { publicKey, privateKey } = generateKeyPair('P-256');
 * const signer = signatureFor(privateKey);
 * signer.initSign(privateKey);
 * for await (const piece of createReadStream('message.txt')) signer.update(piece);
 * console.log(verify(publicKey, readFileSync('message.txt'), signer.sign())); // true
 * ```
 * @throws An `InvalidKeyError` for a key that is not for signatures, and an `IllegalStateError` for one that was
 * destroyed. An `InvalidAlgorithmParameterError` for an option that does not suit the key, and an `IllegalArgumentError`
 * for an unknown one. A `NoSuchProviderError` or a `NoSuchAlgorithmError` if the chosen provider is not there or lacks
 * the scheme.
 */
export function signatureFor(key: Key, options?: SignatureOptions): Signature {
  return chooseScheme(requireKey(key, Key, 'a key'), optionsOf(options));
}

/** Does the same for arguments that have been checked. */
export function chooseScheme(key: Key, options: SignatureOptions): Signature {
  const family = key.getAlgorithm();
  const isRsa = family === 'RSA' || family === 'RSASSA-PSS';
  const { hash, format, pss, saltLength, params, provider } = options;
  if (pss !== undefined && typeof pss !== 'boolean') refuse('the option pss must be true or false');
  if (pss && !isRsa) refuse(`the option pss needs an RSA key, not this ${key}`);
  if (format !== undefined && family !== 'EC') refuse(`the option format needs an EC key, not this ${key}`);
  if (saltLength !== undefined && !usesPss(key, options)) refuse('the option saltLength is for RSASSA-PSS alone');
  if (family !== 'EC' && family !== 'DSA' && !isRsa) return namedScheme(key, options);

  if (params !== undefined) refuse(`the option params is not for this ${key}: use hash, format, pss or saltLength`);
  if (usesPss(key, options)) {
    const signature = Signature.getInstance('RSASSA-PSS', provider);
    signature.setParameter(pssParameters(key as RSAPublicKey | RSAPrivateKey, options));
    return signature;
  }
  if (format !== undefined && format !== 'der' && format !== 'p1363') refuse("the option format is 'der' or 'p1363'");
  const algorithms = ALGORITHMS.get(hash ?? DEFAULT_HASH) ?? algorithmsOn(digestOf(hash ?? DEFAULT_HASH));
  return Signature.getInstance(algorithms[isRsa ? 'rsa' : family === 'DSA' ? 'dsa' : (format ?? 'der')], provider);
}

function algorithmsOn({ name, infix }: DigestInfo): Algorithms {
  const algorithms = {
    rsa: `${infix}withRSA`,
    dsa: `${infix}withDSA`,
    der: `${infix}withECDSA`,
    p1363: `${infix}withECDSAinP1363Format`,
  };
  ALGORITHMS.set(name, algorithms);
  return algorithms;
}

/** Says whether the scheme is RSASSA-PSS. */
export function usesPss(key: Key, { pss }: SignatureOptions): boolean {
  return pss === true || key.getAlgorithm() === 'RSASSA-PSS';
}

/** A scheme such as Ed25519, which has the name of its key's parameters and leaves no choice of hash function. */
function namedScheme(key: Key, { hash, params, provider }: SignatureOptions): Signature {
  const own = key.getParams();
  const name = own instanceof NamedParameterSpec ? own.getName() : key.getAlgorithm();
  // The key's own provider need not be registered, and may be the only one that knows the algorithm.
  const home = key.getProvider();
  let signature: Signature;
  try {
    signature = Signature.getInstance(name, provider ?? (home?.getService('Signature', name) ? home : undefined));
  } catch (cause) {
    if (!(cause instanceof NoSuchAlgorithmError) || provider !== undefined) throw cause;
    throw new InvalidKeyError(`this ${key} is not for signatures`, { cause });
  }
  if (hash !== undefined) refuse(`${name} has its own hash function: leave out the option hash`);
  if (params !== undefined) signature.setParameter(params);
  return signature;
}

function pssParameters(key: RSAPublicKey | RSAPrivateKey, { hash, saltLength }: SignatureOptions): PSSParameterSpec {
  const own = key.getParams();
  const digest = digestOf(hash ?? own?.getDigestAlgorithm() ?? DEFAULT_HASH).name;
  const usual = own?.getDigestAlgorithm() === digest ? own : PSSParameterSpec.forDigest(digest);
  if (saltLength === undefined) return usual;
  // RFC 8017 §9.1.1: the encoded message has one bit less than the modulus, and holds the salt, the hash and two bytes.
  const encodedBytes = Math.ceil((key.getModulus().toString(2).length - 1) / 8);
  const longest = Math.max(0, encodedBytes - pssDigest(digest).length - 2);
  return new PSSParameterSpec(
    digest,
    'MGF1',
    usual.getMGFParameters(),
    saltLength === 'longest' ? longest : saltLength,
  );
}

function digestOf(hash: string): DigestInfo {
  const digest = findDigest(hash);
  if (digest !== undefined && digest.name !== 'MD5') return digest;
  return refuse(`${JSON.stringify(hash)} is not a hash function for signatures, such as SHA-256, SHA-384 or SHA3-256`);
}

function refuse(message: string): never {
  throw new InvalidAlgorithmParameterError(message);
}
