// The keys of RFC 7748 and RFC 8032 are byte strings of one length.
import { InvalidPointError, InvalidScalarError } from '../errors.ts';
import { requireBytes } from './arguments.ts';

interface Scheme {
  readonly name: string;
  readonly keyBytes: number;
}

export function requirePrivateKey({ name, keyBytes }: Scheme, given: Uint8Array): Uint8Array {
  const key = requireBytes(given, 'the private key');
  if (key.length === keyBytes) return key;
  throw new InvalidScalarError('SCALAR_LENGTH', `a private key of ${name} has ${keyBytes} bytes, not ${key.length}`);
}

export function requirePublicKey({ name, keyBytes }: Scheme, key: Uint8Array): void {
  requireBytes(key, 'the public key');
  if (key.length === keyBytes) return;
  throw new InvalidPointError('POINT_ENCODING', `a public key of ${name} has ${keyBytes} bytes, not ${key.length}`);
}
