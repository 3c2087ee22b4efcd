import { once } from 'node:events';
import net from 'node:net';
import { PassThrough } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import tls from 'node:tls';
import { describeWith, program, seededRandom } from '@anycurve/testing';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { client, distrusts, listen, PATIENCE, serve } from './serving.ts';
import { Workspace } from './workspace.ts';

const w = new Workspace();
const SITE = '--cert site.pem --key site.key';
const identity = (name: string) => ({ cert: w.read(`${name}.pem`), key: w.read(`${name}.key`) });

beforeAll(async () => {
  await w.certify('ca', '--ca --subject "Local CA"');
  await w.certify('sub', '--ca --subject Sub', 'ca');
  await w.certify('site', '--host localhost,127.0.0.1', 'sub');
  await w.certify('user', '--subject <script>alert(1)</script>', 'ca');
});

describe('tls connect, to a server of node:tls', () => {
  async function server(handle: (socket: tls.TLSSocket) => void, options: tls.TlsOptions = {}) {
    // Node leaves out close_notify if a socket is ended in the very tick of its handshake.
    const quietly = (socket: tls.TLSSocket) =>
      setImmediate(
        handle,
        socket.on('error', () => {}),
      );
    return `127.0.0.1:${await listen(tls.createServer({ ...identity('site'), ca: w.read('ca.pem'), ...options }, quietly))}`;
  }

  it.each(['1.3', '1.2'])('pipes both ways in TLS %s, and reports on standard error', async (version) => {
    const stdin = Buffer.from(seededRandom('piped')(3_000_000));
    const address = await server((socket) => {
      let echoed = 0;
      socket.on('data', (chunk: Buffer) => socket[(echoed += chunk.length) < stdin.length ? 'write' : 'end'](chunk));
    });
    const { status, bytes, stderr } = await w.run(`tls connect ${address} --ca ca.pem --tls ${version} --linger 60`, {
      stdin,
    });
    expect([status, bytes.equals(stdin)], stderr).toEqual([0, true]);
    expect(stderr).toMatch(
      new RegExp(`TLSv${version}\n.*TLS_\\w+\n +Group +\\S+\n[^]*Resumed +no\n[^]*CN=Sub .*\n.*CN=localhost`),
    );
  });

  it('waits for a late answer before it closes, and closes for a server that waits for that', async () => {
    const late = await server((socket) => socket.once('data', () => setTimeout(() => socket.end('late'), 100)));
    expect(await w.ok(`tls connect ${late} --ca ca.pem --tls 1.2 --linger 60`, { stdin: 'ask' })).toBe('late');
    const counting = await server(
      (socket) => socket.resume().on('end', () => socket.end(`${socket.bytesRead} bytes`)),
      { allowHalfOpen: true } as tls.TlsOptions,
    );
    expect(await w.ok(`tls connect ${counting} --ca ca.pem --linger 0`, { stdin: 'four' })).toBe('4 bytes');
  });

  it('sends all of its input to a server that has already ended its own side', async () => {
    let received: Promise<Buffer> | undefined;
    const address = await server((socket) => (received = buffer(socket.end('go'))), {
      allowHalfOpen: true,
    } as tls.TlsOptions);
    const [stdin, data] = [new PassThrough(), Buffer.from(seededRandom('late')(1_000_000))];
    const { output, result } = w.start(`tls connect ${address} --ca ca.pem --linger 60`, { stdin });
    await vi.waitUntil(() => output().stdout === 'go', PATIENCE);
    setTimeout(() => stdin.end(data), 100);
    expect([(await result).status, (await received!).equals(data)]).toEqual([0, true]);
  });

  it('gives up on a server that never closes', async () => {
    const address = await server((socket) => socket.resume(), { allowHalfOpen: true } as tls.TlsOptions);
    const result = await w.run(`tls connect ${address} --ca ca.pem --timeout 3`);
    expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/did not (close|finish)/) });
  });

  it('ends when the server does, though the input is still open', async () => {
    const address = await server((socket) => socket.end('\x1b[2Jbye\r\n'));
    expect(await w.ok(`tls connect ${address} --ca ca.pem`, { stdin: new PassThrough() })).toBe('\x1b[2Jbye\r\n');
    expect(await w.ok(`tls connect ${address} --ca ca.pem`, { stdin: new PassThrough(), terminal: true })).toBe(
      '\\u001b[2Jbye\n',
    );
  });

  it.each(['1.3', '1.2'])('reports as JSON, and resumes a kept session of TLS %s', async (version) => {
    const address = await server((socket) => socket.resume(), { ALPNProtocols: ['b'] });
    const line = `tls connect ${address} --ca ca.pem --servername localhost --tls ${version} --groups P-256 --alpn a,b --session ${version}`;
    const chain = [{ subject: 'CN=localhost' }, { subject: 'CN=Sub' }];
    const facts = { version: 1, connected: true, protocol: `TLSv${version}`, group: 'P-256', alpn: 'b', chain };
    expect(await w.json(line)).toMatchObject({ ...facts, resumed: false });
    expect(await w.json(line)).toMatchObject({ ...facts, resumed: true });
    expect(w.mode(version)).toBe(0o600);
  });

  it('does not replace a file that holds no session', async () => {
    const address = await server((socket) => socket.resume());
    expect(await w.fails(2, `tls connect ${address} --ca ca.pem --session ${w.write('notes', 'precious')}`)).toContain(
      'notes: ',
    );
    expect(w.text('notes')).toBe('precious');
  });

  it('gives a client certificate, or says that one is wanted', async () => {
    const greet = (socket: tls.TLSSocket) => socket.end(socket.getPeerCertificate().issuer.CN as string);
    const line = `tls connect ${await server(greet, { requestCert: true, allowHalfOpen: true } as tls.TlsOptions)} --ca ca.pem`;
    expect(await w.ok(`${line} --cert user.pem --key user.key`)).toBe('Local CA');
    expect(await w.run(line)).toMatchObject({ status: 1, stderr: expect.stringContaining('Give one with --cert') });
  });

  it('explains a refusal, with status 1, and sends nothing', async () => {
    let connections = 0;
    const address = await server(() => connections++, { maxVersion: 'TLSv1.2' });
    const refusal = (options: string) => distrusts(w, `tls connect ${address} ${options}`);
    expect(await refusal('')).toMatch(/not trusted.*--ca/);
    expect(await refusal('--ca ca.pem --servername example.com')).toMatch(/not for "example.com".*--servername/);
    expect(await w.fails(1, `tls connect ${address} --ca ca.pem --tls 1.3`)).toContain('version');
    const { stdout } = await w.run(`tls connect ${address} --json`);
    expect(JSON.parse(stdout)).toMatchObject({
      connected: false,
      error: { code: 'TLS_CERTIFICATE_REJECTED', cause: 'UNTRUSTED' },
    });
    expect(connections).toBe(0);
    expect(await w.fails(2, `tls connect ${address} --groups P-257`)).toContain('P-257');
  });

  it('explains a port that is closed, silent or plain', async () => {
    const plain = await listen(net.createServer((socket) => socket.resume().end('HTTP/1.1 400 Bad Request\r\n\r\n')));
    expect(await w.fails(1, `tls connect 127.0.0.1:${plain} --ca ca.pem`)).toMatch(/not .*TLS/);
    const silent = net.createServer((socket) => socket.resume());
    const line = `tls connect 127.0.0.1:${await listen(silent)} --ca ca.pem`;
    expect(await w.fails(1, `${line} --timeout 0.1`)).toContain('did not finish');
    await once(silent.close(), 'close');
    expect(await w.fails(1, line)).toContain('connection refused');
  });

  it('delivers what came before a truncation, and then reports it', async () => {
    let transport: net.Socket;
    const cutting = tls.createServer(identity('site'), (socket) => socket.write('half', () => transport.destroy()));
    const port = await listen(cutting.on('connection', (socket) => (transport = socket)));
    const result = await w.run(`tls connect 127.0.0.1:${port} --ca ca.pem`, { stdin: new PassThrough() });
    expect(result).toMatchObject({ status: 1, stdout: 'half', stderr: expect.stringContaining('may be truncated') });
  });
});

describe('tls serve, to a client of node:tls', () => {
  const dial = (port: number, options: tls.ConnectionOptions = {}) =>
    tls.connect({ host: '127.0.0.1', port, ca: w.read('ca.pem'), ...options });
  function get(socket: tls.TLSSocket, path = '/') {
    socket.write(`GET ${path} HTTP/1.0\r\n\r\n`);
    return text(socket);
  }

  it("requires a client certificate, and shows a stranger's text as text", async () => {
    const { port, logs } = await serve(w, `${SITE} --client-ca ca.pem`);
    await expect(get(dial(port))).rejects.toThrow(/certificate required/);
    await logs(/127\.0\.0\.1:\d+ failed: .*certificate/);
    const page = await get(dial(port, identity('user')), '/<img>');
    expect(page).toMatch(/^HTTP\/1.1 200[^]*GET \/&#60;img&#62;[^]*TLSv1\.3[^]*script\\&#62;alert/);
    expect(page).not.toMatch(/<script|<img/);
  });

  it('outlives bad clients, and takes its key and chain from one store', async () => {
    await w.ok('convert site.pem site.key --to jks --out-password pass:changeit --out site.jks');
    const { port, logs } = await serve(w, '--cert site.jks --password pass:changeit');
    await once(
      net
        .connect(port, '127.0.0.1')
        .on('error', () => {})
        .end('GET / HTTP/1.0\r\n\r\n')
        .resume(),
      'close',
    );
    await logs(/failed/);
    const rude = dial(port);
    await once(rude, 'secureConnect');
    rude.destroy();
    expect(await get(dial(port), '\0')).toContain('400 Bad Request');
    expect(await get(dial(port, { maxVersion: 'TLSv1.2' }))).toContain('TLSv1.2');
  });

  it('forwards every byte in both directions, and the end of each', async () => {
    const data = Buffer.from(seededRandom('forwarded')(3_000_000));
    const chunks: Buffer[] = [];
    const backend = net.createServer({ allowHalfOpen: true }, (socket) =>
      socket.on('data', (chunk) => chunks.push(chunk)).on('end', () => socket.end(Buffer.concat(chunks).reverse())),
    );
    const { port, logs } = await serve(w, `${SITE} --forward 127.0.0.1:${await listen(backend)}`);
    expect((await buffer(dial(port).end(data))).reverse().equals(data)).toBe(true);
    await once(backend.close(), 'close');
    expect((await w.run(`tls connect 127.0.0.1:${port} --ca ca.pem`, { stdin: new PassThrough() })).status).toBe(1);
    await logs(/connection refused/);
  });

  it('passes a truncation on as a broken connection', async () => {
    const backend = net.createServer();
    const { port } = await serve(w, `${SITE} --forward 127.0.0.1:${await listen(backend)}`);
    const transport = net.connect(port, '127.0.0.1');
    dial(port, { socket: transport })
      .on('error', () => {})
      .write('half');
    const [socket] = await once(backend, 'connection');
    await once(socket, 'data');
    transport.destroy();
    await expect(text(socket)).rejects.toMatchObject({ code: 'ECONNRESET' });
  });

  it('refuses to start on settings that cannot work', async () => {
    const refusal = (options: string) => w.fails(2, `tls serve ${options}`);
    expect(await refusal(`--port ${await listen(net.createServer())} ${SITE}`)).toContain('address already in use');
    expect(await refusal('--port 0 --cert site.pem --key user.key')).toContain('does not belong');
    await w.ok('params --curve P-256 --generator user.key --out moved.params');
    await w.certify('moved', '--host localhost --curve moved.params');
    expect(await refusal('--port 0 --cert moved.pem --key moved.key')).toContain('no code point');
    expect(await refusal('--port 0 --cert site.pem')).toContain('--key');
    expect(await refusal(`--port 0 ${SITE} --host ""`)).toContain('--host is empty');
    expect(await refusal(`--port 0 ${SITE} --tls12-in-token`)).toContain('pkcs11: URI');
  });
});

describeWith([program('curl')], 'tls serve, to curl', () => {
  it('is trusted through the local CA, by name and by address', async () => {
    const { port } = await serve(w, SITE);
    const curl = (options: string) =>
      client(w, 'curl', `--disable --silent --show-error --noproxy * --ipv4 ${options}`);
    for (const host of ['localhost', '127.0.0.1']) {
      expect(await curl(`--cacert ca.pem https://${host}:${port}/`)).toMatch(/<title>[^]*TLSv1\.3/);
    }
    await expect(curl(`--cacert user.pem https://localhost:${port}/`)).rejects.toMatchObject({ code: 60 });
  });
});
