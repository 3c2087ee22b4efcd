// Gives an unchanged node:https client mutual TLS 1.3, with Brainpool for both certificates and for the key exchange.
import '@anycurve/tls/register'; // From here on, node:https in this process uses Anycurve's TLS.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { generateKeyPair } from '@anycurve/spi';
import { caExtensions, createCertificate, endEntityExtensions, toPem } from '@anycurve/x509';

/** Makes a key and its certificate. Without an issuer, the certificate is self-signed. */
function certify(subject, extensions, issuer) {
  const { publicKey, privateKey } = generateKeyPair('brainpoolP256r1');
  const signer = issuer ? { issuer: issuer.certificate, signingKey: issuer.privateKey } : { signingKey: privateKey };
  const notAfter = new Date(Date.now() + 86_400_000);
  const certificate = createCertificate({ ...signer, subject, publicKey, notAfter, extensions });
  return { privateKey, certificate, key: toPem(privateKey), cert: toPem(certificate) };
}

const ca = certify('CN=Example CA', caExtensions());
const { key, cert } = certify('CN=Server', endEntityExtensions({ hosts: ['127.0.0.1'] }), ca);
const alice = certify('CN=Alice', endEntityExtensions({ purposes: ['clientAuth'] }), ca);

// The server admits only clients that the CA has certified.
const options = { key, cert, ca: ca.cert, requestCert: true, rejectUnauthorized: true, ecdhCurve: 'brainpoolP256r1' };
const server = createServer(options, ({ socket }, response) => {
  const { group, signatureScheme } = socket.tlsSession;
  response.write(`Hello, ${socket.getPeerCertificate().subject.CN}.\n`);
  response.end(`This is ${socket.getProtocol()}, with ${group} and ${signatureScheme}.\n`);
});
await once(server.listen(0, '127.0.0.1'), 'listening');

const folder = mkdtempSync(join(tmpdir(), 'anycurve-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
writeFileSync(join(folder, 'client.key'), alice.key, { mode: 0o600 });
writeFileSync(join(folder, 'client.pem'), alice.cert);
writeFileSync(join(folder, 'ca.pem'), ca.cert);

// The client's code stays as it is. The flag --import is all that it needs.
const url = `https://127.0.0.1:${server.address().port}/`;
const command = ['--import', '@anycurve/tls/register', 'mutual-tls/client.js', url, folder];
console.log(`$ node ${command.join(' ')}`);
const [status] = await once(spawn(process.execPath, command, { cwd: import.meta.dirname, stdio: 'inherit' }), 'exit');
process.exitCode = status ?? 1;
server.close();
