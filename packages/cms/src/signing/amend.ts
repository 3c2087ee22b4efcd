// Additions to a message that is signed already. None of them checks the signatures that are there.
import type { Subject } from '../checks/coverage.ts';
import { invalidArgument } from '../errors.ts';
import { checkOptions, is } from '../options.ts';
import { chooseContent, Content, type ContentDigest } from '../signed/content.ts';
import { checkHasSigners, type SignedData, toSignedData } from '../signed/signed-data.ts';
import { withUnsignedAttributes } from '../signed/signer-info.ts';
import { attribute, valuesOf } from '../syntax/attributes.ts';
import type { TimestampAuthority } from '../timestamp/client.ts';
import { assemble } from './create.ts';
import { signWith, signWithAsync, withTimestamp } from './signature.ts';
import { type Plan, planSigner, type Signer } from './signer.ts';

/** What a further signer signs. */
export interface AddSignerOptions {
  /** The content of a detached message, or its digest. */
  content?: Uint8Array | ContentDigest;
}

/** What a countersigner signs. */
export interface CountersignOptions {
  /** The index, in the message's `signers`, of the signature. It may be left out if there is only one. */
  signer?: number;
}

/** A signature that is still to be made, and the way to put it into its message. */
interface Amendment {
  plan: Plan;
  subject: Subject;
  insert(signerInfo: Uint8Array): SignedData;
}

/**
 * Gives a message with one more signer of the same content. It does not check those who signed before.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { addSigner, addSignerAsync } from '@anycurve/cms';
 * import { Certificate, readPrivateKey } from '@anycurve/x509';
 *
 * const signingKey = readPrivateKey(readFileSync('developer.key'));
 * const certificate = Certificate.parse(readFileSync('developer.pem'));
 *
 * const message = addSigner(readFileSync('signed.p7m'), { signingKey, certificate });
 * console.log(message.signers.length); // 2
 *
 * // The twin also takes keys whose provider is asynchronous, and a timestamp.
 * const same = await addSignerAsync(readFileSync('signed.p7m'), { signingKey, certificate });
 * console.log(same.signers.length); // 2
 * ```
 * @throws What {@link createSignedData} throws, and what `SignedData.parse` throws. Also a `CmsError`:
 * `CONTENT_REQUIRED` for a detached message without its `content`, or `CONTENT_MISMATCH` if the message holds other
 * content than that.
 */
export function addSigner(
  message: SignedData | Uint8Array | string,
  signer: Signer,
  options: AddSignerOptions = {},
): SignedData {
  const { plan, subject, insert } = furtherSigner(toSignedData(message), signer, options);
  return insert(signWith(plan, subject));
}

/**
 * The async twin of {@link addSigner}.
 *
 * @throws What {@link addSigner} throws, and with a `timestamp` what {@link requestTimestamp} throws.
 */
export async function addSignerAsync(
  message: SignedData | Uint8Array | string,
  signer: Signer,
  options: AddSignerOptions = {},
): Promise<SignedData> {
  const { plan, subject, insert } = furtherSigner(toSignedData(message), signer, options);
  return insert(await signWithAsync(plan, subject));
}

/**
 * Gives a message in which one signature is itself signed (RFC 5652 §11.4). It does not check that signature.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { countersign, verifySignedData } from '@anycurve/cms';
 * import { Certificate, readPrivateKey, readRoots } from '@anycurve/x509';
 *
 * const signingKey = readPrivateKey(readFileSync('developer.key'));
 * const certificate = Certificate.parse(readFileSync('developer.pem'));
 * const roots = readRoots(readFileSync('ca.pem'));
 *
 * const witnessed = countersign(readFileSync('signed.p7m'), { signingKey, certificate });
 * const [witness] = verifySignedData(witnessed, { roots }).signers[0].countersigners;
 * console.log(witness.valid && `${witness.certificate.subject}`); // CN=Developer
 * ```
 * @throws What {@link createSignedData} throws, and what `SignedData.parse` throws. Also a `CmsError`: `NO_SIGNERS`, or
 * `INVALID_ARGUMENT` if there are several and `signer` does not name one.
 */
export function countersign(
  message: SignedData | Uint8Array | string,
  signer: Signer,
  options: CountersignOptions = {},
): SignedData {
  const { plan, subject, insert } = countersigner(toSignedData(message), signer, options);
  return insert(signWith(plan, subject));
}

/**
 * The async twin of {@link countersign}.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { countersignAsync } from '@anycurve/cms';
 * import { Certificate, readPrivateKey } from '@anycurve/x509';
 *
 * const signingKey = readPrivateKey(readFileSync('developer.key'));
 * const certificate = Certificate.parse(readFileSync('developer.pem'));
 * const signed = readFileSync('signed.p7m');
 *
 * const witnessed = await countersignAsync(signed, { signingKey, certificate }, { signer: 0 });
 * console.log(witnessed.signers[0].unsignedAttributes.length); // 1
 * ```
 * @throws What {@link countersign} throws, and with a `timestamp` what {@link requestTimestamp} throws.
 */
export async function countersignAsync(
  message: SignedData | Uint8Array | string,
  signer: Signer,
  options: CountersignOptions = {},
): Promise<SignedData> {
  const { plan, subject, insert } = countersigner(toSignedData(message), signer, options);
  return insert(await signWithAsync(plan, subject));
}

/**
 * Gives a message in which every signature that had no time stamp has one.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { addTimestamps, createTimestampResponse, verifySignedData } from '@anycurve/cms';
 * import { Certificate, readPrivateKey, readRoots } from '@anycurve/x509';
 *
 * // This authority is your own. For one on the web, use httpAuthority.
 * const signingKey = readPrivateKey(readFileSync('tsa.key'));
 * const certificate = Certificate.parse(readFileSync('tsa.pem'));
 * const authority = (request: Uint8Array) =>
 *   createTimestampResponse(request, { signingKey, certificate, policy: '2.999.1' });
 *
 * const stamped = await addTimestamps(readFileSync('signed.p7m'), authority);
 * const [signer] = verifySignedData(stamped, { roots: readRoots(readFileSync('ca.pem')) }).signers;
 * console.log(`${signer.timestamp?.certificate.subject}`); // CN=Clock
 * ```
 * @throws What {@link requestTimestamp} throws, what `SignedData.parse` throws, and a `CmsError` with the code
 * `NO_SIGNERS`.
 */
export async function addTimestamps(
  signed: SignedData | Uint8Array | string,
  authority: TimestampAuthority,
): Promise<SignedData> {
  const message = toSignedData(signed);
  checkHasSigners(message);
  const signerInfos: Uint8Array[] = [];
  for (const signer of message.signers) {
    const isStamped = valuesOf(signer.unsignedAttributes, 'timeStampToken').length > 0;
    signerInfos.push(isStamped ? signer.der : await withTimestamp(signer, authority));
  }
  return assemble({ ...message.parts, signerInfos });
}

function furtherSigner({ parts }: SignedData, signer: Signer, options: AddSignerOptions): Amendment {
  checkOptions('addSigner', options, { content: is.checkedLater });
  const given = options.content === undefined ? undefined : Content.from(options.content);
  const content = chooseContent(parts.content && new Content(parts.content), given);
  const plan = planSigner(signer, content.onlyHash);
  const insert = (signerInfo: Uint8Array): SignedData =>
    assemble({
      ...parts,
      digestAlgorithms: [...parts.digestAlgorithms, plan.encodedHash],
      certificates: [...parts.certificates, ...plan.certificates],
      signerInfos: [...parts.signerInfos, signerInfo],
    });
  return { plan, subject: { content, contentType: parts.contentType }, insert };
}

function countersigner(message: SignedData, signer: Signer, options: CountersignOptions): Amendment {
  checkOptions('countersign', options, { signer: is.number });
  checkHasSigners(message);
  const { parts, signers } = message;
  const index = options.signer ?? (signers.length === 1 ? 0 : NaN);
  if (!(index in signers)) throw invalidArgument(`say which signer to countersign, from 0 to ${signers.length - 1}`);
  const plan = planSigner(signer);
  const insert = (signerInfo: Uint8Array): SignedData => {
    const countersigned = withUnsignedAttributes(signers[index], [attribute('countersignature', signerInfo)]);
    return assemble({
      ...parts,
      certificates: [...parts.certificates, ...plan.certificates],
      signerInfos: parts.signerInfos.with(index, countersigned),
    });
  };
  return { plan, subject: { content: new Content(signers[index].signature), contentType: undefined }, insert };
}
