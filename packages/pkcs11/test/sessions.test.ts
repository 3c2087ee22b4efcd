import { verify } from 'node:crypto';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { ECParameterSpec, KeyPairGenerator, type KeyPair } from '@anycurve/spi';
import { describeWith, utf8 } from '@anycurve/testing';
import { toPem } from '@anycurve/x509';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Library } from '../src/cryptoki/library.ts';
import { CKR } from '../src/cryptoki/return-values.ts';
import { generateKey, listTokens, openToken } from '../src/index.ts';
import {
  closing,
  failureOf,
  generate,
  intercept,
  PIN,
  recordCalls,
  sessionObjects,
  signer,
  SOFTHSM,
  softHsm,
} from './tokens.ts';

const start = ({ privateKey }: KeyPair, text = 'message') => signer('SHA256withECDSA', privateKey, utf8(text));
const count = (calls: string[], name: string) => calls.filter((each) => each === name).length;

/** Signs many messages at once with one `Signature`, and one more in between without waiting. */
async function expectBurstToSign(pair: KeyPair, size: number) {
  const signature = start(pair, '');
  const pending = Array.from(
    { length: size },
    (_, index) => (signature.update(utf8(`${index}`)), signature.signAsync()),
  );
  const signatures = [start(pair, `${size}`).sign(), ...(await Promise.all(pending))];
  const key = toPem(pair.publicKey);
  signatures.forEach((each, index) =>
    expect(verify('sha256', utf8(`${index === 0 ? size : index - 1}`), key, each)).toBe(true),
  );
}

describeWith(SOFTHSM, 'sessions', () => {
  const token = softHsm();
  const open = async (options = {}) => closing(await openToken(token.uri(), options));

  it('are shared by more calls than the foreign function interface could queue', async () => {
    const calls = recordCalls();
    await expectBurstToSign(generate(await open({ concurrency: 5 }), 'EC'), 400);
    expect(count(calls, 'C_OpenSession')).toBe(1 + 5);
    await expect(open({ concurrency: 0 })).rejects.toThrow(/concurrency/);
  });

  it('do the work of the async twins on other threads', async () => {
    const provider = await open();
    const onThisThread = vi.spyOn(Library.prototype, 'invoke');
    onTestFinished(() => onThisThread.mockRestore());
    let hasTurned = false;
    setImmediate(() => (hasTurned = true));
    const generator = KeyPairGenerator.getInstance('RSA', provider);
    generator.initialize(2048);
    const { privateKey } = await generator.generateKeyPairAsync();
    await signer('SHA256withRSA', privateKey, utf8('message')).signAsync();
    expect(hasTurned).toBe(true);
    expect(onThisThread).not.toHaveBeenCalled();
  });

  it.each([1, 2, 3])('make do when the token gives only %i', async (limit) => {
    let opened = 0;
    intercept(([name], real) => (name === 'C_OpenSession' && ++opened > limit ? CKR.SESSION_COUNT : real()));
    const pair = generate(await open(), 'EC');
    await expectBurstToSign(pair, 20);
    await expectBurstToSign(pair, 20);
    expect(opened).toBeLessThanOrEqual(5);
  });

  it('stay on this thread with a module that cannot lock', async () => {
    let tries = 0;
    intercept(([name], real) => (name === 'C_Initialize' && tries++ === 0 ? CKR.CANT_LOCK : real()));
    const elsewhere = vi.spyOn(Library.prototype, 'invokeAsync');
    await expectBurstToSign(generate(await open(), 'EC'), 5);
    expect(elsewhere).not.toHaveBeenCalled();
  });

  it('let running calls end when the provider is closed, and refuse those that wait', async () => {
    const calls = recordCalls();
    const provider = await open({ concurrency: 1 });
    const pair = generate(provider, 'EC');
    const [running, ...waiting] = [1, 2, 3].map(() => start(pair).signAsync());
    provider.close();
    expect(count(calls, 'C_CloseSession')).toBe(0);
    expect((await Promise.all(waiting.map(failureOf))).map(({ code }) => code)).toEqual(['CLOSED', 'CLOSED']);
    expect(verify('sha256', utf8('message'), toPem(pair.publicKey), await running)).toBe(true);
    expect(calls.slice(-3)).toEqual(['C_CloseSession', 'C_CloseSession', 'C_Finalize']);
  });

  it('do not use a key that was destroyed while its call waited', async () => {
    const provider = await open({ concurrency: 1 });
    const [first, second] = [generate(provider, 'EC'), generate(provider, 'EC')];
    const [running, waiting] = [start(first).signAsync(), failureOf(start(second).signAsync())];
    second.privateKey.destroy();
    await running;
    expect((await waiting).message).toMatch(/has been destroyed/);
  });

  it('keep a key that is destroyed during a call until that call has ended', async () => {
    const provider = await open();
    const [kept, pair] = [generate(provider, 'EC'), generate(provider, 'EC')];
    await start(pair).signAsync();
    const calls = recordCalls();
    const running = start(pair).signAsync();
    pair.privateKey.destroy();
    expect(verify('sha256', utf8('message'), toPem(pair.publicKey), await running)).toBe(true);
    expect(calls).toEqual(['C_SignInit', 'C_Sign', 'C_DestroyObject']);
    expect(sessionObjects(kept.privateKey)).toHaveLength(1);
  });

  it('of many providers together stay within what the foreign function interface can queue', async () => {
    await open();
    const listings = await Promise.all(Array.from({ length: 300 }, () => listTokens(token.uri('', ''))));
    expect(listings.flat()).toHaveLength(300);
  });

  it('are tidied up when a call throws instead of returning', async () => {
    const pair = generate(await open({ concurrency: 1 }), 'EC');
    let isBroken = true;
    intercept(([name], real) => {
      if (name === 'C_FindObjects' && isBroken) throw new Error('out of memory');
      return real();
    });
    expect(() => sessionObjects(pair.privateKey)).toThrow('out of memory');
    isBroken = false;
    expect(sessionObjects(pair.privateKey)).toHaveLength(1);
  });

  it('do not give one label to two keys that are made at once', async () => {
    await open();
    const make = async () => closing(await generateKey(token.uri('object=once'), ECParameterSpec.named('P-256')));
    const results = await Promise.allSettled([make(), make(), make()]);
    const outcomes = results.map((each) => (each.status === 'rejected' ? each.reason.code : each.value.label));
    expect(outcomes.sort()).toEqual(['OBJECT_EXISTS', 'OBJECT_EXISTS', 'once']);
  });

  it('of two providers share a login, and outlive each other', async () => {
    const pin = vi.fn(() => PIN);
    const [first, second] = [
      await openToken(token.uri('', ''), { pin }),
      closing(await openToken(token.uri('', ''), { pin })),
    ];
    expect(pin).toHaveBeenCalledOnce();
    const pair = generate(second, 'EC');
    first.close();
    first.close();
    await expectBurstToSign(pair, 2);
  });

  it('lose the objects of keys that were dropped without destroy', async () => {
    setFlagsFromString('--expose-gc');
    const collect = runInNewContext('gc');
    const provider = await open();
    const kept = generate(provider, 'EC');
    const dropped = Array.from({ length: 5 }, () => generate(provider, 'EC'));
    expect(sessionObjects(kept.privateKey)).toHaveLength(6);
    dropped.length = 0;
    await vi.waitFor(() => (collect(), expect(sessionObjects(kept.privateKey)).toHaveLength(1)), { timeout: 60_000 });
    await expectBurstToSign(kept, 2);
  });
});
