import { invalidArgument, quote } from '../errors.ts';
import type { ExtensionsInit } from '../extensions/extensions.ts';
import type { Purpose } from '../extensions/usage.ts';
import type { GeneralName } from '../names/general-name.ts';
import { parseHost } from '../names/hostname.ts';
import { checkOptions, is, type Rule } from '../options.ts';

const STRINGS: Rule = ['an array of strings', (value) => Array.isArray(value) && value.every(is.string[1])];

/** What a certification authority may do. */
export interface CaProfile {
  /** How many CAs may follow it in a path. By default, any number. */
  pathLength?: number;
}

/** What an end entity's certificate is for. */
export interface EndEntityProfile {
  /** Host names, wildcards such as `*.example.com`, and IP addresses. */
  hosts?: readonly string[];
  /** The purposes. By default `serverAuth` if there are hosts, and otherwise `clientAuth`. */
  purposes?: readonly Purpose[];
}

/**
 * Gives the extensions of a CA that signs certificates and CRLs.
 *
 * @example
 * ```ts
 * import { generateKeyPair } from '@anycurve/spi';
 * import { caExtensions, createCertificate } from '@anycurve/x509';
 *
 * const { publicKey, privateKey } = generateKeyPair('P-384');
 * const root = createCertificate({
 *   subject: 'CN=Local CA',
 *   publicKey,
 *   signingKey: privateKey,
 *   notAfter: new Date(Date.now() + 365 * 86_400_000),
 *   extensions: caExtensions({ pathLength: 0 }),
 * });
 * console.log(root.isCa); // true
 * ```
 * @throws An `X509Error` with `INVALID_ARGUMENT` for an option that is unknown or of the wrong type.
 */
export function caExtensions(profile: CaProfile = {}): ExtensionsInit {
  checkOptions('caExtensions', profile, { pathLength: is.number });
  const { pathLength } = profile;
  return { basicConstraints: { ca: true, pathLength }, keyUsage: ['digitalSignature', 'keyCertSign', 'cRLSign'] };
}

/**
 * Gives the extensions of a server or a client whose key signs, as browsers and TLS libraries want them.
 *
 * @example
 * ```ts
 * import { endEntityExtensions } from '@anycurve/x509';
 *
 * // Pass these to createCertificate as its `extensions`.
 * const extensions = endEntityExtensions({ hosts: ['*.example.com', '192.0.2.1'] });
 * console.log(extensions.extendedKeyUsage); // [ 'serverAuth' ]
 * ```
 * @throws An `X509Error` with `INVALID_ARGUMENT` for a bad option, such as a host that is no domain name or IP address.
 */
export function endEntityExtensions(profile: EndEntityProfile = {}): ExtensionsInit {
  checkOptions('endEntityExtensions', profile, { hosts: STRINGS, purposes: STRINGS });
  const { hosts = [], purposes } = profile;
  return {
    basicConstraints: { ca: false },
    keyUsage: ['digitalSignature'],
    extendedKeyUsage: purposes ?? [hosts.length > 0 ? 'serverAuth' : 'clientAuth'],
    subjectAltName: hosts.length > 0 ? hosts.map(toHostName) : undefined,
    // RFC 3161 §2.3
    ...(purposes?.includes('timeStamping') && { critical: { extendedKeyUsage: true } }),
  };
}

function toHostName(host: string): GeneralName {
  const wildcard = host.startsWith('*.') ? '*.' : '';
  const name = parseHost(host.slice(wildcard.length));
  if (!name || (wildcard && name.type === 'ip')) {
    throw invalidArgument(`${quote(host)} is not a host name or an IP address`);
  }
  if (wildcard && !name.value.includes('.')) {
    throw invalidArgument(`${quote(host)} would match nothing: a wildcard needs two labels after it`);
  }
  return { type: name.type, value: wildcard + name.value };
}
