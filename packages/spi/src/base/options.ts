import { optionsRequirement } from '@anycurve/internal/arguments';
import { IllegalArgumentError } from './errors.ts';

/** Every option that some function of this package has, in any of its entry points. */
const OPTIONS = [
  // Keys and parameters, with ECParameterSpec and ECPoint.
  'allowWeak',
  'backend',
  'compressed',
  'parameters',
  'params',
  // Signing and the other everyday jobs.
  'format',
  'hash',
  'provider',
  'pss',
  'saltLength',
  // HPKE, which also has `random` and `sender`.
  'aad',
  'aead',
  'info',
  'kdf',
  'kemId',
  'psk',
  'pskId',
  // PACE.
  'curve',
  'parameterId',
  'password',
  'protocol',
  'random',
  'staticKey',
  // The derivations of TLS 1.2.
  'clientRandom',
  'handshakeHash',
  'ivLength',
  'keyAlgorithm',
  'keyLength',
  'label',
  'length',
  'masterSecret',
  'premasterSecret',
  'secret',
  'seed',
  'sender',
  'serverRandom',
  'sessionHash',
  'version',
  // Precompiling.
  'curves',
  'rsaSizes',
];

const check = /* @__PURE__ */ optionsRequirement((message) => new IllegalArgumentError(message), OPTIONS);

/** Refuses an option that no function has. The options may be left out, or be null as in Java. */
export function requireOptions<Options>(options: Options): Options {
  check(options ?? {});
  return options;
}
