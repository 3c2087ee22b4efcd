import { der, type DerReader, Tag } from '@anycurve/der';
import { CmsError } from '../../errors.ts';

/** The ciphers with which content can be encrypted. Only GCM shows whether a message was changed. */
export type ContentCipherName = `AES-${128 | 192 | 256}-${'GCM' | 'CBC'}`;

/** A block cipher in a mode. */
export interface ContentCipher {
  readonly name: string;
  readonly oid: string;
  /** The provider API's name for the block cipher. */
  readonly algorithm: 'AES' | 'DESede';
  readonly mode: 'GCM' | 'CBC';
  readonly keyBytes: number;
  readonly blockBytes: number;
}

/** A cipher with the parameters that one message gives it. */
export interface CipherSetting extends ContentCipher {
  /** The IV of CBC, or the nonce of GCM. */
  readonly iv: Uint8Array;
  /** 0 in CBC. */
  readonly tagBytes: number;
}

/** An algorithm that can only be named. */
export interface Unsupported {
  readonly name: string;
  readonly mode?: undefined;
}

/** NIST's arc for AES. Each size of key has a run of 20 numbers in it. */
const AES_ARC = '2.16.840.1.101.3.4.1';
const AES_MODES = { ECB: 1, CBC: 2, OFB: 3, CFB: 4, KW: 5, GCM: 6, CCM: 7, KWP: 8 };

/** The sizes of AES keys. */
export const AES_KEY_BYTES: readonly number[] = [16, 24, 32];

/** Gives the OID of AES in a mode (RFC 3565 §4, RFC 5084 §3). */
export function aesOid(keyBytes: number, mode: keyof typeof AES_MODES): string {
  return `${AES_ARC}.${20 * AES_KEY_BYTES.indexOf(keyBytes) + AES_MODES[mode]}`;
}

/** Gives AES in a mode. */
export function aes(keyBytes: number, mode: ContentCipher['mode']): ContentCipher {
  const name = `AES-${8 * keyBytes}-${mode}`;
  return { name, oid: aesOid(keyBytes, mode), algorithm: 'AES', mode, keyBytes, blockBytes: 16 };
}

/** Every cipher that is written. */
export function aesCiphers(): ContentCipher[] {
  return AES_KEY_BYTES.flatMap((keyBytes) => [aes(keyBytes, 'GCM'), aes(keyBytes, 'CBC')]);
}

/** RFC 3370 §5.1. It is only read: OpenSSL 3.0 still writes it by default. */
export const TRIPLE_DES: ContentCipher = {
  name: '3DES-CBC',
  oid: '1.2.840.113549.3.7',
  algorithm: 'DESede',
  mode: 'CBC',
  keyBytes: 24,
  blockBytes: 8,
};

const OTHER_NAMES: Partial<Record<string, string>> = {
  '1.3.14.3.2.7': 'DES-CBC',
  '1.2.840.113549.3.2': 'RC2-CBC',
  '1.2.840.113549.3.4': 'RC4',
  '1.2.840.113549.1.9.16.3.7': 'RC2-KW',
  '1.2.840.113549.1.9.16.3.18': 'ChaCha20-Poly1305',
  '1.2.392.200011.61.1.1.1.2': 'Camellia-128-CBC',
  '1.2.392.200011.61.1.1.1.3': 'Camellia-192-CBC',
  '1.2.392.200011.61.1.1.1.4': 'Camellia-256-CBC',
};

/** Names a symmetric algorithm, or else gives its OID. */
export function nameOfCipher(oid: string): string {
  for (const keyBytes of AES_KEY_BYTES) {
    const modes = Object.keys(AES_MODES) as (keyof typeof AES_MODES)[];
    const mode = modes.find((each) => aesOid(keyBytes, each) === oid);
    if (mode) return `AES-${8 * keyBytes}-${mode}`;
  }
  return OTHER_NAMES[oid] ?? oid;
}

/** The lengths of GCM's tag, and the one that goes without saying (RFC 5084 §3.2). */
const TAG_BYTES = { least: 12, most: 16, implied: 12 };
/** The lengths of GCM's nonce that the providers take. */
const NONCE_BYTES = { least: 8, most: 128 };

/** Reads the AlgorithmIdentifier of a cipher. */
export function readCipher(reader: DerReader): CipherSetting | Unsupported {
  const fields = reader.enter();
  const oid = fields.oid();
  const cipher = [...aesCiphers(), TRIPLE_DES].find((each) => each.oid === oid);
  if (!cipher) return { name: nameOfCipher(oid) };
  const parameters = cipher.mode === 'GCM' ? fields.sequence(readGcm) : { iv: fields.octetString(), tagBytes: 0 };
  fields.end();
  if (cipher.mode === 'CBC' && parameters.iv.length !== cipher.blockBytes) {
    throw new CmsError('MALFORMED', `the IV of ${cipher.name} does not have ${cipher.blockBytes} bytes`);
  }
  return { ...cipher, ...parameters };
}

function readGcm(fields: DerReader): Pick<CipherSetting, 'iv' | 'tagBytes'> {
  const iv = fields.octetString();
  const tagBytes = fields.has(Tag.INTEGER) ? fields.smallInteger() : TAG_BYTES.implied;
  requireLength('nonce', iv.length, NONCE_BYTES);
  requireLength('tag', tagBytes, TAG_BYTES);
  return { iv, tagBytes };
}

function requireLength(what: string, length: number, { least, most }: { least: number; most: number }): void {
  if (length >= least && length <= most) return;
  throw new CmsError('MALFORMED', `the ${what} of AES-GCM must have ${least} to ${most} bytes, not ${length}`);
}

/** Writes the AlgorithmIdentifier of a cipher. */
export function encodeCipher({ oid, mode, iv, tagBytes }: CipherSetting): Uint8Array {
  const parameters = mode === 'GCM' ? der.sequence(der.octetString(iv), der.integer(tagBytes)) : der.octetString(iv);
  return der.sequence(der.oid(oid), parameters);
}
