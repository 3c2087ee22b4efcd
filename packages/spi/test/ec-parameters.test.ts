import { der, DerReader } from '@anycurve/der';
import { describeWith, fromHex, openssl, program, toHex, utf8 } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import {
  AlgorithmParameters,
  ECGenParameterSpec,
  ECParameterSpec,
  type ECPrivateKey,
  type ECPublicKey,
  KeyFactory,
  KeyPairGenerator,
  PKCS8EncodedKeySpec,
  PSSParameterSpec,
  SEC1EncodedKeySpec,
  X509EncodedKeySpec,
} from '../src/index.ts';
import {
  agree,
  ecPair,
  PROVIDERS,
  readPrivate,
  readPublic,
  refusal,
  sign,
  verify,
  withAnotherGenerator,
} from './support.ts';

const factory = KeyFactory.getInstance('EC');
const message = utf8('a message');

function parameters(given: object, algorithm = 'EC') {
  const result = AlgorithmParameters.getInstance(algorithm);
  result.init(given);
  return result;
}

/** The fields of explicit parameters: version, field, coefficients, generator, order, cofactor. */
function explicitFields(curve = ECParameterSpec.named('P-256')) {
  return DerReader.parse(parameters(curve).getEncoded('explicit'), (reader) =>
    reader.sequenceOf((fields) => fields.element()),
  );
}

function worksWithNamedKeys(privateKey: ECPrivateKey, publicKey: ECPublicKey) {
  const named = ecPair('P-256');
  expect([privateKey.getParams().name, publicKey.getParams().name]).toEqual(['P-256', 'P-256']);
  for (const provider of PROVIDERS) {
    expect(agree(privateKey, named.publicKey, provider)).toEqual(agree(named.privateKey, publicKey, provider));
    expect(
      verify('SHA256withECDSA', publicKey, message, sign('SHA256withECDSA', privateKey, message, { provider }), {
        provider,
      }),
    ).toBe(true);
  }
  const byName = publicKey.getEncoded({ parameters: 'named' });
  expect(toHex(byName)).toContain('06082a8648ce3d030107');
  expect(readPublic(byName).equals(publicKey)).toBe(true);
}

describeWith([program('openssl')], 'keys from OpenSSL', () => {
  const toDer = (input: Buffer) => ({
    pkcs8: openssl(['pkcs8', '-topk8', '-nocrypt', '-outform', 'DER'], { input }),
    sec1: openssl(['ec', '-outform', 'DER'], { input }),
    spki: openssl(['pkey', '-pubout', '-outform', 'DER'], { input }),
  });
  const generate = (name: string, ...options: string[]) =>
    toDer(openssl(['ecparam', '-name', name, '-genkey', '-noout', ...options]));

  it.each([[''], ['-no_seed'], ['-conv_form compressed']])(
    'with explicit P-256 %s work with named keys, and are written as read',
    (options) => {
      const { pkcs8, sec1, spki } = generate(
        'prime256v1',
        '-param_enc',
        'explicit',
        ...options.split(' ').filter(Boolean),
      );
      const [privateKey, publicKey] = [
        factory.generatePrivate(new PKCS8EncodedKeySpec(pkcs8)),
        factory.generatePublic(new X509EncodedKeySpec(spki)),
      ];
      worksWithNamedKeys(privateKey, publicKey);
      const fromSec1 = factory.generatePrivate(new SEC1EncodedKeySpec(sec1));
      const written = [
        privateKey.getEncoded()!,
        publicKey.getEncoded(),
        fromSec1.getPublicKey()!.getEncoded(),
        factory.getKeySpec(fromSec1, SEC1EncodedKeySpec).getEncoded(),
      ];
      expect(written.map(toHex)).toEqual([pkcs8, spki, spki, sec1].map(toHex));
    },
  );

  it.each(['P-256', 'P-521', 'secp256k1', 'brainpoolP256t1'])(
    'have the explicit parameters that we write for %s',
    (name) => {
      const expected = openssl(['ecparam', '-name', name, '-param_enc', 'explicit', '-no_seed', '-outform', 'DER']);
      const ours = parameters(ECParameterSpec.named(name)).getEncoded('explicit');
      expect(
        toHex(openssl(['ecparam', '-inform', 'DER', '-outform', 'DER', '-no_seed', '-check'], { input: ours })),
      ).toContain(toHex(ours));
      expect(parameters(expected).getParameterSpec(ECGenParameterSpec).getName()).toBe(name);
    },
  );

  it('are refused on a binary field, named or explicit', () => {
    for (const form of ['named_curve', 'explicit']) {
      expect(() => readPublic(generate('sect283k1', '-param_enc', form).spki)).toThrow(
        refusal('InvalidKeySpecError', /binary/),
      );
    }
  });

  it.each([
    ['brainpoolP160r1', 'named_curve'],
    ['secp112r2', 'explicit'],
  ])('on %s need allowWeak', (name, form) => {
    const { pkcs8, sec1, spki } = generate(name, '-param_enc', form);
    expect(() => readPrivate(pkcs8)).toThrow(
      expect.objectContaining({ cause: expect.objectContaining({ code: 'WEAK_ORDER' }) }),
    );
    const allow = { allowWeak: true };
    const publicKey = factory.generatePublic(new X509EncodedKeySpec(spki, allow));
    for (const spec of [new PKCS8EncodedKeySpec(pkcs8, allow), new SEC1EncodedKeySpec(sec1, allow)]) {
      const signature = sign('SHA1withECDSA', factory.generatePrivate(spec), message, { provider: 'Node' });
      expect(verify('SHA1withECDSA', publicKey, message, signature)).toBe(true);
    }
  });

  it('accept ours on another generator', () => {
    const { privateKey, publicKey } = ecPair(withAnotherGenerator());
    const input = privateKey.getEncoded()!;
    expect(openssl(['pkey', '-inform', 'DER', '-check', '-noout'], { input }).toString()).toMatch(/is valid/);
    expect(toHex(openssl(['pkey', '-inform', 'DER', '-pubout', '-outform', 'DER'], { input }))).toBe(
      toHex(publicKey.getEncoded()),
    );
  });
});

describe('explicit parameters', () => {
  const { privateKey, publicKey } = ecPair();
  const secret = der.octetString(fromHex(privateKey.getS()!.toString(16)));
  const sec1 = (...fields: Uint8Array[]) => der.sequence(der.integer(1), secret, ...fields);

  it('may leave out the cofactor, and a SEC 1 key its point', () => {
    const curve = der.sequence(...explicitFields().slice(0, 5));
    const key = factory.generatePrivate(new SEC1EncodedKeySpec(sec1(der.explicit(0, curve))));
    const publicInfo = key.getPublicKey()!.getEncoded();
    expect(toHex(publicInfo)).toContain(toHex(curve));
    worksWithNamedKeys(key, readPublic(publicInfo) as ECPublicKey);
  });

  it('with another generator are never taken for the named curve', () => {
    const pair = ecPair(withAnotherGenerator());
    const key = readPublic(pair.publicKey.getEncoded()) as ECPublicKey;
    expect([key.getParams().name, key.getParams().oid, key.equals(pair.publicKey)]).toEqual([
      undefined,
      undefined,
      true,
    ]);
    expect(() => key.getEncoded({ parameters: 'named' })).toThrow(/no OID/);
    expect(() => parameters(key.getParams()).getParameterSpec(ECGenParameterSpec)).toThrow(
      refusal('InvalidAlgorithmParameterError'),
    );
    expect(() => agree(privateKey, key)).toThrow(refusal('InvalidKeyError', 'CURVE_MISMATCH'));
  });

  it('are written on request', () => {
    const key = readPrivate(privateKey.getEncoded({ parameters: 'explicit' })!);
    expect(key.equals(privateKey)).toBe(true);
    expect(key.getPublicKey()!.getEncoded()).toEqual(publicKey.getEncoded({ parameters: 'explicit' }));
    expect(() => publicKey.getEncoded({ parameters: 'other' as never })).toThrow(
      refusal('InvalidAlgorithmParameterError'),
    );
  });

  it.each([
    [0, der.integer(4), /version/],
    [1, der.sequence(der.oid('1.2.3'), der.integer(7)), /unknown type/],
    [3, der.octetString(fromHex(`04${'01'.repeat(64)}`)), /generator/],
    [4, der.integer(2n ** 255n), /order/],
    [5, der.integer(2), /cofactor|Hasse/],
  ])('are refused with a bad field %i', (index, field, reason) => {
    expect(() => parameters(der.sequence(...explicitFields().with(index, field)))).toThrow(
      refusal('InvalidAlgorithmParameterError', reason),
    );
  });

  it('may stand beside a SEC 1 key, which must not contradict them or its own point', () => {
    const params = ECParameterSpec.named('P-256');
    expect(factory.generatePrivate(new SEC1EncodedKeySpec(sec1(), { params })).equals(privateKey)).toBe(true);
    expect(() => factory.generatePrivate(new SEC1EncodedKeySpec(sec1()))).toThrow(/which curve/);
    expect(() =>
      factory.generatePrivate(new SEC1EncodedKeySpec(sec1(der.explicit(0, der.oid('1.3.132.0.10'))), { params })),
    ).toThrow(/two different curves/);
    const stranger = der.explicit(1, der.bitString(ecPair().publicKey.getRawBytes()));
    expect(() => factory.generatePrivate(new SEC1EncodedKeySpec(sec1(stranger), { params }))).toThrow(
      /does not belong/,
    );
  });
});

describe('AlgorithmParameters', () => {
  it('is set once, before use', () => {
    expect(() => AlgorithmParameters.getInstance('EC').getEncoded()).toThrow(refusal('IllegalStateError'));
    expect(() => parameters(new ECGenParameterSpec('P-256')).init(fromHex('0500'))).toThrow(
      refusal('IllegalStateError'),
    );
    expect(() => parameters(fromHex('0500'))).toThrow(/inherited/);
  });

  it('reads the defaults of PSS, and refuses what it cannot do', () => {
    expect(String(parameters(fromHex('3000'), 'RSASSA-PSS').getParameterSpec(PSSParameterSpec))).toBe(
      'SHA-1, MGF1 with SHA-1, 20 bytes of salt',
    );
    const unknown = der.sequence(der.oid('1.2.3'));
    for (const field of [
      der.explicit(0, unknown),
      der.explicit(1, unknown),
      der.explicit(2, der.integer(9999)),
      der.explicit(3, der.integer(2)),
    ]) {
      expect(() => parameters(der.sequence(field), 'RSASSA-PSS')).toThrow(refusal('InvalidAlgorithmParameterError'));
    }
  });
});

it('generates on the curve that is asked for, by size or by name', () => {
  const generator = KeyPairGenerator.getInstance('EC');
  const curves = [384, new ECGenParameterSpec('1.3.132.0.10')].map((params) => {
    generator.initialize(params);
    return generator.generateKeyPair().getPublic().getParams().name;
  });
  expect(curves).toEqual(['P-384', 'secp256k1']);
  for (const params of [255, new ECGenParameterSpec('X25519'), {}])
    expect(() => generator.initialize(params)).toThrow(refusal('InvalidAlgorithmParameterError'));
});
