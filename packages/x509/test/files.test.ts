import { decodeBase64, encodeBase64 } from '@anycurve/internal/base64';
import { createPrivateKey, createPublicKey } from 'node:crypto';
import { der } from '@anycurve/der';
import { ECParameterSpec } from '@anycurve/spi';
import { toHex } from '@anycurve/testing';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import {
  Certificate,
  Crl,
  encodePem,
  encryptPrivateKey,
  type FileContents,
  type Item,
  readCertificates,
  readItems,
  readItemsAsync,
  readPrivateKey,
  readPublicKey,
  toPem,
  X509_LIMITS,
} from '../src/index.ts';
import { fixture, fixtureText, flipped, newKeys, refusal } from './support.ts';

const password = 'secret';
const [keyPem, leafPem, rootPem] = ['leaf.key', 'leaf.pem', 'root.pem'].map(fixtureText);
const leaf = Certificate.parse(leafPem);
const base64 = (data: Uint8Array | string) => Buffer.from(data).toString('base64');
const content = (item: Item) => toPem(Object.values(item)[1]);
const summary = (contents: FileContents) => readItems(contents, { password }).map(content);
const lines = (text: string) => text.trimEnd().split('\n');

describe('PEM as people save or paste it', () => {
  const clean = keyPem + fixtureText('leaf-des3.key') + leafPem + rootPem;
  const expected = summary(clean);

  it('reads the clean file', () => expect(expected.slice(2)).toEqual([leafPem, rootPem]));

  it.each<[string, (text: string) => FileContents]>([
    ['a byte-order mark', (text) => Buffer.from(`\ufeff${text}`)],
    ['a byte-order mark before each block', (text) => text.replaceAll('-----BEGIN', '\ufeff$&')],
    ['UTF-16LE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16BE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['UTF-16 without a mark', (text) => Buffer.from(text, 'utf16le')],
    ['UTF-16 read as UTF-8', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').toString()],
    ['UTF-32', (text) => new Uint8Array(Uint32Array.from(`\ufeff${text}`, (each) => each.charCodeAt(0)).buffer)],
    ['a legacy code page', (text) => Buffer.from(`Schlüssel\n${text.replaceAll('\n', '\u00a0\n')}`, 'latin1')],
    ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['CR alone', (text) => text.replaceAll('\n', '\r')],
    ['indentation and trailing blanks', (text) => `key: |\n${text.replace(/.+/g, '\t  $&  ')}`],
    [
      'Bag Attributes',
      (text) => text.replaceAll('-----BEGIN', 'Bag Attributes\n    localKeyID: 01 02\nsubject=CN = 100%\n$&'),
    ],
    ['text that begins with the digit 0', (text) => Buffer.from(`0 s:CN = a\n${text}`)],
    ['spaces for line ends', (text) => text.replaceAll('\n', ' ')],
    ['no line ends', (text) => text.replaceAll('\n', '')],
    ['a literal \\n, in quotes', (text) => `KEY="${text.replaceAll('\n', '\\n')}"`],
    ['JSON, twice over', (text) => JSON.stringify({ a: JSON.stringify(text.replaceAll('\n', '\r\n')) })],
    ['JSON with more escapes', (text) => JSON.stringify(text).replaceAll('/', '\\/').replaceAll('+', '\\u002B')],
    ['a JSON list of lines', (text) => JSON.stringify(lines(text), null, 2)],
    [
      'string concatenation',
      (text) =>
        lines(text)
          .map((line) => `"${line}\\n"`)
          .join(' +\n'),
    ],
    ['line continuations', (text) => text.replaceAll('\n', '\\\n')],
    ['URL encoding', encodeURIComponent],
    [
      'form encoding',
      (text) => new URLSearchParams({ pem: text.replace(/Proc-Type.*\n/, '').replace('Info: ', 'Info:') }).toString(),
    ],
    ['XML', (text) => `<key>${text.replaceAll('\n', '&#13;&#xA;')}</key>`],
    ['a quoted mail', (text) => text.replace(/^/gm, '> ')],
    ['Markdown', (text) => `# Keys\n\`\`\`\n${text}\`\`\``],
    ['dashes from a word processor', (text) => text.replaceAll('-----', '——-')],
    ['base64 of the whole file', (text) => `${base64(text)}\n`],
    ['a block that is commented out', (text) => rootPem.replace(/^(?=.)/gm, '# ') + text],
    ['a setting that is commented out', (text) => `#CA=${JSON.stringify(rootPem)}\nCA=${JSON.stringify(text)}`],
    ['a comment and the file on one line', (text) => `# Issuer: CN=Root\n${text}`.replaceAll('\n', ' ')],
    ['HTML', (text) => `&quot;${text.replaceAll('\n', '<br>')}&quot;`],
    ['a block of another kind', (text) => encodePem('DH PARAMETERS', der.sequence()) + text],
    ['a wrong label', (text) => text.replace(/(BEGIN|END) PRIVATE/g, '$1 RSA PRIVATE')],
  ])('%s', (_, change) => expect(summary(change(clean))).toEqual(expected));

  it('reads DER, bare base64, and DER files that were joined or given a line end', () => {
    const body = lines(leafPem).slice(1, -1);
    for (const form of [
      leaf.der,
      body.join('\r\n'),
      `"${body.join('')}"`,
      Buffer.concat([leaf.der, Buffer.from('\r\n')]),
    ]) {
      expect(summary(form)).toEqual([leafPem]);
    }
    expect(summary(Buffer.concat([leaf.der, Certificate.parse(rootPem).der]))).toEqual([leafPem, rootPem]);
    expect(readItems(base64(fixture('modern.p12')), { password })).toHaveLength(3);
  });

  it('writes base64 as Node does, and reads nothing else but white space', () => {
    fc.assert(
      fc.property(fc.uint8Array({ size: 'medium' }), (bytes) => {
        expect(encodeBase64(bytes)).toBe(base64(bytes));
        expect(decodeBase64(base64(bytes))).toEqual(bytes);
      }),
    );
    const characters = Array.from({ length: 0x200 }, (_, code) => String.fromCharCode(code));
    for (const [before, after] of [
      ['', 'AAA'],
      ['AA', 'A'],
    ]) {
      expect(characters.filter((each) => decodeBase64(before + each + after)).join('')).toMatch(
        /^[\t-\r]{5} \+\/\d{10}[A-Z]{26}[a-z]{26}$/,
      );
    }
  });
});

describe('typed items', () => {
  it('gives EC PARAMETERS and the key after them', () => {
    expect(readItems(fixture('root.key')).map(({ type }) => type)).toEqual(['parameters', 'privateKey']);
    expect(readPublicKey(fixture('root.key')).equals(readPublicKey(rootPem))).toBe(true);
  });

  it('takes the curve of a key that names none from the EC PARAMETERS before it', () => {
    const bare = encodePem('EC PRIVATE KEY', der.sequence(der.integer(1), der.octetString(new Uint8Array(32).fill(1))));
    expect(`${readPrivateKey(toPem(ECParameterSpec.named('secp256k1')) + bare).getParams()}`).toBe('secp256k1');
    expect(() => readPrivateKey(bare)).toThrow(refusal('MALFORMED'));
  });

  it('reads the certificates and CRLs of PKCS#7', () => {
    expect(readItems(fixture('bundle.p7b')).map(({ type, format }) => `${format} ${type}`)).toEqual([
      'PKCS#7 certificate',
      'PKCS#7 certificate',
      'PKCS#7 crl',
    ]);
    expect(Crl.parseAll(encodePem('PKCS7', fixture('bundle.p7b')))).toHaveLength(1);
  });

  it('reads a JWK and a set of them', () => {
    const keys = [createPrivateKey(keyPem), createPublicKey(keyPem)].map((key, i) => ({
      ...key.export({ format: 'jwk' }),
      kid: `${i}`,
    }));
    expect(readPrivateKey(`\ufeff${JSON.stringify(keys[0])}`).equals(readPrivateKey(keyPem))).toBe(true);
    for (const fence of ["'", '```'])
      expect(readItems(`${fence}\n${JSON.stringify(keys[1])}\n${fence}\n`)).toHaveLength(1);
    expect(readItems(JSON.stringify({ keys }))).toMatchObject([
      { type: 'privateKey', format: 'JWK', alias: '0' },
      { type: 'publicKey', format: 'JWK', alias: '1' },
    ]);
  });

  it.each([
    'leaf.key',
    'leaf.pem',
    'leaf.csr',
    'leaf-des3.key',
    'leaf-aes.p8',
    'leaf-scrypt.p8',
    'modern.p12',
    'legacy.p12',
    'plain.p12',
    'store.jks',
  ])('finds the same public key in %s', (name) =>
    expect(toHex(readPublicKey(fixture(name), { password }).getEncoded())).toBe(toHex(leaf.publicKeyInfo)),
  );

  it('needs allowWeak for a weak curve', () => {
    const pem = toPem(newKeys('EC', ECParameterSpec.named('brainpoolP160r1', { allowWeak: true })).privateKey);
    expect(() => readItems(pem)).toThrow(refusal('WEAK_KEY', 'allowWeak'));
    expect(readItems(pem, { allowWeak: true })).toHaveLength(1);
  });
});

describe('passwords', () => {
  const encrypted = fixtureText('leaf-des3.key');

  it('are asked for once, and only if needed', async () => {
    const ask = vi.fn(() => password);
    readItems(keyPem + leafPem, { password: ask });
    readItems(fixture('plain.p12'), { password: ask });
    readItems(encryptPrivateKey(readPrivateKey(keyPem), '', { iterations: 1 }), { password: ask });
    readCertificates(encrypted + leafPem, { password: ask });
    readCertificates(fixture('store.jks'), { password: ask });
    await readItemsAsync(keyPem, { password: ask });
    expect(ask).not.toHaveBeenCalled();
    expect(readItems(encrypted + encrypted, { password: ask })).toMatchObject([
      { encrypted: true },
      { encrypted: true },
    ]);
    expect(ask).toHaveBeenCalledOnce();
  });

  it.each(['leaf-des3.key', 'leaf-aes.p8', 'leaf-scrypt.p8', 'modern.p12', 'legacy.p12', 'store.jks'])(
    'of %s may come late, be missing or be wrong',
    async (name) => {
      expect(await readItemsAsync(fixture(name), { password: async () => password })).toMatchObject({
        0: { type: 'privateKey', encrypted: true },
      });
      expect(() => readItems(fixture(name))).toThrow(refusal('PASSWORD_REQUIRED'));
      for (let i = 0; i < 20; i++)
        expect(() => readItems(fixture(name), { password: `wrong ${i}` })).toThrow(refusal('WRONG_PASSWORD'));
    },
  );

  it('are not blamed for a damaged key', () => {
    expect(() => readItems(flipped(fixture('leaf-aes.p8'), -1), { password })).toThrow(
      refusal('MALFORMED', 'password is right'),
    );
    expect(() => readItems(fixture('leaf-aes.p8').subarray(0, -3), { password })).toThrow(refusal('MALFORMED'));
    expect(() => readItems(lines(encrypted).toSpliced(5, 1).join('\n'), { password })).toThrow(refusal('MALFORMED'));
  });

  it('are not hashed beyond the limits', () => {
    const pbes2 = (kdf: string, ...costs: number[]) => {
      const parameters = der.sequence(der.octetString(new Uint8Array(8)), ...costs.map((cost) => der.integer(cost)));
      const cipher = der.sequence(der.oid('2.16.840.1.101.3.4.1.42'), der.octetString(new Uint8Array(16)));
      const scheme = der.sequence(
        der.oid('1.2.840.113549.1.5.13'),
        der.sequence(der.sequence(der.oid(kdf), parameters), cipher),
      );
      return der.sequence(scheme, der.octetString(new Uint8Array(16)));
    };
    const [pbkdf2, scrypt] = ['1.2.840.113549.1.5.12', '1.3.6.1.4.1.11591.4.11'];
    expect(() => readItems(pbes2(pbkdf2, X509_LIMITS.kdfIterations + 1), { password })).toThrow(
      refusal('LIMIT_EXCEEDED', 'iterations'),
    );
    expect(() => readItems(pbes2(pbkdf2, 0), { password })).toThrow(refusal('MALFORMED'));
    expect(() => readItems(pbes2(scrypt, 2 ** 19, 8, 1), { password })).toThrow(refusal('LIMIT_EXCEEDED', 'memory'));
    expect(() => readItems(pbes2(scrypt, 2 ** 14, 8, 100), { password })).toThrow(
      refusal('LIMIT_EXCEEDED', 'iterations'),
    );
    expect(() => readItems(pbes2('2.999', 1), { password })).toThrow(refusal('UNSUPPORTED_ALGORITHM', '2.999'));
    expect(readItems(fixture('modern.p12'), { password, maxIterations: 3 })).toHaveLength(3);
    expect(() => readItems(fixture('modern.p12'), { password, maxIterations: 2 })).toThrow(refusal('LIMIT_EXCEEDED'));
  });
});

describe('refusals', () => {
  it.each<[string, FileContents, string, string]>([
    ['an empty file', ' \n', 'NOT_FOUND', 'empty'],
    ['prose', 'Dear reader, this is no key.', 'UNSUPPORTED_FORMAT', 'not PEM'],
    ['a path', './server.pem', 'UNSUPPORTED_FORMAT', 'not PEM'],
    ['a missing END line', lines(keyPem).slice(0, -1).join('\n'), 'MALFORMED', 'no END line'],
    ['a missing BEGIN line', lines(keyPem).slice(1).join('\n'), 'MALFORMED', 'no BEGIN line'],
    ['a missing line', lines(leafPem).toSpliced(3, 1).join('\n') + rootPem, 'MALFORMED', 'item 1 of 2'],
    ['a stray character', keyPem.replace('\nM', '\n!M'), 'MALFORMED', 'base64'],
    ['DER that is cut short', leaf.der.subarray(0, 200), 'MALFORMED', 'certificate is damaged'],
    ['DER that was read as text', Buffer.from(leaf.der).toString(), 'MALFORMED', 'pass its bytes'],
    ['an OpenSSH key', encodePem('OPENSSH PRIVATE KEY', Uint8Array.of(1)), 'UNSUPPORTED_FORMAT', 'ssh-keygen'],
    ['other JSON', '{"a":1}', 'UNSUPPORTED_FORMAT', 'kty'],
    ['JCEKS', Uint8Array.of(0xce, 0xce, 0xce, 0xce, 0), 'UNSUPPORTED_FORMAT', 'JCEKS'],
    ['no input', undefined as never, 'INVALID_ARGUMENT', 'Uint8Array'],
    [
      'too many blocks',
      encodePem('CERTIFICATE', der.sequence()).repeat(X509_LIMITS.items + 1),
      'LIMIT_EXCEEDED',
      '20,000',
    ],
    ['endless nesting', Buffer.from(`3080060100${'a080'.repeat(10_000)}`, 'hex'), 'LIMIT_EXCEEDED', 'nested'],
  ])('%s', (_, contents, code, message) => expect(() => readItems(contents)).toThrow(refusal(code, message)));

  it('a file over the limit', () => {
    expect(() => readItems(new Uint8Array(X509_LIMITS.fileBytes + 1))).toThrow(
      refusal('LIMIT_EXCEEDED', 'size of the file'),
    );
  });

  it.each(['-', '\\', '"', ' ', '%', '&#', '-----BEGIN ', 'DEK-Info: ', 'A'])(
    'a long run of %j, in and out of a block',
    (unit) => {
      const run = unit.repeat(300_000);
      for (const text of [`!${run}`, `-----BEGIN CERTIFICATE-----\n!${run}\n-----END CERTIFICATE-----`]) {
        expect(() => readItems(text)).toThrow(expect.objectContaining({ name: 'X509Error' }));
      }
    },
  );

  it('contents over their limit, which one large CRL does not count against', () => {
    const padded = (...fields: Uint8Array[]) =>
      der.sequence(der.sequence(...fields, der.octetString(new Uint8Array(X509_LIMITS.contentBytes))));
    const crl = padded(der.sequence(), der.sequence(), der.time(new Date()));
    expect(() => readItems(padded(der.explicit(0, der.integer(2))))).toThrow(
      refusal('LIMIT_EXCEEDED', 'size of the contents'),
    );
    expect(readItems(crl, { types: ['certificate'] })).toEqual([]);
    expect(() => readItems(Buffer.concat([crl, crl]))).toThrow(refusal('LIMIT_EXCEEDED', 'size of the contents'));
  });

  it('escapes in text too long to have been pasted', () => {
    const padding = 'x'.repeat(X509_LIMITS.pastedLength);
    expect(readItems(leafPem + padding)).toHaveLength(1);
    expect(() => readItems(JSON.stringify(leafPem) + padding)).toThrow(refusal('MALFORMED'));
  });

  it('broken JSON, without quoting it', () => {
    expect(() => readItems('{"kty":"EC","d":secret}')).toThrow(refusal('MALFORMED', /^(?!.*secret)/));
  });

  it('a file without what is wanted, or with too much of it', () => {
    expect(() => Certificate.parse(keyPem)).toThrow(refusal('NOT_FOUND', 'no certificate'));
    expect(() => Certificate.parse(fixture('modern.p12'))).toThrow(refusal('NOT_FOUND', 'key store'));
    expect(() => readCertificates(keyPem)).toThrow(refusal('NOT_FOUND'));
    expect(() => readPublicKey(fixture('root.crl'))).toThrow(refusal('NOT_FOUND'));
    expect(() => readPrivateKey(leafPem)).toThrow(refusal('NOT_FOUND'));
    expect(() => readPrivateKey(keyPem + fixtureText('root.key'))).toThrow(
      refusal('INVALID_ARGUMENT', '2 private keys'),
    );
  });
});
