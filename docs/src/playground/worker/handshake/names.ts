// The code points that the playground's connections use, from IANA's TLS registries.
import { CUSTOM_GROUP } from './parties.ts';

/** RFC 8446 §5.1. */
export const ContentType = { changeCipherSpec: 20, alert: 21, handshake: 22, applicationData: 23 } as const;

/** RFC 8446 §4 and RFC 5246 §7.4. */
export const HandshakeType = {
  clientHello: 1,
  serverHello: 2,
  newSessionTicket: 4,
  encryptedExtensions: 8,
  certificate: 11,
  serverKeyExchange: 12,
  certificateRequest: 13,
  serverHelloDone: 14,
  certificateVerify: 15,
  clientKeyExchange: 16,
  finished: 20,
} as const;

function registry(names: Record<number, string>): (code: number) => string {
  return (code) => names[code] ?? `0x${code.toString(16).padStart(4, '0')}`;
}

/** Names a protocol version. */
export const versionName = registry({ 0x0303: 'TLS 1.2', 0x0304: 'TLS 1.3' });

/** Names a key exchange group. */
export const groupName = registry({
  23: 'P-256',
  24: 'P-384',
  26: 'brainpoolP256r1',
  29: 'X25519',
  31: 'brainpoolP256r1tls13',
  0x11ec: 'X25519MLKEM768',
  [CUSTOM_GROUP]: 'a custom curve (0xfe00)',
});

/** Names a signature scheme. */
export const schemeName = registry({ 0x0403: 'ecdsa_secp256r1_sha256' });

/** Names a cipher suite. */
export const suiteName = registry({
  0x00ff: 'TLS_EMPTY_RENEGOTIATION_INFO_SCSV',
  0x1301: 'TLS_AES_128_GCM_SHA256',
  0x1302: 'TLS_AES_256_GCM_SHA384',
  0x1303: 'TLS_CHACHA20_POLY1305_SHA256',
  0xc02b: 'TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256',
  0xc02c: 'TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384',
  0xc02f: 'TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256',
  0xc030: 'TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384',
  0xcca8: 'TLS_ECDHE_RSA_WITH_CHACHA20_POLY1305_SHA256',
  0xcca9: 'TLS_ECDHE_ECDSA_WITH_CHACHA20_POLY1305_SHA256',
});

/** Names an extension. */
export const extensionName = registry({
  0: 'server_name',
  10: 'supported_groups',
  11: 'ec_point_formats',
  13: 'signature_algorithms',
  16: 'application_layer_protocol_negotiation',
  23: 'extended_master_secret',
  35: 'session_ticket',
  41: 'pre_shared_key',
  43: 'supported_versions',
  44: 'cookie',
  45: 'psk_key_exchange_modes',
  47: 'certificate_authorities',
  50: 'signature_algorithms_cert',
  51: 'key_share',
  0xff01: 'renegotiation_info',
});

/** Names an alert. */
export const alertName = registry({
  0: 'close_notify',
  20: 'bad_record_mac',
  40: 'handshake_failure',
  42: 'bad_certificate',
  45: 'certificate_expired',
  46: 'certificate_unknown',
  51: 'decrypt_error',
});
