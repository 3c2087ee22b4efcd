// Keys and signatures that are byte strings of one length, as in RFC 7748, RFC 8032, BIP-340 and IEEE P1363.
import { InvalidPointError, InvalidScalarError, MalformedSignatureError } from '../errors.ts';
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

export function requireSignature(signature: Uint8Array, expected: number): void {
  const { length } = requireBytes(signature, 'the signature');
  if (length === expected) return;
  throw new MalformedSignatureError('SIGNATURE_ENCODING', `the signature has ${length} bytes, but needs ${expected}`);
}
