import { sameBytes } from '@anycurve/internal/bytes';
import type { ECParameterSpec } from '@anycurve/spi';
import { OcspResponse } from '@anycurve/x509/core';
import { GROUPS, isCurve, tls12CodesOf } from '../algorithms/groups.ts';
import {
  chainSchemesAccepted,
  describeKey,
  impliesCurveInTls12,
  isMlDsa,
  schemeFits,
  SIGNATURE_SCHEMES,
  type SignatureScheme,
} from '../algorithms/signature-schemes.ts';
import type { TlsVersion } from '../algorithms/versions.ts';
import { requireBytes, requireInteger } from '../common/checks.ts';
import { TlsNegotiationError } from '../common/errors.ts';
import { andThen, type Eventually, settle } from '../common/pending.ts';
import type { Settings } from '../config/settings.ts';
import type { SigningKey } from '../crypto/signatures.ts';
import { type Identity, identityOf } from '../identity/identity.ts';
import type { Connection } from './connection.ts';

/** As much as an extension of TLS 1.3 has room for, beside its own header and that of the status. */
const MAX_STAPLE_BYTES = 0xffff - 8;

/** What the peer says that it can verify. */
export interface PeerWishes {
  readonly version: TlsVersion;
  readonly serverName: string | undefined;
  readonly schemes: readonly number[];
  readonly chainSchemes: readonly number[] | undefined;
  readonly authorities: readonly Uint8Array[];
  /** The groups of a TLS 1.2 client, which also say on which curves it can verify (RFC 8422 §5.3). */
  readonly groups?: readonly number[];
  /** Whether it asks for a stapled OCSP response. */
  readonly wantsStaple?: boolean;
}

/** An identity, and a scheme with which it can sign for this peer. */
export interface Signer extends SigningKey {
  readonly identity: Identity;
  /** The OCSP response to send with the chain. */
  readonly staple?: Uint8Array;
}

/** Returns the identities to choose from: those of `selectCredential`, or else the context's. */
export function candidateIdentities(
  { side, settings, options }: Connection,
  wishes: PeerWishes,
): Eventually<readonly Identity[]> {
  const { serverName, authorities } = wishes;
  const answer = options.selectCredential?.({
    serverName,
    signatureSchemes: settings.schemes.filter(({ code }) => wishes.schemes.includes(code)).map(({ name }) => name),
    authorities,
  });
  return andThen(settle(answer), (choice) => {
    const identities = choice ? [choice].flat().map((each) => identityOf(each, settings.sources)) : settings.identities;
    if (side === 'client' || serverName === undefined || identities.length < 2) return identities;
    const named = identities.filter(({ chain }) => chain[0].matchesHost(serverName));
    return named.length > 0 ? named : identities;
  });
}

/**
 * Picks the first identity that meets the most of the peer's wishes. A chain that meets few is still sent:
 * the peer may accept more than it lists (RFC 8446 §4.4.2.2).
 */
export function chooseSigner(
  settings: Settings,
  identities: readonly Identity[],
  wishes: PeerWishes,
): Signer | undefined {
  const signers: Signer[] = [];
  for (const identity of identities) {
    const scheme = chooseScheme(settings, identity, wishes);
    if (scheme) signers.push({ identity, key: identity.key, scheme });
  }
  return signers.sort((a, b) => merit(settings, b.identity, wishes) - merit(settings, a.identity, wishes))[0];
}

/** Adds the response of `selectStaple`, if the peer wants one. */
export function withStaple({ options }: Connection, signer: Signer, { wantsStaple }: PeerWishes): Eventually<Signer> {
  return andThen(settle(wantsStaple ? options.selectStaple?.([...signer.identity.chain]) : undefined), (choice) => {
    if (!choice) return signer;
    const staple = requireBytes(choice instanceof OcspResponse ? choice.der : choice, 'the result of selectStaple');
    requireInteger('the length of a staple', staple.length, 1, MAX_STAPLE_BYTES);
    return { ...signer, staple };
  });
}

/** The error of a server that has no signer. It names, for each certificate, the setting that is missing. */
export function noSignerError(
  settings: Settings,
  identities: readonly Identity[],
  wishes: PeerWishes,
): TlsNegotiationError {
  if (identities.length === 0)
    return new TlsNegotiationError(
      'there is no credential for the name that the client asked for',
      'unrecognized_name',
    );
  const reasons = identities.map(
    (identity) => `${describeKey(identity.kind)} ${whatIsMissing(settings, identity, wishes)}`,
  );
  return new TlsNegotiationError(
    `no certificate suits the client in ${wishes.version}: ${[...new Set(reasons)].join('; ')}`,
  );
}

function chooseScheme(settings: Settings, identity: Identity, wishes: PeerWishes): SignatureScheme | undefined {
  const { spec } = identity.kind;
  const usable = settings.schemes.filter(
    (scheme) => wishes.schemes.includes(scheme.code) && schemeFits(scheme, identity.kind, wishes.version),
  );
  if (!spec) return usable[0];
  if (!listsCurve(settings, spec, wishes)) return usable.find((scheme) => impliesCurveInTls12(scheme, spec));
  // TLS 1.2 allows any hash on any curve. The one that TLS 1.3 ties to the curve matches its strength.
  return usable.find(({ curve }) => isCurve(curve, spec)) ?? usable[0];
}

/** RFC 8422 §5.1. A client that lists no groups leaves the curve to the server (§4), and a server never lists any. */
function listsCurve(settings: Settings, spec: ECParameterSpec, { groups }: PeerWishes): boolean {
  return !groups || tls12CodesOf([...settings.groups, ...GROUPS], spec).some((code) => groups.includes(code));
}

/** Ranks an identity. An issuer that the peer names counts most, then a curve that is safe, then the chain's schemes. */
function merit(settings: Settings, { chain, chainSchemes, kind: { spec } }: Identity, wishes: PeerWishes): number {
  const isListed = (name: Uint8Array): boolean => wishes.authorities.some((authority) => sameBytes(authority, name));
  // In TLS 1.2, OpenSSL refuses a client's certificate on a curve that the client itself did not list.
  const isRisky =
    wishes.version === 'TLSv1.2' && !wishes.groups && spec && tls12CodesOf(settings.groups, spec).length === 0;
  return (
    4 * Number(chain.some(({ issuer }) => isListed(issuer.der))) +
    2 * Number(!isRisky) +
    Number(chainSchemesAccepted(chainSchemes, wishes.chainSchemes ?? wishes.schemes))
  );
}

function whatIsMissing(settings: Settings, identity: Identity, wishes: PeerWishes): string {
  if (isMlDsa(identity.kind) && wishes.version === 'TLSv1.2') return 'needs TLSv1.3';
  const fitting = (schemes: readonly SignatureScheme[]): SignatureScheme[] =>
    schemes.filter((scheme) => schemeFits(scheme, identity.kind, wishes.version));
  const names = (schemes: SignatureScheme[]): string => schemes.map(({ name }) => name).join(' or ');
  const ours = fitting(settings.schemes);
  if (ours.length === 0)
    return `needs ${names(fitting(SIGNATURE_SCHEMES)) || 'a custom scheme'} in our signatureSchemes`;
  if (!ours.some(({ code }) => wishes.schemes.includes(code)))
    return `needs ${names(ours)} in the client's signatureSchemes`;
  if (!chooseScheme(settings, identity, wishes)) return "needs that curve in the client's groups";
  return 'needs a suite for that kind of key in the cipherSuites of both sides';
}
