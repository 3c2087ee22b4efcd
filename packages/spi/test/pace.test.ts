import { createCipheriv, createHash } from 'node:crypto';
import { SecretScalar } from '@anycurve/curves';
import { describeWith, fromHex, hexToBigInt, readVectorJson, toHex, vectors } from '@anycurve/testing';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ECParameterSpec, ECPoint, ECPrivateKeySpec, ECPublicKey, KeyFactory } from '../src/index.ts';
import { chipAuthenticationIv } from '../src/pace/chip-authentication.ts';
import { PaceChip, PacePassword, PaceTerminal, readPaceInfos } from '../src/pace/index.ts';
import { mapGeneric } from '../src/pace/groups/curve.ts';
import { encodeToCurve } from '../src/pace/groups/point-encoding.ts';
import { pseudoRandom } from '../src/pace/pseudo-random.ts';
import { resolveSuite } from '../src/pace/suite.ts';
import { decrypt, deriveKey, KeyPurpose, tokenInput } from '../src/pace/symmetric.ts';
import { keysOf, run, ScriptedRandom } from './pace-support.ts';
import { ecPair, flipped, inForeignClass, refusal, SeededRandom, withAnotherGenerator } from './support.ts';

const can = PacePassword.fromCan('123456');
const named = (mapping: string, bits = 128) => `id-PACE-ECDH-${mapping}-AES-CBC-CMAC-${bits}`;
const usual = { protocol: named('GM'), parameterId: 13, password: can };

interface Example {
  protocol: string;
  oid: string;
  parameterId: number;
  mrzInformation?: string;
  pin?: string;
  values: Record<string, string>;
}

describeWith([vectors('icao9303')], 'the worked examples', () => {
  const load = (name: string) => {
    const example = readVectorJson<Example>('icao9303', `${name}.json`);
    // Example H.1 gives only the derived key, which is that of the PIN in BSI's example.
    const password = example.mrzInformation
      ? PacePassword.fromMrz(example.mrzInformation)
      : PacePassword.fromPin(example.pin ?? '123456');
    const { protocol, group } = resolveSuite({ protocol: example.oid, parameterId: example.parameterId });
    const suite = { ...protocol, curve: group.curve! };
    const point = (field: string) => ECPoint.decode(suite.curve, fromHex(example.values[field]));
    const scalar = (field: string) => SecretScalar.fromBytes(suite.curve, fromHex(example.values[field]));
    return { ...example, password, suite, point, scalar };
  };

  function play({ protocol, parameterId, password, values, suite }: ReturnType<typeof load>) {
    const order = suite.curve.order;
    // The example gives the quotient of the chip's two keys, from which its static key follows.
    const power = (base: bigint, exponent: bigint): bigint =>
      exponent === 0n ? 1n : (power((base * base) % order, exponent / 2n) * (exponent % 2n ? base : 1n)) % order;
    const secret =
      values.chipAuthenticationData &&
      (hexToBigInt(values.chipMapPrivate) * power(hexToBigInt(values.chipAuthenticationData), order - 2n)) % order;
    // That of example I.1 exceeds the order.
    const chipPrivate = (hexToBigInt(values.chipPrivate) % order).toString(16).padStart(64, '0');
    return run(
      {
        protocol,
        parameterId,
        password,
        random: new ScriptedRandom(values.nonceT, values.terminalMapPrivate, values.terminalPrivate),
      },
      {
        random: new ScriptedRandom(values.nonce, values.chipMapPrivate, chipPrivate),
        staticKey: secret
          ? KeyFactory.getInstance('EC').generatePrivate(new ECPrivateKeySpec(secret, suite.curve))
          : undefined,
      },
    );
  }

  describe.each(['pace-gm-ecdh', 'pace-im-ecdh', 'pace-cam-ecdh', 'bsi-eac-ecdh'])('%s', (name) => {
    it('is reproduced APDU by APDU', () => {
      const example = load(name);
      const { values: v, pin, mrzInformation } = example;
      const { terminal, chip, apdus } = play(example);
      const proof = v.encryptedChipAuthenticationData;
      expect(apdus).toEqual([
        `0022c1a412800a${v.oidContent}8301${mrzInformation && !pin ? '01' : '03'}84010d`,
        '9000',
        '10860000027c0000',
        `7c128010${v.encryptedNonce}9000`,
        v.nonceT ? `10860000147c128110${v.nonceT}00` : `10860000457c438141${v.terminalMapPublic}00`,
        v.nonceT ? '7c0282009000' : `7c438241${v.chipMapPublic}9000`,
        `10860000457c438341${v.terminalPublic}00`,
        `7c438441${v.chipPublic}9000`,
        `008600000c7c0a8508${v.terminalToken}00`,
        proof ? `7c3c8608${v.chipToken}8a30${proof}9000` : `7c0a8608${v.chipToken}9000`,
      ]);
      expect(keysOf(terminal)).toEqual([v.kEnc, v.kMac, v.chipPublic.slice(2, 66)]);
      expect(keysOf(chip)).toEqual(keysOf(terminal));
    });

    it('has the same intermediate values', () => {
      const example = load(name);
      const { values, suite, password, point, scalar } = example;
      const nonce = fromHex(values.nonce);
      const computed: Record<string, () => Uint8Array> = {
        passwordEncoding: () => password.key.getEncoded()!,
        kPi: () => deriveKey(suite.cipher, password.key.getEncoded()!, KeyPurpose.PASSWORD).getEncoded()!,
        sharedPointH: () => point('chipMapPublic').multiply(scalar('terminalMapPrivate')).encode(),
        pseudoRandomR: () => pseudoRandom(suite.cipher, 256, nonce, fromHex(values.nonceT)),
        pseudoRandomRp: () => fromHex((hexToBigInt(toHex(computed.pseudoRandomR())) % suite.curve.p).toString(16)),
        mappedGenerator: () =>
          (values.nonceT
            ? encodeToCurve(suite.curve, fromHex(values.pseudoRandomRp))
            : mapGeneric(nonce, point('sharedPointH'))
          ).encode(),
        sharedSecret: () => point('chipPublic').multiply(scalar('terminalPrivate')).encode().subarray(1, 33),
        terminalTokenInput: () => tokenInput(suite.oidContents, 0x86, fromHex(values.chipPublic)),
        chipTokenInput: () => tokenInput(suite.oidContents, 0x86, fromHex(values.terminalPublic)),
        chipAuthenticationIv: () => chipAuthenticationIv(play(example).terminal.getSession().encryptionKey),
      };
      const present = Object.keys(computed).filter((field) => field in values);
      expect(present.length).toBeGreaterThanOrEqual(3);
      for (const field of present) expect(toHex(computed[field]()), field).toBe(values[field]);
    });
  });

  it('knows the chip of example I.1 by its static key', () => {
    const example = load('pace-cam-ecdh');
    const session = play(example).terminal.getSession();
    expect(session.verifyChip(new ECPublicKey(example.point('chipStaticPublic')))).toBe(true);
    expect(session.verifyChip(inForeignClass(new ECPublicKey(example.point('chipStaticPublic'))))).toBe(true);
    expect(session.verifyChip(new ECPublicKey(example.point('chipPublic')))).toBe(false);
    expect(session.verifyChip(ecPair('P-256').publicKey)).toBe(false);
  });

  it('reads the PACEInfo of example G.1, past other entries and padding', () => {
    const { values, protocol } = load('pace-gm-ecdh');
    const terminalAuthentication = '300d060804007f0007020202020102';
    const cardAccess = fromHex(`3123${terminalAuthentication}${values.paceInfo}0000`);
    expect(readPaceInfos(cardAccess)).toEqual([{ protocol, parameterId: 13 }]);
    expect(() => readPaceInfos(cardAccess.subarray(0, 20))).toThrow(refusal('BadMessageError', 'PACE_BAD_MESSAGE'));
  });
});

describe('a run', () => {
  const CURVES =
    'P-192 brainpoolP192r1 P-224 brainpoolP224r1 P-256 brainpoolP256r1 brainpoolP320r1 P-384 brainpoolP384r1 brainpoolP512r1 P-521';

  it.each(CURVES.split(' ').map((name, index) => [8 + index, name] as const))(
    'with parameter ID %i is on %s',
    (parameterId, name) => {
      const { privateKey: staticKey, publicKey } = ecPair(name);
      for (const mapping of parameterId === 10 ? ['GM', 'CAM'] : ['GM', 'IM', 'CAM']) {
        for (const bits of [128, 192, 256]) {
          const { terminal, chip, apdus } = run(
            { protocol: named(mapping, bits), parameterId, password: can },
            { staticKey },
          );
          expect(keysOf(chip)).toEqual(keysOf(terminal));
          expect(terminal.getSession().macKey.getEncoded()).toHaveLength(bits / 8);
          const chipKey = fromHex(apdus[7]).slice(-3 - 2 * publicKey.getParams().fieldBytes, -2);
          expect(ECPoint.decode(ECParameterSpec.named(name), chipKey).x).toBe(hexToBigInt(keysOf(chip)[2]));
          if (mapping === 'CAM') expect(terminal.getSession().verifyChip(publicKey)).toBe(true);
          else expect(() => terminal.getSession().verifyChip(publicKey)).toThrow(refusal('IllegalStateError'));
        }
      }
    },
  );

  it('works on a curve of the caller', () => {
    const { terminal, chip } = run({ protocol: named('GM'), curve: withAnotherGenerator(), password: can });
    expect(keysOf(chip)).toEqual(keysOf(terminal));
  });

  it.each([128, 192, 256])('keeps the leading zero of a shared secret in the derivation of %i-bit keys', (bits) => {
    const curve = ECParameterSpec.named('brainpoolP256r1');
    const number = (value: number) => value.toString(16).padStart(64, '0');
    const nonce = number(7).slice(bits === 128 ? 32 : 0);
    // With s = 7 and mapping keys 2 and 3, the generator is 13·G; the terminal's key is 5.
    const secretFor = (chipKey: number) =>
      SecretScalar.fromBigInt(curve, BigInt(13 * 5 * chipKey))
        .publicPoint()
        .encode()
        .subarray(1, 33);
    let chipKey = 6;
    while (secretFor(chipKey)[0] !== 0) chipKey++;
    const { terminal, chip } = run(
      { ...usual, protocol: named('GM', bits), random: new ScriptedRandom(number(2), number(5)) },
      { random: new ScriptedRandom(nonce, number(3), number(chipKey)) },
    );
    const hash = createHash(bits === 128 ? 'sha1' : 'sha256')
      .update(secretFor(chipKey))
      .update(fromHex('00000001'));
    expect(keysOf(terminal)[0]).toBe(hash.digest('hex').slice(0, bits / 4));
    expect(keysOf(chip)).toEqual(keysOf(terminal));
  });

  it('agrees whichever value begins with a zero byte', () => {
    const { privateKey: staticKey, publicKey } = ecPair('brainpoolP256r1', new SeededRandom('static'));
    const wanted = new Set(['terminal mapping', 'chip mapping', 'terminal key', 'chip key', 'quotient']);
    for (let attempt = 0; wanted.size > 0; attempt++) {
      const { terminal, chip, apdus } = run(
        { ...usual, protocol: named('CAM'), random: new SeededRandom(`${attempt}`) },
        { staticKey },
      );
      const { encryptionKey, verifyChip } = terminal.getSession();
      const quotient = decrypt(encryptionKey, fromHex(apdus[9]).slice(-50, -2), chipAuthenticationIv(encryptionKey));
      const leading = {
        'terminal mapping': fromHex(apdus[4])[10],
        'chip mapping': fromHex(apdus[5])[5],
        'terminal key': fromHex(apdus[6])[10],
        'chip key': fromHex(apdus[7])[5],
        quotient: quotient[0],
      };
      for (const [what, byte] of Object.entries(leading)) {
        if (byte !== 0 || !wanted.delete(what)) continue;
        expect(keysOf(chip), what).toEqual(keysOf(terminal));
        expect(verifyChip(publicKey), what).toBe(true);
      }
    }
  });

  it.each([192, 256])('expands the nonces of the integrated mapping with the long constants for AES-%i', (bits) => {
    const [s, t] = [Buffer.alloc(32, 1), Buffer.alloc(bits / 8, 2)];
    const encrypt = (key: Uint8Array, data: Uint8Array) =>
      createCipheriv(`aes-${bits}-cbc`, key.subarray(0, bits / 8), Buffer.alloc(16)).update(data);
    const c0 = fromHex('d463d65234124ef7897054986dca0a174e28df758cbaa03f240616414d5a1676');
    const c1 = fromHex('54bd7255f0aaf831bec3423fcf39d69b6cbf066677d0faae5aadd99df8e53517');
    const first = encrypt(t, s);
    const suite = resolveSuite({ protocol: named('IM', bits), parameterId: 13 });
    expect(toHex(pseudoRandom(suite.protocol.cipher, 256, s, new Uint8Array(t)))).toBe(
      toHex(encrypt(first, c1)) + toHex(encrypt(encrypt(first, c0), c1)),
    );
  });

  it.each(['GM', 'IM', 'CAM'])('with %s tells both sides of a wrong password', (mapping) => {
    const options = { ...usual, protocol: named(mapping) };
    const { terminal, chip, apdus } = run(options, {
      password: PacePassword.fromCan('123457'),
      staticKey: ecPair('brainpoolP256r1').privateKey,
    });
    expect(apdus.at(-1)).toBe('6300');
    for (const party of [terminal, chip]) {
      expect(() => party.getSession()).toThrow(refusal('PaceError', 'PACE_WRONG_PASSWORD'));
      expect(() => party.getSession()).toThrow(/password is wrong/);
    }
    expect(toHex(chip.respond(fromHex(apdus[8])))).toBe('6985');
  });

  it('lets the terminal pick among the passwords of the chip', () => {
    const pin = PacePassword.fromPin('999999');
    expect(run({ ...usual, password: pin }, { password: [can, pin] }).apdus).toHaveLength(10);
    expect(run({ ...usual, password: pin }, { password: can }).apdus[1]).toBe('6a88');
    const puk = PacePassword.fromPuk('999999');
    expect(run({ ...usual, password: puk }, { password: [pin, puk] }).apdus).toHaveLength(10);
    expect(run({ ...usual, password: puk }, { password: pin }).apdus[1]).toBe('6a88');
    expect(run(usual, { parameterId: 12 }).apdus[1]).toBe('6a80');
    expect(run(usual, { protocol: named('IM') }).apdus[1]).toBe('6a80');
  });

  it.each([
    [1, '63c1', 'PACE_PASSWORD_UNUSABLE'],
    [1, '6283', 'PACE_PASSWORD_UNUSABLE'],
    [3, '6d00', 'PACE_REFUSED'],
    [3, '90', 'PACE_BAD_MESSAGE'],
    [3, '7c009000', 'PACE_BAD_MESSAGE'],
    [3, '7c038001009000', 'PACE_BAD_MESSAGE'],
    [3, '7c04800080009000', 'PACE_BAD_MESSAGE'],
    [5, '7c038201009000', 'PACE_BAD_MESSAGE'],
    [9, '63c2', 'PACE_WRONG_PASSWORD'],
    [9, '7c0a860800000000000000009000', 'PACE_WRONG_PASSWORD'],
  ])('reports APDU %i being %s as %s', (place, response, code) => {
    const { terminal } = run(usual, {}, (apdu, at) => (at === place ? fromHex(response) : apdu));
    expect(() => terminal.getSession()).toThrow(expect.objectContaining({ code }));
  });

  it('goes on after a warning that a try has been used', () => {
    const { terminal, chip } = run(usual, {}, (apdu, at) => (at === 1 ? fromHex('63c2') : apdu));
    expect(keysOf(terminal)).toEqual(keysOf(chip));
  });

  it('refuses an empty nonce before it sends a key', () => {
    const { terminal, apdus } = run(usual, {}, (apdu, at) => (at === 3 ? fromHex('7c0280009000') : apdu));
    expect(() => terminal.getSession()).toThrow(/nonce is empty/);
    expect(apdus).toHaveLength(4);
  });

  it('refuses its own key sent back, and a point off the curve', () => {
    const echo = run(usual, {}, (apdu, at, seen) => (at === 7 ? fromHex(`7c4384${seen[6].slice(16, -2)}9000`) : apdu));
    expect(() => echo.terminal.getSession()).toThrow(/our own/);
    const offCurve = run(usual, {}, (apdu, at) => (at === 4 ? flipped(apdu, 20) : apdu));
    expect(() => offCurve.chip.getSession()).toThrow(/not on/);
  });

  it('gives the terminal no session once a byte has changed, and fails only with a PaceError', () => {
    const staticKey = ecPair('brainpoolP256r1').privateKey;
    fc.assert(
      fc.property(
        fc.constantFrom('GM', 'IM'),
        fc.nat(9),
        fc.nat(),
        fc.integer({ min: 1, max: 255 }),
        (mapping, place, index, change) => {
          // The last byte of a command is its Le, and the integrated mapping may leave out its object in APDU 5.
          fc.pre(mapping === 'GM' || place !== 5);
          const alter = (apdu: Uint8Array, at: number) => {
            const target = index % (apdu.length - 1);
            return at === place ? apdu.map((byte, each) => (each === target ? byte ^ change : byte)) : apdu;
          };
          // The parameter ID is optional, so a change to its tag only hides it.
          fc.pre(place !== 0 || index % 22 !== 20);
          const { terminal } = run({ ...usual, protocol: named(mapping) }, { staticKey }, alter);
          expect(() => terminal.getSession()).toThrow(
            expect.objectContaining({ code: expect.stringMatching(/^PACE_/) }),
          );
        },
      ),
    );
  });

  it('refuses settings that cannot work, and calls out of order', () => {
    const unsupported = refusal('PaceError', 'PACE_UNSUPPORTED');
    expect(() => new PaceTerminal({ ...usual, parameterId: 2 })).toThrow(unsupported);
    expect(() => new PaceTerminal({ ...usual, protocol: '0.4.0.127.0.7.2.2.4.6.1' })).toThrow(unsupported);
    expect(() => new PaceTerminal({ ...usual, protocol: named('IM'), parameterId: 10 })).toThrow(unsupported);
    expect(() => new PaceTerminal({ ...usual, password: '123456' as never })).toThrow(refusal('IllegalArgumentError'));
    expect(() => new PaceChip({ ...usual, protocol: named('CAM'), staticKey: ecPair().privateKey })).toThrow(
      /staticKey/,
    );
    const terminal = new PaceTerminal(usual);
    expect(() => terminal.next(fromHex('9000'))).toThrow(refusal('IllegalStateError'));
    terminal.start();
    expect(() => terminal.start()).toThrow(refusal('IllegalStateError'));
    expect(() => terminal.getSession()).toThrow(refusal('IllegalStateError'));
  });
});

describe('a password', () => {
  it('is made from the fields of an MRZ as in Doc 9303-11 G.1', () => {
    const password = PacePassword.fromMrz({
      documentNumber: 't22000129',
      dateOfBirth: '640812',
      dateOfExpiry: '101031',
    });
    expect(toHex(password.key.getEncoded()!)).toBe('7e2d2a41c74ea0b38cd36f863939bfa8e9032aad');
  });

  it('fills up a short document number', () => {
    const password = PacePassword.fromMrz({
      documentNumber: 'L898902C',
      dateOfBirth: '690806',
      dateOfExpiry: '940623',
    });
    expect(toHex(password.key.getEncoded()!)).toBe(createHash('sha1').update('L898902C<369080619406236').digest('hex'));
  });

  it('is refused if it is malformed, and is not shown', () => {
    expect(() => PacePassword.fromMrz('T22000129464081251010318')).toThrow(/check digit/);
    expect(() =>
      PacePassword.fromMrz({ documentNumber: 'A1', dateOfBirth: '1964-08-12', dateOfExpiry: '101031' }),
    ).toThrow(/YYMMDD/);
    for (const bad of ['', 123456, '١٢٣'])
      expect(() => PacePassword.fromPin(bad as string)).toThrow(refusal('IllegalArgumentError'));
    expect(JSON.stringify(can)).toBe('{"kind":"CAN","key":"PACE secret key"}');
  });
});
