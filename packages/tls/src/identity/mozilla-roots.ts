import type { CertificatePool } from '@anycurve/x509';
import { mozillaRoots } from '@anycurve/x509/roots';

/** The roots of a client that was given none. They are large, so no other file imports them. */
export function defaultRoots(): CertificatePool {
  return mozillaRoots();
}
