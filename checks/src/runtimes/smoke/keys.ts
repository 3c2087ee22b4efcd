import { defaultBackend, primeField } from '@anycurve/field';
import { type ECParameterSpec, KeyAgreement, Signature } from '@anycurve/spi';
import { wrapCryptoKeyPair } from '@anycurve/spi/webcrypto';
import { Certificate, readPrivateKey, readPublicKey, verifyChain } from '@anycurve/x509';
import { bytesToHex, hexToBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import { expectEqual, expectRefusal } from './expect.ts';
import type { Fixture } from './fixture.ts';

const P256 = 2n ** 256n - 2n ** 224n + 2n ** 192n + 2n ** 96n - 1n;

/** Asking for `limb` gives it where it is the default, and an error elsewhere. */
export function testBackend(): void {
  const requireLimb = (): string => primeField(P256, { backend: 'limb' }).backend;
  if (defaultBackend() === 'limb') expectEqual(requireLimb(), 'limb', 'the back end');
  else expectRefusal(requireLimb, 'BACKEND_UNAVAILABLE');
}

/** ECDH on a curve without a name gives OpenSSL's secret. */
export function testAgreement({ agreement: { key, peer, secret } }: Fixture): void {
  const privateKey = readPrivateKey(key);
  expectEqual((privateKey.getParams() as ECParameterSpec).name, undefined, "the curve's name");
  const agreement = KeyAgreement.getInstance('ECDH');
  agreement.init(privateKey);
  agreement.doPhase(readPublicKey(peer), true);
  expectEqual(bytesToHex(agreement.generateSecret()), secret, 'the secret');
}

/** OpenSSL's signature holds for its message and for no other. Gives a signature of our own. */
export function testSignature({ algorithm, key, signature }: Fixture['signatures'][number], message: string): string {
  const privateKey = readPrivateKey(key);
  const scheme = Signature.getInstance(algorithm);
  for (const text of [message, `${message}!`]) {
    scheme.initVerify(readPublicKey(key));
    scheme.update(utf8ToBytes(text));
    expectEqual(scheme.verify(hexToBytes(signature)), text === message, `the verdict on "${text}"`);
  }
  scheme.initSign(privateKey);
  scheme.update(utf8ToBytes(message));
  return bytesToHex(scheme.sign());
}

/** A key that the runtime's WebCrypto will not give up signs through the facade. */
export async function testWebCrypto({ message }: Fixture): Promise<void> {
  const pair = await crypto.subtle.generateKey({ name: 'ECDSA', namedCurve: 'P-256' }, false, ['sign', 'verify']);
  const { privateKey, publicKey } = await wrapCryptoKeyPair(pair);
  const [signer, verifier] = [0, 1].map(() => Signature.getInstance('SHA256withECDSA'));
  signer.initSign(privateKey);
  verifier.initVerify(publicKey);
  for (const scheme of [signer, verifier]) scheme.update(utf8ToBytes(message));
  expectEqual(verifier.verify(await signer.signAsync()), true, 'the verdict');
}

/** OpenSSL's chain is valid for its host, but not for another or without its intermediate. */
export function testChain({ chain }: Fixture): void {
  const [leaf, intermediate, root] = [chain.leaf, chain.intermediate, chain.root].map((pem) => Certificate.parse(pem));
  const options = { roots: [root], intermediates: [intermediate], hostname: 'localhost' };
  const subjects = verifyChain(leaf, options).map(({ subject }) => subject.toString());
  expectEqual(subjects.join(' '), 'CN=leaf CN=intermediate CN=root', 'the path');
  expectRefusal(() => verifyChain(leaf, { ...options, hostname: 'other.test' }), 'HOSTNAME_MISMATCH');
  expectRefusal(() => verifyChain(leaf, { ...options, intermediates: [] }), 'UNTRUSTED');
}
