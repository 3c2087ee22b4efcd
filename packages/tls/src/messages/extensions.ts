import { fromUtf8, utf8 } from '@anycurve/internal/bytes';
import type { PrefixBytes, Reader } from '../codec/reader.ts';
import type { Writer } from '../codec/writer.ts';
import { illegalParameter } from '../common/errors.ts';
import type { Extension } from './extension-block.ts';

/** RFC 8446 §4.2.8. */
export interface KeyShareEntry {
  readonly group: number;
  readonly share: Uint8Array;
}

/** RFC 8446 §4.2.11. */
export interface OfferedPsks {
  readonly identities: readonly { readonly ticket: Uint8Array; readonly obfuscatedAge: number }[];
  readonly binders: readonly Uint8Array[];
}

const HOST_NAME_TYPE = 0;
const OCSP_STATUS_TYPE = 1;

/** The characters of a host name, after conversion to ASCII. Underscores are common in private networks. */
export const HOST_NAME = /^[\w.-]{1,255}$/;

/** The one PSK mode that we use, which keeps forward secrecy (RFC 8446 §4.2.9). */
export const PSK_WITH_KEY_EXCHANGE = 1;

/** The one point format (RFC 8422 §5.1.2). */
export const UNCOMPRESSED_POINTS = 0;

function flag(type: number, name: string): Extension<true> {
  return { type, name, read: () => true, write: () => undefined };
}

function codePoint(type: number, name: string): Extension<number> {
  return { type, name, read: (reader) => reader.uint(2), write: (writer, value) => writer.uint(2, value) };
}

function codePoints(type: number, name: string, prefix: PrefixBytes): Extension<readonly number[]> {
  return {
    type,
    name,
    read: (reader) => reader.codePoints(prefix),
    write: (writer, values) => writer.codePoints(prefix, values),
  };
}

function vector(type: number, name: string, prefix: PrefixBytes, minimum: number): Extension<Uint8Array> {
  return {
    type,
    name,
    read: (reader) => reader.vector(prefix, minimum),
    write: (writer, value) => writer.vector(prefix, value),
  };
}

function readKeyShare(reader: Reader): KeyShareEntry {
  return { group: reader.uint(2), share: reader.vector(2, 1) };
}

function writeKeyShare(writer: Writer, { group, share }: KeyShareEntry): Writer {
  return writer.uint(2, group).vector(2, share);
}

/** RFC 6066 §3. The name is read in lower case. */
export const serverName: Extension<string> = {
  type: 0,
  name: 'server_name',
  read(reader) {
    const names = reader.list(2, 1, (item) => ({ type: item.uint(1), name: fromUtf8(item.vector(2, 1)) }));
    const hosts = names.filter(({ type }) => type === HOST_NAME_TYPE);
    if (hosts.length !== 1 || !HOST_NAME.test(hosts[0].name))
      throw illegalParameter("the client's server name is not one host name");
    return hosts[0].name.toLowerCase();
  },
  write: (writer, name) => writer.nested(2, () => writer.uint(1, HOST_NAME_TYPE).vector(2, utf8(name))),
};

/** RFC 6066 §8, in a ClientHello: whether it asks for OCSP. We name no responders or extensions, and heed none. */
export const statusRequest: Extension<boolean> = {
  type: 5,
  name: 'status_request',
  read(reader) {
    const isOcsp = reader.uint(1) === OCSP_STATUS_TYPE;
    if (isOcsp) for (let field = 0; field < 2; field++) reader.vector(2);
    else reader.rest();
    return isOcsp;
  },
  write: (writer) => writer.uint(1, OCSP_STATUS_TYPE).uint(2, 0).uint(2, 0),
};

/** RFC 8446 §4.4.2.1, with a certificate: the OCSP response. TLS 1.2 sends the same bytes as a message. */
export const stapledStatus: Extension<Uint8Array> = {
  type: 5,
  name: 'status_request',
  read(reader) {
    if (reader.uint(1) !== OCSP_STATUS_TYPE) throw illegalParameter("the peer's certificate status is not OCSP");
    return reader.vector(3, 1);
  },
  write: (writer, response) => writer.uint(1, OCSP_STATUS_TYPE).vector(3, response),
};

/** RFC 7301 §3.1. */
export const applicationProtocols: Extension<readonly string[]> = {
  type: 16,
  name: 'application_layer_protocol_negotiation',
  read: (reader) => reader.list(2, 2, (item) => fromUtf8(item.vector(1, 1))),
  write: (writer, names) => writer.list(2, names, (name) => writer.vector(1, utf8(name))),
};

/** RFC 5077 §3.2. Empty in a client that has no ticket yet, and in a server. */
export const sessionTicket: Extension<Uint8Array> = {
  type: 35,
  name: 'session_ticket',
  read: (reader) => reader.rest(),
  write: (writer, ticket) => writer.bytes(ticket),
};

/** RFC 8446 §4.2.11, in a ClientHello. */
export const offeredPsks: Extension<OfferedPsks> = {
  type: 41,
  name: 'pre_shared_key',
  read: (reader) => ({
    identities: reader.list(2, 7, (item) => ({ ticket: item.vector(2, 1), obfuscatedAge: item.uint(4) })),
    binders: reader.list(2, 33, (item) => item.vector(1, 32)),
  }),
  write: (writer, { identities, binders }) =>
    writer
      .list(2, identities, ({ ticket, obfuscatedAge }) => writer.vector(2, ticket).uint(4, obfuscatedAge))
      .list(2, binders, (binder) => writer.vector(1, binder)),
};

/** RFC 8446 §4.2.4: distinguished names in DER. */
export const certificateAuthorities: Extension<readonly Uint8Array[]> = {
  type: 47,
  name: 'certificate_authorities',
  read: (reader) => reader.list(2, 3, (item) => item.vector(2, 1)),
  write: (writer, names) => writer.list(2, names, (name) => writer.vector(2, name)),
};

/** RFC 8446 §4.2.8, in a ClientHello. */
export const offeredKeyShares: Extension<readonly KeyShareEntry[]> = {
  type: 51,
  name: 'key_share',
  read: (reader) => reader.list(2, 0, readKeyShare),
  write: (writer, entries) => writer.list(2, entries, (entry) => writeKeyShare(writer, entry)),
};

/** RFC 8446 §4.2.8, in a ServerHello. */
export const selectedKeyShare: Extension<KeyShareEntry> = {
  type: 51,
  name: 'key_share',
  read: readKeyShare,
  write: writeKeyShare,
};

/** RFC 6066 §3: the server's answer. */
export const serverNameUsed = flag(0, 'server_name');
/** RFC 6066 §8 in a ServerHello of TLS 1.2, and RFC 8446 §4.4.2.1 in a CertificateRequest. */
export const statusFlag = flag(5, 'status_request');
/** RFC 8446 §4.2.7. */
export const supportedGroups = codePoints(10, 'supported_groups', 2);
/** RFC 8422 §5.1.2. */
export const pointFormats = vector(11, 'ec_point_formats', 1, 1);
/** RFC 8446 §4.2.3. */
export const signatureAlgorithms = codePoints(13, 'signature_algorithms', 2);
/** RFC 7627 §5.1. */
export const extendedMasterSecret = flag(23, 'extended_master_secret');
/** RFC 8446 §4.2.11, in a ServerHello. */
export const selectedPsk = codePoint(41, 'pre_shared_key');
/** RFC 8446 §4.2.10. */
export const earlyData = flag(42, 'early_data');
/** RFC 8446 §4.2.1, in a ClientHello. */
export const offeredVersions = codePoints(43, 'supported_versions', 1);
/** RFC 8446 §4.2.1, in a ServerHello. */
export const selectedVersion = codePoint(43, 'supported_versions');
/** RFC 8446 §4.2.2. */
export const cookie = vector(44, 'cookie', 2, 1);
/** RFC 8446 §4.2.9. */
export const pskModes = vector(45, 'psk_key_exchange_modes', 1, 1);
/** RFC 8446 §4.2.3. */
export const certificateSignatureAlgorithms = codePoints(50, 'signature_algorithms_cert', 2);
/** RFC 8446 §4.2.8, in a HelloRetryRequest. */
export const retryGroup = codePoint(51, 'key_share');
/** RFC 5746 §3.2. */
export const renegotiationInfo = vector(0xff01, 'renegotiation_info', 1, 0);

/** Returns the part of a ClientHello that its binders cover. They must be the last thing in it. */
export function beforeBinders(message: Uint8Array, { binders }: OfferedPsks): Uint8Array {
  return message.subarray(0, message.length - binders.reduce((length, binder) => length + 1 + binder.length, 2));
}
