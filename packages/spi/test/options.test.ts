import { SecretScalar } from '@anycurve/curves';
import { describe, expect, it } from 'vitest';
import * as spi from '../src/index.ts';
import { PaceChip, PacePassword, PaceTerminal } from '../src/pace/index.ts';

const { publicKey, privateKey } = spi.KeyPairGenerator.getInstance('EC').generateKeyPair();
const curve = publicKey.getParams();
const pace = {
  protocol: 'id-PACE-ECDH-GM-AES-CBC-CMAC-128',
  parameterId: 13,
  password: PacePassword.fromCan('123456'),
};
const premasterSecret = new spi.SecretKeySpec(new Uint8Array(32), 'TlsPremasterSecret');

describe.each([
  ['X509EncodedKeySpec', (options) => new spi.X509EncodedKeySpec(publicKey.getEncoded(), options)],
  ['PKCS8EncodedKeySpec', (options) => new spi.PKCS8EncodedKeySpec(privateKey.getEncoded(), options)],
  ['SEC1EncodedKeySpec', (options) => new spi.SEC1EncodedKeySpec(new Uint8Array(1), options)],
  ['RSAKeyGenParameterSpec', (options) => new spi.RSAKeyGenParameterSpec(2048, 65537n, options)],
  ['AlgorithmParameters', (options) => spi.AlgorithmParameters.getInstance('EC').init(curve, options)],
  ['a public key', (options) => publicKey.getEncoded(options)],
  ['a private key', (options) => privateKey.getEncoded(options)],
  ['ECParameterSpec', (options) => spi.ECParameterSpec.named('P-256', options)],
  ['PaceTerminal', (options) => new PaceTerminal({ ...pace, ...options })],
  ['PaceChip', (options) => new PaceChip({ ...pace, ...options })],
  ['the master secret', (options) => new spi.TlsMasterSecretParameterSpec({ premasterSecret, ...options })],
])('%s', (_, call) => {
  it('takes options that are shared with other calls, and refuses one that no call has', () => {
    call({ allowWeak: true, parameters: 'explicit', params: curve, backend: 'limb', unset: undefined });
    expect(() => call({ allowweak: true })).toThrow(
      expect.objectContaining({
        code: expect.stringMatching(/_ARGUMENT$/),
        message: expect.stringContaining('no option "allowweak"'),
      }),
    );
  });
});

describe('a key of @anycurve/curves', () => {
  const scalar = SecretScalar.random(curve);
  const agreement = () => spi.KeyAgreement.getInstance('ECDH');
  const agreeWith = (peer) => {
    const started = agreement();
    started.init(privateKey);
    started.doPhase(peer, true);
  };

  it.each([
    [/SecretScalar/, () => spi.Signature.getInstance('SHA256withECDSA').initSign(scalar)],
    [/SecretScalar/, () => agreement().init(scalar)],
    [/SecretScalar/, () => spi.KeyFactory.getInstance('EC').translateKey(scalar)],
    [/new ECPublicKey/, () => spi.Signature.getInstance('SHA256withECDSA').initVerify(scalar.publicPoint())],
    [/new ECPublicKey/, () => agreeWith(scalar.publicPoint())],
  ])('is refused with a typed error that says %s', (message, call) => {
    expect(call).toThrow(expect.objectContaining({ name: 'InvalidKeyError', message: expect.stringMatching(message) }));
  });
});

describe('the one-call functions', () => {
  const message = Uint8Array.of(1);

  it.each([
    ['kdf', (options) => spi.agree(privateKey, publicKey, options)],
    ['aad', (options) => spi.sign(privateKey, message, options)],
    ['password', (options) => spi.seal(publicKey, message, options)],
  ])('refuse %s, which belongs to another job', (name, call) => {
    expect(() => call({ [name]: message })).toThrow(`no option "${name}"`);
  });

  it('refuse a sender whose two halves do not belong together', () => {
    const sender = new spi.KeyPair(spi.generateKeyPair('P-256').publicKey, privateKey);
    expect(() => spi.seal(publicKey, message, { sender })).toThrow(/do not belong together/);
  });
});
