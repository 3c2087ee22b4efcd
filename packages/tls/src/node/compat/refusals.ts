import { unsupportedOption } from '../../common/checks.ts';
import { isSet } from '../options.ts';
import { invalidType, invalidValue, nodeError, requireType } from './arguments.ts';

/** The options that ask for a protection that we cannot give, and what to do instead. All others that we lack are ignored. */
const REFUSED: Record<string, string> = {
  pskCallback: 'external pre-shared keys are not implemented, so use certificates',
  peerStaple: 'use requestOCSP and check the response, or @anycurve/tls/node',
  verifyPeer: 'use checkServerIdentity, or @anycurve/tls/node',
  crls: 'give them as crl',
};

const ENGINE_OPTIONS = ['clientCertEngine', 'privateKeyEngine', 'privateKeyIdentifier'] as const;

/** Refuses an option that it would be unsafe to ignore. */
export function refuseProtections(given: object): void {
  const options = given as Record<string, unknown>;
  if (options.pskCallback) requireType('options.pskCallback', options.pskCallback, 'function');
  for (const name in REFUSED) {
    if (options[name]) throw unavailable(name, REFUSED[name]);
  }
  // Other libraries have options of this name too, so only our own value counts.
  if (options.clientAuth === 'require') throw unavailable('clientAuth', 'use requestCert');
}

/** The error for an option that asks for a protection that we cannot give. */
export function unavailable(name: string, advice: string): Error {
  const cause = unsupportedOption(name, advice);
  return nodeError('ERR_FEATURE_UNAVAILABLE_ON_PLATFORM', cause.message, cause, TypeError);
}

/** Refuses the options that name one of OpenSSL's engines. */
export function refuseEngines(options: Partial<Record<(typeof ENGINE_OPTIONS)[number] | 'key', unknown>>): void {
  const given = ENGINE_OPTIONS.filter((name) => isSet(options[name]));
  if (given.length === 0) return;
  if (given.includes('privateKeyIdentifier') && !given.includes('privateKeyEngine'))
    throw invalidValue('options.privateKeyEngine', options.privateKeyEngine);
  const wrong = given.find((name) => typeof options[name] !== 'string');
  if (wrong) throw invalidType(`options.${wrong}`, 'of type string or one of null or undefined', options[wrong]);
  const cause = unsupportedOption(given[0], 'give key a PrivateKey of a provider');
  throw nodeError('ERR_CRYPTO_CUSTOM_ENGINE_NOT_SUPPORTED', cause.message, cause);
}
