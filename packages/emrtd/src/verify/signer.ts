// Who signed a file, and whether they could (Doc 9303-11 §5.1.1).
import type { SignerInfo } from '@anycurve/cms';
import { type Certificate, hasCostlyKey } from '@anycurve/x509';
import { attempt, EmrtdError } from '../errors.ts';
import { checkSignature, findSigner, type SignedFile } from '../files/signed.ts';
import { type Authorities, describe } from '../trust/path.ts';
import { checkProfile, formatDay, validityFault } from '../trust/profile.ts';
import type { TrustIndex } from '../trust/trust-index.ts';
import type { Report } from './report.ts';
import { flagWeakHash, flagWeakKey } from './weak.ts';

/** What a verification goes by, and where it writes. */
export interface Context {
  trust: TrustIndex;
  time: Date;
  report: Report;
}

/** The signer of a file, as far as it is known. */
export interface Signer {
  certificate: Certificate | undefined;
  /** It is empty unless it leads to a trusted CSCA. */
  path: readonly Certificate[];
}

const NO_PATH = { notChecked: 'the signer is not trusted' };

/** The keys of a path have been used by now, so they are known to decode. */
function flagPath(path: readonly Certificate[], { trust, report }: Context): void {
  for (const [index, issuer] of path.slice(1).entries()) {
    const what = index === 0 ? "the signer's certificate" : 'a link certificate';
    flagWeakHash(path[index].signatureAlgorithm.hash, `${what} is signed`, report);
    flagWeakKey(issuer.publicKey, "the CSCA's key", report);
  }
  if (trust.isUnanchored(path[path.length - 1])) {
    report.warn(
      'UNANCHORED_LIST',
      'the CSCA is trusted by your own choice of a master list whose signer is not anchored',
    );
  }
}

function checkSigned(file: SignedFile, signature: SignerInfo, signer: Certificate, report: Report): string {
  checkSignature(file, signature, signer);
  const { name, hash } = signature.signatureAlgorithm;
  for (const each of [signature.hash, hash]) flagWeakHash(each, 'the security object is signed', report);
  flagWeakKey(signer.publicKey, "the signer's key", report);
  return `signed with ${name} by ${describe(signer)}`;
}

function checkPath(path: readonly Certificate[] | EmrtdError, context: Context): void {
  context.report.check('signer', () => {
    if (path instanceof EmrtdError) throw path;
    checkProfile(path, 'documents');
    flagPath(path, context);
    if (path.length === 1) return 'the signer is itself trusted';
    const links = path.length - 2;
    const way = links === 0 ? '' : `, through ${links} link certificate${links === 1 ? '' : 's'}`;
    return `certified by the trusted CSCA ${describe(path[path.length - 1])}${way}`;
  });
}

function checkStanding(
  path: readonly Certificate[],
  signer: Certificate,
  authorities: Authorities,
  context: Context,
): void {
  const { trust, time, report } = context;
  report.check('validity', () => {
    const fault = validityFault(path.length > 0 ? path : [signer], time);
    if (fault) throw fault;
    return `the signer's certificate is valid from ${formatDay(signer.notBefore)} to ${formatDay(signer.notAfter)}`;
  });
  report.check('revocation', () => {
    if (path.length === 0) return NO_PATH;
    const crl = trust.forCountryOf(signer.issuer).crls.check(path, authorities, time);
    return typeof crl === 'string' ? { notChecked: crl } : `not revoked by the CRL of ${formatDay(crl.thisUpdate)}`;
  });
}

function checkSigner(file: SignedFile, signature: SignerInfo, context: Context): Signer {
  const { trust, report } = context;
  const { identifier } = signature;
  const certificate = attempt(() => findSigner(file, identifier, trust.signersFor(identifier)));
  if (certificate instanceof EmrtdError) {
    report.fail('signature', certificate);
    for (const name of ['signer', 'validity', 'revocation'] as const) report.check(name, () => NO_PATH);
    return { certificate: undefined, path: [] };
  }
  const found = attempt(() => trust.pathOf(certificate, file.certificates));
  const path = found instanceof EmrtdError ? [] : found;
  // A stranger's key is used only if that is cheap, and then only to tell a damaged file from an unknown root.
  const isUsable = path.length > 0 || !hasCostlyKey(certificate);
  report.check('signature', () => (isUsable ? checkSigned(file, signature, certificate, report) : NO_PATH));
  checkPath(found, context);
  checkStanding(path, certificate, trust.authoritiesFor(certificate, file.certificates), context);
  return { certificate, path };
}

/** Makes the checks `signature`, `signer`, `validity` and `revocation` for each signature of a file. */
export function checkSigners(file: SignedFile, context: Context): Signer[] {
  return file.signatures.map((signature) => checkSigner(file, signature, context));
}
