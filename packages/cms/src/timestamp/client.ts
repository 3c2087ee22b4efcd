import { isBytes, messageOf } from '@anycurve/internal/arguments';
import { concat } from '@anycurve/internal/bytes';
import { printable } from '@anycurve/internal/text';
import { chunksOf } from '../container/index.ts';
import { CmsError, invalidArgument } from '../errors.ts';
import { checkLimit, CMS_LIMITS } from '../limits.ts';
import { checkOptions, is, type Rules } from '../options.ts';
import { TimestampRequest } from './request.ts';
import { Timestamp } from './timestamp.ts';
import { checkAnswers, verifyTimestamp } from './verify.ts';

/** A way to reach a time-stamping authority: it takes an encoded request, and gives the encoded response. */
export type TimestampAuthority = (request: Uint8Array<ArrayBuffer>) => Uint8Array | Promise<Uint8Array>;

/** How to reach an authority over HTTP. */
export interface HttpAuthorityOptions {
  /** The function that sends the request, such as the global `fetch`. */
  fetch: (url: string, init: RequestInit) => Promise<Response>;
  /** The milliseconds to wait for the whole answer. By default 30,000. */
  timeout?: number;
}

/** A timer takes no longer delay. */
const LONGEST_TIMEOUT = 2 ** 31 - 1;

const RULES: Rules<HttpAuthorityOptions> = {
  fetch: is.function,
  timeout: [
    'a whole number of milliseconds',
    (value) => Number.isInteger(value) && Number(value) > 0 && Number(value) <= LONGEST_TIMEOUT,
  ],
};

const DEFAULT_TIMEOUT = 30_000;

/**
 * Sends a request to an authority, and gives the stamp if it answers that request. Its signature is checked too, if it
 * carries its certificate. Whether the authority deserves trust is for `verifyTimestamp` to say.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { createTimestampRequest, createTimestampResponse, requestTimestamp } from '@anycurve/cms';
 * import { Certificate, readPrivateKey } from '@anycurve/x509';
 *
 * // This authority is your own. For one on the web, use httpAuthority.
 * const signingKey = readPrivateKey(readFileSync('tsa.key'));
 * const certificate = Certificate.parse(readFileSync('tsa.pem'));
 * const authority = (request: Uint8Array) =>
 *   createTimestampResponse(request, { signingKey, certificate, policy: '2.999.1' });
 *
 * const request = createTimestampRequest(readFileSync('message.txt'));
 * const stamp = await requestTimestamp(request, authority);
 * console.log(stamp.nonce === request.nonce); // true
 * ```
 * @throws A `CmsError`: `TIMESTAMP_REFUSED` if no stamp came; `BAD_TIMESTAMP` if it answers another request or breaks
 * RFC 3161; `BAD_SIGNATURE`, `SIGNER_NOT_FOUND` or another code of {@link verifyTimestamp} if its signature does not
 * hold; or `INVALID_ARGUMENT`. What an authority of your own throws passes through.
 */
export async function requestTimestamp(request: TimestampRequest, authority: TimestampAuthority): Promise<Timestamp> {
  if (!(request instanceof TimestampRequest)) throw invalidArgument('make the request with createTimestampRequest');
  if (typeof authority !== 'function') throw invalidArgument('the authority must be a function: see httpAuthority');
  const response = await authority(new Uint8Array(request.der));
  if (!isBytes(response)) throw invalidArgument('the authority must give its response as a Uint8Array');
  const stamp = readStamp(response);
  if (request.wantsCertificate) verifyTimestamp(stamp, { request, allowUntrustedSigner: true, allowLegacy: true });
  else checkAnswers(stamp, request);
  return stamp;
}

function readStamp(response: Uint8Array): Timestamp {
  try {
    return Timestamp.parse(response);
  } catch (cause) {
    if (!(cause instanceof CmsError) || cause.code === 'TIMESTAMP_REFUSED') throw cause;
    throw new CmsError('TIMESTAMP_REFUSED', `the authority's answer is no time stamp: ${cause.message}`, { cause });
  }
}

/**
 * Gives the authority at an `http` or `https` address (RFC 3161 §3.4). A user and a password in the address are sent as
 * basic authentication. Redirects are not followed.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { createTimestampRequest, createTimestampResponseAsync, httpAuthority, requestTimestamp } from '@anycurve/cms';
 * import { Certificate, readPrivateKey } from '@anycurve/x509';
 *
 * // A stand-in for the global fetch, which answers as an authority's server does.
 * const signingKey = readPrivateKey(readFileSync('tsa.key'));
 * const certificate = Certificate.parse(readFileSync('tsa.pem'));
 * async function fetch(_url: string, { body }: RequestInit) {
 *   const options = { signingKey, certificate, policy: '2.999.1' };
 *   return new Response(await createTimestampResponseAsync(body as Uint8Array, options));
 * }
 *
 * const authority = httpAuthority('https://tsa.example', { fetch, timeout: 10_000 });
 * const stamp = await requestTimestamp(createTimestampRequest(readFileSync('message.txt')), authority);
 * console.log(stamp.policy); // 2.999.1
 * ```
 * @throws A `CmsError` with the code `INVALID_ARGUMENT`, for another kind of address or without `fetch`. The authority
 * itself rejects with `TIMESTAMP_REFUSED` if the request fails or times out, or if the answer has a bad status or over
 * 1 MiB.
 */
export function httpAuthority(url: string | URL, options: HttpAuthorityOptions): TimestampAuthority {
  checkOptions('httpAuthority', options, RULES);
  const { fetch, timeout = DEFAULT_TIMEOUT } = options;
  if (!fetch) throw invalidArgument('httpAuthority needs a fetch function');
  const { address, headers } = parseAddress(String(url));
  return async (body) => {
    try {
      const signal = AbortSignal.timeout(timeout);
      return await readAnswer(await fetch(address.href, { method: 'POST', headers, body, redirect: 'manual', signal }));
    } catch (cause) {
      const reason = printable(messageOf((cause as Error | undefined)?.cause ?? cause));
      throw new CmsError('TIMESTAMP_REFUSED', `no time stamp came from ${address.host}: ${reason}`, { cause });
    }
  };
}

function parseAddress(url: string): { address: URL; headers: Record<string, string> } {
  const address = URL.canParse(url) ? new URL(url) : undefined;
  if (address?.protocol !== 'http:' && address?.protocol !== 'https:') {
    throw invalidArgument('the address of a time-stamping authority must begin with http:// or https://');
  }
  const headers: Record<string, string> = { 'content-type': 'application/timestamp-query' };
  if (address.username || address.password) {
    const unescaped = `${address.username}:${address.password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
      String.fromCharCode(parseInt(hex, 16)),
    );
    headers.authorization = `Basic ${btoa(unescaped)}`;
    address.username = address.password = '';
  }
  return { address, headers };
}

async function readAnswer({ ok, status, body }: Response): Promise<Uint8Array> {
  if (!ok || !body) {
    await body?.cancel().catch(() => undefined);
    throw new CmsError('TIMESTAMP_REFUSED', `it answered with HTTP status ${status}`);
  }
  const pieces: Uint8Array[] = [];
  let size = 0;
  for await (const piece of chunksOf(body, 'its answer')) {
    checkLimit('the size of its answer in bytes', (size += piece.length), CMS_LIMITS.timestampBytes);
    pieces.push(piece);
  }
  return concat(pieces);
}
