import { createDiffieHellman, createHash, getDiffieHellman } from 'node:crypto';
import { der } from '@anycurve/der';
import { bigIntToBytes } from '@anycurve/field';
import { modPowerVartime } from '@anycurve/field/machine';
import { fromHex, hexToBigInt, toHex } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { ECParameterSpec } from '../src/index.ts';
import { decodeCommand, encodeCommand } from '../src/pace/apdu.ts';
import { STANDARDIZED_FIELDS } from '../src/pace/groups/standardized.ts';
import { PacePassword, PaceTerminal, readPaceInfos } from '../src/pace/index.ts';
import { encodeCurve } from '../src/keys/encoding/ec-parameters.ts';
import { keysOf, run, ScriptedRandom } from './pace-support.ts';
import { refusal, withAnotherGenerator } from './support.ts';

const can = PacePassword.fromCan('123456');
const usual = { protocol: 'id-PACE-DH-GM-AES-CBC-CMAC-128', parameterId: 0, password: can };
const [small, , large] = STANDARDIZED_FIELDS;
const exponent = (value: bigint) => toHex(bigIntToBytes(value, 20));
const safePrime = (name: string) => {
  const p = hexToBigInt(getDiffieHellman(name).getPrime('hex'));
  return { p, g: 2n, q: p >> 1n };
};

describe('the examples of Doc 9303-11 with DH', () => {
  const reduced = (...values: string[]) => values.map((value) => exponent(hexToBigInt(value) % small.q));

  it('reproduces G.2, the generic mapping', () => {
    const { terminal, chip, apdus } = run(
      {
        ...usual,
        password: PacePassword.fromMrz('T22000129364081251010318'),
        random: new ScriptedRandom(
          '5265030f751f4ad18b08ac565fc7ac952e41618d',
          '89ccd99b0e8d3b1f11e1296dca68ec53411cf2ca',
        ),
      },
      {
        random: new ScriptedRandom(
          'fa5b7e3e49753a0db9178b7b9bd898c8',
          '66ddafeac1609cb5b963bb0cb3ff8b3e047f336c',
          'a5b780126b7c980e9fcea1d4539da1d27c342dfa',
        ),
      },
    );
    expect(apdus[3]).toBe('7c128010854d8df5827fa6852d1a4fa701cdddca9000');
    expect(apdus[4]).toMatch(/^10860000867c818381818023fb3749ea03\w+1975ec6c00$/);
    expect(apdus[6]).toMatch(/^10860000867c8183838180907d89e2d425\w+bc2ee5d400$/);
    expect(apdus.slice(8)).toEqual(['008600000c7c0a8508b46dd9bd4d98381f00', '7c0a8608917f37b5c0e6d8d19000']);
    const identifier = createHash('sha1').update(fromHex(apdus[7].slice(12, -4)));
    expect(keysOf(terminal)).toEqual([
      '2f7f46adcc9e7e521b45d192fafa9126',
      '805a1d27d45a5116f73c54469462b7d8',
      identifier.digest('hex'),
    ]);
    expect(keysOf(chip)).toEqual(keysOf(terminal));
  });

  it('reproduces H.2, the integrated mapping', () => {
    // Its private keys are as long as p.
    const [chipKey, terminalKey] = reduced(
      '020f018c7284b047fa7721a337efb7acb1440bb30c5252bd41c97c30c994bb78e9f0c5b32744d84017d21ffa6878396a6469ca283ef5c000daf7d261a39ab8860ed4610ab5343390897aab5a7787e4faefa0649c6a94fdf82d991e8e3fc332f5142729e7040a3f7d5a4d3cd75cbee1f043c1cad2dd484feb4ed22b597d36688e',
      '4bd0e54740f9a028e6a515bfdaf967848c4f5f5fff65aa0915947ffd1a0df2fa6981271bc905f3551457b7e03ac3b8066de4aa406c1171fb43dd939c4ba16175103ba3dee16419aa248118f90cc36a3d6f4c373652e0c3cce7f0f1d0c5425b3600f0f0d6a67f004c8bba33f2b4733c7252445c1dfc4f1107203f71d2efb28161',
    );
    const { terminal, apdus } = run(
      {
        protocol: 'id-PACE-DH-IM-AES-CBC-CMAC-128',
        parameterId: 0,
        password: PacePassword.fromPin('123456'),
        random: new ScriptedRandom('b3a6db3c870c3e99245e0d1c06b747de', terminalKey),
      },
      { random: new ScriptedRandom('fa5b7e3e49753a0db9178b7b9bd898c8', chipKey) },
    );
    expect(apdus[3]).toBe('7c1280109abb8864ca0ff1551e620d1ef4e135109000');
    expect(apdus.slice(8)).toEqual(['008600000c7c0a850855d61977cbf5307e00', '7c0a8608c2f04230187e15259000']);
    expect(keysOf(terminal).slice(0, 2)).toEqual([
      '01afc10cf87be36d8179e87370171f07',
      '23f0fbd05fd6c7b8b88f4c8309669061',
    ]);
  });
});

describe('a run with DH or triple DES', () => {
  const ciphers = ['3DES-CBC-CBC', 'AES-CBC-CMAC-128', 'AES-CBC-CMAC-192', 'AES-CBC-CMAC-256'];

  it.each([0, 1, 2, 13])('agrees with every mapping and cipher on parameters %i', (parameterId) => {
    for (const mapping of ['GM', 'IM']) {
      for (const cipher of ciphers) {
        const protocol = `id-PACE-${parameterId > 2 ? 'ECDH' : 'DH'}-${mapping}-${cipher}`;
        const { terminal, chip } = run({ protocol, parameterId, password: can });
        expect(keysOf(chip)).toEqual(keysOf(terminal));
        expect(terminal.getSession().macKey.getAlgorithm()).toBe(cipher.startsWith('AES') ? 'AES' : 'DESede');
      }
    }
  });

  it('sends a key of 2,048 bits with extended lengths', () => {
    expect(run({ ...usual, parameterId: 2 }).apdus[4]).toMatch(/^108600000001\w{500,}0000$/);
  });

  // With s = 7 and mapping keys 2 and 3, the generator is g^13; the terminal's key is 5.
  const scripted = (chipKey: bigint, alter?: Parameters<typeof run>[2]) =>
    run(
      { ...usual, random: new ScriptedRandom(exponent(2n), exponent(5n)) },
      { random: new ScriptedRandom(exponent(7n).slice(8), exponent(3n), exponent(chipKey)) },
      alter,
    );
  const power = (value: bigint) => bigIntToBytes(modPowerVartime(small.g, value, small.p), 128);
  const firstWithZero = (factor: bigint) => {
    let chipKey = 6n;
    while (power(factor * chipKey)[0] !== 0) chipKey++;
    return chipKey;
  };

  it("keeps the leading zero of a shared secret, as Node's DH does", () => {
    const chipKey = firstWithZero(65n);
    const node = createDiffieHellman(bigIntToBytes(small.p, 128), bigIntToBytes(small.g, 128));
    node.setPrivateKey(Buffer.of(5));
    const hash = createHash('sha1').update(node.computeSecret(power(13n * chipKey)));
    expect(keysOf(scripted(chipKey).terminal)[0]).toBe(hash.update(fromHex('00000001')).digest('hex').slice(0, 32));
  });

  it('sends a public key without its leading zero, and takes one with it', () => {
    const chipKey = firstWithZero(13n);
    const padded = toHex(power(13n * chipKey));
    const { terminal, chip, apdus } = scripted(chipKey, (apdu, at) =>
      at === 7 ? fromHex(`7c8183848180${padded}9000`) : apdu,
    );
    expect(apdus[7]).toBe(`7c8181847f${padded.slice(2)}9000`);
    expect(keysOf(terminal)).toEqual(keysOf(chip));
  });

  it.each([
    [0n, /between/],
    [1n, /between/],
    [small.p - 1n, /between/],
    [small.p + small.g, /between/],
    [2n, /subgroup/],
  ])('refuses a bad public key, case %#', (value, message) => {
    for (const place of [5, 7]) {
      const object = der.element(place === 5 ? 0x82 : 0x84, [bigIntToBytes(value, 129)]);
      const response = fromHex(`${toHex(der.element(0x7c, [object]))}9000`);
      const { terminal } = run(usual, {}, (apdu, at) => (at === place ? response : apdu));
      expect(() => terminal.getSession()).toThrow(message);
    }
  });

  it('works in a group of the caller, and refuses one that would give the password away', () => {
    const group = safePrime('modp14');
    const { terminal, chip } = run({ ...usual, parameterId: 300, group });
    expect(keysOf(chip)).toEqual(keysOf(terminal));
    const start = (changed: object) => () => new PaceTerminal({ ...usual, group: { ...large, ...changed } });
    expect(start(safePrime('modp2'))).toThrow(/2048 to 3072 bits/);
    expect(start(safePrime('modp16'))).toThrow(/2048 to 3072 bits/);
    expect(start({ g: 1n })).toThrow(/out of range/);
    expect(start({ g: 2n })).toThrow(/order of g/);
    expect(start({ q: large.q + 2n })).toThrow(/divide/);
    expect(start({ q: 2n * large.q })).toThrow(/not prime/);
    expect(start({ q: undefined })).toThrow(refusal('IllegalArgumentError'));
  });
});

describe('the messages of a run', () => {
  const onCurve = { protocol: 'id-PACE-ECDH-GM-AES-CBC-CMAC-128', parameterId: 13, password: can };

  it('may have lengths that are not the shortest', () => {
    const lengthen = (apdu: Uint8Array) => fromHex(`7c820044828141${toHex(apdu.subarray(4))}`);
    const { terminal, chip } = run(onCurve, {}, (apdu, at) => (at === 5 ? lengthen(apdu) : apdu));
    expect(keysOf(terminal)).toEqual(keysOf(chip));
  });

  it('may not have a compressed point', () => {
    const compress = (apdu: Uint8Array) => fromHex(`7c2382210${2 + (apdu[68] & 1)}${toHex(apdu.subarray(5, 37))}9000`);
    const { terminal } = run(onCurve, {}, (apdu, at) => (at === 5 ? compress(apdu) : apdu));
    expect(() => terminal.getSession()).toThrow(/uncompressed/);
  });

  it('may not have mapping data from the chip in the integrated mapping', () => {
    const options = { ...onCurve, protocol: 'id-PACE-ECDH-IM-AES-CBC-CMAC-128' };
    const { terminal } = run(options, {}, (apdu, at) => (at === 5 ? fromHex('7c038201009000') : apdu));
    expect(() => terminal.getSession()).toThrow(/not empty/);
  });

  it.each([
    ['', undefined, ''],
    ['', 256, '00'],
    ['', 257, '000101'],
    ['', 65_536, '000000'],
    ['ab', undefined, '01ab'],
    ['ab', 8, '01ab08'],
    ['ab', 300, '000001ab012c'],
    ['ab'.repeat(256), undefined, `000100${'ab'.repeat(256)}`],
    ['ab'.repeat(256), 256, `000100${'ab'.repeat(256)}0100`],
  ])('are framed as ISO 7816-4 has it, case %#', (data, expected, body) => {
    const command = { header: [0, 0xb0, 1, 2], data: fromHex(data), expected };
    expect(toHex(encodeCommand(command))).toBe(`00b00102${body}`);
    expect(decodeCommand(fromHex(`00b00102${body}`))).toEqual(command);
  });

  it.each(['00b001', '00b001020000', '00b0010202ab', '00b0010201ab0000', '00b00102000001ab00', '00b001020000000000'])(
    'are refused with the framing %s',
    (apdu) => expect(() => decodeCommand(fromHex(apdu))).toThrow(refusal('BadMessageError')),
  );
});

describe('EF.CardAccess', () => {
  const ID = '0.4.0.127.0.7.2.2.4';
  const id = (value?: number) => value !== undefined && der.integer(value);
  const offer = (arcs: string, parameterId?: number) =>
    der.sequence(der.oid(`${ID}.${arcs}`), der.integer(2), id(parameterId));
  const domain = (arc: number, oid: string, parameters: Uint8Array, parameterId?: number) =>
    der.sequence(der.oid(`${ID}.${arc}`), der.sequence(der.oid(oid), parameters), id(parameterId));
  const onCurve = (curve: ECParameterSpec, parameterId?: number) =>
    domain(2, '1.2.840.10045.2.1', encodeCurve(curve, 'explicit'), parameterId);
  const inField = ({ p, g, q }: typeof small, parameterId?: number) =>
    domain(1, '1.2.840.10046.2.1', der.sequence(der.integer(p), der.integer(g), der.integer(q)), parameterId);
  const read = (...entries: Uint8Array[]) => readPaceInfos(der.sequenceOf(entries, 0x31));

  it('gives spelt-out curves and groups after the standardized ones, ready for a run', () => {
    const curve = withAnotherGenerator();
    const infos = read(offer('2.2', 200), offer('1.1'), onCurve(curve, 200), inField(small), offer('3.4', 1));
    expect(infos).toMatchObject([
      { protocol: 'id-PACE-DH-IM-AES-CBC-CMAC-256', parameterId: 1 },
      { protocol: 'id-PACE-ECDH-GM-AES-CBC-CMAC-128', parameterId: 200 },
      { protocol: 'id-PACE-DH-GM-3DES-CBC-CBC', group: small },
    ]);
    expect(infos[1].curve!.equals(curve)).toBe(true);
    for (const info of infos) {
      const { terminal, chip } = run({ ...info, password: can });
      expect(keysOf(chip)).toEqual(keysOf(terminal));
    }
  });

  it('gives ECDH with AES first, for programs that take the first and have only AES for secure messaging', () => {
    const infos = read(offer('1.2', 2), offer('2.1', 13), offer('2.4', 13), offer('2.2', 12));
    expect(infos.map(({ protocol }) => protocol)).toEqual([
      'id-PACE-ECDH-GM-AES-CBC-CMAC-256',
      'id-PACE-ECDH-GM-AES-CBC-CMAC-128',
      'id-PACE-DH-GM-AES-CBC-CMAC-128',
      'id-PACE-ECDH-GM-3DES-CBC-CBC',
    ]);
  });

  it('leaves out what cannot be used, and keeps the rest', () => {
    const good = { protocol: 'id-PACE-ECDH-GM-AES-CBC-CMAC-128', parameterId: 12 };
    const weak = ECParameterSpec.named('brainpoolP160r1', { allowWeak: true });
    const faults = [
      [offer('4.2', 10)],
      [offer('2.2', 0)],
      [offer('2.2', 5)],
      [offer('2.2', 40)],
      [offer('2.2', 40), onCurve(weak, 40)],
      [offer('2.2', 40), onCurve(withAnotherGenerator(), 41)],
      [offer('2.2', 20), onCurve(withAnotherGenerator(), 20)],
      [offer('1.2', 40), inField(safePrime('modp2'), 40)],
      [offer('1.2', 40), inField({ ...large, q: 2n * large.q }, 40)],
      [der.sequence(der.oid(`${ID}.2.2`), der.nullValue())],
    ];
    for (const entries of faults) expect(read(...entries, offer('2.2', 12))).toEqual([good]);
  });

  it('gets two sets of spelt-out parameters validated at most', () => {
    const ids = [32, 33, 34];
    const entries = ids.flatMap((each) => [offer('2.2', each), onCurve(withAnotherGenerator(), each)]);
    expect(read(...entries).map(({ parameterId }) => parameterId)).toEqual([32, 33]);
    expect(() => read(...Array(257).fill(offer('2.2', 12)))).toThrow(/256 entries/);
  });
});
