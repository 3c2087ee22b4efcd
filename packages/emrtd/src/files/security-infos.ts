// What a chip says about its protocols and keys (Doc 9303-11 §9.2, BSI TR-03110-3 §A.1.1).
import { DerError, DerReader, LENIENT, Tag } from '@anycurve/der';
import type { Bytes } from '@anycurve/internal/bytes';
import { checkLimit, EMRTD_LIMITS } from '../limits.ts';
import { readingFile, readingValue } from './names.ts';

/** `bsi-de protocols(2) smartcard(2)`, under which most protocols stand. */
const SMARTCARD = '0.4.0.127.0.7.2.2';
/** id-PK, the arc of the public keys for chip authentication: 1 for DH, 2 for ECDH. */
export const ID_PK = `${SMARTCARD}.1`;
/** id-TA, terminal authentication. */
const ID_TA = `${SMARTCARD}.2`;
/** id-CA, chip authentication. One arc below it is the key agreement, and the next the cipher. */
export const ID_CA = `${SMARTCARD}.3`;
/** id-PACE. One arc below it is the key agreement with its mapping, and the next the cipher. */
export const ID_PACE = `${SMARTCARD}.4`;
/** id-icao-mrtd-security-aaProtocolObject, active authentication. */
export const ID_AA = '2.23.136.1.1.5';

/** What an entry says beside its protocol, by its kind. */
export type SecurityInfoDetails =
  | {
      /** A PACEInfo. */
      kind: 'pace';
      /** The protocol's version. */
      version: number;
      /** Which domain parameters are meant. Those below 32 are standardized. */
      parameterId: number | undefined;
    }
  | {
      /** A PACEDomainParameterInfo. */
      kind: 'paceDomainParameters';
      /** The domain parameters, as an AlgorithmIdentifier. */
      parameters: Bytes;
      /** Which domain parameters are meant. Those below 32 are standardized. */
      parameterId: number | undefined;
    }
  | {
      /** A ChipAuthenticationInfo. */
      kind: 'chipAuthentication';
      /** The protocol's version. */
      version: number;
      /** Which of the chip's keys is meant, if it has several. */
      keyId: number | undefined;
    }
  | {
      /** A ChipAuthenticationDomainParameterInfo. */
      kind: 'chipAuthenticationDomainParameters';
      /** The domain parameters, as an AlgorithmIdentifier. */
      parameters: Bytes;
      /** Which of the chip's keys is meant, if it has several. */
      keyId: number | undefined;
    }
  | {
      /** A ChipAuthenticationPublicKeyInfo. */
      kind: 'chipAuthenticationPublicKey';
      /** The chip's key, as a SubjectPublicKeyInfo. */
      publicKey: Bytes;
      /** Which of the chip's keys is meant, if it has several. */
      keyId: number | undefined;
    }
  | {
      /** An ActiveAuthenticationInfo. */
      kind: 'activeAuthentication';
      /** The protocol's version. */
      version: number;
      /** The OID of the signature algorithm. */
      signatureAlgorithm: string;
    }
  | {
      /** A TerminalAuthenticationInfo. */
      kind: 'terminalAuthentication';
      /** The protocol's version. */
      version: number;
    }
  | {
      /** Any other entry. */
      kind: 'other';
    };

/** An entry of EF.CardAccess, EF.CardSecurity or DG14. One that is unknown, or not in its known form, is `other`. */
export type SecurityInfo = SecurityInfoDetails & {
  /** The protocol's OID. */
  protocol: string;
  /** The whole entry, with the lengths of DER. */
  encoded: Bytes;
};

/** Counts the arcs by which an OID goes on from another. It is -1 for one that does not. */
function arcsBelow(parent: string, oid: string): number {
  return oid.startsWith(`${parent}.`) ? oid.slice(parent.length + 1).split('.').length : -1;
}

function readDetails(protocol: string, fields: DerReader): SecurityInfoDetails {
  const version = (): number => fields.smallInteger();
  const structure = (): Bytes => fields.reframedElement(Tag.SEQUENCE);
  const id = (): number | undefined => (fields.done ? undefined : fields.smallInteger());
  const [belowPace, belowCa] = [arcsBelow(ID_PACE, protocol), arcsBelow(ID_CA, protocol)];
  if (belowPace === 2) return { kind: 'pace', version: version(), parameterId: id() };
  if (belowPace === 1) return { kind: 'paceDomainParameters', parameters: structure(), parameterId: id() };
  if (belowCa === 2) return { kind: 'chipAuthentication', version: version(), keyId: id() };
  if (belowCa === 1) return { kind: 'chipAuthenticationDomainParameters', parameters: structure(), keyId: id() };
  if (arcsBelow(ID_PK, protocol) === 1) {
    return { kind: 'chipAuthenticationPublicKey', publicKey: structure(), keyId: id() };
  }
  if (protocol === ID_AA) return { kind: 'activeAuthentication', version: version(), signatureAlgorithm: fields.oid() };
  if (protocol === ID_TA) return { kind: 'terminalAuthentication', version: version() };
  return { kind: 'other' };
}

function readSecurityInfo(infos: DerReader): SecurityInfo {
  const encoded = infos.reframedElement(Tag.SEQUENCE);
  const fields = new DerReader(encoded, LENIENT).enter();
  const protocol = fields.oid();
  try {
    return { protocol, ...readDetails(protocol, fields), encoded };
  } catch (error) {
    if (error instanceof DerError) return { protocol, kind: 'other', encoded };
    throw error;
  }
}

/** Reads the SET of entries at the start of the bytes, in its order. */
export function readSecurityInfos(bytes: Uint8Array): SecurityInfo[] {
  let count = 0;
  return new DerReader(bytes, LENIENT).sequenceOf((infos) => {
    checkLimit('the number of entries', ++count, EMRTD_LIMITS.securityInfos);
    return readSecurityInfo(infos);
  }, Tag.SET);
}

/** Reads EF.CardAccess, which nobody has signed (Doc 9303-10 §3.11.3). */
export function readCardAccess(file: Uint8Array): SecurityInfo[] {
  return readingFile('EF.CardAccess', file, readSecurityInfos);
}

/** Reads DG14 (Doc 9303-10 §4.7.14). */
export function readDg14(file: Uint8Array): SecurityInfo[] {
  return readingValue('DG14', file, readSecurityInfos);
}

/** Keeps the entries of one kind. */
export function infosOfKind<Kind extends SecurityInfo['kind']>(
  infos: readonly SecurityInfo[],
  kind: Kind,
): (SecurityInfo & { kind: Kind })[] {
  return infos.filter((info): info is SecurityInfo & { kind: Kind } => info.kind === kind);
}
