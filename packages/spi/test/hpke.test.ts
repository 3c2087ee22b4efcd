import * as other from '@hpke/core';
import {
  describeWith,
  fromHex,
  readVectorJson,
  seededRandom,
  startFromSnapshot,
  temporaryFolder,
  toHex,
  utf8,
  vectors,
} from '@anycurve/testing';
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  deriveKeyPair,
  setupRecipient,
  setupRecipientAsync,
  setupSender,
  setupSenderAsync,
} from '../src/hpke/index.ts';
import { KeyPair, open, openAsync, OpenError, PrivateKey, seal, sealAsync, Security } from '../src/index.ts';
import { wrapCryptoKeyPair } from '../src/webcrypto/index.ts';
import { ecPair, FixedRandom, flipped, pairOf, refusal, withAnotherGenerator } from './support.ts';

const random = seededRandom('hpke');
const [MESSAGE, info, aad] = ['a message', 'a purpose', 'a header'].map((text) => utf8(text));
const PSK = { psk: random(32), pskId: utf8('first') };
const CURVES = { 16: 'P-256', 17: 'P-384', 18: 'P-521', 32: 'X25519', 33: 'X448' };
const AEADS = { 1: 'AES-128-GCM', 2: 'AES-256-GCM', 3: 'ChaCha20-Poly1305', 65535: 'export-only' };
const pairOn = (curve: string) => (curve.startsWith('X') ? pairOf(curve) : ecPair(curve));

function failureOf(work: () => unknown) {
  try {
    return work();
  } catch (error) {
    return error instanceof OpenError ? { ...error, message: error.message, cause: error.cause } : error;
  }
}
const THE_FAILURE = { name: 'OpenError', code: 'OPEN_FAILED', message: new OpenError().message, cause: undefined };

describeWith([vectors('hpke')], 'the vectors of RFC 9180', () => {
  it.each(['every provider', 'portable code alone'])('all 128 come out with %s', { timeout: 120_000 }, (providers) => {
    if (providers !== 'every provider') {
      const node = Security.getProvider('Node')!;
      Security.removeProvider('Node');
      onTestFinished(() => void Security.insertProviderAt(node, 1));
    }
    const cases = readVectorJson('hpke', 'rfc9180.json');
    expect(cases).toHaveLength(128);
    for (const vector of cases) {
      const [recipient, sender] = [vector.ikmR, vector.ikmS].map(
        (ikm) => ikm && deriveKeyPair(CURVES[vector.kem_id], fromHex(ikm)),
      );
      expect(toHex(recipient.publicKey.getRawBytes())).toBe(vector.pkRm);
      const options = {
        info: fromHex(vector.info),
        kdf: { 1: 'HKDF-SHA256', 3: 'HKDF-SHA512' }[vector.kdf_id],
        aead: AEADS[vector.aead_id],
        ...(vector.mode & 1 && { psk: fromHex(vector.psk), pskId: fromHex(vector.psk_id) }),
      };
      const sending = setupSender(recipient.publicKey, {
        ...options,
        sender: sender?.privateKey,
        random: new FixedRandom(fromHex(vector.ikmE)),
      });
      const receiving = setupRecipient(recipient.privateKey, fromHex(vector.enc), {
        ...options,
        sender: sender?.publicKey,
      });
      expect(toHex(sending.enc)).toBe(vector.enc);
      for (const each of vector.encryptions) {
        expect(toHex(sending.seal(fromHex(each.pt), fromHex(each.aad)))).toBe(each.ct);
        expect(toHex(receiving.open(fromHex(each.ct), fromHex(each.aad)))).toBe(each.pt);
      }
      for (const each of vector.exports) {
        const exported = [sending, receiving].map((side) => toHex(side.export(fromHex(each.exporter_context), each.L)));
        expect(exported).toEqual([each.exported_value, each.exported_value]);
      }
    }
  });
});

describe.each([
  ['P-256', other.DhkemP256HkdfSha256, other.HkdfSha256],
  ['P-384', other.DhkemP384HkdfSha384, other.HkdfSha384],
  ['P-521', other.DhkemP521HkdfSha512, other.HkdfSha512],
  ['X25519', other.DhkemX25519HkdfSha256, other.HkdfSha256],
  ['X448', other.DhkemX448HkdfSha512, other.HkdfSha512],
])('@hpke/core on %s', (curve, Kem, Kdf) => {
  const suite = new other.CipherSuite({ kem: new Kem(), kdf: new Kdf(), aead: new other.Aes256Gcm() });
  const secrets = [random(66), random(66)];
  const [recipient, sender] = secrets.map((ikm) => deriveKeyPair(curve, ikm));
  const theirPairs = () => Promise.all(secrets.map((ikm) => suite.kem.deriveKeyPair(ikm)));

  it.each(['base', 'psk', 'auth', 'auth psk'])(
    'opens our messages with the defaults, and we its, in mode %s',
    async (mode) => {
      const [theirRecipient, theirSender] = await theirPairs();
      const [hasPsk, isAuth] = [mode.includes('psk'), mode.includes('auth')];
      const ours = { info, aad, ...(hasPsk && PSK) };
      const theirs = { info, ...(hasPsk && { psk: { key: PSK.psk, id: PSK.pskId } }) };

      const sealed = seal(recipient.publicKey, MESSAGE, { ...ours, ...(isAuth && { sender: sender.privateKey }) });
      const [enc, ciphertext] = [sealed.slice(0, suite.kem.encSize), sealed.slice(suite.kem.encSize)];
      const receiving = {
        ...theirs,
        enc,
        recipientKey: theirRecipient,
        ...(isAuth && { senderPublicKey: theirSender.publicKey }),
      };
      expect(new Uint8Array(await suite.open(receiving, ciphertext, aad))).toEqual(MESSAGE);

      const sending = {
        ...theirs,
        recipientPublicKey: theirRecipient.publicKey,
        ...(isAuth && { senderKey: theirSender }),
      };
      const answer = await suite.seal(sending, MESSAGE, aad);
      const joined = Buffer.concat([new Uint8Array(answer.enc), new Uint8Array(answer.ct)]);
      expect(open(recipient.privateKey, joined, { ...ours, ...(isAuth && { sender: sender.publicKey }) })).toEqual(
        MESSAGE,
      );
    },
  );

  it('keeps step past the first byte of the sequence number, and exports the same', async () => {
    const sending = setupSender(recipient.publicKey);
    const receiving = await suite.createRecipientContext({ recipientKey: (await theirPairs())[0], enc: sending.enc });
    for (let count = 0; count < 260; count++)
      expect(new Uint8Array(await receiving.open(sending.seal(MESSAGE)))).toEqual(MESSAGE);
    expect(new Uint8Array(await receiving.export(info, 300))).toEqual(sending.export(info, 300));
  });
});

describe.each(Object.values(CURVES))('open on %s', (curve) => {
  const { publicKey, privateKey } = pairOn(curve);
  const sealed = seal(publicKey, MESSAGE, { info, aad });

  it('fails alike for any changed byte, and any other length', () => {
    const damaged = [...sealed.keys()].flatMap((at) => [
      flipped(sealed, at),
      sealed.with(at, sealed[at] ^ 0x80),
      sealed.subarray(0, at),
    ]);
    damaged.push(Uint8Array.of(...sealed, 0), new Uint8Array(sealed.length), sealed.with(0, 6), sealed.with(0, 7));
    const bad = damaged.filter((each) => toHex(each) !== toHex(sealed));
    expect(bad.map((each) => failureOf(() => open(privateKey, each, { info, aad })))).toEqual(
      bad.map(() => THE_FAILURE),
    );
  });

  it('fails alike for a wrong key and for wrong options', async () => {
    const attempts = [
      ...Object.values(CURVES).map((each) => [pairOn(each).privateKey, { info, aad }]),
      ...[{ info: aad }, { info: undefined }, { aad: info }, { aead: 'AES-128-GCM' }, PSK, { sender: publicKey }].map(
        (change) => [privateKey, { info, aad, ...change }],
      ),
    ];
    for (const [key, options] of attempts) {
      expect(failureOf(() => open(key, sealed, options))).toEqual(THE_FAILURE);
      await expect(openAsync(key, sealed, options)).rejects.toThrow(OpenError);
    }
    expect(open(privateKey, sealed, { info, aad })).toEqual(MESSAGE);
  });
});

describe('another curve', () => {
  it.each(['brainpoolP256r1', 'brainpoolP320r1', 'brainpoolP512r1', 'secp224k1', withAnotherGenerator()])(
    '%s needs a kemId, and binds it',
    (curve) => {
      const { publicKey, privateKey } = ecPair(curve);
      expect(() => seal(publicKey, MESSAGE)).toThrow(refusal('InvalidKeyError', /kemId.*CMS/));
      const sealed = seal(publicKey, MESSAGE, { kemId: 0xff01 });
      expect(() => open(privateKey, sealed)).toThrow(refusal('InvalidKeyError', 'NO_KEM'));
      expect(() => open(privateKey, sealed, { kemId: 0xff02 })).toThrow(OpenError);
      expect(open(privateKey, sealed, { kemId: 0xff01 })).toEqual(MESSAGE);
    },
  );

  it.each([0, 16, 65_536, 1.5, '22'])('cannot have the kemId %s', (kemId) => {
    expect(() => seal(ecPair('secp256k1').publicKey, MESSAGE, { kemId })).toThrow(
      refusal('IllegalArgumentError', /kemId/),
    );
  });
});

describe('arguments', () => {
  const { publicKey, privateKey } = pairOf('X25519');
  it.each([
    [/encode text/, () => seal(publicKey, 'text')],
    [/encode text/, () => seal(publicKey, MESSAGE, { info: 'text' })],
    [/encode text/, () => seal(publicKey, MESSAGE, { aad: 'text' })],
    [/encode text/, () => open(privateKey, 'text')],
    [/no option "senderKey"/, () => open(privateKey, MESSAGE, { senderKey: publicKey })],
    [/options must be an object/, () => seal(publicKey, MESSAGE, info)],
    [/aad with each message/, () => setupSender(publicKey, { aad })],
    [/aead must be one of/, () => seal(publicKey, MESSAGE, { aead: 'toString' })],
    [/kdf must be one of/, () => seal(publicKey, MESSAGE, { kdf: 'SHA-256' })],
    [/leave out kemId/, () => seal(publicKey, MESSAGE, { kemId: 16 })],
    [/at least 32 bytes/, () => seal(publicKey, MESSAGE, { ...PSK, psk: random(31) })],
    [/pskId/, () => seal(publicKey, MESSAGE, { psk: PSK.psk })],
    [/pskId/, () => seal(publicKey, MESSAGE, { psk: new Uint8Array(0), pskId: new Uint8Array(0) })],
    [/at least 32 bytes/, () => deriveKeyPair('P-384', random(31))],
    [/from 0 to 8160/, () => setupSender(publicKey).export(info, 8161)],
  ])('an IllegalArgumentError says %s', (message, call) => {
    expect(call).toThrow(refusal('IllegalArgumentError', message));
  });

  it.each([
    [/public key is needed/, () => seal(privateKey, MESSAGE)],
    [/private key is needed/, () => open(publicKey, MESSAGE)],
    [/is needed/, () => open(privateKey, MESSAGE, { sender: null })],
    [/with RSA, use CMS/, () => seal(pairOf('RSA').publicKey, MESSAGE)],
    [/HPKE needs/, () => seal(pairOf('Ed25519').publicKey, MESSAGE)],
    [/X25519 is needed/, () => seal(publicKey, MESSAGE, { sender: pairOf('X448') })],
    [/./, () => seal(new publicKey.constructor(publicKey.getParams(), new Uint8Array(32)), MESSAGE)],
  ])('an InvalidKeyError says %s', (message, call) => {
    expect(call).toThrow(refusal('InvalidKeyError', message));
  });
});

it('has the named provider do the agreements', () => {
  const { publicKey, privateKey } = ecPair();
  const sealed = seal(publicKey, MESSAGE, { provider: 'Node' });
  expect(open(privateKey, sealed, { provider: 'Anycurve' })).toEqual(MESSAGE);
  expect(() => open(privateKey, sealed, { provider: 'Unheard' })).toThrow(refusal('NoSuchProviderError'));
});

describe('a context', () => {
  const { publicKey, privateKey } = pairOf('X25519');

  it('opens each message once and in order, and outlasts a bad one', () => {
    const sender = setupSender(publicKey, { aead: 'ChaCha20-Poly1305' });
    const recipient = setupRecipient(privateKey, sender.enc, { aead: 'ChaCha20-Poly1305' });
    const [first, second] = [sender.seal(MESSAGE), sender.seal(new Uint8Array(0))];
    expect(() => recipient.open(second)).toThrow(OpenError);
    expect(recipient.open(first)).toEqual(MESSAGE);
    expect(() => recipient.open(first)).toThrow(OpenError);
    expect(recipient.open(second)).toHaveLength(0);
  });

  it('shows no secret, and refuses once it is destroyed or if it only exports', () => {
    const [sender, exporter] = [setupSender(publicKey), setupSender(publicKey, { aead: 'export-only' })];
    expect(Object.keys(sender)).toEqual(['enc']);
    sender.destroy();
    for (const call of [() => sender.seal(MESSAGE), () => sender.export(info, 1), () => exporter.seal(MESSAGE)]) {
      expect(call).toThrow(refusal('IllegalStateError'));
    }
  });

  const folder = temporaryFolder();
  it('does not go on in the processes that start from a snapshot', { timeout: 120_000 }, () => {
    const program = `
      import { deriveKeyPair, seal, setupSender } from '@anycurve/spi/hpke';
      const bytes = new Uint8Array(32);
      const { publicKey } = deriveKeyPair('X25519', bytes);
      const sender = setupSender(publicKey);
      sender.seal(bytes);
      function main() {
        const fresh = seal(publicKey, bytes).join();
        try { return { fresh, old: sender.seal(bytes).join() }; } catch ({ code }) { return { fresh, old: code }; }
      }`;
    const [first, second] = startFromSnapshot(program, import.meta.dirname, folder);
    expect([first.old, second.old]).toEqual(['ILLEGAL_STATE', 'ILLEGAL_STATE']);
    expect(first.fresh).not.toBe(second.fresh);
  });
});

describe.each([{ name: 'ECDH', namedCurve: 'P-384' }, { name: 'X25519' }])(
  'a $name key that only WebCrypto can use',
  (algorithm) => {
    const generate = async () => wrapCryptoKeyPair(await crypto.subtle.generateKey(algorithm, false, ['deriveBits']));

    it('seals and opens in overlapping calls, whose arguments may change meanwhile', async () => {
      const [recipient, sender] = [await generate(), await generate()];
      const [message, header] = [MESSAGE.slice(), aad.slice()];
      const calls = [1, 2, 3].map(() =>
        sealAsync(recipient.publicKey, message, { sender: sender.privateKey, aad: header, info: header }),
      );
      for (const bytes of [message, header]) bytes.fill(0);
      const sealed = await Promise.all(calls);
      expect(new Set(sealed.map(toHex)).size).toBe(3);
      const opened = sealed.map((each) =>
        openAsync(recipient.privateKey, each, { sender: sender.publicKey, aad, info: aad }),
      );
      for (const bytes of sealed) bytes.fill(0);
      expect(await Promise.all(opened)).toEqual([MESSAGE, MESSAGE, MESSAGE]);
      await expect(openAsync(recipient.privateKey, sealed[0])).rejects.toThrow(OpenError);
    });

    it('sets up contexts, and says so when only the async twin will do', async () => {
      const { publicKey, privateKey } = await generate();
      const sender = await setupSenderAsync(publicKey);
      expect((await setupRecipientAsync(privateKey, sender.enc)).open(sender.seal(MESSAGE))).toEqual(MESSAGE);
      expect(() => open(privateKey, seal(publicKey, MESSAGE))).toThrow(refusal('AsyncOnlyError'));
      expect(() => open(privateKey, seal(publicKey, MESSAGE))).toThrow('call openAsync instead of open');
      expect(() => setupRecipient(privateKey, sender.enc)).toThrow('call setupRecipientAsync');
    });
  },
);

it("takes another provider's key, and asks for the public half where it cannot be found", () => {
  const { publicKey, privateKey } = ecPair();
  class Hidden extends PrivateKey {
    getAlgorithm = () => 'EC';
  }
  class Foreign extends Hidden {
    getFormat = () => 'PKCS#8';
    getEncoded = () => privateKey.getEncoded();
  }
  const sealed = seal(publicKey, MESSAGE);
  expect(open(new Foreign(), sealed)).toEqual(MESSAGE);
  expect(open(new KeyPair(publicKey, new Foreign()), sealed)).toEqual(MESSAGE);
  expect(() => open(new Hidden(), sealed)).toThrow(refusal('InvalidKeyError', /KeyPair/));
});
