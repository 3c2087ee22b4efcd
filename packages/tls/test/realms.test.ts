// Under Jest, or across an iframe, a caller's arrays and errors are not instances of our realm's classes.
import { runInNewContext } from 'node:vm';
import { expect, it } from 'vitest';
import { MAX_RECORD_BYTES } from '../src/index.ts';
import { attempt, handshake, VERSIONS } from './support/link.ts';
import { ca, serverPem } from './support/sockets.ts';

const foreign = (bytes: Uint8Array): Uint8Array => runInNewContext('Uint8Array').from(bytes);

it.each(VERSIONS)('an engine of %s takes the arrays of another realm', async (version) => {
  const credentials = [{ key: foreign(Buffer.from(serverPem.key)), chain: foreign(Buffer.from(serverPem.cert)) }];
  const { client, server } = await handshake(
    { versions: [version], roots: foreign(Buffer.from(ca)) },
    { credentials, ticketKeys: foreign(new Uint8Array(32)) },
  );
  const [records, data] = [0, 1].map(() => foreign(new Uint8Array(MAX_RECORD_BYTES)));
  client.engine.wrap(foreign(Uint8Array.of(1, 2, 3)), records);
  const { bytesProduced } = server.engine.unwrap(records, data);
  expect([...data.subarray(0, bytesProduced)]).toEqual([1, 2, 3]);
  expect(client.engine.exportKeyingMaterial('a', 8, foreign(Uint8Array.of(1)))).toEqual(
    server.engine.exportKeyingMaterial('a', 8, Uint8Array.of(1)),
  );
});

it('verifyPeer refuses by returning an error of another realm', async () => {
  const { errors } = await attempt({ verifyPeer: () => runInNewContext('new Error("not this one")') });
  expect(errors.client).toBe('TlsCertificateError bad_certificate');
});
