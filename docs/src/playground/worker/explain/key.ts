import { messageOf } from '@anycurve/internal/arguments';
import {
  ECParameterSpec,
  ECPublicKey,
  MessageDigest,
  type PrivateKey,
  type PublicKey,
  RawPublicKey,
  RSAPublicKey,
} from '@anycurve/spi';
import type { Certificate } from '@anycurve/x509';
import type { Card, Fact } from '../../protocol.ts';
import { digits, fact } from '../facts.ts';
import { curveFacts, weaknessOf } from './curve.ts';

/** Explains a public key. */
export function publicKeyCard(key: PublicKey): Card {
  return { title: `Public key: ${kindOf(key)}`, facts: [...keyFacts(key), ...valueFacts(key)] };
}

/** Explains a private key by its public half alone. */
export function privateKeyCard(key: PrivateKey, certificates: Certificate[]): Card {
  const summary = 'Whoever has this key can act as its owner. Only its public half is shown.';
  const publicKey = key.getPublicKey();
  if (!publicKey) return { title: `Private key: ${key.getAlgorithm()}`, summary, facts: [] };
  const owner = certificates.find((certificate) => holds(certificate, publicKey));
  return {
    title: `Private key: ${kindOf(publicKey)}`,
    summary,
    verdict: owner && { tone: 'good', text: `Belongs to the certificate of ${owner.subject}` },
    facts: [...keyFacts(publicKey), ...valueFacts(publicKey)],
  };
}

/** The facts of the key in a certificate or request. A key that cannot be read does not hide the rest. */
export function heldKeyFacts(holder: Pick<Certificate, 'publicKey'>): Fact[] {
  try {
    return keyFacts(holder.publicKey);
  } catch (error) {
    return [fact('Key', `Not usable: ${messageOf(error)}`)];
  }
}

function holds(certificate: Certificate, key: PublicKey): boolean {
  try {
    return certificate.publicKey.equals(key);
  } catch {
    return false;
  }
}

function kindOf(key: PublicKey): string {
  if (key instanceof RSAPublicKey) return `${key.getAlgorithm()}, ${key.getKeysize()} bits`;
  if (key.getAlgorithm() === 'DSA') return `DSA, ${key.getParams() ?? "with its issuer's parameters"}`;
  return key instanceof ECPublicKey ? `EC on ${key.getParams()}` : String(key.getParams());
}

function keyFacts(key: PublicKey): Fact[] {
  const params = key.getParams();
  const spec = params instanceof ECParameterSpec ? params : undefined;
  const hash = MessageDigest.getInstance('SHA-256').digest(key.getEncoded());
  return [
    fact('Key', kindOf(key)),
    fact('Weak curve', spec && weaknessOf(spec)),
    ...(spec && !spec.name ? curveFacts(spec) : []),
    digits('Key SHA-256', hash, 'By this, a key can be matched with its certificate.'),
  ];
}

function valueFacts(key: PublicKey): Fact[] {
  if (key instanceof RSAPublicKey) {
    return [digits('Modulus', key.getModulus()), fact('Exponent', String(key.getPublicExponent()))];
  }
  return key instanceof ECPublicKey || key instanceof RawPublicKey ? [digits('Public value', key.getRawBytes())] : [];
}
