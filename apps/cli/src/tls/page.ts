import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { printable } from '@anycurve/internal/text';
import type { TlsSession } from '@anycurve/tls';
import type { TLSSocket } from '@anycurve/tls/node';
import { formatSession } from '../describe/session.ts';

const IDLE_MS = 30_000;
const HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  'content-security-policy': "default-src 'none'; style-src 'unsafe-inline'",
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
  // Each load then shows a handshake of its own.
  connection: 'close',
};

/** Makes a handler that answers HTTP on a connection with a page about that connection. */
export function pageHandler(): (socket: TLSSocket) => void {
  const http = createServer(answer);
  return (socket) => {
    http.emit('connection', socket);
    socket.setTimeout(IDLE_MS, () => socket.destroy());
  };
}

function answer(request: IncomingMessage, response: ServerResponse): void {
  const session = (request.socket as unknown as TLSSocket).tlsSession as TlsSession;
  const page = `<!doctype html>
<html lang="en">
<meta name="viewport" content="width=device-width">
<title>Anycurve TLS server</title>
<style>:root { color-scheme: light dark; font-family: system-ui; margin: 2rem } pre { overflow: auto }</style>
<h1>This connection</h1>
<pre>
${escapeHtml(printable(`${request.method} ${request.url}`))}
${escapeHtml(formatSession(session, 'Client'))}</pre>
</html>
`;
  response.writeHead(200, { ...HEADERS, 'content-length': Buffer.byteLength(page) }).end(page);
}

/** The request, the server name and the client's certificate are all a stranger's text. */
function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
