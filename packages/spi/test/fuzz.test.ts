import { fuzz, mutateDer } from '@anycurve/testing';
import { deriveKeyPair } from '../src/hpke/index.ts';
import {
  BadPaddingError,
  Cipher,
  DSAParameterSpec,
  DSAPublicKey,
  IllegalBlockSizeError,
  open,
  OpenError,
  seal,
  SecretKeySpec,
  InvalidKeySpecError,
  KeyPairGenerator,
  NoSuchAlgorithmError,
  RSAKeyGenParameterSpec,
} from '../src/index.ts';
import { mlDsaForms } from './ml-dsa-forms.ts';
import { ecPair, pairOf, readPrivate, readPublic, SeededRandom, withAnotherGenerator } from './support.ts';

function pairs() {
  const generator = KeyPairGenerator.getInstance('RSA');
  generator.initialize(new RSAKeyGenParameterSpec(512, 3n, { allowWeak: true }), new SeededRandom('fuzz'));
  return [
    generator.generateKeyPair(),
    ecPair(),
    ecPair(withAnotherGenerator()),
    ...['X25519', 'Ed448', 'ML-KEM-512', 'ML-DSA-44'].map(pairOf),
  ];
}

const common = { errors: [InvalidKeySpecError, NoSuchAlgorithmError], mutate: mutateDer };

fuzz('the reader of public keys', {
  ...common,
  seeds: () => pairs().map(({ publicKey }) => publicKey.getEncoded()),
  run: readPublic,
});
fuzz('the reader of DSA keys', {
  ...common,
  seeds() {
    const q = (1n << 159n) + 1n;
    return [new DSAParameterSpec((q << 400n) + 1n, q, 2n), null].map((group) =>
      new DSAPublicKey(5n, group).getEncoded(),
    );
  },
  run: readPublic,
});
fuzz('the reader of private keys', {
  ...common,
  seeds: () => pairs().map(({ privateKey }) => privateKey.getEncoded()!),
  run: readPrivate,
});

for (const curve of ['P-256', 'X25519']) {
  const { publicKey, privateKey } = deriveKeyPair(curve, new Uint8Array(32));
  fuzz(`open on ${curve}`, {
    errors: [OpenError],
    seeds: () => [0, 40].map((length) => seal(publicKey, new Uint8Array(length), { random: new SeededRandom('fuzz') })),
    run: (input) => open(privateKey, input),
  });
}

const [rsa, secret] = [pairs()[0], new SecretKeySpec(new Uint8Array(16), 'AES')];
for (const [name, sendingKey, receivingKey, errors] of [
  ['RSA/ECB/OAEPPadding', rsa.publicKey, rsa.privateKey, [BadPaddingError]],
  ['AES/KW/NoPadding', secret, secret, [BadPaddingError, IllegalBlockSizeError]],
  ['AES/KWP/NoPadding', secret, secret, [BadPaddingError, IllegalBlockSizeError]],
]) {
  const crypt = (mode, key, input) => {
    const cipher = Cipher.getInstance(name, 'Anycurve');
    cipher.init(mode, key, new SeededRandom('fuzz'));
    return cipher.doFinal(input);
  };
  fuzz(`decryption by ${name}`, {
    errors,
    seeds: () => [crypt(Cipher.ENCRYPT_MODE, sendingKey, new Uint8Array(16))],
    run: (input) => crypt(Cipher.DECRYPT_MODE, receivingKey, input),
  });
}

fuzz('the reader of the three forms of ML-DSA private keys', {
  ...common,
  seeds: () => Object.values(mlDsaForms('ML-DSA-44', new Uint8Array(32))),
  run: readPrivate,
});
