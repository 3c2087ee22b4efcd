import { fuzz } from '@anycurve/testing';
import {
  TicketKeys,
  TlsAlertError,
  TlsCertificateError,
  TlsConfigurationError,
  TlsNegotiationError,
  TlsProtocolError,
  TlsTruncationError,
} from '../src/index.ts';
import { certificateVerify, finished } from '../src/messages/authentication.ts';
import * as extensions from '../src/messages/extensions.ts';
import { clientHello, serverHello } from '../src/messages/hello.ts';
import * as tls12 from '../src/messages/tls12.ts';
import * as tls13 from '../src/messages/tls13.ts';
import { createSecureContext } from '../src/node/compat/index.ts';
import { MessageJoiner } from '../src/record/message-joiner.ts';
import { clientContext, End, handshake, join, serverContext, VERSIONS } from './support/link.ts';
import { clientCredential, serverCredential, statusOf } from './support/pki.ts';
import { play, stage } from './support/scripted-peer.ts';

/** Not TlsInternalError, which is what the engine makes of an exception that it did not expect. */
const errors = [TlsProtocolError, TlsNegotiationError, TlsCertificateError, TlsAlertError, TlsTruncationError];

const ticketKeys = new TicketKeys();
const staple = statusOf(serverCredential);
const settingsOf = (version) => ({
  client: {
    versions: [version],
    credentials: [clientCredential],
    alpn: ['h2'],
    middleboxCompatibility: false,
    peerStaple: 'request',
  },
  server: { clientAuth: 'require', alpn: ['h2'], ticketKeys, selectStaple: () => staple },
});

const [hellos, sessions, messages] = [[], [], []];
for (const version of VERSIONS) {
  const { client, server } = settingsOf(version);
  const full = await handshake(client, server, { onSession: (session) => sessions.push(session) });
  const resumed = await handshake(client, server, { session: sessions.at(-1) });
  hellos.push(full.client.sends[0], resumed.client.sends[0]);

  for (const victim of ['client', 'server'] as const) {
    const scene = { victim, client, server };
    const recorded = (await play(scene)).messages;
    messages.push(...recorded);

    // The first byte of an input says which of the peer's messages the rest replaces.
    fuzz(`a ${version} ${victim}`, {
      seeds: () => recorded.map((message, index) => join([Uint8Array.of(index), message])),
      run(input) {
        const { link, target } = stage(scene, (message, index) => [
          index === input[0] % recorded.length ? withTrueLength(input.slice(1)) : message,
        ]);
        for (let flight = 0; flight < 6; flight++) {
          const [from, to] = flight % 2 === 0 ? [link.client, link.server] : [link.server, link.client];
          try {
            to.unwrap(from.wrap());
          } catch (error) {
            // A message of another handshake is well-formed, and fails only where keys come into it.
            if (to === target && !/decrypt_error|bad_record_mac/.test(error.alert)) throw error;
            return;
          }
        }
      },
      errors,
      runs: 150,
    });
  }
}

/** Otherwise most changes would only leave the victim waiting for the rest. */
function withTrueLength(message: Uint8Array) {
  if (message.length >= 4) message.set([0, (message.length - 4) >> 8, message.length - 4], 1);
  return message;
}

const server = serverContext(settingsOf('TLSv1.3').server);
fuzz('the record layer', {
  seeds: () => hellos.map((hello) => join([hello, Uint8Array.of(21, 3, 3, 0, 2, 1, 90)])),
  run: (input) => new End(server.createServerEngine()).unwrap(input),
  errors,
  runs: 600,
});

const codecs = [
  clientHello,
  serverHello,
  certificateVerify,
  finished,
  ...Object.values(tls12),
  ...Object.values(tls13),
].filter((each) => each.decode);
const readers = Object.values(extensions).filter((each) => each.read);

/** Some types have several forms, and the bytes are well-formed if one of them fits. */
function readAsAny(forms, read) {
  const refusals = [];
  for (const form of forms) {
    try {
      read(form);
    } catch (error) {
      if (!(error instanceof TlsProtocolError)) throw error;
      refusals.push(error);
    }
  }
  if (forms.length > 0 && refusals.length === forms.length) throw refusals[0];
}

fuzz('the message parser', {
  seeds: () => [...messages, ...hellos.map((hello) => hello.subarray(5))],
  run(input) {
    const joiner = new MessageJoiner();
    joiner.add(withTrueLength(input));
    const message = joiner.next();
    readAsAny(
      codecs.filter((codec) => message && codec.matches(message)),
      (codec) => {
        const body = codec.decode(message);
        const block = body?.extensions ?? body;
        for (const type of block?.get ? block.types : [])
          readAsAny(
            readers.filter((each) => each.type === type),
            (each) => block.get(each),
          );
      },
    );
  },
  errors,
  runs: 5000,
});

const client = clientContext({ credentials: [clientCredential] });
fuzz('the session parser', {
  seeds: () => sessions,
  run: (session) => client.createClientEngine({ serverName: 'localhost', session }),
  errors: [TlsConfigurationError],
  runs: 600,
});

/** The errors of compat are plain ones, as Node's are, so only a code tells a refusal from an accident. */
class Refusal extends Error {}

fuzz("compat's reader of ciphers, ecdhCurve and sigalgs", {
  seeds: () => [
    Buffer.from('ECDHE+AES:!aRSA:-AES256:+CHACHA20:HIGH@STRENGTH:TLS_AES_128_GCM_SHA256|*X25519/P-256|ECDSA+SHA256'),
  ],
  run(input) {
    const [ciphers, ecdhCurve, sigalgs] = Buffer.from(input).toString().split('|');
    try {
      createSecureContext({ ciphers, ecdhCurve, sigalgs });
    } catch (error) {
      throw /^ERR_/.test((error as { code: string }).code) ? new Refusal() : error;
    }
  },
  errors: [Refusal],
  runs: 300,
});
