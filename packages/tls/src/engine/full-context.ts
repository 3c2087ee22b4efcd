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
 */
export class TlsContext extends CoreContext {
  /** Checks the options. One that is wrong or unknown is a `TlsConfigurationError`. */
  constructor(options: TlsContextOptions = {}) {
    super(options, FULL_SOURCES);
  }
}
