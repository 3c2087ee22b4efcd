import { createECDH, createPublicKey, verify as nodeVerify } from 'node:crypto';
import { toHex, utf8 } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { JWKKeySpec, KeyFactory } from '../src/index.ts';
import { agree, ecPair, PROVIDERS, refusal, sign, verify, withAnotherGenerator } from './support.ts';

const factory = KeyFactory.getInstance('EC');
const jwkOf = (key) => factory.getKeySpec(key, JWKKeySpec).getJWK();
const message = utf8('a message');

/** A key of OpenSSL's, and its JWK. Its x begins with a zero byte, which a JWK keeps. */
function theirKey(bits: number) {
  const [ecdh, width] = [createECDH(`brainpoolP${bits}r1`), bits / 8];
  const d = Buffer.alloc(width);
  do {
    d.writeUInt16BE(d.readUInt16BE(width - 2) + 1, width - 2);
    ecdh.setPrivateKey(d);
  } while (ecdh.getPublicKey()[1] !== 0);
  const [x, y] = [1, 1 + width].map((start) => ecdh.getPublicKey().toString('base64url', start, start + width));
  return { ecdh, jwk: { kty: 'EC', crv: `BP-${bits}`, x, y }, d: d.toString('base64url') };
}

describe.each([256, 384, 512])('a JWK on BP-%i', (bits) => {
  const { ecdh, jwk, d } = theirKey(bits);
  const publicKey = factory.generatePublic(new JWKKeySpec(jwk));
  const privateKey = factory.generatePrivate(new JWKKeySpec({ ...jwk, d }));

  it('is read, and written with its numbers at full width', () => {
    expect(publicKey.getParams().name).toBe(`brainpoolP${bits}r1`);
    expect(jwkOf(publicKey)).toEqual(jwk);
    expect(jwkOf(privateKey)).toEqual({ ...jwk, d });
  });

  it.each(PROVIDERS)('signs, verifies and agrees in %s, though node:crypto has no such name', (provider) => {
    const signature = sign('SHA256withECDSA', privateKey, message, { provider });
    const key = createPublicKey({ key: Buffer.from(publicKey.getEncoded()), format: 'der', type: 'spki' });
    expect(nodeVerify('sha256', message, key, signature)).toBe(true);
    expect(verify('SHA256withECDSA', publicKey, message, signature, { provider })).toBe(true);
    const peer = ecPair(`brainpoolP${bits}r1`).publicKey;
    expect(toHex(agree(privateKey, peer, provider))).toBe(toHex(ecdh.computeSecret(peer.getRawBytes())));
  });

  it('is refused with a point of another curve', () => {
    const spec = new JWKKeySpec({ ...jwkOf(ecPair(bits === 384 ? 'P-384' : 'P-256').publicKey), crv: jwk.crv });
    expect(() => factory.generatePublic(spec)).toThrow(refusal('InvalidKeySpecError'));
  });
});

it.each(['BP-320', 'bp-256', 'brainpoolP256r1'])('refuses the "crv" %s, and lists the names', (crv) => {
  const spec = new JWKKeySpec({ ...jwkOf(ecPair('brainpoolP256r1').publicKey), crv });
  expect(() => factory.generatePublic(spec)).toThrow(refusal('InvalidKeySpecError', /BP-256, BP-384, BP-512/));
});

it('gives the names to no other size, twist or generator', () => {
  for (const curve of ['brainpoolP320r1', 'brainpoolP256t1', withAnotherGenerator('brainpoolP256r1')]) {
    expect(() => jwkOf(ecPair(curve).publicKey)).toThrow(refusal('InvalidKeySpecError', /JWK has no name/));
  }
});
