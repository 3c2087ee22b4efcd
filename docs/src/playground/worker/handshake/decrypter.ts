import { bigIntToBytes } from '@anycurve/field';
import { concat, utf8 } from '@anycurve/internal/bytes';
import { Cipher, GCMParameterSpec, HKDFParameterSpec, KDF, SecretKeySpec, TlsPrfParameterSpec } from '@anycurve/spi';
import type { Side } from '../../protocol.ts';

/** A record: its content type, and what follows its header. */
export interface TlsRecord {
  type: number;
  body: Uint8Array;
}

/** Opens the AES-128-GCM records that were sent under one key, in order. */
export type Decrypter = (record: TlsRecord) => TlsRecord;

const KEY_BYTES = 16;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
const SALT_BYTES = 4;

/** RFC 8446 §5.2, §5.3 and §7.3. */
export function tls13Decrypter(trafficSecret: Uint8Array): Decrypter {
  const key = expandLabel(trafficSecret, 'key', KEY_BYTES);
  const iv = expandLabel(trafficSecret, 'iv', NONCE_BYTES);
  let sequence = 0;
  return ({ type, body }) => {
    const nonce = bigEndian(sequence++, NONCE_BYTES).map((byte, index) => byte ^ iv[index]);
    const inner = open(key, nonce, header(type, body.length), body);
    const end = inner.findLastIndex((byte) => byte !== 0);
    return { type: inner[end], body: inner.subarray(0, end) };
  };
}

/** RFC 5246 §6.2.3.3 and §6.3, and RFC 5288 §3. */
export function tls12Decrypter(masterSecret: Uint8Array, randoms: Record<Side, Uint8Array>, sender: Side): Decrypter {
  const block = KDF.getInstance('TLS12-PRF-SHA256').deriveData(
    new TlsPrfParameterSpec({
      secret: new SecretKeySpec(masterSecret, 'Generic'),
      label: 'key expansion',
      seed: concat([randoms.server, randoms.client]),
      length: 2 * (KEY_BYTES + SALT_BYTES),
    }),
  );
  const place = sender === 'client' ? 0 : 1;
  const key = block.subarray(place * KEY_BYTES).slice(0, KEY_BYTES);
  const salt = block.subarray(2 * KEY_BYTES + place * SALT_BYTES).slice(0, SALT_BYTES);
  let sequence = 0;
  return ({ type, body }) => {
    const [explicit, sealed] = [body.subarray(0, NONCE_BYTES - SALT_BYTES), body.subarray(NONCE_BYTES - SALT_BYTES)];
    const associated = concat([bigEndian(sequence++, 8), header(type, sealed.length - TAG_BYTES)]);
    return { type, body: open(key, concat([salt, explicit]), associated, sealed) };
  };
}

function expandLabel(secret: Uint8Array, name: string, length: number): Uint8Array {
  const label = utf8(`tls13 ${name}`);
  const info = Uint8Array.of(...bigEndian(length, 2), label.length, ...label, 0);
  const spec = HKDFParameterSpec.expandOnly(new SecretKeySpec(secret, 'Generic'), info, length);
  return KDF.getInstance('HKDF-SHA256').deriveData(spec);
}

function header(type: number, length: number): Uint8Array {
  return Uint8Array.of(type, 3, 3, ...bigEndian(length, 2));
}

function bigEndian(value: number, width: number): Uint8Array {
  return bigIntToBytes(BigInt(value), width);
}

function open(key: Uint8Array, nonce: Uint8Array, associated: Uint8Array, sealed: Uint8Array): Uint8Array {
  const cipher = Cipher.getInstance('AES/GCM/NoPadding');
  cipher.init(Cipher.DECRYPT_MODE, new SecretKeySpec(key, 'AES'), new GCMParameterSpec(8 * TAG_BYTES, nonce));
  cipher.updateAAD(associated);
  return cipher.doFinal(sealed);
}
