// The members that Java has, and that no other test happens to call.
import { describe, expect, it } from 'vitest';
import * as spi from '../src/index.ts';

describe("Java's lesser members", () => {
  it.each([
    ['AES/CBC/PKCS5Padding', 16],
    ['AES/GCM/NoPadding', 16],
    ['ChaCha20-Poly1305', 0],
  ])('give the block of %s as %i bytes', (algorithm, bytes) => {
    expect(spi.Cipher.getInstance(algorithm).getBlockSize()).toBe(bytes);
  });

  it('encapsulate and decapsulate through the twins', async () => {
    const { publicKey, privateKey } = spi.generateKeyPair('ML-KEM-768');
    const kem = spi.KEM.getInstance('ML-KEM');
    const sent = await kem.newEncapsulator(publicKey).encapsulateAsync();
    expect((await kem.newDecapsulator(privateKey).decapsulateAsync(sent.encapsulation())).equals(sent.key())).toBe(
      true,
    );
  });

  it('read a private key through the twin', async () => {
    const { privateKey } = spi.generateKeyPair('P-256');
    const spec = new spi.PKCS8EncodedKeySpec(privateKey.getEncoded());
    expect((await spi.KeyFactory.getInstance('EC').generatePrivateAsync(spec)).equals(privateKey)).toBe(true);
  });

  it('let a seed add to a generator, and never fix its output', () => {
    const [first, second] = [spi.SecureRandom.getInstanceStrong(), new spi.SecureRandom()].map((random) => {
      random.setSeed(new Uint8Array(32));
      return random.generateSeed(32);
    });
    expect(first).toHaveLength(32);
    expect(first).not.toEqual(second);
  });

  it('describe a provider and the trailer of PSS', () => {
    const provider = new spi.Provider('Own', '2.1', 'A test');
    expect([provider.getVersionStr(), provider.getInfo()]).toEqual(['2.1', 'A test']);
    expect(spi.PSSParameterSpec.forDigest('SHA-256').getTrailerField()).toBe(1);
  });
});
