import { type DocumentFiles, EmrtdError, identifyFile, TrustStore } from '@anycurve/emrtd';
import { createSpecimen } from '@anycurve/emrtd/simulator';
import { type Certificate, type Item, readItems, X509Error } from '@anycurve/x509';
import type { Fact, NamedFile, PassportFiles, PassportResult } from '../../protocol.ts';
import { count } from '../../wording.ts';
import { fact } from '../facts.ts';
import { judge } from './verdict.ts';

/** Gives the certificates and CRLs of a file. A master list's do not count until its signature has been checked. */
function itemsOf(bytes: Uint8Array): Item[] {
  try {
    return readItems(bytes, { types: ['certificate', 'crl'] }).filter(({ format }) => format !== 'master list');
  } catch (error) {
    if (error instanceof X509Error) return [];
    throw error;
  }
}

/** To drop a list is to choose it. It is anchored if one of the dropped certificates is its signer's CSCA. */
function loadList(trust: TrustStore, bytes: Uint8Array, roots: Certificate[], time: Date | undefined): string {
  try {
    const { masterLists, signers, crls } = trust.load(bytes, { roots, allowUnanchored: true, time });
    if (masterLists.length === 0) return `${count(signers, 'signer')} and ${count(crls, 'CRL')}`;
    const listed = masterLists.reduce((sum, { certificates }) => sum + certificates.length, 0);
    const standing = masterLists.every(({ anchored }) => anchored)
      ? 'anchored'
      : 'not anchored, and so your own choice';
    return `${count(masterLists.length, 'master list')} with ${count(listed, 'certificate')}: ${standing}`;
  } catch (error) {
    if (!(error instanceof EmrtdError)) throw error;
    return error.code === 'MALFORMED'
      ? 'Not used: it is no file of a chip, certificate, CRL or master list'
      : `Not used: ${error.message}`;
  }
}

/** Sorts files by their content, and verifies the document among them. A later file replaces one of its kind. */
export function checkFiles({ files: dropped, day }: PassportFiles): { sorted: Fact[]; result?: PassportResult } {
  const time = day ? new Date(day) : undefined;
  const [files, trust, roots]: [DocumentFiles, TrustStore, Certificate[]] = [{}, new TrustStore(), []];
  const roles = dropped.map(({ bytes }) => {
    const name = identifyFile(bytes);
    if (name) {
      files[name] = bytes;
      return (): string => (files[name] === bytes ? name : `Not used: a later file is ${name} too`);
    }
    const items = itemsOf(bytes);
    if (items.length === 0) return (): string => loadList(trust, bytes, roots, time);
    const certificates = items.flatMap((item) => (item.type === 'certificate' ? [item.certificate] : []));
    const crls = items.flatMap((item) => (item.type === 'crl' ? [item.crl] : []));
    roots.push(...certificates);
    trust.addCscas(certificates).addCrls(crls);
    const parts = [
      certificates.length > 0 && count(certificates.length, 'trusted certificate'),
      crls.length > 0 && count(crls.length, 'CRL'),
    ];
    return (): string => parts.filter(Boolean).join(', ');
  });
  // Lists are loaded only now, when all roots are known.
  const sorted = roles.map((role, index) => fact(dropped[index].name, role()));
  return { sorted, result: files['EF.SOD'] && judge(files, { trust, time }) };
}

/** Gives the files of a new specimen, and its CSCA. */
export function specimenFiles(): NamedFile[] {
  const { files, issuer } = createSpecimen();
  const all: [string, Uint8Array][] = [...Object.entries(files), ['csca.cer', issuer.csca.der]];
  return all.map(([name, bytes]) => ({ name, bytes }));
}
