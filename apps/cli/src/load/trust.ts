import type { TrustOptions } from '@anycurve/cms';
import { UsageError } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';
import { loadCertificates, loadEach } from './items.ts';
import { loadOcspResponse } from './ocsp.ts';

/** The flags that say whom to trust. */
export interface TrustFlags {
  ca?: string[];
  /** False with --no-chain. */
  chain: boolean;
  intermediates?: string[];
  crl?: string[];
  ocsp?: string[];
  allowLegacy?: boolean;
}

/** Reads the files that those flags name. No roots are trusted by default: the web's do not vouch for documents. */
export async function loadTrust(shell: Shell, flags: TrustFlags): Promise<TrustOptions> {
  const { ca, chain, intermediates, crl, ocsp, allowLegacy } = flags;
  if (chain && !ca) throw new UsageError('name the roots to trust with --ca FILE, or do without by --no-chain');
  return {
    roots: ca && (await loadCertificates(shell, ca)),
    allowUntrustedSigner: !chain,
    certificates: intermediates && (await loadCertificates(shell, intermediates)),
    crls: crl && (await loadEach(shell, crl, 'crl')).map((item) => item.crl),
    ocspResponses: ocsp && (await Promise.all(ocsp.map((each) => loadOcspResponse(shell, each)))),
    allowLegacy,
    allowWeak: shell.options.allowWeak,
  };
}
