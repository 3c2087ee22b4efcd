import { Certificate, Crl } from '@anycurve/x509';
import { attempt, EmrtdError, invalidArgument, listOf, malformed, reading, requireBytes } from '../errors.ts';
import { type DirectoryValue, isLdif, readLdif } from './ldif.ts';
import { type ListPolicy, type MasterList, type MasterListOptions, toPolicy, verifyMasterList } from './master-list.ts';
import { TrustIndex } from './trust-index.ts';

/** What {@link TrustStore.load} took from a file. */
export interface LoadResult {
  /** The master lists, whose certificates are now trusted. */
  masterLists: MasterList[];
  /** How many certificates of document signers an LDIF file had. */
  signers: number;
  /** How many CRLs an LDIF file had. */
  crls: number;
  /** For each value of an LDIF file that was left out, the reason. */
  skipped: EmrtdError[];
}

const indexes = /* @__PURE__ */ new WeakMap<TrustStore, TrustIndex>();

/** Gives the contents of a store to the rest of this package. */
export function trustIndexOf(store: TrustStore): TrustIndex {
  const index = indexes.get(store);
  if (index === undefined) throw invalidArgument('trust must be a TrustStore');
  return index;
}

/**
 * The country signing CAs (CSCAs) that you trust, with the link certificates and CRLs that go with them.
 * Fill one when your program starts, and use it for every document. Real CSCAs come from a master list: see
 * {@link TrustStore.load}.
 *
 * @example
 * ```ts
 * import { TrustStore, verifyDocument } from '@anycurve/emrtd';
 * import { createSpecimen } from '@anycurve/emrtd/simulator';
 * import { createCrl } from '@anycurve/x509';
 *
 * // A made-up state, and a CRL of it that revokes nothing.
 * const { files, issuer } = createSpecimen();
 * const nextUpdate = new Date(Date.now() + 86_400_000);
 * const crl = createCrl({ issuer: issuer.csca, signingKey: issuer.cscaKey, nextUpdate });
 *
 * const trust = new TrustStore([issuer.csca]).addCrls([crl]);
 * console.log(verifyDocument(files, { trust, require: ['DG1', 'revocation'] }).data); // authentic
 * ```
 */
export class TrustStore {
  /**
   * Makes a store that trusts these CSCA certificates.
   *
   * @throws An `EmrtdError` `INVALID_ARGUMENT` if it is not given a list of `Certificate`.
   */
  constructor(cscas: Iterable<Certificate> = []) {
    indexes.set(this, new TrustIndex());
    this.addCscas(cscas);
  }

  /** The number of different certificates that are trusted. */
  get size(): number {
    return trustIndexOf(this).size;
  }

  /**
   * Trusts CSCA certificates, self-signed or links, each for the documents of its own country.
   *
   * @throws An `EmrtdError` `INVALID_ARGUMENT` if it is not given a list of `Certificate`.
   */
  addCscas(cscas: Iterable<Certificate>): this {
    for (const csca of listOf(cscas, Certificate)) trustIndexOf(this).addAnchor(csca, false);
    return this;
  }

  /**
   * Adds certificates that are not trusted in themselves: links from a trusted CSCA key to a newer one, and the
   * certificates of signers, for old documents whose EF.SOD does not carry one.
   *
   * @throws An `EmrtdError` `INVALID_ARGUMENT` if it is not given a list of `Certificate`.
   */
  addIntermediates(certificates: Iterable<Certificate>): this {
    for (const certificate of listOf(certificates, Certificate)) trustIndexOf(this).addUntrusted(certificate);
    return this;
  }

  /**
   * Adds CRLs. One counts only if a trusted CSCA of its country has signed it.
   *
   * @throws An `EmrtdError` `INVALID_ARGUMENT` if it is not given a list of `Crl`.
   */
  addCrls(crls: Iterable<Crl>): this {
    for (const crl of listOf(crls, Crl)) trustIndexOf(this).addCrl(crl);
    return this;
  }

  /**
   * Takes a master list, or an LDIF file of ICAO's Public Key Directory with master lists, signers and CRLs. A list is
   * used only if its signature is good, and its signer stands under `roots` or `allowUnanchored` is set.
   *
   * @throws An `EmrtdError` if a master list is refused: `BAD_SIGNATURE` or `SIGNER_NOT_FOUND`; `UNTRUSTED`,
   *   `BAD_CERTIFICATE`, `WRONG_PURPOSE`, `REVOKED`, `EXPIRED` or `NOT_YET_VALID` for its signer; or `MALFORMED`,
   *   `UNSUPPORTED` or `LIMIT_EXCEEDED`. An LDIF file is refused only if it is too large, or if nothing in it can be
   *   used: see `skipped`. The code is `INVALID_ARGUMENT` for a list with neither `roots` nor `allowUnanchored`.
   */
  load(file: Uint8Array, options: MasterListOptions = {}): LoadResult {
    const bytes = requireBytes(file, 'a master list or an LDIF file');
    const policy = toPolicy(options);
    const loaded: LoadResult = { masterLists: [], signers: 0, crls: 0, skipped: [] };
    if (!isLdif(bytes)) return { ...loaded, masterLists: [this.#addMasterList(bytes, policy)] };
    const values = reading('the LDIF file', () => readLdif(bytes));
    // CRLs go in first, so that they apply to the signers of lists wherever those stand in the file.
    const crlsFirst = [...values.filter(({ kind }) => kind === 'crl'), ...values.filter(({ kind }) => kind !== 'crl')];
    for (const value of crlsFirst) {
      const fault = attempt(() => this.#addValue(value, policy, loaded));
      if (!(fault instanceof EmrtdError)) continue;
      if (fault.code === 'INVALID_ARGUMENT') throw fault;
      loaded.skipped.push(new EmrtdError(fault.code, `line ${value.line}: ${fault.message}`, { cause: fault }));
    }
    if (loaded.skipped.length < values.length) return loaded;
    throw loaded.skipped.at(0) ?? malformed('the LDIF file holds no master list, certificate or CRL');
  }

  #addValue({ kind, bytes }: DirectoryValue, policy: ListPolicy, loaded: LoadResult): void {
    if (bytes === undefined) throw malformed('its base64 is damaged');
    if (kind === 'masterList') {
      loaded.masterLists.push(this.#addMasterList(bytes, policy));
    } else if (kind === 'signer') {
      this.addIntermediates([reading('the value', () => Certificate.fromDer(bytes, { allowWeak: true }))]);
      loaded.signers++;
    } else {
      this.addCrls([reading('the value', () => Crl.fromDer(bytes))]);
      loaded.crls++;
    }
  }

  #addMasterList(file: Uint8Array, policy: ListPolicy): MasterList {
    const index = trustIndexOf(this);
    const list = verifyMasterList(file, policy, (path, authorities) => {
      index.forCountryOf(path[0].issuer).crls.check(path, authorities, new Date());
    });
    for (const certificate of list.certificates) index.addAnchor(certificate, !list.anchored);
    return list;
  }
}
