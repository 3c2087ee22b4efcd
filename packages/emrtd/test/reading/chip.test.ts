import { constants, createHash, createPublicKey, privateEncrypt, publicDecrypt, sign, verify } from 'node:crypto';
import { der } from '@anycurve/der';
import { bigIntToBytes, bytesToBigInt } from '@anycurve/field';
import { generateKeyPair } from '@anycurve/spi';
import { fromHex, toHex } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { isProof } from '../../src/chip/proof.ts';
import { type DocumentFiles, readDocument, verifyActiveAuthentication } from '../../src/index.ts';
import { SimulatedChip } from '../../src/simulator/index.ts';
import { readTlv, readTlvs, tlv } from '../../src/tlv.ts';
import { refusal } from '../support.ts';
import {
  aaInfo,
  caInfo,
  cardAccess,
  cardSecurity,
  curvePair,
  dg14,
  documentOf,
  fieldPair,
  keyInfo,
  MRZ,
  nodeKey,
  nodePair,
  paceInfo,
  read,
  sodListing,
  standardizedKey,
  tap,
} from './support.ts';

const challenge = fromHex('0102030405060708');
const [own, other] = [curvePair(), curvePair()];
const methodsOf = ({ proofs }: { proofs: { method: string }[] }) => proofs.map(({ method }) => method);
const withDg15 = (spki: Uint8Array, more: DocumentFiles = {}) => documentOf({ DG15: tlv(0x6f, spki), ...more });

describe('chip authentication', () => {
  const files = documentOf({ DG14: dg14(caInfo('2.2'), keyInfo(2, own.spki)) });

  it('gives a proof that names the key, and cannot be changed or copied', async () => {
    const [proof] = (await read({ files, chipAuthenticationKey: own.pkcs8 })).proofs;
    proof.publicKey.fill(0);
    expect(() => Object.assign(proof, { file: 'DG15' })).toThrow(TypeError);
    expect(proof).toEqual({ method: 'chip-authentication', file: 'DG14', publicKey: own.spki });
    expect([proof, { ...proof }, structuredClone(proof), Object.create(proof), null].map(isProof)).toEqual([
      true,
      false,
      false,
      false,
      false,
    ]);
  });

  it.each([undefined, other.pkcs8])('refuses a copy that lacks the key, case %#', async (chipAuthenticationKey) => {
    const copy = { files, chipAuthenticationKey };
    await expect(read(copy)).rejects.toEqual(refusal('CHIP_NOT_GENUINE', /chip authentication.*key in DG14/));
    await expect(read(copy, { dataGroups: [] })).rejects.toEqual(refusal('CHIP_NOT_GENUINE'));
    expect(await read(copy, { authenticateChip: false })).toMatchObject({ files, proofs: [] });
  });

  it('refuses a copy that declines to take part', async () => {
    const chip = new SimulatedChip({ files, access: 'none' });
    const transmit = (command: Uint8Array) => (command[1] === 0x22 ? fromHex('6d00') : chip.respond(command));
    await expect(readDocument(transmit, { mrz: MRZ })).rejects.toEqual(refusal('CHIP_NOT_GENUINE', /refused.*6D00/));
  });

  it('is asked of a copy whose EF.COM hides the keys that EF.SOD lists', async () => {
    const hiding = { 'EF.COM': documentOf()['EF.COM'], 'EF.SOD': sodListing(1, 14, 15) };
    await expect(read({ files: { ...files, ...hiding } })).rejects.toEqual(refusal('CHIP_NOT_GENUINE'));
    await expect(read({ files: { ...withDg15(own.spki), ...hiding } })).rejects.toEqual(refusal('CHIP_NOT_GENUINE'));
    const withheld = await read({ files: documentOf(hiding) });
    expect([withheld.proofs, withheld.unread]).toEqual([[], { DG14: 'absent', DG15: 'absent' }]);
  });

  it.each(['modp2', 'modp14'])('works with DH in the group %s, whose key is of PKCS #3', async (group) => {
    const { spki, pkcs8 } = fieldPair(group);
    for (const cipher of [1, 4]) {
      const files = documentOf({ DG14: dg14(caInfo(`1.${cipher}`), keyInfo(1, spki)) });
      expect(methodsOf(await read({ files, chipAuthenticationKey: pkcs8 }))).toEqual(['chip-authentication']);
      await expect(read({ files })).rejects.toEqual(refusal('CHIP_NOT_GENUINE'));
    }
  });

  it('takes triple DES for a key that is listed alone, and the strongest cipher among several keys', async () => {
    const { publicKey, privateKey } = generateKeyPair('P-384');
    const chipAuthenticationKey = [own.pkcs8, privateKey];
    const alone = await read({ files: documentOf({ DG14: dg14(keyInfo(2, own.spki)) }), chipAuthenticationKey });
    expect([methodsOf(alone), alone.commands.filter((each) => each.startsWith('0c2241a6')).length]).toEqual([
      ['chip-authentication'],
      1,
    ]);
    const DG14 = dg14(
      caInfo('2.1', 1, 1),
      keyInfo(2, own.spki, 1),
      caInfo('2.4', 1, 200),
      keyInfo(2, publicKey.getEncoded(), 200),
    );
    const { proofs } = await read({ files: documentOf({ DG14 }), chipAuthenticationKey });
    expect(proofs).toMatchObject([{ publicKey: publicKey.getEncoded() }]);
  });

  it('takes the second key if the first cannot be used, however many ciphers that one has', async () => {
    const binary = [caInfo('2.4', 1, 1), caInfo('2.3', 1, 1), keyInfo(2, curvePair('sect233k1').spki, 1)];
    const files = documentOf({ DG14: dg14(...binary, caInfo('2.2', 1, 2), keyInfo(2, own.spki, 2)) });
    expect((await read({ files, chipAuthenticationKey: own.pkcs8 })).proofs).toMatchObject([{ publicKey: own.spki }]);
    await expect(read({ files })).rejects.toEqual(refusal('CHIP_NOT_GENUINE'));
  });

  it('of version 2 needs the right token, and is left out if the chip wants a terminal certificate first', async () => {
    const files = documentOf({ DG14: dg14(caInfo('2.2', 2), keyInfo(2, own.spki)) });
    expect(methodsOf(await read({ files, chipAuthenticationKey: own.pkcs8 }))).toEqual(['chip-authentication']);
    await expect(read({ files })).rejects.toEqual(refusal('CHIP_NOT_GENUINE', /token/));
    const chip = new SimulatedChip({ files, access: 'none' });
    const transmit = (command: Uint8Array) => (command[1] === 0x86 ? fromHex('6982') : chip.respond(command));
    expect(await readDocument(transmit, { mrz: MRZ })).toMatchObject({ files, proofs: [] });
  });

  it('of version 2 may be answered as version 1, and still needs the key', async () => {
    const announced = toHex(caInfo('2.2', 1));
    const from = (chipAuthenticationKey?: Uint8Array) => {
      const { transmit } = tap(
        new SimulatedChip({ files, access: 'none', chipAuthenticationKey }).transmit,
        (response) => fromHex(toHex(response).replace(announced, toHex(caInfo('2.2', 2)))),
      );
      return readDocument(transmit, { mrz: MRZ });
    };
    const reading = await from(own.pkcs8);
    expect([toHex(reading.files.DG14!).includes(announced), methodsOf(reading)]).toEqual([
      false,
      ['chip-authentication'],
    ]);
    await expect(from()).rejects.toEqual(refusal('CHIP_NOT_GENUINE'));
  });

  it('gives no proof for a key that anyone could answer for, or that cannot be used', async () => {
    const keys = [
      keyInfo(1, standardizedKey(0, Uint8Array.of(1))),
      keyInfo(1, standardizedKey(0, Uint8Array.of(2))),
      keyInfo(2, standardizedKey(13, Uint8Array.of(0))),
      keyInfo(2, own.spki.with(-1, own.spki.at(-1)! ^ 1)),
      keyInfo(2, curvePair('sect233k1').spki),
      keyInfo(1, fieldPair('modp17').spki),
    ];
    for (const key of keys) {
      const files = documentOf({ DG14: dg14(key) });
      expect(await read({ files })).toMatchObject({ files, proofs: [] });
    }
  });
});

describe('PACE-CAM', () => {
  const offer = paceInfo('6.2', 13);
  const documentWith = (inCardSecurity: Uint8Array, inDg14: Uint8Array) =>
    documentOf({
      'EF.CardAccess': cardAccess(offer),
      'EF.CardSecurity': cardSecurity(offer, keyInfo(2, other.spki, 1), keyInfo(2, inCardSecurity, 13)),
      DG14: dg14(offer, caInfo('2.2'), keyInfo(2, inDg14)),
    });

  it('gives a proof, and saves chip authentication with the same key', async () => {
    const files = documentWith(own.spki, own.spki);
    const reading = await read({ files, chipAuthenticationKey: own.pkcs8 });
    expect(reading.files).toEqual(files);
    expect(reading.proofs).toEqual([{ method: 'pace-cam', file: 'EF.CardSecurity', publicKey: own.spki }]);
  });

  it('refuses a copy that lacks the key', async () => {
    const files = documentWith(own.spki, own.spki);
    for (const chipAuthenticationKey of [undefined, other.pkcs8]) {
      await expect(read({ files, chipAuthenticationKey })).rejects.toEqual(refusal('CHIP_NOT_GENUINE', /PACE-CAM/));
    }
  });

  it("refuses a genuine chip that shows another holder's data groups", async () => {
    const files = documentWith(own.spki, other.spki);
    await expect(read({ files, chipAuthenticationKey: own.pkcs8 })).rejects.toEqual(
      refusal('CHIP_NOT_GENUINE', /DG14/),
    );
    expect(methodsOf(await read({ files, chipAuthenticationKey: [own.pkcs8, other.pkcs8] }))).toEqual([
      'pace-cam',
      'chip-authentication',
    ]);
  });
});

describe('active authentication', () => {
  const rsa = nodePair('rsa', { modulusLength: 1024 });
  const raw = (pkcs8: Uint8Array) => ({ key: nodeKey(pkcs8), padding: constants.RSA_NO_PADDING });
  const TRAILERS = [
    ['SHA-1', 'bc'],
    ['SHA-224', '38cc'],
    ['SHA-256', '34cc'],
    ['SHA-384', '36cc'],
    ['SHA-512', '35cc'],
  ] as const;
  const digestOf = (hash: string, nonce: string) =>
    createHash(hash).update(fromHex(nonce)).update(challenge).digest('hex');
  const nonceDigits = (hash: string, trailer: string) => 256 - 2 - digestOf(hash, '').length - trailer.length;
  const check = (spki: Uint8Array, signature: Uint8Array, more?: DocumentFiles) => () =>
    verifyActiveAuthentication(withDg15(spki, more), { challenge, signature });

  it.each(TRAILERS)('with RSA and %s agrees with raw RSA in Node, both ways', async (hash, trailer) => {
    const chip = { files: withDg15(rsa.spki), activeAuthenticationKey: rsa.pkcs8, activeAuthenticationHash: hash };
    const { proofs, activeAuthentication } = await read(chip, { challenge });
    expect(proofs).toEqual([{ method: 'active-authentication', file: 'DG15', publicKey: rsa.spki }]);
    const recovered = toHex(publicDecrypt(raw(rsa.pkcs8), activeAuthentication!.signature));
    const nonce = recovered.slice(2, 2 + nonceDigits(hash, trailer));
    expect(recovered).toBe(`6a${nonce}${digestOf(hash, nonce)}${trailer}`);

    const zeros = '0'.repeat(nonce.length);
    const signature = privateEncrypt(raw(rsa.pkcs8), fromHex(`6a${zeros}${digestOf(hash, zeros)}${trailer}`));
    const modulus = bytesToBigInt(Buffer.from(nodeKey(rsa.pkcs8).export({ format: 'jwk' }).n!, 'base64url'));
    // ISO/IEC 9796-2 B.4 sends n − s where that is smaller.
    for (const each of [signature, bigIntToBytes(modulus - bytesToBigInt(signature), 128)]) {
      expect(isProof(check(rsa.spki, each)())).toBe(true);
    }
  });

  it('refuses a representative with any part wrong, and a signature out of range', () => {
    const nonce = '5'.repeat(nonceDigits('SHA-256', '34cc'));
    const digest = digestOf('SHA-256', nonce);
    const wrong = [
      `4a${nonce}${digest}34cc`,
      `6a${nonce}${digest}35cc`,
      `6a${nonce}${digest}34cd`,
      `6a4${nonce.slice(1)}${digest}34cc`,
      `6a${nonce}${createHash('sha256').update(fromHex(nonce)).digest('hex')}34cc`,
    ];
    const good = privateEncrypt(raw(rsa.pkcs8), fromHex(`6a${nonce}${digest}34cc`));
    expect(check(rsa.spki, good)).not.toThrow();
    const signatures = [
      ...wrong.map((each) => privateEncrypt(raw(rsa.pkcs8), fromHex(each))),
      fromHex(`00${toHex(good)}`),
      new Uint8Array(),
      Uint8Array.of(1),
      new Uint8Array(128).fill(255),
    ];
    for (const signature of signatures) expect(check(rsa.spki, signature)).toThrow(refusal('CHIP_NOT_GENUINE'));
  });

  it('asks for an extended response only where the signature needs one', async () => {
    const large = nodePair('rsa', { modulusLength: 2048 });
    const lastCommand = async ({ spki, pkcs8 }: typeof rsa) =>
      (await read({ files: withDg15(spki), activeAuthenticationKey: pkcs8 })).commands.at(-1);
    expect(await lastCommand(rsa)).toMatch(/^0c88000020\w+9701008e08\w{16}00$/);
    expect(await lastCommand(large)).toMatch(/^0c880000000021\w+970200008e08\w{16}0000$/);
  });

  it.each([
    ['prime256v1', 'sha256', 3],
    ['brainpoolP224r1', 'sha224', 2],
    ['secp521r1', 'sha512', 5],
  ])('with ECDSA on %s agrees with Node, both ways', async (curve, hash, arc) => {
    const { spki, pkcs8 } = curvePair(curve);
    const DG14 = dg14(aaInfo(`0.4.0.127.0.7.1.1.4.1.${arc}`));
    const key = { key: nodeKey(pkcs8), dsaEncoding: 'ieee-p1363' } as const;
    const { activeAuthentication } = await read(
      { files: withDg15(spki, { DG14 }), activeAuthenticationKey: pkcs8 },
      { challenge },
    );
    expect(verify(hash, challenge, { ...key, key: createPublicKey(key.key) }, activeAuthentication!.signature)).toBe(
      true,
    );
    for (const signature of [sign(hash, challenge, key), sign(hash, challenge, key.key)]) {
      expect(check(spki, signature, { DG14 })).not.toThrow();
      expect(check(spki, signature)).not.toThrow();
    }
    expect(check(spki, sign('sha384', challenge, key), { DG14 })).toThrow(refusal('CHIP_NOT_GENUINE'));
    expect(check(spki, sign('sha1', challenge, key))).toThrow(refusal('CHIP_NOT_GENUINE'));
  });

  it('refuses a copy without the key, with another key, or with a recorded answer', async () => {
    const files = withDg15(own.spki);
    await expect(read({ files })).rejects.toEqual(refusal('CHIP_NOT_GENUINE', /refused to sign/));
    await expect(read({ files, activeAuthenticationKey: other.pkcs8 })).rejects.toEqual(
      refusal('CHIP_NOT_GENUINE', /signature/),
    );
    const genuine = { files, activeAuthenticationKey: own.pkcs8, access: 'none' } as const;
    const recorded = fromHex((await read(genuine)).responses.at(-1)!);
    const { transmit } = tap(new SimulatedChip(genuine).transmit, (response, place, { commands }) =>
      commands[place].startsWith('0088') ? recorded : response,
    );
    await expect(readDocument(transmit, { mrz: MRZ })).rejects.toEqual(refusal('CHIP_NOT_GENUINE', /this challenge/));
  });

  it("can be checked again by a server, but only for the server's own challenge", async () => {
    const chip = { files: withDg15(rsa.spki), activeAuthenticationKey: rsa.pkcs8 };
    const [asked, unasked] = [await read(chip, { challenge }), await read(chip)];
    expect(check(rsa.spki, asked.activeAuthentication!.signature)()).toEqual(asked.proofs[0]);
    expect(check(rsa.spki, unasked.activeAuthentication!.signature)).toThrow(refusal('CHIP_NOT_GENUINE'));
    for (const [files, evidence] of [
      [{}, asked.activeAuthentication],
      [chip.files, undefined],
      [chip.files, { challenge }],
      [chip.files, { signature: challenge }],
    ]) {
      expect(() => verifyActiveAuthentication(files as never, evidence as never)).toThrow(refusal('INVALID_ARGUMENT'));
    }
  });

  it('is left out for a key that cannot be used, or would take too long', async () => {
    const [algorithm] = readTlvs(readTlv(rsa.spki).value);
    const huge = der.sequence(
      algorithm.encoded,
      der.bitString(der.sequence(der.integer(2n ** 9000n + 1n), der.integer(3))),
    );
    for (const spki of [huge, generateKeyPair('Ed25519').publicKey.getEncoded()]) {
      expect((await read({ files: withDg15(spki) })).proofs).toEqual([]);
      expect(check(spki, challenge)).toThrow(refusal('UNSUPPORTED'));
    }
  });
});
