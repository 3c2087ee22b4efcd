// Algorithms that are too weak for new documents. Real ones in circulation have them, so they only get a warning.
import { type ECParameterSpec, ECPublicKey, type PublicKey, RSAPublicKey } from '@anycurve/spi';
import { readAgreementKey, readSigningKey } from '../chip/keys.ts';
import type { ChipProof } from '../chip/proof.ts';
import type { Report } from './report.ts';

/** The sizes that give 112 bits of security (NIST SP 800-57 part 1, table 2). */
const MIN_MODULUS_BITS = 2048;
const MIN_ORDER = 2n ** 223n;

function flag(finding: string, report: Report): void {
  report.warn('WEAK_ALGORITHM', `${finding}, which is weak`);
}

function flagWeakModulus(algorithm: 'RSA' | 'DH', bits: number, what: string, report: Report): void {
  if (bits < MIN_MODULUS_BITS) flag(`${what} is ${algorithm} with ${bits} bits`, report);
}

function flagWeakCurve(curve: ECParameterSpec, what: string, report: Report): void {
  if (curve.order < MIN_ORDER) flag(`${what} is on ${String(curve)}`, report);
}

/** Flags SHA-1, with which a signer can make two things that have one signature. */
export function flagWeakHash(hash: string | undefined, what: string, report: Report): void {
  if (hash === 'SHA-1') flag(`${what} with SHA-1`, report);
}

/** Flags a short key for signatures. */
export function flagWeakKey(key: PublicKey, what: string, report: Report): void {
  if (key instanceof RSAPublicKey) flagWeakModulus('RSA', key.getKeysize(), what, report);
  else if (key instanceof ECPublicKey) flagWeakCurve(key.getParams(), what, report);
}

/** Flags a short key that a chip has shown: whoever breaks it can make a copy that passes. */
export function flagWeakChipKey({ file, publicKey }: ChipProof, report: Report): void {
  const what = `the chip's key in ${file}`;
  if (file === 'DG15') return flagWeakKey(readSigningKey(publicKey), what, report);
  const { curve, fieldBits } = readAgreementKey(publicKey).group;
  if (curve === undefined) flagWeakModulus('DH', fieldBits, what, report);
  else flagWeakCurve(curve, what, report);
}
