import { fuzz, mutateDer } from '@anycurve/testing';
import { InvalidKeySpecError, KeyPairGenerator, NoSuchAlgorithmError, RSAKeyGenParameterSpec } from '../src/index.ts';
import { ecPair, pairOf, readPrivate, readPublic, SeededRandom, withAnotherGenerator } from './support.ts';

function pairs() {
  const generator = KeyPairGenerator.getInstance('RSA');
  generator.initialize(new RSAKeyGenParameterSpec(512, 3n, { allowWeak: true }), new SeededRandom('fuzz'));
  return [
    generator.generateKeyPair(),
    ecPair(),
    ecPair(withAnotherGenerator()),
    ...['X25519', 'Ed448', 'ML-KEM-512'].map(pairOf),
  ];
}

const common = { errors: [InvalidKeySpecError, NoSuchAlgorithmError], mutate: mutateDer };

fuzz('the reader of public keys', {
  ...common,
  seeds: () => pairs().map(({ publicKey }) => publicKey.getEncoded()),
  run: readPublic,
});
fuzz('the reader of private keys', {
  ...common,
  seeds: () => pairs().map(({ privateKey }) => privateKey.getEncoded()!),
  run: readPrivate,
});
