import { EMRTD_LIMITS, EmrtdError, type MasterList, TrustStore } from '@anycurve/emrtd';
import type { Certificate } from '@anycurve/x509';
import { loadCertificates, loadEach } from '../load/items.ts';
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

/** Fills a store. CRLs go in first, so that they apply to the signers of lists too. */
export async function loadTrust(shell: Shell, options: TrustOptions): Promise<LoadedTrust> {
  const { masterList = [], masterListCa, ca = [], intermediates = [], crl = [] } = options;
  if (masterListCa && masterList.length === 0) throw new UsageError('--master-list-ca needs --master-list');
  if (masterList.length + ca.length === 0) throw new UsageError('say whom to trust, with --master-list or --ca');
  const trust = new TrustStore(await loadCertificates(shell, ca));
  trust.addIntermediates(await loadCertificates(shell, intermediates));
  trust.addCrls((await loadEach(shell, crl, 'crl')).map((item) => item.crl));
  const roots = masterListCa && (await loadCertificates(shell, masterListCa));
  const lists: LoadedTrust['lists'] = [];
  for (const source of masterList) {
    for (const list of await loadList(shell, trust, source, roots, options.at))
      lists.push({ file: inputName(source), list });
  }
  return { trust, lists };
}
