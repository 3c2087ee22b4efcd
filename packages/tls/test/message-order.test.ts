import { describe, expect, it } from 'vitest';
import { TicketKeys } from '../src/index.ts';
import { HandshakeType } from '../src/messages/handshake.ts';
import { handshake, join, recordsOf } from './support/link.ts';
import { clientCredential } from './support/pki.ts';
import { play, type Scene, stage } from './support/scripted-peer.ts';

const mutual = (version) => ({
  client: { versions: [version], credentials: [clientCredential] },
  server: { clientAuth: 'require' },
});

async function resumed(version) {
  const scene = { client: { versions: [version] }, server: { ticketKeys: new TicketKeys() }, options: {} };
  await handshake(scene.client, scene.server, { onSession: (session) => (scene.options = { session }) });
  return scene;
}

const retried = { server: { groups: ['P-256'] } };

/** Each kind of handshake, and the messages that the victim's peer sends in it. */
const SCENES: [string, Scene, string][] = [
  [
    'TLS 1.3',
    { victim: 'client', ...mutual('TLSv1.3') },
    'ServerHello EncryptedExtensions CertificateRequest Certificate CertificateVerify Finished',
  ],
  ['TLS 1.3', { victim: 'server', ...mutual('TLSv1.3') }, 'ClientHello Certificate CertificateVerify Finished'],
  [
    'TLS 1.3 with a retry',
    { victim: 'client', ...retried },
    'ServerHello ServerHello EncryptedExtensions Certificate CertificateVerify Finished',
  ],
  ['TLS 1.3 with a retry', { victim: 'server', ...retried }, 'ClientHello ClientHello Finished'],
  ['resumed TLS 1.3', { victim: 'client', ...(await resumed('TLSv1.3')) }, 'ServerHello EncryptedExtensions Finished'],
  ['resumed TLS 1.3', { victim: 'server', ...(await resumed('TLSv1.3')) }, 'ClientHello Finished'],
  [
    'TLS 1.2',
    { victim: 'client', ...mutual('TLSv1.2') },
    'ServerHello Certificate ServerKeyExchange CertificateRequest ServerHelloDone NewSessionTicket Finished',
  ],
  [
    'TLS 1.2',
    { victim: 'server', ...mutual('TLSv1.2') },
    'ClientHello Certificate ClientKeyExchange CertificateVerify Finished',
  ],
  ['resumed TLS 1.2', { victim: 'client', ...(await resumed('TLSv1.2')) }, 'ServerHello Finished'],
  ['resumed TLS 1.2', { victim: 'server', ...(await resumed('TLSv1.2')) }, 'ClientHello Finished'],
];

const refused = (alert: string) => ({ alert, delivered: '', established: false });

describe.each(
  SCENES.map(([title, scene, names]) => [`a ${scene.victim} in ${title}`, scene, names.split(' ')] as const),
)('%s', (title, scene, names) => {
  const steps = names.map((name, index) => [name, index] as const);

  it('connects to the scripted peer if that follows the protocol', async () => {
    expect(await play(scene)).toMatchObject({ alert: undefined, delivered: 'data', names });
  });

  // A CertificateRequest is optional, so leaving it out is no fault.
  it.each(steps.filter(([name]) => name !== 'CertificateRequest'))(
    'refuses a handshake without %s (message %i)',
    async (name, at) => {
      const outcome = await play(scene, (message, index) => (index === at ? [] : [message]));
      // The server's flight is one record in TLS 1.3. A client that misses its end cannot know that the key has changed.
      const isUnderNextKey = name === 'Finished' && title.includes('1.3');
      expect(outcome).toMatchObject(refused(isUnderNextKey ? 'bad_record_mac' : 'unexpected_message'));
    },
  );

  it.each(steps)('refuses %s (message %i) twice', async (name, at) => {
    const outcome = await play(scene, (message, index) => (index === at ? [message, message] : [message]));
    expect(outcome).toMatchObject({ alert: 'unexpected_message', delivered: '' });
    if (name !== 'Finished') expect(outcome.established).toBe(false);
  });

  it.each(steps)('refuses every other message in the place of %s (message %i)', async (name, at) => {
    const { messages } = await play(scene);
    const others = Object.values(HandshakeType)
      .concat(5, 99)
      .map((type) => messages.find(([each]) => each === type) ?? Uint8Array.of(type, 0, 0, 0));
    const alsoLegal = {
      // A client ignores a HelloRequest while it negotiates TLS 1.2.
      HelloRequest: scene.victim === 'client' && title.includes('1.2') && at > 0,
      CertificateRequest:
        scene.victim === 'client' &&
        name === (title.includes('1.3') ? 'Certificate' : 'ServerHelloDone') &&
        !names.includes('CertificateRequest'),
      [names[at + 1]]: name === 'CertificateRequest',
      [name]: true,
    };
    for (const other of others) {
      if (Object.entries(alsoLegal).some(([legal, applies]) => applies && HandshakeType[legal] === other[0])) continue;
      const outcome = await play(scene, (message, index) => (index === at ? [other, message] : [message]));
      expect({ type: other[0], ...outcome }).toMatchObject({ type: other[0], ...refused('unexpected_message') });
    }
  });

  it.each(steps.slice(0, -1).filter(([name]) => !/Hello$|Done$/.test(name)))(
    'refuses %s (message %i) after its successor',
    async (_, at) => {
      let held;
      const outcome = await play(scene, (message, index) =>
        index === at ? ((held = message), []) : index === at + 1 ? [message, held] : [message],
      );
      expect(outcome).toMatchObject(refused('unexpected_message'));
    },
  );

  it.each(steps)('refuses %s (message %i) with a byte too many or too few', async (_, at) => {
    for (const change of [1, -1]) {
      const resize = (message: Uint8Array) => {
        const length = Math.abs(message.length - 4 + change);
        return join([Uint8Array.of(message[0], 0, length >> 8, length), message.subarray(4), new Uint8Array(1)]).slice(
          0,
          4 + length,
        );
      };
      expect(await play(scene, (message, index) => [index === at ? resize(message) : message])).toMatchObject(
        refused('decode_error'),
      );
    }
  });

  it.each(steps)('delivers no data that comes before %s (message %i)', async (_, at) => {
    const outcome = await play(scene, (message, index, { writer }) => {
      if (index !== at) return [message];
      // An alert record is queued like any other, so it is sealed here with another type.
      const { protection } = writer;
      const seal = protection.seal.bind(protection);
      protection.seal = (type, content, target) => seal(type === 21 ? 23 : type, content, target);
      writer.queueAlert(Buffer.from('early'));
      protection.seal = seal;
      return [message];
    });
    expect(outcome).toMatchObject(refused('unexpected_message'));
  });
});

describe.each(['client', 'server'] as const)('change_cipher_spec, to a %s', (victim) => {
  const tls12 = { victim, ...mutual('TLSv1.2') };
  const CHANGE = Uint8Array.of(20, 3, 3, 0, 1, 1);

  it('is refused in TLS 1.2 before any message but Finished', async () => {
    const { names } = await play(tls12);
    for (let at = 0; at < names.length - 1; at++) {
      const outcome = await play(
        tls12,
        (message, index, { writer }) => (index === at && writer.queueChangeCipherSpec(), [message]),
      );
      expect(outcome).toMatchObject(refused('unexpected_message'));
    }
  });

  it('must come before Finished in TLS 1.2', async () => {
    const { link, target, connection } = stage(tls12);
    connection.writer.queueChangeCipherSpec = connection.writer.changeProtection = () => undefined;
    await link.settle();
    expect([target.engine.error?.message, target.session]).toEqual([
      'expected change_cipher_spec, but the peer sent Finished',
      undefined,
    ]);
  });

  it('cannot come twice in TLS 1.2', async () => {
    const outcome = await play(
      tls12,
      (message, _, { writer }) => (message[0] === HandshakeType.Finished && writer.queueChangeCipherSpec(), [message]),
    );
    expect(outcome).toMatchObject(refused('bad_record_mac'));
  });

  it('is refused in TLS 1.3 after the handshake', async () => {
    const { link, target } = stage({ victim });
    await link.settle();
    await target.accept(CHANGE).run();
    expect(target.engine.error?.alert).toBe('unexpected_message');
  });

  it('is refused with another value', async () => {
    const { link, target } = stage({ victim });
    link.server.unwrap(link.client.wrap());
    if (victim === 'client') link.client.unwrap(recordsOf(link.server.wrap())[0]);
    await target.accept(CHANGE.with(5, 2)).run();
    expect(target.engine.error?.message).toMatch(/malformed change_cipher_spec/);
  });
});
