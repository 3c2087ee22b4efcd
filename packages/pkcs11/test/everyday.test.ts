import * as node from 'node:crypto';
import {
  agree,
  agreeAsync,
  generateKeyPair,
  generateKeyPairAsync,
  sign,
  signAsync,
  verify,
  verifyAsync,
} from '@anycurve/spi';
import { toKeyObject } from '@anycurve/spi/node';
import { describeWith, utf8 } from '@anycurve/testing';
import { expect, it } from 'vitest';
import { opened, SOFTHSM, softHsm } from './tokens.ts';

const message = utf8('a message');

describeWith(SOFTHSM, 'the one-call functions with a key in SoftHSM', () => {
  const provider = opened(softHsm());

  it.each([
    ['P-256', {}, 'sha256', {}],
    ['brainpoolP384r1', { hash: 'SHA-384', format: 'p1363' }, 'sha384', { dsaEncoding: 'ieee-p1363' }],
    ['Ed25519', {}, null, {}],
    ['RSA-2048', {}, 'sha256', {}],
    ['RSA-2048', { pss: true }, 'sha256', { padding: node.constants.RSA_PKCS1_PSS_PADDING }],
  ])('make a key of %s, and sign with %j what OpenSSL verifies', async (kind, options, hash, settings) => {
    const onToken = { ...options, provider: provider() };
    const { publicKey, privateKey } = await generateKeyPairAsync(kind, onToken);
    expect(() => toKeyObject(privateKey)).toThrow(/cannot leave/);
    for (const signature of [sign(privateKey, message, options), await signAsync(privateKey, message, options)]) {
      expect(node.verify(hash, message, { key: toKeyObject(publicKey), ...settings }, signature)).toBe(true);
      expect(await verifyAsync(publicKey, message, signature, onToken)).toBe(true);
      expect(verify(publicKey, message, signature.subarray(1), onToken)).toBe(false);
      expect(await verifyAsync(publicKey, message.subarray(1), signature, onToken)).toBe(false);
    }
  });

  it('agree with a key in memory', async () => {
    const [own, peer] = [generateKeyPair('P-384', { provider: provider() }), generateKeyPair('P-384')];
    const secret = agree(peer.privateKey, own.publicKey);
    expect(own.privateKey.getEncoded()).toBeNull();
    expect(agree(own.privateKey, peer.publicKey)).toEqual(secret);
    expect(await agreeAsync(own.privateKey, peer.publicKey)).toEqual(secret);
  });
});
