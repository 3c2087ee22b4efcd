import { MessageDigest } from '@anycurve/spi';
import type { Certificate } from '../certificates/certificate.ts';
import type { AuthorityKeyIdentifier } from '../extensions/identity.ts';
import { publicKeyBits } from '../keys/decode.ts';

/** Method 1 of RFC 5280 §4.2.1.2, which OpenSSL and keytool use too. It is a label, so SHA-1 does no harm. */
export function keyIdentifier(publicKeyInfo: Uint8Array): Uint8Array {
  return MessageDigest.getInstance('SHA-1').digest(publicKeyBits(publicKeyInfo));
}

/** Points at an issuer's key by the identifier that its own certificate gives. */
export function authorityIdentifier(issuer: Certificate): AuthorityKeyIdentifier {
  return { keyIdentifier: issuer.extension('subjectKeyIdentifier') ?? keyIdentifier(issuer.publicKeyInfo) };
}
