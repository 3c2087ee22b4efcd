import { Provider } from '../registry/provider.ts';
import { mlKemServices, softwareServices } from '../software/services.ts';
import { portableCiphers } from './ciphers.ts';
import { portableCurves } from './curves.ts';
import { portableHashes } from './hashes.ts';
import { portableRsa } from './rsa.ts';

/** Makes the provider that runs wherever JavaScript does. */
export function createPortableProvider(): Provider {
  const provider = new Provider('Anycurve', '1.0', 'Any prime curve, RSA, ML-KEM, hashes and ciphers, in JavaScript');
  const primitives = { hashes: portableHashes, ciphers: portableCiphers, curves: portableCurves, rsa: portableRsa };
  for (const service of [...softwareServices(primitives), ...mlKemServices()]) provider.putService(service);
  return provider;
}
