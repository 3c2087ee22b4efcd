import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { ECParameterSpec, NamedParameterSpec } from '@anycurve/spi';
import { describeWith, run, utf8 } from '@anycurve/testing';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { CKR } from '../src/cryptoki/return-values.ts';
import { generateKey, listTokens, openCertificates, openKey, openToken, Pkcs11Error } from '../src/index.ts';
import {
  closing,
  failureOf,
  generate,
  intercept,
  modulePath,
  NSS,
  nss,
  PIN,
  recordCalls,
  signer,
  SOFTHSM,
  softHsm,
  TOKENS,
} from './tokens.ts';

const P256 = ECParameterSpec.named('P-256');

async function expectFailure(work: Parameters<typeof failureOf>[0], code: string, message: RegExp) {
  const error = await failureOf(work);
  expect(error).toBeInstanceOf(Pkcs11Error);
  expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
  expect(inspect(error, { depth: 9, showHidden: true })).not.toContain('sesame');
  return error;
}

for (const { name, needs, make } of TOKENS) {
  describeWith(needs, `failures on ${name}`, () => {
    const token = make();
    beforeAll(async () => {
      for (const label of ['one', 'two']) (await generateKey(token.uri(`object=${label}`), P256)).provider.close();
    });

    it('tries a wrong PIN once, does not show it, and leaves nothing open', async () => {
      const calls = recordCalls();
      const pin = vi.fn(() => 'sesame-wrong');
      const error = await expectFailure(
        openKey(token.uri('object=one', ''), { pin }),
        'PIN_INCORRECT',
        /^the PIN is wrong \(CKR_PIN_INCORRECT from C_Login\)$/,
      );
      expect(error.returnValue).toBe('CKR_PIN_INCORRECT');
      expect(pin).toHaveBeenCalledOnce();
      expect(calls.filter((each) => each === 'C_Login')).toHaveLength(1);
      expect(calls.filter((each) => each === 'C_CloseSession')).toHaveLength(
        calls.filter((each) => each === 'C_OpenSession').length,
      );
      expect(calls.at(-1)).toBe('C_Finalize');
    });

    it("does not fall back on the option when the URI's PIN is wrong", async () => {
      await expectFailure(
        openKey(token.uri('object=one', 'pin-value=sesame-wrong'), { pin: PIN }),
        'PIN_INCORRECT',
        /CKR_PIN_INCORRECT/,
      );
    });

    it('spends no try on a missing or empty PIN', async () => {
      const calls = recordCalls();
      await expectFailure(
        openToken(token.uri('', '')),
        'PIN_REQUIRED',
        /needs a PIN, and none was given.*CKR_USER_NOT_LOGGED_IN/,
      );
      await expectFailure(openToken(token.uri('', 'pin-value=')), 'PIN_REQUIRED', /is empty/);
      expect(calls).not.toContain('C_Login');
    });

    it('names the tokens that there are when none matches', async () => {
      await expectFailure(
        openToken(token.uri('serial=none')),
        'TOKEN_NOT_FOUND',
        /it has pkcs11:token=.*CKR_TOKEN_NOT_PRESENT/,
      );
    });

    it('names the keys that there are when none matches, or several do', async () => {
      await expectFailure(
        openKey(token.uri('object=three')),
        'OBJECT_NOT_FOUND',
        /no private key .*object=one.*CKR_OBJECT_HANDLE_INVALID/,
      );
      const { message } = await expectFailure(
        openKey(token.uri()),
        'AMBIGUOUS_URI',
        /matches 2 private keys.*CKR_TEMPLATE_INCOMPLETE/,
      );
      const [suggestion] = /pkcs11:\S*object=two;type=private/.exec(message)!;
      expect(closing(await openKey(token.uri().replace(/^[^?]*/, suggestion))).publicKey).toBeDefined();
      await expectFailure(openKey(token.uri('object=one;type=cert')), 'INVALID_URI', /names a certificate/);
      await expectFailure(openCertificates(token.uri('object=one')), 'OBJECT_NOT_FOUND', /no certificate for this/);
      await expectFailure(generateKey(token.uri(), P256), 'INVALID_URI', /object=NAME/);
    });

    it.each(['sign', 'signAsync'] as const)(
      'reports a lost session from %s on, and can be opened again',
      async (method) => {
        const { privateKey, provider } = closing(await openKey(token.uri('object=one')));
        const temporary = generate(provider, 'EC').privateKey;
        let isLost = false;
        intercept(([call, session], real) => {
          if (call === 'C_SignInit' && !isLost) isLost = real(['C_CloseSession', session]) === CKR.OK;
          return real();
        });
        const sign = (key = privateKey) => signer('SHA256withECDSA', key, utf8('message'))[method]();
        await expectFailure(
          sign,
          'SESSION_LOST',
          /session with the token was lost \(CKR_SESSION_HANDLE_INVALID from C_SignInit\)/,
        );
        await expectFailure(sign, 'SESSION_LOST', /CKR_SESSION_HANDLE_INVALID/);
        temporary.destroy();
        expect((await sign(closing(await openKey(token.uri('object=one'))).privateKey)).length).toBeGreaterThan(60);
      },
    );

    it('reports a key that was deleted, and a provider that was closed', async () => {
      const { privateKey, provider } = closing(await generateKey(token.uri('object=brief'), P256));
      const sign = () => signer('SHA256withECDSA', privateKey, utf8('message')).sign();
      provider.keyStore.deleteEntry('brief');
      await expectFailure(sign, 'OBJECT_NOT_FOUND', /no longer on the token.*CKR_\w+_HANDLE_INVALID/);
      provider.close();
      await expectFailure(sign, 'CLOSED', /has been closed/);
    });
  });
}

describe('a module', () => {
  it('that is missing or not named is reported', async () => {
    await expectFailure(
      openToken(`pkcs11:?module-path=/no/such.so&pin-value=${PIN}`),
      'MODULE_NOT_FOUND',
      /\/no\/such.so does not exist.*CKR_LIBRARY_LOAD_FAILED/,
    );
    await expectFailure(openToken('pkcs11:?module-name=no-such-module'), 'MODULE_NOT_FOUND', /named "no-such-module"/);
    await expectFailure(openToken('pkcs11:'), 'MODULE_NOT_FOUND', /module-path=PATH/);
    await expectFailure(openToken('pkcs11:', { module: import.meta.dirname }), 'MODULE_NOT_FOUND', /is a folder/);
  });

  it('is not loaded from a relative path in a URI', async () => {
    await expectFailure(openToken('pkcs11:?module-path=module.so'), 'INVALID_URI', /absolute/);
  });

  it('that is no library is reported', async () => {
    await expectFailure(
      openToken('pkcs11:', { module: import.meta.filename }),
      'MODULE_FAILED',
      /cannot be loaded as a PKCS#11 module/,
    );
  });
});

describeWith(NSS, "NSS's module", () => {
  const token = nss();

  it('says that it needs parameters, and takes only one set at a time', async () => {
    await expectFailure(
      openToken('pkcs11:?module-name=softokn3'),
      'MODULE_FAILED',
      /module-parameters.*CKR_ARGUMENTS_BAD from C_Initialize/,
    );
    closing(await openToken(token.uri()));
    await expectFailure(
      listTokens('pkcs11:?module-name=softokn3', { moduleParameters: 'configdir=sql:other' }),
      'MODULE_FAILED',
      /other parameters/,
    );
  });

  it('has a neighbour that is a library but no module', async () => {
    await expectFailure(openToken('pkcs11:?module-name=nssutil3'), 'MODULE_FAILED', /C_GetFunctionList/);
  });

  it('makes no key that its mechanisms rule out', async () => {
    await expectFailure(generateKey(token.uri('object=x'), NamedParameterSpec.X448), 'NOT_SUPPORTED', /X448|curve/);
  });
});

describeWith(SOFTHSM, 'several tokens', () => {
  const token = softHsm(['first', 'second', 'bell\x07']);

  it('are never all tried with one PIN', async () => {
    const calls = recordCalls();
    const uri = `pkcs11:?module-path=${modulePath('softhsm2')}&pin-value=${PIN}`;
    await expectFailure(openKey(uri), 'AMBIGUOUS_URI', /matches 3 tokens.*token=second/);
    await expectFailure(listTokens(uri), 'AMBIGUOUS_URI', /3 tokens that need a PIN/);
    expect(calls).not.toContain('C_Login');
    expect((await listTokens(uri, { login: false })).map(({ label }) => label).sort()).toEqual([
      'bell\x07',
      'first',
      'second',
    ]);
  });

  it('keep control characters in their labels out of messages', async () => {
    await expectFailure(openToken('pkcs11:token=bell%07?module-name=softhsm2'), 'PIN_REQUIRED', /"bell%07"/);
  });

  it('warn of earlier wrong PINs before the next is asked for', async () => {
    await failureOf(openToken(token.uri('', 'pin-value=wrong')));
    const pin = vi.fn(() => PIN);
    closing(await openToken(token.uri('', ''), { pin }));
    expect(pin).toHaveBeenCalledWith(
      expect.objectContaining({ label: 'first', warning: expect.stringContaining('wrong PIN') }),
    );
  });

  it('let a process end without closing them', () => {
    const script = join(token.folder, 'script.mts');
    const source = join(import.meta.dirname, '../src/index.ts');
    writeFileSync(
      script,
      `import { openToken } from '${source}'; console.log((await openToken(process.argv[2])).getName());`,
    );
    const flags = ['--import', 'tsx', '--conditions=anycurve-source'];
    expect(String(run(process.execPath, [...flags, script, token.uri()], { cwd: import.meta.dirname }))).toBe(
      'PKCS11-first\n',
    );
  });
});
