import { der } from '@anycurve/der';
import { fromHex, toHex } from '@anycurve/testing';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  type DocumentFiles,
  readDocument,
  type ReadOptions,
  type ReadProgress,
  type Transmit,
} from '../../src/index.ts';
import { SimulatedChip, type SimulatedChipOptions } from '../../src/simulator/index.ts';
import { readTlv, readTlvs, tlv } from '../../src/tlv.ts';
import { refusal } from '../support.ts';
import {
  BSI,
  caInfo,
  cardAccess,
  curvePair,
  dg1,
  dg14,
  documentOf,
  filler,
  keyInfo,
  MRZ,
  nodePair,
  paceInfo,
  read,
  SeededRandom,
  tap,
} from './support.ts';

const withPace = (given: DocumentFiles = {}, arcs = '2.2', id = 13) =>
  documentOf({ 'EF.CardAccess': cardAccess(paceInfo(arcs, id)), ...given });
const readFrom = (transmit: Transmit, options?: ReadOptions) => readDocument(transmit, { mrz: MRZ, ...options });
const chipWith = (files: DocumentFiles, options?: Partial<SimulatedChipOptions>) =>
  new SimulatedChip({ files, ...options }).transmit;

describe('the choice of a protocol', () => {
  it.each([
    [[paceInfo('2.1', 13), paceInfo('2.2', 13)], 'ECDH-GM-AES-CBC-CMAC-128', 'brainpoolP256r1'],
    [[paceInfo('1.4', 0), paceInfo('2.2', 12)], 'ECDH-GM-AES-CBC-CMAC-128', 'P-256'],
    [[paceInfo('2.2', 12), paceInfo('4.4', 17), paceInfo('2.4', 17)], 'ECDH-GM-AES-CBC-CMAC-256', 'brainpoolP512r1'],
    [[paceInfo('2.4', 17), paceInfo('6.2', 13)], 'ECDH-CAM-AES-CBC-CMAC-128', 'brainpoolP256r1'],
    [[paceInfo('4.2', 10), paceInfo('3.1', 1)], 'DH-IM-3DES-CBC-CBC', 'a 2048-bit group'],
  ])('is the best PACE on offer, case %#', async (infos, variant, domain) => {
    const files = documentOf({ 'EF.CardAccess': cardAccess(...infos) });
    expect(await read({ files })).toMatchObject({
      files,
      access: { protocol: 'PACE', variant: `id-PACE-${variant}`, domain },
    });
  });

  it('is PACE on a curve that EF.CardAccess spells out, unless a standardized one is there too', async () => {
    const algorithm = readTlvs(readTlv(curvePair('brainpoolP320t1').spki).value)[0].encoded;
    const infos = [paceInfo('2.4', 32), der.sequence(der.oid(`${BSI}.4.2`), algorithm, der.integer(32))];
    const accessBy = async (...more: Uint8Array[]) =>
      (await read({ files: documentOf({ 'EF.CardAccess': cardAccess(...infos, ...more) }) })).access;
    expect(await accessBy()).toMatchObject({ domain: 'brainpoolP320t1' });
    expect(await accessBy(paceInfo('2.2', 12))).toMatchObject({ domain: 'P-256' });
  });

  it('is BAC without PACE, and none for a chip that anyone can read', async () => {
    const files = documentOf();
    expect(await read({ files })).toMatchObject({ files, access: { protocol: 'BAC' }, unread: {} });
    expect(await read({ files, access: 'none' })).toMatchObject({ files, access: { protocol: 'none' } });
    expect((await read({ files, access: 'none' }, { can: '1' })).access).toEqual({ protocol: 'none' });
  });

  it("is the caller's, if it insists", async () => {
    expect((await read({ files: withPace() }, { access: 'BAC' })).access).toEqual({ protocol: 'BAC' });
    await expect(read({ files: documentOf() }, { access: 'PACE' })).rejects.toEqual(
      refusal('UNSUPPORTED', /no variant/),
    );
    await expect(read({ files: withPace(), access: 'PACE' }, { access: 'BAC' })).rejects.toEqual(
      refusal('CHIP_REFUSED'),
    );
  });

  it('is PACE even where a phone has selected the application already', async () => {
    const transmit = chipWith(withPace());
    await transmit(fromHex('00a4040c07a0000002471001'));
    expect((await readFrom(transmit)).access.protocol).toBe('PACE');
  });
});

describe('the password', () => {
  it('may be a CAN, which needs PACE', async () => {
    expect((await read({ files: withPace(), can: '012345' }, { can: '012 345' })).access.protocol).toBe('PACE');
    await expect(read({ files: documentOf(), can: '1' }, { can: '1' })).rejects.toEqual(
      refusal('UNSUPPORTED', /give the MRZ/),
    );
    await expect(read({ files: withPace() }, { can: '1' })).rejects.toEqual(refusal('CHIP_REFUSED', /6A88/));
  });

  it.each([
    [
      'a long number in three lines',
      'I<UTOD23145890<7349<<<<<<<<<<<\n3407127M9507122UTO<<<<<<<<<<<2\nSTEVENSON<<PETER<JOHN<<<<<<<<<',
      'D23145890734',
      '340712',
    ],
    [
      'a long number in two lines',
      'I<UTOSTEVENSON<<PETER<JOHN<<<<<<<<<<\nD23145890<UTO3407127M95071227349<<<8',
      'D23145890734',
      '340712',
    ],
    [
      'fillers in a date',
      'I<UTOSTEVENSON<<PETER<JOHN<<<<<<<<<<\nD231458907UTO34<<<<3M9507122<<<<<<<0',
      'D23145890',
      '34<<<<',
    ],
  ])('may be an MRZ with %s', async (_, mrz, documentNumber, dateOfBirth) => {
    const fields = { documentNumber, dateOfBirth, dateOfExpiry: '950712' };
    for (const files of [documentOf, withPace].map((make) => make({ DG1: dg1(mrz.replaceAll('\n', '')) }))) {
      expect((await read({ files, mrz: fields }, { mrz })).files).toEqual(files);
      expect((await read({ files }, { mrz: fields })).files).toEqual(files);
    }
  });

  it('is refused if it is wrong, is tried once, and is not shown', async () => {
    const mrz = { documentNumber: 'L898902C3', dateOfBirth: '740812', dateOfExpiry: '120416' };
    for (const [files, attempt] of [
      [documentOf(), /^0082/],
      [withPace(), /^0086|^0082/],
    ] as const) {
      const { transmit, commands } = tap(chipWith(files));
      const error = await readFrom(transmit, { mrz }).catch((thrown) => thrown);
      expect(error).toEqual(refusal('WRONG_PASSWORD'));
      expect(error.stack + error.cause).not.toMatch(/L898902|740812|120416/);
      expect(commands.filter((command) => attempt.test(command))).toHaveLength(1);
    }
  });

  it('is reported as blocked if the chip says so', async () => {
    const { transmit } = tap(chipWith(withPace()), (response, place) => (place === 1 ? fromHex('6983') : response));
    await expect(readFrom(transmit)).rejects.toEqual(refusal('PASSWORD_BLOCKED'));
  });
});

describe('the files', () => {
  it.each([32_767, 32_768, 32_769, 70_000])('may have %i bytes', async (size) => {
    const files = withPace({ DG2: filler('DG2', size) });
    for (const maxResponseBytes of [256, 1000, 65_536]) {
      const { files: found, commands } = await read({ files, maxResponseBytes: 65_536 }, { maxResponseBytes });
      expect(toHex(found.DG2!) === toHex(files.DG2!)).toBe(true);
      const needsOdd = size > 32_768 && (maxResponseBytes < 65_536 || size > 65_536);
      // Doc 9303-11 §9.8.4: under an odd instruction, the cryptogram is data object 85.
      expect(commands.some((command) => /^0cb10000(..|00....)85/.test(command))).toBe(needsOdd);
    }
  });

  it('may pass 32 kB under triple DES, and with no secure messaging', async () => {
    const files = documentOf({ DG2: filler('DG2', 33_500) });
    for (const access of [undefined, 'none'] as const) {
      expect(toHex((await read({ files, access })).files.DG2!) === toHex(files.DG2!)).toBe(true);
    }
  });

  it('come whole, whatever their size and however little the chip gives at a time', async () => {
    const sizes = fc.integer({ min: 5, max: 900 }).filter((size) => size !== 130 && size !== 259);
    const quirks = fc.record({
      maxReadBytes: fc.constantFrom(undefined, 3, 100, 222),
      wantsExactLength: fc.boolean(),
      maxResponseBytes: fc.constantFrom(undefined, 257, 280, 300, 700),
      access: fc.constantFrom(undefined, 'none' as const),
    });
    await fc.assert(
      fc.asyncProperty(sizes, quirks, async (size, options) => {
        const files = (options.access ? documentOf : withPace)({ DG2: filler('DG2', size) });
        expect((await read({ files, ...options }, { maxResponseBytes: 65_536 })).files).toEqual(files);
      }),
      { numRuns: 40 },
    );
  });

  it('come a byte at a time, and without the padding that follows them', async () => {
    const files = withPace();
    const padded = { ...files, DG1: fromHex(`${toHex(files.DG1!)}0000ffff`) };
    expect((await read({ files: padded, maxReadBytes: 1 })).files).toEqual(files);
    expect((await read({ files: padded })).files).toEqual(files);
  });

  it('come from a chip that hands out each response in pieces, by 61xx', async () => {
    const files = withPace({ DG2: filler('DG2', 600) });
    const chip = chipWith(files);
    let rest: Uint8Array = new Uint8Array();
    const transmit: Transmit = async (command) => {
      const length = command[1] === 0xc0 ? command[4] : 0;
      if (length === 0) rest = await chip(command);
      const piece = rest.subarray(0, length);
      rest = rest.subarray(length);
      return Uint8Array.of(...piece, ...(rest.length === 2 ? rest : [0x61, Math.min(50, rest.length - 2)]));
    };
    expect((await readFrom(transmit)).files).toEqual(files);
  });

  it('come from a chip that wants the exact length outside secure messaging, by 6Cxx', async () => {
    const files = withPace();
    const chip = chipWith(files);
    let held: Uint8Array | undefined;
    const transmit: Transmit = async (command) => {
      const [response, wasHeld] = [held ?? (await chip(command)), held !== undefined];
      if (wasHeld) expect(command.at(-1)).toBe(response.length - 2);
      held = wasHeld || response.length === 2 ? undefined : response;
      return held ? Uint8Array.of(0x6c, held.length - 2) : response;
    };
    expect((await readFrom(transmit)).files).toEqual(files);
  });

  it.each([
    ['has no short identifiers', (command: Uint8Array) => command[2] >= 0x80, '6a81'],
    ['finds no file by its short identifier', (command: Uint8Array) => command[2] >= 0x80, '6a82'],
    ['refuses long reads', (command: Uint8Array) => (command[4] || 256) > 100, '6700'],
  ])('come from a chip that %s', async (_, refuses, status) => {
    const files = documentOf({ DG2: filler('DG2', 600) });
    const chip = chipWith(files, { access: 'none' });
    const transmit: Transmit = (command) => (command[1] === 0xb0 && refuses(command) ? fromHex(status) : chip(command));
    expect((await readFrom(transmit)).files).toEqual(files);
  });

  it('are those that were asked for, and each that is missing has its reason', async () => {
    const all = withPace({ DG2: filler('DG2', 20), DG3: filler('DG3', 20), DG7: filler('DG7', 20) });
    const files = { ...all, DG7: undefined };
    expect((await read({ files })).unread).toEqual({ DG3: 'terminal-authentication', DG7: 'absent' });
    const { files: found, unread } = await read({ files }, { dataGroups: ['DG2', 'DG11'] });
    expect([Object.keys(found).sort(), unread]).toEqual([['DG2', 'EF.COM', 'EF.CardAccess', 'EF.SOD'], {}]);
    await expect(read({ files: { ...all, 'EF.SOD': undefined } })).rejects.toEqual(refusal('CHIP_REFUSED', /EF.SOD/));
  });

  it('are kept as they are if they are damaged, for the verdict to judge', async () => {
    const names = ['EF.CardAccess', 'EF.SOD', 'DG14', 'DG15'] as const;
    const files = documentOf(Object.fromEntries(names.map((name) => [name, filler(name, 40)])));
    expect(await read({ files })).toMatchObject({ files, access: { protocol: 'BAC' }, proofs: [] });
  });

  it('are kept if the chip ends the session rather than give fingerprints', async () => {
    const files = withPace({ DG3: filler('DG3', 20), DG4: filler('DG4', 20), DG11: filler('DG11', 20) });
    const { transmit, commands } = tap(chipWith(files), (response, place, log) =>
      log.commands[place].startsWith('0cb083') ? fromHex('6982') : response,
    );
    const reading = await readFrom(transmit);
    expect(reading.unread).toEqual({ DG3: 'terminal-authentication', DG4: 'terminal-authentication' });
    expect([reading.files.DG11, commands.at(-1)!.slice(0, 6)]).toEqual([files.DG11, '0cb083']);
  });
});

describe('the exchanges of a read', () => {
  const [chipKey, activeKey] = [curvePair(), nodePair('rsa', { modulusLength: 1024 })];
  const keys = { chipAuthenticationKey: chipKey.pkcs8, activeAuthenticationKey: activeKey.pkcs8 };
  const groups = (cipher: string) => ({
    'EF.SOD': filler('EF.SOD', 1900),
    DG2: filler('DG2', 15_000),
    DG14: dg14(caInfo(`2.${cipher}`), keyInfo(2, chipKey.spki)),
    DG15: tlv(0x6f, activeKey.spki),
  });
  const pieces = (files: DocumentFiles, bytes: number) =>
    Object.values(files).reduce((sum, file) => sum + Math.ceil(file.length / bytes), 0);

  it("are those that the files' sizes require, and the protocols' own", async () => {
    // Doc 9303-11 §6.1.4: a short response carries 223 bytes under AES, and 231 under triple DES.
    const [select, pace, bac, looking, active] = [1, 5, 2, 3, 1];
    const modern = withPace(groups('2'));
    expect((await read({ files: modern, ...keys })).exchanges).toBe(pieces(modern, 223) + pace + select + 2 + active);
    const old = documentOf(groups('1'));
    expect((await read({ files: old, ...keys })).exchanges).toBe(
      pieces(old, 231) + looking + select + bac + 1 + active,
    );
    const extended = await read({ files: modern, ...keys, maxResponseBytes: 4096 }, { maxResponseBytes: 65_536 });
    expect(extended.exchanges).toBe(pieces(modern, 4063) + 1 + pace + select + 2 + active);
    expect(extended.commands).toHaveLength(extended.exchanges);
  });

  it('have extended lengths only if both the caller and the chip allow them', async () => {
    const files = withPace({ DG2: filler('DG2', 2000) });
    const longest = async (chip?: number, caller?: number) => {
      const { responses } = await read({ files, maxResponseBytes: chip }, { maxResponseBytes: caller });
      return Math.max(...responses.map((response) => response.length / 2 - 2));
    };
    expect([await longest(4096, undefined), await longest(undefined, 4096)]).toEqual([242, 242]);
    expect([await longest(600, 4096), await longest(4096, 600)]).toEqual([595, 595]);
  });

  it('are reported as they happen', async () => {
    const events: ReadProgress[] = [];
    await read({ files: withPace(groups('2')), ...keys }, { onProgress: (event) => events.push(event) });
    expect([...new Set(events.map((event) => (event.step === 'file' ? event.file : event.step)))].join(' ')).toBe(
      'EF.CardAccess PACE EF.COM EF.SOD DG14 chip-authentication DG1 DG2 DG15 active-authentication',
    );
    const portrait = events.filter((event) => event.step === 'file' && event.file === 'DG2');
    expect([portrait[0], portrait.at(-1)]).toMatchObject([{ bytesRead: 223, size: 15_000 }, { bytesRead: 15_000 }]);
  });
});

describe('a read ends', () => {
  const DG2 = filler('DG2', 1000);
  const documents = { BAC: documentOf({ DG2 }), PACE: withPace({ DG2 }) };

  describe.each(['BAC', 'PACE'] as const)('under %s', (protocol) => {
    const files = documents[protocol];
    const PLACE = 12;

    it.each<[string, Parameters<typeof tap>[1] & object]>([
      ['a replayed response', (_, place, log) => fromHex(log.responses[place - 1])],
      ['a changed cryptogram', (response) => response.with(10, response[10] ^ 1)],
      ['a changed status', (response) => response.with(-14, 0x62)],
      ['a changed checksum', (response) => response.with(-3, response.at(-3)! ^ 1)],
      ['a response without its checksum', (response) => fromHex(`${toHex(response.subarray(0, -12))}9000`)],
      ['data after the checksum', (response) => fromHex(`${toHex(response.subarray(0, -2))}8701019000`)],
      ['a bare success', () => fromHex('9000')],
      ['a bare "no such file"', () => fromHex('6a82')],
    ])('at %s, and sends no more', async (_, alter) => {
      const { transmit, commands } = tap(chipWith(files), (response, place, log) =>
        place === PLACE ? alter(response, place, log) : response,
      );
      await expect(readFrom(transmit)).rejects.toEqual(refusal('SECURE_MESSAGING_FAILED'));
      expect(commands).toHaveLength(PLACE + 1);
    });

    it('at a genuine response that comes too early, or is from another session', async () => {
      const seeded = (seed = 'reader') => ({ random: new SeededRandom(seed) });
      const { responses } = await read({ files, ...seeded('chip') }, seeded());
      const playing =
        (order: string[]): Transmit =>
        () =>
          fromHex(order.shift()!);
      expect((await readFrom(playing([...responses]), seeded())).files).toEqual(files);
      const swapped = responses.with(PLACE, responses[PLACE + 1]).with(PLACE + 1, responses[PLACE]);
      await expect(readFrom(playing(swapped), seeded())).rejects.toEqual(
        refusal('SECURE_MESSAGING_FAILED', /out of turn/),
      );
      const code = protocol === 'BAC' ? 'SECURE_MESSAGING_FAILED' : 'WRONG_PASSWORD';
      await expect(readFrom(playing([...responses]))).rejects.toEqual(refusal(code));
    });

    it('when the chip leaves, at whichever exchange', async () => {
      const { exchanges } = await read({ files });
      for (let last = 0; last < exchanges; last++) {
        const cause = new Error('tag was lost');
        const { transmit } = tap(chipWith(files), (response, place) => {
          if (place === last && last % 2 === 0) throw cause;
          return place === last ? new Uint8Array() : response;
        });
        await expect(readFrom(transmit)).rejects.toEqual(refusal('CHIP_LOST'));
      }
    });

    it('when the chip was away for a moment, and can then be read again', async () => {
      const chip = new SimulatedChip({ files });
      const { transmit } = tap(chip.transmit, (response, place) => (place === PLACE && chip.reset(), response));
      await expect(readFrom(transmit)).rejects.toEqual(refusal('SECURE_MESSAGING_FAILED', /6988/));
      expect((await readFrom(transmit)).files).toEqual(files);
      expect((await readFrom(transmit)).files).toEqual(files);
    });
  });

  it('when it is aborted: before it begins, between exchanges, or while one hangs', async () => {
    const { transmit, commands } = tap(chipWith(documents.PACE));
    await expect(readFrom(transmit, { signal: AbortSignal.abort('why') })).rejects.toMatchObject({
      code: 'ABORTED',
      cause: 'why',
    });
    const [between, hanging] = [new AbortController(), new AbortController()];
    await expect(readFrom(transmit, { signal: between.signal, onProgress: () => between.abort() })).rejects.toEqual(
      refusal('ABORTED'),
    );
    expect(commands).toHaveLength(1);
    const never = () => new Promise<Uint8Array>(() => queueMicrotask(() => hanging.abort()));
    await expect(readFrom(never, { signal: hanging.signal })).rejects.toEqual(refusal('ABORTED'));
  });

  const withStatus = (bytes: Uint8Array, status = '9000') => fromHex(toHex(bytes) + status);
  const megabyte = (tag: number) => fromHex(`${tag.toString(16)}830ffff0`);

  it.each<[string, (command: Uint8Array) => Uint8Array, string, RegExp]>([
    ['a file of 2 GB', () => fromHex('31847fffffff9000'), 'LIMIT_EXCEEDED', /EF.CardAccess/],
    ['a response that is too long', () => new Uint8Array(70_000), 'LIMIT_EXCEEDED', /one answer/],
    ['61xx without end', () => withStatus(new Uint8Array(256), '6100'), 'LIMIT_EXCEEDED', /one answer/],
    ['61xx without data', () => fromHex('6110'), 'MALFORMED', /sends none/],
    ['6Cxx without end', () => fromHex('6c10'), 'CHIP_REFUSED', /6C10/],
    [
      'a megabyte that comes byte by byte',
      (c) => withStatus(c[2] === 0x9c ? megabyte(0x31) : Uint8Array.of(1)),
      'LIMIT_EXCEEDED',
      /exchanges/,
    ],
    ['a file that ends early', (c) => fromHex(c[2] === 0x9c ? '3110009000' : '6b00'), 'MALFORMED', /ends before/],
    [
      'a file that gives nothing more',
      (c) => fromHex(c[2] === 0x9c ? '3110009000' : '9000'),
      'MALFORMED',
      /ends before/,
    ],
    ['a chip of another kind', () => fromHex('6a82'), 'CHIP_REFUSED', /passport application/],
  ])('at %s', async (_, transmit, code, message) => {
    await expect(readFrom(transmit)).rejects.toEqual(refusal(code, message));
  });

  it('at more bytes than a chip can hold', async () => {
    const names = ['DG2', 'DG5', 'DG6', 'DG7', 'DG8'] as const;
    const files = documentOf(Object.fromEntries(names.map((name) => [name, filler(name, 1_000_000)])));
    const transmit = chipWith(files, { access: 'none', maxResponseBytes: 65_536 });
    await expect(readFrom(transmit, { maxResponseBytes: 65_536 })).rejects.toEqual(
      refusal('LIMIT_EXCEEDED', /all answers/),
    );
  });
});

it.each<object>([
  { mrz: undefined },
  { can: '1' },
  { mrz: undefined, can: 123 },
  { mrz: undefined, can: '1', access: 'BAC' },
  { access: 'bac' },
  { authenticateChip: 0 },
  { challenge: new Uint8Array(7) },
  { challenge: new Uint8Array(8), authenticateChip: false },
  { dataGroups: ['EF.SOD'] },
  { maxResponseBytes: 100 },
  { onProgress: true },
  { signal: {} },
  { random: () => 4 },
  { progress: () => {} },
])('a wrong option is refused before anything is sent, case %#', async (options) => {
  await expect(readFrom(() => expect.unreachable(), options)).rejects.toEqual(refusal('INVALID_ARGUMENT'));
});

it('a transmit that is no function, or gives no bytes, is refused', async () => {
  for (const transmit of [undefined, () => [0x90, 0]]) {
    await expect(readFrom(transmit as never)).rejects.toEqual(refusal('INVALID_ARGUMENT', /transmit/));
  }
});
