import { EMPTY } from '@anycurve/internal/bytes';
import type { CipherSuite } from '../algorithms/cipher-suites.ts';
import type { NumberedGroup } from '../algorithms/groups.ts';
import { LEGACY_VERSION, VERSION_CODES } from '../algorithms/versions.ts';
import { asksForStaple, isIpAddress } from '../config/connection-settings.ts';
import type { Settings } from '../config/settings.ts';
import { type KeyShare, offerShare } from '../crypto/key-exchange.ts';
import { KeySchedule } from '../crypto/key-schedule.ts';
import type { Connection } from '../handshake/connection.ts';
import type { Resumable } from '../handshake/resumption.ts';
import { advertiseSchemes } from '../handshake/scheme-lists.ts';
import { ExtensionBlock } from '../messages/extension-block.ts';
import * as extension from '../messages/extensions.ts';
import { type ClientHello, clientHello, NO_COMPRESSION } from '../messages/hello.ts';
import type { SessionState } from '../session/session-state.ts';

/** A key share that was sent, with its private key. */
export interface OfferedShare extends NumberedGroup {
  readonly key: KeyShare;
}

/** What a ClientHello offered, against which the server's answers are checked. */
export interface Offer {
  readonly hello: ClientHello;
  readonly shares: readonly OfferedShare[];
  readonly resumable?: Resumable;
  /** The key schedule that made the binder, if a TLS 1.3 session was offered. */
  readonly pskSchedule?: KeySchedule;
  /** The suite of the HelloRetryRequest that this hello answers. */
  readonly retrySuite?: CipherSuite;
}

/** What a second ClientHello may change (RFC 8446 §4.1.2). */
interface Draft extends Omit<Offer, 'hello' | 'pskSchedule'> {
  readonly sessionId: Uint8Array;
  readonly cookie?: Uint8Array;
}

const extensionsByContext = new WeakMap<Settings, ExtensionBlock>();

/** Makes a key share that lasts until the handshake ends. */
export function makeShare(connection: Connection, group: NumberedGroup): OfferedShare {
  return { key: connection.handshakeKeys.hold(offerShare(group.group)), ...group };
}

/** RFC 8446 §4.1.2. */
export function sendClientHello(connection: Connection, draft: Draft): Offer {
  const { sessionId, shares, resumable, retrySuite } = draft;
  const hello: ClientHello = {
    legacyVersion: LEGACY_VERSION,
    random: connection.clientRandom,
    sessionId,
    cipherSuites: connection.settings.suites.map(({ code }) => code),
    compressionMethods: Uint8Array.of(NO_COMPRESSION),
    extensions: helloExtensions(connection, draft),
  };
  const session = resumable?.session;
  if (session?.suite.version === 'TLSv1.3') {
    return { hello, shares, resumable, retrySuite, pskSchedule: sendWithPsk(connection, hello, session) };
  }
  connection.send(clientHello, hello);
  return { hello, shares, resumable, retrySuite };
}

function helloExtensions({ settings, options }: Connection, { shares, cookie, resumable }: Draft): ExtensionBlock {
  const { serverName, alpn } = options;
  const extensions = commonExtensions(settings)
    .copy()
    .set(extension.serverName, serverName === undefined || isIpAddress(serverName) ? undefined : serverName)
    .set(extension.applicationProtocols, alpn.length > 0 ? alpn : undefined)
    .set(extension.statusRequest, asksForStaple(options) || undefined);
  const session = resumable?.session;
  // This must not depend on `session`, which a second hello may drop while it keeps its other extensions.
  const wantsTicket = (settings.sessionCache ?? options.onSession ?? options.session) && !settings.tls12Provider;
  if (wantsTicket && settings.versions.includes('TLSv1.2')) {
    extensions.set(extension.sessionTicket, session?.suite.version === 'TLSv1.2' ? session.ticket : EMPTY);
  }
  if (settings.versions.includes('TLSv1.3')) {
    const entries = shares.map(({ code, key }) => ({ group: code, share: key.share }));
    extensions.set(extension.offeredKeyShares, entries).set(extension.cookie, cookie);
  }
  return extensions;
}

/** The extensions that are the same in every hello of a context. */
function commonExtensions(settings: Settings): ExtensionBlock {
  const known = extensionsByContext.get(settings);
  if (known) return known;
  const { versions } = settings;
  const groupCodes = settings.groups.flatMap(({ codes }) => versions.flatMap((version) => codes[version] ?? []));
  const extensions = advertiseSchemes(new ExtensionBlock(), settings).set(extension.supportedGroups, [
    ...new Set(groupCodes),
  ]);
  if (versions.includes('TLSv1.2')) {
    extensions
      .set(extension.extendedMasterSecret, settings.extendedMasterSecret === 'off' ? undefined : true)
      .set(extension.pointFormats, Uint8Array.of(extension.UNCOMPRESSED_POINTS))
      .set(extension.renegotiationInfo, EMPTY);
  }
  if (versions.includes('TLSv1.3')) {
    const codes = versions.map((version) => VERSION_CODES[version]);
    extensions
      .set(extension.offeredVersions, codes)
      .set(extension.pskModes, Uint8Array.of(extension.PSK_WITH_KEY_EXCHANGE));
  }
  extensionsByContext.set(settings, extensions);
  return extensions;
}

/** RFC 8446 §4.2.11. The binder ends the message and covers all before its list, so it is filled in last. */
function sendWithPsk(connection: Connection, hello: ClientHello, session: SessionState): KeySchedule {
  const { hash } = session.suite;
  const age = Math.max(0, connection.settings.now() - session.issuedAt);
  const psks = {
    identities: [{ ticket: session.ticket, obfuscatedAge: (age + session.ageOffset) % 2 ** 32 }],
    binders: [new Uint8Array(hash.bytes)],
  };
  hello.extensions.set(extension.offeredPsks, psks);
  const message = clientHello.encode(hello);
  const schedule = connection.handshakeKeys.hold(new KeySchedule(hash, session.secret));
  const binderHash = connection.transcript.hashWith(hash, extension.beforeBinders(message, psks));
  message.set(schedule.binder(binderHash), message.length - hash.bytes);
  connection.sendEncoded(message);
  return schedule;
}
