// node:tls as a peer. Each line of input is an order, and is answered with a port, a page or an error.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { connect, createServer } from 'node:tls';

const HOST = '127.0.0.1';
let server;

async function serve(options) {
  server?.close();
  server = createServer(options, (socket) => {
    let request = '';
    socket.on('error', () => undefined);
    socket.on('data', (chunk) => (request += chunk).endsWith('\r\n\r\n') && socket.end('HTTP/1.0 200 OK\r\n\r\n'));
  });
  await once(server.listen(0, HOST), 'listening');
  return server.address().port;
}

function checkServerIdentity(name, certificate) {
  return certificate.checkHost(name) ? undefined : new Error('the certificate is for another host');
}

async function fetchPage(options, times) {
  let session, page;
  for (let visit = 0; visit < times; visit++) {
    const socket = connect({ ...options, host: HOST, servername: 'localhost', session, checkServerIdentity });
    // Node 24.21 crashes when it describes a Brainpool certificate in its usual way.
    socket.getPeerCertificate = socket.getPeerX509Certificate;
    socket.on('session', (next) => (session = next)).write('GET / HTTP/1.0\r\n\r\n');
    page = Buffer.concat(await socket.toArray());
  }
  return page;
}

for await (const line of createInterface(process.stdin)) {
  const [role, port, ca, key, cert, clientKey, alpn, resume, , ecdhCurve, sigalgs] = line
    .split('\t')
    .map((word) => (word === '-' ? undefined : word));
  const read = (path) => path && readFileSync(path);
  const options = { ca: read(ca), key: read(key), cert: read(cert), ALPNProtocols: alpn && [alpn], ecdhCurve, sigalgs };
  const answer =
    role === 'server'
      ? serve({ ...options, requestCert: Boolean(clientKey) })
      : fetchPage({ ...options, port: Number(port) }, resume ? 2 : 1);
  console.log(String(await answer.catch((error) => `error: ${error.message}`)).replace(/\s+/g, ' '));
}
process.exit();
