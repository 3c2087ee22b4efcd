import type { TrustOptions } from '@anycurve/cms';
import type { Certificate, Purpose } from '@anycurve/x509';
import { UsageError } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';
import { loadCertificates, loadCrls } from './items.ts';
import { loadOcspResponses } from './ocsp.ts';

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

/** Those, and the ones for the signers of a message or a JAR. */
export interface SignerTrustFlags extends TrustFlags {
  timestampCa?: string[];
  purpose?: Purpose;
  at?: Date;
}

type SignerTrust = TrustOptions & { timestampRoots?: Certificate[]; purpose?: Purpose; time?: Date };

/** Reads the files that the flags name. No roots are trusted by default: the web's do not vouch for documents. */
export async function loadTrust(shell: Shell, flags: TrustFlags): Promise<TrustOptions> {
  const { ca, chain, intermediates, crl, ocsp, allowLegacy } = flags;
  if (chain && !ca) throw new UsageError('name the roots to trust with --ca FILE, or do without by --no-chain');
  return {
    roots: ca && (await loadCertificates(shell, ca)),
    allowUntrustedSigner: !chain,
    certificates: intermediates && (await loadCertificates(shell, intermediates)),
    crls: crl && (await loadCrls(shell, crl)),
    ocspResponses: ocsp && (await loadOcspResponses(shell, ocsp)),
    allowLegacy,
    allowWeak: shell.options.allowWeak,
  };
}

/** Does the same for the signers of a message or a JAR. */
export async function loadSignerTrust(shell: Shell, flags: SignerTrustFlags): Promise<SignerTrust> {
  const { timestampCa, purpose, at: time } = flags;
  const trust = await loadTrust(shell, flags);
  return { ...trust, timestampRoots: timestampCa && (await loadCertificates(shell, timestampCa)), purpose, time };
}
