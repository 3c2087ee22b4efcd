import { der } from '@anycurve/der';
import { PaceError, readPaceInfos } from '@anycurve/spi/pace';
import { decodeCommand, deriveSessionKeys, CIPHERS, checksum, pad } from '@anycurve/spi/pace/internal';
import { fromHex, fuzz, mutateDer, toHex } from '@anycurve/testing';
import { beforeAll } from 'vitest';
import { SecureMessaging } from '../../src/channel/secure-messaging.ts';
import { readAgreementKey } from '../../src/chip/keys.ts';
import { EmrtdError, readDocument, verifyActiveAuthentication } from '../../src/index.ts';
import { SimulatedChip, type SimulatedChipOptions } from '../../src/simulator/index.ts';
import { readTlv, readTlvs, tlv } from '../../src/tlv.ts';
import {
  BSI,
  caInfo,
  cardAccess,
  curvePair,
  dg14,
  documentOf,
  fieldPair,
  filler,
  keyInfo,
  MRZ,
  nodePair,
  paceInfo,
  read,
  SeededRandom,
} from './support.ts';

const [curve, field, rsa] = [curvePair('prime256v1'), fieldPair('modp2'), nodePair('rsa', { modulusLength: 1024 })];
const challenge = new Uint8Array(8);
const groups = {
  DG2: filler('DG2', 300),
  DG14: dg14(caInfo('2.2'), keyInfo(2, curve.spki)),
  DG15: tlv(0x6f, rsa.spki),
};
const keys = { chipAuthenticationKey: curve.pkcs8, activeAuthenticationKey: rsa.pkcs8, maxResponseBytes: 500 };
const chips: SimulatedChipOptions[] = [
  { ...keys, files: documentOf({ ...groups, 'EF.CardAccess': cardAccess(paceInfo('2.2', 12)) }) },
  { ...keys, files: documentOf(groups) },
  { ...keys, files: documentOf({ ...groups, DG14: undefined }), access: 'none' },
];
const options = () => ({ mrz: MRZ, maxResponseBytes: 500, random: new SeededRandom('reader') });

// A conversation is one side's APDUs, each after a length of two bytes.
const join = (apdus: string[]) =>
  fromHex(apdus.map((apdu) => (apdu.length / 2).toString(16).padStart(4, '0') + apdu).join(''));
function* split(bytes: Uint8Array) {
  for (let at = 0; at < bytes.length;) yield bytes.subarray(at + 2, (at += 2 + 256 * bytes[at] + bytes[at + 1]));
}

let reads: Awaited<ReturnType<typeof read>>[];
beforeAll(async () => {
  reads = await Promise.all(chips.map((chip) => read({ ...chip, random: new SeededRandom('chip') }, options())));
});

fuzz("a read, by the chip's responses", {
  seeds: () => reads.map(({ responses }) => join(responses)),
  run(input) {
    const responses = split(input);
    return readDocument(() => responses.next().value ?? new Uint8Array(), options());
  },
  errors: [EmrtdError],
  runs: 200,
});

class StatusError extends Error {}

fuzz("the simulated chip, by the reader's commands", {
  seeds: () => reads.map(({ commands }, index) => Uint8Array.of(index, ...join(commands))),
  run(input) {
    const chip = new SimulatedChip({ ...chips[(input[0] ?? 0) % chips.length], random: new SeededRandom('chip') });
    const responses = Array.from(split(input.subarray(1)), (command) => toHex(chip.respond(command)));
    if (!responses.at(-1)?.endsWith('9000')) throw new StatusError();
  },
  errors: [StatusError],
  runs: 200,
});

const sessionKeys = () => deriveSessionKeys(CIPHERS[1], new Uint8Array(32));

fuzz('a protected response whose checksum is good', {
  seeds: () =>
    [0xb0, 0xb1].map((instruction) =>
      new SecureMessaging(sessionKeys())
        .protectResponse({ data: challenge, status: 0x9000 }, instruction)
        .data.subarray(0, -10),
    ),
  run(objects) {
    const { macKey } = sessionKeys();
    const mac = checksum(macKey, pad(macKey, Uint8Array.of(...new Uint8Array(15), 1, ...objects)));
    new SecureMessaging(sessionKeys()).openResponse({ data: Uint8Array.of(...objects, 0x8e, 8, ...mac), status: 0 });
  },
  // The channel makes one error of both.
  errors: [EmrtdError, PaceError],
});

fuzz('a command', {
  seeds: () => ['00b0000000', '00a4020c02011e', '00b10000000002540101ff'].map(fromHex),
  run: decodeCommand,
  errors: [PaceError],
});

fuzz('a key for chip authentication', {
  seeds: () => [curve.spki, field.spki],
  run: readAgreementKey,
  mutate: mutateDer,
  errors: [EmrtdError],
  runs: 500,
});

fuzz('a key for active authentication', {
  seeds: () => [rsa.spki],
  run: (spki) => verifyActiveAuthentication({ DG15: tlv(0x6f, spki) }, reads[0].activeAuthentication!),
  mutate: mutateDer,
  errors: [EmrtdError],
  runs: 500,
});

fuzz('the variants of PACE in EF.CardAccess', {
  seeds: () =>
    [curve, field].map(({ spki }, index) => {
      const parameters = readTlvs(readTlv(spki).value)[0].encoded;
      return cardAccess(
        paceInfo(`${2 - index}.2`, 32),
        der.sequence(der.oid(`${BSI}.4.${2 - index}`), parameters, der.integer(32)),
        paceInfo('3.1', 0),
      );
    }),
  run: readPaceInfos,
  mutate: mutateDer,
  errors: [PaceError],
  runs: 500,
});
