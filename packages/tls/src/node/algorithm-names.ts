// Versions and algorithms under the names that node:tls and OpenSSL have for them.
import type { CipherNameAndProtocol } from 'node:tls';
import { CIPHER_SUITES } from '../algorithms/cipher-suites.ts';
import { SIGNATURE_SCHEMES } from '../algorithms/signature-schemes.ts';
import { type TlsVersion, VERSIONS } from '../algorithms/versions.ts';
import { requireOneOf } from '../common/checks.ts';
import { TlsConfigurationError } from '../common/errors.ts';
import { findSuite } from '../config/algorithm-choice.ts';
import type { TlsSession } from '../session/tls-session.ts';

/** OpenSSL's names for ways to sign, as in `ECDSA+SHA256`. */
const SIGNATURE_METHODS: Partial<Record<string, string>> = {
  ECDSA: 'ECDSA',
  RSA: 'RSA-PKCS1',
  'RSA-PSS': 'RSA-PSS',
  PSS: 'RSA-PSS',
};

/** Reads `minVersion` and `maxVersion`. */
export function versionsBetween(oldest: TlsVersion = 'TLSv1.2', newest: TlsVersion = 'TLSv1.3'): TlsVersion[] {
  requireOneOf('minVersion', oldest, VERSIONS);
  requireOneOf('maxVersion', newest, VERSIONS);
  if (oldest > newest) throw new TlsConfigurationError('minVersion is above maxVersion');
  return [oldest, newest];
}

/** Reads `ciphers`. As in `node:tls`, a list without a suite of TLS 1.3 leaves those of TLS 1.3 as they are. */
export function suitesOf(ciphers: string): string[] {
  const listed = namesOf('ciphers', ciphers).map(findSuite);
  const hasTls13 = listed.some(({ version }) => version === 'TLSv1.3');
  const implied = hasTls13 ? [] : CIPHER_SUITES.filter(({ version }) => version === 'TLSv1.3');
  return [...implied, ...listed].map(({ name }) => name);
}

/** Returns the schemes that a name such as `ECDSA+SHA256` stands for. Any other name stays as it is. */
export function schemesOf(name: string): string[] {
  const [method, digest] = name.toUpperCase().split('+');
  const matching = SIGNATURE_SCHEMES.filter(
    ({ algorithm, hash }) => algorithm === SIGNATURE_METHODS[method] && hash?.replace('-', '') === digest,
  );
  return matching.length > 0 ? matching.map((scheme) => scheme.name) : [name];
}

/** Cuts an option such as `ecdhCurve` into its names. */
export function namesOf(option: string, list: string): string[] {
  if (typeof list !== 'string')
    throw new TlsConfigurationError(`${option} must be a string of names with colons between them`);
  return list.split(/[:,\s]+/).filter(Boolean);
}

/** Describes a session's suite as `getCipher` does. */
export function describeCipher(session: TlsSession | undefined): CipherNameAndProtocol | undefined {
  const suite = CIPHER_SUITES.find(({ name }) => name === session?.cipherSuite);
  return suite && { name: suite.opensslName, standardName: suite.name, version: suite.version };
}
