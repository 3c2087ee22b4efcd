// A state's signed list of the CSCA certificates that it trusts (Doc 9303-12 §9).
import { DerReader, LENIENT, Tag } from '@anycurve/der';
import { is, type Rules } from '@anycurve/internal/options';
import { Certificate } from '@anycurve/x509';
import { attempt, checkOptions, EmrtdError, invalidArgument, listOf, reading } from '../errors.ts';
import {
  checkSignature,
  findSigner,
  readCertificate,
  readSigned,
  type SignedFile,
  signingTimeOf,
} from '../files/signed.ts';
import { checkLimit, EMRTD_LIMITS } from '../limits.ts';
import { countryOf } from './countries.ts';
import { type Authorities, PathSearch } from './path.ts';
import { checkProfile, validityFault } from './profile.ts';

/** id-icao-cscaMasterList. */
const MASTER_LIST = '2.23.136.1.1.2';

/** Why a master list is believed. One of `roots` and `allowUnanchored` is needed. */
export interface MasterListOptions {
  /** The CSCA certificates under which the list's signer must stand. Get them another way than the list. */
  roots?: Iterable<Certificate>;
  /** Use the list even if its signer is under none of the roots. Its signature then only shows that it is whole. */
  allowUnanchored?: boolean;
  /** A moment at which the signer may be valid in place of now, for a list from an archive. */
  time?: Date;
}

/** A master list whose signature is good. */
export interface MasterList {
  /** The CSCA and link certificates that it lists. */
  readonly certificates: readonly Certificate[];
  /** How many more it lists that cannot be read. */
  readonly unreadable: number;
  /** The certificate of its signer. */
  readonly signer: Certificate;
  /** When the signer says that it was signed. */
  readonly signingTime: Date | undefined;
  /** Whether the signer stands under one of the roots. If not, the list is used only by the caller's choice. */
  readonly anchored: boolean;
}

/** The options, checked. */
export interface ListPolicy {
  roots: readonly Certificate[];
  allowUnanchored: boolean;
  time: Date | undefined;
}

/** Throws if a certificate of a path is known to be revoked. */
export type RevocationCheck = (path: readonly Certificate[], authorities: Authorities) => void;

const RULES: Rules<MasterListOptions> = { roots: is.iterable, allowUnanchored: is.boolean, time: is.date };

/** Checks the options of `load`. */
export function toPolicy(options: MasterListOptions): ListPolicy {
  checkOptions('load', options, RULES);
  const { roots = [], allowUnanchored = false, time } = options;
  return { roots: listOf(roots, Certificate), allowUnanchored, time };
}

function readEntries(content: Uint8Array): Uint8Array[] {
  const read = (fields: DerReader): Uint8Array[] => {
    let count = 0;
    fields.skip(Tag.INTEGER);
    return fields.sequenceOf((items) => {
      checkLimit('the number of certificates', ++count, EMRTD_LIMITS.masterListCertificates);
      return items.element();
    }, Tag.SET);
  };
  return DerReader.parseSequence(content, read, LENIENT);
}

function checkSigner(signer: Certificate, authorities: Authorities, time: Date | undefined): readonly Certificate[] {
  const path = new PathSearch(authorities).pathOf(signer);
  checkProfile(path, 'master lists');
  const fault = validityFault(path, new Date());
  if (fault && (time === undefined || validityFault(path, time))) throw fault;
  return path;
}

/** The links that lead from a root to the key in use may be beside the signer's certificate, or in the list itself. */
function authenticate(
  signed: SignedFile,
  certificates: readonly Certificate[],
  policy: ListPolicy,
  checkRevocation: RevocationCheck,
): Pick<MasterList, 'signer' | 'signingTime' | 'anchored'> {
  const links = [...signed.certificates, ...certificates];
  const results = signed.signatures.map((signature) => {
    const signer = findSigner(signed, signature.identifier);
    const anchors = policy.roots.filter(({ subject }) => countryOf(subject) === countryOf(signer.issuer));
    const authorities = { anchors, links };
    const path = attempt(() => checkSigner(signer, authorities, policy.time));
    const anchored = !(path instanceof EmrtdError);
    if (anchored) checkRevocation(path, authorities);
    else if (!policy.allowUnanchored || path.code !== 'UNTRUSTED') throw path;
    checkSignature(signed, signature, signer);
    return { signer, signingTime: signingTimeOf(signature), anchored };
  });
  return results.find(({ anchored }) => anchored) ?? results[0];
}

/** Reads a master list, and checks its signature and its signer. */
export function verifyMasterList(file: Uint8Array, policy: ListPolicy, checkRevocation: RevocationCheck): MasterList {
  if (policy.roots.length === 0 && !policy.allowUnanchored) {
    throw invalidArgument('a master list needs the roots of its signer, or else allowUnanchored');
  }
  const { signed, entries } = reading('the master list', () => {
    checkLimit('the size of the file', file.length, EMRTD_LIMITS.masterListBytes);
    const signed = readSigned(file, [MASTER_LIST]);
    return { signed, entries: readEntries(signed.content) };
  });
  const certificates = entries.flatMap(readCertificate);
  const origin = attempt(() => authenticate(signed, certificates, policy, checkRevocation));
  if (origin instanceof EmrtdError) {
    throw new EmrtdError(origin.code, `the master list is refused: ${origin.message}`, { cause: origin });
  }
  return { certificates, unreadable: entries.length - certificates.length, ...origin };
}
