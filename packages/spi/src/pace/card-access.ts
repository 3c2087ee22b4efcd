// The variants of PACE that a chip offers: PACEInfo and PACEDomainParameterInfo (Doc 9303-11 §9.2.1, §9.2.2).
import { ECParameterSpec } from '@anycurve/curves';
import { DerReader, LENIENT, Tag } from '@anycurve/der';
import { requireBytes } from '../base/bytes.ts';
import { refuseAs } from '../base/refusals.ts';
import { BadMessageError, PaceError } from './errors.ts';
import { checkField, readDomain } from './groups/domain.ts';
import { LAST_RESERVED_ID } from './groups/standardized.ts';
import { findProtocol, type PaceInfo, type Protocol, resolveSuite } from './suite.ts';
import { TRIPLE_DES } from './symmetric.ts';

const VERSION = 2;
/** Real files have up to a dozen entries, and one set of explicit parameters if any. */
const MAX_ENTRIES = 256;
const MAX_EXPLICIT_DOMAINS = 2;

interface Offer {
  protocol: Protocol;
  parameterId: number | undefined;
}

interface ExplicitDomain {
  family: string;
  identifier: Uint8Array;
  parameterId: number | undefined;
}

/** Gives the result of `work`, or nothing if the entry that it works on cannot be used. Others may still serve. */
function usable<Value>(work: () => Value[]): Value[] {
  try {
    return refuseAs(BadMessageError, work);
  } catch (error) {
    if (error instanceof PaceError) return [];
    throw error;
  }
}

function readEntry(fields: DerReader): (Offer | ExplicitDomain)[] {
  const oid = fields.oid();
  const readId = (): number | undefined => (fields.done ? undefined : fields.smallInteger());
  const protocol = findProtocol(oid);
  if (protocol !== undefined) return fields.smallInteger() === VERSION ? [{ protocol, parameterId: readId() }] : [];
  // Every family has a protocol whose last arc is 2.
  return findProtocol(`${oid}.2`) ? [{ family: oid, identifier: fields.element(), parameterId: readId() }] : [];
}

function readEntries(cardAccess: Uint8Array): (Offer | ExplicitDomain)[] {
  // Chips pad their files, so whatever follows the SET is passed over.
  const reader = new DerReader(requireBytes(cardAccess, 'EF.CardAccess'), LENIENT);
  const entries = refuseAs(BadMessageError, () => reader.sequenceOf((infos) => infos.enter(), Tag.SET));
  if (entries.length > MAX_ENTRIES) throw new BadMessageError(`EF.CardAccess has over ${MAX_ENTRIES} entries`);
  return entries.flatMap((fields) => usable(() => readEntry(fields)));
}

function isStandardized({ parameterId }: Offer): boolean {
  return parameterId !== undefined && parameterId <= LAST_RESERVED_ID;
}

function variantsOf(offers: Offer[], domain?: Pick<PaceInfo, 'curve' | 'group'>): PaceInfo[] {
  return offers.flatMap(({ protocol, parameterId }) =>
    usable(() => {
      const info = { protocol: protocol.name, ...(parameterId !== undefined && { parameterId }), ...domain };
      resolveSuite(info);
      return [info];
    }),
  );
}

/** DER sorts DH and triple DES first, but a program that takes the first variant may have only AES and short APDUs. */
function rankOf({ protocol }: Offer): number {
  return Number(protocol.agreement === 'DH' || protocol.cipher === TRIPLE_DES);
}

/** Lists the variants with standardized parameters, which cost nothing to check. */
export function readStandardizedInfos(cardAccess: Uint8Array): PaceInfo[] {
  return variantsOf(
    readEntries(cardAccess)
      .filter((entry) => 'protocol' in entry)
      .filter(isStandardized)
      .sort((one, other) => rankOf(one) - rankOf(other)),
  );
}

/** Lists the variants with explicit parameters that pass validation. Insecure ones would give the password away. */
export function readExplicitInfos(cardAccess: Uint8Array): PaceInfo[] {
  const entries = readEntries(cardAccess);
  const offers = entries.filter((entry) => 'protocol' in entry).filter((offer) => !isStandardized(offer));
  const offersOn = ({ family, parameterId }: ExplicitDomain): Offer[] =>
    offers.filter((offer) => offer.protocol.family === family && offer.parameterId === parameterId);
  const domains = entries.filter((entry) => 'family' in entry).filter((domain) => offersOn(domain).length > 0);
  return domains.slice(0, MAX_EXPLICIT_DOMAINS).flatMap((explicit) =>
    usable(() => {
      const domain = readDomain(explicit.identifier, { allowWeak: false });
      const checked = domain instanceof ECParameterSpec ? { curve: domain } : { group: checkField(domain) };
      return variantsOf(offersOn(explicit), checked);
    }),
  );
}

/**
 * Lists the supported variants in the file EF.CardAccess: first those with ECDH, AES and a standardized curve, in the
 * file's order, then the other standardized ones, and then those whose parameters the file spells out, if these pass
 * validation.
 *
 * @example
 * ```ts
 * import { readPaceInfos } from '@anycurve/spi/pace';
 *
 * const cardAccess = Buffer.from('31143012060a04007f0007020204020202010202010d', 'hex');
 * const [{ protocol, parameterId }] = readPaceInfos(cardAccess);
 * console.log(protocol, parameterId); // id-PACE-ECDH-GM-AES-CBC-CMAC-128 13
 * ```
 * @throws A `PaceError` with the code `PACE_BAD_MESSAGE` if the file is not a set of up to 256 SecurityInfos, and an
 * `IllegalArgumentError` if it is not bytes.
 */
export function readPaceInfos(cardAccess: Uint8Array): PaceInfo[] {
  return [...readStandardizedInfos(cardAccess), ...readExplicitInfos(cardAccess)];
}
