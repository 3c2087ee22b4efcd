import { connect } from 'node:net';
import type { TLSSocket } from '@anycurve/tls/node';
import type { Address } from './address.ts';

/**
 * Joins a client to a new plain connection. An orderly end of either direction is passed on as such, and a broken
 * one as broken, so that neither side takes a truncated stream for a whole one.
 */
export function forward(client: TLSSocket, target: Address, onError: (error: Error) => void): void {
  const backend = connect({ ...target, allowHalfOpen: true, noDelay: true });
  backend.on('error', (error) => {
    onError(error);
    client.destroy();
  });
  client.once('close', () => {
    if (backend.connecting && !client.readableEnded) backend.destroy();
    else if (!client.readableEnded) backend.resetAndDestroy();
    else backend.destroySoon();
  });
  client.pipe(backend).pipe(client);
}
