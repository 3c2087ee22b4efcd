// Keys for the curve benchmarks, and the calls that an application would make with them.
import crypto from 'node:crypto';
import {
  type ECParameterSpec,
  type ECPublicKey,
  type EdECPublicKey,
  KeyAgreement,
  type KeyPair,
  KeyPairGenerator,
  type PrivateKey,
  type PublicKey,
  Signature,
  type XECPublicKey,
} from '@anycurve/spi';

const PROVIDER = 'Anycurve';
export const PEERS = 64;
export const MESSAGE = new Uint8Array(64).fill(7);

export function generate(algorithm: string, spec?: ECParameterSpec): KeyPair {
  const generator = KeyPairGenerator.getInstance(algorithm, PROVIDER);
  if (spec !== undefined) generator.initialize(spec);
  return generator.generateKeyPair();
}

export function agree(algorithm: string, key: PrivateKey, peer: PublicKey): Uint8Array {
  const agreement = KeyAgreement.getInstance(algorithm, PROVIDER);
  agreement.init(key);
  agreement.doPhase(peer, true);
  return agreement.generateSecret();
}

export function sign(algorithm: string, key: PrivateKey): Uint8Array {
  const signature = Signature.getInstance(algorithm, PROVIDER);
  signature.initSign(key);
  signature.update(MESSAGE);
  return signature.sign();
}

export function verify(algorithm: string, key: PublicKey, signed: Uint8Array, message = MESSAGE): boolean {
  const signature = Signature.getInstance(algorithm, PROVIDER);
  signature.initVerify(key);
  signature.update(message);
  return signature.verify(signed);
}

export function accepted(verdict: boolean): void {
  if (!verdict) throw new Error('a good signature was refused');
}

export function rawBytesOf(key: PublicKey): Uint8Array {
  return (key as ECPublicKey | XECPublicKey | EdECPublicKey).getRawBytes();
}

function nodeKeys({ publicKey, privateKey }: KeyPair): Record<'publicKey' | 'privateKey', crypto.KeyObject> {
  const der = (key: PublicKey | PrivateKey): Buffer => Buffer.from(key.getEncoded() ?? []);
  return {
    publicKey: crypto.createPublicKey({ key: der(publicKey), format: 'der', type: 'spki' }),
    privateKey: crypto.createPrivateKey({ key: der(privateKey), format: 'der', type: 'pkcs8' }),
  };
}

/** Key pairs in the forms of all libraries. `at` walks through them. */
export function parties(algorithm: string, spec?: ECParameterSpec, count = PEERS) {
  const all = Array.from({ length: count }, () => {
    const pair = generate(algorithm, spec);
    return { ours: pair, node: nodeKeys(pair), raw: rawBytesOf(pair.publicKey) };
  });
  return { all, at: (call: number) => all[call % count] };
}

/** A public key, and its signature of the message. */
export interface Signer {
  key: PublicKey;
  raw: Uint8Array;
  signature: Uint8Array;
}

/** Most of an operation's JavaScript runs once in it, so the engine needs thousands of them to optimise it. */
export const WARM_UP_MS = 700;

/** Twice as long as a race lets one contender run, since a signer can take longer to make than to verify. */
const MAKING_MS = 2000;

/** More than Anycurve remembers, so that a key would find no trace of itself even if a race came round to it again. */
const LEAST_SIGNERS = 300;

/** Gives each call of a race a key that has never been verified with. */
export function freshSigners(algorithm: string, spec?: ECParameterSpec): (call: number) => Signer {
  const signers: Signer[] = [];
  for (const end = performance.now() + MAKING_MS; signers.length < LEAST_SIGNERS || performance.now() < end;) {
    const { publicKey, privateKey } = generate(spec === undefined ? algorithm : 'EC', spec);
    signers.push({ key: publicKey, raw: rawBytesOf(publicKey), signature: sign(algorithm, privateKey) });
  }
  return (call) => signers[call % signers.length];
}
