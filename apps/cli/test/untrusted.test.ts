import { once } from 'node:events';
import net from 'node:net';
import tls from 'node:tls';
import { beforeAll, describe, expect, it } from 'vitest';
import { listen } from './serving.ts';
import { Workspace } from './workspace.ts';

const w = new Workspace();

beforeAll(async () => {
  await w.certify('ca', '--ca --subject CA');
  await w.certify('sub', '--ca --subject Sub', 'ca');
  await w.certify('site', '--host localhost,127.0.0.1', 'sub');
  await w.certify('old', '--host 127.0.0.1 --subject "CN=\x1b[2Jold" --not-before 2020-01-01 --days 1', 'ca');
  await w.certify('user', '--subject user', 'ca');
});

/** A server of node:tls that asks for a certificate, behind a relay that counts what the client sends. */
async function server(cert = w.text('site.pem'), key = w.text('site.key')) {
  const port = await listen(
    tls.createServer({ cert, key, requestCert: true, rejectUnauthorized: false }, (socket) => {
      socket.on('error', () => {}).resume();
    }),
  );
  let sent: Promise<Buffer[]>;
  const relay = net.createServer((socket) => {
    const chunks: Buffer[] = [];
    sent = new Promise((resolve) =>
      socket.on('data', (chunk) => chunks.push(chunk)).on('close', () => resolve(chunks)),
    );
    const onward = net.connect(port, '127.0.0.1').on('error', () => socket.destroy());
    socket
      .on('error', () => {})
      .pipe(onward)
      .pipe(socket);
  });
  const line = `tls connect 127.0.0.1:${await listen(relay)}`;
  const afterHello = async () => {
    const bytes = Buffer.concat(await sent);
    return bytes.length - 5 - bytes.readUInt16BE(3);
  };
  return { line, afterHello, relay };
}

describe('tls connect, to a server that it does not trust', () => {
  it.each(['1.3', '1.2'])('shows and saves the chain in TLS %s, and sends only an alert', async (version) => {
    const { line, afterHello } = await server();
    const client = `${line} --tls ${version} --cert user.pem --key user.key`;
    const refused = await w.run(`${client} --save-chain ${version}.pem --session ${version}`, {
      stdin: 'x'.repeat(99),
    });
    expect(refused).toMatchObject({ status: 1, stdout: '' });
    expect(refused.stderr).toMatch(/NOT TRUSTED\n.*CN=localhost\n[^]*127\.0\.0\.1[^]*Subject +CN=Sub\n[^]*--ca\.\n$/);
    expect([w.text(`${version}.pem`), w.has(version)]).toEqual([w.text('site.pem'), false]);
    // At most a change_cipher_spec of 6 bytes, and an encrypted alert of 24.
    expect(await afterHello()).toBeLessThanOrEqual(30);
    await w.ok(`${client} --ca ca.pem --save-chain trusted.pem --force`);
    expect(await afterHello()).toBeGreaterThan(400);
    await w.ok(`${client} --ca ${version}.pem`);
    expect(w.text('trusted.pem')).toBe(w.text('site.pem'));
  });

  it("shows why, with a stranger's text as text", async () => {
    const { line } = await server(w.text('old.pem'), w.text('old.key'));
    const { status, stderr } = await w.run(`${line} --ca ca.pem`);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/2Jold\n[^]*\(EXPIRED\)/)]);
    expect(stderr).not.toContain('\x1b');
  });

  it('gives the chain in JSON, and leaves a costly key unread', async () => {
    await w.ok('params --curve P-256 --generator user.key --out moved.params');
    await w.certify('moved', '--subject moved --curve moved.params');
    const { status, stdout } = await w.run(`${(await server(w.text('site.pem', 'moved.pem'))).line} --json`);
    const chain = [{ publicKey: { bits: 256 } }, { subject: 'CN=Sub' }, { subject: 'CN=moved', publicKey: null }];
    expect([status, JSON.parse(stdout)]).toMatchObject([1, { connected: false, error: { cause: 'UNTRUSTED' }, chain }]);
  });

  it('resumes no session whose chain is not trusted, and takes that chain for no answer', async () => {
    const { line, relay } = await server();
    await w.ok(`${line} --ca ca.pem --session kept`);
    expect(await w.run(`${line} --session kept`)).toMatchObject({ status: 1, stderr: expect.stringMatching(/NOT TR/) });
    await once(relay.close(), 'close');
    expect(await w.fails(1, `${line} --session kept --save-chain none.pem`)).toContain('connection refused');
    expect(w.has('none.pem')).toBe(false);
  });

  it('saves a trusted chain too, if the handshake fails later', async () => {
    const demanding = tls.createServer({ cert: w.read('site.pem'), key: w.read('site.key'), requestCert: true });
    const line = `tls connect 127.0.0.1:${await listen(demanding)} --tls 1.2 --ca ca.pem --save-chain later.pem`;
    expect(await w.fails(1, line)).toContain('client certificate');
    expect(w.text('later.pem')).toBe(w.text('site.pem'));
  });

  it('saves a chain over no other file', async () => {
    const { line } = await server();
    expect(await w.fails(2, `${line} --save-chain user.pem`)).toContain('--force');
    expect(await w.fails(2, `${line} --ca ca.pem --save-chain ca.pem --force`)).toContain('also an input');
    expect(await w.fails(2, `${line} --save-chain same --session same`)).toContain('same file');
  });
});
