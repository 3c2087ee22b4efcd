// The smoke suite. It uses only what every runtime has.
import { defaultBackend } from '@anycurve/field';
import { Security } from '@anycurve/spi';
import type { TlsVersion } from '@anycurve/tls';
import { testJar, testMessages, testPassport } from './documents.ts';
import { testExtendedCurve, testMixedAgreement } from './extended-crypto.ts';
import type { Fixture, Outcome } from './fixture.ts';
import { testAgreement, testBackend, testChain, testSignature, testWebCrypto } from './keys.ts';
import { testHandshake, testRelay } from './tls.ts';

/** A test's name, and its body. */
export type Test = [string, () => unknown];

/** The versions that each way of connecting is tried with. */
export const VERSIONS: readonly TlsVersion[] = ['TLSv1.3', 'TLSv1.2'];

const HANDSHAKES = [
  ['TLSv1.3', 'X25519MLKEM768', 'TLS_AES_128_GCM_SHA256'],
  ['TLSv1.3', 'X448', 'TLS_CHACHA20_POLY1305_SHA256'],
  ['TLSv1.2', 'P-256', 'TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384'],
] as const;

function commonTests(fixture: Fixture, signatures: Outcome['signatures']): Test[] {
  return [
    ['the choice of back end', testBackend],
    ['ECDH on a custom curve', () => testAgreement(fixture)],
    ...fixture.signatures.map((sample): Test => [
      `signatures with ${sample.name}`,
      () => (signatures[sample.name] = testSignature(sample, fixture.message)),
    ]),
    ['a WebCrypto key', () => testWebCrypto(fixture)],
    ['a Brainpool key of createCrypto', () => testExtendedCurve(fixture)],
    ["ECDH between our key and WebCrypto's", testMixedAgreement],
    ['chain validation', () => testChain(fixture)],
    ['signed and encrypted messages', () => testMessages(fixture)],
    ['a signed JAR', () => testJar(fixture)],
    ['a passport', testPassport],
    ...HANDSHAKES.map(([version, group, suite]): Test => [
      `${version} with ${group} and ${suite}`,
      () => testHandshake(fixture, { versions: [version], groups: [group], cipherSuites: [suite] }),
    ]),
  ];
}

/** The tests for a runtime that has `WebSocket`. */
export function relayTests(fixture: Fixture): Test[] {
  return VERSIONS.map((version) => [`${version} through the relay`, () => testRelay(fixture, version)]);
}

/** Runs the common tests, and then those of the runtime. */
export async function runSuite(fixture: Fixture, runtimeTests: readonly Test[]): Promise<Outcome> {
  const providers = Security.getProviders().map((provider) => provider.getName());
  const outcome: Outcome = { backend: defaultBackend(), providers, passed: [], failures: [], signatures: {} };
  for (const [name, body] of [...commonTests(fixture, outcome.signatures), ...runtimeTests]) {
    try {
      await body();
      outcome.passed.push(name);
    } catch (error) {
      outcome.failures.push(`${name}: ${(error as Error).stack ?? String(error)}`);
    }
  }
  return outcome;
}
