import { createCipheriv, createHash, createPublicKey, diffieHellman, generateKeyPairSync, hkdfSync } from 'node:crypto';
import { berToDer, der, DerReader } from '@anycurve/der';
import { wrapCryptoKeyPair } from '@anycurve/spi/webcrypto';
import { fromHex, toHex, utf8 } from '@anycurve/testing';
import { Certificate } from '@anycurve/x509';
import { describe, expect, it } from 'vitest';
import { writeMessage } from '../../src/container/index.ts';
import { readPassword } from '../../src/enveloped/recipients/password.ts';
import { runNow } from '../../src/enveloped/steps.ts';
import {
  CMS_LIMITS,
  CmsError,
  decryptMessage,
  decryptMessageAsync,
  decryptStream,
  encryptMessage,
  encryptMessageAsync,
  encryptStream,
  readEnvelope,
  readEnvelopeAsync,
} from '../../src/index.ts';
import { readMessage } from '../container/whole.ts';
import { certify, collect, CONTENT, inChunks, party, refusal } from './parties.ts';

const shared = { secretKey: new Uint8Array(32).fill(9), keyIdentifier: utf8('name') };
const password = { password: 'pässword', iterations: 2 };
const KINDS = {
  'P-256': () => [party('P-256').certificate, party('P-256')],
  X25519: () => [party('X25519').certificate, party('X25519')],
  RSA: () => [party('RSA-2048').certificate, party('RSA-2048')],
  password: () => [password, { password: password.password }],
  'shared key': () => [shared, shared],
};
const ATTRIBUTE = { oid: '1.2.3.4', values: [der.string('in the clear')] };

function outcome(message, options) {
  try {
    return decryptMessage(message, options);
  } catch (error) {
    if (error instanceof CmsError) return error;
    throw error;
  }
}

const flipped = (bytes, at, mask = 1) => bytes.with(at, bytes.at(at) ^ mask);
const indexOf = (message, part) => Buffer.from(message).indexOf(part);

/** Gives what `writeMessage` makes a message from. */
function takeApart(message) {
  const { contentType, body, content } = readMessage(message);
  const [version, recipients, inner, ...tail] = new DerReader(body).sequenceOf((fields) => fields.element());
  const fields = new DerReader(inner).enter();
  const head = { contentType, fields: [version, recipients], innerType: fields.oid(), cipher: fields.element() };
  return { head, content, tail };
}

describe('a message for several recipients', () => {
  const others = ['X448', 'P-521', 'custom'].map((kind) => party(kind));
  const recipients = [
    ...Object.values(KINDS).map((make) => make()[0]),
    ...others.map((each) => each.certificate),
    party('P-256', 'twin').certificate,
  ];

  it.each([undefined, 'AES-128-CBC'])('opens for each of them with the cipher %s', async (cipher) => {
    const message = await encryptMessageAsync(CONTENT, { recipients, cipher });
    expect(berToDer(message)).toEqual(message);
    for (const options of [...Object.values(KINDS).map((make) => make()[1]), ...others, party('P-256', 'twin')]) {
      const expected = { content: CONTENT, cipher: cipher ?? 'AES-256-GCM', authenticated: !cipher };
      expect(decryptMessage(message, options)).toMatchObject(expected);
      const unnamed = { ...options, certificate: undefined, keyIdentifier: undefined };
      expect(await decryptMessageAsync(inChunks(message, 999), unnamed)).toMatchObject(expected);
    }
  });

  it('says who they are, without a secret', async () => {
    const message = encryptMessage('text', { recipients });
    const envelope = readEnvelope(message);
    expect(await readEnvelopeAsync(inChunks(message, 9))).toEqual(envelope);
    expect(envelope).toMatchObject({ type: 'authEnvelopedData', cipher: 'AES-256-GCM', encryptedLength: 4 });
    expect(new Set(envelope.recipients.map(({ algorithm }) => algorithm))).toEqual(
      new Set([
        'RSA-OAEP with SHA-256, MGF1 with SHA-256',
        'ECDH with X9.63 SHA-256 and AES-256-KW',
        'ECDH with X9.63 SHA-512 and AES-256-KW',
        'X25519 with X9.63 SHA-256 and AES-256-KW',
        'X448 with X9.63 SHA-512 and AES-256-KW',
        'AES-256-KW',
        'PBKDF2 with SHA-256 (2 iterations) and AES-256-CBC',
      ]),
    );
  });
});

describe('streams', () => {
  it.each(['AES-192-GCM', 'AES-256-CBC'])('of any length go through %s, as DER, BER and PEM', async (cipher) => {
    for (const length of [0, 1, 15, 16, 17, 4096]) {
      const content = CONTENT.slice(0, length);
      for (const form of [{ contentLength: length }, {}, { pem: true }]) {
        const attributes = cipher.endsWith('GCM') ? [ATTRIBUTE] : undefined;
        const options = { recipients: [shared], cipher, authenticatedAttributes: attributes, ...form };
        const message = await collect(encryptStream(inChunks(content, 100), options));
        if ('contentLength' in form) expect(berToDer(message)).toEqual(message);
        expect((await decryptMessageAsync(inChunks(message, 33), shared)).content).toEqual(content);
      }
    }
  });

  it('refuse a content that is not as long as was stated', async () => {
    const options = { recipients: [shared], cipher: 'AES-256-CBC', contentLength: 5 };
    await expect(collect(encryptStream('four', options))).rejects.toThrow(
      refusal('INVALID_ARGUMENT', /4 bytes, not 5/),
    );
  });

  it('reject after the last chunk if the tag is wrong, and stop their source if the key is', async () => {
    const message = encryptMessage(CONTENT, { recipients: [shared] });
    const options = { ...shared, onUnverifiedContent() {} };
    await expect(decryptStream(flipped(message, -1), options)).rejects.toThrow(refusal('DECRYPTION_FAILED'));
    let isCancelled = false;
    const source = new ReadableStream({ start: (to) => to.enqueue(message), cancel: () => void (isCancelled = true) });
    await expect(decryptStream(source, { ...options, secretKey: new Uint8Array(32) })).rejects.toThrow(
      refusal('DECRYPTION_FAILED'),
    );
    expect(isCancelled).toBe(true);
  });
});

describe('a changed message', () => {
  it.each(Object.keys(KINDS))('for %s never decrypts to anything else, and fails if the byte is protected', (kind) => {
    const [recipient, options] = KINDS[kind]();
    const message = encryptMessage(CONTENT.slice(0, 40), {
      recipients: [recipient],
      contentType: '1.2.5',
      authenticatedAttributes: [ATTRIBUTE],
    });
    const original = decryptMessage(message, options);
    // From the content's type on, every byte counts. Before it, only a version or the spelling of a name may change.
    const protectedFrom = indexOf(message, der.oid('1.2.5'));
    let harmless = 0;
    for (let at = 0; at < message.length; at++) {
      const result = outcome(flipped(message, at, 1 << (at % 8)), options);
      if (result instanceof CmsError) continue;
      expect(result).toEqual(original);
      expect(at).toBeLessThan(protectedFrom);
      harmless++;
    }
    expect(harmless).toBeLessThan(8);
  });

  it('is refused without its attributes, with a shorter tag, or with a type that nothing vouches for', () => {
    const message = encryptMessage('text', { recipients: [shared], authenticatedAttributes: [ATTRIBUTE] });
    const { head, content, tail: whole } = takeApart(message);
    const [attributes, tag] = whole;
    expect(decryptMessage(writeMessage(head, content, [attributes, tag]), shared).content).toEqual(utf8('text'));
    for (const tail of [
      [tag],
      [attributes, der.octetString(tag.subarray(2, 14))],
      [attributes, der.octetString(utf8(''))],
    ]) {
      expect(outcome(writeMessage(head, content, tail), shared)).toEqual(refusal('DECRYPTION_FAILED'));
    }
    expect(outcome(writeMessage(head, undefined, [tag]), shared)).toEqual(refusal('UNSUPPORTED_FORMAT', /not in the/));
    const plain = encryptMessage('text', { recipients: [shared] });
    const retyped = flipped(plain, indexOf(plain, der.oid('1.2.840.113549.1.7.1')) + 10, 3);
    expect(outcome(retyped, shared)).toEqual(refusal('BAD_ATTRIBUTE'));
  });

  it('gets no other type by being recast as an EnvelopedData, with its tag after its content', () => {
    const { head, content, tail } = takeApart(encryptMessage('text', { recipients: [shared] }));
    const tagged = Buffer.concat([content, new DerReader(tail[0]).octetString()]);
    const recast = (innerType) => writeMessage({ ...head, contentType: '1.2.840.113549.1.7.3', innerType }, tagged, []);
    expect(outcome(recast(head.innerType), shared)).toMatchObject({ content: utf8('text'), authenticated: true });
    expect(outcome(recast('2.999'), shared)).toEqual(refusal('BAD_ATTRIBUTE'));
  });

  it.each(Object.keys(KINDS))('under CBC for %s has one failure for every cause', (kind) => {
    const [recipient, options] = KINDS[kind]();
    const message = encryptMessage(CONTENT.slice(0, 40), { recipients: [recipient], cipher: 'AES-256-CBC' });
    const contentInfoAt = indexOf(message, der.oid('1.2.840.113549.1.7.1')) - 2;
    const { head, content } = takeApart(message);
    const damaged = [
      flipped(message, contentInfoAt - 1),
      flipped(message, -17, 0x80),
      flipped(message, -18),
      writeMessage(head, content.subarray(1), []),
      writeMessage(head, new Uint8Array(), []),
      ...(kind === 'P-256' || kind === 'X25519' ? [flipped(message, 60)] : []),
    ];
    const errors = damaged.map((each) => outcome(each, options));
    expect(errors[0]).toEqual(refusal('DECRYPTION_FAILED'));
    for (const { code, message, cause } of errors)
      expect([code, message, cause]).toEqual([errors[0].code, errors[0].message, undefined]);
    expect(outcome(message, { ...options, requireAuthenticated: true })).toEqual(refusal('NOT_AUTHENTICATED'));
  });

  it('with an X25519 key of small order fails like any other', () => {
    const message = encryptMessage('text', { recipients: [party('X25519').certificate] });
    const at = indexOf(message, fromHex('2b656e032100')) + 6;
    expect(outcome(message.fill(0, at, at + 32), party('X25519'))).toEqual(refusal('DECRYPTION_FAILED'));
  });
});

describe('refusals', () => {
  const { certificate, privateKey } = party('P-256');
  const message = encryptMessage('text', { recipients: [certificate, password] });
  const withAttributes = (...authenticatedAttributes) => ({ recipients: [shared], authenticatedAttributes });
  const keyOidEnd = indexOf(certificate.der, der.oid('1.2.840.10045.2.1')) + 8;
  const withUnknownKey = Certificate.fromDer(flipped(certificate.der, keyOidEnd, 0x40));

  it.each([
    ['RECIPIENT_NOT_FOUND', /serial number \w+ from "CN=CA"/, () => party('P-256', 'twin')],
    ['RECIPIENT_NOT_FOUND', /a password/, () => shared],
    ['DECRYPTION_FAILED', /not the right one/, () => ({ privateKey: party('P-521').privateKey })],
    ['DECRYPTION_FAILED', /not the right one/, () => ({ password: 'other' })],
    ['KEY_MISMATCH', /does not belong/, () => ({ privateKey, certificate: party('custom').certificate })],
    ['UNSUPPORTED_ALGORITHM', /the recipient's key/, () => ({ privateKey, certificate: withUnknownKey })],
    ['LIMIT_EXCEEDED', /maxIterations/, () => ({ password: 'other', maxIterations: 1 })],
    ['INVALID_ARGUMENT', /needs a privateKey/, () => ({ certificate })],
    ['INVALID_ARGUMENT', /no option "key"/, () => ({ key: privateKey })],
  ])('in decrypting: %s, %s', (code, words, options) => {
    expect(outcome(message, options())).toEqual(refusal(code, words));
  });

  it.each([
    ['INVALID_ARGUMENT', /at least one/, { recipients: [] }],
    ['INVALID_ARGUMENT', /a recipient is/, { recipients: [privateKey.getPublicKey()] }],
    ['INVALID_ARGUMENT', /no option "password"/, { recipients: [{ certificate, password: 'x' }] }],
    ['INVALID_ARGUMENT', /empty/, { recipients: [{ password: '' }] }],
    ['INVALID_ARGUMENT', /not 5/, { recipients: [{ ...shared, secretKey: new Uint8Array(5) }] }],
    ['INVALID_ARGUMENT', /cipher must be/, { recipients: [shared], cipher: '3DES-CBC' }],
    [
      'INVALID_ARGUMENT',
      /CBC auth/,
      { recipients: [shared], cipher: 'AES-128-CBC', authenticatedAttributes: [ATTRIBUTE] },
    ],
    ['INVALID_ARGUMENT', /cannot write the attributes/, withAttributes({ ...ATTRIBUTE, values: [utf8('no DER')] })],
    ['INVALID_ARGUMENT', /authenticatedAttributes must be/, withAttributes({ ...ATTRIBUTE, values: [] })],
    ['LIMIT_EXCEEDED', /attributes/, withAttributes(...Array(CMS_LIMITS.attributes).fill(ATTRIBUTE))],
    ['UNSUPPORTED_ALGORITHM', /the recipient's key/, { recipients: [withUnknownKey] }],
    ['UNSUPPORTED_ALGORITHM', /Ed25519/, { recipients: [party('Ed25519').certificate] }],
    ['LIMIT_EXCEEDED', /recipients/, { recipients: Array(1001).fill(shared) }],
  ])('in encrypting: %s, %s', (code, words, options) => {
    expect(() => encryptMessage('text', options)).toThrow(refusal(code, words));
  });

  const large = new Uint8Array(10_000);
  const aesWrap = der.oid('2.16.840.1.101.3.4.1.45');

  it.each([
    ['key', { point: large }],
    ['keying material', { ukm: der.explicit(1, der.octetString(large)) }],
    ['key wrap', { wrap: der.sequence(aesWrap, der.octetString(large)) }],
  ])("bounds the sender's %s, which each recipient that is tried takes in again", (_, given) => {
    const { point = certificate.publicKey.getRawBytes(), ukm, wrap = der.sequence(aesWrap) } = given;
    const name = der.sequence(certificate.issuer.der, der.integer(certificate.serialNumber));
    const recipient = der.element(0xa1, [
      der.integer(3),
      der.explicit(0, der.element(0xa1, [der.sequence(der.oid('1.2.840.10045.2.1')), der.bitString(point)])),
      ukm,
      der.sequence(der.oid('1.3.132.1.11.1'), wrap),
      der.sequence(der.sequence(name, der.octetString(new Uint8Array(40)))),
    ]);
    const { head, content, tail } = takeApart(message);
    const costly = writeMessage({ ...head, fields: [der.integer(0), der.setOf([recipient])] }, content, tail);
    expect(outcome(costly, { privateKey })).toEqual(refusal('LIMIT_EXCEEDED', /key agreement/));
  });

  it('bounds the recipients that are tried without a name', () => {
    const crowd = encryptMessage('text', {
      recipients: [...Array(100).fill({ ...shared, keyIdentifier: utf8('x') }), shared],
    });
    expect(outcome(crowd, { secretKey: shared.secretKey })).toEqual(refusal('LIMIT_EXCEEDED', /to try/));
    expect(outcome(crowd, shared).content).toEqual(utf8('text'));
  });
});

// Neither OpenSSL 3.0 nor Bouncy Castle 1.72 has RFC 8418, so these messages are put together from Node's primitives.
it.each([
  ['X25519', '1.3.101.110', '1.3.132.1.11.1'],
  ['X25519', '1.3.101.110', '1.2.840.113549.1.9.16.3.19'],
  ['X448', '1.3.101.111', '1.2.840.113549.1.9.16.3.19'],
])('decrypts for %s (%s) with the scheme %s', (kind, keyOid, scheme) => {
  const { certificate, privateKey } = party(kind);
  const sender = generateKeyPairSync(kind.toLowerCase());
  const publicKey = createPublicKey({ key: Buffer.from(certificate.publicKeyInfo), format: 'der', type: 'spki' });
  const secret = diffieHellman({ privateKey: sender.privateKey, publicKey });
  const [ukm, contentKey, iv] = [1, 2, 3].map((byte) => new Uint8Array(16).fill(byte));
  const wrap = der.sequence(der.oid('2.16.840.1.101.3.4.1.45'));
  const info = der.sequence(wrap, der.explicit(0, der.octetString(ukm)), fromHex('a206040400000100'));
  const wrappingKey = scheme.startsWith('1.3')
    ? createHash('sha256').update(secret).update(fromHex('00000001')).update(info).digest()
    : Buffer.from(hkdfSync('sha256', secret, ukm, info, 32));
  const run = (cipher, input) => Buffer.concat([cipher.update(input), cipher.final()]);
  const wrapped = run(createCipheriv('id-aes256-wrap', wrappingKey, Buffer.alloc(8, 0xa6)), contentKey);
  const point = Buffer.from(sender.publicKey.export({ format: 'jwk' }).x, 'base64url');
  const name = der.sequence(certificate.issuer.der, der.integer(certificate.serialNumber));
  const recipient = der.element(0xa1, [
    der.integer(3),
    der.explicit(0, der.element(0xa1, [der.sequence(der.oid(keyOid)), der.bitString(point)])),
    der.explicit(1, der.octetString(ukm)),
    der.sequence(der.oid(scheme), wrap),
    der.sequence(der.sequence(name, der.octetString(wrapped))),
  ]);
  const head = {
    contentType: '1.2.840.113549.1.7.3',
    fields: [der.integer(2), der.setOf([recipient])],
    innerType: '1.2.840.113549.1.7.1',
    cipher: der.sequence(der.oid('2.16.840.1.101.3.4.1.2'), der.octetString(iv)),
  };
  const message = writeMessage(head, run(createCipheriv('aes-128-cbc', contentKey, iv), CONTENT), []);
  expect(decryptMessage(message, { privateKey, certificate }).content).toEqual(CONTENT);
});

it('decrypts with a key whose provider is asynchronous', async () => {
  const pair = await crypto.subtle.generateKey({ name: 'ECDH', namedCurve: 'P-256' }, false, ['deriveBits']);
  const { privateKey, publicKey } = await wrapCryptoKeyPair(pair);
  const message = encryptMessage(CONTENT, { recipients: [certify(publicKey)] });
  expect(() => decryptMessage(message, { privateKey })).toThrow(expect.objectContaining({ name: 'AsyncOnlyError' }));
  expect((await decryptMessageAsync(message, { privateKey })).content).toEqual(CONTENT);
});

it("unwraps the key of RFC 3211's second example", () => {
  const fields = fromHex(
    '020100a01b06092a864886f70d01050c300e04081234567878563412020201f4' +
      '3023060b2a864886f70d0109100309301406082a864886f70d03070408baf1ca7931213c4e' +
      '0428c03c514abdb9e2c5aac038572b5e24553876b377aafb82eca5a9d73f8ab143d9ec74e6cad7db260c',
  );
  const phrase = 'All n-entities must communicate with other n-entities via n-1 entiteeheehees';
  expect(toHex(runNow(DerReader.parse(fields, readPassword).open({ password: phrase })))).toBe(
    '8c637d887223a2f965b566eb014b0fa5d52300a3f7ea40fffc577203c71baf3b',
  );
});
