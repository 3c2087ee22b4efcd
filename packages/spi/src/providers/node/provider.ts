import { ECParameterSpec } from '@anycurve/curves';
import { type Key, PublicKey } from '../../keys/key.ts';
import type { Provider, Service, ServiceType } from '../../registry/provider.ts';
import { SoftwareProvider } from '../shared/provider.ts';
import { hasPrimitive } from './availability.ts';
import { nativeCiphers } from './ciphers.ts';
import { nativeCurves } from './curves.ts';
import { nativeHashes } from './hashes.ts';
import { nativeRsa } from './rsa.ts';

function never(): boolean {
  return false;
}

const seenKeys = new WeakSet<Key>();

/** Importing a public key costs about what OpenSSL saves on one verification, so it pays from the second on. */
function isReused(key: PublicKey): boolean {
  if (seenKeys.has(key)) return true;
  seenKeys.add(key);
  return false;
}

function isFasterAtEcdsa(key: Key | undefined): boolean {
  const params = key?.getParams();
  return params instanceof ECParameterSpec && params.name === 'P-256' && (!(key instanceof PublicKey) || isReused(key));
}

function isFasterAtEddsa(key: Key | undefined): boolean {
  return key instanceof PublicKey && String(key.getParams()) === 'Ed25519' && isReused(key);
}

/**
 * When to go ahead of the portable provider; undefined means always. It is where OpenSSL is the faster once the cost
 * of importing keys is counted, which the `providers` benchmark checks. That cost is what loses it ECDH on P-256.
 */
function preference(type: ServiceType, algorithm: string): Service['isPreferred'] {
  if (type === 'KeyFactory' || type === 'AlgorithmParameters') return never;
  if (type !== 'KeyPairGenerator' && type !== 'KeyAgreement' && type !== 'Signature') return undefined;
  if (algorithm.includes('RSA') || algorithm.startsWith('X')) return undefined;
  if (type !== 'Signature' || /^NONE|ECDDSA/.test(algorithm)) return never;
  return algorithm.startsWith('Ed') ? isFasterAtEddsa : isFasterAtEcdsa;
}

/** Makes the provider that works through node:crypto. */
export function createNodeProvider(): Provider {
  const { node, openssl } = process.versions;
  const primitives = {
    hashes: nativeHashes,
    ciphers: nativeCiphers,
    curves: nativeCurves,
    rsa: nativeRsa,
    has: hasPrimitive,
  };
  return new SoftwareProvider('Node', node, `node:crypto, on OpenSSL ${openssl}`, primitives, preference);
}
