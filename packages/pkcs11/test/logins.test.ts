// Logins and private objects on tokens that are not at hand, played by changing the answers of SoftHSM.
import { verify } from 'node:crypto';
import { ECParameterSpec, Signature } from '@anycurve/spi';
import { describeWith, program, run, temporaryFolder, utf8 } from '@anycurve/testing';
import { createCertificate, toPem } from '@anycurve/x509';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { CKA, CKF, CKU } from '../src/cryptoki/constants.ts';
import { koffi } from '../src/cryptoki/native.ts';
import { CKR } from '../src/cryptoki/return-values.ts';
import { Session } from '../src/cryptoki/session.ts';
import { CK_ATTRIBUTE, CK_TOKEN_INFO } from '../src/cryptoki/structs.ts';
import { generateKey, listTokens, openKey, openPublicKey, openToken, type TokenKey } from '../src/index.ts';
import {
  changeTokenFlags,
  closing,
  failureOf,
  generate,
  intercept,
  modulePath,
  NSS,
  PIN,
  pkcs11Tool,
  signer,
  SOFTHSM,
  softHsm,
} from './tokens.ts';

const P256 = ECParameterSpec.named('P-256');
const MESSAGE = utf8('message');
const start = ({ privateKey }: TokenKey) => signer('SHA256withECDSA', privateKey, MESSAGE);
const expectToSign = (key: TokenKey) =>
  expect(verify('sha256', MESSAGE, toPem(key.publicKey!), start(key).sign())).toBe(true);

/** Records who logs in. */
function recordLogins(): number[] {
  const users: number[] = [];
  intercept(([name, , user], real) => (name === 'C_Login' && users.push(user as number), real()));
  return users;
}

/** Reads CKA_PRIVATE from an encoded template. */
function privacyOf(template: unknown, count: unknown): boolean | undefined {
  const bytes = template as Uint8Array;
  const size = bytes.length / (count as number);
  for (let offset = 0; offset < bytes.length; offset += size) {
    const { type, pValue } = CK_ATTRIBUTE.decode(bytes.slice(offset, offset + size));
    if (Number(type) === CKA.PRIVATE) return koffi().decode(BigInt(pValue), 'uint8') !== 0;
  }
  return undefined;
}

describeWith([...SOFTHSM, program('pkcs11-tool')], 'on a token', () => {
  const token = softHsm(['test', 'other']);
  const uri = (name: string) => token.uri(`object=${name}`, '');
  const open = async (name: string, pin?: string | (() => string)) => closing(await openKey(uri(name), { pin }));
  const outcomes = async (opens: Promise<TokenKey>[]) =>
    (await Promise.allSettled(opens)).map((each) => (each.status === 'rejected' ? each.reason.code : 'opened'));
  const publicView = () =>
    String(
      run('pkcs11-tool', ['--module', modulePath('softhsm2'), '--token-label', 'test', '-O', '--type', 'privkey']),
    );

  beforeAll(async () => {
    for (const name of 'abc') (await generateKey(uri(name), P256, { pin: PIN })).provider.close();
  });

  describe('opens that run side by side', () => {
    it('spend one try on one wrong PIN, and a later open tries again', async () => {
      const logins = recordLogins();
      expect(await outcomes([...'abc'].map((name) => open(name, 'wrong')))).toEqual(Array(3).fill('PIN_INCORRECT'));
      expect(logins).toHaveLength(1);
      await failureOf(open('a', 'wrong'));
      expect(logins).toHaveLength(2);
    });

    it.each(['wrong', PIN])('ask once, and log in once, for the answer %s', async (answer) => {
      const [logins, pin] = [recordLogins(), vi.fn(() => answer)];
      const expected = answer === PIN ? 'opened' : 'PIN_INCORRECT';
      expect(await outcomes([...'abc'].map((name) => open(name, pin)))).toEqual(Array(3).fill(expected));
      expect([logins.length, pin.mock.calls.length]).toEqual([1, 1]);
    });

    it('do not hold a wrong PIN against the right one, or against another token', async () => {
      const logins = recordLogins();
      const elsewhere = failureOf(openToken('pkcs11:token=other?module-name=softhsm2', { pin: 'wrong' }));
      const results = await outcomes([open('a', 'wrong'), open('b', 'wrong'), open('c', PIN)]);
      await elsewhere;
      expect(results).toEqual(['PIN_INCORRECT', 'PIN_INCORRECT', 'opened']);
      expect(logins).toHaveLength(3);
    });
  });

  describe('that demands no login', () => {
    it.each([
      ['text', PIN],
      ['function', () => PIN],
    ])('a PIN given as %s opens private keys, and makes new ones private', async (kind, pin) => {
      changeTokenFlags({ clear: CKF.LOGIN_REQUIRED });
      (await generateKey(uri(`new-${kind}`), P256, { pin })).provider.close();
      expect(publicView()).not.toContain(`new-${kind}`);
      expectToSign(await open('a', pin));
    });

    it('keys can be made without a PIN, and a wrong one is an error', async () => {
      changeTokenFlags({ clear: CKF.LOGIN_REQUIRED });
      expect((await failureOf(open('a', 'wrong'))).code).toBe('PIN_INCORRECT');
      expectToSign(closing(await generateKey(uri('unguarded'), P256)));
      expect(publicView()).toContain('unguarded');
    });

    it('a PIN is not asked for, and does no harm, if the token has none', async () => {
      changeTokenFlags({ clear: CKF.LOGIN_REQUIRED | CKF.USER_PIN_INITIALIZED });
      intercept(([name], real) => (name === 'C_Login' ? CKR.USER_PIN_NOT_INITIALIZED : real()));
      const ask = vi.fn(() => PIN);
      for (const pin of [ask, PIN]) expect(closing(await openToken(uri(''), { pin })).token.label).toBe('test');
      expect(ask).not.toHaveBeenCalled();
    });

    it('a listing uses the PIN, but on one token only', async () => {
      changeTokenFlags({ clear: CKF.LOGIN_REQUIRED });
      expect(await listTokens(uri('a'))).toMatchObject([{ loggedIn: false, objects: { length: 1 } }]);
      expect(await listTokens(uri('a'), { pin: PIN })).toMatchObject([{ loggedIn: true, objects: { length: 2 } }]);
      expect((await failureOf(listTokens('pkcs11:?module-name=softhsm2', { pin: PIN }))).code).toBe('AMBIGUOUS_URI');
    });
  });

  it.each([
    ['omitted', [false]],
    ['stated', [false, undefined]],
  ])('that takes CKA_PRIVATE only as true, %s, every kind of object is made', async (name, refused) => {
    intercept((call, real) => {
      const at = { C_CreateObject: 2, C_GenerateKeyPair: 3 }[call[0] as string];
      return at && refused.includes(privacyOf(call[at], call[at + 1])) ? CKR.ATTRIBUTE_VALUE_INVALID : real();
    });
    const key = closing(await generateKey(uri(name), P256, { pin: PIN }));
    const { privateKey, publicKey } = generate(undefined, 'EC');
    const notAfter = new Date(Date.now() + 60_000);
    const certificate = createCertificate({ subject: 'CN=a', publicKey, signingKey: privateKey, notAfter });
    const { keyStore } = key.provider;
    keyStore.setKeyEntry(`${name} copy`, privateKey, [certificate]).setCertificateEntry(`${name} alone`, certificate);
    expect(keyStore.getCertificate(`${name} copy`)?.equals(certificate)).toBe(true);
    const verifier = Signature.getInstance('SHA256withECDSA', key.provider);
    verifier.initVerify(key.publicKey!);
    verifier.update(MESSAGE);
    expect(await verifier.verifyAsync(start(key).sign())).toBe(true);
    expect(generate(key.provider, 'EC').privateKey.getEncoded()).toBeNull();
    key.provider.close();
    expect((await openPublicKey(uri(name), { pin: PIN })).equals(key.publicKey)).toBe(true);
  });

  describe("the security officer's PIN", () => {
    const pins = { pin: PIN, soPin: 'officer' };

    /** As a YubiKey: only the officer makes keys. SoftHSM itself sees the user meanwhile. */
    function letOnlyOfficerMakeKeys() {
      let isOfficer = false;
      intercept(([name, session, user], real) => {
        if (name === 'C_GenerateKeyPair' && !isOfficer) return CKR.USER_TYPE_INVALID;
        if (name === 'C_Logout') isOfficer = false;
        const value = real();
        if (name !== 'C_Login' || user !== CKU.SO || value !== CKR.OK) return value;
        real(['C_Logout', session]);
        isOfficer = true;
        return real(['C_Login', session, CKU.USER, utf8(PIN), PIN.length]);
      });
    }

    it('makes a private key where the user may not, which the user can then use', async () => {
      letOnlyOfficerMakeKeys();
      expect((await failureOf(generateKey(uri('piv'), P256, { pin: PIN }))).message).toMatch(/security officer/);
      const logins = recordLogins();
      const key = closing(await generateKey(uri('piv'), P256, pins));
      expect([key.label, logins]).toEqual(['piv', [CKU.USER, CKU.SO, CKU.USER]]);
      expectToSign(key);
      expect(publicView()).not.toContain('piv');
    });

    it('leaves the key to the user where the officer may make no private objects', async () => {
      expectToSign(closing(await generateKey(uri('standard'), P256, pins)));
      expect(publicView()).not.toContain('standard');
    });

    it('makes nothing if either PIN is wrong or the name is taken', async () => {
      letOnlyOfficerMakeKeys();
      const logins = recordLogins();
      const make = (name: string, wrong = {}) => failureOf(generateKey(uri(name), P256, { ...pins, ...wrong }));
      for (const error of await Promise.all([make('x', { soPin: 'wrong' }), make('y', { soPin: 'wrong' })]))
        expect(error.message).toMatch(/^the security officer's PIN is wrong/);
      expect((await make('x', { pin: 'wrong' })).message).toMatch(/^the PIN is wrong/);
      expect((await make('a')).code).toBe('OBJECT_EXISTS');
      expect(logins.filter((user) => user === CKU.SO)).toHaveLength(1);
      expect((await listTokens(uri('x'), { pin: PIN }))[0].objects).toEqual([]);
    });

    it('does not log another provider out', async () => {
      const key = await open('a', PIN);
      expect((await failureOf(generateKey(uri('x'), P256, pins))).code).toBe('LOGIN_CONFLICT');
      expectToSign(key);
    });

    it('is not tried when it is locked', async () => {
      changeTokenFlags({ set: CKF.SO_PIN_LOCKED });
      const logins = recordLogins();
      expect([(await failureOf(generateKey(uri('x'), P256, pins))).code, logins]).toEqual(['PIN_LOCKED', []]);
    });

    it("needs an id on a YubiKey, where a random one could overwrite a slot's key", async () => {
      intercept(([name, , info], real) => {
        const value = real();
        if (name === 'C_GetTokenInfo') {
          const bytes = Buffer.from((info as Uint8Array).buffer, (info as Uint8Array).byteOffset);
          bytes.write('Yubico ', CK_TOKEN_INFO.decode(bytes).label.length);
        }
        return value;
      });
      expect((await failureOf(generateKey(uri('x'), P256, pins))).message).toMatch(/id chooses the slot/);
    });
  });

  describe('a key that asks for the PIN at each use', () => {
    it.each([false, true])('signs as soon as it is made (logged in before: %s)', async (isLoggedIn) => {
      const { generateKeyPair } = Session.prototype;
      const spy = vi.spyOn(Session.prototype, 'generateKeyPair');
      spy.mockImplementation(function (this: Session, how, publicKey, privateKey) {
        return generateKeyPair.call(this, how, publicKey, { ...privateKey, ALWAYS_AUTHENTICATE: true });
      });
      onTestFinished(() => spy.mockRestore());
      if (isLoggedIn) await open('a', PIN);
      const pin = vi.fn(() => PIN);
      const key = closing(await generateKey(uri('asks'), P256, { pin }));
      expectToSign(key);
      expect(pin).toHaveBeenCalledOnce();
      key.provider.keyStore.deleteEntry('asks');
    });

    it('costs one try if several providers were given one wrong PIN', async () => {
      pkcs11Tool('--keypairgen', '--key-type', 'EC:prime256v1', '--label', 'always', '--id', '08', '--always-auth');
      const [right, ...wrong] = [
        await open('always', PIN),
        await open('always', 'wrong'),
        await open('always', 'wrong'),
      ];
      const logins = recordLogins();
      const errors = await Promise.all(wrong.map((key) => failureOf(start(key).signAsync())));
      expect([errors.map(({ code }) => code), logins.length]).toEqual([['PIN_INCORRECT', 'PIN_REQUIRED'], 1]);
      expectToSign(right);
    });
  });
});

describeWith(NSS, 'an NSS database without a password', () => {
  const folder = temporaryFolder();

  it('is sent no PIN, since it would refuse any', async () => {
    run('certutil', ['-N', '-d', `sql:${folder}`, '--empty-password']);
    const uri = `pkcs11:token=NSS%20Certificate%20DB;object=a?module-name=softokn3&module-parameters=configdir=sql:${folder}`;
    expectToSign(closing(await generateKey(uri, P256, { pin: PIN })));
  });
});
