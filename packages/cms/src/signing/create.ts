import { der } from '@anycurve/der';
import { Crl } from '@anycurve/x509';
import type { Subject } from '../checks/coverage.ts';
import { invalidArgument, writing } from '../errors.ts';
import { CONTENT_TYPES } from '../oids.ts';
import { checkOptions, is, type Rules } from '../options.ts';
import { Content, type ContentDigest } from '../signed/content.ts';
import { encodeParts, type Parts } from '../signed/parts.ts';
import { SignedData } from '../signed/signed-data.ts';
import { signWith, signWithAsync } from './signature.ts';
import { type Plan, planSigners, type Signer } from './signer.ts';

/** What a signed message holds. */
export interface SignedDataOptions {
  /** Leave the content out of the message. A signature on a digest is always detached. */
  detached?: boolean;
  /** The type of the content, as dotted text. By default, plain data. */
  contentType?: string;
  /** CRLs for the message to carry. */
  crls?: Iterable<Crl>;
}

/** The rules for `SignedDataOptions`. */
export const SIGNED_DATA_RULES: Rules<SignedDataOptions> = {
  detached: is.boolean,
  contentType: is.string,
  crls: is.iterable,
};

/**
 * Signs some content, or a digest of it, by one signer or by several.
 *
 * @example
 * ```ts
 * import { readFileSync, writeFileSync } from 'node:fs';
 * import { createSignedData } from '@anycurve/cms';
 * import { Certificate, readPrivateKey } from '@anycurve/x509';
 *
 * const signingKey = readPrivateKey(readFileSync('alice.key'));
 * const certificate = Certificate.parse(readFileSync('alice.pem'));
 * const content = readFileSync('message.txt');
 *
 * const message = createSignedData(content, { signingKey, certificate }, { detached: true });
 * writeFileSync('message.p7s', message.der);
 * console.log(message.signers[0].signatureAlgorithm.name); // SHA256withECDSA
 * ```
 * @throws A `CmsError`: `KEY_MISMATCH` if a key is not that of its certificate; `LEGACY_ALGORITHM` for SHA-1 or a short
 * RSA key without `allowLegacy`; `UNSUPPORTED_ALGORITHM`; `LIMIT_EXCEEDED`; or `INVALID_ARGUMENT`. The errors of a
 * key's provider pass through, such as an `AsyncOnlyError` for a key that needs {@link createSignedDataAsync}.
 */
export function createSignedData(
  content: Uint8Array | ContentDigest,
  signers: Signer | readonly Signer[],
  options: SignedDataOptions = {},
): SignedData {
  const { plans, subject, unsigned } = prepare(content, signers, options);
  return assemble({ ...unsigned, signerInfos: plans.map((plan) => signWith(plan, subject)) });
}

/**
 * The async twin of {@link createSignedData}, for keys that need it and for time stamps.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { createSignedDataAsync, createTimestampResponse, verifySignedData } from '@anycurve/cms';
 * import { Certificate, readPrivateKey, readRoots } from '@anycurve/x509';
 *
 * const load = (name: string) => ({
 *   signingKey: readPrivateKey(readFileSync(`${name}.key`)),
 *   certificate: Certificate.parse(readFileSync(`${name}.pem`)),
 * });
 * // This authority is your own. For one on the web, use httpAuthority.
 * const timestamp = (request: Uint8Array) => createTimestampResponse(request, { ...load('tsa'), policy: '2.999.1' });
 *
 * const message = await createSignedDataAsync(readFileSync('message.txt'), { ...load('alice'), timestamp });
 * const [signer] = verifySignedData(message, { roots: readRoots(readFileSync('ca.pem')) }).signers;
 * console.log(`${signer.timestamp?.certificate.subject}`); // CN=Clock
 * ```
 * @throws What {@link createSignedData} throws, and with a `timestamp` what {@link requestTimestamp} throws.
 */
export async function createSignedDataAsync(
  content: Uint8Array | ContentDigest,
  signers: Signer | readonly Signer[],
  options: SignedDataOptions = {},
): Promise<SignedData> {
  const { plans, subject, unsigned } = prepare(content, signers, options);
  return assemble({ ...unsigned, signerInfos: await signInTurn(plans, subject) });
}

function prepare(
  given: Uint8Array | ContentDigest,
  signers: Signer | readonly Signer[],
  options: SignedDataOptions,
): { plans: Plan[]; subject: Subject; unsigned: Parts } {
  checkOptions('createSignedData', options, SIGNED_DATA_RULES);
  const content = Content.from(given);
  const plans = planSigners(signers, content.onlyHash);
  const unsigned = unsignedParts(plans, options);
  if (options.detached === false && !content.bytes) throw invalidArgument('a signature on a digest is always detached');
  return {
    plans,
    subject: { content, contentType: unsigned.contentType },
    unsigned: { ...unsigned, content: options.detached ? undefined : content.bytes },
  };
}

/** Gives all of a message but its content and its signatures. */
export function unsignedParts(plans: readonly Plan[], options: SignedDataOptions): Parts {
  const { contentType = CONTENT_TYPES.data } = options;
  writing('the content type', () => der.oid(contentType));
  const crls = [...(options.crls ?? [])];
  if (!crls.every((crl) => crl instanceof Crl)) throw invalidArgument('expected a Crl: read files with Crl.parseAll');
  return {
    digestAlgorithms: plans.map(({ encodedHash }) => encodedHash),
    contentType,
    content: undefined,
    certificates: plans.flatMap(({ certificates }) => certificates),
    revocations: crls.map((crl) => crl.der),
    signerInfos: [],
  };
}

/** One after the other, since a token or a person may serve only one at a time. */
export async function signInTurn(plans: readonly Plan[], subject: Subject): Promise<Uint8Array[]> {
  const signerInfos: Uint8Array[] = [];
  for (const plan of plans) signerInfos.push(await signWithAsync(plan, subject));
  return signerInfos;
}

/** Writes a message, and reads it back, which also holds it to the limits of a reader. */
export function assemble(parts: Parts): SignedData {
  return SignedData.fromBer(encodeParts(parts), undefined, {});
}
