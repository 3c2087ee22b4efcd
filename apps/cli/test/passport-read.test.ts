import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { verifyActiveAuthentication } from '@anycurve/emrtd';
import { connectReader, listReaders } from '@anycurve/emrtd/node';
import { createSpecimen, SimulatedChip, type SimulatedChipOptions } from '@anycurve/emrtd/simulator';
import { describeWith, fromHex, seededRandom } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { ROOT } from '../../../docs/src/site/repository.ts';
import { promisedLines } from '../../../docs/test/support/comments.ts';
import { PCSCD, VirtualReader } from './virtual-reader.ts';
import { Workspace } from './workspace.ts';

const w = new Workspace();
const DG7 = Uint8Array.of(0x67, 0x82, 0x84, 0x00, ...seededRandom('DG7')(0x8400));
const specimen = createSpecimen({ activeAuthentication: 'RSA-2048', files: { DG3: fromHex('630100'), DG7 } });
const { files, keys, mrz } = specimen;
const [, secondLine] = mrz.split('\n');
const read = (out: string, ...more: string[]) => ['passport', 'read', '--out', out, '--wait', '60', ...more];

describe('passport read, before it needs a reader', () => {
  it.each([
    [[], /--mrz or of --can/],
    [['--mrz', secondLine.replace('7408122', '7408132')], /check digit/],
    [['--mrz', secondLine, '--can', '123456'], /cannot be used with/],
    [['--mrz', ...mrz.split('\n')], /too many arguments/],
    [[`--mzr=${secondLine}`], /unknown option/],
    [['--mrz', secondLine, '--at', '2020-01-01'], /whom to trust/],
    [['--mrz', secondLine, '--groups', 'DG17'], /DG1 to DG16/],
    [['--mrz', secondLine, '--challenge', '00'], /8 bytes/],
    [['--mrz', secondLine, '--out', '-'], /must be a folder/],
  ])('refuses bad usage without showing the MRZ, case %#', async (words, message) => {
    const line = await w.fails(2, read('unused', ...words));
    expect(line).toMatch(message);
    expect(line).not.toMatch(/L898902|74081|ERIKSSON/);
    expect(w.has('unused')).toBe(false);
  });
});

describeWith(PCSCD, 'passport read, through pcscd and vpcd', () => {
  const reader = new VirtualReader();
  const present = (options: Partial<SimulatedChipOptions> = keys) =>
    (reader.chip = new SimulatedChip({ files, can: '123456', maxResponseBytes: 8192, ...options }));
  const saved = (out: string) =>
    Object.fromEntries(
      readdirSync(w.path(out)).map((name) => [name.slice(0, -4), w.read(`${out}/${name}`).toString('hex')]),
    );
  const inHex = (names: string[]) =>
    Object.fromEntries(names.map((name) => [name, Buffer.from(files[name as 'DG1']).toString('hex')]));
  const quick = ['--mrz', secondLine, '--groups', 'DG1'];

  it('names the readers, and takes the one that is asked for', async () => {
    expect(await listReaders()).toEqual(['Virtual PCD 00 00', 'Virtual PCD 00 01']);
    present();
    expect(await w.fails(1, read('none', ...quick, '--reader', '00 01'))).toMatch(/refused the passport application/);
    expect(await w.fails(2, read('none', ...quick, '--reader', 'ACS'))).toMatch(/there is "Virtual PCD 00 00"/);
  });

  it('saves the files of a chip for their owner alone', async () => {
    const result = w.run(read('saved', '--mrz', mrz, '--max-response', '4096'), { errorTerminal: true });
    const { status, stdout, stderr } = await result;
    expect(status, stderr).toBe(0);
    expect(stdout).toMatch(/^access +id-PACE-ECDH-GM-AES-CBC-CMAC-128 on brainpoolP256r1$/m);
    expect(stdout).toMatch(/^not read +DG3: it needs terminal authentication$/m);
    expect(stdout).toMatch(/DG14, by chip authentication\n.*DG15, by active authentication\n/);
    expect(stderr).toMatch(/reading DG7: 100%[^]*nothing is verified yet/);
    expect(stdout + stderr).not.toMatch(/L898902|ERIKSSON/);
    expect(saved('saved')).toEqual(inHex(Object.keys(files).filter((name) => name !== 'DG3')));
    expect([
      w.mode('saved'),
      ...new Set(Object.keys(saved('saved')).map((name) => w.mode(`saved/${name}.bin`))),
    ]).toEqual([0o700, 0o600]);
  });

  it('finds the chip genuine at once, which its saved files alone cannot show', async () => {
    w.write('csca.pem', specimen.issuer.csca.toPem());
    w.write('other.pem', createSpecimen().issuer.csca.toPem());
    const live = await w.json(read('live', ...quick, '--ca', 'csca.pem'));
    expect(live.verdict).toMatchObject({ data: 'authentic', chip: 'genuine' });
    expect(await w.json('passport verify saved --ca csca.pem')).toMatchObject({
      data: 'authentic',
      chip: 'not-checked',
    });
    expect(await w.run(read('untrusted', ...quick, '--ca', 'other.pem'))).toMatchObject({ status: 1 });
  });

  it('replaces an earlier document only with --force, and then all of it', async () => {
    expect(await w.fails(2, read('saved', ...quick))).toMatch(/--force/);
    await w.ok(read('saved', ...quick, '--force', '--no-chip-check', '--access', 'bac'));
    expect(saved('saved')).toEqual(inHex(['EF.COM', 'EF.SOD', 'DG1']));
  });

  it("takes a CAN from standard input, an MRZ from the terminal, and a server's challenge", async () => {
    const challenge = '0102030405060708';
    const words = read('json', '--can', '-', '--groups', 'dg1', '--reader', 'pcd 00 00', '--challenge', challenge);
    const report = await w.json(words, { stdin: '123456\n' });
    expect(report).toMatchObject({ reader: 'Virtual PCD 00 00', access: { protocol: 'PACE' } });
    const evidence = { challenge: fromHex(challenge), signature: fromHex(report.activeAuthentication.signature) };
    expect(verifyActiveAuthentication({ DG15: w.read(report.files.DG15) }, evidence).file).toBe('DG15');
    await w.ok(read('asked', '--groups', 'DG1'), { answers: [secondLine] });
  });

  it('refuses a wrong MRZ and a copy, and saves nothing', async () => {
    const wrong = await w.fails(1, read('refused', '--mrz', 'T22000129364081251010318'));
    expect(wrong).toMatch(/password is wrong/);
    expect(wrong).not.toMatch(/T22000129/);
    present({});
    expect(await w.fails(1, read('refused', ...quick))).toMatch(/may be a copy.*--no-chip-check/);
    expect(w.has('refused')).toBe(false);
  });

  it('lets a program send its own commands, until it closes the connection', async () => {
    const connection = await connectReader({ wait: 60_000 });
    expect(await connection.transmit(fromHex('00a4040c07a0000002471001'))).toEqual(fromHex('9000'));
    await Promise.all([connection.close(), connection.close()]);
    await expect(connection.transmit(fromHex('00b0000000'))).rejects.toThrow(/closed/);
  });

  // The tests of the docs have no reader. A child finds this one through the environment that it inherits.
  it.each([
    ['packages/emrtd/src/node/reader.ts', 2],
    ['docs/passports.md', 1],
  ])('runs the examples in %s that need a reader', async (file, count) => {
    const blocks = readFileSync(join(ROOT, file), 'utf8')
      .replace(/^ \* ?/gm, '')
      .match(/(?<=^```ts.*\n)[^]*?(?=^```$)/gm)!;
    const examples = blocks.filter((code) => code.includes("'@anycurve/emrtd/node'"));
    expect(examples).toHaveLength(count);
    for (const code of examples) {
      present({ ...keys, files: { ...files, DG7: undefined } });
      const words = ['--input-type=module', '--eval', code];
      const { stdout } = await promisify(execFile)(process.execPath, words, { cwd: import.meta.dirname });
      expect(stdout.trimEnd().split('\n')).toEqual(promisedLines(code));
    }
  });

  it('reports a chip that leaves in the middle, and saves nothing', async () => {
    const chip = present();
    let left = 10;
    reader.chip = {
      reset: () => chip.reset(),
      respond: (command) => (left-- > 0 ? chip.respond(command) : Uint8Array.of(0)),
    };
    expect(await w.fails(1, read('lost', ...quick))).toMatch(/the chip stopped answering/);
    expect(w.has('lost')).toBe(false);
  });

  it('reports a service that stops in the middle, and then that it is not running', async () => {
    const connection = await connectReader({ wait: 60_000 });
    await reader.stop();
    await expect(connection.transmit(fromHex('00b0000000'))).rejects.toMatchObject({ code: 'CHIP_LOST' });
    await connection.close();
    expect(await w.fails(2, read('none', ...quick))).toMatch(/service is not running/);
  });
});
