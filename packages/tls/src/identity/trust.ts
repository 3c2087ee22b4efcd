import { messageOf } from '@anycurve/internal/arguments';
import { sameBytes } from '@anycurve/internal/bytes';
import { BoundedCache } from '@anycurve/internal/cache';
import { Certificate, CertificatePool, type Crl, verifyChain, X509Error } from '@anycurve/x509/core';
import { SHA256 } from '../algorithms/cipher-suites.ts';
import { chainSchemesAccepted, type SignatureScheme } from '../algorithms/signature-schemes.ts';
import { Writer } from '../codec/writer.ts';
import type { AlertName } from '../common/alerts.ts';
import { optionalBoolean, requireMethods } from '../common/checks.ts';
import { TlsCertificateError } from '../common/errors.ts';
import type { Side } from '../common/side.ts';
import { digest } from '../crypto/primitives.ts';
import { chainSchemesOf, isFileContents, MAX_CHAIN_LENGTH, reading } from './identity.ts';
import type { Sources } from './sources.ts';
import { checkStaple } from './staple.ts';

const REMEMBERED_CHAINS = 256;
const REMEMBERED_BYTES = 2 ** 20;

/** Some 40 names. A server with more roots lists none, which tells the client to send whatever it has. */
const MAX_AUTHORITIES_BYTES = 4096;

const ALERTS: Partial<Record<string, AlertName>> = {
  UNTRUSTED: 'unknown_ca',
  EXPIRED: 'certificate_expired',
  NOT_YET_VALID: 'certificate_expired',
  REVOKED: 'certificate_revoked',
  REVOCATION_UNKNOWN: 'certificate_unknown',
  WRONG_PURPOSE: 'unsupported_certificate',
  UNSUPPORTED_ALGORITHM: 'unsupported_certificate',
};

const vouchedFor = new WeakSet<Certificate>();

/** Whether a certificate that a peer sent has a key of its valid path. Even a trusted peer can send others beside them. */
export function hasTrustedKey(certificate: Certificate): boolean {
  return vouchedFor.has(certificate);
}

/** The options of a context that say whom it trusts. */
export interface TrustOptions {
  readonly roots?: Iterable<Certificate> | string | Uint8Array;
  /** Certificates that may complete a peer's chain, and are not trusted by themselves. */
  readonly intermediates?: readonly Certificate[];
  readonly crls?: Iterable<Crl>;
  readonly allowLegacy?: boolean;
}

/** Whose chain is examined, for which host, and when. */
export interface Examination {
  readonly owner: Side;
  readonly hostname: string | undefined;
  readonly now: number;
  /** The option `peerStaple`. */
  readonly policy: string | undefined;
  /** The OCSP response that came with the chain. A resumed session brings none, and is judged by the last one seen. */
  readonly staple: Uint8Array | 'resumed' | undefined;
}

/** A parsed chain, and why it is not trusted. */
export interface Findings {
  readonly certificates: readonly Certificate[];
  readonly trustError?: TlsCertificateError;
}

/** A chain that was valid, and for how long it stays so. Its staple is judged anew each time. */
interface ValidChain {
  readonly certificates: readonly Certificate[];
  readonly path: readonly Certificate[];
  readonly from: number;
  readonly until: number;
  /** The last staple that was good or that revoked. */
  readonly staple?: Uint8Array;
}

/**
 * Path validation against one context's roots. As those never change, it remembers the chains that were valid,
 * each until the first of its certificates or of the CRLs runs out.
 */
export class Trust {
  readonly #roots: CertificatePool | undefined;
  readonly #defaultRoots: Sources['defaultRoots'];
  readonly #intermediates: readonly Certificate[];
  readonly #crls: readonly Crl[] | undefined;
  readonly #allowLegacy: boolean;
  readonly #schemes: readonly number[] | undefined;
  readonly #valid = new BoundedCache<string, ValidChain>(REMEMBERED_CHAINS, REMEMBERED_BYTES);
  #authorities: readonly Uint8Array[] | undefined;

  constructor(
    { roots, intermediates = [], crls, allowLegacy }: TrustOptions,
    schemes: readonly SignatureScheme[] | undefined,
    sources: Sources,
  ) {
    this.#defaultRoots = sources.defaultRoots;
    this.#roots = roots === undefined ? undefined : reading('roots', () => toPool(roots, sources));
    this.#intermediates = intermediates;
    this.#crls = crls === undefined ? undefined : reading('crls', () => [...crls]);
    // To name the class would bring its parser into every bundle. Path validation has the last word.
    for (const crl of this.#crls ?? []) requireMethods('crls', crl, 'Crl objects', 'eachEntry');
    this.#allowLegacy = optionalBoolean('allowLegacy', allowLegacy) ?? false;
    this.#schemes = schemes?.map(({ code }) => code);
  }

  get hasOwnRoots(): boolean {
    return this.#roots !== undefined;
  }

  /** The names of the roots, for a CertificateRequest. */
  get authorities(): readonly Uint8Array[] {
    if (this.#authorities) return this.#authorities;
    const names = [...(this.#roots ?? [])].map(({ subject }) => subject.der);
    return (this.#authorities = totalLength(names) > MAX_AUTHORITIES_BYTES ? [] : names);
  }

  /** Parses and validates a chain that is not empty. Throws only if it cannot be parsed. */
  examine(ders: readonly Uint8Array[], examination: Examination): Findings {
    const { owner, now, policy } = examination;
    const key = memoKey(ders, examination);
    let known = this.#valid.get(key);
    const certificates = known?.certificates ?? parseChain(ders, owner);
    try {
      if (!known || now < known.from || now >= known.until) {
        const path = this.#validate(certificates, examination);
        for (const sent of certificates) {
          if (path.some(({ publicKeyInfo }) => sameBytes(publicKeyInfo, sent.publicKeyInfo))) vouchedFor.add(sent);
        }
        const until = this.#nextChange([...path, ...certificates], now);
        known = this.#remember(key, { ...known, certificates, path, from: now, until });
      }
      if (policy === 'request' || policy === 'require') this.#checkStaple(key, known, examination);
      return { certificates };
    } catch (error) {
      if (!(error instanceof X509Error || error instanceof TlsCertificateError)) throw error;
      return {
        certificates,
        trustError: error instanceof X509Error ? rejection(owner, error, ALERTS[error.code]) : error,
      };
    }
  }

  #remember(key: string, chain: ValidChain): ValidChain {
    const bytes = totalLength(chain.certificates.map(({ der }) => der)) + (chain.staple?.length ?? 0);
    return this.#valid.set(key, chain, bytes);
  }

  #checkStaple(key: string, chain: ValidChain, { owner, now, policy, staple: given }: Examination): void {
    const staple = given === 'resumed' ? chain.staple : given;
    try {
      checkStaple(chain.path, staple, policy === 'require', { time: new Date(now), allowLegacy: this.#allowLegacy });
    } catch (error) {
      if (!(error instanceof X509Error)) throw error;
      if (error.code !== 'REVOKED') throw rejection(owner, error, 'bad_certificate_status_response');
      this.#remember(key, { ...chain, staple });
      throw error;
    }
    this.#remember(key, { ...chain, staple });
  }

  /** The first moment at which the same validation could come out otherwise. */
  #nextChange(certificates: readonly Certificate[], now: number): number {
    const crlDates = (this.#crls ?? []).flatMap(({ thisUpdate, nextUpdate }) => [thisUpdate, nextUpdate ?? thisUpdate]);
    const moments = [...certificates.map(({ notAfter }) => notAfter), ...crlDates].map((date) => date.getTime());
    // A date stands for a whole second.
    return Math.min(...moments.filter((moment) => moment > now - 1000));
  }

  #validate(
    [leaf, ...intermediates]: readonly Certificate[],
    { owner, hostname, now }: Examination,
  ): readonly Certificate[] {
    const path = verifyChain(leaf, {
      roots: this.#roots ?? (owner === 'server' ? this.#defaultRoots?.() : undefined) ?? [],
      intermediates: [...intermediates, ...this.#intermediates],
      crls: this.#crls,
      time: new Date(now),
      hostname,
      purpose: `${owner}Auth`,
      allowLegacy: this.#allowLegacy,
    });
    // RFC 8446 §4.4.2.2
    if (leaf.extension('keyUsage')?.includes('digitalSignature') === false)
      throw rejection(owner, 'its key usage does not allow signatures', 'unsupported_certificate');
    if (this.#schemes && !chainSchemesAccepted(chainSchemesOf(path.slice(0, -1)), this.#schemes)) {
      throw rejection(
        owner,
        'its chain has a signature that is not in our certificateSignatureSchemes',
        'unsupported_certificate',
      );
    }
    return path;
  }
}

/** The error for a chain that we do not accept. `reason` is an error, which becomes the cause, or words. */
export function rejection(owner: Side, reason: unknown, alert: AlertName = 'bad_certificate'): TlsCertificateError {
  const cause = typeof reason === 'string' ? {} : { cause: reason };
  return new TlsCertificateError(
    'TLS_CERTIFICATE_REJECTED',
    `the ${owner}'s certificate is not accepted: ${messageOf(reason)}`,
    { alert, ...cause },
  );
}

/** A pool can only grow, so what is remembered stays true. Any other collection is copied. */
function toPool(roots: NonNullable<TrustOptions['roots']>, sources: Sources): CertificatePool {
  if (roots instanceof CertificatePool) return roots;
  return new CertificatePool(isFileContents(roots) ? sources.readRoots(roots) : roots);
}

function parseChain(ders: readonly Uint8Array[], owner: Side): Certificate[] {
  if (ders.length > MAX_CHAIN_LENGTH)
    throw rejection(owner, `its chain has more than ${MAX_CHAIN_LENGTH} certificates`);
  try {
    return ders.map((der) => Certificate.fromDer(der));
  } catch (error) {
    throw rejection(owner, error);
  }
}

function memoKey(ders: readonly Uint8Array[], { owner, hostname = '' }: Examination): string {
  const chain = Writer.build((writer) => writer.list(3, ders, (der) => writer.vector(3, der)));
  return `${owner} ${hostname} ${String.fromCharCode(...digest(SHA256, chain))}`;
}

function totalLength(parts: readonly Uint8Array[]): number {
  return parts.reduce((total, part) => total + part.length, 0);
}
