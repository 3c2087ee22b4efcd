const { connect: connectHttp2, createSecureServer } = require('http2');
const { get, Server: HttpsServer } = require('https');
const { connect: connectTls, createServer: createTlsServer } = require('tls');
const { print, tour } = require('./scene.cjs');

tour({ connectHttp2, createSecureServer, get, HttpsServer, connectTls, createTlsServer }).then(print);
