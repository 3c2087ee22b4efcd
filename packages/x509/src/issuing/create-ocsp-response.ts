import { constructedTag, der, DerReader, primitiveTag, Tag } from '@anycurve/der';
import { Certificate } from '../certificates/certificate.ts';
import { invalidArgument } from '../errors.ts';
import { encodeExtensions } from '../extensions/encode.ts';
import type { ExtensionsInit } from '../extensions/extensions.ts';
import type { RevocationReason } from '../extensions/revocation.ts';
import { positionOf } from '../extensions/write-parts.ts';
import { WRITERS } from '../extensions/writers.ts';
import {
  certificateIdOf,
  checkSubject,
  encodeCertificateId,
  identifies,
  keyHashOf,
  type OcspCertificateId,
} from '../ocsp/certificate-id.ts';
import { NONCE_OID, SignedPart } from '../ocsp/parts.ts';
import { OcspRequest } from '../ocsp/request.ts';
import { BASIC_RESPONSE_OID, OcspResponse, type OcspResponseStatus, RESPONSE_STATUSES } from '../ocsp/response.ts';
import { checkOptions, instanceOf, is, oneOf, type Rules } from '../options.ts';
import { type Draft, sign, signAsync, SIGNING_RULES, type SigningOptions } from '../signing/sign.ts';
import { checkPeriod } from './period.ts';

/** What to say about one certificate. */
export interface OcspAnswerInit {
  /** The certificate, its serial number, or one of the `questions` of a request. */
  certificate: Certificate | bigint | OcspCertificateId;
  /** Its status. A question about another issuer's certificate is answered with `unknown`, whatever this says. */
  status: 'good' | 'revoked' | 'unknown';
  /** When it was revoked. By default `thisUpdate`. */
  revocationDate?: Date;
  /** Why it was revoked. */
  reason?: RevocationReason;
  /** The extensions of this answer, such as `invalidityDate`. */
  extensions?: ExtensionsInit;
}

/** What goes into an OCSP response. */
export interface OcspResponseInit extends SigningOptions {
  /** The CA that issued the certificates. */
  issuer: Certificate;
  /** The certificate of `signingKey`, if that is not the CA's own: one from the CA with the purpose `ocspSigning`. */
  responder?: Certificate;
  /** What to say about each certificate. */
  answers: readonly OcspAnswerInit[];
  /** The request that is answered. Its nonce is repeated, and certificates are named as it names them. */
  request?: OcspRequest;
  /** When the answers were known to be true. By default, now. */
  thisUpdate?: Date;
  /** When newer ones are due. Without it, the response should not be cached. */
  nextUpdate?: Date;
  /** When it is signed. By default, now. */
  producedAt?: Date;
  /** How the signer is named. By default by its `key`. */
  responderId?: 'key' | 'name';
  /** Further extensions of the response itself. */
  extensions?: ExtensionsInit;
}

/** Made on demand, so that a bundle that issues nothing can drop them. */
const rules = (): Rules<OcspResponseInit> => ({
  ...SIGNING_RULES,
  issuer: is.checkedLater,
  responder: instanceOf(Certificate, 'a Certificate'),
  answers: is.array,
  request: instanceOf(OcspRequest, 'an OcspRequest'),
  thisUpdate: is.date,
  nextUpdate: is.date,
  producedAt: is.date,
  responderId: oneOf(['key', 'name']),
  extensions: is.object,
});

const answerRules = (): Rules<OcspAnswerInit> => ({
  certificate: is.checkedLater,
  status: is.checkedLater,
  revocationDate: is.date,
  reason: is.string,
  extensions: is.object,
});

/**
 * Makes and signs an OCSP response.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Certificate, createOcspRequest, createOcspResponse, readPrivateKey } from '@anycurve/x509';
 *
 * const issuer = Certificate.parse(readFileSync('ca.pem'));
 * const signingKey = readPrivateKey(readFileSync('ca.key'));
 * const request = createOcspRequest({ certificates: [1234n], issuer });
 *
 * // `good` is only for a certificate that the CA knows it has issued, and has not revoked.
 * const statuses = new Map<bigint, 'good' | 'revoked'>([[1234n, 'revoked']]);
 * const answers = request.questions.map((question) => ({
 *   certificate: question,
 *   status: statuses.get(question.serialNumber) ?? ('unknown' as const),
 * }));
 * const response = createOcspResponse({ issuer, signingKey, request, answers });
 * console.log(response.find(1234n, issuer)?.status); // revoked
 * ```
 * @throws An `X509Error`: `KEY_MISMATCH` if the signing key is not the responder's, `UNSUPPORTED_ALGORITHM` if the key
 * cannot sign with the hash, or `INVALID_ARGUMENT` for a bad option, such as a `responder` that the issuer did not
 * appoint. An error of the provider that signs passes through.
 */
export function createOcspResponse(init: OcspResponseInit): OcspResponse {
  return wrap(sign(draft(init), init), init);
}

/**
 * Does what {@link createOcspResponse} does, with a key whose provider may be asynchronous.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Certificate, createOcspResponseAsync, readPrivateKey } from '@anycurve/x509';
 *
 * const issuer = Certificate.parse(readFileSync('ca.pem'));
 * const signingKey = readPrivateKey(readFileSync('ca.key'));
 * const certificate = Certificate.parse(readFileSync('server.pem'));
 * const response = await createOcspResponseAsync({ issuer, signingKey, answers: [{ certificate, status: 'good' }] });
 * console.log(response.answers[0].status); // good
 * ```
 * @throws What {@link createOcspResponse} throws.
 */
export async function createOcspResponseAsync(init: OcspResponseInit): Promise<OcspResponse> {
  return wrap(await signAsync(draft(init), init), init);
}

/**
 * Makes the response of a responder that does not answer, such as `malformedRequest`. It has no signature.
 *
 * @example
 * ```ts
 * import { createOcspRefusal } from '@anycurve/x509';
 *
 * const response = createOcspRefusal('tryLater');
 * console.log(response.status, response.der.length); // tryLater 5
 * ```
 * @throws An `X509Error` with `INVALID_ARGUMENT` for any other status, such as `successful`.
 */
export function createOcspRefusal(status: Exclude<OcspResponseStatus, 'successful'>): OcspResponse {
  const code = 1 + positionOf(String(status), RESPONSE_STATUSES.slice(1));
  return OcspResponse.fromDer(der.sequence(der.integer(code, Tag.ENUMERATED)));
}

function draft(init: OcspResponseInit): Draft<SignedPart> {
  checkOptions('createOcspResponse', init, rules());
  const now = new Date();
  const { issuer, responder = issuer, answers = [], request, thisUpdate = now, nextUpdate, producedAt = now } = init;
  checkResponder(responder, issuer);
  if (answers.length === 0) throw invalidArgument('an OCSP response needs answers');
  if (nextUpdate) checkPeriod({ thisUpdate, nextUpdate });
  return {
    noun: 'the OCSP response',
    publicKey: responder.publicKey,
    encode() {
      const nonce = request?.extensions.filter(({ oid }) => oid === NONCE_OID);
      const extensions = encodeExtensions(init.extensions, { other: nonce });
      return der.sequence(
        init.responderId === 'name'
          ? der.explicit(1, responder.subject.der)
          : der.explicit(2, der.octetString(keyHashOf(responder))),
        der.generalizedTime(producedAt),
        der.sequenceOf(answers.map((answer) => encodeAnswer(answer, init, thisUpdate))),
        extensions && der.explicit(1, extensions),
      );
    },
    parse: (encoding) => new SignedPart(encoding),
  };
}

function checkResponder(responder: Certificate, issuer: Certificate): void {
  if (!(issuer instanceof Certificate)) throw invalidArgument('issuer must be a Certificate');
  if (responder.equals(issuer)) return;
  if (!responder.issuer.equals(issuer.subject) || !responder.extension('extendedKeyUsage')?.includes('ocspSigning')) {
    throw invalidArgument('responder must be a certificate from the issuer, with the purpose ocspSigning');
  }
}

function encodeAnswer(answer: OcspAnswerInit, init: OcspResponseInit, thisUpdate: Date): Uint8Array {
  checkOptions('an OCSP answer', answer, answerRules());
  const { id, isOurs } = identify(answer.certificate, init);
  const status = encodeStatus(answer, thisUpdate);
  const extensions = encodeExtensions(answer.extensions);
  return der.sequence(
    encodeCertificateId(id),
    isOurs ? status : encodeStatus({ status: 'unknown' }, thisUpdate),
    der.generalizedTime(thisUpdate),
    init.nextUpdate && der.explicit(0, der.generalizedTime(init.nextUpdate)),
    extensions && der.explicit(1, extensions),
  );
}

/** A question is a stranger's, and its serial number may be that of another CA's certificate. */
function identify(
  given: OcspAnswerInit['certificate'],
  { issuer, request }: OcspResponseInit,
): { id: OcspCertificateId; isOurs: boolean } {
  if (typeof given === 'object' && given !== null && 'issuerKeyHash' in given) {
    return { id: given, isOurs: identifies(given.serialNumber, issuer)(given) };
  }
  checkSubject(given, issuer);
  return { id: request?.find(given, issuer) ?? certificateIdOf(given, issuer, 'SHA-1'), isOurs: true };
}

function encodeStatus(answer: Omit<OcspAnswerInit, 'certificate'>, thisUpdate: Date): Uint8Array {
  const { status, revocationDate, reason } = answer;
  const choice = positionOf(String(status), ['good', 'revoked', 'unknown']);
  if (status === 'revoked') {
    const info = [
      der.generalizedTime(revocationDate ?? thisUpdate),
      reason && der.explicit(0, WRITERS.reasonCode.write(reason)),
    ];
    return der.element(constructedTag(choice), info);
  }
  if (revocationDate || reason)
    throw invalidArgument(`a certificate that is ${status} has no revocationDate or reason`);
  return der.element(primitiveTag(choice), []);
}

/** A delegated responder's certificate goes along. The CA's own is known to whoever asks. */
function wrap({ der: encoding }: SignedPart, { issuer, responder = issuer }: OcspResponseInit): OcspResponse {
  const certificates = !responder.equals(issuer) && der.explicit(0, der.sequence(responder.der));
  const basic = der.sequence(new DerReader(encoding).contents(), certificates);
  const bytes = der.sequence(der.oid(BASIC_RESPONSE_OID), der.octetString(basic));
  return OcspResponse.fromDer(der.sequence(der.integer(0, Tag.ENUMERATED), der.explicit(0, bytes)));
}
