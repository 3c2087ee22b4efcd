import { createHash } from 'node:crypto';
import {
  ECParameterSpec,
  ECPoint,
  ECPrivateKeySpec,
  ECPublicKey,
  KeyAgreement,
  KeyFactory,
  NamedParameterSpec,
  SecretKeySpec,
  XECPrivateKeySpec,
  XECPublicKey,
} from '@anycurve/spi';
import { describeWith, fromHex, readVectorJson, toHex, vectors } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { CIPHER_SUITES, SHA256 } from '../src/algorithms/cipher-suites.ts';
import { GROUPS } from '../src/algorithms/groups.ts';
import { ExpectServerHello } from '../src/client/server-hello.ts';
import { resolveClient } from '../src/config/connection-settings.ts';
import { resolveSettings } from '../src/config/settings.ts';
import { expandSecret, finishedMac, KeySchedule, ticketSecret, trafficKeys } from '../src/crypto/key-schedule.ts';
import { Engine } from '../src/engine/engine.ts';
import { Connection } from '../src/handshake/connection.ts';
import { clientHello } from '../src/messages/hello.ts';
import { Tls13Protection } from '../src/record/protection.ts';
import { decodeSession } from '../src/session/session-state.ts';
import { End, join, recordsOf, serverContext } from './support/link.ts';
import { authority } from './support/pki.ts';

const [suite] = CIPHER_SUITES;
const rsa = authority.issue('rsa', { type: 'RSA' });
const secretOf = (hex: string) => new SecretKeySpec(fromHex(hex), 'Generic');
const sha256 = (...parts: Uint8Array[]) => createHash('sha256').update(join(parts)).digest();

function protectionOf(secret) {
  const { key, iv } = trafficKeys(suite, secret);
  return new Tls13Protection(key, iv);
}

class Trace {
  readonly steps: { actor: string; step: string; values: Record<string, string> }[];

  constructor(name: string) {
    this.steps = readVectorJson(`rfc8448/${name}.json`).steps.filter(
      ({ values }) => Object.keys(values ?? {}).length > 0,
    );
  }

  all(pattern: RegExp, actor?: string) {
    return this.steps
      .filter((each) => pattern.test(each.step) && (actor ?? each.actor) === each.actor)
      .map(({ values }) => values);
  }

  one(pattern: RegExp, actor?: string) {
    return this.all(pattern, actor)[0];
  }

  records(actor: string) {
    return this.all(/^send /, actor).map((values) => fromHex(values['complete record']));
  }

  /** The client's last ephemeral key, as a key share. */
  share() {
    const values = this.all(/ephemeral/, 'client').at(-1)!;
    const share = fromHex(values['public key']);
    const isX25519 = share.length === 32;
    const params = isX25519 ? NamedParameterSpec.X25519 : ECParameterSpec.named('P-256');
    const spec = isX25519
      ? new XECPrivateKeySpec(params, fromHex(values['private key']))
      : new ECPrivateKeySpec(BigInt(`0x${values['private key']}`), params);
    const agree = (peer: Uint8Array) => {
      const agreement = KeyAgreement.getInstance(isX25519 ? 'X25519' : 'ECDH');
      agreement.init(KeyFactory.getInstance(isX25519 ? 'XDH' : 'EC').generatePrivate(spec));
      agreement.doPhase(
        isX25519 ? new XECPublicKey(params, peer) : new ECPublicKey(ECPoint.decode(params, peer)),
        true,
      );
      return agreement.generateSecret('Generic');
    };
    const group = GROUPS.find(({ name }) => name === (isX25519 ? 'X25519' : 'P-256'))!;
    return { group, code: group.codes['TLSv1.3']!, key: { share, agree, destroy() {} } };
  }
}

/** Our client, in the state in which it would be had it sent the trace's hello. */
function clientOf(trace: Trace, middleboxCompatibility: boolean) {
  const log = new Map();
  const sessions = [];
  const keyLog = (line) => log.set(line.split(' ')[0], line.trim().split(' ')[2]);
  const options = resolveClient(
    { serverName: 'server', allowUntrustedPeer: true, keyLog, onSession: (each) => sessions.push(each) },
    {},
  );
  const connection = new Connection('client', resolveSettings({ roots: [], middleboxCompatibility }), options);
  const [first, second] = trace.all(/construct a ClientHello/).map((values) => fromHex(values.ClientHello));
  connection.transcript.add(first);
  if (second) {
    connection.transcript.collapse(SHA256);
    connection.transcript.add(fromHex(trace.one(/construct a ServerHello/).ServerHello));
    connection.transcript.add(second);
  }
  const offer = { hello: clientHello.decode(second ?? first), shares: [trace.share()], retrySuite: second && suite };
  const client = new End(new Engine(connection, () => new ExpectServerHello(connection, offer)));
  return {
    client,
    log,
    sessions,
    fromServer: trace.records('server').slice(second ? 1 : 0),
    toServer: trace.records('client').slice(second ? 2 : 1),
  };
}

const LOGGED = {
  CLIENT_HANDSHAKE_TRAFFIC_SECRET: 'c hs traffic',
  SERVER_HANDSHAKE_TRAFFIC_SECRET: 's hs traffic',
  CLIENT_TRAFFIC_SECRET_0: 'c ap traffic',
  SERVER_TRAFFIC_SECRET_0: 's ap traffic',
  EXPORTER_SECRET: 'exp master',
};

it('derives the handshake secrets of RFC 8448 §3', () => {
  const schedule = new KeySchedule(SHA256);
  schedule.advance(secretOf('8bd4054fb55b9d63fdfbacf9f04b9f0d35e6d63f537563efd46272900f89492d'));
  const secret = schedule.derive(
    's hs traffic',
    fromHex('860c06edc07858ee8e78f0e7428c58edd6b43f2ca3e6e95f02ed063cf0e1cad8'),
  );
  expect(toHex(secret.getEncoded()!)).toBe('b67b7d690cc16c4e75e54213cb2d37b4e9c912bcded9105d42befd59d391ad38');
  expect(toHex(trafficKeys(suite, secret).iv)).toBe('5d313eb2671276ee13000b30');
});

describeWith([vectors('rfc8448')], 'RFC 8448', () => {
  describe.each(['simple-1rtt', 'hello-retry-request', 'compatibility-mode', 'client-authentication'])(
    '%s, through our client',
    (name) => {
      it("accepts the server's records, and has the trace's secrets and answers", () => {
        const trace = new Trace(name);
        const { client, log, sessions, fromServer, toServer } = clientOf(trace, name === 'compatibility-mode');
        client.unwrap(join(fromServer));
        expect(client.engine.isInboundDone).toBe(true);
        expect(client.received.map(toHex)).toEqual(
          trace.all(/send application_data/, 'server').map(({ payload }) => payload),
        );
        expect(Object.fromEntries(log)).toEqual(
          Object.fromEntries(
            Object.entries(LOGGED).map(([label, step]) => [label, trace.one(new RegExp(step)).expanded]),
          ),
        );
        expect(sessions.map((bytes) => toHex(decodeSession(bytes, 'client')!.secret))).toEqual(
          trace.all(/generate resumption/).map(({ expanded }) => expanded),
        );

        const sent = client.wrap(fromHex(trace.one(/send application_data/, 'client')?.payload ?? ''));
        client.engine.closeOutbound();
        const records = recordsOf(join([sent, client.wrap()])).map(toHex);
        // The trace's client signs with a random salt, and ours has no certificate, so that one flight differs.
        const from = name === 'client-authentication' ? 1 : 0;
        expect(records.slice(from)).toEqual(toServer.map(toHex).slice(from));
      });
    },
  );

  describe.each(['simple-1rtt', 'resumed-0rtt', 'hello-retry-request', 'client-authentication', 'compatibility-mode'])(
    '%s, step by step',
    (name) => {
      it('has every secret of the key schedule', () => {
        const trace = new Trace(name);
        const expectSecrets = (pattern: RegExp) => {
          const steps = trace.steps.filter(({ step }) => pattern.test(step));
          expect(steps.length).toBeGreaterThan(1);
          for (const { step, values } of steps)
            expect(toHex(schedule.derive(/"tls13 (.*)"/.exec(step)![1], fromHex(values.hash)).getEncoded()!)).toBe(
              values.expanded,
            );
        };
        const schedule = new KeySchedule(SHA256, fromHex(trace.one(/extract secret "early"/).IKM));
        for (const binder of trace.all(/PSK binder/))
          expect(toHex(schedule.binder(sha256(fromHex(binder['ClientHello prefix']))))).toBe(binder.finished);
        schedule.advance(trace.share().key.agree(fromHex(trace.one(/ephemeral/, 'server')['public key'])));
        expectSecrets(/tls13 . hs traffic|for master/);
        schedule.advance();
        expectSecrets(/tls13 (. ap traffic|exp master|res master)/);
        for (const { PRK, hash, expanded } of trace.all(/generate resumption/))
          expect(toHex(ticketSecret(SHA256, secretOf(PRK), fromHex(hash)))).toBe(expanded);
        for (const { PRK, expanded } of trace.all(/calculate finished/))
          expect(toHex(expandSecret(SHA256, secretOf(PRK), 'finished').getEncoded()!)).toBe(expanded);
      });

      it('seals and opens every protected record but the early ones', () => {
        const trace = new Trace(name);
        for (const actor of ['client', 'server']) {
          const secret = (phase: string) =>
            secretOf(trace.one(new RegExp(`tls13 ${actor[0]} ${phase} traffic`)).expanded);
          const sends = trace.steps.filter(
            (each) => each.actor === actor && each.values['complete record']?.startsWith('17'),
          );
          const [flight, ...later] = sends.slice(name === 'resumed-0rtt' && actor === 'client' ? 2 : 0);
          for (const [phase, steps] of [
            ['hs', [flight]],
            ['ap', later],
          ]) {
            const [sealer, opener] = [protectionOf(secret(phase)), protectionOf(secret(phase))];
            for (const { step, values } of steps) {
              const type = { alert: 21, handshake: 22, application_data: 23 }[step.split(' ')[1]];
              const record = new Uint8Array(values['complete record'].length / 2);
              sealer.seal(type, fromHex(values.payload), record);
              expect(toHex(record)).toBe(values['complete record']);
              expect(opener.open(record)).toEqual({ type, content: fromHex(values.payload) });
            }
          }
        }
      });

      it("our server answers the trace's first flight", () => {
        const server = new End(serverContext({ credentials: [rsa] }).createServerEngine());
        server.unwrap(join(new Trace(name).records('client').slice(0, name === 'resumed-0rtt' ? 2 : 1)));
        expect(recordsOf(server.wrap()).map(([type]) => type)).toEqual(
          name === 'compatibility-mode' ? [22, 20, 23] : [22, 23],
        );
      });
    },
  );

  it("computes the server's Finished of the resumed trace", () => {
    const trace = new Trace('resumed-0rtt');
    const messages = [
      trace.one(/send handshake/).payload,
      trace.one(/a ServerHello/).ServerHello,
      trace.one(/EncryptedExt/).EncryptedExtensions,
    ];
    const { PRK, finished } = trace.one(/calculate finished/, 'server');
    expect(toHex(finishedMac(SHA256, secretOf(PRK), sha256(...messages.map(fromHex))))).toBe(finished);
  });
});
