// The bytes that `wrapKey` encrypts, and how they pass through a wrapping key of the platform.
import { fromUtf8, utf8 } from '@anycurve/internal/bytes';
import type { Normalized } from './algorithms.ts';
import { domError } from './errors.ts';
import { isObject } from './idl.ts';

/**
 * A wrapping key need not be allowed to `encrypt`, and the platform wraps only keys of its own. But an HMAC key may be
 * any bytes, so one of those carries a key of ours.
 */
const CARRIER = { name: 'HMAC', hash: 'SHA-256' };
/** AES-KW takes whole blocks of this many bytes (RFC 3394 §2). */
const KEY_WRAP_BLOCK = 8;
const SPACE = 0x20;

/** The bytes of an exported key. The standard lets JSON be padded to suit AES-KW. */
export function serialize(
  exported: ArrayBuffer | JsonWebKey,
  format: KeyFormat,
  { name }: Normalized,
): Uint8Array<ArrayBuffer> {
  if (format !== 'jwk') return new Uint8Array(exported as ArrayBuffer);
  const json = utf8(JSON.stringify(exported));
  const block = name === 'AES-KW' ? KEY_WRAP_BLOCK : 1;
  const padded = new Uint8Array(block * Math.ceil(json.length / block)).fill(SPACE);
  padded.set(json);
  json.fill(0);
  return padded;
}

/** What `importKey` takes for these bytes. A JWK is parsed, and the parser's message is dropped: it quotes the text. */
export function deserialize(bytes: Uint8Array<ArrayBuffer>, format: KeyFormat): Uint8Array<ArrayBuffer> | JsonWebKey {
  if (format !== 'jwk') return bytes;
  let jwk: unknown;
  try {
    jwk = JSON.parse(fromUtf8(bytes));
  } catch {
    throw domError('DataError', 'the unwrapped key is not JSON');
  }
  if (isObject(jwk) && jwk.kty !== undefined) return jwk;
  throw domError('DataError', 'the unwrapped key is not a JWK: it has no "kty"');
}

/** Wraps bytes under a key of the platform. */
export async function wrapOnPlatform(
  platform: SubtleCrypto,
  algorithm: Normalized,
  wrappingKey: CryptoKey,
  bytes: Uint8Array<ArrayBuffer>,
): Promise<ArrayBuffer> {
  const carrier = await platform.importKey('raw', bytes, CARRIER, true, ['sign']);
  return platform.wrapKey('raw', carrier, wrappingKey, algorithm);
}

/** Unwraps bytes under a key of the platform. */
export async function unwrapOnPlatform(
  platform: SubtleCrypto,
  algorithm: Normalized,
  unwrappingKey: CryptoKey,
  wrapped: Uint8Array<ArrayBuffer>,
): Promise<Uint8Array<ArrayBuffer>> {
  const carrier = await platform.unwrapKey('raw', wrapped, unwrappingKey, algorithm, CARRIER, true, ['sign']);
  return new Uint8Array(await platform.exportKey('raw', carrier));
}
