// Servers that know nothing of Anycurve. Each tells a client the name in its certificate. It prints their ports.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createSecureServer } from 'node:http2';
import https from 'node:https';
import tls from 'node:tls';
import { Aedes } from 'aedes';
import { SMTPServer } from 'smtp-server';
import { WebSocketServer } from 'ws';

const [key, cert, ca] = ['server.key', 'server.pem', 'ca.pem'].map((name) => readFileSync(name));
const options = { key, cert, ca, requestCert: true, rejectUnauthorized: true };
const greeting = (socket) => `hello, ${socket.getPeerCertificate().subject.CN}`;
const greet = (request, response) => response.end(greeting(request.socket));

const web = https.createServer(options, greet);
new WebSocketServer({ server: web }).on('connection', (socket, request) => socket.send(greeting(request.socket)));

const broker = await Aedes.createBroker();
broker.on('subscribe', ([{ topic }], client) => client.publish({ topic, payload: greeting(client.conn) }, () => {}));

const mail = (secure) =>
  new SMTPServer({
    ...options,
    secure,
    authOptional: true,
    disableReverseLookup: true,
    onSecure(socket, session, done) {
      session.greeting = greeting(socket);
      done();
    },
    onData: (message, session, done) => message.resume().on('end', () => done(null, session.greeting)),
  }).server;

const servers = {
  https: web,
  http2: createSecureServer(options, greet),
  mqtt: tls.createServer(options, broker.handle),
  smtps: mail(true),
  starttls: mail(false),
};
const ports = {};
for (const [name, server] of Object.entries(servers)) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  ports[name] = server.address().port;
}
console.log(JSON.stringify(ports));
process.stdin.resume().on('end', () => process.exit());
