import { connect as connectHttp2, createSecureServer } from 'node:http2';
import { get, Server as HttpsServer } from 'node:https';
import { connect as connectTls, createServer as createTlsServer } from 'node:tls';
import { print, tour } from './scene.cjs';

print(await tour({ connectHttp2, createSecureServer, get, HttpsServer, connectTls, createTlsServer }));
