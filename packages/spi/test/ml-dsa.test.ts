import { readFileSync } from 'node:fs';
import { der } from '@anycurve/der';
import { describeWith, file, fromHex, nodePath, run, toHex, vectorPath, vectors } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import {
  EdDSAParameterSpec,
  IllegalArgumentError,
  IllegalStateError,
  InvalidAlgorithmParameterError,
  InvalidKeyError,
  InvalidKeySpecError,
  KeyFactory,
  KeyPairGenerator,
  MLDSAParameterSpec,
  NamedParameterSpec,
  type PrivateKey,
  type PublicKey,
  RawPrivateKeySpec,
  RawPublicKeySpec,
  type SecureRandom,
  Signature,
  SignatureError,
} from '../src/index.ts';
import * as oneCall from '../src/index.ts';
import { mlDsaOf } from '../src/keys/ml-dsa.ts';
import { mlDsaForms, pkcs8, type SetName, SETS } from './ml-dsa-forms.ts';
import { pairOf, readPrivate, readPublic } from './support.ts';

const NAMES = Object.keys(SETS) as SetName[];
const SEED = Uint8Array.from({ length: 32 }, (_, index) => index);
const MESSAGE = Buffer.from('a message');
const CONTEXT = Buffer.from('a context');
const factory = KeyFactory.getInstance('ML-DSA');

function sign(key: PrivateKey, message: Uint8Array, context?: Uint8Array, random?: SecureRandom) {
  const signer = Signature.getInstance('ML-DSA');
  if (context) signer.setParameter(new MLDSAParameterSpec(context));
  signer.initSign(key, random);
  signer.update(message);
  return signer.sign();
}

function verify(key: PublicKey, message: Uint8Array, signature: Uint8Array, context?: Uint8Array) {
  const verifier = Signature.getInstance(String(key.getParams()));
  verifier.initVerify(key);
  if (context) verifier.setParameter(new MLDSAParameterSpec(context));
  for (const byte of message) verifier.update(byte);
  return verifier.verify(signature);
}

function flipped(bytes: Uint8Array, at: number) {
  return bytes.map((byte, index) => (index === at ? byte ^ 1 : byte));
}

describe.each(NAMES)('%s', (name) => {
  const forms = mlDsaForms(name, SEED);
  const expanded = SETS[name][1].keygen(SEED).secretKey;
  const key = readPrivate(forms.seed);
  const publicKey = key.getPublicKey()!;

  it('writes a new key as its seed', () => {
    const { privateKey } = pairOf(name);
    const seed = factory.getKeySpec(privateKey, RawPrivateKeySpec).getEncoded();
    expect(privateKey.getEncoded()).toEqual(mlDsaForms(name, seed).seed);
  });

  it.each(Object.entries(forms))('reads the form "%s" as the same key, and writes it back', (_, encoded) => {
    const read = readPrivate(encoded);
    expect(read.getEncoded()).toEqual(encoded);
    expect([read.equals(key), read.equals(pairOf(name).privateKey)]).toEqual([true, false]);
    expect(verify(publicKey, MESSAGE, sign(read, MESSAGE))).toBe(true);
  });

  it('refuses an expanded key with a changed bit anywhere but in its random K', () => {
    const places = [0, 31, 64, 127, expanded.length - 1];
    for (let at = 128; at < expanded.length; at += 199) places.push(at);
    for (const at of places) {
      expect(() => readPrivate(mlDsaForms(name, SEED, flipped(expanded, at)).expanded)).toThrow(InvalidKeySpecError);
    }
  });

  it('says what is wrong with a private key', () => {
    const read = (form: keyof typeof forms, seed: Uint8Array, bytes: Uint8Array) => () =>
      readPrivate(mlDsaForms(name, seed, bytes)[form]);
    expect(read('both', SEED, flipped(expanded, 40))).toThrow('not the one that its seed expands to');
    expect(read('expanded', SEED, expanded.slice().fill(0xff, 128, 129))).toThrow('out of range');
    expect(read('expanded', SEED, expanded.subarray(1))).toThrow(`has ${expanded.length} bytes`);
    expect(read('seed', SEED.subarray(1), expanded)).toThrow('has 32 bytes, not 31');
    expect(() => factory.getKeySpec(readPrivate(forms.expanded), RawPrivateKeySpec)).toThrow('without its seed');
  });

  it('hedges, and binds a signature to its message, context and key', () => {
    const signature = sign(key, MESSAGE, CONTEXT);
    expect(sign(key, MESSAGE, CONTEXT)).not.toEqual(signature);
    expect(verify(publicKey, MESSAGE, signature, CONTEXT)).toBe(true);
    expect(verify(publicKey, MESSAGE, signature)).toBe(false);
    expect(verify(publicKey, flipped(MESSAGE, 0), signature, CONTEXT)).toBe(false);
    expect(verify(pairOf(name).publicKey, MESSAGE, signature, CONTEXT)).toBe(false);
    for (const at of [0, 100, signature.length - 1]) {
      expect(verify(publicKey, MESSAGE, flipped(signature, at), CONTEXT)).toBe(false);
    }
    expect(() => verify(publicKey, MESSAGE, signature.subarray(1))).toThrow(SignatureError);
  });
});

describe('ML-DSA', () => {
  const { publicKey, privateKey } = pairOf('ML-DSA');

  it('makes ML-DSA-65 keys unless it is given another set', () => {
    const generator = KeyPairGenerator.getInstance('ML-DSA');
    generator.initialize(NamedParameterSpec.ML_DSA_87);
    expect(String(publicKey)).toBe('ML-DSA public key (ML-DSA-65)');
    expect(generator.generateKeyPair().publicKey.getRawBytes()).toHaveLength(2592);
  });

  it('refuses keys and parameters that are not its own', () => {
    expect(() => Signature.getInstance('ML-DSA-44').initSign(privateKey)).toThrow(InvalidKeyError);
    expect(() => Signature.getInstance('ML-DSA').initVerify(pairOf('Ed25519').publicKey)).toThrow(InvalidKeyError);
    const foreign = new EdDSAParameterSpec(false);
    expect(() => Signature.getInstance('ML-DSA').setParameter(foreign)).toThrow(InvalidAlgorithmParameterError);
    expect(() => new MLDSAParameterSpec(new Uint8Array(256))).toThrow(IllegalArgumentError);
    const short = new RawPublicKeySpec(NamedParameterSpec.ML_DSA_44, new Uint8Array(1311));
    expect(() => factory.generatePublic(short)).toThrow(InvalidKeySpecError);
  });

  it('starts an empty message after each signature, and takes a context only then', () => {
    const signer = Signature.getInstance('ML-DSA');
    signer.initSign(privateKey);
    signer.update(MESSAGE);
    expect(() => signer.setParameter(new MLDSAParameterSpec(CONTEXT))).toThrow('before the message');
    expect(verify(publicKey, MESSAGE, signer.sign())).toBe(true);
    signer.setParameter(new MLDSAParameterSpec(CONTEXT));
    expect(verify(publicKey, new Uint8Array(0), signer.sign(), CONTEXT)).toBe(true);
  });

  it('works through the one-call functions', () => {
    const pair = oneCall.generateKeyPair('ML-DSA-44');
    const options = { params: new MLDSAParameterSpec(CONTEXT) };
    const signature = oneCall.sign(pair.privateKey, MESSAGE, options);
    expect(verify(pair.publicKey, MESSAGE, signature, CONTEXT)).toBe(true);
    expect(oneCall.verify(pair.publicKey, MESSAGE, signature, options)).toBe(true);
    expect(oneCall.verify(pair.publicKey, MESSAGE, signature)).toBe(false);
    expect(oneCall.verify(pair.publicKey, MESSAGE, signature.subarray(1), options)).toBe(false);
  });

  it('does not sign with a destroyed key', () => {
    const key = pairOf('ML-DSA-44').privateKey;
    key.destroy();
    expect(() => sign(key, MESSAGE)).toThrow(IllegalStateError);
  });
});

describeWith([vectors('ml-dsa')], 'published ML-DSA vectors', () => {
  const read = (path: string) => readFileSync(vectorPath(`ml-dsa/${path}`));
  const pem = (path: string) => new Uint8Array(Buffer.from(String(read(path)).replace(/-----.*/g, ''), 'base64'));
  const cases = (name: string) => JSON.parse(String(read(`acvp/${name}.json`)));

  it.each(NAMES)('reads the three forms of %s in RFC 9881', (name) => {
    for (const form of ['seed', 'expanded', 'both']) {
      const encoded = pem(`rfc9881/${name}-${form}.priv`);
      expect(readPrivate(encoded).getEncoded()).toEqual(encoded);
      expect(readPrivate(encoded).getPublicKey()!.getEncoded()).toEqual(pem(`rfc9881/${name}.pub`));
    }
  });

  it.each([
    [1, 'its seed expands to'],
    [2, 'the hash tr'],
    [3, 'the vector t0'],
  ])('refuses the inconsistent key %i of RFC 9881', (number, reason) => {
    expect(() => readPrivate(pem(`rfc9881/bad-ML-DSA-44-${number}.priv`))).toThrow(reason);
  });

  it("expands seeds to NIST's keys", () => {
    expect.assertions(3);
    for (const { parameterSet, seed, pk, sk } of cases('keyGen')) {
      const key = readPrivate(mlDsaForms(parameterSet, fromHex(seed), fromHex(sk)).both);
      expect(factory.getKeySpec(key.getPublicKey()!, RawPublicKeySpec).getEncoded()).toEqual(fromHex(pk));
    }
  });

  // The cases that begin below the context string have no public call, so they go to what the engine calls.
  it("makes NIST's signatures", () => {
    expect.assertions(12);
    for (const { parameterSet, sk, mu, message, context, rnd = '00'.repeat(32), signature } of cases('sigGen')) {
      const key = readPrivate(pkcs8(parameterSet, der.octetString(fromHex(sk))));
      const random = { nextBytes: (bytes: Uint8Array) => bytes.set(fromHex(rnd)) } as SecureRandom;
      const { internal } = mlDsaOf(new NamedParameterSpec(parameterSet));
      const made = mu
        ? internal.sign(fromHex(mu), fromHex(sk), { externalMu: true, extraEntropy: fromHex(rnd) })
        : sign(key, fromHex(message), fromHex(context), random);
      expect(toHex(made)).toBe(signature.toLowerCase());
    }
  });

  it("gives NIST's verdicts", () => {
    expect.assertions(21);
    for (const each of [...cases('sigVer'), ...cases('sigVer-internal')]) {
      const params = new NamedParameterSpec(each.parameterSet);
      const [pk, input, signature] = [each.pk, each.mu ?? each.message, each.signature].map((hex) => fromHex(hex));
      const verdict =
        each.preHash === 'pure'
          ? verify(factory.generatePublic(new RawPublicKeySpec(params, pk)), input, signature, fromHex(each.context))
          : mlDsaOf(params).internal.verify(signature, input, pk, { externalMu: 'mu' in each });
      expect(verdict).toBe(each.testPassed);
    }
  });
});

describeWith([file(nodePath(24))], 'ML-DSA beside Node 24', () => {
  const PEER = `
    const { name, keys, signature } = JSON.parse(fs.readFileSync(0, 'utf8'));
    const [message, context] = [Buffer.from('${MESSAGE}'), Buffer.from('${CONTEXT}')];
    const verdicts = keys.map((hex) => {
      const key = crypto.createPrivateKey({ key: Buffer.from(hex, 'hex'), type: 'pkcs8', format: 'der' });
      return crypto.verify(null, message, { key: crypto.createPublicKey(key), context }, Buffer.from(signature, 'hex'));
    });
    const { publicKey, privateKey } = crypto.generateKeyPairSync(name.toLowerCase());
    console.log(JSON.stringify({
      verdicts,
      spki: publicKey.export({ type: 'spki', format: 'der' }).toString('hex'),
      pkcs8: privateKey.export({ type: 'pkcs8', format: 'der' }).toString('hex'),
      signature: crypto.sign(null, message, { key: privateKey, context }).toString('hex'),
    }));`;

  it.each(NAMES)('exchanges keys and signatures of %s both ways', (name) => {
    const keys = Object.values(mlDsaForms(name, SEED)).map((encoded) => readPrivate(encoded));
    const signature = toHex(sign(keys[0], MESSAGE, CONTEXT));
    const input = JSON.stringify({ name, keys: keys.map((key) => toHex(key.getEncoded()!)), signature });
    const theirs = JSON.parse(String(run(nodePath(24), ['-e', PEER], { input })));
    const publicKey = readPublic(fromHex(theirs.spki));
    expect(theirs.verdicts).toEqual([true, true, true]);
    expect(verify(publicKey, MESSAGE, fromHex(theirs.signature), CONTEXT)).toBe(true);
    expect(readPrivate(fromHex(theirs.pkcs8)).getPublicKey()!.equals(publicKey)).toBe(true);
  });
});
