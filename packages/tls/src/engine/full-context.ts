import { readCertificates, readPrivateKey, readRoots } from '@anycurve/x509';
import { mozillaRoots } from '@anycurve/x509/roots';
import type { TlsContextOptions } from '../config/options.ts';
import type { Sources } from '../identity/sources.ts';
import { TlsContext as CoreContext } from './context.ts';

/** The readers of every format, and Mozilla's roots. They are large, so `@anycurve/tls/core` uses nothing here. */
export const FULL_SOURCES: Sources = { readPrivateKey, readCertificates, readRoots, defaultRoots: mozillaRoots };

/**
 * Settings, credentials, trust and sessions that many connections share. Make one, and keep it.
 * It reads files of every format, and a client without `roots` trusts Mozilla's.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { MAX_RECORD_BYTES, TlsContext } from '@anycurve/tls';
 *
 * const credentials = [{ key: readFileSync('server.key'), chain: readFileSync('server.pem') }];
 * const server = new TlsContext({ credentials }).createServerEngine();
 * const client = new TlsContext({ roots: readFileSync('ca.pem') }).createClientEngine({ serverName: 'localhost' });
 *
 * // You carry the bytes. `openTlsStream` and `@anycurve/tls/node` do that for you.
 * const buffer = new Uint8Array(MAX_RECORD_BYTES);
 * while (client.handshakeStatus === 'NEED_WRAP' || server.handshakeStatus === 'NEED_WRAP') {
 *   const [from, to] = client.handshakeStatus === 'NEED_WRAP' ? [client, server] : [server, client];
 *   let records = buffer.subarray(0, from.wrap(new Uint8Array(0), buffer).bytesProduced);
 *   while (records.length > 0) records = records.subarray(to.unwrapToArray(records).bytesConsumed);
 * }
 * console.log(client.session?.version, client.session?.group); // TLSv1.3 X25519MLKEM768
 * ```
 */
export class TlsContext extends CoreContext {
  /**
   * Checks the options, and reads the keys and certificates in them.
   *
   * @throws A `TlsConfigurationError`: `TLS_UNSUPPORTED_OPTION` for an unknown option, and `TLS_INVALID_OPTION` for a
   * wrong one. That includes a file that cannot be read, a key that is not its certificate's, and algorithms that leave
   * no version.
   */
  constructor(options: TlsContextOptions = {}) {
    super(options, FULL_SOURCES);
  }
}
