import net from 'node:net';
import { Duplex } from 'node:stream';
import tls from 'node:tls';
import { beforeAll, describe, expect, it } from 'vitest';
import { distrusts, listen } from './serving.ts';
import { Workspace } from './workspace.ts';

const w = new Workspace();

const SMTP = ['220-mail.test\r\n220 ESMTP\r\n', '250-mail.test\r\n250-StartTLS\r\n250 SIZE 9\r\n', '220 Go on\r\n'];
const IMAP = ['* OK ready\r\n', '* OK still here\r\ntls OK Begin\r\n'];
const PROTOCOLS = [
  ['smtp', SMTP, 'EHLO [127.0.0.1]\r\nSTARTTLS\r\n'],
  ['imap', IMAP, 'tls STARTTLS\r\n'],
  ['postgres', ['', 'S'], '\0\0\0\x08\x04\xd2\x16\x2f'],
] as const;

beforeAll(async () => {
  await w.certify('ca', '--ca --subject CA');
  await w.certify('site', '--host 127.0.0.1', 'ca');
});

/** A server that greets, gives one answer to each message, and then hands over. By default it hangs up. */
async function server(
  protocol: string,
  script: readonly string[],
  then = (socket: net.Socket): unknown => socket.end(),
) {
  const heard: string[] = [];
  const port = await listen(
    net.createServer((socket) => {
      const answers = [...script];
      const answer = (chunk?: Buffer) => {
        if (chunk) heard.push(chunk.toString('latin1'));
        socket.write(answers.shift()!);
        if (answers.length > 0) socket.once('data', answer);
        else then(socket);
      };
      socket.on('error', () => {});
      answer();
    }),
  );
  return { line: `tls connect 127.0.0.1:${port} --starttls ${protocol}`, heard };
}

function echoInTls(socket: net.Socket) {
  const secure = new tls.TLSSocket(socket, { isServer: true, cert: w.read('site.pem'), key: w.read('site.key') });
  secure.on('error', () => {}).once('data', (chunk) => setImmediate(() => secure.end(chunk)));
}

describe('tls connect --starttls', () => {
  it.each(PROTOCOLS)('sends its input only after %s has begun TLS', async (protocol, script, said) => {
    const { line, heard } = await server(protocol, script, echoInTls);
    expect(await w.ok(`${line} --ca ca.pem --linger 60`, { stdin: 'secret' })).toBe('secret');
    expect(heard.join('')).toBe(said);
    expect(await distrusts(w, `${line} --ca ca.pem --servername other`)).toContain('not for "other"');
  });

  it.each(PROTOCOLS)(
    'refuses data that comes between the consent of %s and the handshake',
    async (protocol, script) => {
      const early = await server(protocol, script.with(-1, `${script.at(-1)}250 ok\r\n`), echoInTls);
      expect(await w.fails(1, `${early.line} --ca ca.pem`)).toContain('injected');
      const late = await server(protocol, [...script, '250 ok\r\n']);
      expect(await w.fails(1, `${late.line} --ca ca.pem`)).toMatch(/not .*TLS/);
    },
  );

  it.each([
    ['smtp', ['554 \x1b[2Jno\r\n'], '2Jno" instead of an SMTP greeting'],
    ['smtp', SMTP.with(1, '250 STARTTLS\r\n'), 'offers no STARTTLS'],
    ['smtp', SMTP.with(2, '454 Not now\r\n'), '"454 Not now"'],
    ['smtp', ['220 half a line'], 'hung up'],
    ['smtp', ['220-more\r\n'.repeat(7000)], '64 KiB'],
    ['imap', ['*'.repeat(70_000)], '64 KiB'],
    ['imap', ['* PREAUTH welcome\r\n'], 'PREAUTH'],
    ['imap', IMAP.with(1, 'tls BAD what\r\n'), 'BAD what'],
    ['imap', IMAP.with(1, 'other OK\r\n'), 'other OK'],
    ['imap', IMAP.with(1, '* BYE now\r\n'), 'BYE now'],
    ['postgres', ['', 'N'], 'offers no TLS'],
    ['postgres', ['', 'Ecall this number'], 'sent "E" instead'],
  ])('does not go on with %s, case %#', async (protocol, script, words) => {
    const { line, heard } = await server(protocol, script);
    const message = await w.fails(1, `${line} --ca ca.pem`, { stdin: 'secret' });
    expect(message).toContain(words);
    expect(message).not.toContain('\x1b');
    expect(heard.join('')).not.toContain('secret');
  });

  it('takes a last line in plain text, with which Exim answers a goodbye, for the end', async () => {
    const { line } = await server('smtp', SMTP, (socket) => {
      // Node's own goodbye goes nowhere, since the transport is then ended already.
      socket.allowHalfOpen = true;
      const transport = new Duplex({
        read() {},
        write: (chunk, _, done) => (socket.writable ? socket.write(chunk, () => done()) : done()),
      });
      socket.on('data', (chunk) => transport.push(chunk));
      const secure = new tls.TLSSocket(transport, {
        isServer: true,
        cert: w.read('site.pem'),
        key: w.read('site.key'),
      });
      secure.on('error', () => {}).on('data', (chunk) => secure.write(chunk));
      secure.prependListener('end', () => socket.end('421 lost input connection\r\n'));
    });
    await w.ok(`${line} --ca ca.pem`);
    // Once the server has answered, the answer may have been cut short.
    const cut = await w.run(`${line} --ca ca.pem --linger 0.01`, { stdin: 'NOOP' });
    expect([cut.status, cut.stderr]).toEqual([1, expect.stringContaining('not a TLS record')]);
  });

  it('is suggested for a port that greets in plain text', async () => {
    const { line } = await server('smtp', [SMTP[0]], (socket) => socket.resume());
    expect(await w.fails(1, `${line.replace('--starttls smtp', '')} --ca ca.pem`)).toContain('add --starttls');
  });

  it('gives up on a server that never comes to an end, and says so in JSON', async () => {
    const { line } = await server('smtp', [''], (socket) => {
      const timer = setInterval(() => socket.write('220-wait\r\n'), 20);
      socket.resume().on('close', () => clearInterval(timer));
    });
    const { status, stdout } = await w.run(`${line} --ca ca.pem --timeout 0.2 --json`);
    const error = { code: 'STARTTLS_FAILED', message: expect.stringContaining('within 0.2 s') };
    expect([status, JSON.parse(stdout)]).toMatchObject([1, { connected: false, error, chain: [] }]);
  });
});
