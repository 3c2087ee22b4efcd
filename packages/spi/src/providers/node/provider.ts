import { ECParameterSpec, x25519, x448 } from '@anycurve/curves';
import { canCompile } from '@anycurve/internal/wasm';
import { type Key, PublicKey } from '../../keys/key.ts';
import type { Provider, Service, ServiceType } from '../../registry/provider.ts';
import { SoftwareProvider } from '../shared/provider.ts';
import { hasPrimitive } from './availability.ts';
import { nativeCiphers } from './ciphers.ts';
import { nativeCurves } from './curves.ts';
import { generatedCodeAfter } from './generated-code.ts';
import { nativeHashes } from './hashes.ts';
import { nativeRsa } from './rsa.ts';

function never(): boolean {
  return false;
}

/**
 * OpenSSL verifies faster only where there is no WebAssembly. With it, the portable code wins on a new key, which
 * OpenSSL must first import, and on a key that is used often, which earns a table.
 */
function isFasterAtVerifying(key: Key | undefined): boolean {
  return key instanceof PublicKey && !canCompile();
}

function isFasterAtEcdsa(key: Key | undefined): boolean {
  const params = key?.getParams();
  const isP256 = params instanceof ECParameterSpec && params.name === 'P-256';
  return isP256 && (!(key instanceof PublicKey) || isFasterAtVerifying(key));
}

function isFasterAtEddsa(key: Key | undefined): boolean {
  return String(key?.getParams()) === 'Ed25519' && isFasterAtVerifying(key);
}

/** The portable code saves about 50 µs on each new key or agreement, once its three modules have taken about 20 ms. */
const isPortableXdhDue = /* @__PURE__ */ generatedCodeAfter(400, () =>
  [x25519, x448].every((xdh) => xdh.withBackend('limb').publicKey(new Uint8Array(xdh.keyBytes))),
);

/**
 * Says when a service goes ahead of the portable provider's; undefined means always. It does so where OpenSSL is faster,
 * counting the time to import keys, as the `providers` benchmark checks. That time makes it slower at ECDH on P-256.
 */
function preference(type: ServiceType, algorithm: string): Service['isPreferred'] {
  if (type === 'KeyFactory' || type === 'AlgorithmParameters') return never;
  if (type !== 'KeyPairGenerator' && type !== 'KeyAgreement' && type !== 'Signature') return undefined;
  if (algorithm.includes('RSA')) return undefined;
  if (algorithm.startsWith('X')) return () => !isPortableXdhDue();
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
