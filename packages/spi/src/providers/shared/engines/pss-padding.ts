import { concat, sameBytes } from '@anycurve/internal/bytes';
import { pssDigest, type PSSParameterSpec } from '../../../parameters/pss.ts';
import type { HashPrimitives } from '../primitives.ts';

const TRAILER = 0xbc;
const SEPARATOR = 0x01;
const PREFIX_ZEROS = 8;

/** What fixes an encoding besides the message and the salt. */
export interface PssSetting {
  hashes: HashPrimitives;
  params: PSSParameterSpec;
  /** The size of the modulus. */
  bits: number;
}

/** The encoding has one bit fewer than the modulus, so that it is below it. */
function encodedLength(bits: number): number {
  return Math.ceil((bits - 1) / 8);
}

function hashOf({ hashes }: PssSetting, name: string, parts: Uint8Array[]): Uint8Array {
  const hasher = hashes.hash(pssDigest(name));
  hasher.update(concat(parts));
  return hasher.digest();
}

/** Adds the mask of MGF1 (RFC 8017 §B.2.1) to `block`, and clears the bits that the encoding does not have. */
function applyMask(setting: PssSetting, block: Uint8Array, seed: Uint8Array): void {
  const name = setting.params.getMGFParameters().getDigestAlgorithm();
  for (let offset = 0, counter = 0; offset < block.length; counter++) {
    const mask = hashOf(setting, name, [seed, Uint8Array.of(0, 0, counter >> 8, counter)]);
    for (let index = 0; index < mask.length && offset < block.length; index++) block[offset++] ^= mask[index];
  }
  block[0] &= 0xff >> (8 * encodedLength(setting.bits) - (setting.bits - 1));
}

/** Says whether a modulus of that size has room for the hash and the salt. */
export function fitsPss(params: PSSParameterSpec, bits: number): boolean {
  return pssDigest(params.getDigestAlgorithm()).length + params.getSaltLength() + 2 <= encodedLength(bits);
}

/** EMSA-PSS-ENCODE (RFC 8017 §9.1.1), as wide as the modulus. */
export function encodePss(setting: PssSetting, hash: Uint8Array, salt: Uint8Array): Uint8Array {
  const seed = hashOf(setting, setting.params.getDigestAlgorithm(), [new Uint8Array(PREFIX_ZEROS), hash, salt]);
  const padded = new Uint8Array(Math.ceil(setting.bits / 8));
  const block = padded.subarray(padded.length - encodedLength(setting.bits), -seed.length - 1);
  block.set([SEPARATOR, ...salt], block.length - salt.length - 1);
  applyMask(setting, block, seed);
  padded.set([...seed, TRAILER], padded.length - seed.length - 1);
  return padded;
}

/** EMSA-PSS-VERIFY (§9.1.2). It takes out the salt and encodes again, so that every other byte is checked. */
export function verifyPss(setting: PssSetting, hash: Uint8Array, padded: Uint8Array): boolean {
  const block = padded.slice(padded.length - encodedLength(setting.bits), -hash.length - 1);
  applyMask(setting, block, padded.subarray(-hash.length - 1, -1));
  const salt = block.subarray(block.length - setting.params.getSaltLength());
  return sameBytes(padded, encodePss(setting, hash, salt));
}
