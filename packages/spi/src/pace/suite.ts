import { ECParameterSpec } from '@anycurve/curves';
import { der, DerReader } from '@anycurve/der';
import { includeAlgorithms } from '../algorithms/include.ts';
import { ec } from '../algorithms/index.ts';
import { requireInteger } from '../base/bytes.ts';
import { IllegalArgumentError } from '../base/errors.ts';
import { PaceError } from './errors.ts';
import { checkField, type Domain, groupOf } from './groups/domain.ts';
import type { DiffieHellmanGroup } from './groups/finite-field.ts';
import type { Group } from './groups/group.ts';
import { standardized } from './groups/standardized.ts';
import { type CipherChoice, CIPHERS, TRIPLE_DES } from './symmetric.ts';

const ID_PACE = '0.4.0.127.0.7.2.2.4';
/** The arcs under id-PACE (Doc 9303-11 §9.2.3). */
const FAMILIES = [
  { arc: 1, agreement: 'DH', mapping: 'GM' },
  { arc: 2, agreement: 'ECDH', mapping: 'GM' },
  { arc: 3, agreement: 'DH', mapping: 'IM' },
  { arc: 4, agreement: 'ECDH', mapping: 'IM' },
  { arc: 6, agreement: 'ECDH', mapping: 'CAM' },
] as const;

const MAX_PARAMETER_ID = 0xffff;

/** A variant of PACE, as a chip announces it in EF.CardAccess. */
export interface PaceInfo {
  /** The protocol, by name (`id-PACE-ECDH-GM-AES-CBC-CMAC-128`) or by OID. */
  protocol: string;
  /** The standardized group, 0 to 2, or curve, 8 to 18; or, beside `curve` or `group`, the chip's own number for it. */
  parameterId?: number;
  /** For ECDH, a curve that is not one of the standardized ones. */
  curve?: ECParameterSpec;
  /** For DH, a group that is not one of the standardized ones. */
  group?: DiffieHellmanGroup;
}

/** One of the nineteen protocols. */
export interface Protocol {
  name: string;
  oid: string;
  /** The OID without its last arc, by which explicit domain parameters name the protocols that they are for. */
  family: string;
  agreement: Group['agreement'];
  mapping: 'GM' | 'IM' | 'CAM';
  cipher: CipherChoice;
  /** The OID without its tag and length. */
  oidContents: Uint8Array;
}

/** A protocol in a group. */
export interface Suite {
  protocol: Protocol;
  group: Group;
  parameterId: number | undefined;
}

let protocols: Protocol[] | undefined;

function* listProtocols(): Iterable<Protocol> {
  for (const { arc, agreement, mapping } of FAMILIES) {
    for (const cipher of CIPHERS) {
      if (mapping === 'CAM' && cipher === TRIPLE_DES) continue;
      const [name, family] = [`id-PACE-${agreement}-${mapping}-${cipher.suffix}`, `${ID_PACE}.${arc}`];
      const oid = `${family}.${cipher.arc}`;
      yield { name, oid, family, agreement, mapping, cipher, oidContents: new DerReader(der.oid(oid)).contents() };
    }
  }
}

/** Looks up a protocol by its name or its OID. */
export function findProtocol(nameOrOid: string): Protocol | undefined {
  return (protocols ??= [...listProtocols()]).find(({ name, oid }) => nameOrOid === name || nameOrOid === oid);
}

function unsupported(message: string): never {
  throw new PaceError('PACE_UNSUPPORTED', message);
}

function domainOf({ parameterId, curve, group }: PaceInfo): Domain {
  if (curve !== undefined && curve !== null) {
    if (!(curve instanceof ECParameterSpec)) throw new IllegalArgumentError('the curve must be an ECParameterSpec');
    if (group !== undefined) throw new IllegalArgumentError('give a curve or a group, not both');
    return curve;
  }
  if (group !== undefined) return checkField(group);
  return (
    standardized(parameterId ?? -1) ??
    unsupported(`the ID of standardized parameters is 0 to 2, or 8 to 18, not ${parameterId}`)
  );
}

/** Checks a variant and looks up its parts. */
export function resolveSuite(info: PaceInfo): Suite {
  includeAlgorithms(ec);
  const { parameterId } = info;
  if (parameterId !== undefined) requireInteger(parameterId, 'the parameter ID', 0, MAX_PARAMETER_ID);
  const group = groupOf(domainOf(info));
  const protocol = findProtocol(info.protocol) ?? unsupported(`${String(info.protocol)} is not a protocol of PACE`);
  if (protocol.agreement !== group.agreement) {
    unsupported(`${protocol.name} cannot use parameters for ${group.agreement}`);
  }
  if (protocol.mapping === 'IM' && !group.hasIntegratedMapping) {
    unsupported(`the integrated mapping is not defined on ${String(group.curve)}`);
  }
  return { protocol, group, parameterId };
}
