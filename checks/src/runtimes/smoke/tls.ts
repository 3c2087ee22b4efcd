import {
  type ByteStreams,
  openTlsStream,
  TlsContext,
  type TlsContextOptions,
  type TlsVersion,
  webSocketStreams,
} from '@anycurve/tls';
import { expectEqual } from './expect.ts';
import type { Fixture } from './fixture.ts';

/** What makes `openssl s_server -www` answer with its page. */
export const REQUEST = 'GET / HTTP/1.0\r\n\r\n';

async function readText({ readable }: ByteStreams): Promise<string> {
  const [reader, decoder] = [readable.getReader(), new TextDecoder()];
  let text = '';
  for (let next = await reader.read(); !next.done; next = await reader.read())
    text += decoder.decode(next.value, { stream: true });
  return text;
}

async function sendAndClose({ writable }: ByteStreams, text: string): Promise<void> {
  const writer = writable.getWriter();
  await writer.write(new TextEncoder().encode(text));
  await writer.close();
}

/** Our client and server shake hands over Web Streams, and carry several records. */
export async function testHandshake({ chain }: Fixture, options: TlsContextOptions): Promise<void> {
  const credentials = [{ key: chain.key, chain: chain.leaf + chain.intermediate }];
  const context = new TlsContext({ ...options, credentials, roots: chain.root });
  const [up, down] = [0, 1].map(() => new TransformStream<Uint8Array, Uint8Array>());
  const [client, server] = await Promise.all([
    openTlsStream(context.createClientEngine({ serverName: 'localhost' }), {
      readable: down.readable,
      writable: up.writable,
    }),
    openTlsStream(context.createServerEngine(), { readable: up.readable, writable: down.writable }),
  ]);
  expectEqual(client.session.version, options.versions?.[0], 'the version');
  const text = 'any curve '.repeat(5000);
  const [received] = await Promise.all([readText(server), sendAndClose(client, text)]);
  expectEqual(received === text, true, 'whether the data arrived intact');
}

/** The page of `openssl s_server -www` states the version that the server saw. */
export function expectPage(page: string, version: TlsVersion): void {
  expectEqual(page.split('\r\n')[0], 'HTTP/1.0 200 ok', 'the status line');
  expectEqual(/Protocol +: (\S+)/.exec(page)?.[1], version, 'the version on the page');
  expectEqual(page.trimEnd().endsWith('</HTML>'), true, 'whether the page is whole');
}

/** The engine fetches the page of `openssl s_server` through the WebSocket relay. */
export async function testRelay({ chain, ports }: Fixture, version: TlsVersion): Promise<void> {
  const context = new TlsContext({ roots: chain.root, versions: [version] });
  const transport = webSocketStreams(new WebSocket(`ws://127.0.0.1:${ports.relay}`));
  const stream = await openTlsStream(context.createClientEngine({ serverName: 'localhost' }), transport);
  const writer = stream.writable.getWriter();
  await writer.write(new TextEncoder().encode(REQUEST));
  expectPage(await readText(stream), version);
  await writer.close();
}
