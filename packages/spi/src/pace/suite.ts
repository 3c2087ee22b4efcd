import { ECParameterSpec } from '@anycurve/curves';
import { der, DerReader, Tag } from '@anycurve/der';
import { includeAlgorithms } from '../algorithms/include.ts';
import { aesCbc, aesCmac, ec, sha1 } from '../algorithms/index.ts';
import { requireBytes, requireInteger } from '../base/bytes.ts';
import { IllegalArgumentError } from '../base/errors.ts';
import { refuseAs } from '../base/refusals.ts';
import { BadMessageError, PaceError } from './errors.ts';

const ID_PACE = '0.4.0.127.0.7.2.2.4';
/** The arcs under id-PACE of the ECDH mappings, and under those of the AES key sizes (Doc 9303-11 §9.2.1). */
const MAPPING_ARCS = { GM: 2, IM: 4, CAM: 6 } as const;
const KEY_BITS_ARCS = { 128: 2, 192: 3, 256: 4 } as const;

/** The standardized domain parameters (§9.5.1). */
const CURVES_BY_ID: Record<number, string | undefined> = {
  8: 'P-192',
  9: 'brainpoolP192r1',
  10: 'P-224',
  11: 'brainpoolP224r1',
  12: 'P-256',
  13: 'brainpoolP256r1',
  14: 'brainpoolP320r1',
  15: 'P-384',
  16: 'brainpoolP384r1',
  17: 'brainpoolP512r1',
  18: 'P-521',
};

/** A parameter ID is sent as an integer of one byte. */
const MAX_PARAMETER_ID = 127;

/** A variant of PACE, as a chip announces it in EF.CardAccess. */
export interface PaceInfo {
  /** The protocol, by name (`id-PACE-ECDH-GM-AES-CBC-CMAC-128`) or by OID. */
  protocol: string;
  /** The standardized curve, 8 to 18; or, beside `curve`, the chip's own number for that curve. */
  parameterId?: number;
  /** A curve that is not one of the standardized ones. */
  curve?: ECParameterSpec;
}

/** One of the nine protocols. */
export interface Protocol {
  name: string;
  oid: string;
  mapping: keyof typeof MAPPING_ARCS;
  keyBytes: number;
  /** The OID without its tag and length. */
  oidContents: Uint8Array;
}

/** A protocol on a curve. */
export interface Suite extends Protocol {
  curve: ECParameterSpec;
  parameterId: number | undefined;
}

let protocols: Protocol[] | undefined;

function* listProtocols(): Iterable<Protocol> {
  for (const mapping of ['GM', 'IM', 'CAM'] as const) {
    for (const bits of [128, 192, 256] as const) {
      const name = `id-PACE-ECDH-${mapping}-AES-CBC-CMAC-${bits}`;
      const oid = `${ID_PACE}.${MAPPING_ARCS[mapping]}.${KEY_BITS_ARCS[bits]}`;
      yield { name, oid, mapping, keyBytes: bits / 8, oidContents: new DerReader(der.oid(oid)).contents() };
    }
  }
}

function findProtocol(nameOrOid: string): Protocol | undefined {
  return (protocols ??= [...listProtocols()]).find(({ name, oid }) => nameOrOid === name || nameOrOid === oid);
}

function standardizedCurve(parameterId: number | undefined): ECParameterSpec {
  const name = CURVES_BY_ID[parameterId ?? 0];
  if (name !== undefined) return ECParameterSpec.named(name);
  throw new PaceError('PACE_UNSUPPORTED', `the parameter ID of a standardized curve is 8 to 18, not ${parameterId}`);
}

/** The point encoding of Appendix B takes square roots by one exponentiation, and divides by a. */
function suitsIntegratedMapping({ p, a, b, cofactor }: ECParameterSpec): boolean {
  return p % 4n === 3n && a !== 0n && b !== 0n && cofactor === 1n;
}

/** Checks a variant and looks up its parts. */
export function resolveSuite({ protocol: wanted, parameterId, curve: given }: PaceInfo): Suite {
  includeAlgorithms(aesCbc, aesCmac, ec, sha1);
  if (parameterId !== undefined) requireInteger(parameterId, 'the parameter ID', 0, MAX_PARAMETER_ID);
  const curve = given ?? standardizedCurve(parameterId);
  if (!(curve instanceof ECParameterSpec)) throw new IllegalArgumentError('the curve must be an ECParameterSpec');
  const protocol = findProtocol(wanted);
  if (protocol === undefined) throw new PaceError('PACE_UNSUPPORTED', `${wanted} is not PACE with ECDH and AES`);
  if (protocol.mapping === 'IM' && !suitsIntegratedMapping(curve)) {
    throw new PaceError('PACE_UNSUPPORTED', `the integrated mapping is not defined on ${String(curve)}`);
  }
  const { name, oid, mapping, keyBytes, oidContents } = protocol;
  return { name, oid, mapping, keyBytes, oidContents, curve, parameterId };
}

function readSecurityInfo(infos: DerReader): PaceInfo[] {
  const fields = infos.enter();
  const protocol = findProtocol(fields.oid());
  if (protocol === undefined || fields.smallInteger() !== 2 || fields.done) return [];
  const parameterId = fields.smallInteger();
  return CURVES_BY_ID[parameterId] === undefined ? [] : [{ protocol: protocol.name, parameterId }];
}

/** Lists the variants in the file EF.CardAccess that use ECDH, AES and a standardized curve, in the file's order. */
export function readPaceInfos(cardAccess: Uint8Array): PaceInfo[] {
  // Chips pad their files, so whatever follows the SET is passed over.
  const reader = new DerReader(requireBytes(cardAccess, 'EF.CardAccess'));
  return refuseAs(BadMessageError, () => reader.sequenceOf(readSecurityInfo, Tag.SET).flat());
}
