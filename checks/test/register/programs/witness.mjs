// Loaded beside a program, this prints at exit what our engine settled in each handshake. It changes nothing of Node's.
import { writeSync } from 'node:fs';
import { TLSSocket } from '@anycurve/tls/compat';

const describe = ([leaf]) => leaf && `${leaf.subject} on ${leaf.publicKey.getParams()}`;

const handshakes = [];
const { emit } = TLSSocket.prototype;
TLSSocket.prototype.emit = function (event, ...args) {
  if (event === 'secure') {
    const { version, localCertificates, peerCertificates } = this.tlsSession;
    const role = this.getEphemeralKeyInfo() === null ? 'server' : 'client';
    handshakes.push({ role, version, local: describe(localCertificates), peer: describe(peerCertificates) });
  }
  return emit.call(this, event, ...args);
};

process.on('exit', () => writeSync(1, `${JSON.stringify(handshakes)}\n`));
