import { type PrivateKey, type PublicKey, RSAPublicKey } from '@anycurve/spi';
import {
  caExtensions,
  endEntityExtensions,
  type Certificate,
  createCertificateAsync,
  type ExtensionsInit,
  formatGeneralName,
  type Purpose,
  type SigningOptions,
  X509Error,
} from '@anycurve/x509';
import { nameConstraintFault } from '@anycurve/x509/internal';
import { isRoot } from '../certificates/chains.ts';
import { nameOf } from '../describe/chain.ts';
import { hashName } from '../keys/schemes.ts';
import { type Credential, loadCredential } from '../load/keys.ts';
import { UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Output } from '../shell/outputs.ts';
import type { Shell } from '../shell/shell.ts';
import { DAY_MS, formatTime } from '../shell/text.ts';
import type { NameOptions, Names } from './names.ts';

/** The options of `cert create` and `cert sign`. */
export interface IssueOptions extends NameOptions {
  issuerKey?: string;
  ca?: boolean;
  pathLength?: number;
  purpose?: string[];
  days?: number;
  notBefore?: Date;
  notAfter?: Date;
  hash?: string;
  pss?: boolean;
  out?: string;
}

/** What a certificate binds together, and who signs it. An empty chain means that it is self-signed. */
export interface Order {
  names: Names;
  publicKey: PublicKey;
  signer: Credential;
}

const MIN_RSA_BITS = 2048;
const DEFAULT_DAYS = { ca: 3650, endEntity: 365 };

/** Reads a CA, and refuses one under which nobody would accept the new certificate. */
export async function loadIssuer(shell: Shell, source: string, options: IssueOptions): Promise<Credential> {
  const issuer = await loadCredential(shell, source, options.issuerKey, '--issuer-key');
  const fault = issuerFault(issuer.chain[0], options);
  if (fault) throw new UsageError(`${inputName(source)}: "${nameOf(issuer.chain[0])}" ${fault}`);
  return issuer;
}

function issuerFault(issuer: Certificate, { ca, notBefore = new Date() }: IssueOptions): string | undefined {
  if (!issuer.isCa) return 'is not a CA: make one with "anycurve cert create --ca"';
  if (issuer.extension('keyUsage')?.includes('keyCertSign') === false) return 'may not sign certificates';
  if (ca && issuer.extension('basicConstraints')?.pathLength === 0) return 'may not have a CA below it';
  return issuer.notAfter < notBefore ? `expired at ${formatTime(issuer.notAfter)}` : undefined;
}

/** Turns --hash and --pss into what the builders take. */
export function signingOptions(
  signingKey: PrivateKey,
  { hash, pss }: Pick<IssueOptions, 'hash' | 'pss'>,
): SigningOptions {
  if (hash && hashName(hash) === 'SHA-1') throw new UsageError('--hash: SHA-1 is too weak to sign with');
  return { signingKey, hash: hash && hashName(hash), pss };
}

/** Signs a certificate, and writes it with the intermediate CAs that a peer needs, and with any other files. */
export async function issue(shell: Shell, options: IssueOptions, order: Order, others: Output[] = []): Promise<void> {
  const { names, publicKey, signer } = order;
  const issuer = signer.chain.at(0);
  if (publicKey instanceof RSAPublicKey && publicKey.getKeysize() < MIN_RSA_BITS && !shell.options.allowWeak) {
    throw new UsageError(`an RSA key of ${publicKey.getKeysize()} bits is too weak to certify without --allow-weak`);
  }
  const certificate = await createCertificateAsync({
    ...signingOptions(signer.key, options),
    subject: names.subject,
    publicKey,
    issuer,
    notBefore: options.notBefore,
    notAfter: endOfValidity(shell, options, issuer),
    extensions: extensionsFor(options, order),
  });
  const chain = [certificate, ...signer.chain.filter((each) => !isRoot(each))];
  await shell.outputs.write(...others, { path: options.out, data: chain.map((each) => each.toPem()).join('') });
  const altNames = names.altNames.length > 0 ? ` for ${names.altNames.map(formatGeneralName).join(', ')}` : '';
  const until = formatTime(certificate.notAfter);
  shell.note(`Issued ${options.ca ? 'the CA ' : ''}"${nameOf(certificate)}"${altNames}, valid until ${until}`);
  for (const authority of signer.chain) warnOfNameConstraints(shell, certificate, authority);
}

/** The constraints of every CA above the certificate hold, and not only those of its issuer. */
function warnOfNameConstraints(shell: Shell, certificate: Certificate, authority: Certificate): void {
  try {
    const fault = nameConstraintFault(certificate, authority);
    if (fault)
      shell.note(`anycurve: warning: it breaks a CA's name constraints, so verifiers will refuse it: ${fault}`);
  } catch (error) {
    if (!(error instanceof X509Error)) throw error;
    shell.note(`anycurve: warning: the name constraints of "${nameOf(authority)}" cannot be checked: ${error.message}`);
  }
}

/** By default a certificate ends no later than its issuer. What the user asks for is done, with a warning. */
function endOfValidity(shell: Shell, options: IssueOptions, issuer: Certificate | undefined): Date {
  const { ca, days = ca ? DEFAULT_DAYS.ca : DEFAULT_DAYS.endEntity, notBefore = new Date() } = options;
  const end = options.notAfter ?? new Date(notBefore.getTime() + days * DAY_MS);
  if (end < notBefore) throw new UsageError(`--not-after is before ${options.notBefore ? '--not-before' : 'now'}`);
  if (!issuer || end <= issuer.notAfter) return end;
  if (options.days === undefined && options.notAfter === undefined) return issuer.notAfter;
  shell.note(`anycurve: the certificate outlives its issuer, which expires at ${formatTime(issuer.notAfter)}`);
  return end;
}

function extensionsFor({ ca, pathLength, purpose }: IssueOptions, { names, publicKey }: Order): ExtensionsInit {
  const subjectAltName = names.altNames.length > 0 ? names.altNames : undefined;
  if (ca) return { ...caExtensions({ pathLength }), subjectAltName };
  if (pathLength !== undefined) throw new UsageError('--path-length needs --ca');
  const family = publicKey.getAlgorithm();
  return {
    ...endEntityExtensions({ purposes: (purpose as Purpose[] | undefined) ?? defaultPurposes(names) }),
    keyUsage: [family === 'XDH' ? 'keyAgreement' : family === 'ML-KEM' ? 'keyEncipherment' : 'digitalSignature'],
    subjectAltName,
  };
}

function defaultPurposes({ altNames }: Names): Purpose[] {
  if (altNames.some(({ type }) => type === 'dns' || type === 'ip')) return ['serverAuth'];
  return altNames.some(({ type }) => type === 'email') ? ['clientAuth', 'emailProtection'] : ['clientAuth'];
}
