// Handshakes that fail, and the codes that each side gets.
import net from 'node:net';
import { HOST, when } from './stage.js';

/** A scenario of one visit. The functions get the test's files. */
const meeting = (server, client) => async (stage) => {
  await stage.serve(server(stage.files), (socket) => {
    stage.note('server', socket.authorized, socket.authorizationError);
    socket.end('hello');
  });
  await stage.visit(client?.(stage.files), (socket) =>
    stage.note('client', socket.authorized, socket.authorizationError),
  );
};

const ASKING = ({ ca }) => ({ ca, requestCert: true });

/** The verdict on a server's chain, which lets the connection go on so that both sides end alike. */
const verdict = (server, client) => meeting(server, (files) => ({ rejectUnauthorized: false, ...client?.(files) }));

export const failures = {
  'an untrusted server': meeting((files) => files.selfSigned),
  'a server for another name': meeting(
    () => ({}),
    () => ({ servername: 'other.test' }),
  ),
  'a self-signed certificate': verdict((files) => files.selfSigned),
  'a self-signed certificate that is in ca': verdict(
    (files) => files.selfSigned,
    (files) => ({ ca: files.selfSigned.cert }),
  ),
  'an unknown issuer': verdict(
    () => ({}),
    () => ({ ca: undefined }),
  ),
  'an unknown root that is sent': verdict(
    ({ ca }) => ({ ca }),
    () => ({ ca: undefined }),
  ),
  'a missing intermediate': verdict((files) => files.deep),
  'an intermediate of an unknown root': verdict(
    ({ deep, middle }) => ({ ...deep, cert: deep.cert + middle }),
    () => ({ ca: undefined }),
  ),
  'an intermediate without its root in ca': verdict(
    (files) => files.deep,
    ({ middle }) => ({ ca: middle }),
  ),
  'the same with allowPartialTrustChain': verdict(
    (files) => files.deep,
    ({ middle }) => ({ ca: middle, allowPartialTrustChain: true }),
  ),
  "a chain that the client's ca completes": verdict(
    (files) => files.deep,
    ({ ca, middle }) => ({ ca: [ca, middle] }),
  ),
  "a chain that the server's ca completes": verdict(({ deep, middle }) => ({ ...deep, ca: middle })),
  'an expired certificate': verdict((files) => files.expired),
  'an expired certificate of an unknown issuer': verdict(
    (files) => files.expired,
    () => ({ ca: undefined }),
  ),
  'an expired self-signed certificate': verdict((files) => files.expiredSelfSigned),
  'a certificate from the future': verdict((files) => files.future),
  'a certificate for clients only': verdict((files) => files.clientOnly),
  'a revoked certificate': verdict(
    () => ({}),
    ({ crl }) => ({ crl }),
  ),
  'a name only in the CN': verdict(
    (files) => files.commonName,
    () => ({ servername: 'cn.test' }),
  ),
  'another name in the CN': verdict(
    (files) => files.commonName,
    () => ({ servername: 'other.test' }),
  ),
  'a CN within name constraints': verdict(
    (files) => files.permitted,
    () => ({ servername: 'a.inside.test' }),
  ),
  'a CN outside name constraints': verdict(
    (files) => files.forbidden,
    () => ({ servername: 'outside.test' }),
  ),
  "a program's own check of the name": verdict(
    () => ({}),
    () => ({
      checkServerIdentity: (host, { subject, issuerCertificate }) =>
        new Error(`${host} ${subject.CN} ${issuerCertificate.subject.CN}`),
    }),
  ),
  'a root that comes in pfx': verdict(
    () => ({}),
    ({ pfx }) => ({ ca: undefined, pfx: Buffer.from(pfx, 'base64'), passphrase: 'secret' }),
  ),

  'a trusted client': meeting(ASKING, (files) => files.clientOnly),
  'a client without a certificate': meeting(ASKING),
  'an untrusted client': meeting(ASKING, (files) => files.selfSigned),
  'an untrusted client that is let in': meeting(
    (files) => ({ ...ASKING(files), rejectUnauthorized: false }),
    (files) => files.selfSigned,
  ),

  'no common version': meeting(
    () => ({ maxVersion: 'TLSv1.2' }),
    () => ({ minVersion: 'TLSv1.3', maxVersion: 'TLSv1.3' }),
  ),
  'no common suite': meeting(
    () => ({ ciphers: 'TLS_AES_128_GCM_SHA256:ECDHE-ECDSA-AES128-GCM-SHA256' }),
    () => ({ ciphers: 'TLS_AES_256_GCM_SHA384:ECDHE-ECDSA-AES256-GCM-SHA384' }),
  ),
  'no common group': meeting(
    () => ({ ecdhCurve: 'X448' }),
    () => ({ ecdhCurve: 'P-256' }),
  ),
  'no common application protocol': meeting(
    () => ({ ALPNProtocols: ['a'] }),
    () => ({ ALPNProtocols: ['b'] }),
  ),
  'a server without a certificate': meeting(() => ({ key: undefined, cert: undefined })),
  'an SNICallback that fails': meeting(
    () => ({ SNICallback: (_, done) => done(new Error('no')) }),
    () => ({ servername: 'localhost' }),
  ),
  'an ALPNCallback that refuses': meeting(
    () => ({ ALPNCallback: () => undefined }),
    () => ({ ALPNProtocols: ['a'] }),
  ),

  async 'a server that closes at once'(stage) {
    await stage.servePlain((socket) => socket.resume().end());
    await stage.visit();
  },

  async 'a server that speaks HTTP'(stage) {
    await stage.servePlain((socket) => socket.resume().end('HTTP/1.1 400 Bad Request\r\n\r\n'));
    await stage.visit();
    stage.connect().write('waiting', (error) => (stage.logs.write = error.code));
  },

  async 'a path that nobody listens on'(stage) {
    await stage.visit({ path: `${process.argv[2]}.absent` });
  },

  async 'clients that speak no TLS'(stage) {
    const server = await stage.serve();
    for (const text of ['', 'GET / HTTP/1.1\r\n\r\n', 'some other protocol\r\n']) {
      net
        .connect(stage.port, HOST)
        .on('error', () => undefined)
        .resume()
        .end(text);
      await when(server, 'tlsClientError');
    }
  },

  async 'a client that says nothing'(stage) {
    const server = await stage.serve({ handshakeTimeout: 10 });
    server.on('tlsClientError', (_, socket) => socket.destroy());
    await when(net.connect(stage.port, HOST).resume(), 'close');
  },

  async 'a record that was changed on the way'(stage) {
    await stage.listen(stage.server.createServer(stage.files.server, (socket) => socket.write('hello')));
    const raw = net.connect(stage.port, HOST);
    await stage.servePlain((socket) => socket.pipe(raw).pipe(socket));
    const forged = Buffer.concat([Buffer.from([23, 3, 3, 0, 40]), Buffer.alloc(40)]);
    const socket = stage.connect().once('data', () => raw.write(forged));
    socket.on('error', () => socket.destroy());
  },
};
