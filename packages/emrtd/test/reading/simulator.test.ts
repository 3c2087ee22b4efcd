import { PacePassword } from '@anycurve/spi/pace';
import { decodeCommand, encodeResponse } from '@anycurve/spi/pace/internal';
import { fromHex, toHex } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { runPace } from '../../src/access/terminal.ts';
import { Channel } from '../../src/channel/channel.ts';
import { Link } from '../../src/channel/link.ts';
import { SimulatedChip } from '../../src/simulator/index.ts';
import { tlv } from '../../src/tlv.ts';
import { refusal } from '../support.ts';
import {
  caInfo,
  cardAccess,
  curvePair,
  dg14,
  documentOf,
  filler,
  keyInfo,
  paceInfo,
  SeededRandom,
  tap,
} from './support.ts';

const { spki, pkcs8 } = curvePair();
const files = documentOf({
  'EF.CardAccess': cardAccess(paceInfo('2.2', 13)),
  'EF.CardSecurity': filler('EF.CardSecurity', 20),
  DG3: filler('DG3', 20),
  DG14: dg14(caInfo('2.2'), keyInfo(2, spki)),
  DG15: tlv(0x6f, spki),
});
const SELECT = '00a4040c07a0000002471001';
const newChip = () =>
  new SimulatedChip({ files, can: '1', chipAuthenticationKey: pkcs8, activeAuthenticationKey: pkcs8 });
const plainly = (chip: SimulatedChip, apdu: string) => toHex(chip.respond(fromHex(apdu)));

async function opened() {
  const chip = newChip();
  const { transmit, commands } = tap(chip.transmit);
  const channel = new Channel(new Link(transmit, undefined));
  const variant = { protocol: 'id-PACE-ECDH-GM-AES-CBC-CMAC-128', parameterId: 13 };
  await runPace(channel, variant, PacePassword.fromCan('1'), new SeededRandom('reader'));
  const securely = async (apdu: string) => toHex(encodeResponse(await channel.send(decodeCommand(fromHex(apdu)))));
  await securely(SELECT);
  return { chip, securely, commands };
}

describe('the simulated chip', () => {
  it('gives a stranger EF.CardAccess and nothing else', () => {
    const chip = newChip();
    expect(plainly(chip, '00b09c0000')).toBe(`${toHex(files['EF.CardAccess']!)}9000`);
    expect(plainly(chip, '00b09d0000')).toBe('6982');
    expect(plainly(chip, SELECT)).toBe('9000');
    for (const apdu of [
      '00b0810000',
      '00a4020c020101',
      '00b0870000',
      '0088000008010203040506070800',
      '002241a403800100',
    ]) {
      expect(plainly(chip, apdu), apdu).toBe('6982');
    }
  });

  it('answers what it cannot do with a status, and goes on', async () => {
    const { securely } = await opened();
    const answers = {
      '00b0000001': '6986',
      '00b0830001': '6982',
      '00b0870001': '6a82',
      '00b081ff01': '6b00',
      '00b1000002540500': '6a80',
      '00ca000000': '6d00',
      '00880000010100': '6700',
      '00860000027c0000': '6985',
      '002241a403800100': '6a88',
      '00b0810001': '619000',
    };
    for (const [apdu, answer] of Object.entries(answers)) expect(await securely(apdu), apdu).toBe(answer);
  });

  it.each<[string, (last: string) => string, string]>([
    ['a plain command', () => '00b0810001', '6982'],
    ['a replayed command', (last) => last, '6988'],
    ['a command that is cut short', (last) => last.slice(0, 20), '6700'],
  ])('ends the session at %s', async (_, intrusion, status) => {
    const { chip, securely, commands } = await opened();
    expect(await securely('00b0810001')).toBe('619000');
    expect(plainly(chip, intrusion(commands.at(-1)!))).toBe(status);
    await expect(securely('00b0810001')).rejects.toEqual(refusal('SECURE_MESSAGING_FAILED', /6988/));
  });

  it('takes one attempt for each challenge of BAC', () => {
    const chip = newChip();
    const attempt = `0082000028${'00'.repeat(40)}28`;
    const statuses = [SELECT, attempt, '0084000008', attempt, attempt].map((apdu) => plainly(chip, apdu).slice(-4));
    expect(statuses).toEqual(['9000', '6985', '9000', '6300', '6985']);
  });

  it('hands out by GET RESPONSE what did not fit', () => {
    const chip = new SimulatedChip({ files, access: 'none', activeAuthenticationKey: pkcs8 });
    expect(plainly(chip, '0088000008010203040506070830')).toMatch(/^\w{96}6110$/);
    expect(plainly(chip, '00c0000010')).toMatch(/^\w{32}9000$/);
    expect(plainly(chip, '00c0000010')).toBe('6d00');
  });

  it.each<[object, string]>([
    [{ files: undefined }, 'INVALID_ARGUMENT'],
    [{ files: {} }, 'INVALID_ARGUMENT'],
    [{ files: { ...files, DG17: spki } }, 'INVALID_ARGUMENT'],
    [{ files: { ...files, DG2: 'text' } }, 'INVALID_ARGUMENT'],
    [{ mrz: 'P<' }, 'INVALID_MRZ'],
    [{ access: 'BAC' }, 'INVALID_ARGUMENT'],
    [{ chipAuthenticationKey: 'text' }, 'INVALID_ARGUMENT'],
    [{ chipAuthenticationKey: spki }, 'MALFORMED'],
    [{ activeAuthenticationKey: spki }, 'MALFORMED'],
    [{ activeAuthenticationHash: 'MD5' }, 'INVALID_ARGUMENT'],
    [{ maxReadBytes: 0 }, 'INVALID_ARGUMENT'],
    [{ key: pkcs8 }, 'INVALID_ARGUMENT'],
  ])('refuses a wrong option, case %#', (options, code) => {
    expect(() => new SimulatedChip({ files, ...options })).toThrow(refusal(code));
  });
});
