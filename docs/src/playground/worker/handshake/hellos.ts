import { sameBytes, utf8 } from '@anycurve/internal/bytes';
import { sha256 } from '@noble/hashes/sha2.js';
import type { Card, Fact } from '../../protocol.ts';
import { capitalised, count } from '../../wording.ts';
import { digits, fact } from '../facts.ts';
import type { Cursor } from './cursor.ts';
import { extensionName, groupName, suiteName, versionName } from './names.ts';

/** Puts an extension's contents in words, by the extension's name. */
type Readers = Record<string, ((data: Cursor) => string[]) | undefined>;

const RANDOM_BYTES = 32;
const text = (data: Cursor): string => new TextDecoder().decode(data.bytes());
const protocols = (data: Cursor): string[] => data.vector(2).each((list) => text(list.vector(1)));
const keyShare = (data: Cursor): string =>
  `${groupName(data.number(2))}, ${count(data.vector(2).bytes().length, 'byte')}`;

const CLIENT_READERS: Readers = {
  server_name: (data) => data.vector(2).each((list) => (list.number(1), text(list.vector(2)))),
  supported_groups: (data) => data.vector(2).each((list) => groupName(list.number(2))),
  supported_versions: (data) => data.vector(1).each((list) => versionName(list.number(2))),
  application_layer_protocol_negotiation: protocols,
  key_share: (data) => data.vector(2).each(keyShare),
  pre_shared_key: () => ['a ticket from an earlier connection, and proof of its secret'],
};
const SERVER_READERS: Readers = {
  supported_versions: (data) => [versionName(data.number(2))],
  application_layer_protocol_negotiation: protocols,
  key_share: (data) => [keyShare(data)],
  pre_shared_key: () => ['the ticket is accepted'],
};
const RETRY_READERS: Readers = { ...SERVER_READERS, key_share: (data) => [groupName(data.number(2))] };

/** RFC 8446 §4.1.2. */
export function describeClientHello(body: Cursor, isTls13: boolean): Card {
  const random = readRandom(body);
  const suites = body.vector(2).each((list) => suiteName(list.number(2)));
  body.vector(1); // The compression methods.
  const guess = isTls13 ? ', and sends a fresh public key for the group that it expects' : '';
  return {
    title: 'ClientHello',
    summary: `The client lists what it can do${guess}.`,
    facts: [digits('Random', random), fact('Cipher suites', suites), ...extensionFacts(body, CLIENT_READERS)],
  };
}

/** RFC 8446 §4.1.3. A request to retry is a ServerHello with a fixed random. */
export function describeServerHello(body: Cursor, isTls13: boolean): Card {
  const random = readRandom(body);
  const suite = fact('Cipher suite', suiteName(body.number(2)));
  body.number(1); // The compression method.
  if (sameBytes(random, sha256(utf8('HelloRetryRequest')))) {
    const summary = 'The client guessed a group that the server lacks, so the server asks for a key in another.';
    return { title: 'HelloRetryRequest', summary, facts: [suite, ...extensionFacts(body, RETRY_READERS)] };
  }
  const share = isTls13 ? ', and sends its half of the key exchange. Both ends can now derive keys' : '';
  return {
    title: 'ServerHello',
    summary: `The server chooses from the lists${share}.`,
    facts: [digits('Random', random), suite, ...extensionFacts(body, SERVER_READERS)],
  };
}

/** RFC 8446 §4.3.1. */
export function describeEncryptedExtensions(body: Cursor): Card {
  return {
    title: 'EncryptedExtensions',
    summary: "The rest of the server's choices, which an onlooker need not see.",
    facts: extensionFacts(body, SERVER_READERS),
  };
}

/** Reads a hello as far as its session ID. */
function readRandom(body: Cursor): Uint8Array {
  body.number(2); // The legacy version.
  const random = body.bytes(RANDOM_BYTES);
  body.vector(1);
  return random;
}

function extensionFacts(body: Cursor, readers: Readers): Fact[] {
  const extensions = body.vector(2).each((list) => ({ name: extensionName(list.number(2)), data: list.vector(2) }));
  const others = extensions.filter(({ name }) => !readers[name]).map(({ name }) => name);
  return [
    ...extensions.map(({ name, data }) => fact(capitalised(name.replaceAll('_', ' ')), readers[name]?.(data))),
    fact('Other extensions', others.join(', ') || undefined),
  ];
}
