import { verify } from 'node:crypto';
import { copyFileSync, linkSync } from 'node:fs';
import { join } from 'node:path';
import { ECParameterSpec } from '@anycurve/spi';
import { describeWith, utf8 } from '@anycurve/testing';
import { toPem } from '@anycurve/x509';
import { beforeAll, expect, it } from 'vitest';
import { CKF } from '../src/cryptoki/constants.ts';
import { Library } from '../src/cryptoki/library.ts';
import { CKR } from '../src/cryptoki/return-values.ts';
import { CK_C_INITIALIZE_ARGS } from '../src/cryptoki/structs.ts';
import { generateKey, openKey, type TokenKey } from '../src/index.ts';
import {
  closing,
  failureOf,
  generate,
  intercept,
  modulePath,
  PIN,
  recordCalls,
  signer,
  SOFTHSM,
  softHsm,
} from './tokens.ts';

const MESSAGE = utf8('message');
const start = ({ privateKey }: TokenKey) => signer('SHA256withECDSA', privateKey, MESSAGE);
const expectToSign = (key: TokenKey) =>
  expect(verify('sha256', MESSAGE, toPem(key.publicKey!), start(key).sign())).toBe(true);
const expectLoss = async (work: Parameters<typeof failureOf>[0]) =>
  expect((await failureOf(work)).code).toBe('SESSION_LOST');

const shutDown = (path = modulePath('softhsm2')) => Library.at(path).invoke(['C_Finalize', null]);

/** SoftHSM then hands out its handles from the start, as some modules do for a token that is put back. */
function reinsert(path = modulePath('softhsm2')) {
  shutDown(path);
  Library.at(path).invoke(['C_Initialize', CK_C_INITIALIZE_ARGS.encode({ flags: CKF.OS_LOCKING_OK })]);
}

describeWith(SOFTHSM, 'the loss of a token', () => {
  const token = softHsm(['test', 'other']);
  const uri = (name: string) => token.uri(`object=${name}`).replace('=test', name === 'c' ? '=other' : '=test');
  const open = async (name: string) => closing(await openKey(uri(name)));

  beforeAll(async () => {
    for (const name of 'abc') (await generateKey(uri(name), ECParameterSpec.named('P-256'))).provider.close();
  });

  it('ends all its providers, which then make no call with their handles', async () => {
    const [a, b] = [await open('a'), await open('b')];
    const temporary = generate(a.provider, 'EC').privateKey;
    reinsert();
    await expectLoss(() => start(b).sign());
    const again = await open('b');
    const calls = recordCalls();
    await expectLoss(() => start(a).sign());
    await expectLoss(start(a).signAsync());
    await expectLoss(() => a.provider.keyStore.deleteEntry('a'));
    temporary.destroy();
    a.provider.close();
    expect(calls).toEqual([]);
    expectToSign(again);
  });

  it.each(['b', 'c'])('is found when key %s is opened before any call has failed', async (name) => {
    const a = await open('a');
    reinsert();
    const next = await open(name);
    await expectLoss(() => start(a).sign());
    a.provider.close();
    expectToSign(next);
  });

  it("is found when another token's provider is given one of its handles", async () => {
    const [a, c] = [await open('a'), await open('c')];
    let stale = 0;
    intercept(([name, session, , , , handle], real) => {
      const value = real();
      if (name === 'C_SignInit') stale ||= session as number;
      if (name === 'C_OpenSession') (handle as BigUint64Array)[0] = BigInt(stale);
      return value;
    });
    start(a).sign();
    await Promise.allSettled([start(c).signAsync(), start(c).signAsync()]);
    await expectLoss(() => start(a).sign());
  });

  it('is found by close, which then closes no session', async () => {
    const [a, b] = [await open('a'), await open('b')];
    reinsert();
    const calls = recordCalls();
    a.provider.close();
    await expectLoss(() => start(b).sign());
    expect(calls).toEqual(['C_GetSessionInfo', 'C_Finalize']);
  });

  it('stops work that is under way or waiting, before the token is opened again', async () => {
    const [a, b] = [await open('a'), await open('b')];
    intercept((_, real) => real());
    const pending = Array.from({ length: 6 }, () => expectLoss(start(a).signAsync()));
    reinsert();
    const noticed = expectLoss(() => start(b).sign());
    const calls = recordCalls();
    expectToSign(await open('b'));
    await Promise.all([noticed, ...pending]);
    expect(calls.filter((name) => name === 'C_Sign')).toHaveLength(1);
    expect(calls).not.toContain('C_CloseSession');
    expect(calls.indexOf('C_Finalize')).toBeLessThan(calls.indexOf('C_Initialize'));
  });

  it('is noticed in a call that only tidies up', async () => {
    const [a, b] = [await open('a'), await open('b')];
    intercept(([name], real) => (name === 'C_FindObjectsFinal' ? CKR.DEVICE_REMOVED : real()));
    await expectLoss(() => b.provider.keyStore.aliases());
    await expectLoss(() => start(a).sign());
  });

  it("leaves the module's other token alone", async () => {
    const [a, b, c] = [await open('a'), await open('b'), await open('c')];
    let isOut = true;
    intercept(([name], real) => (name === 'C_SignInit' && isOut ? CKR.DEVICE_REMOVED : real()));
    await expectLoss(() => start(a).sign());
    isOut = false;
    await expectLoss(() => start(b).sign());
    expectToSign(await open('a'));
    expectToSign(c);
  });

  it.each([true, false])('by a shutdown lets the module start again (noticed before: %s)', async (isNoticed) => {
    const [a, c] = [await open('a'), await open('c')];
    shutDown();
    if (isNoticed) await expectLoss(() => start(a).sign());
    expectToSign(await open('b'));
    for (const key of [a, c]) await expectLoss(() => start(key).sign());
  });

  it('reaches a provider that came by another path, which a mere close does not', async () => {
    const [first, second] = ['first.so', 'second.so'].map((name) => join(token.folder, name));
    copyFileSync(modulePath('softhsm2'), first);
    linkSync(first, second);
    const by = async (module: string) => closing(await openKey('pkcs11:token=test;object=a', { module, pin: PIN }));
    const [owner, guest] = [await by(first), await by(second)];
    owner.provider.close();
    expectToSign(guest);
    reinsert(first);
    const next = await by(first);
    await expectLoss(() => start(guest).sign());
    expectToSign(next);
  });
});
