// The curve operations, and a cipher and a hash, as a page runs them. The outcome is left on the global object.
import { Cipher, MessageDigest, SecretKeySpec } from '@anycurve/spi';
import { gcm } from '@noble/ciphers/aes.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { type Contender, race } from '../race.ts';
import { curveOperations } from './operations.ts';
import { WARM_UP_MS } from './parties.ts';

/** The microseconds of one operation in each library. */
export interface PageResult {
  curve?: string;
  name: string;
  anycurve: number;
  noble: number;
}

function symmetricOperations(): { curve?: string; name: string; anycurve: Contender; noble: Contender }[] {
  const [message, key] = [new Uint8Array(16_384), new Uint8Array(16)];
  const [cipher, ownKey] = [Cipher.getInstance('AES/GCM/NoPadding'), new SecretKeySpec(key, 'AES')];
  const digest = MessageDigest.getInstance('SHA-256');
  const seal = (): Uint8Array => {
    cipher.init(Cipher.ENCRYPT_MODE, ownKey);
    return cipher.doFinal(message);
  };
  const nobleSeal = (): Uint8Array => gcm(key, crypto.getRandomValues(new Uint8Array(12))).encrypt(message);
  return [
    { name: 'AES-128-GCM, 16 kB', anycurve: seal, noble: nobleSeal },
    { name: 'SHA-256, 16 kB', anycurve: () => digest.digest(message), noble: () => sha256(message) },
  ];
}

async function measure(): Promise<PageResult[]> {
  const results = [];
  for (const { curve, name, anycurve, noble } of [...curveOperations(), ...symmetricOperations()]) {
    results.push({ curve, name, ...(await race({ anycurve, noble }, undefined, WARM_UP_MS)) });
  }
  return results;
}

Object.assign(globalThis, { measure });
