// What the small programs of these tests share. The files are in the folder that PKI names.
const { once } = require('node:events');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { text } = require('node:stream/consumers');

const host = '127.0.0.1';
const read = (name) => readFileSync(join(process.env.PKI, name));
const files = (name) => ({ key: read(`${name}.key`), cert: read(`${name}.pem`), ca: read('ca.pem') });
const print = (value) => console.log(JSON.stringify(value));

/** Listens without keeping the process alive, and gives the address. */
async function listen(server) {
  await once(server.listen(0, host).unref(), 'listening');
  return { host, port: server.address().port };
}

/** The answer to a request of node:https. */
async function bodyOf(request) {
  const [response] = await once(request, 'response');
  return text(response);
}

/** Serves and visits with each module, through the functions that it is given. The root must be a default one. */
async function tour(functions) {
  const hello = (_request, response) => response.end('hello');
  const urlOf = async (server) => `https://${host}:${(await listen(server)).port}`;
  const plain = await listen(functions.createTlsServer(files('server'), (socket) => socket.end('hello')));
  const web = await urlOf(new functions.HttpsServer(files('server'), hello));
  const session = functions.connectHttp2(await urlOf(functions.createSecureServer(files('server'), hello)));
  return [
    await text(session.request()).finally(() => session.close()),
    await text(functions.connectTls(plain)),
    await bodyOf(functions.get(web, { agent: false })),
    (await fetch(web, { method: 'HEAD' })).statusText,
  ];
}

module.exports = { bodyOf, files, host, listen, once, print, read, text, tour };
