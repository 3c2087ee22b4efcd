import { type Certificate, type Crl, type Extension, X509_LIMITS } from '@anycurve/x509';
import { nameOf } from '../describe/chain.ts';
import { ALL_TYPES, loadContents, loadEach } from '../load/items.ts';
import { blaming, CheckFailedError, UsageError } from '../shell/errors.ts';
import { locateInPlace, replaceInPlace } from '../shell/in-place.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';

/** The extensions that say the same in each CRL of a series. */
const LASTING = ['issuingDistributionPoint', 'issuerAltName', 'authorityInfoAccess', 'freshestCrl'];
/** Those that each CRL gets anew. */
const RENEWED = ['crlNumber', 'authorityKeyIdentifier'];

/** Reads the CRL of --from. Its entries are about to be signed again, so it must be the CA's own. */
export async function loadEarlierCrl(shell: Shell, source: string, issuer: Certificate): Promise<Crl> {
  const [{ crl }, ...others] = await loadEach(shell, [source], 'crl');
  await blaming(inputName(source), () => {
    if (others.length > 0) throw new UsageError('it holds several CRLs: give only the last one');
    checkIssuedBy(issuer, crl, 'the CRL');
    const obstacle = obstacleIn(crl);
    if (obstacle) throw new UsageError(`${obstacle}, so it cannot be continued`);
  });
  const dropped = crl.extensions.filter(({ name = '' }) => ![...LASTING, ...RENEWED].includes(name));
  if (dropped.length > 0) {
    shell.note(`anycurve: not taken from the earlier CRL: ${dropped.map(({ name, oid }) => name ?? oid).join(', ')}`);
  }
  return crl;
}

/** Refuses what another CA has issued, even one of the same name. */
export function checkIssuedBy(issuer: Certificate, signed: Certificate | Crl, noun: string): void {
  if (!signed.issuer.equals(issuer.subject)) {
    throw new UsageError(`${noun} was issued by "${signed.issuer}", not by "${nameOf(issuer)}"`);
  }
  if (!signed.verifySignature(issuer.publicKey)) {
    throw new CheckFailedError(`the signature of ${noun} was not made with the key of "${nameOf(issuer)}"`);
  }
}

function obstacleIn(crl: Crl): string | undefined {
  const unknown = crl.unknownCriticalExtension;
  if (unknown) return `it has the unknown critical extension ${unknown}`;
  const damage = crl.extensions.find(({ problem }) => problem)?.problem;
  if (damage) return `its extension ${damage}`;
  if (crl.extension('deltaCrlIndicator') !== undefined) return 'it is a delta CRL, which lists only changes';
  // A new entry would belong to whichever issuer was named last (RFC 5280 §5.3.3).
  return crl.entries.every(({ issuer }) => issuer.equals(crl.issuer)) ? undefined : "it lists other CAs' certificates";
}

/** The extensions that the next CRL takes over. */
export function lastingExtensions({ extensions }: Crl): Extension[] {
  return extensions.filter(({ name = '' }) => LASTING.includes(name));
}

/** Puts a CRL in the place of the one that it continues. DER stays DER, since a web server may be serving the file. */
export async function replaceEarlierCrl(shell: Shell, path: string, crl: Crl, wantsDer: boolean): Promise<void> {
  const target = await locateInPlace(shell.io, path);
  const { items, skipped } = await loadContents(shell, path, ALL_TYPES);
  const [{ format }] = items;
  if (items.length + skipped.length > 1 || !['PEM', 'DER', 'base64'].includes(format)) {
    throw new UsageError(`${path}: it is more than a CRL, and is not replaced: write to another file`);
  }
  const contents = wantsDer || format === 'DER' ? crl.der : Buffer.from(crl.toPem());
  await replaceInPlace(path, target, await shell.inputs.read(path, X509_LIMITS.fileBytes), contents);
}
