import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run, temporaryFolder } from '@anycurve/testing';
import { beforeAll, describe, expect, it } from 'vitest';
import { bundle } from './support/bundles.ts';
import { ca, serverPem } from './support/sockets.ts';

/** Uses everything once while the snapshot is built, and reports on it in each process that starts from there. */
const PROGRAM = `
  import { startupSnapshot } from 'node:v8';
  import { Security } from '@anycurve/spi';
  import { TicketKeys, TlsContext } from '@anycurve/tls';
  import { createSecureContext } from '@anycurve/tls/node';

  // Node cannot save a key of node:crypto.
  Security.removeProvider('Node');
  const { key, cert } = ${JSON.stringify(serverPem)};
  const hex = (bytes) => Buffer.from(bytes).toString('hex');
  const sessions = new Map();
  const selectCredential = () => undefined;
  const roots = ${JSON.stringify(ca)};
  const client = new TlsContext({ roots });
  const tagging = new TlsContext({ roots, sessionCache: sessions, selectCredential });
  const server = new TlsContext({ credentials: [{ key, chain: cert }] });
  const given = new TicketKeys([new Uint8Array(32)]);
  const rotated = new TicketKeys([new Uint8Array(32)]);
  rotated.rotate();
  const byDefault = createSecureContext();

  function shake(context, far = server.createServerEngine()) {
    const near = context.createClientEngine({ serverName: 'localhost' });
    const buffer = new Uint8Array(40000);
    try {
      for (const [from, to] of [[near, far], [far, near], [near, far], [far, near]]) {
        let rest = buffer.subarray(0, from.wrap(new Uint8Array(0), buffer).bytesProduced);
        while (rest.length > 0) rest = rest.subarray(to.unwrapToArray(rest).bytesConsumed);
      }
    } catch {}
    return near;
  }
  const ticketOf = (keys) => keys.seal(new Uint8Array(8), Date.now());

  const established = shake(client);
  const started = client.createClientEngine({ serverName: 'other.test' });
  const waiting = server.createServerEngine();
  shake(tagging);
  const oldTickets = [server.ticketKeys, rotated, given].map(ticketOf);
  const trustedBefore = shake(byDefault.context).session !== undefined;

  startupSnapshot.setDeserializeMainFunction(() => {
    const cached = client.sessionCache.size;
    sessions.clear();
    shake(tagging);
    console.log(JSON.stringify({
      fresh: {
        keyName: hex(ticketOf(server.ticketKeys).subarray(1, 9)),
        rotatedKeyName: hex(ticketOf(rotated).subarray(1, 9)),
        salt: hex(ticketOf(given).subarray(9, 33)),
        selectorTag: [...sessions.keys()][0],
      },
      opens: [server.ticketKeys, rotated, given].map((keys, index) => keys.open(oldTickets[index], Date.now()) !== undefined),
      cached,
      engines: [established, started].map((engine) => [engine.error?.code, engine.wrap(Uint8Array.of(1), new Uint8Array(4000)).bytesProduced]),
      version: shake(client, waiting).session?.version,
      trusted: [trustedBefore, ...[byDefault, createSecureContext()].map(({ context }) => shake(context).session !== undefined)],
    }));
  });`;

describe('processes that start from one snapshot', () => {
  const folder = temporaryFolder();
  let first, second;

  beforeAll(() => {
    const extraRoots = join(folder, 'roots.pem');
    writeFileSync(extraRoots, ca);
    const node = (args: string[], NODE_EXTRA_CA_CERTS: string) =>
      run(process.execPath, ['--snapshot-blob', join(folder, 'blob'), ...args], { env: { NODE_EXTRA_CA_CERTS } });
    // Node 20 cannot save node:tls either. It is imported only for the system's roots, which this does not read.
    node(['--build-snapshot', bundle(folder, PROGRAM, { 'node:tls': 'node:path' })], extraRoots);
    [first, second] = ['', extraRoots].map((roots) => JSON.parse(String(node([], roots))));
  });

  it.each(['keyName', 'rotatedKeyName', 'salt', 'selectorTag'])('each draw their own %s', (name) => {
    expect(first.fresh[name]).not.toBe(second.fresh[name]);
  });

  it('keep the ticket keys that they were given, and no others', () => {
    expect(first.opens).toEqual([false, false, true]);
  });

  it('have no cached sessions', () => {
    expect(first.cached).toBe(0);
  });

  it('send nothing more on a connection that had begun', () => {
    expect(first.engines).toEqual(Array(2).fill(['TLS_INVALID_STATE', 0]));
  });

  it("can use the contexts, and a server's engine that had heard nothing", () => {
    expect(first.version).toBe('TLSv1.3');
  });

  it('trust the extra roots of their own environment', () => {
    expect(first.trusted).toEqual([true, false, false]);
    expect(second.trusted).toEqual([true, true, true]);
  });
});
