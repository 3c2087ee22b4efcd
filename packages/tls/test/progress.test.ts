import { describe, expect, it } from 'vitest';
import { ExtensionBlock } from '../src/messages/extension-block.ts';
import { newSessionTicket } from '../src/messages/tls13.ts';
import { handshake, join, NOTHING, VERSIONS } from './support/link.ts';
import { clientCredential } from './support/pki.ts';
import { play, stage } from './support/scripted-peer.ts';

const [HANDSHAKE, DATA] = [22, 23];
const USER_CANCELED = Uint8Array.of(1, 90);
const times = (count: number, make: () => Uint8Array) => join(Array.from({ length: count }, make));

describe.each(VERSIONS)('during a handshake of %s', (version) => {
  const warnBeforeEachMessage = (victim, count: number) =>
    play(
      { victim, client: { versions: [version], credentials: [clientCredential] }, server: { clientAuth: 'require' } },
      (message, _index, { writer }) => {
        for (let sent = 0; sent < count; sent++) writer.queueAlert(USER_CANCELED);
        return [message];
      },
    );

  it.each(['client', 'server'])('each message ends a run of idle records, for a %s', async (victim) => {
    expect(await warnBeforeEachMessage(victim, 30)).toMatchObject({ alert: undefined, delivered: 'data' });
    expect((await warnBeforeEachMessage(victim, 33)).message).toMatch(/do nothing/);
  });
});

describe('after a TLS 1.3 handshake', () => {
  const now = Date.now();
  const body = { lifetimeSeconds: 60, ageOffset: 0, nonce: NOTHING, ticket: Uint8Array.of(1) };
  const ticket = newSessionTicket.encode({ ...body, extensions: new ExtensionBlock() });

  it('a key update ends a run of idle records', async () => {
    const { link, target, rogue, record } = stage({ victim: 'server' });
    await link.settle();
    for (let round = 0; round < 5; round++) {
      target.unwrap(times(32, () => record(DATA, [])));
      rogue.engine.updateKeys();
      target.unwrap(rogue.wrap());
    }
    target.unwrap(rogue.wrap('still here'));
    expect(target.text).toBe('still here');
  });

  it('tickets between idle records cannot keep a flood going', async () => {
    const { link, target, record } = stage({ victim: 'client', client: { clock: () => now } });
    await link.settle();
    const flood = times(300, () => join([times(32, () => record(DATA, [])), record(HANDSHAKE, ticket)]));
    expect(() => target.unwrap(flood)).toThrow(/8192 tickets, key updates and idle records/);
  });

  it.each([
    ['nothing else happens', () => undefined, 'unexpected_message'],
    ['a minute passes', ({ clock }) => (clock.now += 60_000), undefined],
    ['the peer sends data', ({ client, server }) => server.unwrap(client.wrap('a')), undefined],
    ['we send data', ({ server }) => server.wrap('a'), undefined],
  ])('key updates are bounded only while all else stands still: %s', async (_, between, alert) => {
    const clock = { now };
    const { client, server } = await handshake({}, { clock: () => clock.now });
    const updates = () => times(4100, () => (client.engine.updateKeys(), client.wrap()));
    server.unwrap(updates());
    between({ client, server, clock });
    await server.accept(updates()).run();
    expect(server.engine.error?.alert).toBe(alert);
  });
});
