// Users keep sessions and ticket secrets across upgrades. Never make these files again: add one for a new format.
import { readFileSync } from 'node:fs';
import { Certificate, readPrivateKey } from '@anycurve/x509';
import { expect, it } from 'vitest';
import { TicketKeys } from '../src/index.ts';
import { handshake, VERSIONS } from './support/link.ts';
import { HOUR } from './support/pki.ts';

const stored = JSON.parse(readFileSync(new URL('stored/format-1.json', import.meta.url), 'utf8'));

it.each(VERSIONS)('a %s session and ticket of format 1 resume', async (version) => {
  const clock = () => Date.parse(stored.savedAt) + HOUR;
  const { client, server } = await handshake(
    { clock, versions: [version], roots: Certificate.parseAll(stored.root) },
    {
      clock,
      credentials: [{ key: readPrivateKey(stored.server), chain: Certificate.parseAll(stored.server) }],
      ticketKeys: new TicketKeys([Buffer.from(stored.ticketSecret, 'base64')]),
    },
    { session: Buffer.from(stored.sessions[version], 'base64') },
  );
  expect([client.session, server.session]).toMatchObject(Array(2).fill({ version, resumed: true }));
});
