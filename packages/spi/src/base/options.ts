import { namesOnly, optionsCheck } from '@anycurve/internal/options';
import { IllegalArgumentError } from './errors.ts';

/** Every option of the Java-style API, in any of its entry points. The one-call functions have lists of their own. */
const OPTIONS = [
  // Keys and parameters, with ECParameterSpec and ECPoint.
  'allowWeak',
  'backend',
  'compressed',
  'parameters',
  'params',
  'provider',
  // PACE.
  'curve',
  'group',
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

/** Makes a function that refuses an option which is not `known`. The options may be left out, or be null as in Java. */
export function optionsAmong(what: string, known: readonly string[]): <Options>(options: Options) => Options {
  const check = optionsCheck((message) => new IllegalArgumentError(message));
  const rules = namesOnly(known);
  return (options) => {
    check<object>(what, options ?? {}, rules);
    return options;
  };
}

/** Refuses an option that the Java-style API does not have, and returns the options. */
export const requireOptions = /* @__PURE__ */ optionsAmong('the provider API', OPTIONS);
