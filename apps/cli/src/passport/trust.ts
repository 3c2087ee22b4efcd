import { EMRTD_LIMITS, EmrtdError, type MasterList, TrustStore } from '@anycurve/emrtd';
import type { Certificate } from '@anycurve/x509';
import { certificatesOf, loadCertificateItems, loadCertificates, loadCrls } from '../load/items.ts';
import { blaming, CheckFailedError, explain, UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';

/** The options that say whom to trust. */
export interface TrustOptions {
  masterList?: string[];
  masterListCa?: string[];
  ca?: string[];
  intermediates?: string[];
  crl?: string[];
  at?: Date;
}

/** A store, and the master lists that went into it. */
export interface LoadedTrust {
  trust: TrustStore;
  lists: { file: string; list: MasterList }[];
}

/** The codes of a file that could not be read. Any other is that of a check that said no. */
const BAD_INPUT = ['MALFORMED', 'LIMIT_EXCEEDED', 'INVALID_ARGUMENT'];

/** To name no root for a list is to choose to believe it. The result then says so. */
async function loadList(
  shell: Shell,
  trust: TrustStore,
  source: string,
  roots?: Certificate[],
  time?: Date,
): Promise<MasterList[]> {
  const file = await shell.inputs.read(source, EMRTD_LIMITS.directoryBytes);
  return blaming(inputName(source), () => {
    if (file.toString('latin1', 0, 2) === 'PK') throw new UsageError('it is a ZIP archive: unpack the list first');
    try {
      const { masterLists, skipped } = trust.load(file, { roots, allowUnanchored: roots === undefined, time });
      for (const error of skipped) shell.note(`${inputName(source)}: left out: ${explain(error)}`);
      return masterLists;
    } catch (cause) {
      if (!(cause instanceof EmrtdError) || BAD_INPUT.includes(cause.code)) throw cause;
      throw new CheckFailedError(cause.message, { cause });
    }
  });
}

/** The readers of certificates take a master list too, without checking its signature. So lists are set apart here. */
async function loadCscas(shell: Shell, sources: readonly string[]): Promise<{ cscas: Certificate[]; lists: string[] }> {
  const files: Certificate[][] = [];
  const lists: string[] = [];
  for (const source of sources) {
    const items = await loadCertificateItems(shell, source);
    if (items.some(({ format }) => format === 'master list')) lists.push(source);
    else files.push(certificatesOf(items));
  }
  return { cscas: files.flat(), lists };
}

/** A list that was its own root would be shown as anchored, whoever had made it. */
async function loadListRoots(shell: Shell, sources: readonly string[]): Promise<Certificate[]> {
  const { cscas, lists } = await loadCscas(shell, sources);
  if (lists.length === 0) return cscas;
  throw new UsageError(`${inputName(lists[0])}: it is a master list: give --master-list-ca the CSCA's own certificate`);
}

/** Fills a store. CRLs go in first, so that they apply to the signers of lists too. */
export async function loadTrustStore(shell: Shell, options: TrustOptions): Promise<LoadedTrust> {
  const { masterList = [], masterListCa, ca = [], intermediates = [], crl = [] } = options;
  const given = await loadCscas(shell, ca);
  const listSources = [...masterList, ...given.lists];
  if (masterListCa && listSources.length === 0) throw new UsageError('--master-list-ca needs --master-list');
  if (masterList.length + ca.length === 0) throw new UsageError('say whom to trust, with --master-list or --ca');
  const trust = new TrustStore(given.cscas);
  trust.addIntermediates(await loadCertificates(shell, intermediates));
  trust.addCrls(await loadCrls(shell, crl));
  const roots = masterListCa && (await loadListRoots(shell, masterListCa));
  const lists: LoadedTrust['lists'] = [];
  for (const source of listSources) {
    const loaded = await loadList(shell, trust, source, roots, options.at);
    lists.push(...loaded.map((list) => ({ file: inputName(source), list })));
  }
  return { trust, lists };
}
