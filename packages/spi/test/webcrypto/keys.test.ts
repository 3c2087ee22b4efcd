import { generateKeyPairSync } from 'node:crypto';
import { format, inspect } from 'node:util';
import { serialize } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { describeWith, file, fromHex, nodePath, run, toHex, utf8 } from '@anycurve/testing';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { ECParameterSpec, KeyFactory, KeyPairGenerator, PKCS8EncodedKeySpec, SecretKeySpec } from '../../src/index.ts';
import { createCrypto, toCryptoKey, wrapCryptoKeyPair } from '../../src/webcrypto/index.ts';
import { inForeignClass } from '../support.ts';
import { der, failure } from './support.ts';

const platform = crypto.subtle;
const { subtle } = createCrypto();
const message = utf8('a message');
const SHA_256 = { name: 'ECDSA', hash: 'SHA-256' };
const BRAINPOOL = { name: 'ECDSA', namedCurve: 'brainpoolP256r1' };
const RSA = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey;
const newKey = (type, options?) => generateKeyPairSync(type, options).privateKey;
const hex = (buffer) => toHex(new Uint8Array(buffer));
const attributes = ({ type, extractable, algorithm, usages }) => ({ type, extractable, algorithm, usages });
const throwing = (name: string, text?: RegExp) => expect.objectContaining(failure(name, text));

function providerKey(keyObject) {
  const spec = new PKCS8EncodedKeySpec(der(keyObject));
  return KeyFactory.getInstance(spec.getAlgorithm()).generatePrivate(spec);
}

/** One pair, as keys of ours and as keys of the platform. */
async function bothSides(keyObject, algorithm, privateUsages, publicUsages) {
  const key = providerKey(keyObject);
  const ours = {
    privateKey: toCryptoKey(key, algorithm, privateUsages, { extractable: true }),
    publicKey: toCryptoKey(key.getPublicKey(), algorithm, publicUsages),
  };
  const theirs = {
    privateKey: await platform.importKey('pkcs8', der(keyObject), algorithm, true, privateUsages),
    publicKey: await platform.importKey('spki', key.getPublicKey().getEncoded(), algorithm, true, publicUsages),
  };
  return { ours, theirs };
}

async function expectAlike(ours, theirs) {
  const exported = (side, format, key) =>
    side.exportKey(format, key).then(
      (data) => (format === 'jwk' ? data : hex(data)),
      () => 'refused',
    );
  for (const half of ['privateKey', 'publicKey']) {
    expect(attributes(ours[half])).toEqual(attributes(theirs[half]));
    for (const format of ['raw', 'spki', 'pkcs8', 'jwk']) {
      expect(await exported(subtle, format, ours[half])).toEqual(await exported(platform, format, theirs[half]));
    }
  }
}

const SIGNATURES = [
  [{ name: 'ECDSA', namedCurve: 'P-521', hash: 'SHA-512' }, newKey('ec', { namedCurve: 'P-521' })],
  [{ name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-1' }, RSA],
  [{ name: 'RSASSA-PKCS1-v1_5', hash: { name: 'SHA-256' } }, RSA],
  [{ name: 'RSA-PSS', hash: 'SHA-384', saltLength: 48 }, RSA],
  [{ name: 'RSA-PSS', hash: 'SHA-256', saltLength: 0 }, RSA],
  [{ name: 'Ed25519' }, newKey('ed25519')],
  [{ name: 'Ed448' }, newKey('ed448')],
] as const;

const AGREEMENTS = [
  [{ name: 'ECDH', namedCurve: 'P-256' }, () => newKey('ec', { namedCurve: 'P-256' })],
  [{ name: 'ECDH', namedCurve: 'P-521' }, () => newKey('ec', { namedCurve: 'P-521' })],
  [{ name: 'X25519' }, () => newKey('x25519')],
  [{ name: 'X448' }, () => newKey('x448')],
] as const;

describe('toCryptoKey', () => {
  it.each(SIGNATURES)(
    "gives keys for %j that look, export and sign like the platform's",
    async (algorithm, keyObject) => {
      const { ours, theirs } = await bothSides(keyObject, algorithm, ['sign'], ['verify']);
      await expectAlike(ours, theirs);
      const signature = await subtle.sign(algorithm, ours.privateKey, message);
      expect(await platform.verify(algorithm, theirs.publicKey, signature, message)).toBe(true);
      const theirSignature = await platform.sign(algorithm, theirs.privateKey, message);
      expect(await subtle.verify(algorithm, ours.publicKey, theirSignature, message)).toBe(true);
      expect(await subtle.verify(algorithm, ours.publicKey, theirSignature, message.subarray(1))).toBe(false);
      expect(await subtle.verify(algorithm, ours.publicKey, theirSignature.slice(1), message)).toBe(false);
    },
  );

  it.each(AGREEMENTS)("gives keys for %j that agree in any mix with the platform's", async (algorithm, make) => {
    const [own, peer] = await Promise.all([0, 1].map(() => bothSides(make(), algorithm, ['deriveBits'], [])));
    await expectAlike(own.ours, own.theirs);
    const locked = await platform.importKey(
      'raw',
      await platform.exportKey('raw', peer.theirs.publicKey),
      algorithm,
      false,
      [],
    );
    const secret = hex(await platform.deriveBits({ ...algorithm, public: locked }, own.theirs.privateKey, null));
    for (const privateKey of [own.ours.privateKey, own.theirs.privateKey]) {
      for (const publicKey of [peer.ours.publicKey, peer.theirs.publicKey, locked]) {
        expect(hex(await subtle.deriveBits({ ...algorithm, public: publicKey }, privateKey, null))).toBe(secret);
      }
    }
  });

  it.each([true, false])('refuses an X25519 peer of small order (extractable: %s)', async (extractable) => {
    const own = toCryptoKey(providerKey(newKey('x25519')), 'X25519', ['deriveBits']);
    const peer = await platform.importKey('raw', new Uint8Array(32), 'X25519', extractable, []);
    await expect(subtle.deriveBits({ name: 'X25519', public: peer }, own, 256)).rejects.toMatchObject(
      failure('OperationError'),
    );
  });

  it('binds an Ed448 signature to its context', async () => {
    const { ours } = await bothSides(newKey('ed448'), 'Ed448', ['sign'], ['verify']);
    const algorithm = { name: 'Ed448', context: utf8('context') };
    const signature = await subtle.sign(algorithm, ours.privateKey, message);
    expect(await subtle.verify(algorithm, ours.publicKey, signature, message)).toBe(true);
    expect(await subtle.verify('Ed448', ours.publicKey, signature, message)).toBe(false);
  });

  it('takes a key on a curve without a name, and keeps it apart from others like it', async () => {
    const named = ECParameterSpec.named('brainpoolP256r1');
    const [first, second] = [named.basePoint.double(), named.basePoint.negate()].map((point) =>
      named.withGenerator(point.encode()),
    );
    const [alice, bob, carol] = [first, first, second].map((curve) => {
      const generator = KeyPairGenerator.getInstance('EC');
      generator.initialize(curve);
      const { privateKey, publicKey } = generator.generateKeyPair();
      return { own: toCryptoKey(privateKey, 'ECDH', ['deriveBits']), shown: toCryptoKey(publicKey, 'ECDH', []) };
    });
    const agree = ({ own }, { shown }) => subtle.deriveBits({ name: 'ECDH', public: shown }, own, 256).then(hex);
    expect(await agree(alice, bob)).toBe(await agree(bob, alice));
    await expect(agree(alice, carol)).rejects.toMatchObject(failure('InvalidAccessError'));
    await expect(subtle.exportKey('jwk', alice.shown)).rejects.toMatchObject(failure('NotSupportedError'));
    const importing = subtle.importKey(
      'spki',
      await subtle.exportKey('spki', alice.shown),
      { ...BRAINPOOL, name: 'ECDH' },
      true,
      [],
    );
    await expect(importing).rejects.toMatchObject(failure('DataError', /another generator/));
  });

  it('takes the key of an asynchronous provider, which it will not call extractable', async () => {
    const pair = await platform.generateKey({ name: 'ECDSA', namedCurve: 'P-256' }, false, ['sign', 'verify']);
    const { privateKey } = await wrapCryptoKeyPair(pair);
    const signature = await subtle.sign(SHA_256, toCryptoKey(privateKey, 'ECDSA', ['sign']), message);
    expect(await platform.verify(SHA_256, pair.publicKey, signature, message)).toBe(true);
    expect(() => toCryptoKey(privateKey, 'ECDSA', ['sign'], { extractable: true })).toThrow(
      throwing('InvalidAccessError'),
    );
  });

  it('keeps a private key from being exported, unless asked', async () => {
    const key = toCryptoKey(providerKey(newKey('ed25519')), 'Ed25519', ['sign']);
    expect(key.extractable).toBe(false);
    await expect(subtle.exportKey('jwk', key)).rejects.toMatchObject(failure('InvalidAccessError'));
  });

  it('ends with the key, whose error becomes the cause', async () => {
    const key = providerKey(newKey('ed25519'));
    const cryptoKey = toCryptoKey(key, 'Ed25519', ['sign'], { extractable: true });
    key.destroy();
    const destroyed = { ...failure('OperationError', /destroyed/), cause: { code: 'ILLEGAL_STATE' } };
    await expect(subtle.sign('Ed25519', cryptoKey, message)).rejects.toMatchObject(destroyed);
    await expect(subtle.exportKey('pkcs8', cryptoKey)).rejects.toMatchObject(destroyed);
  });

  const ec = providerKey(newKey('ec', { namedCurve: 'P-256' }));
  it.each([
    ['TypeError', /needs the public or private key/, [RSA, 'RSA-PSS', ['sign']]],
    ['TypeError', /importKey/, [new SecretKeySpec(message, 'AES'), 'AES-GCM', ['encrypt']]],
    ['TypeError', /needs "hash"/, [providerKey(RSA), 'RSA-PSS', ['sign']]],
    ['TypeError', /usages/, [ec, 'ECDSA', 'sign']],
    ['TypeError', /no option "exportable"/, [ec, 'ECDSA', ['sign'], { exportable: true }]],
    ['TypeError', /true or false/, [ec, 'ECDSA', ['sign'], { extractable: 'no' }]],
    ['NotSupportedError', /"ES256" is not one of/, [ec, 'ES256', ['sign']]],
    ['SyntaxError', /"verify"/, [ec, 'ECDSA', ['sign', 'verify']]],
    ['SyntaxError', /"deriveBits"/, [ec.getPublicKey(), 'ECDH', ['deriveBits']]],
    ['SyntaxError', /at least one/, [ec, 'ECDSA', []]],
    ['DataError', /on P-256, not on "P-384"/, [ec, { name: 'ECDSA', namedCurve: 'P-384' }, ['sign']]],
    ['DataError', /not for Ed25519/, [providerKey(newKey('ed448')), 'Ed25519', ['sign']]],
    ['DataError', /not for RSA-PSS/, [ec, { name: 'RSA-PSS', hash: 'SHA-256' }, ['sign']]],
    [
      'DataError',
      /not for RSASSA-PKCS1-v1_5/,
      [providerKey(newKey('rsa-pss', { modulusLength: 1024 })), { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-1' }, ['sign']],
    ],
  ])('throws a %s that says %s', (name, text, args) => {
    expect(() => toCryptoKey(...args)).toThrow(throwing(name, text));
  });
});

describe('a CryptoKey of ours', async () => {
  const { privateKey, publicKey } = await subtle.generateKey(BRAINPOOL, true, ['verify', 'sign']);

  it('passes the checks that libraries make', () => {
    expect(privateKey).toBeInstanceOf(CryptoKey);
    expect(Object.prototype.toString.call(privateKey)).toBe('[object CryptoKey]');
    expect(privateKey.constructor.name).toBe('CryptoKey');
    expect(attributes(privateKey)).toEqual({
      type: 'private',
      extractable: true,
      algorithm: BRAINPOOL,
      usages: ['sign'],
    });
    expect(privateKey.algorithm).toBe(privateKey.algorithm);
  });

  it('shows its attributes to a logger, and nothing else', async () => {
    expect(inspect(privateKey)).toBe(`CryptoKey ${inspect(attributes(privateKey))}`);
    expect(JSON.stringify(privateKey)).toBe('{}');
    const everything = inspect(privateKey, { showHidden: true, showProxy: true, customInspect: false, depth: null });
    for (const shown of [everything, format('%o', privateKey)])
      expect(shown).not.toMatch(/Uint8Array|PrivateKey|private key|\d{9}/);
  });

  it('refuses to be cloned, so that nobody stores an empty object in its place', () => {
    expect(() => structuredClone({ privateKey })).toThrow(throwing('DataCloneError'));
    expect(() => serialize(privateKey)).toThrow(/could not be cloned/);
  });

  it('gains no rights when a caller changes what it shows', async () => {
    const { privateKey: key } = await subtle.generateKey(BRAINPOOL, false, ['sign']);
    expect(() => (key.extractable = true)).toThrow(TypeError);
    key.usages.push('deriveBits');
    key.algorithm.name = 'ECDH';
    const peer = await subtle.generateKey({ ...BRAINPOOL, name: 'ECDH' }, false, ['deriveBits']);
    const agreeing = subtle.deriveBits({ name: 'ECDH', public: peer.publicKey }, key, 256);
    await expect(agreeing).rejects.toMatchObject(failure('InvalidAccessError', /for ECDSA, not ECDH/));
  });

  it("is refused by the platform's own WebCrypto", async () => {
    await expect(platform.sign(SHA_256, privateKey, message)).rejects.toThrow();
  });

  it('signs the bytes that were there at the call, of any realm', async () => {
    const bytes = runInNewContext('Uint8Array.of(1, 2, 3)');
    const signing = subtle.sign(SHA_256, privateKey, bytes.buffer);
    bytes.fill(0);
    expect(await subtle.verify(SHA_256, publicKey, await signing, Uint8Array.of(1, 2, 3))).toBe(true);
  });

  it('is wrapped under the IV that was there at the call', async () => {
    const key = await platform.generateKey({ name: 'AES-GCM', length: 128 }, false, ['wrapKey', 'decrypt']);
    const iv = new Uint8Array(12).fill(7);
    const wrapping = subtle.wrapKey('raw', publicKey, key, { name: 'AES-GCM', iv });
    const opening = { name: 'AES-GCM', iv: iv.slice() };
    iv.fill(0);
    expect(hex(await platform.decrypt(opening, key, await wrapping))).toBe(
      hex(await subtle.exportKey('raw', publicKey)),
    );
  });
});

describe('createCrypto', () => {
  it('changes no global', () => {
    const state = () =>
      [globalThis, crypto, platform, Crypto.prototype, SubtleCrypto.prototype, CryptoKey.prototype].map(
        Object.getOwnPropertyDescriptors,
      );
    const before = state();
    createCrypto();
    state().forEach((descriptors, index) => {
      expect(Reflect.ownKeys(descriptors)).toEqual(Reflect.ownKeys(before[index]));
      for (const [name, { value, get }] of Object.entries(descriptors))
        expect(value ?? get).toBe(before[index][name].value ?? before[index][name].get);
    });
  });

  it('leaves all else to the platform, the keys on its curves too', async () => {
    const extended = createCrypto();
    expect([extended instanceof Crypto, extended.subtle instanceof SubtleCrypto]).toEqual([true, true]);
    expect(extended.getRandomValues(new Uint8Array(16))).not.toEqual(new Uint8Array(16));
    expect(extended.randomUUID()).toHaveLength(36);
    expect(hex(await subtle.digest('SHA-1', utf8('abc')))).toBe('a9993e364706816aba3e25717850c26c9cd0d89d');
    const { privateKey } = await subtle.generateKey({ name: 'ECDSA', namedCurve: 'P-384' }, false, ['sign']);
    expect((await platform.sign(SHA_256, structuredClone(privateKey), message)).byteLength).toBe(96);
  });

  it('can stand in for the global, and be extended again', async () => {
    onTestFinished(() => void vi.unstubAllGlobals());
    vi.stubGlobal('crypto', createCrypto());
    const { subtle: again } = createCrypto();
    for (const namedCurve of ['P-256', 'secp256k1']) {
      const { privateKey, publicKey } = await crypto.subtle.generateKey({ name: 'ECDSA', namedCurve }, false, [
        'sign',
        'verify',
      ]);
      expect(await again.verify(SHA_256, publicKey, await again.sign(SHA_256, privateKey, message), message)).toBe(
        true,
      );
    }
  });

  it('says so where a page has no WebCrypto', () => {
    onTestFinished(() => void vi.unstubAllGlobals());
    vi.stubGlobal('crypto', {});
    expect(createCrypto).toThrow(throwing('NotSupportedError', /secure context/));
  });

  it('passes on the methods of a newer platform, and gives getPublicKey for our keys there', async () => {
    onTestFinished(() => void vi.unstubAllGlobals());
    const getRandomValues = crypto.getRandomValues.bind(crypto);
    vi.stubGlobal('crypto', {
      getRandomValues,
      subtle: { getPublicKey: async () => "the platform's", encapsulateBits: async () => 'bits' },
    });
    const { subtle: newer } = createCrypto();
    expect([await newer.getPublicKey({}, []), await newer.encapsulateBits()]).toEqual(["the platform's", 'bits']);
    const pair = await subtle.generateKey(BRAINPOOL, false, ['sign']);
    const publicKey = await newer.getPublicKey(pair.privateKey, ['verify']);
    expect(await subtle.verify(SHA_256, publicKey, await subtle.sign(SHA_256, pair.privateKey, message), message)).toBe(
      true,
    );
    await expect(newer.getPublicKey(pair.privateKey, ['sign'])).rejects.toMatchObject(failure('SyntaxError'));
    await expect(newer.getPublicKey(publicKey, [])).rejects.toMatchObject(failure('InvalidAccessError'));
  });
});

describeWith([file(nodePath(24))], "an ML-DSA key beside Node 24's WebCrypto", () => {
  const PEER = `(async () => {
    const { name, spki, pkcs8, signature } = JSON.parse(fs.readFileSync(0, 'utf8'));
    const bytes = (text) => Buffer.from(text, 'hex');
    const [algorithm, message] = [{ name, context: Buffer.from('a context') }, Buffer.from('a message')];
    const publicKey = await crypto.subtle.importKey('spki', bytes(spki), name, false, ['verify']);
    const privateKey = await crypto.subtle.importKey('pkcs8', bytes(pkcs8), name, false, ['sign']);
    const verified = await crypto.subtle.verify(algorithm, publicKey, bytes(signature), message);
    const made = Buffer.from(await crypto.subtle.sign(algorithm, privateKey, message)).toString('hex');
    console.log(JSON.stringify({ verified, made }));
  })()`;

  it.each(['ML-DSA-44', 'ML-DSA-87'])('signs and verifies with %s, under a context', async (name) => {
    const pair = KeyPairGenerator.getInstance(name).generateKeyPair();
    const privateKey = toCryptoKey(pair.privateKey, name, ['sign'], { extractable: true });
    const publicKey = toCryptoKey(pair.publicKey, name, ['verify']);
    const algorithm = { name, context: utf8('a context') };
    const input = JSON.stringify({
      name,
      spki: hex(await subtle.exportKey('spki', publicKey)),
      pkcs8: hex(await subtle.exportKey('pkcs8', privateKey)),
      signature: hex(await subtle.sign(algorithm, privateKey, message)),
    });
    const { verified, made } = JSON.parse(String(run(nodePath(24), ['--no-warnings', '-e', PEER], { input })));
    expect(verified).toBe(true);
    expect(await subtle.verify(algorithm, publicKey, fromHex(made), message)).toBe(true);
    expect(await subtle.verify(name, publicKey, fromHex(made), message)).toBe(false);
    await expect(subtle.exportKey('jwk', publicKey)).rejects.toThrow(throwing('NotSupportedError'));
    expect(() => toCryptoKey(pair.publicKey, 'ML-DSA-65', ['verify'])).toThrow(throwing('DataError'));
  });
});

it.each([
  ['ECDSA', newKey('ec', { namedCurve: 'P-256' })],
  ['ECDSA', newKey('ec', { namedCurve: 'brainpoolP320r1' })],
  ['Ed25519', newKey('ed25519')],
])("exports a public key for %s that is of a provider's own class", async (algorithm, keyObject) => {
  const builtIn = providerKey(keyObject).getPublicKey();
  for (const format of ['raw', 'spki', 'jwk']) {
    const exported = (key) => subtle.exportKey(format, toCryptoKey(key, algorithm, ['verify']));
    const shown = async (key) => (format === 'jwk' ? exported(key) : hex(await exported(key)));
    expect(await shown(inForeignClass(builtIn))).toEqual(await shown(builtIn));
  }
});
