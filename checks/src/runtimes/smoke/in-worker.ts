// Runs the suite in a Worker, and prints the outcome as JSON.
import { ECParameterSpec, forbidFallbacks, KeyAgreement, KeyPairGenerator } from '@anycurve/spi';
import { expectEqual, expectRefusal } from './expect.ts';
import type { Fixture } from './fixture.ts';
import { runSuite, type Test } from './suite.ts';
import { testHandshake } from './tls.ts';

function testBrainpool(): void {
  const curve = ECParameterSpec.named('brainpoolP256r1');
  const generator = KeyPairGenerator.getInstance('EC');
  generator.initialize(curve);
  const pairs = [generator.generateKeyPair(), generator.generateKeyPair()];
  const [ours, theirs] = pairs.map(({ privateKey }, index) => {
    const agreement = KeyAgreement.getInstance('ECDH');
    agreement.init(privateKey);
    agreement.doPhase(pairs[1 - index].publicKey, true);
    return agreement.generateSecret().join();
  });
  expectEqual(ours, theirs, 'the secret');
  expectEqual(curve.backend, 'limb', 'the back end');
}

/** With fallbacks forbidden, whatever passes has run on precompiled modules. */
export async function runInWorker(fixture: Fixture, isPrecompiled: boolean): Promise<void> {
  const precompiledTests: Test[] = [
    ['ECDH on Brainpool', testBrainpool],
    ['TLS on Brainpool', () => testHandshake(fixture, { versions: ['TLSv1.3'], groups: ['brainpoolP256r1', 'P-256'] })],
    [
      'a curve that was left out',
      () => expectRefusal(() => ECParameterSpec.named('P-521').backend, 'BACKEND_UNAVAILABLE'),
    ],
  ];
  if (isPrecompiled) forbidFallbacks();
  console.log(JSON.stringify(await runSuite(fixture, isPrecompiled ? precompiledTests : [])));
}
