import { constructedTag, der } from '@anycurve/der';
import { PublicKey } from '@anycurve/spi';
import { CertificateRequest, EXTENSION_REQUEST, type RequestAttribute } from '../certificates/request.ts';
import { notAKey } from '../errors.ts';
import { encodeExtensions } from '../extensions/encode.ts';
import type { ExtensionsInit } from '../extensions/extensions.ts';
import { type Name, toName } from '../names/name.ts';
import { checkOptions, is, type Rules } from '../options.ts';
import { checkSigningKey, type Draft, sign, signAsync, SIGNING_RULES, type SigningOptions } from '../signing/sign.ts';

/** What goes into a request. */
export interface CertificateRequestInit extends SigningOptions {
  /** The name to ask for, or RFC 4514 text. */
  subject: Name | string;
  /** The public half of the signing key. It is needed only if the key's provider does not tell it. */
  publicKey?: PublicKey;
  /** The extensions to ask for. */
  extensions?: ExtensionsInit;
  /** Other attributes, such as a challenge password. */
  attributes?: readonly RequestAttribute[];
}

const RULES: Rules<CertificateRequestInit> = {
  ...SIGNING_RULES,
  subject: is.checkedLater,
  publicKey: is.checkedLater,
  extensions: is.object,
  attributes: is.array,
};

/**
 * Makes and signs a PKCS#10 request.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { createCertificateRequest, readPrivateKey } from '@anycurve/x509';
 *
 * const request = createCertificateRequest({
 *   subject: 'CN=example.com',
 *   signingKey: readPrivateKey(readFileSync('server.key')),
 *   extensions: { subjectAltName: [{ type: 'dns', value: 'example.com' }] },
 * });
 * console.log(request.toPem().split('\n')[0]); // -----BEGIN CERTIFICATE REQUEST-----
 * ```
 * @throws An `X509Error`: `KEY_MISMATCH` if the signing key is not that of `publicKey`, `UNSUPPORTED_ALGORITHM` if the
 * key cannot sign with the hash, or `INVALID_ARGUMENT` for a bad option, such as a subject that is no name. An error of
 * the provider that signs passes through.
 */
export function createCertificateRequest(init: CertificateRequestInit): CertificateRequest {
  return sign(draft(init), init);
}

/**
 * Does what {@link createCertificateRequest} does, with a key whose provider may be asynchronous.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { createCertificateRequestAsync, readPrivateKey } from '@anycurve/x509';
 *
 * const signingKey = readPrivateKey(readFileSync('alice.key'));
 * const request = await createCertificateRequestAsync({ subject: 'CN=Alice', signingKey });
 * console.log(request.verifySignature()); // true
 * ```
 * @throws What {@link createCertificateRequest} throws.
 */
export async function createCertificateRequestAsync(init: CertificateRequestInit): Promise<CertificateRequest> {
  return signAsync(draft(init), init);
}

function draft(init: CertificateRequestInit): Draft<CertificateRequest> {
  checkOptions('createCertificateRequest', init, RULES);
  checkSigningKey(init);
  const { publicKey = init.signingKey.getPublicKey(), attributes = [] } = init;
  if (!(publicKey instanceof PublicKey)) throw notAKey('a request needs a publicKey', 'readPublicKey');
  return {
    noun: 'the request',
    publicKey,
    encode: () => {
      const extensions = encodeExtensions(init.extensions);
      const all = extensions ? [...attributes, { oid: EXTENSION_REQUEST, values: [extensions] }] : attributes;
      const encoded = all.map(({ oid, values }) => der.sequence(der.oid(oid), der.setOf(values)));
      return der.sequence(
        der.integer(0),
        toName(init.subject).der,
        publicKey.getEncoded(),
        der.setOf(encoded, constructedTag(0)),
      );
    },
    parse: (encoded) => CertificateRequest.fromDer(encoded, { allowWeak: true }),
  };
}
