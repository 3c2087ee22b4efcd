/**
 * The roots that a Node process trusts.
 *
 * @module
 */
import { existsSync, readFileSync } from 'node:fs';
import { forgetOnSnapshot } from '@anycurve/internal/snapshot';
import type { Certificate } from '../certificates/certificate.ts';
import { X509Error } from '../errors.ts';
import { readRoots } from '../files/shortcuts.ts';
import { isForeign, type SkippedItem, warnOfSkipping } from '../formats/skipped.ts';
import { checkOptions, is } from '../options.ts';
import type { CertificatePool } from '../path/pool.ts';
import { mozillaRoots } from '../roots/index.ts';

/** Which roots to add to Mozilla's. */
export interface DefaultRootsOptions {
  /** Add those of the operating system. */
  system?: boolean;
}

/** Where Debian, Red Hat, SUSE, and Alpine, macOS and the BSDs keep their bundles. */
const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];

let extra: { path: string; certificates: Certificate[] } | undefined;

/**
 * Gives Mozilla's roots and those of the file that `NODE_EXTRA_CA_CERTS` names, in a new pool.
 * As in Node, that file is read once, and if it cannot be read there is a warning and no error.
 * A certificate that cannot be read gets a warning of its own, and the others count.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Certificate, verifyChain } from '@anycurve/x509';
 * import { defaultRoots } from '@anycurve/x509/node';
 *
 * // Trust a private CA as well as the public ones.
 * const roots = defaultRoots().add(Certificate.parse(readFileSync('ca.pem')));
 * const leaf = Certificate.parse(readFileSync('server.pem'));
 * console.log(verifyChain(leaf, { roots, hostname: 'localhost' }).length); // 2
 * ```
 * @throws An `X509Error` with `INVALID_ARGUMENT` for a bad option. With `system`, what {@link systemRoots} throws.
 */
export function defaultRoots(options: DefaultRootsOptions = {}): CertificatePool {
  checkOptions('defaultRoots', options, { system: is.boolean });
  const pool = mozillaRoots();
  for (const certificate of [...extraRoots(), ...(options.system ? systemRoots() : [])]) pool.add(certificate);
  return pool;
}

function extraRoots(): Certificate[] {
  const path = process.env.NODE_EXTRA_CA_CERTS;
  if (!path) return [];
  if (extra?.path === path) return extra.certificates;
  extra = { path, certificates: [] };
  forgetOnSnapshot(() => (extra = undefined));
  try {
    extra.certificates = readBundle(path);
  } catch (error) {
    process.emitWarning(`Ignoring NODE_EXTRA_CA_CERTS: ${(error as Error).message}`);
  }
  return extra.certificates;
}

/**
 * Reads the operating system's roots: the file that `SSL_CERT_FILE` names, or else the store that Node 22.15 and
 * later can list, or else the usual bundle of a Unix system.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Certificate, verifyChain } from '@anycurve/x509';
 * import { systemRoots } from '@anycurve/x509/node';
 *
 * // Without this line, they are the roots of the machine.
 * process.env.SSL_CERT_FILE = 'ca.pem';
 * const leaf = Certificate.parse(readFileSync('server.pem'));
 * console.log(verifyChain(leaf, { roots: systemRoots(), hostname: 'localhost' }).length); // 2
 * ```
 * @throws An `X509Error`: `NOT_FOUND` if there is none of these, or the file cannot be opened. If no certificate in it
 * can be read, `MALFORMED` or `UNSUPPORTED_FORMAT`.
 */
export function systemRoots(): Certificate[] {
  if (process.env.SSL_CERT_FILE) return readBundle(process.env.SSL_CERT_FILE);
  // Not imported: it is slow to load, and Node 20 cannot build a startup snapshot with it.
  const tls = process.getBuiltinModule('node:tls') as { getCACertificates?(type: 'system'): string[] };
  const listed = tls.getCACertificates?.('system');
  if (listed?.length) return readRoots(listed.join('\n'));
  const bundle = SYSTEM_BUNDLES.find((path) => existsSync(path));
  if (bundle) return readBundle(bundle);
  throw new X509Error('NOT_FOUND', "cannot find the system's roots: set SSL_CERT_FILE, or use Node 22.15 or later");
}

function readBundle(path: string): Certificate[] {
  const onSkip = (item: SkippedItem): void => {
    if (!isForeign(item)) warnOfSkipping(`part of ${path}: ${item.error.message}`);
  };
  try {
    return readRoots(readFileSync(path), { onSkip });
  } catch (cause) {
    const code = cause instanceof X509Error ? cause.code : 'NOT_FOUND';
    throw new X509Error(code, `${path}: ${(cause as Error).message}`, { cause });
  }
}
