import { generateKeyPair } from '@anycurve/spi';
import { utf8 } from '@anycurve/testing';
import { caExtensions, createCertificate, createCrl, endEntityExtensions } from '@anycurve/x509';
import { CmsError, createTimestampResponse } from '../../src/index.ts';

export const CONTENT = utf8('The parties agree.\n');
export const POLICY = '2.999.1';

const start = Math.floor(Date.now() / 1000) * 1000;
/** So many days from now. */
export const day = (days) => new Date(start + days * 86_400_000);

/** Gives a key and its certificate, in the shape of a signer. Without an issuer it is a root. */
export function party(name, { issuer, kind = 'P-256', keys = generateKeyPair(kind), ...init } = {}) {
  const certificate = createCertificate({
    subject: name.includes('=') ? name : `CN=${name}`,
    publicKey: keys.publicKey,
    signingKey: issuer?.signingKey ?? keys.privateKey,
    issuer: issuer?.certificate,
    notBefore: day(-1000),
    notAfter: day(1000),
    extensions: issuer ? { keyUsage: ['digitalSignature'] } : caExtensions(),
    ...init,
  });
  return { signingKey: keys.privateKey, certificate };
}

export const root = party('Root');
export const roots = [root.certificate];
export const alice = party('Alice', { issuer: root });
export const bob = party('Bob', { issuer: root });

export const stamper = (name, init = {}) =>
  party(name, { issuer: root, extensions: endEntityExtensions({ purposes: ['timeStamping'] }), ...init });
export const tsa = stamper('Stamps');

export const authority =
  (options = {}) =>
  (request) =>
    createTimestampResponse(request, { ...tsa, policy: POLICY, ...options });

export const crlOfRoot = (entries = [], init = {}) =>
  createCrl({
    issuer: root.certificate,
    signingKey: root.signingKey,
    thisUpdate: day(-1),
    nextUpdate: day(1),
    entries,
    ...init,
  });

export function failure(step) {
  try {
    step();
  } catch (error) {
    return error;
  }
  throw new Error('it did not throw');
}

/** The code with which a step is refused, and that of the path's fault if there is one. */
export function refusal(step) {
  const error = failure(step);
  if (!(error instanceof CmsError)) throw error;
  return error.code === 'BAD_CHAIN' ? `BAD_CHAIN ${error.cause.code}` : error.code;
}

/** Gives a copy with one bit changed in the last byte of a part. */
export function damaged(whole, part) {
  const at = Buffer.from(whole).indexOf(part) + part.length - 1;
  if (at < part.length - 1) throw new Error('the part is not there');
  return new Uint8Array(whole).with(at, whole[at] ^ 1);
}
