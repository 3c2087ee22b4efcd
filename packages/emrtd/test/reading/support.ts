import { createPrivateKey, generateKeyPairSync, getDiffieHellman } from 'node:crypto';
import { der } from '@anycurve/der';
import { SecureRandom } from '@anycurve/spi';
import { fromHex, seededRandom, toHex, utf8 } from '@anycurve/testing';
import { FILES } from '../../src/files/names.ts';
import { type DocumentFiles, type FileName, readDocument, type ReadOptions, type Transmit } from '../../src/index.ts';
import { SimulatedChip, type SimulatedChipOptions } from '../../src/simulator/index.ts';
import { tlv } from '../../src/tlv.ts';
import { TD3 } from '../support.ts';

export const MRZ = TD3.join('');
export const BSI = '0.4.0.127.0.7.2.2';

const optional = (value?: number) => value !== undefined && der.integer(value);
export const paceInfo = (arcs: string, parameterId?: number) =>
  der.sequence(der.oid(`${BSI}.4.${arcs}`), der.integer(2), optional(parameterId));
export const caInfo = (arcs: string, version = 1, keyId?: number) =>
  der.sequence(der.oid(`${BSI}.3.${arcs}`), der.integer(version), optional(keyId));
export const keyInfo = (arc: number, publicKey: Uint8Array, keyId?: number) =>
  der.sequence(der.oid(`${BSI}.1.${arc}`), publicKey, optional(keyId));
export const aaInfo = (oid: string) => der.sequence(der.oid('2.23.136.1.1.5'), der.integer(1), der.oid(oid));
export const cardAccess = (...infos: Uint8Array[]) => der.setOf(infos);
export const dg14 = (...infos: Uint8Array[]) => tlv(0x6e, der.setOf(infos));
export const dg1 = (mrz: string) => tlv(0x61, tlv(0x5f1f, utf8(mrz)));

/** A SubjectPublicKeyInfo that names its parameters by their standardized ID. */
export const standardizedKey = (id: number, value: Uint8Array) =>
  der.sequence(
    der.sequence(der.oid('0.4.0.127.0.7.1.2'), der.integer(id)),
    der.bitString(id > 2 ? value : der.unsignedBytes(value)),
  );

/** A signed message whose signature is nothing, which is all the same to a reader. */
function signed(type: string, content: Uint8Array) {
  const sha256 = der.sequence(der.oid('2.16.840.1.101.3.4.2.1'));
  const signer = der.sequence(
    der.integer(3),
    der.octetString(utf8('key'), 0x80),
    sha256,
    der.sequence(der.oid('1.2.840.10045.4.3.2')),
    der.octetString(utf8('none')),
  );
  const inner = der.sequence(der.oid(type), der.explicit(0, der.octetString(content)));
  const message = der.sequence(der.integer(3), der.setOf([sha256]), inner, der.setOf([signer]));
  return der.sequence(der.oid('1.2.840.113549.1.7.2'), der.explicit(0, message));
}

export const cardSecurity = (...infos: Uint8Array[]) => signed('0.4.0.127.0.7.3.2.1', der.setOf(infos));
export function sodListing(...numbers: number[]) {
  const hashes = numbers.map((number) =>
    der.sequence(der.integer(number), der.octetString(new Uint8Array(32).fill(1))),
  );
  const list = der.sequence(der.integer(0), der.sequence(der.oid('2.16.840.1.101.3.4.2.1')), der.sequenceOf(hashes));
  return tlv(0x77, signed('2.23.136.1.1.1', list));
}

/** A file of exactly this size, which only a reader would take. */
export function filler(name: FileName, size: number) {
  const header = [2, 3, 4, 5].find((length) => tlv(1, new Uint8Array(size - length)).length === size)!;
  return tlv(FILES[name].tag, seededRandom(name)(size - header));
}

/** Adds DG1, an EF.SOD that nobody signed, and an EF.COM that lists the data groups. */
export function documentOf(given: DocumentFiles = {}): DocumentFiles {
  const files: DocumentFiles = { DG1: dg1(MRZ), 'EF.SOD': filler('EF.SOD', 300), ...given };
  const tags = (Object.keys(files) as FileName[])
    .filter((name) => /^DG/.test(name) && files[name])
    .map((name) => FILES[name].tag);
  return { 'EF.COM': tlv(0x60, tlv(0x5f01, utf8('0107')), tlv(0x5c, Uint8Array.from(tags))), ...files };
}

/** A key pair that Node has made, as SubjectPublicKeyInfo and PKCS#8. */
export function nodePair(type: 'ec' | 'rsa' | 'dh', options: object) {
  const { publicKey, privateKey } = generateKeyPairSync(type as 'ec', options as { namedCurve: string });
  return {
    spki: new Uint8Array(publicKey.export({ type: 'spki', format: 'der' })),
    pkcs8: new Uint8Array(privateKey.export({ type: 'pkcs8', format: 'der' })),
  };
}

export const curvePair = (namedCurve = 'brainpoolP256r1') => nodePair('ec', { namedCurve, paramEncoding: 'explicit' });
export const fieldPair = (name: string) => nodePair('dh', { prime: getDiffieHellman(name).getPrime(), generator: 2 });
export const nodeKey = (pkcs8: Uint8Array) =>
  createPrivateKey({ key: Buffer.from(pkcs8), type: 'pkcs8', format: 'der' });

export class ScriptedRandom extends SecureRandom {
  readonly #values;

  constructor(...values: string[]) {
    super();
    this.#values = values;
  }

  override nextBytes(bytes: Uint8Array) {
    bytes.set(fromHex(this.#values.shift()!));
  }
}

export class SeededRandom extends SecureRandom {
  readonly #draw;

  constructor(seed: string) {
    super();
    this.#draw = seededRandom(seed);
  }

  override nextBytes(bytes: Uint8Array) {
    bytes.set(this.#draw(bytes.length));
  }
}

/** Stands between a reader and a chip, and notes what passes in hex. `alter` is told each response's place. */
export function tap(transmit: Transmit, alter = (response: Uint8Array, _place: number, _log: Log) => response) {
  const log: Log = { commands: [], responses: [] };
  const tapped: Transmit = async (command) => {
    const place = log.commands.push(toHex(command)) - 1;
    const response = await transmit(command);
    log.responses.push(toHex(response));
    return alter(response, place, log);
  };
  return { transmit: tapped, ...log };
}

export interface Log {
  commands: string[];
  responses: string[];
}

export async function read(chip: SimulatedChipOptions, options: ReadOptions = {}) {
  const { transmit, ...log } = tap(new SimulatedChip(chip).transmit);
  return { ...(await readDocument(transmit, { ...(!options.can && { mrz: MRZ }), ...options })), ...log };
}
