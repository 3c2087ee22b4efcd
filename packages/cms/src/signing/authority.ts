// A time-stamping authority (RFC 3161 §2.4.2, RFC 5816).
import { der, primitiveTag } from '@anycurve/der';
import type { Certificate, SigningOptions } from '@anycurve/x509';
import { SIGNING_RULES } from '@anycurve/x509/internal';
import { CmsError, invalidArgument, writing } from '../errors.ts';
import { CONTENT_TYPES } from '../oids.ts';
import { checkOptions, is, IS_CERTIFICATE, requireBytes, type Rules } from '../options.ts';
import { isSupportedHash, startHash } from '../signed/hashes.ts';
import { VERSION } from '../timestamp/imprint.ts';
import { randomInteger, TimestampRequest } from '../timestamp/request.ts';
import { encodeResponse, type Refusal } from '../timestamp/status.ts';
import { authorityFault } from '../timestamp/verify.ts';
import { createSignedData, createSignedDataAsync } from './create.ts';
import type { Signer } from './signer.ts';

/** Who issues time stamps, and how. */
export interface TimestampResponseOptions extends SigningOptions {
  /** The certificate of the signing key. Its extended key usage must be critical, and name `timeStamping` alone. */
  certificate: Certificate;
  /** The intermediates that lead to a root, for requests that want the certificate. */
  chain?: Iterable<Certificate>;
  /** The policy under which stamps are issued, as dotted text. A request for another is refused. */
  policy: string;
  /** The time to state, in whole seconds. By default, now. */
  time?: Date;
  /** By how many milliseconds the time may be off, its cutting to seconds included. By default the stamp does not say. */
  accuracy?: number;
  /** A number that no other stamp of this authority has. By default, 128 random bits. */
  serialNumber?: bigint;
}

const RULES: Rules<TimestampResponseOptions> = {
  ...SIGNING_RULES,
  certificate: IS_CERTIFICATE,
  chain: is.iterable,
  policy: is.string,
  time: is.date,
  accuracy: ['a whole number of milliseconds above 0', (value) => Number.isSafeInteger(value) && Number(value) > 0],
  serialNumber: [
    'a bigint from 0 to 2^159 - 1',
    (value) => typeof value === 'bigint' && value >= 0n && value < 2n ** 159n,
  ],
};

/** With its sign, it stays within the 160 bits that RFC 3161 §2.4.2 has every reader take. */
const SERIAL_NUMBER_BYTES = 16;
const AS_TOKEN = { contentType: CONTENT_TYPES.tstInfo };

/**
 * Answers a request as a time-stamping authority. A request that is damaged, or that asks for a weak hash, another
 * policy or an extension, gets a response that says so: only your own faults throw.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { createTimestampRequest, createTimestampResponse, Timestamp } from '@anycurve/cms';
 * import { Certificate, readPrivateKey } from '@anycurve/x509';
 *
 * const signingKey = readPrivateKey(readFileSync('tsa.key'));
 * const certificate = Certificate.parse(readFileSync('tsa.pem'));
 * const request = createTimestampRequest(readFileSync('message.txt')).der;
 *
 * const response = createTimestampResponse(request, { signingKey, certificate, policy: '2.999.1', accuracy: 1000 });
 * console.log(Timestamp.parse(response).policy); // 2.999.1
 * ```
 * @throws What {@link createSignedData} throws. The `CmsError` has the code `INVALID_ARGUMENT` also for a certificate
 * that is not for time stamps, or is not valid at this time.
 */
export function createTimestampResponse(
  request: TimestampRequest | Uint8Array,
  options: TimestampResponseOptions,
): Uint8Array<ArrayBuffer> {
  const answer = prepare(request, options);
  return encodeResponse('failure' in answer ? answer : createSignedData(answer.info, answer.signer, AS_TOKEN).der);
}

/**
 * The async twin of {@link createTimestampResponse}. The example of {@link httpAuthority} uses it.
 *
 * @throws What {@link createTimestampResponse} throws.
 */
export async function createTimestampResponseAsync(
  request: TimestampRequest | Uint8Array,
  options: TimestampResponseOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  const answer = prepare(request, options);
  if ('failure' in answer) return encodeResponse(answer);
  return encodeResponse((await createSignedDataAsync(answer.info, answer.signer, AS_TOKEN)).der);
}

function prepare(
  given: TimestampRequest | Uint8Array,
  options: TimestampResponseOptions,
): { info: Uint8Array; signer: Signer } | Refusal {
  checkOptions('createTimestampResponse', options, RULES);
  const { policy, time = new Date(), accuracy, serialNumber, chain, ...signer } = options;
  if (!policy || !signer.certificate) throw invalidArgument('an authority needs its certificate, and a policy');
  const fault = authorityFault(signer.certificate, time);
  if (fault) throw new CmsError('INVALID_ARGUMENT', fault.message, { cause: fault });
  const request = given instanceof TimestampRequest ? given : readRequest(requireBytes(given, 'the request'));
  if ('failure' in request) return request;
  const refusal = objectionTo(request, options);
  if (refusal) return refusal;
  const info = writing('the time stamp', () =>
    der.sequence(
      der.integer(VERSION),
      der.oid(policy),
      request.encodedImprint,
      serialNumber === undefined ? randomInteger(SERIAL_NUMBER_BYTES) : der.integer(serialNumber),
      der.generalizedTime(time),
      accuracy !== undefined && encodeAccuracy(accuracy),
      request.nonce !== undefined && der.integer(request.nonce),
    ),
  );
  const carried = request.wantsCertificate ? { chain } : { includeCertificate: false };
  return { info, signer: { ...signer, ...carried, signingTime: time } };
}

function readRequest(encoded: Uint8Array): TimestampRequest | Refusal {
  try {
    return TimestampRequest.parse(encoded);
  } catch (error) {
    if (error instanceof CmsError) return { failure: 'badDataFormat', text: 'the request cannot be read' };
    throw error;
  }
}

function objectionTo(
  request: TimestampRequest,
  { policy, allowLegacy }: TimestampResponseOptions,
): Refusal | undefined {
  const { hash, digest } = request.imprint;
  if (!isSupportedHash(hash) || (hash === 'SHA-1' && !allowLegacy)) {
    return { failure: 'badAlg', text: 'the hash function is not accepted' };
  }
  if (digest.length !== startHash(hash).getDigestLength()) {
    return { failure: 'badDataFormat', text: 'the digest does not have the length of its hash function' };
  }
  if ((request.policy ?? policy) !== policy) {
    return { failure: 'unacceptedPolicy', text: `the only policy is ${policy}` };
  }
  return request.hasExtensions ? { failure: 'unacceptedExtension', text: 'no extension is accepted' } : undefined;
}

function encodeAccuracy(accuracy: number): Uint8Array {
  const [seconds, milliseconds] = [Math.floor(accuracy / 1000), accuracy % 1000];
  return der.sequence(
    seconds > 0 && der.integer(seconds),
    milliseconds > 0 && der.integer(milliseconds, primitiveTag(0)),
  );
}
