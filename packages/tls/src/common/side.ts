/** Which end of the connection. */
export type Side = 'client' | 'server';

/** Returns the other end. */
export function opposite(side: Side): Side {
  return side === 'client' ? 'server' : 'client';
}
