import type { TlsEngine } from '@anycurve/tls';
import type { Card, HandshakeStep, Setup, Side } from '../../protocol.ts';
import { digits, fact } from '../facts.ts';
import { Endpoint } from './endpoint.ts';
import { Observer } from './observer.ts';
import { prepare } from './parties.ts';

/** Where a flight that starts with a hello has that hello's random: after two headers and the version. */
const RANDOM_OFFSET = 5 + 4 + 2;

/** Runs a real client against a real server. Each step moves one flight from one engine to the other. */
export async function* handshake(setup: Setup): AsyncGenerator<HandshakeStep, void> {
  const connect = prepare(setup);
  if (setup.scenario === 'resumed') {
    const earlier = converse(connect(), setup);
    while (!(await earlier.next()).done);
  }
  yield* converse(connect(), setup);
}

async function* converse(engines: Record<Side, TlsEngine>, setup: Setup): AsyncGenerator<HandshakeStep, void> {
  const observer = new Observer(setup.version);
  let [sender, receiver] = [new Endpoint('client', engines.client), new Endpoint('server', engines.server)];
  let exported: Record<Side, Uint8Array> | undefined;
  let failed: Endpoint | undefined;

  for (let number = 1, wire = sender.send(); wire.length > 0; number++, wire = sender.send()) {
    const messages = observer.read(sender, wire);
    const isAltered = setup.scenario === 'altered' && number === 2;
    if (isAltered) wire[RANDOM_OFFSET] ^= 1;
    await receiver.receive(wire);
    if (receiver.engine.error) failed ??= receiver;
    exported ??= exportFromBoth(engines);

    const reception = (isAltered ? "One bit of the server's random is flipped on the way. " : '') + stateOf(receiver);
    yield { flight: { sender: sender.side, bytes: wire.length, messages, reception } };
    [sender, receiver] = [receiver, sender];
  }
  yield { outcome: failed ? refusal(failed) : success(engines, exported) };
}

/** Keys are destroyed when a connection closes, so this is tried as soon as both ends have finished. */
function exportFromBoth({ client, server }: Record<Side, TlsEngine>): Record<Side, Uint8Array> | undefined {
  if (![client, server].every((engine) => engine.session && !engine.error)) return undefined;
  const material = (engine: TlsEngine): Uint8Array => engine.exportKeyingMaterial('EXPERIMENTAL playground', 16);
  return { client: material(client), server: material(server) };
}

function stateOf({ side, engine }: Endpoint): string {
  if (engine.error) return `The ${side} stops: ${engine.error.message}.`;
  if (engine.isInboundDone) return `The ${side} now knows that nothing is missing.`;
  return `The ${side} accepts all this, and its engine says ${engine.handshakeStatus}.`;
}

function refusal({ side, engine: { error } }: Endpoint): Card {
  return {
    title: 'No connection',
    verdict: { tone: 'bad', text: `The ${side} refused: ${error?.message}` },
    facts: [fact('Error code', error?.code), fact('Alert', error?.alert)],
  };
}

function success({ client, server }: Record<Side, TlsEngine>, exported: Record<Side, Uint8Array> | undefined): Card {
  const { session } = client;
  if (!session || !exported) throw new Error('the handshake stopped halfway');
  const subjectOf = (engine: TlsEngine): string | undefined => engine.session?.peerCertificates[0]?.subject.toString();
  return {
    title: 'What was agreed',
    verdict: { tone: 'good', text: 'Connected, answered and closed in good order' },
    facts: [
      fact('Version', session.version),
      fact('Cipher suite', session.cipherSuite),
      fact('Key exchange', session.group),
      fact('Resumed', session.resumed ? 'yes' : 'no'),
      fact('The server is', subjectOf(client)),
      fact('The client is', subjectOf(server) ?? 'anonymous'),
      digits("Client's export", exported.client),
      digits("Server's export", exported.server, 'Each end derived this by itself. It never crossed the wire.'),
    ],
  };
}
