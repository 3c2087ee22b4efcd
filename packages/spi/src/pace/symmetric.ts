import type { ECPoint } from '@anycurve/curves';
import { der, Tag } from '@anycurve/der';
import { wiping } from '@anycurve/internal/bytes';
import type { CipherMode } from '../api/cipher-spi.ts';
import { Cipher } from '../api/cipher.ts';
import { Mac } from '../api/mac.ts';
import { type SecretKey, SecretKeySpec } from '../keys/key.ts';
import { IvParameterSpec } from '../parameters/specs.ts';
import { nobleHash } from '../providers/portable/hashes.ts';
import { AES_BLOCK_BYTES } from '../providers/shared/engines/aes.ts';
import type { Protocol } from './suite.ts';

/** The counters of the key derivation (Doc 9303-11 §9.7.1). */
export const KeyPurpose = { ENCRYPTION: 1, MAC: 2, PASSWORD: 3 } as const;

const TOKEN_BYTES = 8;
const PUBLIC_KEY_TAG = 0x7f49;
const POINT_TAG = 0x86;

/** Makes an AES key of the leading bytes of `material`, and wipes that. */
export function toAesKey({ keyBytes }: Protocol, material: Uint8Array): SecretKey {
  return wiping(material, () => new SecretKeySpec(material.subarray(0, keyBytes), 'AES'));
}

/** The key derivation function of §9.7.1.2. */
export function deriveKey(protocol: Protocol, secret: Uint8Array, purpose: number): SecretKey {
  // For a single block, a call into a native hash costs more than the hashing.
  const hash = nobleHash({ name: protocol.keyBytes === 16 ? 'SHA-1' : 'SHA-256' }).create();
  return toAesKey(
    protocol,
    hash
      .update(secret)
      .update(Uint8Array.of(0, 0, 0, purpose))
      .digest(),
  );
}

/** AES-CBC on whole blocks, by default with a zero IV. */
export function cbc(mode: CipherMode, key: SecretKey, blocks: Uint8Array, iv?: Uint8Array): Uint8Array {
  const cipher = Cipher.getInstance('AES/CBC/NoPadding');
  cipher.init(mode, key, new IvParameterSpec(iv ?? new Uint8Array(AES_BLOCK_BYTES)));
  return cipher.doFinal(blocks);
}

/** The public key data object of §9.4.4, without domain parameters. */
export function tokenInput({ oidContents }: Protocol, point: ECPoint): Uint8Array {
  return der.element(PUBLIC_KEY_TAG, [der.element(Tag.OID, [oidContents]), der.element(POINT_TAG, [point.encode()])]);
}

/** The token (§4.4.3.4) that proves the password to the owner of `point`. */
export function authenticationToken(protocol: Protocol, macKey: SecretKey, point: ECPoint): Uint8Array {
  const mac = Mac.getInstance('AESCMAC');
  mac.init(macKey);
  return mac.doFinal(tokenInput(protocol, point)).slice(0, TOKEN_BYTES);
}
