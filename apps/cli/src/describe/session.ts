import type { TlsSession } from '@anycurve/tls';
import { arrangeChains, formatChain } from './chain.ts';
import { formatFields } from './layout.ts';
import { describeCertificate } from './signed.ts';

/** A connection as `--json` shows it. */
export function sessionJson(session: TlsSession): object {
  return {
    protocol: session.version,
    cipherSuite: session.cipherSuite,
    group: session.group,
    signatureScheme: session.signatureScheme ?? null,
    serverName: session.serverName ?? null,
    alpn: session.alpn ?? null,
    resumed: session.resumed,
    stapled: session.staple !== undefined,
    chain: session.peerCertificates.map(describeCertificate),
  };
}

/** Shows what a handshake settled, and the chain of the peer, who is called `peer`. */
export function formatSession(session: TlsSession, peer: 'Server' | 'Client'): string {
  const fields = formatFields(
    [
      ['Version', session.version],
      ['Cipher suite', session.cipherSuite],
      ['Group', session.group],
      [`${peer} signature`, session.signatureScheme],
      ['Server name', session.serverName],
      ['ALPN', session.alpn],
      ['OCSP', session.staple && 'stapled'],
      ['Resumed', session.resumed ? 'yes' : 'no'],
    ],
    '  ',
  );
  // The peer may have sent more than its path, so only what is really signed is drawn as a chain.
  const chains = arrangeChains(session.peerCertificates).map((top) => formatChain(top, '  '));
  return chains.length > 0 ? `${fields}${peer} chain, as sent\n${chains.join('')}` : fields;
}
