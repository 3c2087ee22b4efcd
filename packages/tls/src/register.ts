/**
 * Makes `node:tls`, `node:https`, `node:http2` and `fetch` use `@anycurve/tls/compat`, in this thread. It exports
 * nothing. Load it before anything else, with `node --import`, `node --require` or an import.
 *
 * @example
 * ```ts
 * import '@anycurve/tls/register';
 * import { once } from 'node:events';
 * import { readFileSync } from 'node:fs';
 * import { createServer, get } from 'node:https';
 * import type { AddressInfo } from 'node:net';
 *
 * const [key, cert, ca] = ['server.key', 'server.pem', 'ca.pem'].map((name) => readFileSync(name));
 * const server = createServer({ key, cert }, (_request, response) => response.end());
 * await once(server.listen(0, '127.0.0.1'), 'listening');
 * const { port } = server.address() as AddressInfo;
 *
 * const [response] = await once(get({ host: '127.0.0.1', port, ca, agent: false }), 'response');
 * // Only our sockets have `tlsSession`.
 * console.log(response.socket.tlsSession.group); // X25519MLKEM768
 * response.resume();
 * server.close();
 * ```
 *
 * @throws A `TlsError` with the code `TLS_CANNOT_REGISTER` on a runtime that would go on using its own TLS. Once
 * registered, `node:tls` throws as `@anycurve/tls/compat` does.
 *
 * @module
 */
import { register } from './register/node/register.ts';

register();
