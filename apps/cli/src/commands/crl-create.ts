import { type Certificate, createCrlAsync, type Crl } from '@anycurve/x509';
import { nameOf } from '../describe/chain.ts';
import { lastingExtensions, loadEarlierCrl, replaceEarlierCrl } from '../issuing/earlier-crl.ts';
import { signingOptions } from '../issuing/issue.ts';
import { listRevocations, type RevocationOptions } from '../issuing/revocations.ts';
import { loadCredential } from '../load/keys.ts';
import { UsageError } from '../shell/errors.ts';
import { isSameFile } from '../shell/in-place.ts';
import { inputName } from '../shell/inputs.ts';
import { isStdout } from '../shell/outputs.ts';
import type { Shell } from '../shell/shell.ts';
import { count, DAY_MS, formatTime } from '../shell/text.ts';

interface Options extends RevocationOptions {
  issuer: string;
  issuerKey?: string;
  from?: string;
  days?: number;
  thisUpdate?: Date;
  nextUpdate?: Date;
  number?: bigint;
  hash?: string;
  pss?: boolean;
  der?: boolean;
  out?: string;
}

const DEFAULT_DAYS = 30;

/** `anycurve crl create` */
export async function run(shell: Shell, options: Options): Promise<void> {
  const { from, out, der = false } = options;
  await shell.outputs.check(out);
  const { key, chain } = await loadCredential(shell, options.issuer, options.issuerKey, '--issuer-key');
  const [issuer] = chain;
  const { thisUpdate = new Date(), days = DEFAULT_DAYS } = options;
  const { nextUpdate = new Date(thisUpdate.getTime() + days * DAY_MS) } = options;
  if (nextUpdate <= thisUpdate) throw new UsageError(`--next-update must be after ${formatTime(thisUpdate)}`);
  const fault = signerFault(issuer, thisUpdate);
  if (fault) throw new UsageError(`${inputName(options.issuer)}: "${nameOf(issuer)}" ${fault}`);
  const earlier = from === undefined ? undefined : await loadEarlierCrl(shell, from, issuer);
  const number = earlier ? numberAfter(earlier, thisUpdate, options.number) : options.number;
  const { entries, notes } = await listRevocations(shell, options, { issuer, earlier, thisUpdate });
  const crl = await createCrlAsync({
    ...signingOptions(key, options),
    issuer,
    thisUpdate,
    nextUpdate,
    number,
    entries,
    extensions: { other: earlier && lastingExtensions(earlier) },
  });
  const isInPlace = from !== undefined && !isStdout(out) && isSameFile(shell.io, from, out);
  if (isInPlace) await replaceEarlierCrl(shell, from, crl, der);
  else await shell.outputs.write({ path: out, data: der ? crl.der : crl.toPem() });
  for (const note of notes) shell.note(note);
  const contents = `CRL number ${crl.extension('crlNumber')}, which lists ${count(crl.size, 'certificate')}`;
  shell.note(`Issued ${contents}; the next is due by ${formatTime(nextUpdate)}`);
}

/** Says why verifiers would refuse a CRL of this signer. */
function signerFault(issuer: Certificate, thisUpdate: Date): string | undefined {
  const maySign = issuer.extension('keyUsage')?.includes('cRLSign') ?? (issuer.isCa || issuer.version === 1);
  if (!maySign) return issuer.isCa ? 'may not sign CRLs' : 'is not a CA';
  return issuer.notAfter < thisUpdate ? `expired at ${formatTime(issuer.notAfter)}` : undefined;
}

/** A verifier that has both CRLs takes the newer, so neither the time nor the number may go back. */
function numberAfter(earlier: Crl, thisUpdate: Date, wanted: bigint | undefined): bigint | undefined {
  if (thisUpdate < earlier.thisUpdate) {
    throw new UsageError(`the CRL of --from was issued at ${formatTime(earlier.thisUpdate)}, after the new one`);
  }
  const last = earlier.extension('crlNumber');
  if (last === undefined) return wanted;
  if (wanted === undefined || wanted > last) return wanted ?? last + 1n;
  throw new UsageError(`--number must be more than ${last}, the number of the CRL of --from`);
}
