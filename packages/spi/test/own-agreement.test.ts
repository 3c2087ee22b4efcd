import { createECDH } from 'node:crypto';
import { expect, it } from 'vitest';
import { agree, generateKeyPair, KeyAgreement, KeyAgreementSpi, Provider, Security } from '../src/index.ts';
import { refusal } from './support.ts';

class OpenSslEngine extends KeyAgreementSpi {
  #ecdh = createECDH('prime256v1');
  #peer;

  engineInit(key) {
    this.#ecdh.setPrivateKey(key.getS().toString(16).padStart(64, '0'), 'hex');
  }

  engineDoPhase(key) {
    this.#peer = key.getRawBytes();
    return null;
  }

  engineGenerateSecret() {
    return new Uint8Array(this.#ecdh.computeSecret(this.#peer));
  }
}

class OwnAgreement extends KeyAgreement {}

const [alice, bob] = [generateKeyPair('P-256'), generateKeyPair('P-256')];

it('lets a subclass wrap an engine under any name and provider, and keeps its calls in order', async () => {
  const provider = new Provider('Own');
  const agreement = new OwnAgreement(new OpenSslEngine(), provider, 'OwnDH');
  expect([agreement.getAlgorithm(), agreement.getProvider(), provider.getServices()]).toEqual(['OwnDH', provider, []]);
  expect(() => agreement.doPhase(bob.publicKey, true)).toThrow(refusal('IllegalStateError', /init/));
  agreement.init(alice.privateKey);
  agreement.doPhase(bob.publicKey, true);
  expect(await agreement.generateSecretAsync()).toEqual(agree(bob.privateKey, alice.publicKey));
});

it("uses that engine, and not the provider's own for the algorithm", () => {
  const engine = Object.assign(new OpenSslEngine(), { engineGenerateSecret: () => Uint8Array.of(7) });
  const agreement = new OwnAgreement(engine, Security.getProvider('Anycurve'), 'ECDH');
  agreement.init(alice.privateKey);
  agreement.doPhase(bob.publicKey, true);
  expect(agreement.generateSecret()).toEqual(Uint8Array.of(7));
});

it('refuses what is no engine or no provider', () => {
  for (const [engine, provider] of [[{}, new Provider('Own')], [new OpenSslEngine()], [new OpenSslEngine(), null]]) {
    expect(() => new OwnAgreement(engine, provider, 'ECDH')).toThrow(refusal('IllegalArgumentError'));
  }
});
