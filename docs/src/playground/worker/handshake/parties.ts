import { type CustomGroup, TlsContext, type TlsEngine } from '@anycurve/tls';
import { endEntityExtensions } from '@anycurve/x509';
import type { Setup, Side } from '../../protocol.ts';
import { DAY_MS, type Identity, issue, newAuthority } from '../authority.ts';
import { randomCurve } from '../random-curve.ts';

/** The name in the server's certificate. */
export const HOST = 'example.com';
/** The code point of the custom group, from the range for private use. */
export const CUSTOM_GROUP = 0xfe00;
/** The server keeps to AES-128-GCM with SHA-256, which is all that `Decrypter` opens. */
const SERVER_SUITES = ['TLS_AES_128_GCM_SHA256', 'TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256'];

/** Sets up a client and a server for a scenario, and gives a function that makes the engines of a connection. */
export function prepare({ version, group, scenario }: Setup): () => Record<Side, TlsEngine> {
  const authority = newAuthority();
  const credential = ({ key, chain }: Identity): Identity[] => [{ key, chain: chain.slice(0, -1) }];
  const user = issue('CN=Playground User', endEntityExtensions({ purposes: ['clientAuth'] }), authority);
  const site = issue(`CN=${HOST}`, endEntityExtensions({ hosts: [HOST] }), authority);
  const chosen: string | CustomGroup =
    group === 'custom' ? { codePoint: CUSTOM_GROUP, spec: randomCurve(), name: 'a custom curve' } : group;
  const shared = { versions: [version], roots: authority.chain, alpn: ['http/1.1'] };

  const client = new TlsContext({
    ...shared,
    // A client sends a key for its first choice. TLS 1.2 also wants the certificate's curve in the list.
    groups: [...new Set([...(scenario === 'retry' ? ['P-384'] : []), chosen, 'P-256'])],
    credentials: scenario === 'mutual' ? credential(user) : undefined,
    clock: () => Date.now() + (scenario === 'expired' ? 365 * DAY_MS : 0),
  });
  const server = new TlsContext({
    ...shared,
    groups: [chosen],
    cipherSuites: SERVER_SUITES,
    credentials: credential(site),
    clientAuth: scenario === 'mutual' ? 'require' : 'none',
  });
  const serverName = scenario === 'wrong-host' ? 'example.org' : HOST;
  return () => ({ client: client.createClientEngine({ serverName }), server: server.createServerEngine() });
}
