// What a handshake settles, the callbacks that steer it, and the modules of Node that build on it.
import http2 from 'node:http2';
import https from 'node:https';
import { HOST, outcome, when } from './stage.js';

const CIPHER_STRINGS = [
  'HIGH:!aNULL:!kRSA:!SHA1:!SHA256:!SHA384',
  'ECDHE+AESGCM:!AES256',
  'DHE-RSA-AES128-GCM-SHA256:ECDHE-ECDSA-CHACHA20-POLY1305:TLS_CHACHA20_POLY1305_SHA256',
  'EECDH+AESGCM:EECDH+CHACHA20:+AES256',
  'aECDSA+AESGCM:-AES256:CHACHA20',
  'ECDHE-ECDSA-AES128-GCM-SHA256:ECDHE-ECDSA-AES256-GCM-SHA384:@STRENGTH',
  'DEFAULT:!AES',
];

const WRONG_OPTIONS = [
  { key: 1 },
  { cert: {} },
  { ca: [true] },
  { ciphers: 1 },
  { ciphers: 'no-such-cipher' },
  { ecdhCurve: 'no-such-curve' },
  { sigalgs: '' },
  { minVersion: 'TLSv9' },
  { minVersion: 'TLSv1.2', secureProtocol: 'TLSv1_2_method' },
  { secureProtocol: 'SSLv3_method' },
  { sessionTimeout: -1 },
  { sessionIdContext: 1 },
  { ticketKeys: Buffer.alloc(47) },
  { cert: 'no certificate' },
  { key: 'no key' },
  { crl: 'no list' },
  { handshakeTimeout: 'long' },
  { SNICallback: 1 },
  { ALPNProtocols: ['a'], ALPNCallback() {} },
  { ca: 'no certificate', minVersion: 'TLSv1', dhparam: 'auto', roots: 1, credentials: 'include', unknown: true },
];

/** Makes two visits, the second with the session of the first. */
async function visitTwice(stage, between) {
  const noteReuse = (socket) => stage.note('client', 'reused', socket.isSessionReused());
  await stage.visit({}, noteReuse);
  await between?.();
  await stage.visit({ session: stage.session }, noteReuse);
}

export const features = {
  async 'what both sides know of the handshake'(stage) {
    const secrets = {};
    const describe = (side, socket) => {
      const { servername, alpnProtocol } = socket;
      stage.note(side, servername, alpnProtocol, socket.getProtocol(), socket.getCipher());
      stage.note(side, socket.getEphemeralKeyInfo(), socket.getFinished().length, socket.getCertificate().fingerprint);
      const { issuerCertificate, ...peer } = socket.getPeerCertificate(true);
      stage.note(
        side,
        Object.keys(peer)
          .filter((name) => peer[name] !== undefined)
          .sort()
          .map((name) => [name, peer[name]]),
        issuerCertificate.issuerCertificate.fingerprint256,
      );
      const finished = [socket.getFinished(), socket.getPeerFinished()];
      const exported = socket.exportKeyingMaterial(32, 'test', Buffer.from('context'));
      secrets[side] = Buffer.concat([exported, ...(side === 'client' ? finished : finished.reverse())]);
    };
    const { ca, clientOnly } = stage.files;
    await stage.serve({ ca, requestCert: true, ALPNProtocols: ['b', 'a'], ecdhCurve: 'P-256' }, (socket) => {
      describe('server', socket);
      socket.end();
    });
    await stage.visit({ ...clientOnly, servername: 'localhost', ALPNProtocols: Buffer.from('\x01a\x01b') }, (socket) =>
      describe('client', socket),
    );
    stage.note('client', 'the same bytes:', secrets.client.equals(secrets.server));
  },

  async 'no name is sent unless servername is given'(stage) {
    await stage.serve({}, (socket) => socket.end(`${socket.servername} ${socket.alpnProtocol}`));
    await stage.visit({ host: 'localhost', family: 4 }, (socket) => stage.note('client', socket.servername));
  },

  async "OpenSSL's cipher strings"(stage) {
    await stage.serve({ honorCipherOrder: false }, (socket) => socket.end(socket.getCipher().name));
    for (const ciphers of CIPHER_STRINGS) await stage.visit({ ciphers });
  },

  async 'secureProtocol, secureOptions and the defaults'(stage) {
    await stage.serve({}, (socket) => socket.end(socket.getProtocol()));
    await stage.visit({ maxVersion: undefined, secureProtocol: 'TLSv1_2_client_method' });
    await stage.visit({ secureOptions: process.getBuiltinModule('crypto').constants.SSL_OP_NO_TLSv1_3 });
    stage.client.DEFAULT_MAX_VERSION = 'TLSv1.2';
    await stage.visit({ maxVersion: undefined });
    stage.client.DEFAULT_MAX_VERSION = 'TLSv1.3';
  },

  async 'wrong options'(stage) {
    const { server, selfSigned } = stage.files;
    for (const options of [...WRONG_OPTIONS, { key: server.key, cert: selfSigned.cert }])
      stage.note(
        'server',
        Object.keys(options),
        outcome(() => stage.server.Server(options) instanceof stage.server.Server),
      );
    for (const options of [{ enableTrace: 1 }, { secureContext: {} }, { port: -1 }, { port: undefined }])
      stage.note(
        'client',
        outcome(() => stage.client.connect({ host: HOST, port: 0, ...options })),
      );
  },

  async 'a context that is chosen by name, with its own ca'(stage) {
    const { commonName, selfSigned } = stage.files;
    const server = await stage.serve({ requestCert: true, rejectUnauthorized: false }, (socket) =>
      socket.end(`${socket.authorized}`),
    );
    server.addContext('*.test', { ...commonName, ca: selfSigned.cert });
    for (const servername of ['cn.test', 'localhost']) await stage.visit({ ...selfSigned, servername });
  },

  async 'a server with a key of each kind'(stage) {
    const { rsa, server } = stage.files;
    const noteName = (socket) => stage.note('client', socket.getPeerCertificate().subject.CN, socket.getCipher().name);
    for (const pairs of [
      [rsa, server],
      [server, rsa],
    ]) {
      await stage.serve({ key: pairs.map(({ key }) => ({ pem: key })), cert: pairs.map(({ cert }) => cert) });
      for (const options of [{}, { ciphers: 'aECDSA' }, { sigalgs: 'RSA-PSS+SHA256' }])
        await stage.visit(options, noteName);
    }
  },

  async 'contexts by name: the last that matches'(stage) {
    const { selfSigned, commonName, deep } = stage.files;
    const server = await stage.serve({}, (socket) => socket.end(socket.getCertificate().subject.CN));
    server.addContext('a.b.test', deep);
    server.addContext('*.b.test', stage.server.createSecureContext(selfSigned));
    server.addContext('c*.test', commonName);
    for (const servername of ['a.b.test', 'cn.test', 'x.y.b.test', 'b.test'])
      await stage.visit({ servername, rejectUnauthorized: false });
  },

  async 'what an SNICallback may answer'(stage) {
    const { context } = stage.server.createSecureContext(stage.files.commonName);
    const answers = { 'none.test': null, 'wrong.test': {}, 'cn.test': context };
    await stage.serve({ SNICallback: (name, done) => done(null, answers[name]) }, (socket) =>
      socket.end(socket.servername),
    );
    for (const servername of [...Object.keys(answers), 'Mixed.Test'])
      await stage.visit({ servername, rejectUnauthorized: false });
  },

  async 'a new context for a running server'(stage) {
    const server = await stage.serve({}, (socket) => socket.end(socket.getCertificate().subject.CN));
    await visitTwice(stage, () => server.setSecureContext({ ...stage.files.rsa, maxVersion: stage.version }));
  },

  async 'certificates under their older labels'(stage) {
    await stage.serve();
    for (const label of ['TRUSTED CERTIFICATE', 'X509 CERTIFICATE'])
      await stage.visit({ ca: new TextEncoder().encode(stage.files.ca.replaceAll('CERTIFICATE', label)) });
  },

  async 'an SNICallback that takes its time'(stage) {
    const SNICallback = (name, done) => {
      stage.note('server', name);
      setTimeout(done, 5, null, stage.server.createSecureContext(stage.files.commonName));
    };
    await stage.serve({ SNICallback });
    await stage.visit({ servername: 'cn.test' });
  },

  async 'an ALPNCallback that also sets the certificate'(stage) {
    function ALPNCallback({ servername, protocols }) {
      stage.note('server', servername, protocols);
      this.setKeyCert(stage.files.commonName);
      return protocols[1];
    }
    await stage.serve({ ALPNCallback });
    await stage.visit({ servername: 'cn.test', ALPNProtocols: ['a', 'b'] }, (socket) =>
      stage.note('client', socket.alpnProtocol),
    );
  },

  async 'a stapled OCSP response, none, and none in a resumed session'(stage) {
    const answers = [Buffer.from('a response'), null];
    const server = await stage.serve({ ca: stage.files.ca });
    server.on('OCSPRequest', (certificate, issuer, done) => {
      stage.note('server', 'OCSPRequest', certificate.toString('hex'), issuer?.toString('hex') ?? issuer);
      setTimeout(done, 5, null, answers.shift());
    });
    for (const options of [{ requestOCSP: false }, {}, {}, { resume: true }]) {
      const socket = stage.connect({ requestOCSP: true, session: options.resume && stage.session, ...options });
      socket.on('OCSPResponse', (response) => stage.note('client', 'OCSPResponse', response));
      socket.on('session', (session) => (stage.session = session));
      await stage.settle();
    }
  },

  async 'an OCSPRequest without an issuer, whose listener fails'(stage) {
    const server = await stage.serve(stage.files.deep);
    server.on('OCSPRequest', (_certificate, issuer, done) => done(new Error(`the issuer is ${issuer}`)));
    await stage.visit({ requestOCSP: true });
  },

  async 'a client that refuses a stapled response'(stage) {
    const server = await stage.serve();
    server.on('OCSPRequest', (_certificate, _issuer, done) => done(null, Buffer.from('bad')));
    const socket = stage.connect({ requestOCSP: true });
    socket.on('OCSPResponse', (response) => socket.destroy(new Error(String(response))));
    await stage.settle();
  },

  async 'resumption with a ticket'(stage) {
    await stage.serve({}, (socket) => socket.end(`${socket.isSessionReused()}`));
    await visitTwice(stage);
  },

  async 'servers that share ticket keys'(stage) {
    const first = await stage.serve();
    await visitTwice(stage, () => stage.serve({ ticketKeys: first.getTicketKeys() }));
    await visitTwice(stage, () => stage.serve());
  },

  async 'servers with the same keys and another sessionIdContext'(stage) {
    const ticketKeys = Buffer.alloc(48, 7);
    await stage.serve({ ticketKeys, sessionIdContext: 'one' });
    await visitTwice(stage, () => stage.serve({ ticketKeys, sessionIdContext: 'two' }));
  },

  async 'sessions that the program keeps'(stage) {
    const kept = new Map();
    const secureOptions = process.getBuiltinModule('crypto').constants.SSL_OP_NO_TICKET;
    const start = async () => {
      const server = await stage.serve({ secureOptions, maxVersion: 'TLSv1.2' });
      server.on('newSession', (id, data, done) => {
        stage.note('server', 'newSession', id.length);
        kept.set(id.toString('hex'), data);
        setTimeout(() => (stage.note('server', 'stored'), done()), 5);
      });
      server.on('resumeSession', (id, done) => {
        stage.note('server', 'resumeSession', kept.has(id.toString('hex')));
        setImmediate(done, null, kept.get(id.toString('hex')) ?? null);
      });
    };
    await start();
    await visitTwice(stage, start);
  },

  async 'the key log'(stage) {
    const lines = { client: [], server: [] };
    (await stage.serve()).on('keylog', (line) => lines.server.push(`${line}`));
    stage.connect().on('keylog', (line) => lines.client.push(`${line}`));
    await stage.settle();
    stage.note('client', lines.client.map((line) => line.split(' ')[0]).sort());
    stage.note('server', lines.server.sort().join() === lines.client.sort().join());
  },

  async 'a response of node:https that ends with the connection'(stage) {
    await stage.serve({}, (socket) =>
      socket.once('data', () => socket.write('HTTP/1.0 200 OK\r\n\r\nhello', () => socket.destroy())),
    );
    const createConnection = (options) => stage.client.connect({ ...options, ca: stage.files.ca });
    const request = https.get({ host: HOST, port: stage.port, headers: { host: 'localhost' }, createConnection });
    const response = await when(request, 'response');
    stage.note('client', (await response.toArray()).join(''), response.complete);
  },

  async 'node:http2 on both sides, until the server goes away'(stage) {
    const { ca, clientOnly } = stage.files;
    let accepted;
    const web = http2.createServer((request, response) => {
      const { remoteAddress, encrypted, authorized, alpnProtocol } = request.socket;
      stage.note(
        'server',
        remoteAddress,
        encrypted,
        authorized,
        alpnProtocol,
        request.socket.getPeerCertificate().subject,
      );
      request.pipe(response);
    });
    const options = { ...stage.files.server, ca, requestCert: true, ALPNProtocols: ['h2'] };
    await stage.listen(stage.server.createServer(options, (socket) => web.emit('connection', (accepted = socket))));
    const socket = stage.client.connect({ host: HOST, port: stage.port, ca, ...clientOnly, ALPNProtocols: ['h2'] });
    await when(socket, 'secureConnect');
    const session = http2.connect('https://localhost', { createConnection: () => socket });
    session.on('error', (error) => stage.note('client', error.code));
    const body = Buffer.alloc(2 ** 20, 'anycurve!');
    const echo = Buffer.concat(await session.request({ ':method': 'POST' }).end(body).toArray());
    stage.note('client', echo.equals(body), session.encrypted, session.alpnProtocol, session.socket.remoteAddress);
    await new Promise((resolve) => session.ping(resolve));
    accepted.end();
    await when(session, 'close');
  },
};
