import { createPrivateKey, createPublicKey, diffieHellman } from 'node:crypto';
import { fromHex, toHex } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import {
  ECGenParameterSpec,
  ECParameterSpec,
  KeyAgreement,
  KeyFactory,
  type KeyPair,
  KeyPairGenerator,
  NamedParameterSpec,
  SecureRandom,
  XECPrivateKeySpec,
  XECPublicKey,
} from '../src/index.ts';
import { agree, ecPair, pairOf, PROVIDERS, refusal, SeededRandom, withAnotherGenerator } from './support.ts';

const illegalState = refusal('IllegalStateError');

function opensslSecret(own: KeyPair, peer: KeyPair) {
  const privateKey = createPrivateKey({ key: Buffer.from(own.privateKey.getEncoded()!), format: 'der', type: 'pkcs8' });
  const publicKey = createPublicKey({ key: Buffer.from(peer.publicKey.getEncoded()), format: 'der', type: 'spki' });
  return new Uint8Array(diffieHellman({ privateKey, publicKey }));
}

describe.each(PROVIDERS)('KeyAgreement under %s', (provider) => {
  const [alice, bob, carol] = [ecPair(), ecPair(), ecPair()];
  const secret = opensslSecret(alice, bob);

  function started(own = alice, algorithm = 'ECDH') {
    const agreement = KeyAgreement.getInstance(algorithm, provider);
    agreement.init(own.privateKey);
    return agreement;
  }

  it.each([
    ...['P-192', 'P-521', 'secp224k1', 'brainpoolP320t1'].map((name) => ECParameterSpec.named(name)),
    withAnotherGenerator(),
  ])('agrees with OpenSSL on %s', (curve) => {
    const [own, peer] = [ecPair(curve), ecPair(curve)];
    expect(agree(own.privateKey, peer.publicKey, provider)).toStrictEqual(opensslSecret(peer, own));
  });

  it.each(['X25519', 'X448'])('agrees with OpenSSL on %s', (name) => {
    const [own, peer] = [KeyPairGenerator.getInstance(name, provider).generateKeyPair(), pairOf(name)];
    expect(agree(own.privateKey, peer.publicKey, provider)).toStrictEqual(opensslSecret(peer, own));
  });

  it('keeps a leading zero of the secret', () => {
    const random = new SeededRandom('leading zero');
    let peer;
    do peer = ecPair('P-256', random);
    while (agree(alice.privateKey, peer.publicKey, 'Anycurve')[0] !== 0);
    expect(agree(alice.privateKey, peer.publicKey, provider)).toEqual(opensslSecret(alice, peer));
  });

  it('gives the answer of RFC 7748 from a scalar that is not clamped, and leaves it so', () => {
    const scalar = fromHex('77076d0a7318a57d3c16c17251b26645df4c2f87ebc0992ab177fba51db92c2a');
    const key = KeyFactory.getInstance('XDH').generatePrivate(new XECPrivateKeySpec(NamedParameterSpec.X25519, scalar));
    const peer = new XECPublicKey(
      NamedParameterSpec.X25519,
      fromHex('de9edb7d7b7dc1b4d35b61c2ece435373f8343c85b78674dadfc7e146f882b4f'),
    );
    expect(toHex(agree(key, peer, provider))).toBe('4a5d9d5ba4ce2de1728e3bf480350f25e07e21c947d19e3376f09b3c1e161742');
    key.getScalar()!.fill(0);
    expect(key.getScalar()).toEqual(scalar);
  });

  it('wants its calls in order, and keeps the key for another peer', () => {
    const agreement = KeyAgreement.getInstance('ECDH', provider);
    expect(() => agreement.doPhase(bob.publicKey, true)).toThrow(illegalState);
    agreement.init(alice.privateKey);
    expect(() => agreement.generateSecret()).toThrow(illegalState);
    expect(agreement.doPhase(bob.publicKey, true)).toBeNull();
    expect(() => agreement.doPhase(carol.publicKey, true)).toThrow(illegalState);
    expect(agreement.generateSecret()).toEqual(secret);
    expect(() => agreement.generateSecret()).toThrow(illegalState);
    agreement.doPhase(carol.publicKey, true);
    expect(agreement.generateSecret()).toEqual(opensslSecret(alice, carol));
  });

  it.each([
    ['ECDH', 'EC'],
    ['XDH', 'X25519'],
  ])('retries %s after a short buffer', (algorithm, family) => {
    const [own, peer] = [pairOf(family), pairOf(family)];
    const agreement = started(own as never, algorithm);
    const output = new Uint8Array(40);
    agreement.doPhase(peer.publicKey, true);
    expect(() => agreement.generateSecret(output, 9)).toThrow(refusal('ShortBufferError', /32 bytes/));
    expect(() => agreement.generateSecret(output, -1)).toThrow(refusal('IllegalArgumentError'));
    expect(agreement.generateSecret(output, 8)).toBe(32);
    expect(output).toEqual(Uint8Array.of(...new Uint8Array(8), ...opensslSecret(own, peer)));
  });

  it('gives the secret as a key', async () => {
    const agreement = started();
    agreement.doPhase(bob.publicKey, true);
    expect(() => agreement.generateSecret('DES')).toThrow(refusal('NoSuchAlgorithmError'));
    const key = agreement.generateSecret('TlsPremasterSecret');
    expect([key.getAlgorithm(), key.getFormat(), key.getEncoded()]).toEqual(['TlsPremasterSecret', 'RAW', secret]);

    const [own, peer] = [ecPair('P-224'), ecPair('P-224')];
    agreement.init(own.privateKey);
    await agreement.doPhaseAsync(peer.publicKey, true);
    expect((await agreement.generateSecretAsync('AES')).getEncoded()).toEqual(opensslSecret(own, peer).slice(0, 24));
  });

  it('takes the next peer while a secret is on its way', async () => {
    const agreement = started();
    agreement.doPhase(bob.publicKey, true);
    const first = agreement.generateSecretAsync();
    agreement.doPhase(carol.publicKey, true);
    expect([await first, await agreement.generateSecretAsync()]).toEqual([secret, opensslSecret(alice, carol)]);
    await expect(agreement.generateSecretAsync()).rejects.toThrow(illegalState);
  });

  it('lets three parties agree', () => {
    const parties = [alice, bob, carol];
    const agreements = parties.map((party) => started(party));
    const passed = agreements.map((agreement, index) => agreement.doPhase(parties[(index + 1) % 3].publicKey, false));
    expect(() => agreements[0].generateSecret()).toThrow(illegalState);
    agreements.forEach((agreement, index) => agreement.doPhase(passed[(index + 1) % 3], true));
    const expected = opensslSecret(alice, { publicKey: passed[1] } as KeyPair);
    expect(agreements.map((agreement) => agreement.generateSecret())).toEqual([expected, expected, expected]);
  });

  it("takes randomness and the key's own parameters, and no others", () => {
    const agreement = KeyAgreement.getInstance('ECDH', provider);
    agreement.init(alice.privateKey, new SecureRandom());
    agreement.init(alice.privateKey, new ECGenParameterSpec('secp256r1'), new SecureRandom());
    for (const params of [ECParameterSpec.named('P-384'), withAnotherGenerator(), {}]) {
      expect(() => agreement.init(alice.privateKey, params)).toThrow(refusal('InvalidAlgorithmParameterError'));
    }
    expect(() => agreement.doPhase(bob.publicKey, true)).toThrow(illegalState);
  });

  it('says what is wrong with a key', () => {
    const wrong = (detail: RegExp) => refusal('InvalidKeyError', detail);
    expect(() => started().doPhase(ecPair('brainpoolP256r1').publicKey, true)).toThrow(
      wrong(/^the peer's key is on brainpoolP256r1, but this key is on P-256$/),
    );
    expect(() => started().doPhase(ecPair(withAnotherGenerator()).publicKey, true)).toThrow(wrong(/another generator/));
    expect(() =>
      started(ecPair(withAnotherGenerator())).doPhase(ecPair(withAnotherGenerator()).publicKey, true),
    ).toThrow(wrong(/different parameters/));
    expect(() => started().doPhase(pairOf('X25519').publicKey, true)).toThrow(wrong(/XDH public key/));
    expect(() => started().doPhase(bob.privateKey as never, true)).toThrow(wrong(/public key is needed/));
    expect(() => started(pairOf('X448') as never, 'X25519')).toThrow(wrong(/X448/));
    const smallOrder = new XECPublicKey(NamedParameterSpec.X25519, new Uint8Array(32));
    expect(() => agree(pairOf('X25519').privateKey, smallOrder, provider)).toThrow(wrong(/small order/));
  });

  it('stops when its key is destroyed', () => {
    const own = ecPair();
    const agreement = started(own);
    agreement.doPhase(bob.publicKey, true);
    own.privateKey.destroy();
    expect(() => agreement.generateSecret()).toThrow(refusal('IllegalStateError', /destroyed/));
    expect(() => agreement.init(own.privateKey)).toThrow(illegalState);
  });
});

it('does not carry the peer of an unfinished phase over to the next key', async () => {
  const agreement = KeyAgreement.getInstance('ECDH');
  agreement.init(ecPair().privateKey);
  const phase = agreement.doPhaseAsync(ecPair().publicKey, true);
  agreement.init(ecPair().privateKey);
  await expect(phase).rejects.toThrow(illegalState);
  expect(() => agreement.generateSecret()).toThrow(illegalState);
});
