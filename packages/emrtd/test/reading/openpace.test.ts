// OpenPACE does all the cryptography of one side. It has no APDUs, so those are framed here, apart from the product's.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { createDiffieHellman } from 'node:crypto';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { der, DerReader } from '@anycurve/der';
import { describeWith, file, fromHex, openssl, program, run, temporaryFolder, toHex, utf8 } from '@anycurve/testing';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { FILES } from '../../src/files/names.ts';
import { type DocumentFiles, type FileName, readDocument, type Transmit } from '../../src/index.ts';
import { SimulatedChip } from '../../src/simulator/index.ts';
import { readTlv, readTlvs, tlv } from '../../src/tlv.ts';
import { refusal } from '../support.ts';
import {
  BSI,
  caInfo,
  cardAccess,
  curvePair,
  dg14,
  documentOf,
  filler,
  keyInfo,
  paceInfo,
  standardizedKey,
} from './support.ts';

const CAN = '500540';
const CURVES =
  'prime192v1 brainpoolP192r1 secp224r1 brainpoolP224r1 prime256v1 brainpoolP256r1 brainpoolP320r1 secp384r1 brainpoolP384r1 brainpoolP512r1 secp521r1'.split(
    ' ',
  );

// Everything is in hex here.
const number = (value: number, bytes = 1) =>
  value
    .toString(16)
    .padStart(2 * bytes, '0')
    .slice(-2 * bytes);
const wrap = (tag: number, value: string) => toHex(tlv(tag, fromHex(value)));
const objectsOf = (data: string) => new Map(readTlvs(fromHex(data)).map(({ tag, value }) => [tag, toHex(value)]));
const stepOf = (data: string) => objectsOf(objectsOf(data).get(0x7c)!);
const frame = (header: string, data: string, isExtended = data.length > 510) =>
  isExtended ? `${header}00${number(data.length / 2, 2)}${data}0000` : `${header}${number(data.length / 2)}${data}00`;
const dataOf = (apdu: string) => {
  const [start, end] = apdu.slice(8, 10) === '00' ? [10, 14] : [8, 10];
  return apdu.slice(end, end + 2 * parseInt(apdu.slice(start, end), 16));
};

describeWith([program('gcc'), program('openssl'), file('/usr/include/eac/pace.h')], 'against OpenPACE', () => {
  const folder = temporaryFolder();
  let child: ChildProcessWithoutNullStreams;
  let lines: AsyncIterator<string>;

  beforeAll(() => {
    run('gcc', [join(import.meta.dirname, 'openpace.c'), '-o', join(folder, 'openpace'), '-leac', '-lcrypto']);
    child = spawn(join(folder, 'openpace'));
    child.stderr.resume();
    lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  });
  afterAll(() => void child.stdin.end());

  async function ask(...words: string[]): Promise<string> {
    child.stdin.write(`${words.join(' ')}\n`);
    const { value, done } = await lines.next();
    if (done || value.includes('failed')) throw new Error(`OpenPACE refused ${words[0]}`);
    return value;
  }

  async function seal(header: string, data: string, last: string) {
    await ask('count');
    const objects = (data && wrap(0x87, `01${await ask('encrypt', data)}`)) + last;
    return objects + wrap(0x8e, await ask('make-mac', (header && (await ask('pad', header))) + objects));
  }

  async function open(header: string, body: string) {
    await ask('count');
    const objects = objectsOf(body);
    await ask('take-mac', (header && (await ask('pad', header))) + body.slice(0, -20), objects.get(0x8e)!);
    return { data: objects.has(0x87) ? await ask('decrypt', objects.get(0x87)!.slice(2)) : '', objects };
  }

  interface Variant {
    id: number;
    cipher: number;
    version: number;
  }

  const arcsOf = ({ id, cipher }: Variant) => `${id > 2 ? 2 : 1}.${cipher}`;
  const contents = (oid: string) => toHex(der.oid(oid).subarray(2));

  async function setUp(variant: Variant, can = CAN) {
    await ask('pace', toHex(der.oid(`${BSI}.4.${arcsOf(variant)}`)), number(variant.id));
    await ask('ca', toHex(der.oid(`${BSI}.3.${arcsOf(variant)}`)), number(variant.id));
    await ask('can', toHex(utf8(can)));
  }

  const filesFor = (variant: Variant, publicKey: Uint8Array): DocumentFiles =>
    documentOf({
      'EF.CardAccess': cardAccess(paceInfo(arcsOf(variant), variant.id)),
      DG2: filler('DG2', 1500),
      DG14: dg14(caInfo(arcsOf(variant), variant.version), keyInfo(variant.id > 2 ? 2 : 1, publicKey)),
    });

  /** A chip that runs on OpenPACE. It takes responses of 1,000 bytes. */
  function chipOf(files: DocumentFiles, { version }: Variant): Transmit {
    let [current, terminalKey, nextKeys, inApplication] = ['', '', '', false];
    const find = (shortId: number) => {
      const names = Object.keys(files) as FileName[];
      const name = names.find((each) => FILES[each].shortId === shortId && FILES[each].inMasterFile !== inApplication);
      return name ? toHex(files[name]!) : '7f6608020203e8020203e8';
    };
    async function authenticateChip(key: string) {
      await ask('ca-take-key', key);
      nextKeys = 'use-ca';
      const answer = await (version === 1 ? ask('ca-derive') : ask('ca-make-token', key));
      return answer && wrap(0x81, answer.slice(0, 16)) + wrap(0x82, answer.slice(16));
    }
    async function step([tag, value]: [number, string] = [0, '']) {
      if (tag === 0) return wrap(0x80, await ask('make-nonce'));
      if (tag === 0x80) return authenticateChip(value);
      if (tag === 0x81) return wrap(0x82, (await ask('make-mapping')) + (await ask('take-mapping', value)));
      if (tag === 0x83) return wrap(0x84, (await ask('make-key')) + (await ask('take-key', (terminalKey = value))));
      await ask('take-token', value);
      nextKeys = 'use-pace';
      return wrap(0x86, await ask('make-token', terminalKey));
    }
    async function answer(header: string, data: string, expected: number) {
      const [, instruction, p1, p2] = fromHex(header);
      inApplication ||= instruction === 0xa4;
      if (instruction === 0x86) return wrap(0x7c, await step([...stepOf(data)][0]));
      if (header.endsWith('2241a6')) return authenticateChip(objectsOf(data).get(0x91)!);
      if (instruction !== 0xb0) return '';
      if (p1 >= 0x80) current = find(p1 - 0x80);
      return current.slice(p1 >= 0x80 ? 0 : 2 * (256 * p1 + p2)).slice(0, 2 * expected);
    }
    async function respond(apdu: string) {
      const header = apdu.slice(0, 8);
      if (!header.startsWith('0c')) return answer(header, dataOf(apdu), 256);
      const { data, objects } = await open(header, dataOf(apdu));
      return seal('', await answer(header, data, parseInt(objects.get(0x97) ?? '0', 16)), '99029000');
    }
    return async (command) => {
      const response = await respond(toHex(command)).then(
        (data) => `${data}9000`,
        () => '6300',
      );
      if (nextKeys) await ask(nextKeys);
      nextKeys = '';
      return fromHex(response);
    };
  }

  /** A terminal that runs on OpenPACE. It gives the start of DG2, read with short and with extended lengths. */
  async function readAsTerminal(chip: SimulatedChip, variant: Variant, chipKey: string) {
    const send = (apdu: string) => {
      const response = toHex(chip.respond(fromHex(apdu)));
      if (!response.endsWith('9000')) throw new Error(`the chip said ${response}`);
      return response.slice(0, -4);
    };
    const step = (header: string, object: string, tag: number) =>
      stepOf(send(frame(header, wrap(0x7c, object)))).get(tag)!;
    send(frame('0022c1a4', `${wrap(0x80, contents(`${BSI}.4.${arcsOf(variant)}`))}830102`).slice(0, -2));
    await ask('take-nonce', step('10860000', '', 0x80));
    await ask('take-mapping', step('10860000', wrap(0x81, await ask('make-mapping')), 0x82));
    const ephemeral = step('10860000', wrap(0x83, await ask('make-key')), 0x84);
    await ask('take-key', ephemeral);
    await ask('take-token', step('00860000', wrap(0x85, await ask('make-token', ephemeral)), 0x86));
    await ask('use-pace');

    const secure = async (header: string, data: string, expected = '') => {
      const body = await seal(header, data, expected && wrap(0x97, expected));
      return (await open('', send(frame(header, body, expected.length > 2 || undefined)))).data;
    };
    await secure('0ca4040c', 'a0000002471001');
    const short = await secure('0cb08200', '', '80');
    const ownKey = await ask('ca-make-key');
    await ask('ca-take-key', chipKey);
    await secure('0c2241a4', wrap(0x80, contents(`${BSI}.3.${arcsOf(variant)}`)));
    const answer = stepOf(await secure('0c860000', wrap(0x7c, wrap(0x80, ownKey)), '00'));
    await (variant.version === 1 ? ask('ca-derive') : ask('ca-take-token', answer.get(0x81)!, answer.get(0x82)!));
    await ask('use-ca');
    return short + (await secure('0cb00080', '', '0400'));
  }

  /** A static key that is made by neither side, with its public value. */
  function staticKey(id: number) {
    if (id > 2) {
      const { spki, pkcs8 } = curvePair(CURVES[id - 8]);
      return { spki, pkcs8, value: toHex(readTlvs(readTlv(spki).value)[1].value.subarray(1)) };
    }
    const pem = openssl(['genpkey', '-genparam', '-algorithm', 'DHX', '-pkeyopt', `dh_rfc5114:${id + 1}`]).toString();
    const parameters = Buffer.from(pem.replace(/-----.*/g, ''), 'base64');
    const numbers = new DerReader(parameters).enter();
    const dh = createDiffieHellman(numbers.unsignedBytes(), numbers.unsignedBytes());
    dh.setPrivateKey(Buffer.alloc(19, 7));
    const value = dh.generateKeys();
    const algorithm = der.sequence(der.oid('1.2.840.10046.2.1'), parameters);
    return {
      spki: der.sequence(algorithm, der.bitString(der.unsignedBytes(value))),
      pkcs8: der.sequence(der.integer(0), algorithm, der.octetString(der.unsignedBytes(dh.getPrivateKey()))),
      value: toHex(value),
    };
  }

  // OpenPACE has no CAM. Its integrated mapping is not the standard's:
  // it lacks the function R, and uses Icart's encoding.
  const ids = [0, 1, 2, ...CURVES.map((_, index) => 8 + index)];
  const variantsOn = (id: number) =>
    [1, 2, 3, 4].flatMap((cipher) => ([0, 13].includes(id) ? [1, 2] : [1]).map((version) => ({ id, cipher, version })));

  it.each(ids)('our reader reads its chip on parameters %i, with each cipher', async (id) => {
    for (const variant of variantsOn(id)) {
      await setUp(variant);
      const files = filesFor(variant, standardizedKey(id, fromHex(await ask('ca-make-key'))));
      const maxResponseBytes = (id + variant.cipher) % 2 ? 256 : 4096;
      const reading = await readDocument(chipOf(files, variant), { can: CAN, maxResponseBytes });
      expect(reading.files).toEqual(files);
      expect(reading.proofs).toMatchObject([{ method: 'chip-authentication' }]);
    }
  });

  it.each(ids)('its terminal reads our chip on parameters %i, with each cipher', async (id) => {
    const { spki, pkcs8, value } = staticKey(id);
    for (const variant of variantsOn(id)) {
      await setUp(variant);
      const files = filesFor(variant, spki);
      const chip = new SimulatedChip({ files, can: CAN, chipAuthenticationKey: pkcs8 });
      expect(await readAsTerminal(chip, variant, value)).toBe(toHex(files.DG2!.subarray(0, 0x480)));
    }
  });

  it('each side refuses the other for a wrong password, and for a wrong static key', async () => {
    const variant = { id: 13, cipher: 2, version: 1 };
    const { spki, value } = staticKey(13);
    const files = filesFor(variant, spki);
    const copy = () => new SimulatedChip({ files, can: CAN });
    await setUp(variant, '500541');
    await expect(readDocument(chipOf(files, variant), { can: CAN })).rejects.toEqual(refusal('WRONG_PASSWORD'));
    await setUp(variant, '500541');
    await expect(readAsTerminal(copy(), variant, value)).rejects.toThrow('the chip said 6300');
    await setUp(variant);
    await ask('ca-make-key');
    await expect(readDocument(chipOf(files, variant), { can: CAN })).rejects.toEqual(refusal('CHIP_NOT_GENUINE'));
    await setUp(variant);
    await expect(readAsTerminal(copy(), variant, value)).rejects.toThrow('the chip said 6988');
  });
});
