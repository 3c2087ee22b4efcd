import { readCertificates, readPrivateKey, readRoots } from '@anycurve/x509';
import type { TlsContextOptions } from '../config/options.ts';
import { defaultRoots } from '../identity/mozilla-roots.ts';
import { TlsContext as CoreContext } from './context.ts';

/**
 * Settings, credentials, trust and sessions that many connections share. Make one, and keep it.
 * It reads files of every format, and a client without `roots` trusts Mozilla's.
 */
export class TlsContext extends CoreContext {
  /** Checks the options. One that is wrong or unknown is a `TlsConfigurationError`. */
  constructor(options: TlsContextOptions = {}) {
    super(options, { readPrivateKey, readCertificates, readRoots, defaultRoots });
  }
}
