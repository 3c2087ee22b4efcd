// Runs lines of calls in the JDK, or here. Script.java is the twin of `runHere`.
import { join } from 'node:path';
import { fromHex, run, toHex } from '@anycurve/testing';
import * as spi from '../../src/index.ts';

export function runInJdk(lines: string[]): string[] {
  const source = join(import.meta.dirname, 'Script.java');
  const output = run('java', ['-XX:TieredStopAtLevel=1', source], { input: lines.join('\n') });
  return output.toString().split('\n').slice(0, -1);
}

function params(text: string) {
  const [kind, first, second, third] = text.split(':');
  if (kind === 'curve') return spi.ECParameterSpec.named(first);
  if (kind === 'named') return new spi.NamedParameterSpec(first);
  if (kind === 'pss')
    return new spi.PSSParameterSpec(first, 'MGF1', new spi.MGF1ParameterSpec(first), Number(second), 1);
  if (kind === 'oaep')
    return new spi.OAEPParameterSpec(first, 'MGF1', new spi.MGF1ParameterSpec(second), new spi.PSource(fromHex(third)));
  if (kind === 'eddsa') return new spi.EdDSAParameterSpec(first === 'true', fromHex(second));
  if (kind === 'gcm') return new spi.GCMParameterSpec(Number(first), fromHex(second));
  return kind === 'iv' ? new spi.IvParameterSpec(fromHex(first)) : null;
}

export function runHere(lines: string[], provider: string | undefined): string[] {
  const keys: Record<string, never> = {};
  const key = (name: string): spi.Key => keys[name];
  const define = (name: string, value: spi.Key) => Object.assign(keys, { [name]: value }) && value.getEncoded();
  let agreement: spi.KeyAgreement, signature: spi.Signature, cipher: spi.Cipher, mac: spi.Mac, buffer: Uint8Array;

  const calls: Record<string, (...words: string[]) => unknown> = {
    private: (name, algorithm, hex) =>
      define(
        name,
        spi.KeyFactory.getInstance(algorithm, provider).generatePrivate(new spi.PKCS8EncodedKeySpec(fromHex(hex))),
      ),
    public: (name, algorithm, hex) =>
      define(
        name,
        spi.KeyFactory.getInstance(algorithm, provider).generatePublic(new spi.X509EncodedKeySpec(fromHex(hex))),
      ),
    secret: (name, algorithm, hex) => define(name, new spi.SecretKeySpec(fromHex(hex), algorithm)),
    describe: (name) => `${key(name).getAlgorithm()} ${key(name).getFormat()}`,

    KeyAgreement: (algorithm, named) =>
      (agreement = spi.KeyAgreement.getInstance(algorithm, named ?? provider)).getAlgorithm(),
    init: (name, spec) => (spec ? agreement.init(keys[name], params(spec)) : agreement.init(keys[name])),
    doPhase: (name, last) => agreement.doPhase(keys[name], last === 'true') !== null,
    generateSecret: () => agreement.generateSecret(),
    generateSecretKey: (algorithm) => agreement.generateSecret(algorithm).getEncoded(),
    generateSecretInto(size, offset) {
      const output = new Uint8Array(Number(size));
      return `${agreement.generateSecret(output, Number(offset))} ${toHex(output)}`;
    },

    Signature: (algorithm) => (signature = spi.Signature.getInstance(algorithm, provider)).getAlgorithm(),
    initSign: (name) => signature.initSign(keys[name]),
    initVerify: (name) => signature.initVerify(keys[name]),
    setParameter: (spec) => signature.setParameter(params(spec)),
    getParameters: () => signature.getParameters()?.getEncoded() ?? null,
    update: (hex) => signature.update(fromHex(hex)),
    sign: () => signature.sign(),
    verify: (hex) => signature.verify(fromHex(hex)),

    Cipher: (algorithm) => (cipher = spi.Cipher.getInstance(algorithm, provider)).getAlgorithm(),
    cipherInit: (mode, name, spec) => cipher.init(Number(mode) as spi.CipherMode, keys[name], params(spec)),
    updateAAD: (hex) => cipher.updateAAD(fromHex(hex)),
    cipherFinal: (hex) => cipher.doFinal(fromHex(hex)),

    Mac: (algorithm) => (mac = spi.Mac.getInstance(algorithm, provider)).getAlgorithm(),
    macInit: (name) => mac.init(keys[name]),
    macUpdate: (hex) => mac.update(fromHex(hex)),
    macReset: () => mac.reset(),
    macFinal: () => mac.doFinal(),

    buffer: (hex) => void (buffer = fromHex(hex)),
    showBuffer: () => buffer,
    secretPart: (name, offset, length) => define(name, new spi.SecretKeySpec(buffer, +offset, +length, 'AES')),
    ivPart: (offset, length) => new spi.IvParameterSpec(buffer, +offset, +length).getIV(),
    gcmPart: (offset, length) => new spi.GCMParameterSpec(128, buffer, +offset, +length).getIV(),
    digestInto: (offset, length) => spi.MessageDigest.getInstance('SHA-256', provider).digest(buffer, +offset, +length),
    macFinalInto: (offset) => mac.doFinal(buffer, +offset),
    signInto: (offset, length) => signature.sign(buffer, +offset, +length),
    cipherUpdateInto: (offset, length, at) => cipher.update(buffer, +offset, +length, buffer, +at),
    cipherFinalPart: (offset, length) => cipher.doFinal(buffer, +offset, +length),
    cipherFinalPartInto: (offset, length, at) => cipher.doFinal(buffer, +offset, +length, buffer, +at),
    cipherFinalInto: (at) => cipher.doFinal(buffer, +at),
  };

  return lines.map((line) => {
    const [call, ...words] = line.split(' ');
    try {
      const result = calls[call](...words);
      return result instanceof Uint8Array ? toHex(result) : String(result === undefined ? 'ok' : result);
    } catch (error) {
      if (error instanceof spi.SecurityError) return error.name;
      throw error;
    }
  });
}
