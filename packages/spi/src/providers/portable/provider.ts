import type { Provider } from '../../registry/provider.ts';
import { SoftwareProvider } from '../shared/provider.ts';

/** Makes the provider that runs wherever JavaScript does. */
export function createPortableProvider(): Provider {
  return new SoftwareProvider(
    'Anycurve',
    '1.0',
    'Any prime curve, RSA, ML-KEM, ML-DSA, hashes and ciphers, in JavaScript',
  );
}
