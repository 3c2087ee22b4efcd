import { createHash, createPrivateKey, sign as nodeSign, verify as nodeVerify } from 'node:crypto';
import { describeWith, fromHex, hexToBigInt, readVectorJson, toHex, utf8, vectors } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import {
  ECGenParameterSpec,
  ECParameterSpec,
  ECPrivateKeySpec,
  EdDSAParameterSpec,
  EdECPublicKey,
  KeyFactory,
  NamedParameterSpec,
  type PrivateKey,
  RawPrivateKeySpec,
  Signature,
} from '../src/index.ts';
import {
  ecPair,
  flipped,
  pairOf,
  PROVIDERS,
  refusal,
  SeededRandom,
  sign,
  verify,
  withAnotherGenerator,
} from './support.ts';

const message = utf8('a message');
const toNode = (key: PrivateKey) =>
  createPrivateKey({ key: Buffer.from(key.getEncoded()!), format: 'der', type: 'pkcs8' });

describe.each(PROVIDERS)('Signature under %s', (provider) => {
  const { privateKey, publicKey } = ecPair();

  it.each([
    ['SHA1', ECParameterSpec.named('P-192')],
    ['SHA512', ECParameterSpec.named('P-256')],
    ['SHA256', ECParameterSpec.named('P-521')],
    ['SHA3-256', ECParameterSpec.named('secp224k1')],
    ['SHA384', ECParameterSpec.named('brainpoolP384r1')],
    ['SHA224', withAnotherGenerator()],
  ])('crosses ECDSA with OpenSSL, with %s on %s', (hash, curve) => {
    const pair = ecPair(curve);
    for (const [suffix, dsaEncoding] of [
      ['', 'der'],
      ['inP1363Format', 'ieee-p1363'],
    ] as const) {
      // Node 24 cannot read or write P1363 on a curve without a name.
      if (dsaEncoding !== 'der' && curve.name === undefined) continue;
      const [algorithm, native] = [`${hash}withECDSA${suffix}`, { key: toNode(pair.privateKey), dsaEncoding }];
      expect(nodeVerify(hash, message, native, sign(algorithm, pair.privateKey, message, { provider }))).toBe(true);
      const theirs = nodeSign(hash, message, native);
      expect(verify(algorithm, pair.publicKey, message, theirs, { provider })).toBe(true);
      expect(verify(algorithm, pair.publicKey, flipped(message), theirs, { provider })).toBe(false);
    }
  });

  it.each(
    ECParameterSpec.list()
      .filter(({ bits }) => bits >= 192)
      .map(({ name }) => name),
  )('is verified by the other provider on %s', (name) => {
    const pair = ecPair(name);
    const signature = sign('SHA256withECDSA', pair.privateKey, message, { provider });
    expect(
      verify('SHA256withECDSA', pair.publicKey, message, signature, {
        provider: PROVIDERS.find((each) => each !== provider),
      }),
    ).toBe(true);
  });

  it.each(['Ed25519', 'Ed448'])('signs with %s as OpenSSL does', (name) => {
    const pair = pairOf(name);
    const signature = sign('EdDSA', pair.privateKey, message, { provider });
    expect(signature).toStrictEqual(new Uint8Array(nodeSign(null, message, toNode(pair.privateKey))));
    expect(verify(name, pair.publicKey, message, signature, { provider })).toBe(true);
    expect(verify(name, pair.publicKey, flipped(message), signature, { provider })).toBe(false);
    expect(() => verify(name, pair.publicKey, message, signature.subarray(1), { provider })).toThrow(
      refusal('SignatureError', 'SIGNATURE_ENCODING'),
    );
    expect(() => verify(name, pair.publicKey, message, signature.fill(255, -20), { provider })).toThrow(
      refusal('SignatureError', 'SIGNATURE_OUT_OF_RANGE'),
    );
  });

  it('signs a digest that it is given', () => {
    const signature = sign('NONEwithECDSA', privateKey, createHash('sha256').update(message).digest(), { provider });
    expect(nodeVerify('sha256', message, toNode(privateKey), signature)).toBe(true);
  });

  it("hedges its nonces with the caller's randomness, if there is any", () => {
    const seeded = (seed?: string) =>
      toHex(
        sign('SHA256withECDSA', privateKey, message, { provider, random: seed ? new SeededRandom(seed) : undefined }),
      );
    expect(seeded('a')).toBe(seeded('a'));
    expect(new Set([seeded('a'), seeded('b'), seeded(), seeded()]).size).toBe(4);
  });

  it.each([
    ['30060201010201', 'SIGNATURE_ENCODING'],
    ['300702020001020101', 'SIGNATURE_ENCODING'],
    ['300602010102010100', 'SIGNATURE_ENCODING'],
    ['3006020100020101', 'SIGNATURE_OUT_OF_RANGE'],
    [`3026020101022100${'ff'.repeat(32)}`, 'SIGNATURE_OUT_OF_RANGE'],
  ])('refuses the signature %s, and starts an empty message', (bytes, code) => {
    const signature = Signature.getInstance('SHA256withECDSA', provider);
    signature.initVerify(publicKey);
    signature.update(1);
    expect(() => signature.verify(fromHex(bytes))).toThrow(refusal('SignatureError', code));
    signature.update(message);
    expect(signature.verify(sign('SHA256withECDSA', privateKey, message))).toBe(true);
  });

  it("takes null or the key's own parameters for ECDSA, and never reports any", () => {
    const signature = Signature.getInstance('SHA256withECDSA', provider);
    signature.initSign(privateKey);
    for (const params of [null, publicKey.getParams(), new ECGenParameterSpec('prime256v1')]) {
      signature.setParameter(params);
      expect(signature.getParameters()).toBeNull();
    }
    for (const params of [ECParameterSpec.named('P-384'), withAnotherGenerator(), new ECGenParameterSpec('none'), {}]) {
      expect(() => signature.setParameter(params)).toThrow(refusal('InvalidAlgorithmParameterError'));
    }
    const other = ecPair('P-384').publicKey;
    expect(() => signature.initVerify(other)).toThrow(refusal('InvalidKeyError', /parameters that were set/));
    signature.setParameter(null);
    signature.initVerify(other);
  });

  it('wants its calls in order, and a key of its kind that is not destroyed', async () => {
    const signature = Signature.getInstance('SHA256withECDSA', provider);
    expect(() => signature.update(message)).toThrow(refusal('SignatureError', /init/));
    expect(() => signature.initSign(pairOf('Ed25519').privateKey)).toThrow(
      refusal('InvalidKeyError', /EdDSA private key/),
    );
    expect(() => signature.initSign(publicKey as never)).toThrow(refusal('InvalidKeyError'));
    signature.initVerify(publicKey);
    await expect(signature.signAsync()).rejects.toThrow(refusal('SignatureError', /initSign/));
    const doomed = ecPair().privateKey;
    signature.initSign(doomed);
    expect(() => signature.verify(message)).toThrow(refusal('SignatureError', /initVerify/));
    doomed.destroy();
    expect(() => signature.sign()).toThrow(refusal('IllegalStateError', /destroyed/));
  });

  it('does not look back at a buffer that the caller reuses', () => {
    const pair = pairOf('Ed25519');
    const signature = Signature.getInstance('Ed25519', provider);
    const buffer = Buffer.from(message);
    signature.initSign(pair.privateKey);
    signature.update(buffer);
    buffer.fill(0);
    expect(verify('Ed25519', pair.publicKey, message, signature.sign())).toBe(true);
  });

  describeWith([vectors('rfc')], 'published vectors', () => {
    it('holds for the variants of RFC 8032', () => {
      const cases = readVectorJson<Record<string, string>[]>('rfc', 'rfc8032-eddsa.json');
      for (const each of cases) {
        const name = each.algorithm.replace(/ctx|ph/, '');
        const key = KeyFactory.getInstance(name).generatePrivate(
          new RawPrivateKeySpec(new NamedParameterSpec(name), fromHex(each.secretKey)),
        );
        const options = {
          provider,
          params: new EdDSAParameterSpec(each.algorithm.endsWith('ph'), fromHex(each.context)),
        };
        expect(toHex(sign(name, key, fromHex(each.message), options))).toBe(each.signature);
        expect(verify(name, key.getPublicKey()!, fromHex(each.message), fromHex(each.signature), options)).toBe(true);
      }
      expect(cases).toHaveLength(21);
    });

    it('holds for RFC 6979', () => {
      const curves = readVectorJson<{ curve: string; x: string; signatures: Record<string, string>[] }[]>(
        'rfc',
        'rfc6979-ecdsa.json',
      );
      expect.assertions(100);
      for (const { curve, x, signatures } of curves) {
        const key = KeyFactory.getInstance('EC').generatePrivate(
          new ECPrivateKeySpec(hexToBigInt(x), ECParameterSpec.named(curve)),
        );
        for (const each of signatures) {
          const signature = toHex(
            sign(`${each.hash.replace('-', '')}withECDDSA`, key, utf8(each.message), { provider }),
          );
          for (const number of [each.r, each.s]) expect(signature).toContain(hexToBigInt(number).toString(16));
        }
      }
    });
  });
});

it('judges an Ed448 signature whose R has a part of order 2 alike, in each provider and at each use', () => {
  // The private scalar is 5, the nonce 7, and the message empty. OpenSSL, which multiplies by the cofactor, takes it.
  const point =
    'eb35f4721473b44354221f88125540583cb3d259eea4d727710198b6f75165d8ce8fb13a82a10c26de0a58fde49c10b9d3ed17251a75fdad00';
  const r =
    '80c85352c0f21df6a3d4689917cb4844bfc3859727367bd002b9c684f00a8735bff12f868e81be6b8a477cca4d438c8c6396026fc325218200';
  const s =
    'f56c1a5fb2e97ed36470cd56f9786d6c4bb8e79c1a19ef4fa4cf0a02b1052c1d9c1dba2d719462629a40d1538be58db24bc7cd9e1691d02600';
  const key = new EdECPublicKey(NamedParameterSpec.ED448, fromHex(point));
  for (const provider of [undefined, undefined, ...PROVIDERS]) {
    expect(verify('Ed448', key, new Uint8Array(), fromHex(r + s), { provider })).toBe(false);
  }
});
