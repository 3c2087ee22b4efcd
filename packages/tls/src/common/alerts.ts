/** RFC 8446 §6, and the alerts that only TLS 1.2 sends (RFC 5246 §7.2). */
const ALERT_CODES = {
  close_notify: 0,
  unexpected_message: 10,
  bad_record_mac: 20,
  record_overflow: 22,
  decompression_failure: 30,
  handshake_failure: 40,
  bad_certificate: 42,
  unsupported_certificate: 43,
  certificate_revoked: 44,
  certificate_expired: 45,
  certificate_unknown: 46,
  illegal_parameter: 47,
  unknown_ca: 48,
  access_denied: 49,
  decode_error: 50,
  decrypt_error: 51,
  protocol_version: 70,
  insufficient_security: 71,
  internal_error: 80,
  inappropriate_fallback: 86,
  user_canceled: 90,
  no_renegotiation: 100,
  missing_extension: 109,
  unsupported_extension: 110,
  unrecognized_name: 112,
  bad_certificate_status_response: 113,
  unknown_psk_identity: 115,
  certificate_required: 116,
  no_application_protocol: 120,
} as const satisfies Record<AlertName, number>;

/** The name of a TLS alert, as the standards spell it. */
export type AlertName =
  | 'close_notify'
  | 'unexpected_message'
  | 'bad_record_mac'
  | 'record_overflow'
  | 'decompression_failure'
  | 'handshake_failure'
  | 'bad_certificate'
  | 'unsupported_certificate'
  | 'certificate_revoked'
  | 'certificate_expired'
  | 'certificate_unknown'
  | 'illegal_parameter'
  | 'unknown_ca'
  | 'access_denied'
  | 'decode_error'
  | 'decrypt_error'
  | 'protocol_version'
  | 'insufficient_security'
  | 'internal_error'
  | 'inappropriate_fallback'
  | 'user_canceled'
  | 'no_renegotiation'
  | 'missing_extension'
  | 'unsupported_extension'
  | 'unrecognized_name'
  | 'bad_certificate_status_response'
  | 'unknown_psk_identity'
  | 'certificate_required'
  | 'no_application_protocol';

/** The first byte of an alert. */
export const AlertLevel = { warning: 1, fatal: 2 } as const;

const WARNINGS: readonly AlertName[] = ['close_notify', 'user_canceled', 'no_renegotiation'];

/** Returns the two bytes of an alert. */
export function encodeAlert(name: AlertName): Uint8Array {
  return Uint8Array.of(WARNINGS.includes(name) ? AlertLevel.warning : AlertLevel.fatal, ALERT_CODES[name]);
}

/** Returns the name of an alert's number, if it has one. */
export function alertName(code: number): AlertName | undefined {
  return (Object.keys(ALERT_CODES) as AlertName[]).find((name) => ALERT_CODES[name] === code);
}

const NO_AGREEMENT = 'it shares no cipher suite, group or signature scheme with us, or it wants a client certificate';

/** What an alert usually means, for the person who reads the error. */
export const ALERT_MEANINGS: Partial<Record<AlertName, string>> = {
  close_notify: 'it closed the connection before the handshake was complete',
  bad_record_mac: 'it could not decrypt a record',
  handshake_failure: NO_AGREEMENT,
  insufficient_security: NO_AGREEMENT,
  bad_certificate: 'it did not accept our certificate',
  unsupported_certificate: 'it cannot use our kind of certificate',
  certificate_revoked: 'it holds our certificate to be revoked',
  certificate_expired: 'it holds our certificate to be expired or not yet valid',
  certificate_unknown: 'it did not accept our certificate',
  unknown_ca: 'it does not trust the issuer of our certificate',
  access_denied: 'it refuses us access',
  decrypt_error: 'it could not verify a signature or the handshake',
  protocol_version: 'it shares no TLS version with us',
  internal_error: 'it failed for a reason of its own',
  unrecognized_name: 'it does not serve this server name',
  certificate_required: 'it requires a client certificate',
  no_application_protocol: 'it shares no application protocol (ALPN) with us',
};
