// The ciphers, checksums and key derivation that PACE shares with BAC, chip authentication and secure messaging.
import { der, Tag } from '@anycurve/der';
import { wiping } from '@anycurve/internal/bytes';
import { decryptDesCbc, encryptDesCbc } from '@anycurve/symmetric/legacy';
import { includeAlgorithms } from '../algorithms/include.ts';
import { aesCbc, aesCmac, sha1 } from '../algorithms/index.ts';
import { type CipherMode, DECRYPT_MODE, ENCRYPT_MODE } from '../api/cipher-spi.ts';
import { Cipher } from '../api/cipher.ts';
import { Mac } from '../api/mac.ts';
import { type SecretKey, SecretKeySpec } from '../keys/key.ts';
import { IvParameterSpec } from '../parameters/specs.ts';
import { nobleHash } from '../providers/portable/hashes.ts';
import { AES_BLOCK_BYTES } from '../providers/shared/engines/aes.ts';
import { withKeyBytes } from '../providers/shared/own-keys.ts';
import { BadMessageError } from './errors.ts';

/** A cipher with the length of its keys. */
export interface CipherChoice {
  /** How the name of a protocol ends. */
  readonly suffix: string;
  /** How the OID of a protocol ends (Doc 9303-11 §9.2.3, §9.2.7). A greater arc is a stronger cipher. */
  readonly arc: number;
  readonly algorithm: 'DESede' | 'AES';
  readonly keyBytes: number;
}

/** Two-key triple DES. */
export const TRIPLE_DES: CipherChoice = { suffix: '3DES-CBC-CBC', arc: 1, algorithm: 'DESede', keyBytes: 16 };

/** The four choices that Doc 9303-11 has. */
export const CIPHERS: readonly CipherChoice[] = [
  TRIPLE_DES,
  { suffix: 'AES-CBC-CMAC-128', arc: 2, algorithm: 'AES', keyBytes: 16 },
  { suffix: 'AES-CBC-CMAC-192', arc: 3, algorithm: 'AES', keyBytes: 24 },
  { suffix: 'AES-CBC-CMAC-256', arc: 4, algorithm: 'AES', keyBytes: 32 },
];

/** The counters of the key derivation (§9.7.1). */
export const KeyPurpose = { ENCRYPTION: 1, MAC: 2, PASSWORD: 3 } as const;

/** KSenc and KSmac. */
export interface SessionKeys {
  readonly encryptionKey: SecretKey;
  readonly macKey: SecretKey;
}

/** The length of every checksum and token. */
export const CHECKSUM_BYTES = 8;

const DES_BLOCK_BYTES = 8;
const PADDING_MARK = 0x80;
const PUBLIC_KEY_TAG = 0x7f49;

/** Whether a key is for triple DES, and not for AES. */
export function isDesKey(key: SecretKey): boolean {
  return key.getAlgorithm() === TRIPLE_DES.algorithm;
}

/** The length of a block of the cipher that a key is for. */
export function blockBytesOf(key: SecretKey): number {
  return isDesKey(key) ? DES_BLOCK_BYTES : AES_BLOCK_BYTES;
}

function withOddParity(byte: number): number {
  let parity = byte >> 1;
  for (const shift of [4, 2, 1]) parity ^= parity >> shift;
  return (byte & 0xfe) | (~parity & 1);
}

/** Makes a key of the leading bytes of `material`, and wipes that. */
export function toKey({ algorithm, keyBytes }: CipherChoice, material: Uint8Array): SecretKey {
  includeAlgorithms(aesCbc, aesCmac, sha1);
  if (algorithm === 'DESede') material.forEach((byte, index) => (material[index] = withOddParity(byte)));
  return wiping(material, () => new SecretKeySpec(material.subarray(0, keyBytes), algorithm));
}

/** The key derivation function of §9.7.1. */
export function deriveKey(cipher: CipherChoice, secret: Uint8Array, purpose: number): SecretKey {
  includeAlgorithms(sha1);
  // For a single block, a call into a native hash costs more than the hashing.
  const hash = nobleHash({ name: cipher.keyBytes === 16 ? 'SHA-1' : 'SHA-256' }).create();
  hash.update(secret).update(Uint8Array.of(0, 0, 0, purpose));
  return toKey(cipher, hash.digest());
}

/** Derives the two keys of §9.7.4, and wipes the secret. */
export function deriveSessionKeys(cipher: CipherChoice, secret: Uint8Array): SessionKeys {
  return wiping(secret, () => ({
    encryptionKey: deriveKey(cipher, secret, KeyPurpose.ENCRYPTION),
    macKey: deriveKey(cipher, secret, KeyPurpose.MAC),
  }));
}

function cbc(mode: CipherMode, key: SecretKey, blocks: Uint8Array, given?: Uint8Array): Uint8Array {
  const iv = given ?? new Uint8Array(blockBytesOf(key));
  if (blocks.length % iv.length !== 0) {
    throw new BadMessageError(`${blocks.length} bytes are not a whole number of ${key.getAlgorithm()} blocks`);
  }
  if (isDesKey(key)) {
    return withKeyBytes(key, (bytes) => (mode === ENCRYPT_MODE ? encryptDesCbc : decryptDesCbc)(bytes, iv, blocks));
  }
  const cipher = Cipher.getInstance('AES/CBC/NoPadding');
  cipher.init(mode, key, new IvParameterSpec(iv));
  return cipher.doFinal(blocks);
}

/** Encrypts whole blocks in CBC mode, by default with a zero IV. */
export function encrypt(key: SecretKey, blocks: Uint8Array, iv?: Uint8Array): Uint8Array {
  return cbc(ENCRYPT_MODE, key, blocks, iv);
}

/** Undoes `encrypt`. */
export function decrypt(key: SecretKey, blocks: Uint8Array, iv?: Uint8Array): Uint8Array {
  return cbc(DECRYPT_MODE, key, blocks, iv);
}

/** Padding method 2 of ISO/IEC 9797-1, to the blocks of a key's cipher. */
export function pad(key: SecretKey, data: Uint8Array): Uint8Array {
  const blockBytes = blockBytesOf(key);
  const padded = new Uint8Array(blockBytes * (Math.floor(data.length / blockBytes) + 1));
  padded.set(data);
  padded[data.length] = PADDING_MARK;
  return padded;
}

/** Undoes `pad`. Timing shows the length of the padding, so the sender must have been authenticated first. */
export function unpadVartime(key: SecretKey, padded: Uint8Array): Uint8Array {
  const end = padded.findLastIndex((byte) => byte !== 0);
  if (padded[end] === PADDING_MARK && padded.length - end <= blockBytesOf(key)) return padded.subarray(0, end);
  throw new BadMessageError('the encrypted data is wrongly padded');
}

/** MAC algorithm 3 of ISO/IEC 9797-1: CBC under single DES, but for the last block, which gets triple DES. */
function retailMac(key: Uint8Array, blocks: Uint8Array): Uint8Array {
  const zeros = new Uint8Array(DES_BLOCK_BYTES);
  return wiping(encryptDesCbc(key.subarray(0, DES_BLOCK_BYTES), zeros, blocks.subarray(0, -DES_BLOCK_BYTES)), (chain) =>
    encryptDesCbc(key, chain.length > 0 ? chain.subarray(-DES_BLOCK_BYTES) : zeros, blocks.subarray(-DES_BLOCK_BYTES)),
  );
}

/** The checksum of §4.4.3.4: AES-CMAC, or the retail MAC, which pads by method 2 itself. */
export function checksum(key: SecretKey, message: Uint8Array): Uint8Array {
  if (isDesKey(key)) return withKeyBytes(key, (bytes) => retailMac(bytes, pad(key, message)));
  const mac = Mac.getInstance('AESCMAC');
  mac.init(key);
  return mac.doFinal(message).slice(0, CHECKSUM_BYTES);
}

/** What a token is the checksum of: the public key data object of §9.4, without domain parameters. */
export function tokenInput(oidContents: Uint8Array, keyTag: number, publicKey: Uint8Array): Uint8Array {
  return der.element(PUBLIC_KEY_TAG, [der.element(Tag.OID, [oidContents]), der.element(keyTag, [publicKey])]);
}
