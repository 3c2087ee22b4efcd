import type { Provider } from '../../registry/provider.ts';
import { SoftwareProvider } from '../shared/provider.ts';
import { portableCiphers } from './ciphers.ts';
import { portableCurves } from './curves.ts';
import { portableHashes } from './hashes.ts';
import { portableRsa } from './rsa.ts';

/** Makes the provider that runs wherever JavaScript does. */
export function createPortableProvider(): Provider {
  const info = 'Any prime curve, RSA, ML-KEM, hashes and ciphers, in JavaScript';
  return new SoftwareProvider('Anycurve', '1.0', info, {
    hashes: portableHashes,
    ciphers: portableCiphers,
    curves: portableCurves,
    rsa: portableRsa,
    has: () => true,
  });
}
