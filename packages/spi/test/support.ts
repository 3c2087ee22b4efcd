import { seededRandom } from '@anycurve/testing';
import { expect } from 'vitest';
import {
  ECGenParameterSpec,
  ECParameterSpec,
  KeyAgreement,
  KeyFactory,
  KeyPairGenerator,
  PKCS8EncodedKeySpec,
  type PrivateKey,
  type Provider,
  PublicKey,
  SecureRandom,
  Signature,
  X509EncodedKeySpec,
} from '../src/index.ts';

export const PROVIDERS = ['Anycurve', 'Node'];

/** Gives the same bytes in every run. */
export class SeededRandom extends SecureRandom {
  readonly #next;

  constructor(seed: string) {
    super();
    this.#next = seededRandom(seed);
  }

  override nextBytes(bytes: Uint8Array) {
    bytes.set(this.#next(bytes.length));
  }
}

/** Gives the bytes of a test vector, each time. */
export class FixedRandom extends SecureRandom {
  readonly #bytes;

  constructor(bytes: Uint8Array) {
    super();
    this.#bytes = bytes;
  }

  override nextBytes(bytes: Uint8Array) {
    bytes.set(this.#bytes);
  }
}

export function ecPair(curve: string | ECParameterSpec = 'P-256', random?: SecureRandom) {
  const generator = KeyPairGenerator.getInstance('EC');
  generator.initialize(typeof curve === 'string' ? new ECGenParameterSpec(curve) : curve, random);
  return generator.generateKeyPair();
}

export function pairOf<Name extends string>(algorithm: Name) {
  const generator = KeyPairGenerator.getInstance(algorithm);
  if (algorithm.startsWith('RSA')) generator.initialize(2048);
  return generator.generateKeyPair();
}

export function withAnotherGenerator(name = 'P-256') {
  return ECParameterSpec.named(name).withGenerator(ecPair(name).publicKey.getW());
}

export function readPublic(der: Uint8Array) {
  const spec = new X509EncodedKeySpec(der);
  return KeyFactory.getInstance(spec.getAlgorithm()).generatePublic(spec);
}

export function readPrivate(der: Uint8Array) {
  const spec = new PKCS8EncodedKeySpec(der);
  return KeyFactory.getInstance(spec.getAlgorithm()).generatePrivate(spec);
}

export function agree(key: PrivateKey, peer: PublicKey, provider?: string | Provider) {
  const agreement = KeyAgreement.getInstance(key.getAlgorithm() === 'EC' ? 'ECDH' : 'XDH', provider);
  agreement.init(key);
  agreement.doPhase(peer, true);
  return agreement.generateSecret();
}

interface SignOptions {
  provider?: string | Provider;
  params?: object;
  random?: SecureRandom;
}

export function sign(algorithm: string, key: PrivateKey, message: Uint8Array, options: SignOptions = {}) {
  const signature = Signature.getInstance(algorithm, options.provider);
  if (options.params) signature.setParameter(options.params);
  signature.initSign(key, options.random);
  signature.update(message);
  return signature.sign();
}

export function verify(
  algorithm: string,
  key: PublicKey,
  message: Uint8Array,
  bytes: Uint8Array,
  options: SignOptions = {},
) {
  const signature = Signature.getInstance(algorithm, options.provider);
  signature.initVerify(key);
  if (options.params) signature.setParameter(options.params);
  signature.update(message);
  return signature.verify(bytes);
}

/** Matches a thrown error by its class name, and by its message or code. */
export function refusal(name: string, detail?: RegExp | string) {
  const more = typeof detail === 'string' ? { code: detail } : { message: expect.stringMatching(detail ?? /./) };
  return expect.objectContaining({ name, ...more });
}

export function flipped(bytes: Uint8Array, index = bytes.length - 1) {
  return bytes.map((byte, at) => (at === index ? byte ^ 1 : byte));
}

/** The same public key, in a class that the built-in providers have never seen. */
export function inForeignClass(key: PublicKey): PublicKey {
  return new (class extends PublicKey {
    getAlgorithm = () => key.getAlgorithm();
    override getParams = () => key.getParams();
    getEncoded = () => key.getEncoded();
  })();
}
