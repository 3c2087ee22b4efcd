import { DerReader, Tag } from '@anycurve/der';
import { wiping } from '@anycurve/internal/bytes';
import { attempt, X509Error } from '../errors.ts';
import { type Passwords, wrongPassword } from './passwords.ts';
import { readScheme, type Scheme } from './schemes.ts';

/** A SEQUENCE that is encrypted under a password. */
export interface Sealed {
  scheme: Scheme;
  ciphertext: Uint8Array;
}

/** Reads an EncryptedPrivateKeyInfo (RFC 5958 §3). */
export function readEncryptedKey(reader: DerReader): Sealed {
  return reader.sequence((fields) => ({ scheme: readScheme(fields), ciphertext: fields.octetString() }));
}

/** Decrypts, or throws an error that tells a wrong password from damage as far as the plaintext shows it. */
export function unseal(what: string, { scheme, ciphertext }: Sealed, passwords: Passwords): Uint8Array {
  const { cipher, derivation, iv } = scheme;
  if (ciphertext.length === 0 || ciphertext.length % (cipher.blockBytes || 1) !== 0) {
    throw new X509Error('MALFORMED', `${what} is damaged: it is not a whole number of cipher blocks`);
  }
  const plain = passwords.unlock(what, derivation, (secrets) => {
    if (!cipher.isFast) passwords.pay(ciphertext.length);
    const key = secrets.subarray(0, cipher.keyBytes);
    const padded = cipher.decrypt(key, iv ?? secrets.subarray(cipher.keyBytes), ciphertext);
    const content = cipher.blockBytes > 0 ? unpad(padded, cipher.blockBytes) : padded;
    if (content && isOneSequence(content)) return content;
    if (wiping(padded, beginsLikeKey))
      throw new X509Error('MALFORMED', `${what} is damaged, though the password is right`);
    return undefined;
  });
  if (!plain) throw wrongPassword(what);
  return plain;
}

/** Takes off the padding of RFC 8018 §6.1.1. Timing shows the length, and whether the padding is valid. */
function unpad(padded: Uint8Array, blockBytes: number): Uint8Array | undefined {
  const count = padded[padded.length - 1];
  let faults = ((count - 1) | (blockBytes - count)) >> 31;
  for (let i = 0; i < blockBytes; i++) faults |= (padded[padded.length - 1 - i] ^ count) & ((i - count) >> 31);
  return faults === 0 ? padded.subarray(0, -count) : undefined;
}

function isOneSequence(content: Uint8Array): boolean {
  const isIndefinite = content[0] === Tag.SEQUENCE && content[1] === 0x80 && content.at(-1) === 0;
  return isIndefinite || attempt(() => DerReader.parse(content, (reader) => reader.skip(Tag.SEQUENCE))) === undefined;
}

/** Every private key begins with a SEQUENCE and a version of 0 or 1. A wrong password gives that once in 2^31 times. */
export function beginsLikeKey(plain: Uint8Array): boolean {
  const version = plain.subarray(plain[1] > 0x80 ? 2 + (plain[1] & 0x7f) : 2);
  return plain[0] === Tag.SEQUENCE && version[0] === Tag.INTEGER && version[1] === 1 && version[2] <= 1;
}
