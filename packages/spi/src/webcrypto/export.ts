// "Export Key", for every algorithm.
import { ECParameterSpec } from '@anycurve/curves';
import { KeyFactory } from '../api/key-factory.ts';
import { ECPublicKey } from '../keys/ec.ts';
import { EdECPublicKey } from '../keys/edec.ts';
import { type PrivateKey, PublicKey } from '../keys/key.ts';
import type { RawPublicKey } from '../keys/raw.ts';
import { encodingOf } from '../keys/requirements.ts';
import { RawPrivateKeySpec } from '../keys/specs/encoded-keys.ts';
import { XECPublicKey } from '../keys/xec.ts';
import { ownKey } from '../providers/shared/own-keys.ts';
import type { Slots } from './crypto-key.ts';
import { domError, failingAs } from './errors.ts';
import { moveToBuffer } from './idl.ts';
import { jwkOf } from './jwk.ts';

/** The point of an EC public key, uncompressed, or the bytes of RFC 7748 or RFC 8032. */
export function rawBytesOf(key: PublicKey | PrivateKey): Uint8Array<ArrayBuffer> {
  const family = key.getAlgorithm();
  const kind = family === 'EC' ? ECPublicKey : family === 'XDH' ? XECPublicKey : EdECPublicKey;
  return new Uint8Array(ownKey<ECPublicKey | RawPublicKey>(key, kind, 'WebCrypto').getRawBytes());
}

/** An EC key is written with its curve's OID and an uncompressed point, whatever form it was read in. */
function derOf(key: PublicKey | PrivateKey): Uint8Array {
  if (!(key.getParams() instanceof ECParameterSpec)) return encodingOf(key);
  if (key instanceof PublicKey) return new ECPublicKey(ownKey(key, ECPublicKey, 'WebCrypto').getW()).getEncoded();
  const factory = KeyFactory.getInstance('EC');
  const plain = factory.generatePrivate(factory.getKeySpec(key, RawPrivateKeySpec));
  try {
    return encodingOf(plain);
  } finally {
    plain.destroy();
  }
}

/** Writes a key, if it may be extracted and the format is one for its type. */
export function exportKey(format: KeyFormat, slots: Slots): ArrayBuffer | JsonWebKey {
  const { key, type, extractable, algorithm } = slots;
  if (!extractable) throw domError('InvalidAccessError', 'the key is not extractable');
  if (format === 'raw' && algorithm.name.startsWith('RSA'))
    throw domError('NotSupportedError', 'an RSA key has no raw form');
  if (algorithm.name.startsWith('ML-DSA') && format !== 'spki' && format !== 'pkcs8')
    throw domError('NotSupportedError', 'an ML-DSA key is exported as spki or pkcs8');
  if (format !== 'jwk' && type !== (format === 'pkcs8' ? 'private' : 'public')) {
    throw domError('InvalidAccessError', `a ${type} key cannot be exported as ${format}`);
  }
  return failingAs('OperationError', () => {
    if (format === 'jwk') return jwkOf(slots);
    return moveToBuffer(format === 'raw' ? rawBytesOf(key) : derOf(key));
  });
}
