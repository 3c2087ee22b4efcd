// The published worked examples. Those of PACE itself are among the tests of @anycurve/spi.
import { constants, createPublicKey, privateEncrypt, publicDecrypt } from 'node:crypto';
import { der } from '@anycurve/der';
import { ECParameterSpec, ECPoint, ECPublicKey, verify } from '@anycurve/spi';
import { PaceChip, PacePassword } from '@anycurve/spi/pace';
import * as parts from '@anycurve/spi/pace/internal';
import { describeWith, fromHex, readVectorJson, toHex, vectors } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { accessKeys } from '../../src/access/bac.ts';
import { bestVariant, runBac, runPace } from '../../src/access/terminal.ts';
import { Channel } from '../../src/channel/channel.ts';
import { Link, type Transmit } from '../../src/channel/link.ts';
import { SecureMessaging } from '../../src/channel/secure-messaging.ts';
import { caSessionKeys, chooseOffer, listOffers, startChipAuthentication } from '../../src/chip/chip-authentication.ts';
import { readDg14 } from '../../src/files/security-infos.ts';
import { verifyActiveAuthentication } from '../../src/index.ts';
import { mrzPassword } from '../../src/mrz/input.ts';
import { SimulatedChip } from '../../src/simulator/index.ts';
import { findValue, readTlv, readTlvs } from '../../src/tlv.ts';
import { vector } from '../support.ts';
import {
  caInfo,
  dg1,
  dg14,
  documentOf,
  keyInfo,
  nodeKey,
  read,
  ScriptedRandom,
  standardizedKey,
  tap,
} from './support.ts';

type Values = Record<string, string>;
const hexOf = (keys: parts.SessionKeys) => [keys.encryptionKey, keys.macKey].map((key) => toHex(key.getEncoded()!));
const channelTo = (transmit: Transmit) => new Channel(new Link(transmit, undefined));

describe('Doc 9303-11 appendix D', () => {
  const mrz = 'L898902C<369080619406236';
  const plain = ['00a4020c02011e', '00b0000004', '00b0000412'];
  const commands = [
    '0084000008',
    '008200002872c29c2371cc9bdb65b779b8e8d37b29ecc154aa56a8799fae2f498f76ed92f25f1448eea8ad90a728',
    '0ca4020c158709016375432908c044f68e08bf8b92d635ff24f800',
    '0cb000000d9701048e08ed6705417e96ba5500',
    '0cb000040d9701128e082ea28a70f3c7b53500',
  ];
  const responses = [
    '4608f919887022129000',
    '46b9342a41396cd7386bf5803104d7cedc122b9132139baf2eedc94ee178534f2f2d235d074d74499000',
    '990290008e08fa855a5d4c50a8ed9000',
    '8709019ff0ec34f9922651990290008e08ad55cc17140b2ded9000',
    '871901fb9235f4e4037f2327dcc8964f1f9b8c30f42c8e2fff224a990290008e08c8b2787eaea07d749000',
  ];
  const com = '60145f0104303130365f36063034303030305c026175';

  it('is reproduced APDU by APDU, by the reader and by the chip', async () => {
    const random = new ScriptedRandom('4608f91988702212', '0b4f80323eb3191cb04970cb4052790b');
    const chip = new SimulatedChip({ files: { 'EF.COM': fromHex(com) }, mrz, random });
    chip.respond(fromHex('00a4040c07a0000002471001'));
    const { transmit, ...log } = tap(chip.transmit);
    const channel = channelTo(transmit);
    await runBac(channel, mrzPassword(mrz), new ScriptedRandom('781723860c06c226', '0b795240cb7049b01c19b33e32804f0b'));
    let file = '';
    for (const apdu of plain) file += toHex((await channel.send(parts.decodeCommand(fromHex(apdu)))).data);
    expect(log).toEqual({ commands, responses });
    expect(file).toBe(com);
  });

  describeWith([vectors('emrtd')], 'as the vectors have it', () => {
    type Example = { mrz: { lines: string[]; mrzInformation: string }[]; values: Values; efCom: string };
    const example = () =>
      readVectorJson<Example & Record<'authentication' | 'secureMessaging', Values[]>>('emrtd', 'icao9303', 'bac.json');

    it('has the same APDUs, keys and counter', () => {
      const { authentication, secureMessaging: messages, values: v, efCom } = example();
      expect([...authentication.map((each) => each.command), ...messages.map((each) => each.protectedCommand)]).toEqual(
        commands,
      );
      expect([
        ...authentication.map((each) => each.response),
        ...messages.map((each) => each.protectedResponse),
      ]).toEqual(responses);
      expect([commands[1].slice(10, -2), responses[1].slice(0, -4), com]).toEqual([
        v.eIfd + v.mIfd,
        v.eIc + v.mIc,
        efCom,
      ]);
      expect(toHex(mrzPassword(mrz).key.getEncoded()!.subarray(0, 16))).toBe(v.kSeed);
      expect(hexOf(accessKeys(mrzPassword(mrz)))).toEqual([v.kEnc, v.kMac]);
      const keys = parts.deriveSessionKeys(parts.TRIPLE_DES, fromHex(v.sessionSeed));
      expect(hexOf(keys)).toEqual([v.ksEnc, v.ksMac]);
      const session = new SecureMessaging(keys, fromHex(v.ssc));
      for (const each of messages) {
        const command = session.protectCommand(parts.decodeCommand(fromHex(each.command)), false);
        const response = session.openResponse(parts.decodeResponse(fromHex(each.protectedResponse)));
        expect([parts.encodeCommand(command), parts.encodeResponse(response)].map(toHex)).toEqual([
          each.protectedCommand,
          each.response,
        ]);
      }
    });

    it('opens a chip with each of its four MRZs, whichever side has the whole of it', async () => {
      for (const { lines, mrzInformation } of example().mrz) {
        const files = documentOf({ DG1: dg1(lines.join('')) });
        expect((await read({ files }, { mrz: mrzInformation })).files).toEqual(files);
        expect((await read({ files, mrz: mrzInformation }, { mrz: lines.join('\n') })).files).toEqual(files);
      }
    });
  });
});

describeWith([vectors('emrtd')], 'Doc 9303-11 appendix F', () => {
  const example = () => readVectorJson<{ values: Values }>('emrtd', 'icao9303', 'active-authentication.json').values;
  const raw = () => ({ key: nodeKey(vector('bsi-tr03105-5/DG15_sk.pkcs8')), padding: constants.RSA_NO_PADDING });

  it("gives the chip's command and representative, which Node recovers", async () => {
    const { rndIfd, m1, command, representative, digest, trailer } = example();
    const { commands, activeAuthentication } = await read(
      {
        files: documentOf({ DG15: vector('bsi-tr03105-5/Datagroup15.bin') }),
        access: 'none',
        activeAuthenticationKey: vector('bsi-tr03105-5/DG15_sk.pkcs8'),
        random: new ScriptedRandom(m1),
      },
      { challenge: fromHex(rndIfd) },
    );
    expect(commands.at(-1)).toBe(command);
    const recovered = toHex(
      publicDecrypt({ ...raw(), key: createPublicKey(raw().key) }, activeAuthentication!.signature),
    );
    expect([recovered, recovered]).toEqual([representative, `6a${m1}${digest}${trailer}`]);
  });

  it('is accepted when Node signs that representative', () => {
    const { rndIfd, representative } = example();
    const evidence = { challenge: fromHex(rndIfd), signature: privateEncrypt(raw(), fromHex(representative)) };
    const proof = verifyActiveAuthentication({ DG15: vector('bsi-tr03105-5/Datagroup15.bin') }, evidence);
    expect(proof.publicKey).toEqual(vector('bsi-tr03105-5/DG15_pk.bin'));
  });
});

describeWith([vectors('icao9303')], "BSI's example of extended access control", () => {
  type Example = Record<'values' | 'chipAuthentication' | 'terminalAuthentication', Values> & {
    secureMessaging: Record<'encrypt' | 'mac', Values>;
  };
  const example = () => readVectorJson<Example>('icao9303', 'bsi-eac-ecdh.json');

  async function afterPace() {
    const { values: v } = example();
    const info = { protocol: 'id-PACE-ECDH-GM-AES-CBC-CMAC-128', parameterId: 13 };
    const password = PacePassword.fromPin('123456');
    const chip = new PaceChip({
      ...info,
      password,
      random: new ScriptedRandom(v.nonce, v.chipMapPrivate, v.chipPrivate),
    });
    const channel = channelTo((command) => chip.respond(command));
    return runPace(channel, info, password, new ScriptedRandom(v.terminalMapPrivate, v.terminalPrivate));
  }

  it('has the same secure messaging with AES', async () => {
    const { encrypt, mac } = example().secureMessaging;
    const session = new SecureMessaging(await afterPace());
    const { data } = session.protectCommand({ header: [0, 0x22, 0x81, 0xb6], data: fromHex(encrypt.plaintext) }, false);
    expect(toHex(readTlv(data!).value)).toBe(`01${encrypt.ciphertext}`);
    expect(session.openResponse({ data: fromHex(`${mac.data}8e08${mac.mac}`), status: 0 }).status).toBe(0x9000);
  });

  it('has the same chip authentication, on both sides', async () => {
    const ca = example().chipAuthentication;
    const DG14 = dg14(caInfo('2.2', 2), keyInfo(2, standardizedKey(13, fromHex(ca.chipPublic))));
    const secret = der.sequence(der.integer(1), der.octetString(fromHex(ca.chipPrivate)));
    const chip = new SimulatedChip({
      files: { DG14 },
      access: 'none',
      chipAuthenticationKey: der.sequence(
        der.integer(0),
        der.sequence(der.oid('1.2.840.10045.2.1')),
        der.octetString(secret),
      ),
      random: new ScriptedRandom(ca.nonce),
    });
    const { transmit, commands, responses } = tap(chip.transmit);
    const choice = chooseOffer(listOffers(readDg14(DG14)))!;
    expect(await startChipAuthentication(channelTo(transmit), choice, new ScriptedRandom(ca.terminalPrivate))).toBe(
      true,
    );
    expect(commands).toEqual([`002241a40c800a${ca.oidContent}`, `00860000457c438041${ca.terminalPublic}00`]);
    expect(responses[1]).toBe(`7c148108${ca.nonce}8208${ca.chipToken}9000`);
    expect(hexOf(caSessionKeys(choice, fromHex(ca.sharedSecret), fromHex(ca.nonce)))).toEqual([ca.kEnc, ca.kMac]);
  });

  it("has a terminal whose signature covers the chip's identifier that PACE gives", async () => {
    const { terminalAuthentication: ta, chipAuthentication: ca } = example();
    const inside = (bytes: Uint8Array, tag: number) => findValue(readTlvs(bytes), tag)!;
    const point = [0x7f21, 0x7f4e, 0x7f49, 0x86].reduce(inside, fromHex(ta.terminalCertificate));
    const key = new ECPublicKey(ECPoint.decode(ECParameterSpec.named('brainpoolP512r1'), point));
    const message = fromHex(toHex((await afterPace()).chipIdentifier) + ta.nonce + ca.terminalPublic.slice(2, 66));
    expect(verify(key, message, fromHex(ta.signature), { hash: 'SHA-512', format: 'p1363' })).toBe(true);
  });
});

describeWith([vectors('emrtd')], 'the files of real test cards', () => {
  it.each([
    ['bsi-eac/ecdh-EF.CardAccess', 'id-PACE-ECDH-GM-AES-CBC-CMAC-128'],
    ['bsi-eac/dh-EF.CardAccess', 'id-PACE-DH-GM-AES-CBC-CMAC-128'],
    ['card-access/new_testcard', 'id-PACE-ECDH-GM-AES-CBC-CMAC-128'],
    ['card-access/ca3', 'id-PACE-ECDH-CAM-AES-CBC-CMAC-128'],
  ])('%s is opened by %s', async (path, variant) => {
    const files = documentOf({ 'EF.CardAccess': vector(path) });
    if (path.startsWith('bsi-eac')) files['EF.CardSecurity'] = vector(path.replace('Access', 'Security'));
    const reading = await read({ files, access: 'PACE' });
    expect(reading.access).toMatchObject({ protocol: 'PACE', variant });
    // One of them has more bytes than it states.
    expect(reading.files).toEqual({ ...files, 'EF.CardAccess': readTlv(vector(path)).encoded });
  });

  it('leave BAC for the card whose PACE is the draft version 1', async () => {
    const cardAccess = vector('card-access/old_testcard');
    expect((await read({ files: documentOf({ 'EF.CardAccess': cardAccess }) })).access).toEqual({ protocol: 'BAC' });
    expect(bestVariant(cardAccess)).toBeUndefined();
  });

  it("make BSI's reference passport, which is read and authenticated", async () => {
    const names = { 'EF.COM': 'EF_COM', 'EF.SOD': 'EF_SOD', DG1: 'Datagroup1', DG2: 'Datagroup2', DG14: 'Datagroup14' };
    const files = Object.fromEntries(
      Object.entries(names).map(([name, path]) => [name, vector(`bsi-tr03105-5/${path}.bin`)]),
    );
    const reading = await read(
      { files, chipAuthenticationKey: vector('bsi-tr03105-5/DG14_sk.pkcs8') },
      { mrz: 'C11T002JM4D<<9608122F2310314<<<<<<<<<<<<<<<4' },
    );
    expect(reading.files).toEqual(files);
    expect(reading.unread).toEqual({ DG3: 'terminal-authentication', DG4: 'terminal-authentication' });
    expect(reading.proofs).toEqual([
      { method: 'chip-authentication', file: 'DG14', publicKey: vector('bsi-tr03105-5/DG14_pk.bin') },
    ]);
  });
});
