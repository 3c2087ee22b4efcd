// Habits of tokens that are not at hand, played by changing the answers of SoftHSM.
import { verify } from 'node:crypto';
import { der } from '@anycurve/der';
import { ECParameterSpec, KeyAgreement, NamedParameterSpec, PSSParameterSpec, type PublicKey } from '@anycurve/spi';
import { describeWith, fromHex, program, toHex, utf8 } from '@anycurve/testing';
import { toPem } from '@anycurve/x509';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { CKF, CKK, CKM, CKU } from '../src/cryptoki/constants.ts';
import { setUlong, ulong } from '../src/cryptoki/native.ts';
import { CKR } from '../src/cryptoki/return-values.ts';
import { Session } from '../src/cryptoki/session.ts';
import { listTokens, openKey, openToken } from '../src/index.ts';
import { decodeCurve, decodePoint } from '../src/keys/curves.ts';
import { objectOf } from '../src/keys/token-object.ts';
import { convertEcdsa } from '../src/services/ecdsa-forms.ts';
import {
  changeTokenFlags,
  closing,
  failureOf,
  generate,
  hideMechanisms,
  intercept,
  PIN,
  pkcs11Tool,
  signer,
  SOFTHSM,
  softHsm,
} from './tokens.ts';

const MESSAGE = utf8('message');
const P521 = ECParameterSpec.named('P-521');
const trim = (bytes: Uint8Array) => bytes.subarray(bytes.findIndex((byte) => byte !== 0));
const isGood = (key: PublicKey, signature: Uint8Array, options = {}) =>
  verify('sha256', MESSAGE, { key: toPem(key), ...options }, signature);

/** Signs until `change` takes the signature, and gives what it returns as the token's answer. */
function changeSignatures(change: (signature: Uint8Array) => Uint8Array | false) {
  let restart: Parameters<Parameters<typeof intercept>[0]>[0];
  intercept((call, real) => {
    if (call[0] === 'C_SignInit') restart = call;
    if (call[0] !== 'C_Sign') return real();
    const [output, length] = call.slice(4) as [Uint8Array, BigUint64Array];
    const room = new Uint8Array(1024);
    for (; ; real(restart)) {
      const size = ulong(room.length);
      real(['C_Sign', call[1], call[2], call[3], room, size]);
      const answer = change(room.slice(0, Number(size[0])));
      if (!answer) continue;
      setUlong(length, answer.length);
      output.set(answer);
      return CKR.OK;
    }
  });
}

describe('a public point', () => {
  it.each(['P-256', 'P-521', 'X25519', 'Ed25519', 'Ed448'])(
    'on %s is read with or without its OCTET STRING',
    (name) => {
      const { publicKey } = name.startsWith('P')
        ? generate(undefined, 'EC', ECParameterSpec.named(name))
        : generate(undefined, name);
      const point = publicKey.getRawBytes();
      const wrapped = Uint8Array.of(4, ...(point.length > 127 ? [0x81] : []), point.length, ...point);
      for (const form of [point, wrapped])
        expect(decodePoint(form, publicKey.getParams()).equals(publicKey)).toBe(true);
    },
  );

  it('is not unwrapped because it happens to look wrapped', () => {
    let key;
    do key = generate(undefined, 'EC').publicKey;
    while (key.getRawBytes()[1] !== 63);
    expect(decodePoint(key.getRawBytes(), key.getParams()).equals(key)).toBe(true);
    const montgomery = Uint8Array.of(4, 30, ...new Uint8Array(30).fill(9));
    expect(decodePoint(montgomery, NamedParameterSpec.X25519).getRawBytes()).toEqual(montgomery);
  });

  it.each([
    [true, false],
    [false, true],
    [true, true],
  ])('is read when x (%s) or y (%s) has lost a leading zero', (shortX, shortY) => {
    let key, x, y;
    do {
      key = generate(undefined, 'EC', P521).publicKey;
      [x, y] = [trim(key.getRawBytes().subarray(1, 67)), trim(key.getRawBytes().subarray(67))];
    } while (x.length < 66 !== shortX || y.length < 66 !== shortY);
    const point = Uint8Array.of(4, ...x, ...y);
    for (const form of [point, der.octetString(point)]) expect(decodePoint(form, P521).equals(key)).toBe(true);
  });

  it('is read compressed, and refused when it is not on the curve', () => {
    const { publicKey } = generate(undefined, 'EC', P521);
    expect(decodePoint(der.octetString(publicKey.getW().encode({ compressed: true })), P521).equals(publicKey)).toBe(
      true,
    );
    const damaged = publicKey.getRawBytes();
    damaged[40] ^= 1;
    expect(() => decodePoint(damaged, P521)).toThrow(expect.objectContaining({ code: 'BAD_RESPONSE' }));
  });

  it('may be on a curve that is given by name, but on a weak one only on request', () => {
    expect(String(decodeCurve(Uint8Array.of(0x13, 12, ...utf8('edwards25519')), CKK.EC_EDWARDS, false))).toBe(
      'Ed25519',
    );
    const brainpool160 = fromHex('06092b2403030208010101');
    expect(() => decodeCurve(brainpool160, CKK.EC, false)).toThrow(/curve cannot be used/);
    expect(String(decodeCurve(brainpool160, CKK.EC, true))).toBe('brainpoolP160r1');
  });
});

const encodeEcdsa = (pair: Uint8Array) => convertEcdsa(P521, pair, 'p1363', 'der')!;
const decodeEcdsa = (signature: Uint8Array) => convertEcdsa(P521, signature, 'der', 'p1363');

describe('DER', () => {
  it('has minimal integers, and is read only in that form', () => {
    expect(toHex(encodeEcdsa(fromHex('80'.padStart(132, '0') + '7f'.padStart(132, '0'))))).toBe('30070202008002017f');
    expect([0n, 127n, 128n, -128n, -129n].map((each) => toHex(der.integer(each)))).toEqual([
      '020100',
      '02017f',
      '02020080',
      '020180',
      '0202ff7f',
    ]);
    for (const bad of [
      '300602018002017f',
      '3008020200800202007f',
      '30070202008002017f00',
      '3081070202008002017f',
      '',
    ]) {
      expect(decodeEcdsa(fromHex(bad))).toBeUndefined();
    }
  });

  it('keeps the width of r and s', () => {
    const number = fc
      .uint8Array({ minLength: 1, maxLength: 65 })
      .filter((bytes) => bytes.some(Boolean))
      .map((bytes) => [...new Uint8Array(66 - bytes.length), ...bytes]);
    fc.assert(
      fc.property(number, number, (r, s) => {
        const pair = Uint8Array.of(...r, ...s);
        expect(decodeEcdsa(encodeEcdsa(pair))).toEqual(pair);
      }),
    );
  });
});

describeWith([...SOFTHSM, program('pkcs11-tool')], 'a token that', () => {
  const token = softHsm();
  const open = async () => closing(await openToken(token.uri()));
  const halves = (pair: Uint8Array) => [trim(pair.subarray(0, 66)), trim(pair.subarray(66))];
  const shortened = (rLength: number, sLength: number) => (pair: Uint8Array) => {
    const [r, s] = halves(pair);
    return r.length === rLength && s.length === sLength && Uint8Array.of(...r, ...s);
  };

  it.each([
    [65, 65],
    [65, 66],
    [66, 65],
  ])('gives a P-521 signature as %i and %i bytes is understood', async (r, s) => {
    const { privateKey, publicKey } = generate(await open(), 'EC', P521);
    changeSignatures(shortened(r, s));
    expect(isGood(publicKey, signer('SHA256withECDSA', privateKey, MESSAGE).sign())).toBe(true);
    const pair = await signer('SHA256withECDSAinP1363Format', privateKey, MESSAGE).signAsync();
    expect(isGood(publicKey, pair, { dsaEncoding: 'ieee-p1363' })).toBe(true);
  });

  it('gives short signatures and no public key is understood only where there is one reading', async () => {
    pkcs11Tool('--keypairgen', '--key-type', 'EC:secp521r1', '--label', 'lonely', '--id', '07');
    const whole = await openKey(token.uri('object=lonely'));
    whole.provider.close();
    pkcs11Tool('--delete-object', '--type', 'pubkey', '--id', '07');
    const { privateKey, publicKey } = closing(await openKey(token.uri('object=lonely')));
    expect(publicKey).toBeUndefined();
    let sLength = 65;
    changeSignatures((pair) => shortened(65, sLength)(pair));
    expect(isGood(whole.publicKey!, signer('SHA256withECDSA', privateKey, MESSAGE).sign())).toBe(true);
    sLength = 66;
    expect((await failureOf(() => signer('SHA256withECDSA', privateKey, MESSAGE).sign())).code).toBe('BAD_RESPONSE');
  });

  it('answers in DER is understood', async () => {
    const { privateKey, publicKey } = generate(await open(), 'EC', P521);
    changeSignatures((pair) => halves(pair).every(({ length }) => length === 66) && encodeEcdsa(pair));
    expect(isGood(publicKey, signer('SHA256withECDSA', privateKey, MESSAGE).sign())).toBe(true);
  });

  it('asks for more room than it needs is given it, within a limit', async () => {
    const { privateKey, publicKey } = generate(await open(), 'EC');
    let wanted = 5000;
    intercept(([name, , , , , length], real) => {
      if (name !== 'C_Sign' || (length as BigUint64Array)[0] >= wanted) return real();
      setUlong(length as BigUint64Array, wanted);
      return CKR.BUFFER_TOO_SMALL;
    });
    expect(isGood(publicKey, signer('SHA256withECDSA', privateKey, MESSAGE).sign())).toBe(true);
    wanted = 2 ** 31;
    expect(() => signer('SHA256withECDSA', privateKey, MESSAGE).sign()).toThrow(/beyond the limit/);
  });

  it('answers with nonsense is not believed', async () => {
    const { privateKey } = generate(await open(), 'EC', P521);
    changeSignatures((pair) => pair.subarray(2).reverse());
    expect((await failureOf(() => signer('SHA256withECDSA', privateKey, MESSAGE).sign())).message).toMatch(/130 bytes/);
  });

  it('drops the leading zero of an RSA signature is understood', async () => {
    const { privateKey, publicKey } = generate(await open(), 'RSA', 2048);
    changeSignatures((signature) => signature[0] === 0 && trim(signature));
    const signature = signer('RSASSA-PSS', privateKey, MESSAGE, PSSParameterSpec.forDigest('SHA-256')).sign();
    expect([signature.length, signature[0]]).toEqual([256, 0]);
    expect(isGood(publicKey, signature, { padding: 6, saltLength: 32 })).toBe(true);
  });

  it('drops the leading zero of a secret, and wants the peer wrapped, is understood', async () => {
    const ours = generate(await open(), 'EC', P521);
    const { require } = Session.prototype;
    const spy = vi.spyOn(Session.prototype, 'require').mockImplementation(function* (this: Session, ...args) {
      return trim(yield* require.apply(this, args));
    });
    let derivations = 0;
    intercept(([name], real) =>
      name === 'C_DeriveKey' && derivations++ % 2 === 0 ? CKR.MECHANISM_PARAM_INVALID : real(),
    );
    for (let isShort = false; !isShort;) {
      const theirs = generate(undefined, 'EC', P521);
      const [actual, expected] = [
        [ours, theirs],
        [theirs, ours],
      ].map(([own, peer]) => {
        const agreement = KeyAgreement.getInstance('ECDH');
        agreement.init(own.privateKey);
        agreement.doPhase(peer.publicKey, true);
        return agreement.generateSecret();
      });
      expect(actual).toEqual(expected);
      isShort = expected[0] === 0;
    }
    spy.mockRestore();
  });

  it('only signs what it has hashed itself is sent the whole message', async () => {
    hideMechanisms(CKM.RSA_PKCS, CKM.RSA_PKCS_PSS, CKM.EDDSA);
    const provider = await open();
    const { privateKey, publicKey } = generate(provider, 'RSA', 2048);
    expect(isGood(publicKey, signer('SHA256withRSA', privateKey, MESSAGE).sign())).toBe(true);
    const pss = signer('RSASSA-PSS', privateKey, MESSAGE, PSSParameterSpec.forDigest('SHA-256')).sign();
    expect(isGood(publicKey, pss, { padding: 6, saltLength: 32 })).toBe(true);
    expect([provider.getService('Signature', 'SHA3-256withRSA'), provider.getService('Signature', 'Ed25519')]).toEqual([
      null,
      null,
    ]);
  });

  it('has a keypad is sent no PIN', async () => {
    const [pins, pin] = [[] as unknown[], vi.fn(() => PIN)];
    changeTokenFlags({ set: CKF.PROTECTED_AUTHENTICATION_PATH });
    intercept((call, real) => {
      if (call[0] !== 'C_Login') return real();
      pins.push(call[3]);
      return real(['C_Login', call[1], call[2], utf8(PIN), PIN.length]);
    });
    closing(await openToken(token.uri('', ''), { pin }));
    expect(pins).toEqual([null]);
    expect(pin).not.toHaveBeenCalled();
  });

  it('has a locked PIN is not tried', async () => {
    changeTokenFlags({ set: CKF.USER_PIN_LOCKED });
    expect(await failureOf(open())).toMatchObject({ code: 'PIN_LOCKED', functionName: undefined });
  });

  it('cannot describe its slot is passed over', async () => {
    intercept(([name], real) => (name === 'C_GetSlotInfo' ? CKR.DEVICE_ERROR : real()));
    expect(await listTokens(token.uri('', ''))).toEqual([]);
  });

  it('is removed leaves no PIN in memory', async () => {
    pkcs11Tool('--keypairgen', '--key-type', 'EC:prime256v1', '--label', 'gone', '--id', '09', '--always-auth');
    const { privateKey } = closing(await openKey(token.uri('object=gone')));
    const forget = vi.spyOn(objectOf(privateKey)!.token.login, 'forget');
    intercept(([name], real) => (name === 'C_SignInit' ? CKR.DEVICE_REMOVED : real()));
    expect(() => signer('SHA256withECDSA', privateKey, MESSAGE).sign()).toThrow(/was removed/);
    expect(forget).toHaveBeenCalled();
  });

  it('turns down the PIN for a key that asks at each use is not sent it again', async () => {
    pkcs11Tool('--keypairgen', '--key-type', 'EC:prime256v1', '--label', 'asks', '--id', '08', '--always-auth');
    const { privateKey, provider } = closing(await openKey(token.uri('object=asks')));
    let tries = 0;
    intercept(([name, , user], real) =>
      name === 'C_Login' && user === CKU.CONTEXT_SPECIFIC ? (tries++, CKR.PIN_INCORRECT) : real(),
    );
    const errors = await Promise.all(
      [1, 2, 3].map(() => failureOf(signer('SHA256withECDSA', privateKey, MESSAGE).signAsync())),
    );
    expect(errors.map(({ code }) => code)).toEqual(['PIN_INCORRECT', 'PIN_REQUIRED', 'PIN_REQUIRED']);
    expect(tries).toBe(1);
    const other = generate(provider, 'EC');
    expect(isGood(other.publicKey, await signer('SHA256withECDSA', other.privateKey, MESSAGE).signAsync())).toBe(true);
  });
});
