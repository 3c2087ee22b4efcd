import { der } from '@anycurve/der';
import type { Bytes } from '@anycurve/internal/bytes';
import { is, type Rule, type Rules } from '@anycurve/internal/options';
import { ECPublicKey, generateKeyPair, type PrivateKey, type PublicKey, RSAPublicKey } from '@anycurve/spi';
import { checkOptions, invalidArgument } from '../errors.ts';
import { checkFiles } from '../files/document.ts';
import { type DocumentFiles, FILES } from '../files/names.ts';
import { ID_AA, ID_CA, ID_PACE, ID_PK } from '../files/security-infos.ts';
import { CARD_SECURITY_OBJECT } from '../files/security-object.ts';
import { parseMrz } from '../mrz/input.ts';
import { tlv } from '../tlv.ts';
import { encodeCom, encodeDg1, encodeDg2, encodeSod, signContent } from './encode.ts';
import { createSpecimenIssuer, encodeKey, type SpecimenIssuer } from './issuer.ts';

/** What a specimen is like. */
export interface SpecimenOptions {
  /** Who signs it. By default a new issuer. */
  issuer?: SpecimenIssuer;
  /** Its MRZ, in any size. By default that of Doc 9303's passport of Utopia. */
  mrz?: string;
  /** The best way in which its chip is opened. By default `PACE`, with brainpoolP256r1 and AES-128. */
  access?: 'BAC' | 'PACE' | 'PACE-CAM';
  /** The key in DG15: a curve's name, a size such as `RSA-2048`, or `false` for none. By default `brainpoolP256r1`. */
  activeAuthentication?: string | false;
  /** The curve of the key in DG14, or `false` for none. By default `brainpoolP256r1`. */
  chipAuthentication?: string | false;
  /** Files to add, or to put in place of those that would be made. EF.COM and EF.SOD list the data groups among them. */
  files?: DocumentFiles;
}

/** A made-up document, with all that a simulated chip needs. */
export interface Specimen {
  /** Its files. */
  files: DocumentFiles & Record<'EF.COM' | 'EF.SOD' | 'DG1' | 'DG2', Bytes>;
  /** Its MRZ, with line ends. */
  mrz: string;
  /** The private keys that its chip holds, under the names by which `SimulatedChip` takes them. */
  keys: {
    /** The keys of DG14 and EF.CardSecurity. */
    chipAuthenticationKey: PrivateKey[];
    /** The key of DG15. */
    activeAuthenticationKey?: PrivateKey;
  };
  /** Who signed it. Trust `issuer.csca` to verify it. */
  issuer: SpecimenIssuer;
}

/** The specimen of Doc 9303-4, with a later date of expiry. */
const UTOPIAN_MRZ = 'P<UTOERIKSSON<<ANNA<MARIA<<<<<<<<<<<<<<<<<<<\nL898902C36UTO7408122F3404159ZE184226B<<<<<16';

/** The curve of PACE, and its number among the standardized parameters (Doc 9303-11 §9.5.1). */
const [CURVE, PARAMETER_ID] = ['brainpoolP256r1', 13];
/** The protocols, each with ECDH and AES-128 (§9.2). */
const [PACE_GM, PACE_CAM, CHIP_AUTHENTICATION] = [`${ID_PACE}.2.2`, `${ID_PACE}.6.2`, `${ID_CA}.2.2`];
const ECDH_KEY = `${ID_PK}.2`;
/** ecdsa-plain-SHA256 (BSI TR-03111 §5.2.1). */
const PLAIN_ECDSA = '0.4.0.127.0.7.1.1.4.1.3';

const KEY_TYPE: Rule = ['the name of a kind of key, or false', (value) => value === false || typeof value === 'string'];
const RULES: Rules<SpecimenOptions> = {
  issuer: is.object,
  mrz: is.string,
  access: ['BAC, PACE or PACE-CAM', (value) => value === 'BAC' || value === 'PACE' || value === 'PACE-CAM'],
  activeAuthentication: KEY_TYPE,
  chipAuthentication: KEY_TYPE,
  files: is.object,
};

function info(protocol: string, ...fields: Uint8Array[]): Uint8Array {
  return der.sequence(der.oid(protocol), ...fields);
}

function paceInfos(access: SpecimenOptions['access']): Uint8Array[] {
  // A chip that offers CAM must offer the generic mapping too (§4.4).
  const protocols = access === 'BAC' ? [] : access === 'PACE-CAM' ? [PACE_GM, PACE_CAM] : [PACE_GM];
  return protocols.map((protocol) => info(protocol, der.integer(2), der.integer(PARAMETER_ID)));
}

function chipInfos(key: PublicKey): Uint8Array[] {
  if (!(key instanceof ECPublicKey)) throw invalidArgument('chipAuthentication must be a curve in Weierstrass form');
  return [info(ECDH_KEY, encodeKey(key)), info(CHIP_AUTHENTICATION, der.integer(1))];
}

/** An RSA signature names its own hash function, so only ECDSA needs an entry. */
function activeInfos(key: PublicKey): Uint8Array[] {
  if (key instanceof RSAPublicKey) return [];
  if (key instanceof ECPublicKey) return [info(ID_AA, der.integer(1), der.oid(PLAIN_ECDSA))];
  throw invalidArgument('activeAuthentication must be RSA, or a curve in Weierstrass form');
}

/**
 * Issues a made-up document with fresh keys, for tests and demonstrations.
 *
 * @throws An `EmrtdError`: `INVALID_MRZ`, or `INVALID_ARGUMENT` for a wrong option or a kind of key that no chip has.
 * @throws An `InvalidAlgorithmParameterError` for a kind of key that is unknown or weak.
 * @example
 * ```ts
 * import { readDocument, TrustStore, verifyDocument } from '@anycurve/emrtd';
 * import { createSpecimen, SimulatedChip } from '@anycurve/emrtd/simulator';
 *
 * // An older passport, which has neither PACE nor a key of its own.
 * const withoutKeys = { activeAuthentication: false, chipAuthentication: false } as const;
 * const { files, mrz, issuer } = createSpecimen({ access: 'BAC', ...withoutKeys });
 * const reading = await readDocument(new SimulatedChip({ files }).transmit, { mrz });
 * const { data, chip } = verifyDocument(reading, { trust: new TrustStore([issuer.csca]) });
 * console.log(reading.access.protocol, data, chip); // BAC authentic not-checked
 * ```
 */
export function createSpecimen(options: SpecimenOptions = {}): Specimen {
  checkOptions('createSpecimen', options, RULES);
  const { issuer = createSpecimenIssuer(), activeAuthentication = CURVE, chipAuthentication = CURVE } = options;
  const { files: given = {} } = options;
  checkFiles(given);
  const { lines } = parseMrz(options.mrz ?? UTOPIAN_MRZ);
  const keys: Specimen['keys'] = { chipAuthenticationKey: [] };
  const newChipKey = (curve: string): PublicKey => {
    const { publicKey, privateKey } = generateKeyPair(curve);
    keys.chipAuthenticationKey.push(privateKey);
    return publicKey;
  };

  const made: DocumentFiles = {};
  const pace = paceInfos(options.access);
  const infos = [...pace, ...(chipAuthentication ? chipInfos(newChipKey(chipAuthentication)) : [])];
  if (pace.length > 0) made['EF.CardAccess'] = der.setOf(pace);
  if (options.access === 'PACE-CAM') {
    const key = info(ECDH_KEY, encodeKey(newChipKey(CURVE)), der.integer(PARAMETER_ID));
    made['EF.CardSecurity'] = signContent(der.setOf([...pace, key]), CARD_SECURITY_OBJECT, issuer);
  }
  if (activeAuthentication) {
    const { publicKey: key, privateKey } = generateKeyPair(activeAuthentication);
    keys.activeAuthenticationKey = privateKey;
    made.DG15 = tlv(FILES.DG15.tag, encodeKey(key));
    infos.push(...activeInfos(key));
  }
  if (infos.length > 0) made.DG14 = tlv(FILES.DG14.tag, der.setOf(infos));

  const groups = { DG1: encodeDg1(lines), DG2: encodeDg2(), ...made, ...given };
  const files = { 'EF.COM': encodeCom(groups), 'EF.SOD': encodeSod(groups, issuer), ...groups };
  return { files, mrz: lines.join('\n'), keys, issuer };
}
