import type { Key } from '../keys/key.ts';
import { Provider, type Service } from '../registry/provider.ts';
import { softwareServices } from '../software/services.ts';
import { nativeCiphers } from './ciphers.ts';
import { nativeCurves } from './curves.ts';
import { nativeHashes } from './hashes.ts';
import { nativeRsa } from './rsa.ts';

/** The curves on which OpenSSL is the faster, its key import included. The `providers` benchmark checks these lists. */
const FASTER_AGREEMENT = ['P-256', 'X25519'];
const FASTER_SIGNATURE = ['P-256'];

function isOn(curves: string[]): (key: Key | undefined) => boolean {
  return (key) =>
    key !== undefined &&
    curves.includes((key.getParams() as { name?: string } | null)?.name ?? String(key.getParams()));
}

function never(): boolean {
  return false;
}

/** When to go ahead of the portable provider. Undefined means always. */
function preference({ type, algorithm }: Service): Service['isPreferred'] {
  switch (type) {
    case 'KeyAgreement':
      return isOn(FASTER_AGREEMENT);
    case 'Signature':
      if (algorithm.includes('RSA')) return undefined;
      return /^NONE|ECDDSA/.test(algorithm) ? never : isOn(FASTER_SIGNATURE);
    case 'KeyPairGenerator':
      return algorithm.includes('RSA') ? undefined : never;
    case 'KeyFactory':
    case 'AlgorithmParameters':
      return never;
    default:
      return undefined;
  }
}

/** Makes the provider that works through node:crypto. */
export function createNodeProvider(): Provider {
  const provider = new Provider('Node', process.versions.node, `node:crypto, on OpenSSL ${process.versions.openssl}`);
  const primitives = { hashes: nativeHashes, ciphers: nativeCiphers, curves: nativeCurves, rsa: nativeRsa };
  for (const service of softwareServices(primitives))
    provider.putService({ ...service, isPreferred: preference(service) });
  return provider;
}
