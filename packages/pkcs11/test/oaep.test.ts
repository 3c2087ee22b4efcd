import { constants, createPublicKey, publicEncrypt } from 'node:crypto';
import { Cipher, OAEPParameterSpec, type PrivateKey, type PublicKey, RSAKeyGenParameterSpec } from '@anycurve/spi';
import { describeWith, utf8 } from '@anycurve/testing';
import { beforeAll, expect, it } from 'vitest';
import { CKM } from '../src/cryptoki/constants.ts';
import { generateKey, openToken, TokenKeyParameterSpec } from '../src/index.ts';
import { closing, failureOf, generate, hideMechanisms, opened, SOFTHSM, softHsm, TOKENS } from './tokens.ts';

const MESSAGE = utf8('a content key');
const NONE = new Uint8Array(0);

function encryptInNode(key: PublicKey, hash: string, oaepLabel: Uint8Array = NONE) {
  const spki = createPublicKey({ key: Buffer.from(key.getEncoded()), format: 'der', type: 'spki' });
  return publicEncrypt({ key: spki, padding: constants.RSA_PKCS1_OAEP_PADDING, oaepHash: hash, oaepLabel }, MESSAGE);
}

function decrypting(key: PrivateKey, hash: string, label?: Uint8Array) {
  const cipher = Cipher.getInstance('RSA/ECB/OAEPPadding');
  cipher.init(Cipher.DECRYPT_MODE, key, OAEPParameterSpec.forDigest(hash, label));
  return cipher;
}

for (const { name, needs, make } of TOKENS) {
  describeWith(needs, `RSA-OAEP on ${name}`, () => {
    const token = make();
    const provider = opened(token);
    const stored = (options) =>
      generate(provider(), 'RSA', new TokenKeyParameterSpec(new RSAKeyGenParameterSpec(2048), options));
    let publicKey: PublicKey, privateKey: PrivateKey;
    beforeAll(() => void ({ publicKey, privateKey } = stored({ label: 'decrypts', decrypt: true })));

    it.each(['SHA1', 'SHA224', 'SHA256', 'SHA384', 'SHA512', 'SHA3-256'])(
      'decrypts what Node encrypts with %s',
      async (hash) => {
        for (const label of [NONE, utf8('label')]) {
          const ciphertext = encryptInNode(publicKey, hash, label);
          expect(decrypting(privateKey, hash, label).doFinal(ciphertext)).toEqual(MESSAGE);
          expect(await decrypting(privateKey, hash, label).doFinalAsync(ciphertext)).toEqual(MESSAGE);
        }
      },
    );

    it.each(['SHA1', 'SHA256'])('has one failure with %s, also for a label that was not used', async (hash) => {
      const good = encryptInNode(publicKey, hash);
      const attempts = [
        () => decrypting(privateKey, hash, utf8('label')).doFinal(good),
        () => decrypting(privateKey, hash).doFinal(encryptInNode(publicKey, hash, utf8('label'))),
        ...[good.with(99, good[99] ^ 1), good.subarray(1), new Uint8Array(256), new Uint8Array(256).fill(255)].map(
          (bad) => () => decrypting(privateKey, hash).doFinal(bad),
        ),
      ];
      const errors = await Promise.all(attempts.map(failureOf));
      expect(errors.map((error) => [error.name, error.message, error.cause])).toEqual(
        attempts.map(() => ['BadPaddingError', errors[0].message, undefined]),
      );
      expect(decrypting(privateKey, hash).doFinal(good)).toEqual(MESSAGE);
    });

    it.each(['RSA_X_509', 'RSA_PKCS_OAEP'])('decrypts on a token without %s', async (hidden) => {
      hideMechanisms(CKM[hidden]);
      const key = closing(await openToken(token.uri())).keyStore.getKey('decrypts')!;
      expect(decrypting(key, 'SHA1').doFinal(encryptInNode(publicKey, 'SHA1'))).toEqual(MESSAGE);
    });

    it('refuses a label on a token without raw RSA, which might ignore it', async () => {
      hideMechanisms(CKM.RSA_X_509);
      const key = closing(await openToken(token.uri())).keyStore.getKey('decrypts')!;
      expect(() => decrypting(key, 'SHA1', utf8('label'))).toThrow(/neither raw RSA nor RSA-OAEP/);
    });

    it('lets a temporary key decrypt, and a stored one only if that was asked for', () => {
      const use = (pair) => decrypting(pair.privateKey, 'SHA256').doFinal(encryptInNode(pair.publicKey, 'SHA256'));
      expect(use(generate(provider(), 'RSA', 2048))).toEqual(MESSAGE);
      expect(() => use(stored({ label: 'signs' }))).toThrow(/decrypt: true/);

      const pair = generate(undefined, 'RSA', 2048);
      const { keyStore } = provider();
      keyStore.setKeyEntry('imported', pair.privateKey, [], { decrypt: true });
      expect(use({ publicKey: pair.publicKey, privateKey: keyStore.getKey('imported') })).toEqual(MESSAGE);
    });
  });
}

describeWith(SOFTHSM, "an RSA key that is made with the security officer's PIN", () => {
  const token = softHsm();

  it('may decrypt if that was asked for', async () => {
    const options = { soPin: 'officer', decrypt: true };
    const key = closing(await generateKey(token.uri('object=a'), new RSAKeyGenParameterSpec(2048), options));
    expect(decrypting(key.privateKey, 'SHA1').doFinal(encryptInNode(key.publicKey!, 'SHA1'))).toEqual(MESSAGE);
  });
});
