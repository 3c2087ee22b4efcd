// The server's choices that are the same in both versions. Its own order of preference decides.
import type { CipherSuite } from '../algorithms/cipher-suites.ts';
import { groupsIn, type NumberedGroup } from '../algorithms/groups.ts';
import { LEGACY_VERSION, type TlsVersion } from '../algorithms/versions.ts';
import { TlsNegotiationError } from '../common/errors.ts';
import type { Settings } from '../config/settings.ts';
import type { Connection } from '../handshake/connection.ts';
import { applicationProtocols } from '../messages/extensions.ts';
import { type ClientHello, NO_COMPRESSION, serverHello, type ServerHello } from '../messages/hello.ts';

/** Returns the suites of `version` that both sides have, best first, and at least one. */
export function commonSuites({ suites }: Settings, version: TlsVersion, hello: ClientHello): CipherSuite[] {
  const ours = suites.filter((suite) => suite.version === version);
  const common = ours.filter(({ code }) => hello.cipherSuites.includes(code));
  if (common.length > 0) return common;
  throw new TlsNegotiationError(
    `the client offers none of our cipherSuites for ${version}: ${ours.map(({ name }) => name).join(', ')}`,
  );
}

/** Returns the groups of `version` that both sides have, best first, and at least one. */
export function commonGroups({ groups }: Settings, version: TlsVersion, offered: readonly number[]): NumberedGroup[] {
  const ours = groupsIn(version, groups);
  const common = ours.filter(({ code }) => offered.includes(code));
  if (common.length > 0) return common;
  throw new TlsNegotiationError(
    `the client offers none of our groups for ${version}: ${ours.map(({ group }) => group.name).join(', ')}`,
  );
}

/** RFC 7301 §3.2. */
export function chooseProtocol({ options: { alpn } }: Connection, hello: ClientHello): string | undefined {
  const offered = hello.extensions.get(applicationProtocols);
  if (!offered || alpn.length === 0) return undefined;
  const chosen = alpn.find((name) => offered.includes(name));
  if (chosen !== undefined) return chosen;
  throw new TlsNegotiationError(
    `the client offers none of our alpn protocols: ${alpn.join(', ')}`,
    'no_application_protocol',
  );
}

/** Sends a ServerHello, or a HelloRetryRequest. Its other fields are the same in both versions (RFC 8446 §4.1.3). */
export function sendServerHello(
  connection: Connection,
  suite: CipherSuite,
  fields: Pick<ServerHello, 'random' | 'sessionId' | 'extensions'>,
): void {
  connection.send(serverHello, {
    legacyVersion: LEGACY_VERSION,
    cipherSuite: suite.code,
    compressionMethod: NO_COMPRESSION,
    ...fields,
  });
}
