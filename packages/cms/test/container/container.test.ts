import { der, Tag } from '@anycurve/der';
import { describeWith, fromHex, openssl, program, temporaryFolder, toHex, utf8 } from '@anycurve/testing';
import { encodePem } from '@anycurve/x509';
import { beforeAll, describe, expect, it } from 'vitest';
import { readMessageStream, toPemStream, writeMessage, writeMessageStream } from '../../src/container/index.ts';
import { readMessage } from './whole.ts';

const SIGNED = { contentType: '1.2.840.113549.1.7.2', fields: [der.integer(1), der.setOf([])], innerType: '1.2.3' };
const ENCRYPTED = { ...SIGNED, contentType: '1.2.840.113549.1.7.3', cipher: der.sequence(der.oid('1.2.4')) };
const TAIL = [der.setOf([der.integer(7)])];
const CONTENT = Buffer.from(Array.from({ length: 700 }, (_, index) => (index * 37) % 256));

/** Gives every chunk in one buffer, as a reader of files may. */
async function* chunked(bytes, size) {
  const buffer = Buffer.alloc(size);
  for (let at = 0; at < bytes.length; at += size) yield buffer.subarray(0, Buffer.from(bytes).copy(buffer, 0, at));
}

async function collect(chunks) {
  const copies = [];
  for await (const chunk of chunks) copies.push(Buffer.from(chunk));
  return Buffer.concat(copies);
}

/** Reads from bytes, and checks that streams cut in several ways give the same. */
async function read(bytes) {
  const whole = readMessage(bytes);
  for (const size of [1, 7, 4096]) {
    const seen = { content: '', cleartext: '', end: '' };
    for await (const part of readMessageStream(chunked(bytes, size))) {
      if (part.kind !== 'head') seen[part.kind] += toHex(part.bytes ?? part.body);
    }
    const hex = (value) => (value ? toHex(value) : '');
    expect(seen).toEqual({
      content: hex(whole.content),
      cleartext: hex(whole.cleartext?.bytes),
      end: hex(whole.body),
    });
  }
  return whole;
}

const refusal = (code, message) => expect.objectContaining({ code, message: expect.stringMatching(message) });

describe.each([SIGNED, ENCRYPTED])('a message of type $contentType', (head) => {
  const whole = writeMessage(head, CONTENT, TAIL);
  const outline = readMessage(writeMessage(head, new Uint8Array(), TAIL)).body;

  it('is streamed as the same DER if its sizes are known, and as BER if not', async () => {
    const write = (sizes?) => collect(writeMessageStream(head, chunked(CONTENT, 300), () => TAIL, sizes));
    expect(toHex(await write({ content: 700, tail: 5 }))).toBe(toHex(whole));
    for (const bytes of [whole, await write()]) {
      expect(await read(bytes)).toMatchObject({ content: new Uint8Array(CONTENT), body: outline });
    }
    for (const content of [699, 701]) await expect(write({ content, tail: 5 })).rejects.toThrow(/not as long/);
  });

  it('tells detached content from empty content', async () => {
    expect((await read(writeMessage(head, undefined, TAIL))).content).toBeUndefined();
    expect((await read(writeMessage(head, new Uint8Array(), TAIL))).content).toHaveLength(0);
  });

  it('is refused wherever it is cut', () => {
    for (let length = 0; length < whole.length; length++) {
      expect(() => readMessage(whole.subarray(0, length))).toThrow(
        refusal(expect.stringMatching(/MALFORMED|UNSUPPORTED_FORMAT/), /./),
      );
    }
  });
});

describe('wrappings', () => {
  const whole = writeMessage(SIGNED, CONTENT, TAIL);
  const pem = encodePem('CMS', whole);

  it.each([
    ['PEM', utf8(pem)],
    ['the label PKCS7, after text', utf8(`Señor: x\n\n${pem.replaceAll('CMS', 'PKCS7')}more`)],
    ['a byte-order mark, CRLF and indentation', utf8(`\ufeff${pem.replaceAll('\n', ' \r\n  ')}`)],
    ['UTF-16', Buffer.from(`\ufeff${pem}`, 'utf16le')],
    ['line ends that are spelt out', utf8(JSON.stringify(pem))],
    ['bare base64', utf8(Buffer.from(whole).toString('base64'))],
    ['zeros after the end', Buffer.concat([whole, Buffer.alloc(99)])],
    [
      'binary S/MIME',
      Buffer.concat([utf8('content-type: Application/PKCS7-mime\nContent-Transfer-Encoding: binary\n\n'), whole]),
    ],
  ])('reads %s', async (_, bytes) => {
    expect((await read(bytes)).content).toEqual(new Uint8Array(CONTENT));
  });

  it('writes PEM as a stream, and reads a ReadableStream', async () => {
    expect(String(await collect(toPemStream(chunked(whole, 50))))).toBe(pem);
    const kinds = [];
    for await (const { kind } of readMessageStream(new Blob([pem]).stream())) kinds.push(kind);
    expect(kinds).toEqual(['head', 'content', 'end']);
  });

  it.each([
    [/no END line/, pem.slice(0, 261)],
    [/not valid base64/, pem.replace(/\n./, '\n*')],
    [/"CERTIFICATE", and not/, pem.replaceAll('CMS', 'CERTIFICATE')],
    [/text\/plain/, 'Content-Type: text/plain\n\nhello'],
    [/data after its end/, Buffer.concat([whole, whole])],
    [/read as text/, String(Buffer.from(whole))],
    [/end marker/, fromHex('300506012a0000')],
    [/longer than what encloses/, fromHex('300306022a03')],
  ])('refuses with %s', (message, input) => {
    expect(() => readMessage(input)).toThrow(message);
  });

  it('refuses a huge or deep outline at once', () => {
    const huge = Buffer.concat([fromHex('3080'), der.header(Tag.SET, 2 ** 30)]);
    for (const bytes of [huge, fromHex('3080'.repeat(99)), fromHex(`3080${'0500'.repeat(2 ** 17 + 1)}`)]) {
      expect(() => readMessage(bytes)).toThrow(refusal('LIMIT_EXCEEDED', /over the limit/));
    }
  });
});

describeWith([program('openssl')], 'what openssl cms writes', () => {
  const cwd = temporaryFolder();
  const sign = (input, ...flags) =>
    openssl(['cms', '-sign', '-signer', 'cert', '-inkey', 'key', ...flags], { cwd, input });
  beforeAll(() => {
    openssl('req -x509 -newkey ec -pkeyopt group:P-256 -nodes -subj /CN=A -keyout key -out cert'.split(' '), { cwd });
  });

  it.each(['DER', 'PEM', 'SMIME'])('gives the content of %s, streamed or not', async (form) => {
    const content = Buffer.concat(Array(7).fill(CONTENT));
    for (const flags of [[], ['-stream']]) {
      const message = await read(sign(content, '-binary', '-nodetach', '-outform', form, ...flags));
      expect(toHex(message.content)).toBe(toHex(content));
    }
  });

  it.each(['', 'one\ntwo\n', 'a\r\nb\r', '\n\n--x'])('gives the binary cleartext %j as it stands', async (text) => {
    for (const flags of [[], ['-crlfeol']]) {
      expect((await read(sign(text, '-binary', ...flags))).cleartext.bytes).toEqual(utf8(text));
    }
  });

  it('gives the signed form of text, whatever became of its line ends', async () => {
    const mail = String(sign('one\ntwo\n'));
    for (const stored of [mail, mail.replaceAll('\r', ''), mail.replace(/\r?\n/g, '\r\n')]) {
      expect((await read(utf8(stored))).cleartext.canonical).toEqual(utf8('one\r\ntwo\r\n'));
    }
  });

  it('refuses a mail with a third part, or without its end', () => {
    const mail = String(sign('text'));
    expect(() => readMessage(mail.replace(/(-+\w+)--\n/, '$1\n\nmore\n$1--\n'))).toThrow(/third part/);
    expect(() => readMessage(mail.slice(0, -20))).toThrow(/cut short/);
  });
});
